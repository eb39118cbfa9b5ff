"""What a new chip starts with: a board's lights, or those of a layout."""

from collections.abc import Iterable, Mapping
from typing import Any

from homeassistant.config_entries import ConfigSubentryDataWithId
from homeassistant.util.ulid import ulid_now
import voluptuous as vol

from ..const import (
    CONF_CHIP,
    CONF_KIND,
    CONF_LIGHT,
    CONF_LIGHTS,
    CONF_OUTPUTS,
    CONF_STEP,
    CONF_UNUSED_OUTPUTS,
    SUBENTRY_LIGHT,
    SUBENTRY_ROW,
)
from ..driver.chips.models import MODELS
from ..entries.boards import BOARDS, Board
from ..entries.config import output_key
from . import fields
from .fields import FormError

_BOARD, _LAYOUT, _COUNT = "board", "layout", "count"
_NO_BOARD = "none"
_COLORS = {"r": "red", "g": "green", "b": "blue", "w": "white"}
# Each layout's kind of light, and that light's colours in the order of their outputs.
_LAYOUTS = {
    "tunable_white": ("tunable_white", ["cold_white", "warm_white"]),
    **{
        order: ("rgbw" if "w" in order else "rgb", [_COLORS[letter] for letter in order])
        for order in ("rgb", "rbg", "grb", "gbr", "brg", "bgr", "rgbw", "grbw")
    },
}


def preset_fields(chip: str) -> dict[Any, Any]:
    """Return the fields that say what is wired. Left empty, they choose no preset."""
    schema: dict[Any, Any] = {
        vol.Optional(_LAYOUT): fields.choice([CONF_OUTPUTS, *_LAYOUTS], _LAYOUT),
        vol.Optional(_COUNT): fields.number(1, MODELS[chip].outputs),
    }
    if boards := [name for name, board in BOARDS.items() if chip in board.chips]:
        schema[vol.Required(_BOARD, default=_NO_BOARD)] = fields.choice(
            [_NO_BOARD, *boards], _BOARD
        )
    return schema


def read_preset(chip: str, user_input: Mapping[str, Any]) -> Board:
    """Return what is wired, as a board, or raise FormError."""
    if board := BOARDS.get(user_input.get(_BOARD, _NO_BOARD)):
        return board
    if user_input.keys().isdisjoint((_LAYOUT, _COUNT)):
        return Board({})
    kind, colors = _LAYOUTS.get(user_input.get(_LAYOUT, ""), (None, [CONF_OUTPUTS]))
    outputs, width = MODELS[chip].outputs, len(colors)
    count = int(user_input.get(_COUNT, outputs // width))
    if count * width > outputs:
        raise FormError("count_too_large", _COUNT, most=str(outputs // width))
    unused = tuple(range(count * width + 1, outputs + 1))
    if not kind:
        return Board({}, unused, {"": [output_key(n + 1) for n in range(count)]})
    lights = {
        str(n + 1): {CONF_KIND: kind}
        | {color: [str(out)] for out, color in enumerate(colors, n * width + 1)}
        for n in range(count)
    }
    return Board(lights, unused)


def options_of(board: Board) -> dict[str, Any]:
    """Return the options that a board starts with."""
    return {CONF_UNUSED_OUTPUTS: list(map(str, board.unused))} if board.unused else {}


def subentries_of(board: Board, chip_name: str) -> list[ConfigSubentryDataWithId]:
    """Return a board's named lights and its rows. The row of them all has the chip's name."""

    def subentry(kind: str, name: str, data: Any) -> ConfigSubentryDataWithId:
        title = f"{chip_name} {name}".strip()
        return {
            "subentry_id": ulid_now(),
            "subentry_type": kind,
            "title": title,
            "data": data,
            "unique_id": None,
        }

    lights = {name: subentry(SUBENTRY_LIGHT, name, data) for name, data in board.lights.items()}

    def row(name: str, members: Iterable[str]) -> ConfigSubentryDataWithId:
        keys = (lights[each]["subentry_id"] if each in lights else each for each in members)
        stored = [{CONF_CHIP: None, CONF_LIGHT: key} for key in keys]
        return subentry(SUBENTRY_ROW, name, {CONF_LIGHTS: stored, CONF_STEP: 0})

    rows = ({"": list(lights)} if lights else {}) | dict(board.rows)
    return [*lights.values(), *(row(name, members) for name, members in rows.items())]
