"""Adds a chip, or moves one to another connection."""

from collections.abc import Callable
from functools import partial
from typing import Any, override

from homeassistant.config_entries import (
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
    ConfigSubentryData,
    ConfigSubentryFlow,
)
from homeassistant.const import CONF_NAME
from homeassistant.core import callback
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.helpers.selector import BooleanSelector, TextSelector
import voluptuous as vol

from .boards import BOARDS, Board
from .connection import ConnectionData, Spot, find_spot
from .const import (
    CONF_BUS,
    CONF_CHIP,
    CONF_CONNECTION,
    CONF_OVERRULED,
    CONF_UNUSED_OUTPUTS,
    DOMAIN,
    GPIO,
    SERIAL,
    SIMULATED,
    SUBENTRY_LIGHT,
)
from .devices import async_get_devices
from .driver.chips.models import MODELS, I2cModel
from .driver.errors import REFUSALS, Cause, WireError
from .flows import connection_form, fields
from .flows.fields import FormError
from .flows.light import LightFlow
from .flows.options import Is31OptionsFlow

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
    _refused: tuple[Spot, Cause] | None = None

    def __init__(self) -> None:
        """Start with nothing overruled. An overruling holds for one spot only."""
        self._overruled: dict[Spot, list[str]] = {}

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
        separate_outputs = isinstance(MODELS[config_entry.data[CONF_CHIP]], I2cModel)
        return {SUBENTRY_LIGHT: LightFlow} if separate_outputs else {}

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
        if overruled := self._current.get(CONF_OVERRULED):
            spot = await self.hass.async_add_executor_job(find_spot, self._current)
            self._overruled[spot] = list(overruled)
        return await self._async_first_connection_step()

    async def _async_first_connection_step(self) -> ConfigFlowResult:
        if isinstance(MODELS[self._chip], I2cModel):
            return await self.async_step_i2c()
        return await self.async_step_connection()

    async def async_step_i2c(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask for the bus, the address and the board."""
        model = MODELS[self._chip]
        assert isinstance(model, I2cModel)

        def form() -> dict[Any, Any]:
            schema = connection_form.i2c_fields(model, self._current)
            boards = [name for name, board in BOARDS.items() if self._chip in board.chips]
            if boards and not self._moving:
                board = vol.Required(_BOARD, default=_NO_BOARD)
                schema[board] = fields.choice([_NO_BOARD, *boards], _BOARD)
            if self._refused:
                schema[vol.Optional(_OVERRULE, default=False)] = BooleanSelector()
            return schema

        return await self._async_wire_step("i2c", form, connection_form.i2c_data, user_input)

    async def async_step_connection(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask what drives an IS31BL3228's one control pin."""
        if user_input is None:
            field = vol.Required(
                CONF_CONNECTION, default=self._current.get(CONF_CONNECTION, SIMULATED)
            )
            schema = {field: fields.choice((SERIAL, GPIO, SIMULATED), CONF_CONNECTION)}
            return self.async_show_form(step_id="connection", data_schema=vol.Schema(schema))
        if user_input[CONF_CONNECTION] == SERIAL:
            return await self.async_step_serial()
        if user_input[CONF_CONNECTION] == GPIO:
            return await self.async_step_gpio()
        return self._finish({CONF_CHIP: self._chip, CONF_CONNECTION: SIMULATED}, None)

    async def async_step_serial(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask for the serial port."""
        return await self._async_wire_step(
            SERIAL, connection_form.serial_fields, connection_form.serial_data, user_input
        )

    async def async_step_gpio(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask for the GPIO line."""
        form = partial(connection_form.gpio_fields, self._current)
        return await self._async_wire_step(GPIO, form, connection_form.gpio_data, user_input)

    async def _async_wire_step(
        self,
        step_id: str,
        form: Callable[[], dict[Any, Any]],
        read: Callable[[dict[str, Any]], dict[str, Any]],
        user_input: Input,
    ) -> ConfigFlowResult:
        in_executor, refusal = self.hass.async_add_executor_job, None
        if user_input is not None:
            try:
                data = {CONF_CHIP: self._chip, **await in_executor(read, user_input)}
                await self._async_check(data, overrule=user_input.pop(_OVERRULE, False))
            except FormError as error:
                refusal = error
            else:
                return self._finish(data, BOARDS.get(user_input.get(_BOARD, _NO_BOARD)))
        schema = vol.Schema(await in_executor(form))
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(schema, user_input or self._current),
            errors=refusal.errors if refusal else None,
            description_placeholders=refusal.placeholders if refusal else None,
        )

    async def _async_check(self, data: dict[str, Any], *, overrule: bool) -> None:
        """Check that the spot is free and the chip is there, and note what was overruled."""
        spot = await self.hass.async_add_executor_job(find_spot, data)
        for entry in self._async_current_entries(include_ignore=False):
            if entry is not self._moving and spot == await self.hass.async_add_executor_job(
                find_spot, entry.data
            ):
                raise AbortFlow("already_configured")
        refused, self._refused = self._refused, None
        if overrule and refused and refused[0] == spot:
            self._overruled.setdefault(spot, []).append(refused[1].value)

        devices = async_get_devices(self.hass)
        if CONF_BUS in data:
            data[CONF_OVERRULED] = self._overruled.get(spot, [])
        elif self._moving and (device := devices.get(self._moving)) and device.spot == spot:
            return  # a port or a line has one holder, and it is this chip
        try:
            await devices.async_probe(data, spot)
        except WireError as error:
            if error.cause in REFUSALS:
                self._refused = spot, error.cause
            raise FormError.from_wire(error) from error
        self._async_abort_entries_match(data)  # another flow may have finished meanwhile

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
            options={CONF_UNUSED_OUTPUTS: list(map(str, board.unused))} if board.unused else {},
            subentries=[
                ConfigSubentryData(
                    subentry_type=SUBENTRY_LIGHT,
                    title=f"{self._name} {name}",
                    data=light,
                    unique_id=None,
                )
                for name, light in board.lights.items()
            ],
        )
