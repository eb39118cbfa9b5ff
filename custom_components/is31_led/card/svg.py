"""Draws the LEDs of a simulated chip as SVG, for the image entity."""

from collections.abc import Callable, Sequence
from html import escape
from math import ceil
from textwrap import wrap
from typing import NamedTuple

from ..config.chip import ChipConfig
from ..engine import Fault, requests
from .colors import DEFAULT_TINT, Led, screen_color, tints_of
from .shapes import Shape, pixel_board_shape

_COLUMNS = 6
_CELL_WIDTH = 96  # pixels, as are the heights
_CELL_HEIGHT = 104
_HEADING_HEIGHT = 32
_LINE_LENGTH = 11  # characters that fit in a cell
_WIDTH = _COLUMNS * _CELL_WIDTH
_MAX_PIXEL_SPACING = 64  # on a board of RGB pixels
_PIXEL_MARGIN = 12
_FOOTER_HEIGHT = 76  # a picture card writes its name over the bottom of the picture
_LED_SPACING = 64  # the space that `_draw_led` needs


class _Cell(NamedTuple):
    """One circle in the picture, with its texts."""

    leds: Sequence[Led]
    title: str  # the tooltip
    label: str
    note: str = ""
    failed: bool = False


def draw_chip(
    inspection: requests.Inspection, config: ChipConfig, output_name: Callable[[int], str]
) -> str:
    """Return a picture with a grid of all outputs, and below that a grid of the named lights.

    A board of RGB pixels is drawn in its own shape instead, because its outputs are scattered.
    """
    tints = {output: tint for light in config.lights for output, tint in tints_of(light)}
    leds = [
        Led(tints.get(output, DEFAULT_TINT), share)
        for output, share in enumerate(inspection.emitted, 1)
    ]
    if shape := pixel_board_shape(config.board, [light.outputs[0] for light in config.lights]):
        return _draw_pixels(config, shape, leds, inspection.faults)

    output_cells = []
    for output, (led, fault) in enumerate(zip(leds, inspection.faults, strict=True), 1):
        failed = fault is not Fault.NONE
        note = fault if failed else f"{led.share:.1%}"
        output_cells.append(_Cell([led], f"OUT{output}", output_name(output), note, failed))
    light_cells = [
        _Cell([leds[output - 1] for output in light.outputs], light.name, light.name)
        for light in config.lights
        if light.name
    ]

    shapes = []
    height = _HEADING_HEIGHT
    for cells in (output_cells, light_cells):
        for index, cell in enumerate(cells):
            line, column = divmod(index, _COLUMNS)
            centre = (column + 0.5) * _CELL_WIDTH
            shapes.append(_draw_cell(cell, centre, height + line * _CELL_HEIGHT))
        height += ceil(len(cells) / _COLUMNS) * _CELL_HEIGHT
    return _document(config, height, shapes)


def _draw_pixels(
    config: ChipConfig, shape: Shape, leds: Sequence[Led], faults: Sequence[Fault]
) -> str:
    """Return a picture with one circle for each light, at the points of a shape."""
    spacing = min(_MAX_PIXEL_SPACING, (_WIDTH - 2 * _PIXEL_MARGIN) / shape.width)
    left = (_WIDTH - shape.width * spacing) / 2
    top = _HEADING_HEIGHT + _PIXEL_MARGIN
    shapes = []
    for light, (x, y) in zip(config.lights, shape.points, strict=True):
        failed = any(faults[output - 1] is not Fault.NONE for output in light.outputs)
        circles = _draw_led([leds[output - 1] for output in light.outputs], 0, failed=failed)
        shapes.append(
            f'<g transform="translate({left + x * spacing:.1f} {top + y * spacing:.1f})'
            f' scale({spacing / _LED_SPACING:.3f})">'
            f"<title>{_escape(light.name or '')}</title>{circles}</g>"
        )
    return _document(config, ceil(top + shape.height * spacing + _FOOTER_HEIGHT), shapes)


def _document(config: ChipConfig, height: int, shapes: Sequence[str]) -> str:
    """Return the whole SVG: a dark background, the chip's name, and the shapes."""
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}" width="{_WIDTH}"'
        f' height="{height}" font-family="sans-serif" font-size="15" text-anchor="middle"'
        ' fill="#c8ccd4"><filter id="glow" x="-1" y="-1" width="3" height="3">'
        '<feGaussianBlur stdDeviation="6"/></filter>'
        '<rect width="100%" height="100%" fill="#14171c"/>'
        f'<text x="50%" y="22">{_escape(config.name)} · {config.model.name}</text>'
        f"{''.join(shapes)}</svg>"
    )


def _escape(text: str) -> str:
    """Make a user's text safe for XML, which does not allow control characters at all."""
    return escape("".join(char if char.isprintable() else " " for char in text))


def _draw_cell(cell: _Cell, x: float, y: float) -> str:
    """Draw a cell. `x` is its centre, and `y` is its top edge."""
    lines = wrap(cell.label, _LINE_LENGTH, max_lines=2, placeholder="…")
    texts = (
        f'<text y="{76 + 16 * index}">{_escape(line)}</text>'
        for index, line in enumerate([*lines, cell.note])
        if line
    )
    return (
        f'<g transform="translate({x:g} {y:g})"><title>{_escape(cell.title)}</title>'
        f"{_draw_led(cell.leds, 34, failed=cell.failed)}{''.join(texts)}</g>"
    )


def _draw_led(leds: Sequence[Led], y: float, *, failed: bool) -> str:
    """Draw a circle that glows in the mixed colour of some LEDs. `y` is its centre."""
    color, opacity = screen_color(leds)
    lit = f'cy="{y}" fill="{color}" opacity="{opacity:.3f}"'
    return (
        f'<circle cy="{y}" r="22" fill="#242933" stroke="{"#ff5252" if failed else "#3c4350"}"'
        f' stroke-width="2"/><circle r="26" {lit} filter="url(#glow)"/><circle r="21" {lit}/>'
    )
