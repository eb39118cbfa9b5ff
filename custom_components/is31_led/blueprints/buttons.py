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

from homeassistant.components.light import ATTR_BRIGHTNESS, ATTR_TRANSITION, DATA_COMPONENT
from homeassistant.const import (
    ATTR_ENTITY_ID,
    SERVICE_TOGGLE,
    SERVICE_TURN_OFF,
    SERVICE_TURN_ON,
    STATE_UNAVAILABLE,
    STATE_UNKNOWN,
    Platform,
)
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.helpers import config_validation as cv
from homeassistant.util import slugify
import voluptuous as vol

from .. import issues, service_fields
from ..base_light import BaseLight
from ..const import DOMAIN, MAX_TRANSITION
from ..engine import MAX_BRIGHTNESS, clock, effects
from .gestures import EventInterpreter, Gesture, Meaning, NamedEvents, Role, interpret_state

# A button that does not report holds is held once it has been down for this long.
_HOLD_AFTER_SECONDS = 0.4
# Some buttons repeat their hold event. After a longer gap than this, the event starts a new hold,
# and the release of the previous hold must have been lost.
_MAX_REPEAT_SECONDS = 3
# A press this soon after a hold is too quick to be real. It is a second report of the hold's end.
_MAX_SECOND_RELEASE_SECONDS = 0.3
# Some buttons report one press twice, within this time.
_MAX_DUPLICATE_SECONDS = 0.25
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
_SLUG = vol.All(cv.string, vol.Strip, slugify)
_SCHEMA = vol.All(
    vol.Schema(
        {
            # The blueprint calls the light `entity_id`. Only with that name does Home Assistant
            # list the automation under Related on the light's page.
            vol.Exclusive("light", "light"): cv.entity_domain(Platform.LIGHT),
            vol.Exclusive(ATTR_ENTITY_ID, "light"): cv.entity_domain(Platform.LIGHT),
            vol.Required("button"): cv.entity_id,
            vol.Required("event"): _SLUG,
            vol.Optional("role", default=Role.TOGGLE): vol.All(
                service_fields.choice("role", list(Role)), Role
            ),
            vol.Optional("duration", default=5): service_fields.number(
                "duration", 0, MAX_TRANSITION
            ),
            vol.Optional("key", default=""): _SLUG,
            vol.Optional("count", default=0): service_fields.number("count", 0, 65535, round),
            vol.Optional("press_event", default=""): _SLUG,
            vol.Optional("hold_event", default=""): _SLUG,
            vol.Optional("release_event", default=""): _SLUG,
        }
    ),
    cv.has_at_least_one_key("light", ATTR_ENTITY_ID),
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
    pressed_at: float = -inf  # the time of the latest press that switched the light
    double_pressed_at: float = -inf
    is_held: bool = False
    held_at: float = -inf  # the time of the latest hold event
    released_at: float = -inf  # the end of the latest hold, unless a press has followed it
    just_released: bool = False  # the button has not gone down again since that hold
    direction: Role = Role.DOWN  # of the latest hold
    action_lock: asyncio.Lock = field(default_factory=asyncio.Lock)

    def note_double_press(self) -> bool:
        """Note a double press. Return False if it is a second report of the previous one."""
        self._end_contact()
        now = clock.monotonic()
        if now - self.double_pressed_at <= _MAX_DUPLICATE_SECONDS:
            return False
        self.double_pressed_at = now
        return True

    async def async_handle(self, call: ServiceCall, meaning: Meaning) -> None:
        """Act on one event of the button."""
        gesture = meaning.gesture
        role = meaning.role or call.data["role"]
        if gesture is Gesture.TURN:
            await self._async_turn(call, role, meaning.amount)
            return
        if gesture is Gesture.HOLD:
            await self._async_hold(call, role)
            return
        was_down = self._end_contact()
        since_release = clock.monotonic() - self.released_at
        is_second_release = self.just_released and since_release < _MAX_SECOND_RELEASE_SECONDS
        if gesture in (Gesture.CONTACT, Gesture.UNTIMED_CONTACT):
            await self._async_contact(call, gesture, role)
        elif self.is_held and gesture in (Gesture.RELEASE, Gesture.LIFT, Gesture.STEP):
            self.is_held = False
            self.just_released = True
            self.released_at = clock.monotonic()
            async with self.action_lock:
                await _async_keep_brightness(call)
        elif gesture is Gesture.STEP:
            await self._async_step(call, role)
        elif (
            gesture is Gesture.SWITCH
            or (gesture is Gesture.PRESS and not is_second_release)
            or (gesture is Gesture.LIFT and was_down)
        ):
            await self._async_press(call, role)

    async def _async_press(self, call: ServiceCall, role: Role) -> None:
        """Switch the light, unless a second report of one press would toggle it back."""
        now = clock.monotonic()
        if role is Role.TOGGLE and now - self.pressed_at <= _MAX_DUPLICATE_SECONDS:
            return
        self.pressed_at = now
        self.is_held = False
        self.released_at = -inf
        async with self.action_lock:
            await _async_call(call, Platform.LIGHT, _PRESS_ACTIONS[role])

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
        async with self.action_lock:
            # Otherwise another integration might still change the light during the hold.
            await _async_keep_brightness(call)
            await _async_call(call, DOMAIN, "dim", direction=role, duration=call.data["duration"])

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
        async with self.action_lock:
            brightness = _brightness(call)
            if role is Role.UP or (role is Role.TOGGLE and not brightness):
                higher = [step for step in _BRIGHTNESS_STEPS if step > brightness]
                target = min(higher, default=brightness)
            else:
                lower = [step for step in _BRIGHTNESS_STEPS if step < brightness]
                target = max(lower, default=MAX_BRIGHTNESS if role is Role.TOGGLE else brightness)
            await _async_fade_to(call, target)

    async def _async_turn(self, call: ServiceCall, role: Role, amount: float) -> None:
        """Change the brightness by a share of its range. A dial never turns the light off."""
        change = max(1, round(amount * MAX_BRIGHTNESS))
        async with self.action_lock:
            brightness = _brightness(call)
            if role is Role.UP:
                await _async_fade_to(call, min(brightness + change, MAX_BRIGHTNESS))
            elif brightness:
                await _async_fade_to(call, max(brightness - change, 1))


def _light_id(call: ServiceCall) -> str:
    entity_id: str = call.data.get("light") or call.data[ATTR_ENTITY_ID]
    return entity_id


def _brightness(call: ServiceCall) -> int:
    """Return the light's brightness, which is 0 while it is off."""
    state = call.hass.states.get(_light_id(call))
    return (state and state.attributes.get(ATTR_BRIGHTNESS)) or 0


async def _async_call(call: ServiceCall, domain: str, action: str, **data: Any) -> None:
    """Run an action on the light, or on the entities that `data` names."""
    data.setdefault(ATTR_ENTITY_ID, _light_id(call))
    await call.hass.services.async_call(domain, action, data, blocking=True, context=call.context)


async def _async_fade_to(call: ServiceCall, brightness: int) -> None:
    if brightness != _brightness(call):
        data = {ATTR_BRIGHTNESS: brightness, ATTR_TRANSITION: _STEP_FADE_SECONDS}
        await _async_call(call, Platform.LIGHT, SERVICE_TURN_ON, **data)


async def _async_keep_brightness(call: ServiceCall) -> None:
    """Stop any fade, and set the present brightness once more with `light.turn_on`.

    That action changes nothing on the light. Integrations such as Adaptive Lighting listen for it,
    to learn that somebody has chosen a brightness.
    """
    await _async_call(call, DOMAIN, "stop")
    light = call.hass.data[DATA_COMPONENT].get_entity(_light_id(call))
    if isinstance(light, BaseLight):
        for brightness, entity_ids in _lit_entities_by_brightness(light).items():
            data = {ATTR_ENTITY_ID: entity_ids, ATTR_BRIGHTNESS: brightness, ATTR_TRANSITION: 0}
            await _async_call(call, Platform.LIGHT, SERVICE_TURN_ON, **data)


def _lit_entities_by_brightness(light: BaseLight) -> dict[int, list[str]]:
    """Return the entities that can be turned on at their brightness without any visible change."""
    if light.is_on and light.light_state.bar_level is not None:
        return {light.brightness: [light.entity_id]}  # setting a member would end the level bar
    members = light.members.values()
    dimmed = [member for member in members if member.is_on and member.fixture.dimmable]
    entity_ids: dict[int, list[str]] = defaultdict(list)
    for member in dimmed:
        # A member that is set by itself would leave an effect that moves along its row.
        if member.light_state.effect not in effects.ROW_EFFECTS:
            entity_ids[member.brightness].append(member.entity_id)
    brightnesses = {member.brightness for member in dimmed}
    is_evenly_lit = len(brightnesses) == 1 and all(member.is_on for member in members)
    if is_evenly_lit and light not in members:
        entity_ids[light.brightness].append(light.entity_id)
    return entity_ids


def _meaning_of(call: ServiceCall) -> Meaning | None:
    """Return what the event in a call means, or None. Report a button that we cannot use."""
    data = call.data
    button, event = data["button"], data["event"]
    if not button.startswith(f"{Platform.EVENT}.") or event in (STATE_UNAVAILABLE, STATE_UNKNOWN):
        return interpret_state(event)
    state = call.hass.states.get(button)
    event_types = (state and state.attributes.get("event_types")) or ()
    named = NamedEvents(data["press_event"], data["hold_event"], data["release_event"])
    interpreter = EventInterpreter(map(slugify, event_types), data["key"], named)
    if state and event_types:
        issues.async_report_button(
            call.hass, state, _light_id(call), is_usable=interpreter.is_usable
        )
    return interpreter.interpret(event, data["count"])


async def _async_follow_button(
    buttons: dict[tuple[str, ...], _Button], call: ServiceCall
) -> ServiceResponse:
    """Act on an event. The response tells the blueprint when to run the user's own actions."""
    is_double_press = False
    if meaning := _meaning_of(call):
        button = buttons[_light_id(call), call.data["button"], call.data["key"]]
        if meaning.gesture is Gesture.DOUBLE_PRESS:
            is_double_press = button.note_double_press()
        else:
            await button.async_handle(call, meaning)
    return {"double_press": is_double_press} if call.return_response else None


@callback
def async_setup_buttons(hass: HomeAssistant) -> None:
    """Register the action."""
    buttons: dict[tuple[str, ...], _Button] = defaultdict(_Button)  # by light, button and key
    hass.services.async_register(
        DOMAIN,
        "follow_button",
        partial(_async_follow_button, buttons),
        _SCHEMA,
        SupportsResponse.OPTIONAL,
    )
