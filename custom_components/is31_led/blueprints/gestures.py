"""Translates the events of many makes of button into a few gestures, for buttons.py.

Every maker has different names for a press, a hold and a release. One name can even mean different
things: `press` is a whole press on one button, and only the start of one on another. So an event
is interpreted together with all event types that its entity declares.

A "key" is one of the buttons of a remote that has a single entity for all of them.
"""

from collections.abc import Iterable
from enum import Enum, StrEnum, auto
import re
from typing import NamedTuple


class Role(StrEnum):
    """What a button does: both directions, or only on and brighter, or only off and dimmer."""

    TOGGLE = "toggle"
    UP = "up"
    DOWN = "down"


class Gesture(Enum):
    """What the user did with a button."""

    CONTACT = auto()  # the button went down, and will report a press or a hold later
    UNTIMED_CONTACT = auto()  # the button went down, and reports no holds, so we have to time it
    LIFT = auto()  # the button came up, which is a press unless it was held
    PRESS = auto()
    HOLD = auto()
    RELEASE = auto()  # the end of a hold
    STEP = auto()  # a hold whose end will not be reported, or that is only reported at its end
    SWITCH = auto()  # a press of a key that is labelled on or off


class Meaning(NamedTuple):
    """The gesture of an event. It has a role if the key is labelled, such as "on" or "down"."""

    gesture: Gesture
    role: Role | None = None


# Many buttons send several events for one press. The first name in this list that a button
# declares counts as its press. "The standard" means Home Assistant's own event types for buttons.
_PRESSES = (
    "single_press",  # the standard
    "single_push",  # Shelly from generation 2
    "single",  # Shelly of generation 1, Zigbee2MQTT
    "multi_press_1",  # Matter
    "click",  # Zigbee2MQTT
    "toggle",  # Zigbee2MQTT
    "short_release",  # Hue, Matter, Zigbee2MQTT
    "press_release",  # Zigbee2MQTT
    "press_end",  # the standard
    "btn_up",  # Shelly
    "press_start",  # the standard
    "initial_press",  # Hue, Matter, Zigbee2MQTT
    "btn_down",  # Shelly
    "press",  # Shelly BLU, Zigbee2MQTT
)
_CONTACTS = {"press_start", "initial_press", "btn_down", "press"}
_LIFTS = {"press_end", "btn_up", "short_release", "press_release"}
_HOLDS = {"long_press_start", "long_press", "repeat", "long_push", "long", "hold", "hold_press"}
_RELEASES = {"long_press_end", "long_release", "hold_release", "release"}
_KNOWN_NAMES = {*_PRESSES, *_HOLDS, *_RELEASES}

# Zigbee2MQTT has one entity for a whole remote, and puts the key before or after the name.
_KEY_ROLES = {
    **dict.fromkeys(("on", "up", "brightness_up"), Role.UP),
    **dict.fromkeys(("off", "down", "brightness_down"), Role.DOWN),
}
_KEY = "|".join((*_KEY_ROLES, r"(?:button_|dots_|arrow_)?(?:\d+|left|right|center|top|bottom)"))
_KEY_PATTERNS = (
    re.compile(rf"(?P<key>{_KEY})_(?P<name>.+)"),
    re.compile(rf"(?P<name>.+)_(?P<key>{_KEY})"),
)
# For other remotes, Zigbee2MQTT reports the commands that they would send to a dimmer.
_DIMMER_COMMANDS = {
    "on": Meaning(Gesture.SWITCH, Role.UP),
    "off": Meaning(Gesture.SWITCH, Role.DOWN),
    "brightness_move_up": Meaning(Gesture.HOLD, Role.UP),
    "brightness_move_down": Meaning(Gesture.HOLD, Role.DOWN),
    "brightness_step_up": Meaning(Gesture.STEP, Role.UP),
    "brightness_step_down": Meaning(Gesture.STEP, Role.DOWN),
    "brightness_stop": Meaning(Gesture.RELEASE),
}


def interpret_state(state: str) -> Meaning:
    """Interpret the new state of an entity that is on while its button is pressed."""
    gestures = {"on": Gesture.UNTIMED_CONTACT, "off": Gesture.LIFT}
    return Meaning(gestures.get(state, Gesture.RELEASE))


def interpret_event(event: str, event_types: Iterable[str], only_key: str) -> Meaning | None:
    """Interpret an event of an event entity. Return None if the event is to be ignored.

    `only_key` is the key that the user chose, or empty. Events of other keys are ignored, and so
    are gestures that we have no use for, such as a double press.
    """
    types = set(event_types)
    if event in _DIMMER_COMMANDS:
        return None if only_key else _interpret_command(event, types)

    key, name = _split_key(event)
    gesture = _gesture_of(name, _names_declared_for(key, types))
    if gesture is None:
        return None
    if only_key:
        short_key = key.rpartition("_")[2]  # "1" for "button_1"
        return Meaning(gesture) if only_key in (key, short_key) else None
    if not key:
        return Meaning(gesture)
    if role := _KEY_ROLES.get(key):
        if gesture is Gesture.PRESS:
            gesture = Gesture.SWITCH if key in ("on", "off") else Gesture.STEP
        return Meaning(gesture, role)
    # If the remote has a main key, its other keys, such as arrows, are left for other uses.
    has_main_key = not types.isdisjoint(("on", "toggle"))
    return None if has_main_key else Meaning(gesture)


def _interpret_command(event: str, types: set[str]) -> Meaning:
    gesture, role = _DIMMER_COMMANDS[event]
    # Some single buttons send the commands of a dimmer's upper key. They work in both directions.
    if "brightness_move_up" in types and "brightness_move_down" not in types:
        is_single_button = event != "off"
    else:
        is_single_button = event == "on" and "off" not in types
    if is_single_button:
        return Meaning(Gesture.PRESS if gesture is Gesture.SWITCH else gesture)
    if gesture is Gesture.HOLD and "brightness_stop" not in types:
        return Meaning(Gesture.STEP, role)
    return Meaning(gesture, role)


def _split_key(event: str) -> tuple[str, str]:
    """Split an event such as "left_hold" into its key and its name. The key may be empty."""
    for pattern in _KEY_PATTERNS:
        if (match := pattern.fullmatch(event)) and match["name"] in _KNOWN_NAMES:
            return match["key"], match["name"]
    return "", event


def _names_declared_for(key: str, types: set[str]) -> set[str]:
    """Return the event names that are declared for a key, or else those without any key."""
    names_by_key: dict[str, set[str]] = {}
    for declared_key, name in map(_split_key, types):
        names_by_key.setdefault(declared_key, set()).add(name)
    return names_by_key.get(key) or names_by_key.get("", set())


def _gesture_of(name: str, declared: set[str]) -> Gesture | None:
    """Return the gesture for an event name, given all the names that the button declares."""
    press_name = next((press for press in _PRESSES if press in declared), name)
    is_press = name == press_name
    reports_contact = bool(declared & _CONTACTS)
    reports_lift = bool(declared & _LIFTS)
    reports_hold = bool(declared & _HOLDS)
    reports_end_of_hold = reports_lift or bool(declared & _RELEASES)
    needs_timing = reports_contact and reports_lift and not reports_hold

    if name in _HOLDS:
        # Shelly BLU sends hold_press during a hold, if at all, and long_press at its end.
        is_after_hold = name == "long_press" and "hold_press" in declared
        return Gesture.HOLD if reports_end_of_hold and not is_after_hold else Gesture.STEP
    if name in _RELEASES:
        is_only_sign_of_hold = name == "long_press_end" and not reports_hold and not needs_timing
        return Gesture.STEP if is_only_sign_of_hold else Gesture.RELEASE
    if name in _CONTACTS and not is_press:
        return Gesture.UNTIMED_CONTACT if needs_timing else Gesture.CONTACT
    if name in _LIFTS:
        if needs_timing or (is_press and name == "press_end" and reports_contact):
            return Gesture.LIFT
        return Gesture.PRESS if is_press else Gesture.RELEASE
    return Gesture.PRESS if is_press and name in _PRESSES and not needs_timing else None
