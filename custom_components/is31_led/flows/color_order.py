"""Finds the order in which a chip's colour LEDs are wired, for the config flow's step "color".

The flow blinks OUT1 and asks the user for its colour, and then does the same with OUT2. The third
colour follows from those two. If the order could go on with white, as "rgbw" and "grbw" do, the
flow also asks about OUT4. That output is either white, or the first colour of the second light.
Every question has the same answers, so the user only has to say what there is to see.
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
from ..config.layouts import LAYOUTS, SINGLE_LEDS, Layout
from ..config.lights import build_fixture
from ..const import DEFAULT_GAMMA, LOGGER
from ..engine import (
    MAX_BRIGHTNESS,
    Change,
    Changes,
    ChipError,
    ChipSettings,
    Flash,
    clock,
    requests,
)
from ..manager import async_get_manager
from ..wiring_test import pure_color
from . import fields
from .fields import FormError

_BLINK_SECONDS = 20
_ANSWER_FIELD = "seen"
_PRIMARY_COLORS = ("red", "green", "blue")
_WHITE = "white"
_NOTHING_BLINKS = "other"
_BLINK_AGAIN = "again"
_ANSWERS = (*_PRIMARY_COLORS, _WHITE, _NOTHING_BLINKS, _BLINK_AGAIN)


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
            has_output = [output in outputs for outputs in fixture.outputs]
            if any(has_output):
                color = pure_color(fixture, has_output.index(True))
                changes: Changes = {"brightness": MAX_BRIGHTNESS, "color": color}
                if coordinator.status.timelines[key].state.effect_settings.palette:
                    changes["palette"] = None  # a palette would show in place of the colour
                flash = Flash(_BLINK_SECONDS, changes)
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


class ColorOrderFinder:
    """The questions and answers of one search for a colour order."""

    def __init__(self, blinker: Blinker, simulated_layout: Layout | None = None) -> None:
        """`simulated_layout` stands in for the wiring of a simulated chip, which has no LEDs."""
        self.blinker = blinker
        self._simulated_layout = simulated_layout
        self._colors: list[str] = []  # those known so far, from OUT1 on

    @property
    def output(self) -> int:
        """Return the output that the user is being asked about."""
        return len(self._colors) + 1

    @property
    def simulated_color(self) -> str | None:
        """Return the colour of the blinking output on a simulated chip, and None on a real one."""
        if layout := self._simulated_layout:
            return layout.colors[(self.output - 1) % layout.outputs_per_light]
        return None

    @property
    def schema(self) -> vol.Schema:
        """Return the question. On a simulated chip, the right answer is preselected."""
        suggestion = {"suggested_value": color} if (color := self.simulated_color) else None
        field = vol.Required(_ANSWER_FIELD, default=_BLINK_AGAIN, description=suggestion)
        return vol.Schema({field: fields.choice(_ANSWERS, _ANSWER_FIELD, SelectSelectorMode.LIST)})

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
        if answer in self._remaining_colors:
            self._colors.append(answer)
        elif answer != _BLINK_AGAIN:
            return self._layout_from_last_answer(answer)
        if len(self._colors) == 2:
            self._colors += self._remaining_colors
            if f"{self._order}w" not in LAYOUTS:
                return self._order
        if await self.blinker.async_start(self.output):
            return None
        if self._order in LAYOUTS:  # OUT4 is unused, so there is no white LED
            return self._order
        raise FormError("blink_failed")

    def _layout_from_last_answer(self, answer: str) -> str:
        """Return the layout, given an answer that names no new colour, or raise FormError."""
        if not self._remaining_colors:  # the question was about OUT4
            if answer == _WHITE:
                return f"{self._order}w"
            if answer in (self._colors[0], _NOTHING_BLINKS):  # a second light, or there is none
                return self._order
        raise FormError("order_unknown", output=str(self.output))
