"""Ready-made boards, as data: the named lights that a new device starts with."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..const import CONF_BALANCE, CONF_HIGHEST, CONF_KIND, CONF_OUTPUTS, CONF_TINT, SINGLE
from .lights import LightData


@dataclass(frozen=True)
class Board:
    """A board's lights by name, and the outputs that it leaves unconnected."""

    lights: Mapping[str, LightData]
    unused: tuple[int, ...] = ()
    # Besides the row of all. A member is a light's name, or a free output's key.
    rows: Mapping[str, Sequence[str]] = field(default_factory=dict)
    chips: tuple[str, ...] = ("sn3218", "is31fl3218")


def _single(*outputs: int, **more: Any) -> LightData:
    return {CONF_KIND: SINGLE, CONF_OUTPUTS: [str(output) for output in outputs], **more}


def _numbered(name: str, outputs: Iterable[int], **more: Any) -> dict[str, LightData]:
    return {name.format(n): _single(output, **more) for n, output in enumerate(outputs, 1)}


def _zones(*zones: tuple[int, int, int], **more: Any) -> dict[str, LightData]:
    """Take each zone's red, green and blue output, from the left."""
    return {
        f"Zone {n}": {
            CONF_KIND: "rgb",
            "red": [str(r)],
            "green": [str(g)],
            "blue": [str(b)],
            **more,
        }
        for n, (r, g, b) in enumerate(zones, 1)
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
_AUTOMATION_HAT_LIMIT = {CONF_HIGHEST: 5.9}  # the vendor's, 15/255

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
        rows={"Bar": [f"Bar {n}" for n in range(1, 10)]},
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
        rows={"Bar": [f"Bar {n}" for n in range(1, 11)]},
    ),
}
