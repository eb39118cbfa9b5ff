"""Turns the light of LEDs into a colour on a screen, for the card and the SVG image."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from homeassistant.util.color import RGBColor, color_name_to_rgb

from ..config.chip import LightConfig

_SCREEN_GAMMA = 2.2
# A real LED is plainly lit even at its lowest level, but a faint dot on a screen looks dark. So
# the opacities below the second value are spread out between the first value and the second.
_LOWEST_OPACITY = 0.36
_LOWEST_TRUE_OPACITY = 0.6

DEFAULT_TINT = RGBColor(255, 236, 190)  # for an LED whose colour is not known
_TINTS = {
    "red": RGBColor(255, 0, 0),
    "green": RGBColor(0, 255, 0),
    "blue": RGBColor(0, 0, 255),
    "white": RGBColor(255, 255, 255),
    "cold_white": RGBColor(215, 232, 255),
    "warm_white": RGBColor(255, 180, 107),
}


class Led(NamedTuple):
    """The colour of one LED, and how brightly it shines."""

    tint: RGBColor
    share: float  # of its full light output, from 0 to 1


def tints_of(light: LightConfig) -> Iterator[tuple[int, RGBColor]]:
    """Yield each output of a light with the colour of its LED."""
    light_tint = color_name_to_rgb(light.tint) if light.tint else DEFAULT_TINT
    for color, outputs in zip(light.kind.colors, light.fixture.outputs, strict=True):
        for output in outputs:
            yield output, _TINTS.get(color, light_tint)


def screen_color(leds: Iterable[Led]) -> tuple[str, float]:
    """Mix the light of some LEDs.

    Return the mixed colour at full brightness as "#rrggbb", and its brightness as an opacity.
    Of several LEDs with the same colour, only the brightest counts.
    """
    brightest: dict[RGBColor, float] = {}
    for tint, share in leds:
        brightest[tint] = max(share, brightest.get(tint, 0))
    # Light adds up linearly, so the screen's gamma is removed for the sum and then applied again.
    rgb = [
        sum((tint[channel] / 255) ** _SCREEN_GAMMA * share for tint, share in brightest.items())
        ** (1 / _SCREEN_GAMMA)
        for channel in range(3)
    ]
    peak = max(rgb)
    full_brightness = bytes(round(255 * value / (peak or 1)) for value in rgb)
    return "#" + full_brightness.hex(), _opacity(peak)


def _opacity(brightness: float) -> float:
    if 0 < brightness < _LOWEST_TRUE_OPACITY:
        progress = brightness / _LOWEST_TRUE_OPACITY
        return _LOWEST_OPACITY + (_LOWEST_TRUE_OPACITY - _LOWEST_OPACITY) * progress
    return min(1, brightness)
