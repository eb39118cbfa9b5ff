"""What a new chip starts with."""

from collections.abc import Iterable
from typing import Any

from homeassistant.config_entries import ConfigSubentryDataWithId
from homeassistant.util.ulid import ulid_now

from ..boards import Board
from ..const import (
    CONF_CHIP,
    CONF_LIGHT,
    CONF_LIGHTS,
    CONF_STEP,
    CONF_UNUSED_OUTPUTS,
    SUBENTRY_LIGHT,
    SUBENTRY_ROW,
)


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
