"""Translates the events of many makes of button into a few gestures, for buttons.py.

event_names.py lists the names that makers use. One name can mean different things: `press` is a
whole press on one button, and only the start of one on another. So an event is interpreted
together with all event types that its entity declares.
"""

from collections import defaultdict
from collections.abc import Iterable
from enum import Enum, StrEnum, auto
import re
from typing import NamedTuple

from .event_names import (
    COMMANDS,
    CONTACTS,
    DOUBLE_PRESSES,
    HOLDS,
    LIFTS,
    MULTI_PRESS,
    PRESSES,
    RELEASES,
    SCENES,
    STOP_COMMANDS,
    short_key,
    split_key,
)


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
    DOUBLE_PRESS = auto()
    HOLD = auto()
    RELEASE = auto()  # the end of a hold
    STEP = auto()  # a hold whose end will not be reported, or that is only reported at its end
    SWITCH = auto()  # a press of a key that is labelled on or off
    TURN = auto()  # a dial was turned


class Meaning(NamedTuple):
    """The gesture of an event. It has a role if the key is labelled, such as "on" or "down"."""

    gesture: Gesture
    role: Role | None = None
    amount: float = 0  # how far a dial was turned, as a share of the whole range of brightness


class NamedEvents(NamedTuple):
    """The events that the user has named, for a button that we do not know. Any may be empty."""

    press: str = ""
    hold: str = ""
    release: str = ""


_PRESS_GESTURES = {Gesture.PRESS, Gesture.LIFT, Gesture.SWITCH}
_KEY_ROLES = {
    **dict.fromkeys(("on", "up", "brightness_up", "high"), Role.UP),
    **dict.fromkeys(("off", "down", "brightness_down", "low"), Role.DOWN),
}
# Zigbee2MQTT declares these names without their key, which it reports in an attribute.
_DECLARED_WITHOUT_KEY = {"press", "press_release", "hold", "hold_release", "single", "double"}

_DIAL = re.compile(r"rotat|clock_?wise")
_DIAL_DOWN = re.compile(r"left|counter|anti")
_DIAL_UP = re.compile(r"right|clock_?wise")
_NOTCH = 0.05  # the share of the whole range for one click of a dial
_HUE_DIAL_STEP = 0.001  # Hue counts 1000 steps in a full turn
_NOTCHES_BY_SPEED = {"slow": 2, "fast": 4}  # Zigbee2MQTT reports a speed instead of steps


def interpret_state(state: str) -> Meaning:
    """Interpret the new state of an entity that is on while its button is pressed."""
    gestures = {"on": Gesture.UNTIMED_CONTACT, "off": Gesture.LIFT}
    return Meaning(gestures.get(state, Gesture.RELEASE))


class EventInterpreter:
    """Interprets the events of one event entity."""

    def __init__(self, event_types: Iterable[str], only_key: str, named: NamedEvents) -> None:
        """Initialize the interpreter. `only_key` is the key that the user chose, or empty."""
        self._types = set(event_types)
        self._only_key = only_key
        self._named = named
        self._names_by_key: dict[str, set[str]] = defaultdict(set)
        for key, name in map(split_key, self._types):
            self._names_by_key[key].add(name)
        self._keyless = self._names_by_key[""]
        self._all_names = set[str]().union(*self._names_by_key.values())

    @property
    def is_usable(self) -> bool:
        """Return whether the entity has a press that we know or the user has named, or a dial."""
        if self._named.press:
            return bool(self._declared_type(self._named.press))
        any_key = EventInterpreter(self._types, "", NamedEvents())
        meanings = filter(None, map(any_key.interpret, self._types))
        return "dial_rotate" in self._types or any(
            meaning.gesture in (*_PRESS_GESTURES, Gesture.TURN) for meaning in meanings
        )

    def interpret(self, event: str, count: int = 0) -> Meaning | None:
        """Return what an event means, or None if it is to be ignored.

        `count` is the number of steps or presses that came with the event, or 0.
        """
        if gesture := self._named_gesture(event):
            return Meaning(gesture)
        meaning = self._interpret_known(event, count)
        if meaning is None:
            return None
        # An event that the user has named replaces the events that we would use for that purpose.
        if self._named.press and meaning.gesture in (*_PRESS_GESTURES, Gesture.UNTIMED_CONTACT):
            return None
        if self._named.hold and meaning.gesture in (Gesture.HOLD, Gesture.STEP):
            return None
        if self._named.release and meaning.gesture is Gesture.STEP and split_key(event)[1] in HOLDS:
            return meaning._replace(gesture=Gesture.HOLD)
        return meaning

    def _declared_type(self, event: str) -> str:
        """Return the declared type of an event, to which a key or a direction may be attached."""
        contained = (name for name in self._types if f"_{name}_" in f"_{event}_")
        return max(contained, key=len, default="")

    def _named_gesture(self, event: str) -> Gesture | None:
        if self._only_key and f"_{self._only_key}_" not in f"_{event}_":
            return None
        spellings = {event, self._declared_type(event)} - {""}
        press, hold, release = self._named
        needs_timing = press and release and not hold and self._all_names.isdisjoint(HOLDS)
        if press in spellings:
            return Gesture.UNTIMED_CONTACT if needs_timing else Gesture.PRESS
        if hold in spellings:
            reports_end = release or self._all_names & (RELEASES | STOP_COMMANDS)
            return Gesture.HOLD if reports_end else Gesture.STEP
        if release in spellings:
            return Gesture.LIFT if needs_timing else Gesture.RELEASE
        return None

    def _interpret_known(self, event: str, count: int) -> Meaning | None:
        if _DIAL.search(event):
            return _interpret_turn(event, count) if self._only_key in ("", "dial") else None
        key, name = split_key(event)
        if name in COMMANDS:
            meaning = self._interpret_command(name, self._names_by_key[key])
        elif name in SCENES:
            has_other_press = not self._all_names.isdisjoint((*PRESSES, "on", "toggle"))
            if self._only_key == event or not (self._only_key or has_other_press):
                return Meaning(Gesture.PRESS)
            meaning = Meaning(Gesture.PRESS) if self._only_key else None
        elif name in DOUBLE_PRESSES or (name == MULTI_PRESS and count == 2):
            return self._for_labelled_key(key, name, Gesture.DOUBLE_PRESS)
        elif gesture := _gesture_of(name, self._names_of(key) | {name}, self._keyless):
            return self._for_labelled_key(key, name, gesture)
        else:
            # An entity with a single event type, such as a doorbell, can only mean a press.
            meaning = Meaning(Gesture.PRESS) if self._types == {event} else None
        return meaning if meaning and self._follows(key, meaning.gesture) else None

    def _names_of(self, key: str) -> set[str]:
        """Return the names that are declared for a key."""
        if not key:
            return self._keyless
        if names := self._names_by_key[key]:
            return names | (self._keyless & _DECLARED_WITHOUT_KEY)
        return self._keyless - COMMANDS

    def _follows(self, key: str, gesture: Gesture) -> bool:
        """Return whether a gesture of a key is meant for the light."""
        if not key:  # some remotes have one release for all of their keys
            return not self._only_key or gesture is Gesture.RELEASE
        if self._only_key:
            return self._only_key in (key, short_key(key))
        # If the remote has a main key, its other keys, such as arrows, are left for other uses.
        return self._keyless.isdisjoint(("on", "toggle"))

    def _for_labelled_key(self, key: str, name: str, gesture: Gesture) -> Meaning | None:
        """Return the meaning of a gesture of a key, which may have a label such as "up"."""
        # A remote with several rockers numbers them, as in "button_1_up".
        words = short_key(key).split("_")
        label = "_".join(word for word in words if not word.isdigit())
        rocker = "_".join(word for word in words if word.isdigit())
        if label not in _KEY_ROLES or self._only_key not in ("", rocker):
            return Meaning(gesture) if self._follows(key, gesture) else None
        if gesture is Gesture.PRESS:
            switches = label in ("on", "off") or rocker or self._is_rocker(key, name)
            gesture = Gesture.SWITCH if switches else Gesture.STEP
        return Meaning(gesture, _KEY_ROLES[label])

    def _is_rocker(self, key: str, name: str) -> bool:
        """Return whether up and down must switch the light, because no other key can."""
        if name == "press_end":  # the standard, with the direction of a paddle
            return True
        switch_words = {"on", "toggle"}
        has_switch = any(switch_words & set(event.split("_")) for event in self._types)
        # If a key is not declared, the remote may also have an on key that is not declared.
        return name in self._names_by_key[key] and not has_switch

    def _interpret_command(self, name: str, declared: set[str]) -> Meaning | None:
        """Interpret a dimmer command, given all the names that are declared for its key."""
        if name in STOP_COMMANDS:
            return Meaning(Gesture.RELEASE)
        if name == "toggle":
            return Meaning(Gesture.PRESS)
        role = Role.UP if name.endswith(("on", "up")) else Role.DOWN
        # Some single buttons send the commands of a dimmer's upper key. They work both ways.
        only_moves_up = "brightness_move_up" in declared and "brightness_move_down" not in declared

        if name in ("on", "off"):
            if _repeats_presses_as_commands(declared):
                return None
            is_single_button = name == "on" and (only_moves_up or "off" not in declared)
            return Meaning(Gesture.PRESS) if is_single_button else Meaning(Gesture.SWITCH, role)
        if name.startswith("brightness_move"):
            gesture = Gesture.STEP if self._all_names.isdisjoint(STOP_COMMANDS) else Gesture.HOLD
            return Meaning(gesture, None if only_moves_up else role)
        if "dial_rotate" in declared:  # a Hue dial reports every turn as a step too
            return None
        if "rotate_left" in declared:  # a knob that can be set to report its turns as steps
            return Meaning(Gesture.TURN, role, _NOTCH)
        return Meaning(Gesture.STEP, None if only_moves_up else role)


def _interpret_turn(event: str, steps: int) -> Meaning | None:
    """Interpret an event of a dial. Clockwise is brighter."""
    if event.startswith("stop") or not (_DIAL_DOWN.search(event) or _DIAL_UP.search(event)):
        return None
    role = Role.DOWN if _DIAL_DOWN.search(event) else Role.UP
    if steps and event.endswith("clock_wise"):
        return Meaning(Gesture.TURN, role, steps * _HUE_DIAL_STEP)
    notches = steps or _NOTCHES_BY_SPEED.get(event.rpartition("_")[2], 1)
    return Meaning(Gesture.TURN, role, notches * _NOTCH)


def _repeats_presses_as_commands(declared: set[str]) -> bool:
    """Return whether a button sends `press`, `release`, and then `on` or `off` for one press."""
    return declared >= {"press", "release", "on", "off"}


def _gesture_of(name: str, declared: set[str], keyless: set[str]) -> Gesture | None:
    """Return the gesture for a name, given the names that are declared for its key and for none."""
    is_press = name == next((press for press in PRESSES if press in declared), None)
    reports_contact = bool(declared & CONTACTS)
    reports_lift = bool(declared & LIFTS)
    reports_hold = bool(declared & HOLDS)
    reports_end_of_hold = reports_lift or bool((declared | keyless) & RELEASES)
    needs_timing = reports_contact and reports_lift and not reports_hold

    # On some buttons, `press` and `release` only say that the button went down and came up.
    has_only_edges = declared & {*PRESSES, *HOLDS, *RELEASES} == {"press", "release"}
    if has_only_edges or _repeats_presses_as_commands(declared):
        if name == "press":
            return Gesture.CONTACT if reports_hold else Gesture.UNTIMED_CONTACT
        if name == "release":
            return Gesture.LIFT
    if name == "press" and "click" in declared and not reports_end_of_hold:
        return Gesture.STEP  # this is Tuya's name for a long press

    if name in HOLDS:
        # Shelly BLU sends hold_press during a hold, if at all, and long_press at its end.
        is_after_hold = name == "long_press" and "hold_press" in declared
        return Gesture.HOLD if reports_end_of_hold and not is_after_hold else Gesture.STEP
    if name in RELEASES:
        is_only_sign_of_hold = name == "long_press_end" and not reports_hold and not needs_timing
        return Gesture.STEP if is_only_sign_of_hold else Gesture.RELEASE
    if name in CONTACTS and not is_press:
        return Gesture.UNTIMED_CONTACT if needs_timing else Gesture.CONTACT
    if name in LIFTS:
        if needs_timing or (is_press and name == "press_end" and reports_contact):
            return Gesture.LIFT
        return Gesture.PRESS if is_press else Gesture.RELEASE
    return Gesture.PRESS if is_press and not needs_timing else None
