"""When each light of a row takes its turn."""

from collections.abc import Callable
from typing import NamedTuple

# By origin: how many steps after the first does the light at an index come, of a count?
TURNS: dict[str, Callable[[int, int], int]] = {
    "start": lambda index, count: index,
    "end": lambda index, count: count - 1 - index,
    "center": lambda index, count: int(abs(index - (count - 1) / 2)),
}


class Crossing(NamedTuple):
    """One light's part in the move of a bar."""

    fill: float  # from 0 to 1, at the end
    delay: float  # seconds
    seconds: float


def crossing(index: int, length: float, new_length: float, seconds: float) -> Crossing:
    """Return what a light does as a bar's edge moves evenly. Lengths are in lights."""
    enters, leaves = (min(max(each, index), index + 1) for each in (length, new_length))
    fill = round(leaves - index, 6)
    if enters == leaves:
        # Beyond the edge, a light has at most the glimmer of a move that was overtaken.
        return Crossing(fill, 0, seconds if fill else 0)
    pace = seconds / abs(new_length - length)
    return Crossing(fill, abs(enters - length) * pace, abs(leaves - enters) * pace)
