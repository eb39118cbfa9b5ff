"""The config flow's steps that ask where a chip is and what is wired to it.

An I2C chip has one form, "i2c". If the user does not know the colour order, the step "color"
finds it and then returns to that form. For an IS31BL3228, the step "connection" leads to "serial"
or "gpio". Each form is shown again until its input has passed the `ConnectionChecker`.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, override

from homeassistant.config_entries import ConfigEntry, ConfigFlow, ConfigFlowResult
from homeassistant.const import CONF_ADDRESS
from homeassistant.core import callback
from homeassistant.helpers.selector import BooleanSelector
import voluptuous as vol

from ..config.connection import ConnectionData, read_connection
from ..config.layouts import LAYOUTS, Layout
from ..const import CONF_CHIP, CONF_CONNECTION, CONF_LAYOUT
from ..engine import MODELS, SIMULATED, DeviceFiles, I2cModel, Interface
from ..manager import async_get_manager
from . import board_choice, connection_form, fields, notices, presets
from .color_order import ColorOrderFinder, NewChipBlinker, RunningChipBlinker
from .connection_check import ConnectionChecker
from .connection_form import Form, I2cFields
from .fields import FormError, UserInput
from .layout_change import current_layout_values

_OVERRIDE_FIELD = "overrule"


class ConnectionSteps(ConfigFlow, ABC):
    """The base class of the config flow. It asks and checks, and the subclass stores."""

    # The subclass sets these before it calls `_async_ask_for_connection`.
    _chip: str  # a key of MODELS
    _board: str | None = None  # the board that the user chose instead of a chip
    _existing_entry: ConfigEntry | None = None  # the entry that is being reconfigured
    _discovered_node: str | None = None

    # The results, for `_finish`.
    _form_input: Mapping[str, Any]  # what the user entered in the form for the connection
    _entry_data: dict[str, Any]  # the checked connection, as it is stored

    _checker: ConnectionChecker
    _color_finder: ColorOrderFinder | None = None

    @abstractmethod
    def _finish(self) -> ConfigFlowResult:
        """Store the results, or first ask for confirmation. Raise FormError to refuse them."""

    @property
    def _current_data(self) -> ConnectionData:
        return self._existing_entry.data if self._existing_entry else {}

    @property
    def _i2c_model(self) -> I2cModel:
        model = MODELS[self._chip]
        assert isinstance(model, I2cModel)
        return model

    async def _async_ask_for_connection(self) -> ConfigFlowResult:
        self._checker = ConnectionChecker(self.hass, self._existing_entry)
        if isinstance(MODELS[self._chip], I2cModel):
            return await self.async_step_i2c()
        return await self.async_step_connection()

    async def async_step_i2c(self, user_input: UserInput = None) -> ConfigFlowResult:
        """Ask for the bus, the address and what is wired to the chip."""
        if user_input is not None:
            # The field is hidden for a chip that has only one address, and optional for a board.
            default_address = board_choice.default_address(self._i2c_model, user_input)
            user_input.setdefault(CONF_ADDRESS, default_address)
        return await self._async_interface_step(Interface.I2C, user_input)

    async def async_step_connection(self, user_input: UserInput = None) -> ConfigFlowResult:
        """Ask what drives the one control pin of an IS31BL3228."""
        if user_input is None:
            schema = vol.Schema(connection_form.interface_fields(self._current_data))
            return self.async_show_form(step_id="connection", data_schema=schema)
        if user_input[CONF_CONNECTION] == Interface.SERIAL:
            return await self.async_step_serial()
        if user_input[CONF_CONNECTION] == Interface.GPIO:
            return await self.async_step_gpio()
        self._form_input = {}
        self._entry_data = {CONF_CHIP: self._chip, CONF_CONNECTION: SIMULATED}
        return self._finish()

    async def async_step_serial(self, user_input: UserInput = None) -> ConfigFlowResult:
        """Ask for the serial port."""
        return await self._async_interface_step(Interface.SERIAL, user_input)

    async def async_step_gpio(self, user_input: UserInput = None) -> ConfigFlowResult:
        """Ask for the GPIO line."""
        return await self._async_interface_step(Interface.GPIO, user_input)

    async def async_step_color(self, user_input: UserInput = None) -> ConfigFlowResult:
        """Ask which colour blinks. At the end, return to the I2C form with the layout filled in."""
        if user_input is None or not self._color_finder:
            self._color_finder = ColorOrderFinder(
                RunningChipBlinker(self.hass, self._existing_entry.entry_id)
                if self._existing_entry
                else NewChipBlinker(self.hass, self.flow_id, self._entry_data),
                self._simulated_layout(),
            )
        try:
            layout = await self._color_finder.async_next(user_input)
        except FormError as error:
            return await self._async_show_interface_form(Interface.I2C, self._form_input, error)
        if layout:
            return await self._async_show_interface_form(
                Interface.I2C,
                {**self._form_input, CONF_LAYOUT: layout},
                notice=await notices.async_order_found(self.hass, layout),
            )
        output = self._color_finder.output
        color = self._color_finder.simulated_color
        notice = await notices.async_simulated_led(self.hass, output, color) if color else ""
        return self.async_show_form(
            step_id="color",
            data_schema=self._color_finder.schema,
            description_placeholders={"output": str(output), "notice": notice},
            last_step=False,
        )

    def _simulated_layout(self) -> Layout | None:
        """Return the wiring to assume if the blinking chip is simulated: its own order, or RGB."""
        if not read_connection(self._current_data or self._entry_data).simulated:
            return None
        values = current_layout_values(self._existing_entry) if self._existing_entry else {}
        layout = LAYOUTS[values.get(CONF_LAYOUT, "rgb")]
        return layout if "red" in layout.colors else LAYOUTS["rgb"]

    @callback
    @override
    def async_remove(self) -> None:
        """Stop any blinking when the dialog is closed."""
        if self._color_finder:
            self.hass.async_create_task(self._color_finder.blinker.async_stop())

    async def _async_interface_step(
        self, interface: Interface, user_input: UserInput
    ) -> ConfigFlowResult:
        """Show an interface's form, or check its input and go on."""
        if user_input is None:
            return await self._async_show_interface_form(interface)
        override_check = user_input.pop(_OVERRIDE_FIELD, False)
        self._form_input = user_input
        entered = {CONF_CHIP: self._chip, CONF_CONNECTION: interface, **user_input}
        try:
            self._entry_data = await self._checker.async_check(entered, override=override_check)
            if user_input.get(CONF_LAYOUT) == presets.UNKNOWN_ORDER:
                return await self.async_step_color()
            return self._finish()
        except FormError as error:
            return await self._async_show_interface_form(interface, user_input, error)

    async def _async_show_interface_form(
        self,
        interface: Interface,
        entered: Mapping[str, Any] | None = None,
        error: FormError | None = None,
        *,
        notice: str = "",
    ) -> ConfigFlowResult:
        device_files = await async_get_manager(self.hass).transports.async_list_device_files()
        match interface:
            case Interface.I2C:
                form = await self._async_i2c_form(device_files, self._current_data)
            case Interface.SERIAL:
                form = connection_form.serial_form(device_files, self._current_data)
            case Interface.GPIO:
                form = connection_form.gpio_form(device_files, self._current_data)
        placeholders = error.placeholders if error else {}
        return self.async_show_form(
            step_id=interface.value,
            data_schema=self.add_suggested_values_to_schema(
                vol.Schema(form.schema), entered or form.suggested_values
            ),
            errors=error.errors if error else None,
            description_placeholders={**placeholders, "notice": notice or form.notice},
        )

    async def _async_i2c_form(self, device_files: DeviceFiles, current: ConnectionData) -> Form:
        other_chips = [entry.data for entry in self._checker.other_entries]
        occupied = await self._checker.async_find_occupied(device_files.buses)
        i2c_fields = I2cFields(self._i2c_model, device_files, other_chips, occupied)
        has_address_choice = len(self._i2c_model.addresses) > 1
        schema = {
            fields.shown_if(marker != CONF_ADDRESS or has_address_choice, marker): selector
            for marker, selector in i2c_fields.schema(current, self._board).items()
        }
        if self._checker.can_override:
            schema[vol.Optional(_OVERRIDE_FIELD, default=False)] = BooleanSelector()

        if self._existing_entry:
            schema |= presets.layout_fields(self._chip)
            suggested = {**current, **current_layout_values(self._existing_entry)}
        else:
            schema |= presets.preset_fields(self._chip, self._board)
            suggested = i2c_fields.suggestion(self._discovered_node, self._board)

        if i2c_fields.real_buses or self._discovered_node:
            return Form(schema, suggested)
        return Form(schema, suggested, await notices.async_no_bus(self.hass))
