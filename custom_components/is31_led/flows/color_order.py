"""Finds the order in which a chip's colour LEDs are wired, for the config flow's step "color".

The flow blinks OUT1 and asks the user for its colour, and then does the same with OUT2. The third
colour follows from those two. If the order could go on with white, as "rgbw" and "grbw" do, the
flow also asks about OUT4.
"""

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
from ..engine import (
    MAX_BRIGHTNESS,
    Change,
    ChipError,
    ChipSettings,
    Color,
    Fixture,
    Flash,
    clock,
    requests,
)
from ..manager import async_get_manager
from . import fields
from .fields import FormError

_BLINK_SECONDS = 20
_ANSWER_FIELD = "seen"
_PRIMARY_COLORS = ("red", "green", "blue")
_WHITE = "white"
_OTHER_COLOR = "other"
_BLINK_AGAIN = "again"


class Blinker(Protocol):
    """A way to blink one output of a chip at a time."""

    async def async_start(self, output: int) -> bool:
        """Start blinking. Return False if the output is unused. Raise FormError on a failure."""

    async def async_stop(self) -> None:
        """Stop blinking, if an output is blinking."""


class NewChipBlinker:
    """A blinker for a chip that has no entry yet. It runs the chip only while an output blinks."""

    def __init__(self, hass: HomeAssistant, chip_id: str, data: ConnectionData) -> None:
        """`chip_id` must be no other chip's id, and `data` must have passed the safety checks."""
        self._hass = hass
        self._chip_id = chip_id
        self._connection = read_connection(data)
        self._manager = async_get_manager(hass)
        self._transport = self._manager.transports.get(remote_of(data))
        self._cancel_timeout: CALLBACK_TYPE | None = None

    async def async_start(self, output: int) -> bool:
        """Set the chip up with one light on this output, and flash that light."""
        key = str(output)
        fixture = build_fixture(SINGLE_LEDS.light_data(output - 1), DEFAULT_GAMMA, set())
        blink = Change(flash=Flash(_BLINK_SECONDS))
        self._cancel_timeout = async_call_later(self._hass, _BLINK_SECONDS, self.async_stop)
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
        """Turn the chip off and release it."""
        if cancel_timeout := self._cancel_timeout:
            self._cancel_timeout = None
            cancel_timeout()
            self._manager.chips_in_forms.discard(self._chip_id)
            try:
                await self._transport.request(requests.SwitchOff(self._chip_id))
            except ChipError as error:
                LOGGER.warning("The last write after a blink did not arrive: %s", error)


class RunningChipBlinker:
    """A blinker for a chip that is running.

    It flashes the output's light in that output's colour alone. Otherwise, the other colours of a
    light that is on would mislead the user.
    """

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        self._manager = async_get_manager(hass)
        self._entry_id = entry_id
        self._blinking_key: str | None = None

    async def async_start(self, output: int) -> bool:
        """Flash the light that has this output. Return False if no light has it."""
        if not (coordinator := self._manager.get(self._entry_id)):
            raise FormError("blink_failed")
        for key, fixture in coordinator.config.fixtures.items():
            if any(output in outputs for outputs in fixture.outputs):
                color = _color_of_output(fixture, output)
                flash = Flash(_BLINK_SECONDS, {"brightness": MAX_BRIGHTNESS, "color": color})
                try:
                    await coordinator.async_command(key, Change(flash=flash))
                except HomeAssistantError as error:
                    raise FormError("blink_failed") from error
                self._blinking_key = key
                return True
        return False

    async def async_stop(self) -> None:
        """End the flash, by sending the light an empty change."""
        key = self._blinking_key
        self._blinking_key = None
        if key and (coordinator := self._manager.get(self._entry_id)):
            try:
                await coordinator.async_command(key, Change())
            except HomeAssistantError as error:
                LOGGER.warning("The last write after a blink did not arrive: %s", error)


def _color_of_output(fixture: Fixture, output: int) -> Color:
    """Return the colour in which a fixture lights only the LED on this output."""
    is_lit = [output in outputs for outputs in fixture.outputs]
    if len(is_lit) == 2:  # tunable white, whose outputs are listed with cold white first
        warm_kelvin, cold_kelvin = fixture.kelvins
        return cold_kelvin if is_lit[0] else warm_kelvin
    return tuple(255 if lit else 0 for lit in is_lit)


class ColorOrderFinder:
    """The questions and answers of one search for a colour order."""

    def __init__(self, blinker: Blinker) -> None:
        self.blinker = blinker
        self._colors: list[str] = []  # those known so far, from OUT1 on

    @property
    def output(self) -> int:
        """Return the output that the user is being asked about."""
        return len(self._colors) + 1

    @property
    def schema(self) -> vol.Schema:
        """Return the question, with the answers that are still possible."""
        options = [*(self._remaining_colors or [_WHITE]), _OTHER_COLOR, _BLINK_AGAIN]
        selector = fields.choice(options, _ANSWER_FIELD, SelectSelectorMode.LIST)
        return vol.Schema({vol.Required(_ANSWER_FIELD, default=_BLINK_AGAIN): selector})

    @property
    def _order(self) -> str:
        """Return the initials of the known colours, such as "grb"."""
        return "".join(color[0] for color in self._colors)

    @property
    def _remaining_colors(self) -> list[str]:
        return [color for color in _PRIMARY_COLORS if color not in self._colors]

    async def async_next(self, user_input: Mapping[str, Any] | None) -> str | None:
        """Take an answer, and return the layout's name once it is known.

        Until then, blink the next output and return None. Raise FormError if no layout fits.
        """
        await self.blinker.async_stop()
        answer = user_input[_ANSWER_FIELD] if user_input else _BLINK_AGAIN
        if answer == _WHITE:
            return f"{self._order}w"
        if answer == _OTHER_COLOR:
            if self._order not in LAYOUTS:
                raise FormError("order_unknown", output=str(self.output))
            return self._order
        if answer != _BLINK_AGAIN:
            self._colors.append(answer)
        if len(self._colors) == 2:
            self._colors += self._remaining_colors
            if f"{self._order}w" not in LAYOUTS:
                return self._order
        if await self.blinker.async_start(self.output):
            return None
        if self._order in LAYOUTS:  # OUT4 is unused, so there is no white LED
            return self._order
        raise FormError("blink_failed")
