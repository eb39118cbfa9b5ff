"""Palettes: lists of colours that are spread along a row, or that an effect moves through.

A point of a palette is given by `along`, from 0 at its first colour to 1 at its last. A light
shows that point as a colour mix and a gain, by which its intensity is multiplied.
"""

from colorsys import hsv_to_rgb, rgb_to_hsv
from functools import lru_cache
from math import sqrt, sumprod
from typing import NamedTuple

from .gamuts import ColorMix, Gamut, Rgb, Tint

type PaletteColor = tuple[int, int, int]  # red, green and blue, from 0 to 255
type Palette = tuple[PaletteColor, ...]

CUSTOM = "custom"  # the palette whose colours the user lists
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

PALETTE_TABLE_LENGTH = 2048  # steps through a palette and back

_LUMINANCE_WEIGHTS = (0.2126, 0.7152, 0.0722)  # of red, green and blue
_MIN_LIGHTNESS_GAIN = 0.3  # keeps dark colours, such as blue, visible on a light without colours


class PaletteTable(NamedTuple):
    """A palette in even steps, from its first colour to its last and back again."""

    gains: list[float] | None  # None if all are 1
    mixes: list[ColorMix]


@lru_cache(maxsize=1024)
def sample_palette(gamut: Gamut, palette: Palette, along: float) -> tuple[float, ColorMix]:
    """Return the gain and the mix with which a light shows a point of a palette.

    A light without colours shows how light the colour is, compared with the palette's lightest.
    """
    gain, tint = _blend(palette, along)
    if not isinstance(gamut, Rgb):
        gain *= min(1, max(_MIN_LIGHTNESS_GAIN, _lightness(tint) / _max_lightness(palette)))
    return gain, gamut.mix_for_tint(tint)


@lru_cache(maxsize=32)
def palette_table(gamut: Gamut, palette: Palette) -> PaletteTable:
    """Return a lookup table, so that an effect does not have to blend colours for every frame."""
    half = PALETTE_TABLE_LENGTH // 2
    sample_uncached = sample_palette.__wrapped__  # these many points would flood the cache
    forwards = [sample_uncached(gamut, palette, step / half) for step in range(half + 1)]
    gains, mixes = zip(*forwards, *reversed(forwards[:-1]), strict=True)
    return PaletteTable(list(gains) if min(gains) < 1 else None, list(mixes))


def _blend(palette: Palette, along: float) -> tuple[float, Tint]:
    """Return the brightness, from 0 to 1, and the tint at a point of a palette.

    Neighbouring colours are blended the short way round the colour wheel, because a straight
    line between them would lead through grey.
    """
    exact_index = along * (len(palette) - 1)
    index = int(exact_index)
    progress = exact_index - index
    hue, saturation, value = _to_hsv(palette[index])
    next_hue, next_saturation, next_value = _to_hsv(palette[min(index + 1, len(palette) - 1)])

    # White and black have no hue, and black has no saturation. They take their neighbour's.
    if not saturation:
        hue = next_hue
    hue_change = (next_hue - hue + 0.5) % 1 - 0.5 if next_saturation else 0
    if not value:
        saturation = next_saturation
    if not next_value:
        next_saturation = saturation

    tint = hsv_to_rgb(
        (hue + hue_change * progress) % 1, saturation + (next_saturation - saturation) * progress, 1
    )
    return value + (next_value - value) * progress, tint


def _to_hsv(color: PaletteColor) -> tuple[float, float, float]:
    red, green, blue = color
    return rgb_to_hsv(red / 255, green / 255, blue / 255)


def _lightness(tint: Tint) -> float:
    """Return how light a tint looks, from 0 to 1."""
    return sqrt(sumprod(_LUMINANCE_WEIGHTS, [component * component for component in tint]))


@lru_cache(maxsize=64)
def _max_lightness(palette: Palette) -> float:
    tints = [_blend((color,), 0)[1] for color in palette]
    return max(map(_lightness, tints))
