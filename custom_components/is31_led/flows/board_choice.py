"""Lets a user who owns a board choose it by its name, without knowing its chip or its address.

The config flow's first form lists the boards together with the chips. A board chosen there is
filled in on the next form, together with the address that the board usually has.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..config.boards import BOARDS
from ..const import CONF_BOARD
from ..engine import MODELS, I2cModel


class Choice(NamedTuple):
    """What a user has chosen in the first form."""

    chip: str  # a key of MODELS
    board: str | None  # a key of BOARDS
    default_name: str


def options() -> list[str]:
    """Return the options of the first form: each product once, and then the chips."""
    return [*(key for key, board in BOARDS.items() if board.product), *MODELS]


def read_choice(option: str) -> Choice:
    """Return the chip and the board that one of those options stands for."""
    if board := BOARDS.get(option):
        return Choice(board.chips[0], option, board.product)
    return Choice(option, None, MODELS[option].name)


def addresses_of(board: str | None) -> list[str]:
    """Return the possible addresses of a board, if they are known. The usual one is first."""
    addresses = BOARDS[board].addresses if board in BOARDS else ()
    return [f"{address:#04x}" for address in addresses]


def default_address(model: I2cModel, user_input: Mapping[str, Any]) -> str:
    """Return the address for a form that was sent without one."""
    return next(iter(addresses_of(user_input.get(CONF_BOARD))), f"{model.addresses[0]:#04x}")


def products_at(model: I2cModel, address: int) -> list[str]:
    """Return the names of the boards that have a chip at an address when they leave the factory."""
    return [
        board.product
        for board in BOARDS.values()
        if MODELS[board.chips[0]] is model and board.addresses[:1] == (address,)
    ]
