"""Effects: each turns the seconds played into gains of a light's position, or into hues."""

from collections.abc import Callable, Sequence
from functools import partial
from math import cos, tau
from random import Random
from typing import NamedTuple

from .look import Place

BLINK = "blink"

_BLINK_SECONDS = 1
_COLORLOOP_SECONDS = 20
_RAINBOW_SECONDS = 8
_WAVE_SECONDS = 3
_FAINTEST = 1e-6  # a gain that still lights an LED
_NOISE = tuple(Random(seed).random() for seed in range(251))

type Times = Sequence[float]
type Pattern = Callable[[Times, Place], list[float]]  # gives values from 0 to 1


class Effect(NamedTuple):
    """What an effect moves."""

    gains: Pattern | None = None
    hues: Pattern | None = None


def _breathe(period: float, times: Times, _: Place) -> list[float]:
    return [max(_FAINTEST, (1 + cos(tau * time / period)) / 2) for time in times]


def _blink(times: Times, _: Place) -> list[float]:
    return [float(time % _BLINK_SECONDS < _BLINK_SECONDS / 2) for time in times]


def _ease(part: float) -> float:
    return part * part * (3 - 2 * part)


def _noise(along: float) -> float:
    index, part = divmod(along, 1)
    before = _NOISE[int(index) % len(_NOISE)]
    after = _NOISE[int(index + 1) % len(_NOISE)]
    return before + (after - before) * _ease(part)


def _candle(times: Times, _: Place) -> list[float]:
    def gain(time: float) -> float:
        draught = _noise(time * 1.3) ** 2
        dip = 0.2 * draught + (0.1 + 0.2 * draught) * _noise(time * 9.7)
        return 1 - dip * min(1, max(0, time * 4))

    return [gain(time) for time in times]


def _colorloop(times: Times, _: Place) -> list[float]:
    return [time / _COLORLOOP_SECONDS % 1 for time in times]


def _chase(times: Times, place: Place) -> list[float]:
    """Run a comet from the start to the end, and round again. Distances are in lights."""
    lap = max(place.count, 4)
    speed, tail = lap / (1 + lap / 12), max(2.5, lap / 4)
    behind = [(time * speed - place.index + 1) % lap for time in times]
    return [each if each < 1 else max(0, 1 - (each - 1) / tail) for each in behind]


def _scanner(times: Times, place: Place) -> list[float]:
    """Swing an eye from end to end, slowing as it turns."""
    pace = tau / (1.6 + place.count / 12)
    middle, radius = (place.count - 1) / 2, max(1.8, place.count / 7)
    offsets = [abs(middle * (1 - cos(time * pace)) - place.index) / radius for time in times]
    return [_ease(1 - each) if each < 1 else 0 for each in offsets]


def _wave(times: Times, place: Place) -> list[float]:
    """Roll swells along the row, which never goes dark."""
    pace, lag = tau / _WAVE_SECONDS, tau * place.index / min(max(place.count, 4), 18)
    return [0.54 + 0.46 * cos(time * pace - lag) for time in times]


def _twinkle(times: Times, place: Place) -> list[float]:
    """Let each light glow, and sparkle now and then at a pace of its own."""
    seed = place.index * 37
    period = 1.3 + 1.1 * _NOISE[seed % len(_NOISE)]
    phase = _NOISE[(seed + 1) % len(_NOISE)]

    def gain(time: float) -> float:
        turn, part = divmod(time / period + phase, 1)
        strength = _NOISE[(int(turn) * 7 + seed) % len(_NOISE)]
        spark = _ease(part / 0.15) if part < 0.15 else ((1 - part) / 0.85) ** 2
        return 0.12 + 0.88 * spark * (0.5 + strength / 2) if strength > 0.3 else 0.12

    return [gain(time) for time in times]


def _rainbow(times: Times, place: Place) -> list[float]:
    return [(time / _RAINBOW_SECONDS - place.index / place.count) % 1 for time in times]


# These count their seconds from no start, so a light that joins late is in step.
ROW_EFFECTS = {
    "chase": Effect(_chase),
    "scanner": Effect(_scanner),
    "wave": Effect(_wave),
    "twinkle": Effect(_twinkle),
    "rainbow": Effect(hues=_rainbow),
}
EFFECTS = {
    "breathe": Effect(partial(_breathe, 2)),
    "breathe_fast": Effect(partial(_breathe, 1)),
    BLINK: Effect(_blink),
    "candle": Effect(_candle),
    "colorloop": Effect(hues=_colorloop),
    **ROW_EFFECTS,
}
