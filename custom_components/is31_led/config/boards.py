"""Ready-made boards, described as data.

When a user adds a chip and chooses a board, `flows/presets.py` creates the board's lights and
rows. The choice itself is not stored, so the card recognises a board by its lights.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..const import CONF_BALANCE, CONF_HIGHEST, CONF_KIND, CONF_OUTPUTS, CONF_TINT, SINGLE
from .lights import LightData


@dataclass(frozen=True)
class Board:
    """The lights and rows that a new chip starts with."""

    lights: Mapping[str, LightData]  # by name
    unused: tuple[int, ...] = ()  # the outputs that the board leaves unconnected
    # Rows by name, in addition to the row of all named lights. A member is the name of one of
    # `lights`, or the key of an output's default light.
    rows: Mapping[str, Sequence[str]] = field(default_factory=dict)
    chips: tuple[str, ...] = ("sn3218", "is31fl3218")  # the chips for which the board is offered


def _single(*outputs: int, **tuning: Any) -> LightData:
    """Return a single-colour light that drives all the given outputs together."""
    return {CONF_KIND: SINGLE, CONF_OUTPUTS: [str(output) for output in outputs], **tuning}


def _numbered(name: str, outputs: Iterable[int], **tuning: Any) -> dict[str, LightData]:
    """Return one light for each output. The `{}` in the name becomes 1, 2, 3 and so on."""
    return {
        name.format(number): _single(output, **tuning) for number, output in enumerate(outputs, 1)
    }


def _zones(*zones: tuple[int, int, int], **tuning: Any) -> dict[str, LightData]:
    """Return a backlight's RGB lights, given the red, green and blue outputs from left to right."""
    return {
        f"Zone {number}": {
            CONF_KIND: "rgb",
            "red": [str(red)],
            "green": [str(green)],
            "blue": [str(blue)],
            **tuning,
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

BOARDS = {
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
    ),
    "piglow_rings": Board(
        {
            f"{color.title()} Ring": _single(*outputs, **{CONF_TINT: color})
            for color, outputs in _PIGLOW_RINGS.items()
        }
    ),
    "dot3k": Board(
        _zones((7, 8, 9), (4, 5, 6), (1, 2, 3), **_DISPLAY_O_TRON_WHITE)
        | _numbered("Bar {}", range(10, 19), **{CONF_HIGHEST: 4}),  # the vendor's limit, 10/255
        rows={"Bar": [f"Bar {number}" for number in range(1, 10)]},
    ),
    "dothat": Board(
        _zones(
            *((3, 2, 1), (6, 5, 4), (9, 8, 7), (12, 11, 10), (15, 14, 13), (18, 17, 16)),
            **_DISPLAY_O_TRON_WHITE,
        )
    ),
    "gfx_hat": Board(
        _zones((9, 8, 7), (6, 5, 4), (3, 2, 1), (18, 17, 16), (15, 14, 13), (12, 11, 10))
    ),
    "automation_hat": Board(
        {name: {**light, **_AUTOMATION_HAT_LIMIT} for name, light in _AUTOMATION_HAT.items()}
    ),
    "speaker_phat": Board(
        _numbered("Bar {}", (1, 2, 3, 5, 7, 9, 11, 13, 15, 17)),
        unused=(4, 6, 8, 10, 12, 14, 16, 18),
        rows={"Bar": [f"Bar {number}" for number in range(1, 11)]},
    ),
}
