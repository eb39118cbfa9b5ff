"""The action `follow_button`, with which a button switches and dims a light.

The blueprint push_button.yaml calls the action for every event of the button. gestures.py works
out what the event means, and this module acts on it.
"""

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
from ..engine import MAX_BRIGHTNESS, clock
from .gestures import Gesture, Meaning, Role, interpret_event, interpret_state

# A button that does not report holds is held once it has been down for this long.
_HOLD_AFTER_SECONDS = 0.4
# Some buttons repeat their hold event. After a longer gap than this, the event starts a new hold,
# and the release of the previous hold must have been lost.
_MAX_REPEAT_SECONDS = 3
# No finger is this quick. A press so soon after a hold is a second report of the hold's end.
_MAX_ECHO_SECONDS = 0.3
# A hold that starts this soon after the previous one dims in the opposite direction.
_MAX_REVERSE_SECONDS = 5
_STEP_FADE_SECONDS = 0.3

_BRIGHTNESS_STEPS = (25, 64, 128, 191, 255)
_HALF_BRIGHTNESS = 128
_PRESS_ACTIONS = {
    Role.TOGGLE: SERVICE_TOGGLE,
    Role.UP: SERVICE_TURN_ON,
    Role.DOWN: SERVICE_TURN_OFF,
}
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
    """The state of one button that controls one light.

    A button is idle, down or held. A press switches the light. A hold starts dimming the light,
    and the release stops the dimming. Some buttons only report going down and coming up. Such a
    button counts as held if it is still down after `_HOLD_AFTER_SECONDS`.

    Events can overlap, because the blueprint runs in parallel. Each event therefore updates this
    state before it awaits anything, and a lock keeps the resulting actions in order.
    """

    contact_ended: asyncio.Event | None = None  # exists while the button is down but not held
    is_held: bool = False
    held_at: float = -inf  # the time of the latest hold event
    released_at: float = -inf  # the end of the latest hold, unless a press has followed it
    just_released: bool = False  # the button has not gone down again since that hold
    direction: Role = Role.DOWN  # of the latest hold
    action_lock: asyncio.Lock = field(default_factory=asyncio.Lock)

    async def async_handle(self, call: ServiceCall, gesture: Gesture, role: Role) -> None:
        """Act on one event of the button."""
        if gesture is Gesture.HOLD:
            await self._async_hold(call, role)
            return
        was_down = self._end_contact()
        is_echo = self.just_released and clock.monotonic() - self.released_at < _MAX_ECHO_SECONDS
        if gesture in (Gesture.CONTACT, Gesture.UNTIMED_CONTACT):
            await self._async_contact(call, gesture, role)
        elif self.is_held and gesture in (Gesture.RELEASE, Gesture.LIFT, Gesture.STEP):
            self.is_held = False
            self.just_released = True
            self.released_at = clock.monotonic()
            await self._async_call(call, DOMAIN, "stop")
        elif gesture is Gesture.STEP:
            await self._async_step(call, role)
        elif (
            gesture is Gesture.SWITCH
            or (gesture is Gesture.PRESS and not is_echo)
            or (gesture is Gesture.LIFT and was_down)
        ):
            self.is_held = False
            self.released_at = -inf
            await self._async_call(call, Platform.LIGHT, _PRESS_ACTIONS[role])

    async def _async_contact(self, call: ServiceCall, gesture: Gesture, role: Role) -> None:
        """Note that the button is down. If it does not report holds, wait to see if this is one."""
        contact_ended = self.contact_ended = asyncio.Event()
        self.is_held = False
        self.just_released = False
        if gesture is Gesture.UNTIMED_CONTACT:
            with suppress(TimeoutError):
                await asyncio.wait_for(contact_ended.wait(), _HOLD_AFTER_SECONDS)
            if not contact_ended.is_set():
                await self._async_hold(call, role)

    def _end_contact(self) -> bool:
        """Stop waiting for a hold, and return whether the button was down."""
        if self.contact_ended is None:
            return False
        self.contact_ended.set()
        self.contact_ended = None
        return True

    async def _async_hold(self, call: ServiceCall, role: Role) -> None:
        """Start dimming, unless the event only repeats the hold that is going on."""
        self._end_contact()
        now = clock.monotonic()
        is_repeat = self.is_held and now - self.held_at < _MAX_REPEAT_SECONDS
        self.held_at = now
        if is_repeat and role in (Role.TOGGLE, self.direction):
            return
        if role is Role.TOGGLE:
            role = self._choose_direction(_brightness(call), now)
        self.is_held = True
        self.direction = role
        await self._async_call(call, DOMAIN, "dim", direction=role, duration=call.data["duration"])

    def _choose_direction(self, brightness: int, now: float) -> Role:
        """Return which way a single button dims."""
        if brightness <= 1:
            return Role.UP
        if brightness >= MAX_BRIGHTNESS:
            return Role.DOWN
        if now - self.released_at < _MAX_REVERSE_SECONDS:
            return Role.UP if self.direction is Role.DOWN else Role.DOWN
        return Role.UP if brightness <= _HALF_BRIGHTNESS else Role.DOWN

    async def _async_step(self, call: ServiceCall, role: Role) -> None:
        """Go to the next brightness step. A single button steps down, and wraps round to full."""
        brightness = _brightness(call)
        if role is Role.UP or (role is Role.TOGGLE and not brightness):
            higher = [step for step in _BRIGHTNESS_STEPS if step > brightness]
            target = min(higher, default=brightness)
        else:
            lower = [step for step in _BRIGHTNESS_STEPS if step < brightness]
            target = max(lower, default=MAX_BRIGHTNESS if role is Role.TOGGLE else brightness)
        if target != brightness:
            data = {ATTR_BRIGHTNESS: target, ATTR_TRANSITION: _STEP_FADE_SECONDS}
            await self._async_call(call, Platform.LIGHT, SERVICE_TURN_ON, **data)

    async def _async_call(self, call: ServiceCall, domain: str, action: str, **data: Any) -> None:
        """Run an action on the light, after the actions of earlier events have finished."""
        data[ATTR_ENTITY_ID] = call.data["light"]
        async with self.action_lock:
            await call.hass.services.async_call(
                domain, action, data, blocking=True, context=call.context
            )


def _brightness(call: ServiceCall) -> int:
    """Return the light's brightness, which is 0 while it is off."""
    state = call.hass.states.get(call.data["light"])
    return (state and state.attributes.get(ATTR_BRIGHTNESS)) or 0


def _meaning_of(call: ServiceCall) -> Meaning | None:
    """Return what the event in a call means, or None if it is to be ignored."""
    button = call.data["button"]
    event = call.data["event"]
    if not button.startswith(f"{Platform.EVENT}.") or event == STATE_UNAVAILABLE:
        return interpret_state(event)
    state = call.hass.states.get(button)
    event_types = (state and state.attributes.get("event_types")) or ()
    return interpret_event(event, map(slugify, event_types), call.data["key"])


async def _async_follow_button(buttons: dict[tuple[str, ...], _Button], call: ServiceCall) -> None:
    if meaning := _meaning_of(call):
        button = buttons[call.data["light"], call.data["button"], call.data["key"]]
        await button.async_handle(call, meaning.gesture, meaning.role or call.data["role"])


@callback
def async_setup_buttons(hass: HomeAssistant) -> None:
    """Register the action."""
    buttons: dict[tuple[str, ...], _Button] = defaultdict(_Button)  # by light, button and key
    hass.services.async_register(
        DOMAIN, "follow_button", partial(_async_follow_button, buttons), _SCHEMA
    )
