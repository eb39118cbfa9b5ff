"""Adds a chip, or moves one to another connection."""

from collections.abc import Callable
from typing import Any, override

from homeassistant.config_entries import (
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
    ConfigSubentryFlow,
)
from homeassistant.const import CONF_NAME
from homeassistant.core import callback
from homeassistant.helpers.selector import BooleanSelector, TextSelector
from homeassistant.helpers.service_info.mqtt import MqttServiceInfo
import voluptuous as vol

from .const import CONF_CHIP, CONF_CONNECTION, DOMAIN, SUBENTRY_LIGHT, SUBENTRY_ROW
from .driver.chips.models import MODELS, I2cModel
from .entries.boards import Board
from .entries.connection import ConnectionData, node_of
from .flows import connection_form, discovery, fields, presets
from .flows.connection_form import Form, I2cForm
from .flows.fields import FormError
from .flows.light import LightFlow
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
        """Ask where the chip is now."""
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
        return await self._async_wire_step(Wire.I2C, user_input, self._i2c_form)

    def _i2c_form(self, inventory: Inventory, current: ConnectionData) -> Form:
        model = MODELS[self._chip]
        assert isinstance(model, I2cModel)
        buses = I2cForm(model, inventory, [entry.data for entry in self._placement.others])
        schema = buses.schema(current) | ({} if current else presets.preset_fields(self._chip))
        if self._placement.refused:
            schema[vol.Optional(_OVERRULE, default=False)] = BooleanSelector()
        notice = None if buses.real_buses or self._node else FormError("only_simulated")
        return Form(schema, current or buses.suggestion(self._node), notice)

    async def async_step_connection(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask what drives an IS31BL3228's one control pin."""
        if user_input is None:
            schema = vol.Schema(connection_form.wire_fields(self._current))
            return self.async_show_form(step_id="connection", data_schema=schema)
        if user_input[CONF_CONNECTION] == Wire.SERIAL:
            return await self.async_step_serial()
        if user_input[CONF_CONNECTION] == Wire.GPIO:
            return await self.async_step_gpio()
        return self._finish({CONF_CHIP: self._chip, CONF_CONNECTION: SIMULATED}, Board({}))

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
        refusal = None
        if user_input is not None:
            overrule = user_input.pop(_OVERRULE, False)
            typed = {CONF_CHIP: self._chip, CONF_CONNECTION: wire, **user_input}
            try:
                board = presets.read_preset(self._chip, user_input)
                return self._finish(
                    await self._placement.async_check(typed, overrule=overrule), board
                )
            except FormError as error:
                refusal = error
        form = build(await self._placement.async_survey(), self._current)
        refusal = refusal or form.notice
        return self.async_show_form(
            step_id=wire.value,
            data_schema=self.add_suggested_values_to_schema(
                vol.Schema(form.schema), user_input or form.values
            ),
            errors=refusal.errors if refusal else None,
            description_placeholders=refusal.placeholders if refusal else None,
        )

    def _finish(self, data: dict[str, Any], board: Board) -> ConfigFlowResult:
        self.context["unique_id"] = None  # a node can have many chips
        discovery.async_withdraw(self.hass, node_of(data))
        if entry := self._moving:
            # Only an entry that is set up reloads by itself.
            if entry.update_listeners:
                return self.async_update_and_abort(entry, data=data)
            return self.async_update_reload_and_abort(entry, data=data)
        return self.async_create_entry(
            title=self._name,
            data=data,
            options=presets.options_of(board),
            subentries=presets.subentries_of(board, self._name),
        )
