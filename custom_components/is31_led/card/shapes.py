"""Where the card draws each LED. A length of 1 is the room that one LED takes."""

from collections.abc import Sequence
from math import cos, radians, sin
from typing import Literal, NamedTuple

from ..config.boards import BOARDS
from ..config.chip import LightConfig
from ..config.lights import outputs_of

_GRID_COLUMNS = 6
_STRIP_COLUMNS = 18
_LABEL_HEIGHT = 0.3


class Shape(NamedTuple):
    """The centres of some LEDs. The card wraps a line or a grid anew to fit its size."""

    points: list[tuple[float, float]]
    width: float
    height: float
    labelled: bool = False
    kind: Literal["board", "line", "grid"] = "board"


def board_of(lights: Sequence[LightConfig]) -> str | None:
    """Return the board that some lights are wired as. An entry does not store its board."""
    wired = {tuple(light.outputs) for light in lights}
    for name, board in BOARDS.items():
        if wired == {tuple(outputs_of(light)) for light in board.lights.values()} and (
            "piglow" not in name or any(light.tint for light in lights)
        ):
            return name
    return None


def _lines(lengths: Sequence[int], width: int, *, labelled: bool) -> Shape:
    """Return lines of LEDs from the left, each spread over the width."""
    pitch = 1 + _LABEL_HEIGHT * labelled
    points = [
        ((index + 0.5) * width / length, line * pitch + 0.5)
        for line, length in enumerate(lengths)
        for index in range(length)
    ]
    return Shape(points, width, len(lengths) * pitch, labelled)


def _wrapped(count: int, columns: int) -> Shape:
    lines = -(-count // columns)
    width = max(-(-count // lines), _GRID_COLUMNS) if columns > _GRID_COLUMNS else columns
    shape = _lines([width] * lines, width, labelled=width == _GRID_COLUMNS)
    return shape._replace(points=shape.points[:count])


def _piglow(outputs: Sequence[int]) -> Shape:
    """Return three arms that spiral out from their white LEDs."""
    places = {}
    for index, light in enumerate(BOARDS["piglow"].lights.values()):
        arm, outwards = index // 6, 5 - index % 6
        radius, angle = 0.62 + 0.55 * outwards, radians(120 * arm + 62 * outwards**0.62)
        places[outputs_of(light)[0]] = 5 + radius * cos(angle), 4 + radius * sin(angle)
    return Shape([places[output] for output in outputs], 10, 8)


def shape_of(board: str | None, outputs: Sequence[int], *, row: bool) -> Shape:
    """Return the shape for LEDs in order, each known by its first output."""
    if board in ("piglow", "piglow_rings"):
        return _piglow(outputs)
    if board == "dot3k" and not row:
        return _lines([3, 9], 9, labelled=False)
    strip = row or board in ("dothat", "gfx_hat", "speaker_phat")
    shape = _wrapped(len(outputs), _STRIP_COLUMNS if strip else _GRID_COLUMNS)
    return shape._replace(kind="line" if strip else "grid")
