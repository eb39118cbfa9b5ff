"""The light state: what a light was asked to show. Commands change it, and entities report it."""

from __future__ import annotations

from dataclasses import dataclass

from .gamma import MAX_BRIGHTNESS
from .gamuts import Color
from .palettes import CUSTOM, PALETTES, Palette


@dataclass(frozen=True, slots=True)
class RowPosition:
    """Where a light is in a row."""

    index: int  # from 0
    count: int  # the number of lights in the row
    row: str | None = None  # the row's key; releases up to 0.3.0 neither store nor send it
    ring: bool = False  # the row's last light is next to its first

    def matches(self, other: RowPosition | None) -> bool:
        """Return whether both are the same position in the same row. An unknown row matches any."""
        if other is None or (self.index, self.count) != (other.index, other.count):
            return False
        return self.row is None or other.row is None or self.row == other.row

    @property
    def along(self) -> float:
        """Return how far along the row the light is, from 0 for the first to 1 for the last."""
        return self.index / max(1, self.count - 1)


SINGLE_LIGHT = RowPosition(0, 1)

# The speed of an effect, in percent.
NORMAL_SPEED = 100
MIN_SPEED = 10
MAX_SPEED = 1000


@dataclass(frozen=True, slots=True)
class EffectSettings:
    """The speed and the direction of a light's effects, and its palette.

    Do not rename these fields. Their names are also keys of `Changes`, which is sent and stored.
    """

    speed: int = NORMAL_SPEED
    reverse: bool = False
    palette: str | None = None  # a key of `PALETTES`, or `CUSTOM`
    colors: Palette = ()  # of the custom palette
    origin: float = 0  # the time from which row effects count; the same for all lights of a row

    @property
    def palette_colors(self) -> Palette:
        """Return the colours of the chosen palette, or an empty tuple without a palette."""
        return self.colors if self.palette == CUSTOM else PALETTES.get(self.palette or "", ())


DEFAULT_EFFECT_SETTINGS = EffectSettings()


@dataclass(frozen=True, slots=True)
class LightState:
    """What a light was asked to show. A light that is off remembers the other fields."""

    on: bool = False
    brightness: int = MAX_BRIGHTNESS
    color: Color = None
    effect: str | None = None
    fill: float = 1  # the share of the brightness that is shown; below 1 at the end of a level bar
    # In the row that last gave the light a row effect, effect settings or a bar level.
    position: RowPosition | None = None
    effect_settings: EffectSettings = DEFAULT_EFFECT_SETTINGS
    bar_level: float | None = None  # in percent, while the light is part of a level bar

    @property
    def shown_brightness(self) -> int:
        """Return the brightness that the light shows while it is on, with `fill` applied."""
        return max(1, round(self.brightness * self.fill))
