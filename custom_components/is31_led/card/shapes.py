"""Works out where the card draws each LED. The unit of length is the space for one LED."""

from collections.abc import Sequence
from math import ceil, cos, pi, radians, sin, sqrt, tau
from typing import Literal, NamedTuple

from ..config.boards import BOARDS, Board, Shape as BoardShape
from ..config.chip import LightConfig
from ..config.lights import outputs_of

_GRID_COLUMNS = 6
_STRIP_COLUMNS = 18
_LABEL_HEIGHT = 0.3
_SQUARE_MARGIN = 1  # on each side of a square or a ring, so that its card is wider than it is high


class Shape(NamedTuple):
    """The centres of some LEDs, and the size of their picture.

    The card keeps the shape of a board. It arranges a line or a grid again to fit its own size.
    """

    points: list[tuple[float, float]]
    width: float
    height: float
    labelled: bool = False
    kind: Literal["board", "line", "grid"] = "board"
    wraps: bool = True  # whether a line may continue on further lines


def board_of(lights: Sequence[LightConfig]) -> str | None:
    """Recognise a board by the outputs of its lights, for an entry that does not store it."""
    wiring = {tuple(light.outputs) for light in lights}
    has_tints = any(light.tint for light in lights)
    for name, board in BOARDS.items():
        if "piglow" in name and not has_tints:
            continue  # a plain chip with one light for each output has the same wiring
        if wiring == {tuple(outputs_of(light)) for light in board.lights.values()}:
            return name
    return None


def _lines(lengths: Sequence[int], width: int, *, labelled: bool) -> Shape:
    """Return lines with the given numbers of LEDs. Each line is spread over the whole width."""
    line_height = 1 + _LABEL_HEIGHT * labelled
    points = [
        ((index + 0.5) * width / length, line * line_height + 0.5)
        for line, length in enumerate(lengths)
        for index in range(length)
    ]
    return Shape(points, width, len(lengths) * line_height, labelled)


def _wrapped(count: int, max_columns: int) -> Shape:
    """Return as few lines as hold `count` LEDs. No line is narrower than the grid."""
    line_count = ceil(count / max_columns)
    columns = max(ceil(count / line_count), _GRID_COLUMNS)
    shape = _lines([columns] * line_count, columns, labelled=columns == _GRID_COLUMNS)
    return shape._replace(points=shape.points[:count])


def _piglow(outputs: Sequence[int]) -> Shape:
    """Return the PiGlow's three arms of six LEDs, which spiral out from their white LEDs."""
    points = {}
    for index, light in enumerate(BOARDS["piglow"].lights.values()):
        arm, index_in_arm = divmod(index, 6)
        steps_from_centre = 5 - index_in_arm
        radius = 0.62 + 0.55 * steps_from_centre
        angle = radians(120 * arm + 62 * steps_from_centre**0.62)
        points[outputs_of(light)[0]] = (5 + radius * cos(angle), 4 + radius * sin(angle))
    return Shape([points[output] for output in outputs], width=10, height=8)


def pixel_board_shape(board_name: str | None, outputs: Sequence[int]) -> Shape | None:
    """Return the line, square or ring of a board of RGB pixels, or None for any other board.

    The result is also None if a user has split a pixel into several lights.
    """
    board = BOARDS.get(board_name or "")
    if not (board and board.always_one_device):
        return None
    index_by_output = {
        output: index
        for index, light in enumerate(board.lights.values())
        for output in outputs_of(light)
    }
    indexes = [index_by_output.get(output, -1) for output in outputs]
    if -1 in indexes or len(set(indexes)) < len(indexes):
        return None
    shape = _pixels(board)
    return shape._replace(points=[shape.points[index] for index in indexes])


def _pixels(board: Board) -> Shape:
    count = len(board.lights)
    match board.shape:
        case BoardShape.LINE:
            return _lines([count], count, labelled=False)._replace(kind="line", wraps=False)
        case BoardShape.GRID:
            size: float = ceil(sqrt(count))
            points = [(index % size + 0.5, index // size + 0.5) for index in range(count)]
        case BoardShape.RING:  # clockwise from the top
            radius = 0.5 / sin(pi / count)  # makes neighbours one unit apart
            size = 2 * radius + 1
            angles = [tau * index / count for index in range(count)]
            points = [
                (size / 2 + radius * sin(angle), size / 2 - radius * cos(angle)) for angle in angles
            ]
    return Shape([(x + _SQUARE_MARGIN, y) for x, y in points], size + 2 * _SQUARE_MARGIN, size)


def shape_of(board: str | None, outputs: Sequence[int], *, row: bool) -> Shape:
    """Return the shape of a board, a row or a plain chip. `outputs` has one output for each LED."""
    if pixels := pixel_board_shape(board, outputs):
        return pixels
    if board in ("piglow", "piglow_rings"):
        return _piglow(outputs)
    if board == "dot3k" and len(outputs) == len(BOARDS[board].lights):
        return _lines([3, 9], 9, labelled=False)
    is_strip = row or board in ("dothat", "gfx_hat", "speaker_phat")
    shape = _wrapped(len(outputs), _STRIP_COLUMNS if is_strip else _GRID_COLUMNS)
    return shape._replace(kind="line" if is_strip else "grid")
