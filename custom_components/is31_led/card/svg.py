"""Draws the LEDs of a simulated chip as SVG, for the image entity."""

from collections.abc import Callable, Sequence
from html import escape
from math import ceil
from textwrap import wrap
from typing import NamedTuple

from ..config.chip import ChipConfig
from ..engine import Fault, requests
from .colors import DEFAULT_TINT, Led, screen_color, tints_of

_COLUMNS = 6
_CELL_WIDTH = 96  # pixels, as are the heights
_CELL_HEIGHT = 104
_HEADING_HEIGHT = 32
_LINE_LENGTH = 11  # characters that fit in a cell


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
    """Return a picture with a grid of all outputs, and below that a grid of the named lights."""
    tints = {output: tint for light in config.lights for output, tint in tints_of(light)}
    leds = [
        Led(tints.get(output, DEFAULT_TINT), share)
        for output, share in enumerate(inspection.emitted, 1)
    ]
    output_cells = []
    for output, (led, fault) in enumerate(zip(leds, inspection.faults, strict=True), 1):
        failed = fault is not Fault.NONE
        note = fault if failed else f"{led.share:.1%}"
        output_cells.append(_Cell([led], f"OUT{output}", output_name(output), note, failed))
    light_cells = [
        _Cell([leds[output - 1] for output, _ in tints_of(light)], light.name, light.name)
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
    width = _COLUMNS * _CELL_WIDTH
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}"'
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
    color, opacity = screen_color(cell.leds)
    lit = f'cy="34" fill="{color}" opacity="{opacity:.3f}"'
    lines = wrap(cell.label, _LINE_LENGTH, max_lines=2, placeholder="…")
    texts = (
        f'<text y="{76 + 16 * index}">{_escape(line)}</text>'
        for index, line in enumerate([*lines, cell.note])
        if line
    )
    return (
        f'<g transform="translate({x:g} {y:g})"><title>{_escape(cell.title)}</title>'
        f'<circle cy="34" r="22" fill="#242933" stroke="{"#ff5252" if cell.failed else "#3c4350"}"'
        f' stroke-width="2"/><circle r="26" {lit} filter="url(#glow)"/><circle r="21" {lit}/>'
        f"{''.join(texts)}</g>"
    )
