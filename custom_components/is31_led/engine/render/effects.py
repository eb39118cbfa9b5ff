"""All effects. `ActiveEffect` in animation.py plays them.

An effect is made of *patterns*. A pattern is a pure function that returns one value from 0 to 1
for each of some times. The value is either a gain, by which the light's intensity is multiplied,
or a hue. The times are the seconds that the effect has played, already scaled by its speed, and
they can be negative. A pattern also gets the light's position in its row, and the reverse
setting. The durations in this module are those at normal speed.

A row can be a ring. A pattern must then treat the last light and the first as neighbours like any
others, so that the effect has no seam.

To add an effect, write its pattern here and add it to the end of `EFFECTS`. "Add an effect" in
docs/architecture.md lists the other steps.
"""

from collections.abc import Callable, Sequence
from functools import partial
from math import ceil, cos, exp, sin, tau
from random import Random
from typing import NamedTuple

from .palettes import PALETTES, Palette
from .state import NORMAL_SPEED, EffectSettings, RowPosition

BLINK = "blink"

# The length of one cycle.
_BREATHE_SECONDS = 2
_BREATHE_FAST_SECONDS = 1
_BLINK_SECONDS = 1
_COLORLOOP_SECONDS = 20
_RAINBOW_SECONDS = 8
_WAVE_SECONDS = 3
_FLOW_SECONDS = 10
_HEARTBEAT_SECONDS = 1.2

_MIN_GAIN = 1e-6  # still lights an LED

# Random numbers from 0 to 1. They are fixed, so that every machine renders the same frames.
_NOISE = tuple(Random(seed).random() for seed in range(251))

type Times = Sequence[float]
type Pattern = Callable[[Times, RowPosition, bool], list[float]]  # the bool is `reverse`


class Effect(NamedTuple):
    """The definition of an effect: its patterns, and how they are used."""

    gains: Pattern | None = None
    # From 0 to 1, a hue goes once round the colour wheel, or through a palette and back.
    hues: Pattern | None = None
    default_palette: Palette = ()  # used unless the user has chosen a palette
    hue_follows_gain: bool = False  # the brighter the light, the further along the palette
    reverses_time: bool = False  # the reverse setting plays the effect backwards
    # The seconds after which the effect repeats exactly, or a function that returns them for a
    # light's position. None if it never repeats. The renderer reuses the frames of one period.
    period: float | Callable[[RowPosition], float] | None = None

    @property
    def sets_color(self) -> bool:
        """Return whether the effect replaces the light's own colour."""
        return self.hue_follows_gain or self.hues is not None


def _smoothstep(progress: float) -> float:
    """Return a progress from 0 to 1 that starts and ends gently."""
    return progress * progress * (3 - 2 * progress)


def _smooth_noise(time: float) -> float:
    """Return a value from 0 to 1 that glides to a new random number at every whole `time`."""
    index, progress = divmod(time, 1)
    before = _NOISE[int(index) % len(_NOISE)]
    after = _NOISE[int(index + 1) % len(_NOISE)]
    return before + (after - before) * _smoothstep(progress)


def _folded(position: RowPosition) -> RowPosition:
    """Return the position for an effect that runs from one end of a row to the other.

    A ring has no ends. The effect starts at its first light, and runs down both of its halves.
    """
    if not position.ring:
        return position
    return RowPosition(
        min(position.index, position.count - position.index), position.count // 2 + 1
    )


def _breathe(period: float, times: Times, *_: object) -> list[float]:
    """Fade smoothly down and up again, without ever going quite dark."""
    return [max(_MIN_GAIN, (1 + cos(tau * time / period)) / 2) for time in times]


def _blink(times: Times, *_: object) -> list[float]:
    """Switch on for half a second, and off for half a second."""
    return [float(time % _BLINK_SECONDS < _BLINK_SECONDS / 2) for time in times]


def _candle(times: Times, *_: object) -> list[float]:
    """Flicker like a candle. Now and then, a draught makes the flame dip and flicker more."""

    def gain(time: float) -> float:
        draught = _smooth_noise(time * 1.3) ** 2
        flicker = _smooth_noise(time * 9.7)
        dip = 0.2 * draught + (0.1 + 0.2 * draught) * flicker
        return 1 - dip * min(1, max(0, time * 4))  # the dips set in over a quarter of a second

    return [gain(time) for time in times]


def _colorloop(times: Times, *_: object) -> list[float]:
    """Drift slowly through all hues."""
    return [time / _COLORLOOP_SECONDS % 1 for time in times]


def _heartbeat(times: Times, *_: object) -> list[float]:
    """Beat twice, the second time more softly, and rest at a faint glow."""

    def gain(phase: float) -> float:
        first_beat = exp(-(((phase - 0.14) / 0.06) ** 2))
        second_beat = 0.7 * exp(-(((phase - 0.38) / 0.08) ** 2))
        return 0.1 + 0.9 * max(first_beat, second_beat)

    return [gain(time / _HEARTBEAT_SECONDS % 1) for time in times]


def chase_shape(count: int) -> tuple[int, float, float]:
    """Return the length of a chase's lap, its speed and the length of its tail, in lights."""
    lap = max(count, 4)
    return lap, lap / (1 + lap / 12), max(2.5, lap / 4)


def _chase_period(position: RowPosition) -> float:
    lap, speed, _ = chase_shape(position.count)
    return lap / speed


def _chase(times: Times, position: RowPosition, reverse: bool) -> list[float]:
    """Run a comet with a fading tail along the row, again and again. Distances are in lights."""
    lap, speed, tail = chase_shape(position.count)
    direction = -1 if reverse else 1  # keeps the tail behind the head when time runs backwards
    # How far the comet's front has passed this light. The front is one light ahead of the head.
    distances = [(direction * (time * speed - position.index) + 1) % lap for time in times]
    return [
        distance if distance < 1 else max(0, 1 - (distance - 1) / tail) for distance in distances
    ]


def _scanner_period(position: RowPosition) -> float:
    return 1.6 + position.count / 12


def _scanner(times: Times, position: RowPosition, _: bool) -> list[float]:
    """Swing a spot of light from end to end, or once round a ring, slowing down at each turn."""
    count = position.count
    angular_speed = tau / _scanner_period(position)
    middle = (count if position.ring else count - 1) / 2
    radius = max(1.8, count / 7)  # of the spot, in lights
    # How many lights this light is from the centre of the spot.
    distances = [abs(middle * (1 - cos(time * angular_speed)) - position.index) for time in times]
    if position.ring:
        distances = [min(distance, count - distance) for distance in distances]
    return [
        _smoothstep(1 - distance / radius) if distance < radius else 0 for distance in distances
    ]


def _wave(times: Times, position: RowPosition, _: bool) -> list[float]:
    """Roll soft waves of brightness along the row, which never goes dark."""
    angular_speed = tau / _WAVE_SECONDS
    wavelength: float = min(max(position.count, 4), 18)  # in lights
    if position.ring:  # a whole number of waves must fit
        wavelength = position.count / ceil(position.count / wavelength)
    phase_lag = tau * position.index / wavelength
    return [0.54 + 0.46 * cos(time * angular_speed - phase_lag) for time in times]


def _twinkle(times: Times, position: RowPosition, _: bool) -> list[float]:
    """Let every light glow faintly, and sparkle now and then at a pace of its own."""
    seed = position.index * 37
    period = 1.3 + 1.1 * _NOISE[seed % len(_NOISE)]
    offset = _NOISE[(seed + 1) % len(_NOISE)]

    def gain(time: float) -> float:
        cycle, phase = divmod(time / period + offset, 1)
        strength = _NOISE[(int(cycle) * 7 + seed) % len(_NOISE)]
        if strength <= 0.3:  # this cycle has no spark
            return 0.12
        # A spark rises quickly and dies away slowly.
        spark = _smoothstep(phase / 0.15) if phase < 0.15 else ((1 - phase) / 0.85) ** 2
        return 0.12 + 0.88 * spark * (0.5 + strength / 2)

    return [gain(time) for time in times]


def _rainbow(times: Times, position: RowPosition, _: bool) -> list[float]:
    """Spread all hues over the row, and move them along it."""
    return [(time / _RAINBOW_SECONDS - position.index / position.count) % 1 for time in times]


def _flow(times: Times, position: RowPosition, _: bool) -> list[float]:
    """Move a palette along the row. The row spans the palette once, as it does without effect.

    A ring spans the palette there and back, so that its colours meet.
    """
    # A hue of 0.5 is the palette's last colour.
    offset = position.index / position.count if position.ring else position.along / 2
    return [(offset - time / _FLOW_SECONDS) % 1 for time in times]


def _fire(times: Times, position: RowPosition, reverse: bool) -> list[float]:
    """Send flames up from the start of the row. They get darker and more restless as they rise."""
    line = _folded(position)
    index = line.count - 1 - line.index if reverse else line.index
    height = index / (line.count - 1) if line.count > 1 else 0.3
    mean_heat = 0.84 - 0.54 * height
    sway = 0.16 + 0.2 * height
    phase_lag = height * (3 + line.count / 9)
    # Gives each light its own fast flicker, so the halves of a ring differ too.
    jitter = 7 * _NOISE[(position.index if position.ring else index) % len(_NOISE)]
    # The inner sine bends the phase of the outer one, so that no two flames are alike.
    heats = [
        mean_heat
        + sway * sin(4.3 * time - phase_lag + 1.3 * sin(1.57 * time - phase_lag / 2))
        + 0.07 * sin((9 + jitter) * time + 5 * jitter)
        for time in times
    ]
    return [min(max(heat, 0.0), 1.0) for heat in heats]


def _wipe_period(position: RowPosition) -> float:
    return 2 * (1.5 + position.count / 18)


def _wipe(times: Times, position: RowPosition, _: bool) -> list[float]:
    """Fill the row from its start, pause, and empty it from its start. Distances are in lights."""
    line = _folded(position)
    edge = max(1.0, line.count / 10)  # the width of the soft edge
    lap = 1.25 * (line.count + edge)  # longer than the row, which makes the pause
    speed = 2 * lap / _wipe_period(position)
    # How far the edge has passed this light. The first lap fills, and the second lap empties.
    distances = [(time * speed - line.index) % (2 * lap) for time in times]
    return [
        min(1, distance / edge) if distance < lap else max(0, 1 - (distance - lap) / edge)
        for distance in distances
    ]


# Every effect, by the name that users' automations use. Users see them in this order, so a new
# effect goes at the end.
EFFECTS = {
    "breathe": Effect(partial(_breathe, _BREATHE_SECONDS), period=_BREATHE_SECONDS),
    "breathe_fast": Effect(partial(_breathe, _BREATHE_FAST_SECONDS), period=_BREATHE_FAST_SECONDS),
    BLINK: Effect(_blink, period=_BLINK_SECONDS),
    "candle": Effect(_candle),
    "colorloop": Effect(hues=_colorloop, reverses_time=True, period=_COLORLOOP_SECONDS),
    "chase": Effect(_chase, reverses_time=True, period=_chase_period),
    "scanner": Effect(_scanner, reverses_time=True, period=_scanner_period),
    "wave": Effect(_wave, reverses_time=True, period=_WAVE_SECONDS),
    "twinkle": Effect(_twinkle),
    "rainbow": Effect(hues=_rainbow, reverses_time=True, period=_RAINBOW_SECONDS),
    "flow": Effect(
        hues=_flow, default_palette=PALETTES["sunset"], reverses_time=True, period=_FLOW_SECONDS
    ),
    "fire": Effect(_fire, default_palette=PALETTES["ember"], hue_follows_gain=True),
    "wipe": Effect(_wipe, reverses_time=True, period=_wipe_period),
    "heartbeat": Effect(_heartbeat, period=_HEARTBEAT_SECONDS),
}
# The effects that make no sense on one LED, so a single light does not offer them.
ONLY_IN_ROWS = frozenset({"chase", "scanner", "wave", "twinkle", "rainbow", "wipe"})
# All effects that depend on a light's position. They count their time from an origin that the
# whole row shares, so that a light which joins late is in step.
ROW_EFFECTS = ONLY_IN_ROWS | {"flow", "fire"}


def playback_rate(effect: str, effect_settings: EffectSettings) -> float:
    """Return how many seconds of an effect are played per second. Negative means backwards."""
    direction = -1 if effect_settings.reverse and EFFECTS[effect].reverses_time else 1
    return direction * effect_settings.speed / NORMAL_SPEED


def origin_after_speed_change(origin: float, rate: float, new_rate: float, now: float) -> float:
    """Return the start time that lets an effect continue at a new rate without a jump."""
    return origin if rate == new_rate else now - (now - origin) * rate / new_rate
