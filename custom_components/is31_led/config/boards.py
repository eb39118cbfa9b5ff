"""Ready-made boards, described as data.

A `Board` describes the lights and rows of a chip. A layout with a count is turned into a `Board`
too. The description is used in one of two ways:

- For a chip that is one device, `builds.py` reads it at every start. Users' entities and saved
  states then depend on the names of a board's lights and rows, so those must never change.
- Otherwise, `flows/presets.py` copies it into subentries once. The board's name is then not
  stored, so the card recognises the board by its lights.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from ..const import CONF_BALANCE, CONF_HIGHEST, CONF_KIND, CONF_OUTPUTS, CONF_TINT, SINGLE
from ..engine import MODELS
from .lights import LightData

# The name of the row of all lights is empty, so that its full name is just the chip's name.
MAIN_ROW = ""


class Shape(StrEnum):
    """How the lights of a board are arranged."""

    LINE = "line"
    GRID = "grid"  # a square, with its lights in reading order
    RING = "ring"  # with its lights in clockwise order


@dataclass(frozen=True)
class Board:
    """The lights and rows that a new chip starts with."""

    lights: Mapping[str, LightData]  # by name
    unused: tuple[int, ...] = ()  # the outputs that the board leaves unconnected
    # Rows by name, in addition to the row of all named lights. A member is the name of one of
    # `lights`, or the key of an output's default light.
    rows: Mapping[str, Sequence[str]] = field(default_factory=dict)
    chips: tuple[str, ...] = ("sn3218", "is31fl3218")  # the chips for which the board is offered
    # Fine tuning for all lights, which users can change. A value in a light's own data wins.
    tuning: Mapping[str, float] = field(default_factory=dict)
    # The lights and rows that a build does not hide, because each has a meaning of its own.
    always_visible: tuple[str, ...] = ()
    always_one_device: bool = False  # the board is a build, whatever the form says
    shape: Shape = Shape.LINE
    # The I2C addresses that the board can have, the usual one first. Empty if its chip has one.
    addresses: tuple[int, ...] = ()
    product: str = ""  # the name on the box; empty for a second way to use the same product

    @property
    def all_rows(self) -> Mapping[str, Sequence[str]]:
        """Return the members of each row by the row's name, with the main row first."""
        return {MAIN_ROW: list(self.lights), **self.rows} if self.lights else self.rows


def _single(*outputs: int, **tuning: Any) -> LightData:
    """Return a single-colour light that drives all the given outputs together."""
    return {CONF_KIND: SINGLE, CONF_OUTPUTS: [str(output) for output in outputs], **tuning}


def _numbered(name: str, outputs: Iterable[int], **tuning: Any) -> dict[str, LightData]:
    """Return one light for each output. The `{}` in the name becomes 1, 2, 3 and so on."""
    return {
        name.format(number): _single(output, **tuning) for number, output in enumerate(outputs, 1)
    }


def _zones(*zones: tuple[int, int, int]) -> dict[str, LightData]:
    """Return a backlight's RGB lights, given the red, green and blue outputs from left to right."""
    return {
        f"Zone {number}": {
            CONF_KIND: "rgb",
            "red": [str(red)],
            "green": [str(green)],
            "blue": [str(blue)],
        }
        for number, (red, green, blue) in enumerate(zones, 1)
    }


_PIGLOW_RINGS = {  # the outputs on arms 1, 2 and 3
    "red": (7, 18, 1),
    "orange": (8, 17, 2),
    "yellow": (9, 16, 3),
    "green": (6, 14, 4),
    "blue": (5, 12, 15),
    "white": (10, 11, 13),
}
# Pimoroni's white balance for both Display-o-Trons: red / 1.4, green / 1.6.
_DISPLAY_O_TRON_WHITE = {CONF_BALANCE.format("red"): 71.4, CONF_BALANCE.format("green"): 62.5}

_AUTOMATION_HAT = (
    _numbered("Analog {}", (1, 2, 3))
    | _numbered("Output {} LED", (4, 5, 6))  # "Output 1" is the name of OUT1's own light
    | _numbered("Relay {} NO", (7, 9, 11))
    | _numbered("Relay {} NC", (8, 10, 12))
    | _numbered("Input {}", (15, 14, 13))
    | {"Warn": _single(16), "Comms": _single(17), "Power": _single(18)}
)
_AUTOMATION_HAT_LIMIT = {CONF_HIGHEST: 5.9}  # the vendor's limit, 15/255

# The IS31FL3731's LEDs for each pixel of the LED SHIM. They count from 0, as in Pimoroni's library.
# fmt: off
_SHIM_LEDS = {
    "red": (118, 117, 116, 115, 114, 113, 112, 134, 133, 132, 131, 130, 129, 128,
            127, 121, 122, 123, 124, 125, 126, 15, 8, 9, 10, 11, 12, 13),
    "green": (69, 68, 84, 83, 82, 81, 80, 21, 20, 19, 18, 17, 33, 32,
              47, 41, 25, 26, 27, 28, 29, 95, 89, 90, 91, 92, 76, 77),
    "blue": (85, 101, 100, 99, 98, 97, 96, 37, 36, 35, 34, 50, 49, 48,
             63, 57, 58, 42, 43, 44, 45, 111, 105, 106, 107, 108, 109, 93),
}
# fmt: on


def _wired_like_shim(
    product: str, shim_pixels: Sequence[int], shape: Shape, addresses: tuple[int, ...]
) -> Board:
    """Return a board that has some of the LED SHIM's pixels, in the given order."""
    chip = "is31fl3731"
    lights = {
        str(number): {CONF_KIND: "rgb"}
        | {color: [str(leds[pixel] + 1)] for color, leds in _SHIM_LEDS.items()}
        for number, pixel in enumerate(shim_pixels, 1)
    }
    fitted = {leds[pixel] + 1 for leds in _SHIM_LEDS.values() for pixel in shim_pixels}
    return Board(
        lights,
        unused=tuple(sorted(set(range(1, MODELS[chip].outputs + 1)) - fitted)),
        chips=(chip,),
        always_one_device=True,
        shape=shape,
        addresses=addresses,
        product=product,
    )


BOARDS = {
    "led_shim": _wired_like_shim("LED SHIM", range(28), Shape.LINE, (0x75,)),
    "rgb_5x5": _wired_like_shim(
        "5x5 RGB Matrix",
        # The pixels run down the first column, up the second, and so on.
        [5 * x + (4 - y if x % 2 else y) for y in range(5) for x in range(5)],
        Shape.GRID,
        (0x74, 0x77),
    ),
    "encoder_wheel": _wired_like_shim(
        "RGB Encoder Wheel", [*range(13, -1, -1), *range(14, 24)], Shape.RING, (0x77, 0x74)
    ),
    "piglow": Board(
        {
            f"Arm {arm + 1} {color.title()}": _single(outputs[arm], **{CONF_TINT: color})
            for arm in range(3)
            for color, outputs in _PIGLOW_RINGS.items()
        },
        rows={
            f"Arm {arm}": [f"Arm {arm} {color.title()}" for color in _PIGLOW_RINGS]
            for arm in (1, 2, 3)
        },
        product="PiGlow",
    ),
    "piglow_rings": Board(
        {
            f"{color.title()} Ring": _single(*outputs, **{CONF_TINT: color})
            for color, outputs in _PIGLOW_RINGS.items()
        }
    ),
    "dot3k": Board(
        _zones((7, 8, 9), (4, 5, 6), (1, 2, 3))
        | _numbered("Bar {}", range(10, 19), **{CONF_HIGHEST: 4}),  # the vendor's limit, 10/255
        rows={"Bar": [f"Bar {number}" for number in range(1, 10)]},
        tuning=_DISPLAY_O_TRON_WHITE,
        always_visible=("Zone 1", "Zone 2", "Zone 3", "Bar"),  # a backlight, and a bar graph
        product="Display-o-Tron 3000",
    ),
    "dothat": Board(
        _zones((3, 2, 1), (6, 5, 4), (9, 8, 7), (12, 11, 10), (15, 14, 13), (18, 17, 16)),
        tuning=_DISPLAY_O_TRON_WHITE,
        product="Display-o-Tron HAT",
    ),
    "gfx_hat": Board(
        _zones((9, 8, 7), (6, 5, 4), (3, 2, 1), (18, 17, 16), (15, 14, 13), (12, 11, 10)),
        product="GFX HAT",
    ),
    "automation_hat": Board(
        _AUTOMATION_HAT,
        tuning=_AUTOMATION_HAT_LIMIT,
        always_visible=tuple(_AUTOMATION_HAT),
        product="Automation HAT",
    ),
    "speaker_phat": Board(
        _numbered("Bar {}", (1, 2, 3, 5, 7, 9, 11, 13, 15, 17)),
        unused=(4, 6, 8, 10, 12, 14, 16, 18),
        rows={"Bar": [f"Bar {number}" for number in range(1, 11)]},
        product="Speaker pHAT",
    ),
}
