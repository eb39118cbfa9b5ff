"""The action behind the push button blueprint: a press switches, and a hold dims."""

import asyncio
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from math import inf
from typing import Any

from homeassistant.components.light import ATTR_BRIGHTNESS, ATTR_TRANSITION
from homeassistant.const import (
    ATTR_ENTITY_ID,
    SERVICE_TOGGLE,
    SERVICE_TURN_OFF,
    SERVICE_TURN_ON,
    STATE_UNAVAILABLE,
    Platform,
)
from homeassistant.core import HomeAssistant, ServiceCall, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.util import slugify
import voluptuous as vol

from .. import service_fields
from ..const import DOMAIN, MAX_TRANSITION
from ..engine import clock
from .gestures import Gesture, Reading, Role, read_event, read_state

# All in seconds.
_HOLD_AFTER = 0.4
_REPEATS_WITHIN = 3  # a later report of a hold is a new one, whose forerunner's release was lost
_ECHOES_WITHIN = 0.3  # no finger is this quick: such a press is the end of the hold, told twice
_TURNS_WITHIN = 5
_STEP_FADE = 0.3

_STEPS = (25, 64, 128, 191, 255)  # brightnesses
_SWITCHES = {Role.TOGGLE: SERVICE_TOGGLE, Role.UP: SERVICE_TURN_ON, Role.DOWN: SERVICE_TURN_OFF}
_SCHEMA = vol.Schema(
    {
        vol.Required("light"): cv.entity_domain(Platform.LIGHT),
        vol.Required("button"): cv.entity_id,
        vol.Required("event"): vol.All(cv.string, slugify),
        vol.Optional("role", default=Role.TOGGLE): vol.All(
            service_fields.choice("role", list(Role)), Role
        ),
        vol.Optional("key", default=""): vol.All(cv.string, vol.Strip, slugify),
        vol.Optional("duration", default=5): service_fields.number("duration", 0, MAX_TRANSITION),
    }
)


@dataclass
class _Button:
    """One button on one light. Each report is judged at once; what it causes is done in order."""

    contact: asyncio.Event | None = None  # while it is down and not held; set when that ends
    holding: bool = False
    held_at: float = -inf
    released_at: float = -inf
    just_released: bool = False
    direction: Role = Role.DOWN
    turn: asyncio.Lock = field(default_factory=asyncio.Lock)

    async def async_follow(self, call: ServiceCall, gesture: Gesture, role: Role) -> None:
        """Act on a report."""
        if gesture is Gesture.HOLD:
            await self._async_hold(call, role)
            return
        was_down, was_held = self._end_contact(), self.holding
        echo = self.just_released and clock.monotonic() - self.released_at < _ECHOES_WITHIN
        if gesture in (Gesture.CONTACT, Gesture.UNTIMED_CONTACT):
            contact = self.contact = asyncio.Event()
            self.holding = self.just_released = False
            if gesture is Gesture.UNTIMED_CONTACT:
                with suppress(TimeoutError):
                    await asyncio.wait_for(contact.wait(), _HOLD_AFTER)
                if not contact.is_set():
                    await self._async_hold(call, role)
        elif was_held and gesture in (Gesture.RELEASE, Gesture.LIFT, Gesture.STEP):
            self.holding, self.just_released, self.released_at = False, True, clock.monotonic()
            await self._async_do(call, DOMAIN, "stop")
        elif gesture is Gesture.STEP:
            await self._async_step(call, role)
        elif (
            gesture is Gesture.SWITCH
            or (gesture is Gesture.PRESS and not echo)
            or (gesture is Gesture.LIFT and was_down)
        ):
            self.holding, self.released_at = False, -inf
            await self._async_do(call, Platform.LIGHT, _SWITCHES[role])

    def _end_contact(self) -> bool:
        contact, self.contact = self.contact, None
        if contact:
            contact.set()
        return contact is not None

    async def _async_hold(self, call: ServiceCall, role: Role) -> None:
        self._end_contact()
        now = clock.monotonic()
        repeated = self.holding and now - self.held_at < _REPEATS_WITHIN
        self.held_at = now
        if repeated and role in (Role.TOGGLE, self.direction):
            return
        if role is Role.TOGGLE:
            brightness = _brightness(call)
            again = now - self.released_at < _TURNS_WITHIN
            up = self.direction is Role.DOWN if again else brightness <= 128
            role = Role.UP if brightness <= 1 or (up and brightness < 255) else Role.DOWN
        self.holding, self.direction = True, role
        await self._async_do(call, DOMAIN, "dim", direction=role, duration=call.data["duration"])

    async def _async_step(self, call: ServiceCall, role: Role) -> None:
        """Go to the next level. A lone button goes round: down, and from the lowest to full."""
        now = _brightness(call)
        lower = [each for each in _STEPS if each < now]
        if role is Role.UP or (role is Role.TOGGLE and not now):
            level = min((each for each in _STEPS if each > now), default=now)
        else:
            level = max(lower, default=_STEPS[-1] if role is Role.TOGGLE else now)
        if level != now:
            data = {ATTR_BRIGHTNESS: level, ATTR_TRANSITION: _STEP_FADE}
            await self._async_do(call, Platform.LIGHT, SERVICE_TURN_ON, **data)

    async def _async_do(self, call: ServiceCall, domain: str, action: str, **data: Any) -> None:
        data[ATTR_ENTITY_ID] = call.data["light"]
        async with self.turn:
            await call.hass.services.async_call(
                domain, action, data, blocking=True, context=call.context
            )


def _brightness(call: ServiceCall) -> int:
    state = call.hass.states.get(call.data["light"])
    return (state and state.attributes.get(ATTR_BRIGHTNESS)) or 0


def _read(call: ServiceCall) -> Reading | None:
    button, event = call.data["button"], call.data["event"]
    if not button.startswith(f"{Platform.EVENT}.") or event == STATE_UNAVAILABLE:
        return read_state(event)
    state = call.hass.states.get(button)
    event_types = (state and state.attributes.get("event_types")) or ()
    return read_event(event, map(slugify, event_types), call.data["key"])


async def _async_follow(buttons: dict[tuple[str, ...], _Button], call: ServiceCall) -> None:
    if reading := _read(call):
        button = buttons[call.data["light"], call.data["button"], call.data["key"]]
        await button.async_follow(call, reading.gesture, reading.role or call.data["role"])


@callback
def async_setup_buttons(hass: HomeAssistant) -> None:
    """Register the action."""
    follow = partial(_async_follow, defaultdict(_Button))
    hass.services.async_register(DOMAIN, "follow_button", follow, _SCHEMA)
