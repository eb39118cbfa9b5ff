"""What the makers of buttons call a press, a hold and a release."""

from collections.abc import Iterable
from enum import Enum, StrEnum, auto
import re
from typing import NamedTuple


class Role(StrEnum):
    """What a button is for."""

    TOGGLE = "toggle"
    UP = "up"
    DOWN = "down"


class Gesture(Enum):
    """What an event means, given all that its button can report."""

    CONTACT = auto()  # the button went down, and will say what comes of it
    UNTIMED_CONTACT = auto()  # it went down, and only time tells a press from a hold
    LIFT = auto()  # it came up, which is a press unless it was held
    PRESS = auto()
    HOLD = auto()
    RELEASE = auto()
    STEP = auto()  # a hold whose end will not be reported, or that is only reported at its end
    SWITCH = auto()  # a press of a key that is labelled on or off


class Reading(NamedTuple):
    """An event's meaning, and the role that a remote's own labels give it."""

    gesture: Gesture
    role: Role | None = None


# Where a button reports one press several times, the first of these that it declares counts.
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
_NAMES = {*_PRESSES, *_HOLDS, *_RELEASES}

# Zigbee2MQTT has one entity for a whole remote, and puts the key before or after the name.
_KEY_ROLES = {
    **dict.fromkeys(("on", "up", "brightness_up"), Role.UP),
    **dict.fromkeys(("off", "down", "brightness_down"), Role.DOWN),
}
_KEY = "|".join((*_KEY_ROLES, r"(?:button_|dots_|arrow_)?(?:\d+|left|right|center|top|bottom)"))
_KEYED = (
    re.compile(rf"(?P<key>{_KEY})_(?P<name>.+)"),
    re.compile(rf"(?P<name>.+)_(?P<key>{_KEY})"),
)
# Other remotes send it a dimmer's commands.
_COMMANDS = {
    "on": Reading(Gesture.SWITCH, Role.UP),
    "off": Reading(Gesture.SWITCH, Role.DOWN),
    "brightness_move_up": Reading(Gesture.HOLD, Role.UP),
    "brightness_move_down": Reading(Gesture.HOLD, Role.DOWN),
    "brightness_step_up": Reading(Gesture.STEP, Role.UP),
    "brightness_step_down": Reading(Gesture.STEP, Role.DOWN),
    "brightness_stop": Reading(Gesture.RELEASE),
}


def read_state(state: str) -> Reading:
    """Return what the new state means of an entity that is on while its button is pressed."""
    gestures = {"on": Gesture.UNTIMED_CONTACT, "off": Gesture.LIFT}
    return Reading(gestures.get(state, Gesture.RELEASE))


def read_event(event: str, event_types: Iterable[str], only_key: str) -> Reading | None:
    """Return what an event means, or None if it is another key's or another gesture."""
    types = set(event_types)
    if event in _COMMANDS:
        return None if only_key else _read_command(event, types)
    key, name = _split(event)
    declared = [_split(each) for each in types]
    names = {its_name for its_key, its_name in declared if its_key == key}
    gesture = _gesture(name, names or {its_name for its_key, its_name in declared if not its_key})
    if gesture is None or (only_key and only_key not in (key, key.rpartition("_")[2])):
        return None
    if only_key or not key:
        return Reading(gesture)
    if role := _KEY_ROLES.get(key):
        if gesture is Gesture.PRESS:
            gesture = Gesture.SWITCH if key in ("on", "off") else Gesture.STEP
        return Reading(gesture, role)
    has_main_key = not types.isdisjoint(("on", "toggle"))
    return None if has_main_key else Reading(gesture)


def _read_command(event: str, types: set[str]) -> Reading:
    gesture, role = _COMMANDS[event]
    lone = "off" not in types and event == "on"
    if "brightness_move_up" in types and "brightness_move_down" not in types:
        lone = event != "off"
    if lone:  # a single button that poses as a dimmer's upper half
        return Reading(Gesture.PRESS if gesture is Gesture.SWITCH else gesture)
    if gesture is Gesture.HOLD and "brightness_stop" not in types:
        return Reading(Gesture.STEP, role)
    return Reading(gesture, role)


def _split(event: str) -> tuple[str, str]:
    """Return the key, if there is one, and the name."""
    for pattern in _KEYED:
        if (found := pattern.fullmatch(event)) and found["name"] in _NAMES:
            return found["key"], found["name"]
    return "", event


def _gesture(name: str, declared: set[str]) -> Gesture | None:
    press = next((each for each in _PRESSES if each in declared), name)
    holds, lifts = declared & _HOLDS, declared & _LIFTS
    ends = declared & _RELEASES or lifts
    has_contact = bool(declared & _CONTACTS)
    untimed = bool(has_contact and lifts and not holds)
    if name in _HOLDS:
        # Shelly BLU sends hold_press during a hold, if at all, and long_press at its end.
        after_the_hold = name == "long_press" and "hold_press" in declared
        return Gesture.HOLD if ends and not after_the_hold else Gesture.STEP
    if name in _RELEASES:
        only_report = name == "long_press_end" and not holds and not untimed
        return Gesture.STEP if only_report else Gesture.RELEASE
    if name in _CONTACTS and name != press:
        return Gesture.UNTIMED_CONTACT if untimed else Gesture.CONTACT
    if name in _LIFTS:
        if untimed or (name == press == "press_end" and has_contact):
            return Gesture.LIFT
        return Gesture.PRESS if name == press else Gesture.RELEASE
    return Gesture.PRESS if name == press and name in _PRESSES and not untimed else None
