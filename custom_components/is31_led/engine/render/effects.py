"""Effects: each turns the seconds played into gains of a light's position, or into hues."""

from collections.abc import Callable, Sequence
from functools import partial
from math import cos, exp, sin, tau
from random import Random
from typing import NamedTuple

from .palettes import PALETTES, Palette
from .state import NORMAL_SPEED, EffectSettings, RowPosition

BLINK = "blink"

_BLINK_SECONDS = 1
_COLORLOOP_SECONDS = 20
_RAINBOW_SECONDS = 8
_WAVE_SECONDS = 3
_FLOW_SECONDS = 10
_HEARTBEAT_SECONDS = 1.2
_FAINTEST = 1e-6  # a gain that still lights an LED
_NOISE = tuple(Random(seed).random() for seed in range(251))

type Times = Sequence[float]
type Pattern = Callable[[Times, RowPosition, bool], list[float]]  # takes `reverse`; gives 0 to 1


class Effect(NamedTuple):
    """What an effect moves, and how."""

    gains: Pattern | None = None
    hues: Pattern | None = None  # round the colour wheel, or through a palette and back
    palette: Palette = ()  # until the user chooses one
    glows: bool = False  # the brighter a light, the further along the palette
    rewinds: bool = False  # in reverse, its time runs backwards

    @property
    def recolors(self) -> bool:
        """Return whether it overrules the light's own colour."""
        return self.glows or self.hues is not None


def _breathe(period: float, times: Times, *_: object) -> list[float]:
    return [max(_FAINTEST, (1 + cos(tau * time / period)) / 2) for time in times]


def _blink(times: Times, *_: object) -> list[float]:
    return [float(time % _BLINK_SECONDS < _BLINK_SECONDS / 2) for time in times]


def _ease(part: float) -> float:
    return part * part * (3 - 2 * part)


def _noise(along: float) -> float:
    index, part = divmod(along, 1)
    before = _NOISE[int(index) % len(_NOISE)]
    after = _NOISE[int(index + 1) % len(_NOISE)]
    return before + (after - before) * _ease(part)


def _candle(times: Times, *_: object) -> list[float]:
    def gain(time: float) -> float:
        draught = _noise(time * 1.3) ** 2
        dip = 0.2 * draught + (0.1 + 0.2 * draught) * _noise(time * 9.7)
        return 1 - dip * min(1, max(0, time * 4))

    return [gain(time) for time in times]


def _colorloop(times: Times, *_: object) -> list[float]:
    return [time / _COLORLOOP_SECONDS % 1 for time in times]


def _chase(times: Times, position: RowPosition, reverse: bool) -> list[float]:
    """Run a comet from the start to the end, and round again. Distances are in lights."""
    lap = max(position.count, 4)
    speed, tail = lap / (1 + lap / 12), max(2.5, lap / 4)
    way = -1 if reverse else 1
    behind = [(way * (time * speed - position.index) + 1) % lap for time in times]
    return [each if each < 1 else max(0, 1 - (each - 1) / tail) for each in behind]


def _scanner(times: Times, position: RowPosition, _: bool) -> list[float]:
    """Swing an eye from end to end, slowing as it turns."""
    pace = tau / (1.6 + position.count / 12)
    middle, radius = (position.count - 1) / 2, max(1.8, position.count / 7)
    offsets = [abs(middle * (1 - cos(time * pace)) - position.index) / radius for time in times]
    return [_ease(1 - each) if each < 1 else 0 for each in offsets]


def _wave(times: Times, position: RowPosition, _: bool) -> list[float]:
    """Roll swells along the row, which never goes dark."""
    pace, lag = tau / _WAVE_SECONDS, tau * position.index / min(max(position.count, 4), 18)
    return [0.54 + 0.46 * cos(time * pace - lag) for time in times]


def _twinkle(times: Times, position: RowPosition, _: bool) -> list[float]:
    """Let each light glow, and sparkle now and then at a pace of its own."""
    seed = position.index * 37
    period = 1.3 + 1.1 * _NOISE[seed % len(_NOISE)]
    phase = _NOISE[(seed + 1) % len(_NOISE)]

    def gain(time: float) -> float:
        turn, part = divmod(time / period + phase, 1)
        strength = _NOISE[(int(turn) * 7 + seed) % len(_NOISE)]
        spark = _ease(part / 0.15) if part < 0.15 else ((1 - part) / 0.85) ** 2
        return 0.12 + 0.88 * spark * (0.5 + strength / 2) if strength > 0.3 else 0.12

    return [gain(time) for time in times]


def _rainbow(times: Times, position: RowPosition, _: bool) -> list[float]:
    return [(time / _RAINBOW_SECONDS - position.index / position.count) % 1 for time in times]


def _flow(times: Times, position: RowPosition, _: bool) -> list[float]:
    """Move the palette along. The row shows all of it once, as when it stands still."""
    offset = position.along / 2
    return [(offset - time / _FLOW_SECONDS) % 1 for time in times]


def _fire(times: Times, position: RowPosition, reverse: bool) -> list[float]:
    """Send tongues of flame from the start, which cool on their way."""
    index = position.count - 1 - position.index if reverse else position.index
    height = index / (position.count - 1) if position.count > 1 else 0.3
    mean, sway = 0.84 - 0.54 * height, 0.16 + 0.2 * height
    lag, own = height * (3 + position.count / 9), 7 * _NOISE[index % len(_NOISE)]
    # One wave bends the other's phase, so that no two tongues are alike.
    heats = [
        mean
        + sway * sin(4.3 * time - lag + 1.3 * sin(1.57 * time - lag / 2))
        + 0.07 * sin((9 + own) * time + 5 * own)
        for time in times
    ]
    return [1 if heat > 1 else max(0, heat) for heat in heats]


def _wipe(times: Times, position: RowPosition, _: bool) -> list[float]:
    """Fill the row from the start, rest, and empty it from the start. Distances are in lights."""
    edge = max(1.0, position.count / 10)
    lap = 1.25 * (position.count + edge)
    speed = lap / (1.5 + position.count / 18)
    passed = [(time * speed - position.index) % (2 * lap) for time in times]
    return [
        min(1, each / edge) if each < lap else max(0, 1 - (each - lap) / edge) for each in passed
    ]


def _heartbeat(times: Times, *_: object) -> list[float]:
    """Beat twice, the second time more softly, and rest on a glow."""

    def gain(part: float) -> float:
        beats = exp(-(((part - 0.14) / 0.06) ** 2)), 0.7 * exp(-(((part - 0.38) / 0.08) ** 2))
        return 0.1 + 0.9 * max(beats)

    return [gain(time / _HEARTBEAT_SECONDS % 1) for time in times]


# These depend on a light's place, and count their seconds from the row's origin, so that a light
# which joins late is in step.
ROW_EFFECTS = {
    "chase": Effect(_chase, rewinds=True),
    "scanner": Effect(_scanner, rewinds=True),
    "wave": Effect(_wave, rewinds=True),
    "twinkle": Effect(_twinkle),
    "rainbow": Effect(hues=_rainbow, rewinds=True),
    "flow": Effect(hues=_flow, palette=PALETTES["sunset"], rewinds=True),
    "fire": Effect(_fire, palette=PALETTES["ember"], glows=True),
    "wipe": Effect(_wipe, rewinds=True),
}
ONLY_IN_ROWS = ROW_EFFECTS.keys() - {"flow", "fire"}
EFFECTS = {
    "breathe": Effect(partial(_breathe, 2)),
    "breathe_fast": Effect(partial(_breathe, 1)),
    BLINK: Effect(_blink),
    "candle": Effect(_candle),
    "colorloop": Effect(hues=_colorloop, rewinds=True),
    **ROW_EFFECTS,
    "heartbeat": Effect(_heartbeat),
}


def playback_rate(effect: str, effect_settings: EffectSettings) -> float:
    """Return the seconds of an effect that are played in a second."""
    return (
        (-1 if effect_settings.reverse and EFFECTS[effect].rewinds else 1)
        * effect_settings.speed
        / NORMAL_SPEED
    )


def origin_after_speed_change(origin: float, rate: float, new_rate: float, now: float) -> float:
    """Return the origin from which a new rate has just got to where an effect is."""
    return origin if rate == new_rate else now - (now - origin) * rate / new_rate
