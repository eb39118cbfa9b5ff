"""The commands that the integration sends to a light. apply.py carries them out.

Commands are plain data, so that they can also be sent to a node. Durations are in seconds.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from typing import TypedDict

from .gamuts import Color
from .palettes import Palette
from .state import EffectSettings, RowPosition


class Changes(TypedDict, total=False):
    """The parts of a light state that a command sets.

    These keys are sent and stored as they are, so they must never be renamed.
    """

    # Fields of `LightState`.
    on: bool
    brightness: int
    color: Color
    effect: str | None
    fill: float
    level: float  # sets `bar_level`
    # The fields of `EffectSettings`, whose names must equal these keys.
    speed: int
    reverse: bool
    palette: str | None
    colors: Palette
    origin: float


EFFECT_SETTING_KEYS = frozenset(EffectSettings.__match_args__)  # the names of its fields


@dataclass(frozen=True, slots=True)
class Flash:
    """The part of a `Change` that makes the light blink for some seconds."""

    seconds: float
    changes: Changes = field(default_factory=Changes)  # apply only to the flash


class ChangeMode(StrEnum):
    """How a `Change` treats a fade, a cascade or a hold that is under way.

    In a cascade, the lights of a row switch one after another. The values are sent and stored.
    """

    # Replaces the timing of a cascade. If it switches the light, it also ends a hold.
    NORMAL = "plain"
    # Like NORMAL, but the change is this light's turn in a cascade, which KEEP_TIMING respects.
    CASCADE = "cascade"
    # The light still comes on at its turn in a cascade, and a hold still ends on time.
    KEEP_TIMING = "retouch"
    # Like KEEP_TIMING, but the change is ignored if the light is off when it arrives.
    ONLY_IF_ON = "if_lit"
    # Like NORMAL, but the light keeps its intensity until the edge of the level bar reaches it.
    LEVEL_BAR = "bar"

    @property
    def keeps_timing(self) -> bool:
        return self in (ChangeMode.KEEP_TIMING, ChangeMode.ONLY_IF_ON)


@dataclass(frozen=True, slots=True)
class Change:
    """A command to fade to a new light state.

    What `changes` does not name stays as it is, or continues its fade. Without the key "on",
    the light is not switched.
    """

    changes: Changes = field(default_factory=Changes)
    transition: float = 0  # the duration of the fade
    flash: Flash | None = None
    delay: float = 0  # before the fade starts
    position: RowPosition | None = None  # set if the command comes through a row
    mode: ChangeMode = ChangeMode.NORMAL


@dataclass(frozen=True, slots=True)
class Dim:
    """A command to move towards the highest or the lowest brightness at a steady pace."""

    up: bool
    duration: float  # for the whole range of brightness
    position: RowPosition | None = None


@dataclass(frozen=True, slots=True)
class Stop:
    """A command to end all fades where they are."""


@dataclass(frozen=True, slots=True)
class Hold:
    """A command to turn a light on for some seconds, after which it goes back by itself."""

    change: Change
    # From the command until the row starts to go back. Negative if a missed command is replayed
    # after that moment.
    seconds: float
    return_delay: float = 0  # from that moment until this light starts to go back
    row_return_delay: float = 0  # from that moment until the row's last light does


@dataclass(frozen=True, slots=True)
class Alert:
    """A command to show something on top of a light. It replaces an alert with the same id."""

    id: str
    seconds: float
    changes: Changes = field(default_factory=Changes)
    priority: int = 0  # the alert with the highest priority is shown
    position: RowPosition | None = None
    keep_level: bool = False  # see `ActiveAlert`


@dataclass(frozen=True, slots=True)
class ClearAlert:
    """A command to end the alert with an id, or all alerts if no id is given."""

    id: str | None = None


type Command = Change | Dim | Stop | Hold | Alert | ClearAlert
