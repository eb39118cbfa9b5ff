"""What users ask of a light."""

from dataclasses import dataclass, field
from typing import TypedDict

from .curves import MAX_BRIGHTNESS

# Kelvin, or 0-255 for each of a light's colours; None on a single-colour light.
type Color = int | tuple[int, ...] | None


@dataclass(frozen=True, slots=True)
class Place:
    """Where a light stands in a row."""

    index: int  # from 0
    count: int


@dataclass(frozen=True, slots=True)
class Look:
    """What a light was asked to show. All of it is kept while the light is off."""

    on: bool = False
    brightness: int = MAX_BRIGHTNESS
    color: Color = None
    effect: str | None = None
    fill: float = 1  # the share of its brightness that it shows, as the last LED of a bar
    place: Place | None = None  # in the row whose effect it last played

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


@dataclass(frozen=True, slots=True)
class Flash:
    """Blinking for a while, in a look that is not remembered."""

    seconds: float
    changes: Changes = field(default_factory=Changes)


@dataclass(frozen=True, slots=True)
class Change:
    """Moves what it names. What it does not name stays on its way."""

    changes: Changes = field(default_factory=Changes)
    transition: float = 0  # seconds
    flash: Flash | None = None
    delay: float = 0  # seconds
    place: Place | None = None  # set if it comes through a row


@dataclass(frozen=True, slots=True)
class Dim:
    """Moves towards the highest or the lowest brightness at a steady pace."""

    up: bool
    duration: float  # seconds for the whole range
    place: Place | None = None


@dataclass(frozen=True, slots=True)
class Stop:
    """Ends all fades where they are."""


type Command = Change | Dim | Stop
