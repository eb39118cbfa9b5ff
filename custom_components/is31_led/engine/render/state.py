"""What users ask of a light."""

from __future__ import annotations

from dataclasses import dataclass

from .gamma import MAX_BRIGHTNESS
from .gamuts import Color
from .palettes import CUSTOM, PALETTES, Palette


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
