"""The lights and rows that a new chip starts with.

In the config flow, the user chooses a ready-made board, or a layout and a number of lights.
Either choice is turned into a `Board`, and the board into the new entry's options and subentries.
"""

from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import ConfigSubentryDataWithId
from homeassistant.helpers.selector import BooleanSelector
from homeassistant.util.ulid import ulid_now
import voluptuous as vol

from ..config.boards import BOARDS, Board
from ..config.chip import output_key
from ..config.layouts import LAYOUTS, SINGLE_LEDS, Layout, LightSeries
from ..config.rows import default_row_data
from ..const import CONF_HIDE_MEMBERS, CONF_UNUSED_OUTPUTS, SUBENTRY_LIGHT, SUBENTRY_ROW
from ..engine import MODELS
from . import fields
from .fields import FormError

# Form fields, and their special options.
LAYOUT = "layout"
UNKNOWN_ORDER = "unknown"  # starts the step that finds the colour order
COUNT = "count"
_BOARD = "board"
_NO_BOARD = "none"

# The name of the row of all lights is empty, so that its title is just the chip's name.
_MAIN_ROW = ""


def layout_fields(chip: str) -> dict[Any, Any]:
    """Return the fields for a layout and its number of lights."""
    return {
        vol.Optional(LAYOUT): fields.choice([*LAYOUTS, UNKNOWN_ORDER], LAYOUT),
        vol.Optional(COUNT): fields.number(1, MODELS[chip].outputs),
    }


def preset_fields(chip: str) -> dict[Any, Any]:
    """Return the fields that ask what is wired to a new chip. All can be left as they are."""
    schema = layout_fields(chip)
    if boards := [name for name, board in BOARDS.items() if chip in board.chips]:
        no_board = {"field": _BOARD, "value": _NO_BOARD}
        schema = {
            vol.Required(_BOARD, default=_NO_BOARD): fields.choice([_NO_BOARD, *boards], _BOARD),
            **{fields.shown_if(no_board, marker): selector for marker, selector in schema.items()},
        }
    return schema | {vol.Optional(CONF_HIDE_MEMBERS, default=False): BooleanSelector()}


def read_series(chip: str, layout: Layout, count: float | None) -> LightSeries:
    """Return `count` lights of a layout, or as many as fit. Raise FormError for too many."""
    max_count = MODELS[chip].outputs // layout.outputs_per_light
    if count and int(count) > max_count:
        raise FormError("count_too_large", COUNT, most=str(max_count))
    return LightSeries(layout, int(count or max_count))


def read_preset(chip: str, user_input: Mapping[str, Any]) -> Board:
    """Return the chosen board, or a board made from the chosen layout, or raise FormError."""
    if board := BOARDS.get(user_input.get(_BOARD, _NO_BOARD)):
        return board
    if not any(user_input.get(field) for field in (LAYOUT, COUNT, CONF_HIDE_MEMBERS)):
        return Board({})
    layout = LAYOUTS.get(user_input.get(LAYOUT, ""), SINGLE_LEDS)
    series = read_series(chip, layout, user_input.get(COUNT))
    slots = range(series.count)
    unused = tuple(range(series.last_output + 1, MODELS[chip].outputs + 1))
    if layout is SINGLE_LEDS:
        return Board({}, unused, rows={_MAIN_ROW: [output_key(slot + 1) for slot in slots]})
    return Board({str(slot + 1): layout.light_data(slot) for slot in slots}, unused)


def options_of(board: Board) -> dict[str, Any]:
    """Return the options of a new entry for a board."""
    return {CONF_UNUSED_OUTPUTS: list(map(str, board.unused))} if board.unused else {}


def subentries_of(
    board: Board, chip_name: str, *, hide_members: bool
) -> list[ConfigSubentryDataWithId]:
    """Return the subentries for a board: its named lights, a row of them all, and other rows."""

    def build_subentry(subentry_type: str, name: str, data: Any) -> ConfigSubentryDataWithId:
        return {
            "subentry_id": ulid_now(),
            "subentry_type": subentry_type,
            "title": f"{chip_name} {name}".strip(),
            "data": data,
            "unique_id": None,
        }

    subentries = []
    keys_by_name = {}
    for name, data in board.lights.items():
        light = build_subentry(SUBENTRY_LIGHT, name, data)
        subentries.append(light)
        keys_by_name[name] = light["subentry_id"]

    rows = {_MAIN_ROW: list(board.lights), **board.rows} if board.lights else board.rows
    for name, members in rows.items():
        # A member that is not a named light is the key of a default light already.
        keys = [keys_by_name.get(member, member) for member in members]
        data = default_row_data(keys, hide_members=hide_members and name == _MAIN_ROW)
        subentries.append(build_subentry(SUBENTRY_ROW, name, data))
    return subentries
