"""The lights and rows that a new chip starts with.

In the config flow, the user chooses a ready-made board, or a layout and a number of lights.
Either choice is turned into a `Board`. A chip that is one device only stores the choice, in its
options (see `config/builds.py`). Any other chip gets a subentry for each light and each row.
"""

from collections.abc import Mapping
from math import inf
from typing import Any, NamedTuple, override

from homeassistant.config_entries import ConfigSubentryDataWithId
from homeassistant.helpers.selector import BooleanSelector, NumberSelector
from homeassistant.util.ulid import ulid_now
import voluptuous as vol

from ..config.boards import BOARDS, MAIN_ROW, Board
from ..config.builds import series_options
from ..config.layouts import LAYOUTS, SINGLE_LEDS, Layout, LightSeries
from ..config.lights import with_tuning
from ..config.rows import default_row_data
from ..const import (
    CONF_BOARD,
    CONF_COUNT,
    CONF_HIDE_MEMBERS,
    CONF_LAYOUT,
    CONF_ONE_DEVICE,
    CONF_UNUSED_OUTPUTS,
    SUBENTRY_LIGHT,
    SUBENTRY_ROW,
)
from ..engine import MODELS, MatrixModel
from . import fields
from .fields import FormError

UNKNOWN_ORDER = "unknown"  # the choice of layout that starts the step which finds the colour order
_NO_BOARD = "none"


class Preset(NamedTuple):
    """What a new entry stores about its lights."""

    options: dict[str, Any]
    subentries: list[ConfigSubentryDataWithId]


class _CountSelector(NumberSelector):
    """A box for a number of lights.

    It accepts too large a number, so that `read_series` can say how many lights fit the layout.
    """

    @override
    def __call__(self, data: Any) -> float:
        return fields.number(1, inf)(data)


def needs_board(chip: str) -> bool:
    """Return whether a chip can be used only as part of a board, whose wiring is fixed."""
    return isinstance(MODELS[chip], MatrixModel)


def layout_fields(chip: str) -> dict[Any, Any]:
    """Return the fields for a layout and its number of lights."""
    if needs_board(chip):
        return {}
    return {
        vol.Optional(CONF_LAYOUT): fields.choice([*LAYOUTS, UNKNOWN_ORDER], CONF_LAYOUT),
        vol.Optional(CONF_COUNT): _CountSelector(fields.number(1, MODELS[chip].outputs).config),
    }


def preset_fields(chip: str, chosen_board: str | None = None) -> dict[Any, Any]:
    """Return the fields that ask what is wired to a new chip, which may be on a chosen board."""
    boards = [name for name, board in BOARDS.items() if chip in board.chips]
    if needs_board(chip):
        board_field = vol.Required(CONF_BOARD, default=chosen_board or vol.UNDEFINED)
        return {
            board_field: fields.choice(boards, CONF_BOARD),
            # These boards are always one device. A program may send the field all the same.
            fields.shown_if(False, vol.Optional(CONF_ONE_DEVICE)): BooleanSelector(),
            vol.Optional(CONF_HIDE_MEMBERS, default=True): BooleanSelector(),
        }
    schema = layout_fields(chip)
    if boards:
        no_board = {"field": CONF_BOARD, "value": _NO_BOARD}
        board_selector = fields.choice([_NO_BOARD, *boards], CONF_BOARD)
        schema = {
            vol.Required(CONF_BOARD, default=chosen_board or _NO_BOARD): board_selector,
            **{fields.shown_if(no_board, marker): selector for marker, selector in schema.items()},
        }
    # A suggested value ticks a box in the browser only. A default would also change the result
    # for programs that do not know the field.
    return schema | {
        vol.Optional(key, description={"suggested_value": True}): BooleanSelector()
        for key in (CONF_ONE_DEVICE, CONF_HIDE_MEMBERS)
    }


def read_series(chip: str, layout: Layout, count: float | None) -> LightSeries:
    """Return `count` lights of a layout, or as many as fit. Raise FormError for too many."""
    max_count = MODELS[chip].outputs // layout.outputs_per_light
    if count and not count < max_count + 1:
        raise FormError("count_too_large", CONF_COUNT, most=str(max_count))
    return LightSeries(layout, int(count or max_count))


def read_preset(chip: str, chip_name: str, user_input: Mapping[str, Any]) -> Preset:
    """Return what to store for the chosen board or layout, or raise FormError."""
    options: dict[str, Any] = {}
    if board := BOARDS.get(user_input.get(CONF_BOARD, _NO_BOARD)):
        choice = {CONF_BOARD: user_input[CONF_BOARD]}
    elif _asks_for_a_row(user_input):
        layout = LAYOUTS.get(user_input.get(CONF_LAYOUT, ""), SINGLE_LEDS)
        series = read_series(chip, layout, user_input.get(CONF_COUNT))
        board = series.as_board(MODELS[chip].outputs)
        choice = series_options(series)
    else:
        board, choice = Board({}), {}

    one_device = user_input.get(CONF_ONE_DEVICE, False) or board.always_one_device
    # A stored board says itself which outputs are unused.
    if board.unused and not (one_device and CONF_BOARD in choice):
        options[CONF_UNUSED_OUTPUTS] = list(map(str, board.unused))
    hide_members = user_input.get(CONF_HIDE_MEMBERS, one_device)
    if not one_device:
        return Preset(options, _subentries_of(board, chip_name, hide_members=hide_members))
    # A chip without a layout stores these too, in case it gets a layout through Reconfigure.
    return Preset({**options, **choice, CONF_ONE_DEVICE: True, CONF_HIDE_MEMBERS: hide_members}, [])


def _asks_for_a_row(user_input: Mapping[str, Any]) -> bool:
    """Return whether a chip without a board gets a row of its lights."""
    if user_input.get(CONF_LAYOUT) or user_input.get(CONF_COUNT):
        return True
    # By itself, `hide_members` asks for a row of all outputs. A browser sends it unasked, together
    # with `one_device`, and a chip with no layout must then keep a visible light for each output.
    return user_input.get(CONF_HIDE_MEMBERS, False) and CONF_ONE_DEVICE not in user_input


def _subentries_of(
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
        light = build_subentry(SUBENTRY_LIGHT, name, with_tuning(data, board.tuning))
        subentries.append(light)
        keys_by_name[name] = light["subentry_id"]

    for name, members in board.all_rows.items():
        # A member that is not a named light is the key of a default light already.
        keys = [keys_by_name.get(member, member) for member in members]
        data = default_row_data(keys, hide_members=hide_members and name == MAIN_ROW)
        subentries.append(build_subentry(SUBENTRY_ROW, name, data))
    return subentries
