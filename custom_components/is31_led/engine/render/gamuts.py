"""Gamuts: the colours that each kind of light can show, and how it mixes them from its LEDs.

A `Color` is what the user asks for. A gamut turns it into a `ColorMix`, which says how strongly
each LED of the light is driven. Every fixture has a gamut, and kinds.py says which one.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil, log
from typing import ClassVar, override

from .gamma import GammaCurve

# A colour temperature in kelvin, or a value from 0 to 255 for each LED colour of the light.
# None on a single-colour light.
type Color = int | tuple[int, ...] | None

# A palette's colour at full brightness: red, green and blue from 0 to 1, with the strongest at 1.
type Tint = tuple[float, float, float]

# For each LED colour of a light, its share of the light's duty, from 0 to 1.
type ColorMix = tuple[float, ...]

_NEUTRAL_KELVIN = 4000  # for a light that has not been given a colour temperature


def lerp(first: ColorMix, last: ColorMix, progress: float) -> ColorMix:
    """Return the mix that lies `progress`, from 0 to 1, of the way from `first` to `last`."""
    return tuple([old + (new - old) * progress for old, new in zip(first, last, strict=True)])


def _black_body(kelvin: float) -> Iterable[float]:
    """Return red, green and blue, from 0 to 255, for a colour temperature.

    This is the approximation that Home Assistant uses too.
    """
    hundreds = kelvin / 100
    blue: float
    if hundreds > 66:
        red = 329.698727446 * (hundreds - 60) ** -0.1332047592
        green = 288.1221695283 * (hundreds - 60) ** -0.0755148492
        blue = 255
    else:
        red = 255
        green = 99.4708025861 * log(hundreds) - 161.1195681661
        blue = 138.5177312231 * log(hundreds - 10) - 305.0447927307 if hundreds > 19 else 0
    return [min(max(value, 0), 255) for value in (red, green, blue)]


class Gamut:
    """The colours that a light can show. This base class serves single-colour lights."""

    def fit(self, color: Color) -> Color:
        """Return the nearest colour that the light can show."""
        return None

    def mix(self, color: Color) -> ColorMix:
        """Return the mix for a colour that `fit` has returned."""
        return (1,)

    def mixes_between(
        self, first: Color, last: Color, progresses: Iterable[float]
    ) -> list[ColorMix]:
        """Return the mixes at several points, each from 0 to 1, of a fade between two colours."""
        first_mix = self.mix(first)
        last_mix = self.mix(last)
        return [lerp(first_mix, last_mix, progress) for progress in progresses]

    def color_between(self, first: Color, last: Color, progress: float) -> Color:
        """Return the colour at one point, from 0 to 1, of a fade between two colours."""
        return None

    def color_of(self, mix: ColorMix) -> Color:
        """Return the colour that gives a mix, or None if the light has no red, green and blue."""
        return None

    def mix_for_tint(self, tint: Tint) -> ColorMix:
        """Return the mix that is most like a palette's tint."""
        return (1,)


def _kelvin_between(first: int, last: int, progress: float) -> float:
    """Interpolate between two colour temperatures in mireds, which looks even to the eye."""
    return 1 / ((1 - progress) / first + progress / last)


@dataclass(frozen=True)
class ColorTempGamut(Gamut, ABC):
    """A gamut with a range of colour temperatures, in kelvin."""

    warmest: int
    coldest: int

    @override
    def fit(self, color: Color) -> Color:
        kelvin = color if isinstance(color, int) else _NEUTRAL_KELVIN
        return min(max(kelvin, self.warmest), self.coldest)

    @override
    def mix(self, color: Color) -> ColorMix:
        assert isinstance(color, int)
        return self._white_mix(color)

    @override
    def mixes_between(
        self, first: Color, last: Color, progresses: Iterable[float]
    ) -> list[ColorMix]:
        if isinstance(first, int) and isinstance(last, int):
            return [
                self._white_mix(_kelvin_between(first, last, progress)) for progress in progresses
            ]
        return super().mixes_between(first, last, progresses)

    @override
    def color_between(self, first: Color, last: Color, progress: float) -> Color:
        assert isinstance(first, int)
        assert isinstance(last, int)
        return round(_kelvin_between(first, last, progress))

    @abstractmethod
    def _white_mix(self, kelvin: float) -> ColorMix:
        """Return the mix for a colour temperature."""

    def _cold_and_warm(self, kelvin: float) -> ColorMix:
        """Return the shares of a cold and a warm white LED, which blend evenly in mireds."""
        warm = (1 / kelvin - 1 / self.coldest) / (1 / self.warmest - 1 / self.coldest)
        return 1 - warm, warm


@dataclass(frozen=True)
class TunableWhite(ColorTempGamut):
    """The gamut of a cold and a warm white LED."""

    @override
    def mix_for_tint(self, tint: Tint) -> ColorMix:
        """Show reddish tints as warm white, and bluish tints as cold white."""
        red, _, blue = tint
        warm = (1 + red - blue) / 2
        return 1 - warm, warm

    @override
    def _white_mix(self, kelvin: float) -> ColorMix:
        return self._cold_and_warm(kelvin)


@dataclass(frozen=True)
class Rgb(ColorTempGamut):
    """The gamut of a red, a green and a blue LED.

    Colour values describe perceived brightness, so each one goes through the gamma curve.
    """

    curve: GammaCurve
    # Replaces black or a missing colour. None stands for the neutral colour temperature.
    default_color: ClassVar[Color] = (255, 255, 255)
    color_count: ClassVar[int] = 3

    @override
    def fit(self, color: Color) -> Color:
        if isinstance(color, int):
            return super().fit(color)
        padded = (*(color or ()), *[0] * self.color_count)
        fitted = padded[: self.color_count]
        if any(fitted):
            return fitted
        return self.default_color or super().fit(None)

    @override
    def mix(self, color: Color) -> ColorMix:
        return self._duties(color) if isinstance(color, tuple) else super().mix(color)

    @override
    def color_between(self, first: Color, last: Color, progress: float) -> Color:
        if isinstance(first, int) and isinstance(last, int):
            return super().color_between(first, last, progress)
        return self.color_of(lerp(self.mix(first), self.mix(last), progress))

    @override
    def color_of(self, mix: ColorMix) -> Color:
        # Rounded up, so that a colour in the middle of a fade is never black.
        return tuple(ceil(255 * self.curve.intensity_of(share) - 1e-6) for share in mix)

    @override
    def mix_for_tint(self, tint: Tint) -> ColorMix:
        dark_whites = [0.0] * (self.color_count - len(tint))
        return (*map(self.curve.duty, tint), *dark_whites)

    @override
    def _white_mix(self, kelvin: float) -> ColorMix:
        return self._duties(_black_body(kelvin))

    def _duties(self, values: Iterable[float]) -> ColorMix:
        return tuple(self.curve.duty(value / 255) for value in values)


@dataclass(frozen=True)
class Rgbw(Rgb):
    """The gamut of red, green, blue and one white LED."""

    white_kelvin: int
    default_color = (0, 0, 0, 255)
    color_count = 4

    @override
    def _white_mix(self, kelvin: float) -> ColorMix:
        """Use the white LED as far as possible, and add what is missing with the other three."""
        wanted_rgb = super()._white_mix(kelvin)
        white_led_rgb = super()._white_mix(self.white_kelvin)
        pairs = list(zip(wanted_rgb, white_led_rgb, strict=True))
        white = min(wanted / given for wanted, given in pairs if given)
        mix = (*(max(0, wanted - white * given) for wanted, given in pairs), white)
        return tuple(share / max(mix) for share in mix)


@dataclass(frozen=True)
class Rgbww(Rgb):
    """The gamut of RGB and two white LEDs. Colour temperatures use only the white LEDs."""

    default_color = None
    color_count = 5

    @override
    def _white_mix(self, kelvin: float) -> ColorMix:
        return 0, 0, 0, *self._cold_and_warm(kelvin)
