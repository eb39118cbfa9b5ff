"""Commands."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from typing import TypedDict

from .gamuts import Color
from .palettes import Palette
from .state import EffectSettings, RowPosition


class Changes(TypedDict, total=False):
    """The parts of a look that a command names."""

    on: bool
    brightness: int
    color: Color
    effect: str | None
    fill: float
    level: float
    speed: int
    reverse: bool
    palette: str | None
    colors: Palette
    origin: float


EFFECT_SETTING_KEYS = frozenset(EffectSettings.__match_args__)


@dataclass(frozen=True, slots=True)
class Flash:
    """Blinking for a while, in a look that is not remembered."""

    seconds: float
    changes: Changes = field(default_factory=Changes)


class ChangeMode(StrEnum):
    """How a change meets what is under way."""

    NORMAL = "plain"
    CASCADE = "cascade"  # its delay and its fade are the light's turn
    KEEP_TIMING = "retouch"  # a turn or a hold keeps its time
    ONLY_IF_ON = "if_lit"  # the same, and it passes over a light that has gone out by then
    LEVEL_BAR = "bar"  # the light stands still until the bar's edge reaches it

    @property
    def keeps_timing(self) -> bool:
        """Return whether a turn or a hold keeps its time."""
        return self in (ChangeMode.KEEP_TIMING, ChangeMode.ONLY_IF_ON)


@dataclass(frozen=True, slots=True)
class Change:
    """Moves what it names, and the rest stays on its way. Without `on`, it switches nothing."""

    changes: Changes = field(default_factory=Changes)
    transition: float = 0  # seconds
    flash: Flash | None = None
    delay: float = 0  # seconds
    position: RowPosition | None = None  # set if it comes through a row
    mode: ChangeMode = ChangeMode.NORMAL


@dataclass(frozen=True, slots=True)
class Dim:
    """Moves towards the highest or the lowest brightness at a steady pace."""

    up: bool
    duration: float  # seconds for the whole range
    position: RowPosition | None = None


@dataclass(frozen=True, slots=True)
class Stop:
    """Ends all fades where they are."""


@dataclass(frozen=True, slots=True)
class Hold:
    """Turns a light on, and by itself back to its look. Times are seconds from the command."""

    change: Change
    seconds: float  # until the row starts to go back; below 0 for a light that catches up
    return_delay: float = 0  # from then until this light does
    row_return_delay: float = 0  # and until the row's last one does


@dataclass(frozen=True, slots=True)
class Alert:
    """Covers a light for a while, in place of any alert with the same id."""

    id: str
    seconds: float
    changes: Changes = field(default_factory=Changes)
    priority: int = 0
    position: RowPosition | None = None


@dataclass(frozen=True, slots=True)
class ClearAlert:
    """Ends one alert, or all."""

    id: str | None = None


type Command = Change | Dim | Stop | Hold | Alert | ClearAlert
