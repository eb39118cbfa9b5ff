"""What a light can show of a palette."""

from functools import lru_cache
from typing import NamedTuple

from .gamuts import ColorMix, Gamut, Rgb
from .palettes import Palette, blend, lightness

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
