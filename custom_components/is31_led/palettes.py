"""The colours that each kind of light can show, and how it mixes them."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar, override

from homeassistant.util.color import color_temperature_to_rgb

from .driver.curves import Curve
from .driver.fixture import Mix
from .driver.look import Color

_NEUTRAL_KELVIN = 4000


@dataclass(frozen=True)
class Whites(ABC):
    """A palette with a range of colour temperatures, in kelvin."""

    warmest: int
    coldest: int

    def fit(self, color: Color) -> Color:
        """Return the nearest colour that the light has."""
        kelvin = color if isinstance(color, int) else _NEUTRAL_KELVIN
        return min(max(kelvin, self.warmest), self.coldest)

    def mix(self, color: Color) -> Mix:
        """Return the mix for a colour that fits."""
        assert isinstance(color, int)
        return self._white(color)

    @abstractmethod
    def _white(self, kelvin: int) -> Mix:
        """Return the mix for a colour temperature."""

    def _cold_and_warm(self, kelvin: int) -> Mix:
        """Share the duty between two whites, which blend evenly in reciprocal kelvin."""
        warm = (1 / kelvin - 1 / self.coldest) / (1 / self.warmest - 1 / self.coldest)
        return 1 - warm, warm


@dataclass(frozen=True)
class TunableWhite(Whites):
    """A cold and a warm white."""

    @override
    def _white(self, kelvin: int) -> Mix:
        return self._cold_and_warm(kelvin)


@dataclass(frozen=True)
class Rgb(Whites):
    """Red, green and blue. Colour values are perceptual, so they go through the curve."""

    curve: Curve
    plain_white: ClassVar[Color] = (255, 255, 255)
    channels: ClassVar[int] = 3

    @override
    def fit(self, color: Color) -> Color:
        if isinstance(color, int):
            return super().fit(color)
        fitted = (*(color or ()), *[0] * self.channels)[: self.channels]
        return fitted if any(fitted) else self.plain_white or super().fit(None)

    @override
    def mix(self, color: Color) -> Mix:
        return self._duties(color) if isinstance(color, tuple) else super().mix(color)

    @override
    def _white(self, kelvin: int) -> Mix:
        return self._duties(color_temperature_to_rgb(kelvin))

    def _duties(self, values: Iterable[float]) -> Mix:
        return tuple(self.curve.duty(value / 255) for value in values)


@dataclass(frozen=True)
class Rgbw(Rgb):
    """A white LED gives as much of a white as it can, and the colours make up the rest."""

    white_kelvin: int
    plain_white = (0, 0, 0, 255)
    channels = 4

    @override
    def _white(self, kelvin: int) -> Mix:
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
    def _white(self, kelvin: int) -> Mix:
        return 0, 0, 0, *self._cold_and_warm(kelvin)
