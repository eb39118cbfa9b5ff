"""The colours that each kind of light can show, and how it mixes them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil, log
from typing import ClassVar, override

from .gamma import GammaCurve

# Kelvin, or 0-255 for each of a light's colours; None on a single-colour light.
type Color = int | tuple[int, ...] | None

type Tint = tuple[float, float, float]  # the same from 0 to 1, with the strongest at 1

# Each colour's share of the light's duty, from 0 to 1.
type ColorMix = tuple[float, ...]

_NEUTRAL_KELVIN = 4000


def lerp(first: ColorMix, last: ColorMix, progress: float) -> ColorMix:
    """Return the mix some way from one to another."""
    return tuple([old + (new - old) * progress for old, new in zip(first, last, strict=True)])


def _black_body(kelvin: float) -> Iterable[float]:
    """Return red, green and blue from 0 to 255, by the fit that Home Assistant uses too."""
    hundreds = kelvin / 100
    values: tuple[float, ...]
    if hundreds > 66:
        above = hundreds - 60
        values = 329.698727446 * above**-0.1332047592, 288.1221695283 * above**-0.0755148492, 255
    else:
        blue = 138.5177312231 * log(hundreds - 10) - 305.0447927307 if hundreds > 19 else 0
        values = 255, 99.4708025861 * log(hundreds) - 161.1195681661, blue
    return [min(max(value, 0), 255) for value in values]


class Gamut:
    """The colours of a light. This one has LEDs that are all alike."""

    def fit(self, color: Color) -> Color:
        """Return the nearest colour that the light has."""
        return None

    def mix(self, color: Color) -> ColorMix:
        """Return the mix for a colour that fits."""
        return (1,)

    def mixes_between(self, first: Color, last: Color, progress: Iterable[float]) -> list[ColorMix]:
        """Return the mixes at points on the way from one colour to another."""
        origin, target = self.mix(first), self.mix(last)
        return [lerp(origin, target, each) for each in progress]

    def color_between(self, first: Color, last: Color, progress: float) -> Color:
        """Return the colour at a point on that way."""
        return None

    def color_of(self, mix: ColorMix) -> Color:
        """Return the colour that gives a mix, if the light can mix freely."""
        return None

    def nearest(self, tint: Tint) -> ColorMix:
        """Return the mix that is most like a palette's tint."""
        return (1,)


def _kelvin_between(first: int, last: int, progress: float) -> float:
    """Move evenly in reciprocal kelvin, which is how the eye sees it."""
    return 1 / ((1 - progress) / first + progress / last)


@dataclass(frozen=True)
class Whites(Gamut, ABC):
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
        return self._white(color)

    @override
    def mixes_between(self, first: Color, last: Color, progress: Iterable[float]) -> list[ColorMix]:
        if isinstance(first, int) and isinstance(last, int):
            return [self._white(_kelvin_between(first, last, each)) for each in progress]
        return super().mixes_between(first, last, progress)

    @override
    def color_between(self, first: Color, last: Color, progress: float) -> Color:
        assert isinstance(first, int)
        assert isinstance(last, int)
        return round(_kelvin_between(first, last, progress))

    @abstractmethod
    def _white(self, kelvin: float) -> ColorMix:
        """Return the mix for a colour temperature."""

    def _cold_and_warm(self, kelvin: float) -> ColorMix:
        """Share the duty between two whites, which blend evenly in reciprocal kelvin."""
        warm = (1 / kelvin - 1 / self.coldest) / (1 / self.warmest - 1 / self.coldest)
        return 1 - warm, warm


@dataclass(frozen=True)
class TunableWhite(Whites):
    """A cold and a warm white."""

    @override
    def nearest(self, tint: Tint) -> ColorMix:
        red, _, blue = tint
        warm = (1 + red - blue) / 2
        return 1 - warm, warm

    @override
    def _white(self, kelvin: float) -> ColorMix:
        return self._cold_and_warm(kelvin)


@dataclass(frozen=True)
class Rgb(Whites):
    """Red, green and blue. Colour values are perceptual, so they go through the curve."""

    curve: GammaCurve
    plain_white: ClassVar[Color] = (255, 255, 255)
    channels: ClassVar[int] = 3

    @override
    def fit(self, color: Color) -> Color:
        if isinstance(color, int):
            return super().fit(color)
        fitted = (*(color or ()), *[0] * self.channels)[: self.channels]
        return fitted if any(fitted) else self.plain_white or super().fit(None)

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
        # Rounded up, so that a colour on the way is never black.
        return tuple(ceil(255 * self.curve.intensity_of(share) - 1e-6) for share in mix)

    @override
    def nearest(self, tint: Tint) -> ColorMix:
        return (*map(self.curve.duty, tint), *[0.0] * (self.channels - len(tint)))

    @override
    def _white(self, kelvin: float) -> ColorMix:
        return self._duties(_black_body(kelvin))

    def _duties(self, values: Iterable[float]) -> ColorMix:
        return tuple(self.curve.duty(value / 255) for value in values)


@dataclass(frozen=True)
class Rgbw(Rgb):
    """A white LED gives as much of a white as it can, and the colours make up the rest."""

    white_kelvin: int
    plain_white = (0, 0, 0, 255)
    channels = 4

    @override
    def _white(self, kelvin: float) -> ColorMix:
        pairs = list(zip(super()._white(kelvin), super()._white(self.white_kelvin), strict=True))
        white = min(wanted / given for wanted, given in pairs if given)
        mix = (*(max(0, wanted - white * given) for wanted, given in pairs), white)
        return tuple(share / max(mix) for share in mix)


@dataclass(frozen=True)
class Rgbww(Rgb):
    """Colour temperatures come from the two white LEDs alone."""

    plain_white = None
    channels = 5

    @override
    def _white(self, kelvin: float) -> ColorMix:
        return 0, 0, 0, *self._cold_and_warm(kelvin)
