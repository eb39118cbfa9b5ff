"""Draws a simulated chip's LEDs as SVG."""

from collections.abc import Callable, Sequence
from html import escape
from textwrap import wrap
from typing import NamedTuple

from ..config.chip import ChipConfig
from ..engine import Fault, requests
from .colors import PLAIN, Led, screen_color, tints_of

_COLUMNS = 6
_CELL_WIDTH = 96
_CELL_HEIGHT = 104
_HEADING_HEIGHT = 32
_LINE_LENGTH = 11  # characters that fit in a cell


class _Cell(NamedTuple):
    leds: Sequence[Led]
    title: str
    label: str
    note: str = ""
    failed: bool = False


def draw(chip: requests.Inspection, config: ChipConfig, name: Callable[[int], str]) -> str:
    """Return a picture of every output, and below it of every named light."""
    tints = {output: tint for light in config.lights for output, tint in tints_of(light)}
    leds = [Led(tints.get(n, PLAIN), share) for n, share in enumerate(chip.emitted, 1)]
    outputs = [
        _Cell([led], f"OUT{output}", name(output), f"{led.share:.1%}")
        if fault is Fault.NONE
        else _Cell([led], f"OUT{output}", name(output), fault, failed=True)
        for output, (led, fault) in enumerate(zip(leds, chip.faults, strict=True), 1)
    ]
    named = [
        _Cell([leds[output - 1] for output, _ in tints_of(light)], light.name, light.name)
        for light in config.lights
        if light.name
    ]
    shapes, top = [], _HEADING_HEIGHT
    for cells in (outputs, named):
        for index, cell in enumerate(cells):
            row, column = divmod(index, _COLUMNS)
            shapes.append(_draw_cell(cell, (column + 0.5) * _CELL_WIDTH, top + row * _CELL_HEIGHT))
        top += -(-len(cells) // _COLUMNS) * _CELL_HEIGHT
    width = _COLUMNS * _CELL_WIDTH
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {top}" width="{width}"'
        f' height="{top}" font-family="sans-serif" font-size="15" text-anchor="middle"'
        ' fill="#c8ccd4"><filter id="glow" x="-1" y="-1" width="3" height="3">'
        '<feGaussianBlur stdDeviation="6"/></filter>'
        '<rect width="100%" height="100%" fill="#14171c"/>'
        f'<text x="50%" y="22">{_text(config.name)} · {config.model.name}</text>'
        f"{''.join(shapes)}</svg>"
    )


def _text(text: str) -> str:
    return escape("".join(each if each.isprintable() else " " for each in text))


def _draw_cell(cell: _Cell, x: float, y: float) -> str:
    color, opacity = screen_color(cell.leds)
    lit = f'cy="34" fill="{color}" opacity="{opacity:.3f}"'
    lines = wrap(cell.label, _LINE_LENGTH, max_lines=2, placeholder="…")
    texts = (
        f'<text y="{76 + 16 * index}">{_text(line)}</text>'
        for index, line in enumerate([*lines, cell.note])
        if line
    )
    return (
        f'<g transform="translate({x:g} {y:g})"><title>{_text(cell.title)}</title>'
        f'<circle cy="34" r="22" fill="#242933" stroke="{"#ff5252" if cell.failed else "#3c4350"}"'
        f' stroke-width="2"/><circle r="26" {lit} filter="url(#glow)"/><circle r="21" {lit}/>'
        f"{''.join(texts)}</g>"
    )
