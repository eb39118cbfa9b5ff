"""Effects: each maps a light's resting shade and the seconds played to a shade."""

from collections.abc import Callable
from colorsys import hsv_to_rgb
from functools import partial
from math import cos, tau
from random import Random

from .fixture import Shade

BLINK = "blink"
COLORLOOP = "colorloop"

_BLINK_SECONDS = 1
_COLORLOOP_SECONDS = 20
_FAINTEST = 1e-6  # a position that still lights an LED
_NOISE = tuple(Random(seed).random() for seed in range(251))


def _breathe(period: float, shade: Shade, elapsed: float) -> Shade:
    position, mix = shade
    return max(_FAINTEST, position * (1 + cos(tau * elapsed / period)) / 2), mix


def _blink(shade: Shade, elapsed: float) -> Shade:
    return shade if elapsed % _BLINK_SECONDS < _BLINK_SECONDS / 2 else (0, shade[1])


def _noise(along: float) -> float:
    index, part = divmod(along, 1)
    before = _NOISE[int(index) % len(_NOISE)]
    after = _NOISE[int(index + 1) % len(_NOISE)]
    return before + (after - before) * part * part * (3 - 2 * part)


def _candle(shade: Shade, elapsed: float) -> Shade:
    position, mix = shade
    draught = _noise(elapsed * 1.3) ** 2
    flutter = _noise(elapsed * 9.7)
    dip = 0.2 * draught + (0.1 + 0.2 * draught) * flutter
    return position * (1 - dip * min(1, elapsed * 4)), mix


def _colorloop(shade: Shade, elapsed: float) -> Shade:
    position, mix = shade
    whites = (0.0,) * (len(mix) - 3)
    return position, hsv_to_rgb(elapsed / _COLORLOOP_SECONDS % 1, 1, 1) + whites


EFFECTS: dict[str, Callable[[Shade, float], Shade]] = {
    "breathe": partial(_breathe, 2),
    "breathe_fast": partial(_breathe, 1),
    BLINK: _blink,
    "candle": _candle,
    COLORLOOP: _colorloop,
}
