"""Finds a colour order, by blinking the first outputs and asking which colour each one has."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, Protocol

from homeassistant.core import CALLBACK_TYPE, HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.selector import SelectSelectorMode
import voluptuous as vol

from ..config.connection import ConnectionData, read_connection, remote_of
from ..config.layouts import LAYOUTS, SINGLE_LEDS
from ..config.lights import build_fixture
from ..const import DEFAULT_GAMMA, LOGGER
from ..engine import MAX_BRIGHTNESS, Change, ChipError, ChipSettings, Color, Flash, clock, requests
from ..manager import async_get_manager
from . import fields
from .fields import FormError

_BLINK_SECONDS = 20
_SEEN = "seen"
_AGAIN, _OTHER, _WHITE = "again", "other", "white"
_PRIMARIES = ("red", "green", "blue")


class Blinker(Protocol):
    """Blinks one output at a time."""

    async def async_start(self, output: int) -> bool:
        """Start blinking, return whether the output may be driven, or raise FormError."""

    async def async_stop(self) -> None:
        """Put the light back."""


class NewChipBlinker:
    """Runs a chip that has no entry yet, for no longer than it blinks."""

    def __init__(self, hass: HomeAssistant, chip_id: str, data: ConnectionData) -> None:
        """Take an id that no chip has, and a place that has been checked."""
        self._hass, self._chip_id, self._connection = hass, chip_id, read_connection(data)
        self._manager = async_get_manager(hass)
        self._transport = self._manager.transports.get(remote_of(data))
        self._cancel_stop: CALLBACK_TYPE | None = None

    async def async_start(self, output: int) -> bool:
        """Start blinking, or raise FormError."""
        key, blink = str(output), Change(flash=Flash(_BLINK_SECONDS))
        fixture = build_fixture(SINGLE_LEDS.light(output - 1), DEFAULT_GAMMA, set())
        self._cancel_stop = async_call_later(self._hass, _BLINK_SECONDS, self.async_stop)
        self._manager.chips_in_forms.add(self._chip_id)
        try:
            await self._transport.request(
                requests.SetUp(self._chip_id, self._connection, ChipSettings(), {key: fixture})
            )
            await self._transport.request(
                requests.SendCommands(self._chip_id, {key: [blink]}, clock.monotonic())
            )
        except ChipError as error:
            raise FormError.from_chip_error(error) from error
        return True

    async def async_stop(self, _: datetime | None = None) -> None:
        """Turn the chip off and let go of it."""
        if cancel := self._cancel_stop:
            self._cancel_stop = None
            cancel()
            self._manager.chips_in_forms.discard(self._chip_id)
            try:
                await self._transport.request(requests.SwitchOff(self._chip_id))
            except ChipError as error:
                LOGGER.warning("The last write after a blink did not arrive: %s", error)


class RunningChipBlinker:
    """Flashes an output's light in that output's colour alone, so a lit light does not mislead."""

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        """Take the chip's entry id."""
        self._manager, self._entry_id = async_get_manager(hass), entry_id
        self._blinking: str | None = None

    async def async_start(self, output: int) -> bool:
        """Start blinking, return whether the output is in use, or raise FormError."""
        if not (coordinator := self._manager.get(self._entry_id)):
            raise FormError("blink_failed")
        for key, fixture in coordinator.config.fixtures.items():
            if any(channels := [output in each for each in fixture.outputs]):
                color: Color = tuple(255 * each for each in channels)
                if len(channels) == 2:  # cold and warm, whose temperatures are listed warm first
                    color = fixture.kelvins[channels[0]]
                flash = Flash(_BLINK_SECONDS, {"brightness": MAX_BRIGHTNESS, "color": color})
                try:
                    await coordinator.async_command(key, Change(flash=flash))
                except HomeAssistantError as error:
                    raise FormError("blink_failed") from error
                self._blinking = key
                return True
        return False

    async def async_stop(self) -> None:
        """End the flash."""
        key, self._blinking = self._blinking, None
        if key and (coordinator := self._manager.get(self._entry_id)):
            try:
                await coordinator.async_command(key, Change())
            except HomeAssistantError as error:
                LOGGER.warning("The last write after a blink did not arrive: %s", error)


class ColorOrder:
    """Two answers give the order. Where a white LED could follow, a third is asked for."""

    def __init__(self, blinker: Blinker) -> None:
        """Take the way to the chip's outputs."""
        self.blinker = blinker
        self._colors: list[str] = []

    @property
    def output(self) -> int:
        """Return the output that is being asked about."""
        return len(self._colors) + 1

    @property
    def _order(self) -> str:
        return "".join(color[0] for color in self._colors)

    @property
    def schema(self) -> vol.Schema:
        """Return the question, with the answers that are still possible."""
        left = [each for each in _PRIMARIES if each not in self._colors] or [_WHITE]
        answers = fields.choice([*left, _OTHER, _AGAIN], _SEEN, SelectSelectorMode.LIST)
        return vol.Schema({vol.Required(_SEEN, default=_AGAIN): answers})

    async def async_next(self, answer: Mapping[str, Any] | None) -> str | None:
        """Return the layout, or blink the next output and return None, or raise FormError."""
        await self.blinker.async_stop()
        seen = answer[_SEEN] if answer else _AGAIN
        if seen == _OTHER and self._order not in LAYOUTS:
            raise FormError("order_unknown", output=str(self.output))
        if seen in (_OTHER, _WHITE):
            return f"{self._order}w" if seen == _WHITE else self._order
        if seen != _AGAIN:
            self._colors.append(seen)
        if len(self._colors) == 2:
            self._colors += [each for each in _PRIMARIES if each not in self._colors]
            if f"{self._order}w" not in LAYOUTS:
                return self._order
        if await self.blinker.async_start(self.output):
            return None
        if self._order in LAYOUTS:
            return self._order
        raise FormError("blink_failed")
