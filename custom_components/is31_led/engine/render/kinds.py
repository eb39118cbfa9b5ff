"""The kinds of light: a single colour, tunable white, RGB, RGBW and RGBWW."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from .gamuts import Gamut, Rgb, Rgbw, Rgbww, TunableWhite


@dataclass(frozen=True)
class LightKind:
    """What all lights of one kind have in common.

    The names of the kinds, their colours and their temperatures are also form fields and keys in
    users' config entries, so they must never change.
    """

    # The LEDs of such a light, in the order of a fixture's outputs.
    colors: tuple[str, ...]
    # The colour temperatures of its white LEDs with their defaults, the warmest first.
    kelvins: Mapping[str, int]
    # Takes the gamma curve, and then those colour temperatures.
    build_gamut: Callable[..., Gamut]


_RGB = ("red", "green", "blue")
_TWO_WHITES = ("cold_white", "warm_white")
_TWO_KELVINS = {"warm_kelvin": 2700, "cold_kelvin": 6500}
_MIXED_KELVINS = (2000, 6500)  # the range of whites that red, green and blue can mix
_ONE_COLOR = Gamut()

KINDS = {
    "single": LightKind(("outputs",), {}, lambda curve: _ONE_COLOR),
    "tunable_white": LightKind(
        _TWO_WHITES, _TWO_KELVINS, lambda curve, warm, cold: TunableWhite(warm, cold)
    ),
    "rgb": LightKind(_RGB, {}, lambda curve: Rgb(*_MIXED_KELVINS, curve)),
    "rgbw": LightKind(
        (*_RGB, "white"),
        {"white_kelvin": 4000},
        lambda curve, white: Rgbw(*_MIXED_KELVINS, curve, white),
    ),
    "rgbww": LightKind(
        (*_RGB, *_TWO_WHITES), _TWO_KELVINS, lambda curve, warm, cold: Rgbww(warm, cold, curve)
    ),
}
