"""Palettes: colours that are spread along a row."""

from colorsys import hsv_to_rgb, rgb_to_hsv
from math import sqrt, sumprod

type PaletteColor = tuple[int, int, int]  # red, green and blue, from 0 to 255
type Palette = tuple[PaletteColor, ...]
type Tint = tuple[float, float, float]  # the same from 0 to 1, with the strongest at 1

CUSTOM = "custom"
MAX_PALETTE_COLORS = 16

PALETTES: dict[str, Palette] = {
    "ember": ((255, 16, 0), (255, 64, 0), (255, 120, 0), (255, 184, 32)),
    "sunset": ((255, 170, 20), (255, 80, 10), (255, 20, 70), (150, 20, 255)),
    "ocean": ((0, 24, 255), (0, 110, 255), (0, 225, 255), (0, 255, 150)),
    "forest": ((0, 255, 110), (10, 255, 10), (120, 255, 0), (255, 230, 10)),
    "ice": ((40, 80, 255), (90, 170, 255), (170, 235, 255), (255, 255, 255)),
    "pastel": ((255, 140, 165), (255, 210, 130), (150, 255, 165), (140, 195, 255), (215, 150, 255)),
    "festive": ((255, 0, 0), (0, 255, 10), (255, 170, 0)) * 2,
    "traffic": ((0, 255, 0), (255, 220, 0), (255, 0, 0)),
}

_LUMINANCE = (0.2126, 0.7152, 0.0722)  # of red, green and blue


def blend(palette_colors: Palette, along: float) -> tuple[float, Tint]:
    """Return the strength and the tint some way, from 0 to 1, from the first colour to the last.

    It goes the short way round the hues, as the straight way leads through grey.
    """
    exact = along * (len(palette_colors) - 1)
    index = int(exact)
    pair = palette_colors[index], palette_colors[min(index + 1, len(palette_colors) - 1)]
    (hue, saturation, value), (next_hue, next_saturation, next_value) = (
        rgb_to_hsv(*(part / 255 for part in each)) for each in pair
    )
    hue = hue if saturation else next_hue  # white and black have none of their own
    turn = (next_hue - hue + 0.5) % 1 - 0.5 if next_saturation else 0
    saturation = saturation if value else next_saturation
    next_saturation = next_saturation if next_value else saturation
    part = exact - index
    tint = hsv_to_rgb(
        (hue + turn * part) % 1, saturation + (next_saturation - saturation) * part, 1
    )
    return value + (next_value - value) * part, tint


def lightness(tint: Tint) -> float:
    """Return how light a tint looks, from 0 to 1."""
    return sqrt(sumprod(_LUMINANCE, [part * part for part in tint]))
