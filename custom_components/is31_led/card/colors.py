"""How LEDs look on a screen."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from homeassistant.util.color import RGBColor, color_name_to_rgb

from ..config.chip import LightConfig

_SCREEN_GAMMA = 2.2

PLAIN = RGBColor(255, 236, 190)
_TINTS = {
    "red": RGBColor(255, 0, 0),
    "green": RGBColor(0, 255, 0),
    "blue": RGBColor(0, 0, 255),
    "white": RGBColor(255, 255, 255),
    "cold_white": RGBColor(215, 232, 255),
    "warm_white": RGBColor(255, 180, 107),
}


class Led(NamedTuple):
    """One LED, as it shines."""

    tint: RGBColor
    share: float  # of its most light


def tints_of(light: LightConfig) -> Iterator[tuple[int, RGBColor]]:
    """Yield each output of a light with the colour of its LED."""
    own = color_name_to_rgb(light.tint) if light.tint else PLAIN
    for color, outputs in zip(light.kind.colors, light.fixture.outputs, strict=True):
        for output in outputs:
            yield output, _TINTS.get(color, own)


def screen_color(leds: Iterable[Led]) -> tuple[str, float]:
    """Add up LEDs' light, and return its hue at full strength and its opacity."""
    brightest: dict[RGBColor, float] = {}
    for tint, share in leds:
        brightest[tint] = max(share, brightest.get(tint, 0))
    encoded = [
        sum((tint[part] / 255) ** _SCREEN_GAMMA * share for tint, share in brightest.items())
        ** (1 / _SCREEN_GAMMA)
        for part in range(3)
    ]
    peak = max(encoded)
    return "#" + bytes(round(255 * part / (peak or 1)) for part in encoded).hex(), min(1, peak)
