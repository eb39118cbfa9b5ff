"""What a light can show of a palette."""

from functools import lru_cache
from typing import NamedTuple

from .gamuts import Gamut, Mix, Rgb
from .palettes import Swatches, blend, lightness

STRIP_LENGTH = 2048

_DIMMEST = 0.3  # of a colour on LEDs that cannot show it, so that none is lost


class Strip(NamedTuple):
    """A palette from its first colour to its last and back, in even steps."""

    gains: list[float] | None  # None if all are 1
    mixes: list[Mix]


@lru_cache(maxsize=1024)
def tone(gamut: Gamut, swatches: Swatches, along: float) -> tuple[float, Mix]:
    """Return the gain and the mix some way along a palette. Without colours, it is lightness."""
    gain, tint = blend(swatches, along)
    if not isinstance(gamut, Rgb):
        gain *= min(1, max(_DIMMEST, lightness(tint) / _lightest(swatches)))
    return gain, gamut.nearest(tint)


@lru_cache(maxsize=64)
def _lightest(swatches: Swatches) -> float:
    return max(lightness(blend((each,), 0)[1]) for each in swatches)


@lru_cache(maxsize=32)
def strip(gamut: Gamut, swatches: Swatches) -> Strip:
    """Return a table for effects that move through a palette, so that a frame only looks up."""
    half = STRIP_LENGTH // 2
    there = [tone.__wrapped__(gamut, swatches, step / half) for step in range(half + 1)]
    gains, mixes = zip(*there, *reversed(there[:-1]), strict=True)
    return Strip(list(gains) if min(gains) < 1 else None, list(mixes))
