"""What users ask of a light."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from typing import TypedDict

from .curves import MAX_BRIGHTNESS
from .palettes import CUSTOM, PALETTES, Palette

# Kelvin, or 0-255 for each of a light's colours; None on a single-colour light.
type Color = int | tuple[int, ...] | None


@dataclass(frozen=True, slots=True)
class RowPosition:
    """Where a light stands in a row."""

    index: int  # from 0
    count: int
    row: str | None = None  # the row's key; releases up to 0.3.0 neither store nor send it

    def matches(self, other: RowPosition | None) -> bool:
        """Return whether both are the same place in the same row, as far as the rows are known."""
        if other is None or (self.index, self.count) != (other.index, other.count):
            return False
        return self.row is None or other.row is None or self.row == other.row

    @property
    def along(self) -> float:
        """Return how far along the row it is, from 0 to 1."""
        return self.index / max(1, self.count - 1)


SINGLE_LIGHT = RowPosition(0, 1)

NORMAL_SPEED = 100  # percent
MIN_SPEED, MAX_SPEED = 10, 1000


@dataclass(frozen=True, slots=True)
class EffectSettings:
    """How a light plays its effects, and which colours it takes by its place."""

    speed: int = NORMAL_SPEED
    reverse: bool = False
    palette: str | None = None
    colors: Palette = ()  # of the custom palette
    origin: float = 0  # the time from which a row's effects count, the same for all its lights

    @property
    def palette_colors(self) -> Palette:
        """Return the palette's colours, or none."""
        return self.colors if self.palette == CUSTOM else PALETTES.get(self.palette or "", ())


DEFAULT_EFFECT_SETTINGS = EffectSettings()


@dataclass(frozen=True, slots=True)
class LightState:
    """What a light was asked to show. All of it is kept while the light is off."""

    on: bool = False
    brightness: int = MAX_BRIGHTNESS
    color: Color = None
    effect: str | None = None
    fill: float = 1  # the share of its brightness that it shows, as the last LED of a bar
    position: RowPosition | None = None  # in the row whose effect, tuning or level it last took
    effect_settings: EffectSettings = DEFAULT_EFFECT_SETTINGS
    bar_level: float | None = None  # in percent, while it is part of a bar

    @property
    def shown_brightness(self) -> int:
        """Return the brightness at which the light rests while it is on."""
        return max(1, round(self.brightness * self.fill))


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
