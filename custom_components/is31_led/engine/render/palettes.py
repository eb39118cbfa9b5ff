"""Palettes: colours that are spread along a row.

What a light can show of a palette.
"""

from colorsys import hsv_to_rgb, rgb_to_hsv
from functools import lru_cache
from math import sqrt, sumprod
from typing import NamedTuple

from .gamuts import ColorMix, Gamut, Rgb, Tint

type PaletteColor = tuple[int, int, int]  # red, green and blue, from 0 to 255
type Palette = tuple[PaletteColor, ...]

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


PALETTE_TABLE_LENGTH = 2048

_DIMMEST = 0.3  # of a colour on LEDs that cannot show it, so that none is lost


class PaletteTable(NamedTuple):
    """A palette from its first colour to its last and back, in even steps."""

    gains: list[float] | None  # None if all are 1
    mixes: list[ColorMix]


@lru_cache(maxsize=1024)
def sample_palette(gamut: Gamut, palette_colors: Palette, along: float) -> tuple[float, ColorMix]:
    """Return the gain and the mix some way along a palette. Without colours, it is lightness."""
    gain, tint = blend(palette_colors, along)
    if not isinstance(gamut, Rgb):
        gain *= min(1, max(_DIMMEST, lightness(tint) / _lightest(palette_colors)))
    return gain, gamut.nearest(tint)


@lru_cache(maxsize=64)
def _lightest(palette_colors: Palette) -> float:
    return max(lightness(blend((each,), 0)[1]) for each in palette_colors)


@lru_cache(maxsize=32)
def palette_table(gamut: Gamut, palette_colors: Palette) -> PaletteTable:
    """Return a table for effects that move through a palette, so that a frame only looks up."""
    half = PALETTE_TABLE_LENGTH // 2
    there = [
        sample_palette.__wrapped__(gamut, palette_colors, step / half) for step in range(half + 1)
    ]
    gains, mixes = zip(*there, *reversed(there[:-1]), strict=True)
    return PaletteTable(list(gains) if min(gains) < 1 else None, list(mixes))
