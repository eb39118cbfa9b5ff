"""Adds a chip, or moves one to another connection."""

from collections.abc import Callable
from functools import partial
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
import voluptuous as vol

from .boards import BOARDS, Board
from .connection import ConnectionData
from .const import CONF_CHIP, CONF_CONNECTION, DOMAIN, SUBENTRY_LIGHT, SUBENTRY_ROW
from .driver.chips.models import MODELS, I2cModel
from .flows import connection_form, fields, presets
from .flows.fields import FormError
from .flows.light import LightFlow
from .flows.options import Is31OptionsFlow
from .flows.placement import Placement
from .flows.row import RowFlow
from .lifecycle import async_get_lifecycle
from .station.connection import SIMULATED, Inventory, Wire
from .station.requests import Survey

_BOARD = "board"
_NO_BOARD = "none"
_OVERRULE = "overrule"

type Input = dict[str, Any] | None


class Is31ConfigFlow(ConfigFlow, domain=DOMAIN):
    """Checks the chip, in a way that is safe for other devices, before storing anything."""

    VERSION = 1

    _chip: str
    _name: str
    _moving: ConfigEntry | None = None
    _placement: Placement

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
            return await self._async_first_connection_step()
        schema = {
            vol.Required(CONF_CHIP, default=next(iter(MODELS))): fields.choice(MODELS, CONF_CHIP),
            vol.Optional(CONF_NAME): TextSelector(),
        }
        return self.async_show_form(step_id="user", data_schema=vol.Schema(schema), last_step=False)

    async def async_step_reconfigure(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask where the chip is now."""
        self._moving = self._get_reconfigure_entry()
        self._chip = self._current[CONF_CHIP]
        return await self._async_first_connection_step()

    async def _async_first_connection_step(self) -> ConfigFlowResult:
        self._placement = Placement(self.hass, self._moving)
        if isinstance(MODELS[self._chip], I2cModel):
            return await self.async_step_i2c()
        return await self.async_step_connection()

    async def async_step_i2c(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask for the bus, the address and the board."""
        model = MODELS[self._chip]
        assert isinstance(model, I2cModel)

        def form(inventory: Inventory) -> dict[Any, Any]:
            schema = connection_form.i2c_fields(model, inventory, self._current)
            boards = [name for name, board in BOARDS.items() if self._chip in board.chips]
            if boards and not self._moving:
                board = vol.Required(_BOARD, default=_NO_BOARD)
                schema[board] = fields.choice([_NO_BOARD, *boards], _BOARD)
            if self._placement.refused:
                schema[vol.Optional(_OVERRULE, default=False)] = BooleanSelector()
            return schema

        return await self._async_wire_step(Wire.I2C, form, user_input)

    async def async_step_connection(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask what drives an IS31BL3228's one control pin."""
        if user_input is None:
            field = vol.Required(
                CONF_CONNECTION, default=self._current.get(CONF_CONNECTION, SIMULATED)
            )
            schema = {
                field: fields.choice(
                    (Wire.SERIAL.value, Wire.GPIO.value, SIMULATED), CONF_CONNECTION
                )
            }
            return self.async_show_form(step_id="connection", data_schema=vol.Schema(schema))
        if user_input[CONF_CONNECTION] == Wire.SERIAL:
            return await self.async_step_serial()
        if user_input[CONF_CONNECTION] == Wire.GPIO:
            return await self.async_step_gpio()
        return self._finish({CONF_CHIP: self._chip, CONF_CONNECTION: SIMULATED}, None)

    async def async_step_serial(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask for the serial port."""
        return await self._async_wire_step(Wire.SERIAL, connection_form.serial_fields, user_input)

    async def async_step_gpio(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask for the GPIO line."""
        form = partial(connection_form.gpio_fields, current=self._current)
        return await self._async_wire_step(Wire.GPIO, form, user_input)

    async def _async_wire_step(
        self, wire: Wire, form: Callable[[Inventory], dict[Any, Any]], user_input: Input
    ) -> ConfigFlowResult:
        refusal = None
        if user_input is not None:
            typed = {CONF_CHIP: self._chip, CONF_CONNECTION: wire, **user_input}
            try:
                data = await self._placement.async_check(
                    typed, overrule=user_input.pop(_OVERRULE, False)
                )
            except FormError as error:
                refusal = error
            else:
                self._async_abort_entries_match(data)  # another flow may have finished meanwhile
                return self._finish(data, BOARDS.get(user_input.get(_BOARD, _NO_BOARD)))
        schema = vol.Schema(form(await async_get_lifecycle(self.hass).station.ask(Survey())))
        return self.async_show_form(
            step_id=wire.value,
            data_schema=self.add_suggested_values_to_schema(schema, user_input or self._current),
            errors=refusal.errors if refusal else None,
            description_placeholders=refusal.placeholders if refusal else None,
        )

    def _finish(self, data: dict[str, Any], board: Board | None) -> ConfigFlowResult:
        if entry := self._moving:
            # Only an entry that is set up reloads by itself.
            if entry.update_listeners:
                return self.async_update_and_abort(entry, data=data)
            return self.async_update_reload_and_abort(entry, data=data)
        board = board or Board({})
        return self.async_create_entry(
            title=self._name,
            data=data,
            options=presets.options_of(board),
            subentries=presets.subentries_of(board, self._name),
        )
