"""What users ask of a light."""

from dataclasses import dataclass
from typing import Self, TypedDict

from .curves import MAX_BRIGHTNESS

# Kelvin, or 0-255 for each of a light's colours; None on a single-colour light.
type Color = int | tuple[int, ...] | None


@dataclass(frozen=True, slots=True)
class Look:
    """What a light was asked to show. All of it is kept while the light is off."""

    on: bool = False
    brightness: int = MAX_BRIGHTNESS
    color: Color = None
    effect: str | None = None


class Changes(TypedDict, total=False):
    """The parts of a look that a command sets."""

    on: bool
    brightness: int
    color: Color
    effect: str | None


@dataclass(frozen=True, slots=True)
class Flash:
    """Blinking for a while, in a look that is not remembered."""

    seconds: float
    changes: Changes


@dataclass(frozen=True, slots=True)
class Command:
    """One request to one light."""

    changes: Changes
    transition: float = 0  # seconds
    flash: Flash | None = None

    def then(self, newer: Self) -> Command:
        """Return one command that ends as this and a newer one would."""
        return Command(
            self.changes | newer.changes,
            newer.transition if newer.changes else self.transition,
            newer.flash,
        )
