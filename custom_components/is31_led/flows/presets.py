"""What a new chip starts with: a board's lights, or those of a layout."""

from collections.abc import Iterable, Mapping
from typing import Any

from homeassistant.config_entries import ConfigSubentryDataWithId
from homeassistant.helpers.selector import BooleanSelector
from homeassistant.util.ulid import ulid_now
import voluptuous as vol

from ..config.boards import BOARDS, Board
from ..config.chip import output_key
from ..config.layouts import LAYOUTS, SINGLE_LEDS, Layout, Run
from ..const import (
    CONF_CHIP,
    CONF_HIDE_MEMBERS,
    CONF_LIGHT,
    CONF_LIGHTS,
    CONF_STEP,
    CONF_UNUSED_OUTPUTS,
    SUBENTRY_LIGHT,
    SUBENTRY_ROW,
)
from ..engine import MODELS
from . import fields
from .fields import FormError

LAYOUT, COUNT = "layout", "count"
UNKNOWN_ORDER = "unknown"

_BOARD = "board"
_NO_BOARD = "none"


def layout_fields(chip: str) -> dict[Any, Any]:
    """Return the fields for a layout and its number of lights."""
    return {
        vol.Optional(LAYOUT): fields.choice([*LAYOUTS, UNKNOWN_ORDER], LAYOUT),
        vol.Optional(COUNT): fields.number(1, MODELS[chip].outputs),
    }


def preset_fields(chip: str) -> dict[Any, Any]:
    """Return the fields that say what is wired. Left empty, they choose no preset."""
    schema = layout_fields(chip)
    if boards := [name for name, board in BOARDS.items() if chip in board.chips]:
        no_board = {"field": _BOARD, "value": _NO_BOARD}
        schema = {
            vol.Required(_BOARD, default=_NO_BOARD): fields.choice([_NO_BOARD, *boards], _BOARD),
            **{fields.shown_if(no_board, marker): each for marker, each in schema.items()},
        }
    return schema | {vol.Optional(CONF_HIDE_MEMBERS, default=False): BooleanSelector()}


def read_run(chip: str, layout: Layout, count: float | None) -> Run:
    """Return so many lights of a layout, or as many as fit, or raise FormError."""
    most = MODELS[chip].outputs // layout.width
    if count and int(count) > most:
        raise FormError("count_too_large", COUNT, most=str(most))
    return Run(layout, int(count or most))


def read_preset(chip: str, user_input: Mapping[str, Any]) -> Board:
    """Return what is wired, as a board, or raise FormError."""
    if board := BOARDS.get(user_input.get(_BOARD, _NO_BOARD)):
        return board
    if not any(map(user_input.get, (LAYOUT, COUNT, CONF_HIDE_MEMBERS))):
        return Board({})
    layout = LAYOUTS.get(user_input.get(LAYOUT, ""), SINGLE_LEDS)
    run = read_run(chip, layout, user_input.get(COUNT))
    unused = tuple(range(run.reach + 1, MODELS[chip].outputs + 1))
    if layout is SINGLE_LEDS:
        return Board({}, unused, {"": [output_key(slot + 1) for slot in range(run.count)]})
    return Board({str(slot + 1): layout.light(slot) for slot in range(run.count)}, unused)


def options_of(board: Board) -> dict[str, Any]:
    """Return the options that a board starts with."""
    return {CONF_UNUSED_OUTPUTS: list(map(str, board.unused))} if board.unused else {}


def subentries_of(
    board: Board, chip_name: str, *, hide_members: bool
) -> list[ConfigSubentryDataWithId]:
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
        hiding = {CONF_HIDE_MEMBERS: True} if hide_members and not name else {}
        return subentry(SUBENTRY_ROW, name, {CONF_LIGHTS: stored, CONF_STEP: 0, **hiding})

    rows = ({"": list(lights)} if lights else {}) | dict(board.rows)
    return [*lights.values(), *(row(name, members) for name, members in rows.items())]
