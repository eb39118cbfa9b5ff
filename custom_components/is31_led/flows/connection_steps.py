"""The steps that ask where a chip is and what is wired to it, for a new chip or a known one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, override

from homeassistant.config_entries import ConfigEntry, ConfigFlow, ConfigFlowResult
from homeassistant.const import CONF_ADDRESS
from homeassistant.core import callback
from homeassistant.helpers.selector import BooleanSelector
import voluptuous as vol

from ..config.connection import ConnectionData
from ..const import CONF_CHIP, CONF_CONNECTION
from ..engine import MODELS, SIMULATED, DeviceFiles, I2cModel, Interface
from . import connection_form, fields, presets
from .color_order import ColorOrder, NewChipBlinker, RunningChipBlinker
from .connection_check import ConnectionChecker
from .connection_form import Form, I2cForm
from .fields import FormError
from .layout_change import current_values

_OVERRULE = "overrule"

type Input = dict[str, Any] | None


class ConnectionSteps(ConfigFlow, ABC):
    """Asks until the place has passed its check. It stores nothing."""

    _chip: str
    _checker: ConnectionChecker
    _moving: ConfigEntry | None = None
    _node: str | None = None  # the one that was discovered
    _typed: Mapping[str, Any]  # into the form for the place, while a further question is open
    _checked: dict[str, Any]  # that place, as it is stored
    _color_order: ColorOrder | None = None

    @abstractmethod
    def _finish(self) -> ConfigFlowResult:
        """Store what was typed, or ask first if something would be lost, or raise FormError."""

    @property
    def _current(self) -> ConnectionData:
        return self._moving.data if self._moving else {}

    async def _async_ask_where(self) -> ConfigFlowResult:
        self._checker = ConnectionChecker(self.hass, self._moving)
        if isinstance(MODELS[self._chip], I2cModel):
            return await self.async_step_i2c()
        return await self.async_step_connection()

    async def async_step_i2c(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask for the bus, the address and what is wired."""
        if user_input is not None:
            model = MODELS[self._chip]
            assert isinstance(model, I2cModel)
            user_input.setdefault(CONF_ADDRESS, f"{model.addresses[0]:#04x}")  # it was not asked
        return await self._async_wire_step(Interface.I2C, user_input, self._i2c_form)

    def _i2c_form(self, device_files: DeviceFiles, current: ConnectionData) -> Form:
        model = MODELS[self._chip]
        assert isinstance(model, I2cModel)
        buses = I2cForm(model, device_files, [entry.data for entry in self._checker.others])
        schema = {
            fields.shown_if(marker != CONF_ADDRESS or len(model.addresses) > 1, marker): selector
            for marker, selector in buses.schema(current).items()
        }
        if self._checker.refused:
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
        if user_input[CONF_CONNECTION] == Interface.SERIAL:
            return await self.async_step_serial()
        if user_input[CONF_CONNECTION] == Interface.GPIO:
            return await self.async_step_gpio()
        self._typed, self._checked = {}, {CONF_CHIP: self._chip, CONF_CONNECTION: SIMULATED}
        return self._finish()

    async def async_step_serial(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask for the serial port."""
        return await self._async_wire_step(
            Interface.SERIAL, user_input, connection_form.serial_form
        )

    async def async_step_gpio(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask for the GPIO line."""
        return await self._async_wire_step(Interface.GPIO, user_input, connection_form.gpio_form)

    async def _async_wire_step(
        self,
        wire: Interface,
        user_input: Input,
        build: Callable[[DeviceFiles, ConnectionData], Form],
    ) -> ConfigFlowResult:
        """Finish with a form's input, or show the form, with the reason if that was refused."""
        if user_input is None:
            return await self._async_show_wire(wire, build)
        overrule, self._typed = user_input.pop(_OVERRULE, False), user_input
        location = {CONF_CHIP: self._chip, CONF_CONNECTION: wire, **user_input}
        try:
            self._checked = await self._checker.async_check(location, overrule=overrule)
            if user_input.get(presets.LAYOUT) == presets.UNKNOWN_ORDER:
                return await self.async_step_color()
            return self._finish()
        except FormError as error:
            return await self._async_show_wire(wire, build, user_input, error)

    async def _async_show_wire(
        self,
        wire: Interface,
        build: Callable[[DeviceFiles, ConnectionData], Form],
        typed: Mapping[str, Any] | None = None,
        refusal: FormError | None = None,
    ) -> ConfigFlowResult:
        form = build(await self._checker.async_list_device_files(), self._current)
        refusal = refusal or form.notice
        return self.async_show_form(
            step_id=wire.value,
            data_schema=self.add_suggested_values_to_schema(
                vol.Schema(form.schema), typed or form.values
            ),
            errors=refusal.errors if refusal else None,
            description_placeholders=refusal.placeholders if refusal else None,
        )

    async def _async_back_to_i2c(
        self, typed: Mapping[str, Any], refusal: FormError | None = None
    ) -> ConfigFlowResult:
        return await self._async_show_wire(Interface.I2C, self._i2c_form, typed, refusal)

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
            return await self._async_back_to_i2c(self._typed, error)
        if layout:
            return await self._async_back_to_i2c({**self._typed, presets.LAYOUT: layout})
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
