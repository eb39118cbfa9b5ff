"""Paths: a value that moves evenly from one point in time to the next."""

from bisect import bisect_right
from collections.abc import Sequence
from operator import itemgetter

from .gamuts import Color, ColorMix, Gamut

# Times ascend, and may repeat for a jump. Before the first and after the last, a path rests.
type IntensityKeyframes = tuple[tuple[float, float], ...]
type ColorKeyframes = tuple[tuple[float, Color], ...]

_TIME = itemgetter(0)


def _legs[T](
    path: Sequence[tuple[float, T]], times: Sequence[float]
) -> list[tuple[T, T, list[float]]]:
    """Return for each stretch of some ascending times its two ends, and the progress at each."""
    legs, done = [], 0
    while done < len(times):
        after = bisect_right(path, times[done], key=_TIME)
        (start, first), (end, last) = path[max(0, after - 1)], path[min(after, len(path) - 1)]
        stop = len(times)
        if after < len(path) and times[-1] >= end:
            stop = next(index for index in range(done, stop) if times[index] >= end)
        pace = 1 / (end - start) if end > start else 0
        legs.append((first, last, [(time - start) * pace for time in times[done:stop]]))
        done = stop
    return legs


def levels_at(path: IntensityKeyframes, times: Sequence[float]) -> list[float]:
    """Return the positions at some ascending times."""
    after = bisect_right(path, times[0], key=_TIME)
    if 0 < after < len(path) and times[-1] < path[after][0]:  # mostly, they lie on one leg
        (start, first), (end, last) = path[after - 1], path[after]
        pace = (last - first) / (end - start)
        return [first + (time - start) * pace for time in times]
    return [
        first + (last - first) * each for first, last, parts in _legs(path, times) for each in parts
    ]


def progress(start: float, end: float, times: Sequence[float]) -> list[float]:
    """Return how far, from 0 to 1, each of some ascending times is from a start to an end."""
    return levels_at(((start, 0), (end, 1)), times)


def mixes_at(path: ColorKeyframes, gamut: Gamut, times: Sequence[float]) -> list[ColorMix]:
    """Return the mixes at some ascending times."""
    return [
        mix
        for first, last, parts in _legs(path, times)
        for mix in (
            [gamut.mix(last)] * len(parts)
            if first == last
            else gamut.mixes_between(first, last, parts)
        )
    ]


def level_at(path: IntensityKeyframes, time: float) -> float:
    """Return the position at a time."""
    return levels_at(path, (time,))[0]


def color_at(path: ColorKeyframes, gamut: Gamut, time: float) -> Color:
    """Return the colour at a time."""
    ((first, last, (part,)),) = _legs(path, (time,))
    return first if first == last or not part else gamut.color_between(first, last, part)


def shifted[T](path: Sequence[tuple[float, T]], seconds: float) -> tuple[tuple[float, T], ...]:
    """Return a path that runs later."""
    return tuple((time + seconds, value) for time, value in path)


def after[T](path: Sequence[tuple[float, T]], time: float) -> tuple[tuple[float, T], ...]:
    """Return the points that are still to come."""
    return tuple(path[bisect_right(path, time, key=_TIME) :])
