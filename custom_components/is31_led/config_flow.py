"""Adds a chip, or corrects where it is and what is wired to it."""

from collections.abc import Callable, Mapping
from typing import Any, override

from homeassistant.config_entries import (
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
    ConfigSubentryFlow,
)
from homeassistant.const import CONF_ADDRESS, CONF_NAME
from homeassistant.core import callback
from homeassistant.helpers.selector import BooleanSelector, TextSelector
from homeassistant.helpers.service_info.mqtt import MqttServiceInfo
import voluptuous as vol

from .const import (
    CONF_CHIP,
    CONF_CONNECTION,
    CONF_HIDE_MEMBERS,
    DOMAIN,
    SUBENTRY_LIGHT,
    SUBENTRY_ROW,
)
from .driver.chips.models import MODELS, I2cModel
from .entries.connection import ConnectionData, node_of
from .flows import connection_form, discovery, fields, presets
from .flows.color_order import ColorOrder, NewChipBlinker, RunningChipBlinker
from .flows.connection_form import Form, I2cForm
from .flows.correction import Correction, current_values
from .flows.fields import FormError
from .flows.light import LightFlow
from .flows.losses import Consent
from .flows.options import Is31OptionsFlow
from .flows.placement import Placement
from .flows.row import RowFlow
from .station.access import Inventory
from .station.connection import SIMULATED, Wire

_OVERRULE = "overrule"

type Input = dict[str, Any] | None


class Is31ConfigFlow(ConfigFlow, domain=DOMAIN):
    """Asks for a chip, then where it is. Nothing is stored before that has been checked."""

    VERSION = 1

    _chip: str
    _name: str
    _placement: Placement
    _moving: ConfigEntry | None = None
    _node: str | None = None  # the one that was discovered
    _typed: Mapping[str, Any]  # into the form for the place, while a further question is open
    _checked: dict[str, Any]  # that place, as it is stored
    _color_order: ColorOrder | None = None

    def __init__(self) -> None:
        """Start with no question asked."""
        self._consent = Consent()

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> Is31OptionsFlow:
        return Is31OptionsFlow()

    @classmethod
    @callback
    @override
    def async_get_supported_subentry_types(
        cls, config_entry: ConfigEntry
    ) -> dict[str, type[ConfigSubentryFlow]]:
        if isinstance(MODELS[config_entry.data[CONF_CHIP]], I2cModel):
            return {SUBENTRY_LIGHT: LightFlow, SUBENTRY_ROW: RowFlow}
        return {SUBENTRY_ROW: RowFlow}

    @property
    def _current(self) -> ConnectionData:
        return self._moving.data if self._moving else {}

    @override
    async def async_step_user(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask for the chip and its name."""
        if user_input is not None:
            self._chip = user_input[CONF_CHIP]
            self._name = fields.tidy(user_input.get(CONF_NAME, "")) or MODELS[self._chip].name
            return await self._async_ask_where()
        schema = {
            vol.Required(CONF_CHIP, default=next(iter(MODELS))): fields.choice(MODELS, CONF_CHIP),
            vol.Optional(CONF_NAME): TextSelector(),
        }
        return self.async_show_form(step_id="user", data_schema=vol.Schema(schema), last_step=False)

    @override
    async def async_step_mqtt(self, discovery_info: MqttServiceInfo) -> ConfigFlowResult:
        """Offer a node's first chip. A node has no entry of its own."""
        self._node = await discovery.async_new_node(self.hass, discovery_info)
        await self.async_set_unique_id(self._node)
        self._abort_if_unique_id_configured(error="no_new_node")  # it is being ignored
        self.context["title_placeholders"] = {CONF_NAME: self._node}
        return await self.async_step_user()

    async def async_step_reconfigure(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask where the chip is now, and what is wired to it."""
        self._moving = self._get_reconfigure_entry()
        self._chip = self._current[CONF_CHIP]
        return await self._async_ask_where()

    async def _async_ask_where(self) -> ConfigFlowResult:
        self._placement = Placement(self.hass, self._moving)
        if isinstance(MODELS[self._chip], I2cModel):
            return await self.async_step_i2c()
        return await self.async_step_connection()

    async def async_step_i2c(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask for the bus, the address and what is wired."""
        if user_input is not None:
            model = MODELS[self._chip]
            assert isinstance(model, I2cModel)
            user_input.setdefault(CONF_ADDRESS, f"{model.addresses[0]:#04x}")  # it was not asked
        return await self._async_wire_step(Wire.I2C, user_input, self._i2c_form)

    def _i2c_form(self, inventory: Inventory, current: ConnectionData) -> Form:
        model = MODELS[self._chip]
        assert isinstance(model, I2cModel)
        buses = I2cForm(model, inventory, [entry.data for entry in self._placement.others])
        schema = {
            fields.shown_if(marker != CONF_ADDRESS or len(model.addresses) > 1, marker): selector
            for marker, selector in buses.schema(current).items()
        }
        if self._placement.refused:
            schema[vol.Optional(_OVERRULE, default=False)] = BooleanSelector()
        schema |= (presets.layout_fields if current else presets.preset_fields)(self._chip)
        notice = None if buses.real_buses or self._node else FormError("only_simulated")
        if entry := self._moving:
            return Form(schema, {**current, **current_values(entry)}, notice)
        return Form(schema, buses.suggestion(self._node), notice)

    async def async_step_connection(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask what drives an IS31BL3228's one control pin."""
        if user_input is None:
            schema = vol.Schema(connection_form.wire_fields(self._current))
            return self.async_show_form(step_id="connection", data_schema=schema)
        if user_input[CONF_CONNECTION] == Wire.SERIAL:
            return await self.async_step_serial()
        if user_input[CONF_CONNECTION] == Wire.GPIO:
            return await self.async_step_gpio()
        self._typed, self._checked = {}, {CONF_CHIP: self._chip, CONF_CONNECTION: SIMULATED}
        return self._finish()

    async def async_step_serial(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask for the serial port."""
        return await self._async_wire_step(Wire.SERIAL, user_input, connection_form.serial_form)

    async def async_step_gpio(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask for the GPIO line."""
        return await self._async_wire_step(Wire.GPIO, user_input, connection_form.gpio_form)

    async def _async_wire_step(
        self, wire: Wire, user_input: Input, build: Callable[[Inventory, ConnectionData], Form]
    ) -> ConfigFlowResult:
        """Finish with a form's input, or show the form, with the reason if that was refused."""
        if user_input is None:
            return await self._async_show_wire(wire, build)
        overrule, self._typed = user_input.pop(_OVERRULE, False), user_input
        place = {CONF_CHIP: self._chip, CONF_CONNECTION: wire, **user_input}
        try:
            self._checked = await self._placement.async_check(place, overrule=overrule)
            if user_input.get(presets.LAYOUT) == presets.UNKNOWN_ORDER:
                return await self.async_step_color()
            return self._finish()
        except FormError as error:
            return await self._async_show_wire(wire, build, user_input, error)

    async def _async_show_wire(
        self,
        wire: Wire,
        build: Callable[[Inventory, ConnectionData], Form],
        typed: Mapping[str, Any] | None = None,
        refusal: FormError | None = None,
    ) -> ConfigFlowResult:
        form = build(await self._placement.async_survey(), self._current)
        refusal = refusal or form.notice
        return self.async_show_form(
            step_id=wire.value,
            data_schema=self.add_suggested_values_to_schema(
                vol.Schema(form.schema), typed or form.values
            ),
            errors=refusal.errors if refusal else None,
            description_placeholders=refusal.placeholders if refusal else None,
        )

    async def async_step_color(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask which colour blinks, and in the end go back with the layout filled in."""
        if user_input is None or not self._color_order:
            self._color_order = ColorOrder(
                RunningChipBlinker(self.hass, self._moving.entry_id)
                if self._moving
                else NewChipBlinker(self.hass, self.flow_id, self._checked)
            )
        try:
            layout = await self._color_order.async_next(user_input)
        except FormError as error:
            return await self._async_show_wire(Wire.I2C, self._i2c_form, self._typed, error)
        if layout:
            typed = {**self._typed, presets.LAYOUT: layout}
            return await self._async_show_wire(Wire.I2C, self._i2c_form, typed)
        return self.async_show_form(
            step_id="color",
            data_schema=self._color_order.schema,
            description_placeholders={"output": str(self._color_order.output)},
            last_step=False,
        )

    @callback
    @override
    def async_remove(self) -> None:
        """End a blink as the dialog is closed."""
        if self._color_order:
            self.hass.async_create_task(self._color_order.blinker.async_stop())

    async def async_step_confirm(self, user_input: Input = None) -> ConfigFlowResult:
        """Go ahead with a correction whose losses the user has seen."""
        self._consent.take(user_input)
        try:
            return self._finish()
        except FormError as error:  # the chip was edited meanwhile
            self._consent = Consent()
            return await self._async_show_wire(Wire.I2C, self._i2c_form, self._typed, error)

    def _finish(self) -> ConfigFlowResult:
        """Store what was typed, or ask first if something would be lost, or raise FormError."""
        if self._moving:
            return self._correct(self._moving)
        board = presets.read_preset(self._chip, self._typed)
        hide_members = self._typed.get(CONF_HIDE_MEMBERS, False)
        self._claim_node()
        return self.async_create_entry(
            title=self._name,
            data=self._checked,
            options=presets.options_of(board),
            subentries=presets.subentries_of(board, self._name, hide_members=hide_members),
        )

    def _correct(self, entry: ConfigEntry) -> ConfigFlowResult:
        options: Mapping[str, Any] = entry.options
        if self._typed.keys() & {presets.LAYOUT, presets.COUNT}:
            correction = Correction(self.hass, entry, self._typed)
            if question := self._consent.missing_for(
                removed=correction.removed, overwritten=correction.overwritten
            ):
                return self.async_show_form(step_id="confirm", description_placeholders=question)
            options = correction.async_apply()
        self._claim_node()
        # Only an entry that is set up reloads by itself.
        if entry.update_listeners:
            return self.async_update_and_abort(entry, data=self._checked, options=options)
        return self.async_update_reload_and_abort(entry, data=self._checked, options=options)

    def _claim_node(self) -> None:
        self.context["unique_id"] = None  # a node can have many chips
        discovery.async_withdraw(self.hass, node_of(self._checked))
