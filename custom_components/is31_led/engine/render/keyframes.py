"""Keyframes: the (time, value) points of a fade, and the values between them.

The value moves evenly from one keyframe to the next. Before the first keyframe and after the last,
it stays constant. Times ascend, and two keyframes with the same time make a jump.
"""

from bisect import bisect_right
from collections.abc import Sequence
from operator import itemgetter

from .gamuts import Color, ColorMix, Gamut

type IntensityKeyframes = tuple[tuple[float, float], ...]
type ColorKeyframes = tuple[tuple[float, Color], ...]

_TIME = itemgetter(0)


def intensity_at(keyframes: IntensityKeyframes, time: float) -> float:
    """Return the intensity at one time."""
    return intensities_at(keyframes, (time,))[0]


def intensities_at(keyframes: IntensityKeyframes, times: Sequence[float]) -> list[float]:
    """Return the intensities at some ascending times."""
    next_index = bisect_right(keyframes, times[0], key=_TIME)
    if 0 < next_index < len(keyframes) and times[-1] < keyframes[next_index][0]:
        # A shortcut for the usual case: all times lie between the same two keyframes.
        start, first = keyframes[next_index - 1]
        end, last = keyframes[next_index]
        slope = (last - first) / (end - start)
        return [first + (time - start) * slope for time in times]
    return [
        first + (last - first) * fraction
        for first, last, fractions in _segments(keyframes, times)
        for fraction in fractions
    ]


def color_at(keyframes: ColorKeyframes, gamut: Gamut, time: float) -> Color:
    """Return the colour at one time."""
    first, last, (fraction,) = _segments(keyframes, (time,))[0]
    return first if first == last or not fraction else gamut.color_between(first, last, fraction)


def mixes_at(keyframes: ColorKeyframes, gamut: Gamut, times: Sequence[float]) -> list[ColorMix]:
    """Return the colour mixes at some ascending times."""
    mixes: list[ColorMix] = []
    for first, last, fractions in _segments(keyframes, times):
        if first == last:
            mixes += [gamut.mix(last)] * len(fractions)
        else:
            mixes += gamut.mixes_between(first, last, fractions)
    return mixes


def progress(start: float, end: float, times: Sequence[float]) -> list[float]:
    """Return how far each of some ascending times is from `start` (0) to `end` (1)."""
    return intensities_at(((start, 0), (end, 1)), times)


def shifted[T](keyframes: Sequence[tuple[float, T]], seconds: float) -> tuple[tuple[float, T], ...]:
    """Return the keyframes with `seconds` added to every time."""
    return tuple((time + seconds, value) for time, value in keyframes)


def after[T](keyframes: Sequence[tuple[float, T]], time: float) -> tuple[tuple[float, T], ...]:
    """Return the keyframes that are later than a time."""
    return tuple(keyframes[bisect_right(keyframes, time, key=_TIME) :])


def _segments[T](
    keyframes: Sequence[tuple[float, T]], times: Sequence[float]
) -> list[tuple[T, T, list[float]]]:
    """Group some ascending times by the two keyframes between which they lie.

    For each group, return the values of both keyframes, and how far each time is from the first
    keyframe (0) to the second (1). Outside the fade, both keyframes are the nearest one.
    """
    segments = []
    group_start = 0
    while group_start < len(times):
        next_index = bisect_right(keyframes, times[group_start], key=_TIME)
        start, first = keyframes[max(0, next_index - 1)]
        end, last = keyframes[min(next_index, len(keyframes) - 1)]

        group_end = len(times)
        if next_index < len(keyframes) and times[-1] >= end:
            group_end = next(
                index for index in range(group_start, group_end) if times[index] >= end
            )

        per_second = 1 / (end - start) if end > start else 0
        fractions = [(time - start) * per_second for time in times[group_start:group_end]]
        segments.append((first, last, fractions))
        group_start = group_end
    return segments
