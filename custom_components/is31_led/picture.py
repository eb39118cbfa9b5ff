"""Draws a simulated chip's LEDs as SVG."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from textwrap import wrap
from typing import NamedTuple

from homeassistant.util.color import RGBColor, color_name_to_rgb

from .config import DeviceConfig, LightConfig
from .simulator import Fault
from .station.requests import Inspection

_COLUMNS = 6
_CELL_WIDTH = 96
_CELL_HEIGHT = 104
_HEADING_HEIGHT = 32
_LINE_LENGTH = 11  # characters that fit in a cell
_SCREEN_GAMMA = 2.2

_PLAIN = RGBColor(255, 236, 190)
_TINTS = {
    "red": RGBColor(255, 0, 0),
    "green": RGBColor(0, 255, 0),
    "blue": RGBColor(0, 0, 255),
    "white": RGBColor(255, 255, 255),
    "cold_white": RGBColor(215, 232, 255),
    "warm_white": RGBColor(255, 180, 107),
}


class _Led(NamedTuple):
    tint: RGBColor
    share: float  # of its most light


class _Cell(NamedTuple):
    leds: Sequence[_Led]
    label: str
    note: str = ""
    failed: bool = False


def draw(chip: Inspection, config: DeviceConfig) -> str:
    """Return a picture of every output, and below it of every named light."""
    tints = {output: tint for light in config.lights for output, tint in _tints(light)}
    leds = [_Led(tints.get(n, _PLAIN), share) for n, share in enumerate(chip.emitted, 1)]
    outputs = [
        _Cell([led], f"OUT{output}", f"{led.share:.1%}")
        if fault is Fault.NONE
        else _Cell([led], f"OUT{output}", fault, failed=True)
        for output, (led, fault) in enumerate(zip(leds, chip.faults, strict=True), 1)
    ]
    named = [
        _Cell([leds[output - 1] for output, _ in _tints(light)], light.name)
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


def _tints(light: LightConfig) -> Iterator[tuple[int, RGBColor]]:
    own = color_name_to_rgb(light.tint) if light.tint else _PLAIN
    for color, outputs in zip(light.kind.colors, light.fixture.outputs, strict=True):
        for output in outputs:
            yield output, _TINTS.get(color, own)


def _screen_color(leds: Iterable[_Led]) -> tuple[str, float]:
    """Add up LEDs' light, and return its hue at full strength and its opacity."""
    brightest: dict[RGBColor, float] = {}
    for tint, share in leds:
        brightest[tint] = max(share, brightest.get(tint, 0))
    encoded = [
        sum((tint[part] / 255) ** _SCREEN_GAMMA * share for tint, share in brightest.items())
        ** (1 / _SCREEN_GAMMA)
        for part in range(3)
    ]
    peak = max(encoded)
    return "#" + bytes(round(255 * part / (peak or 1)) for part in encoded).hex(), min(1, peak)


def _text(text: str) -> str:
    return escape("".join(each if each.isprintable() else " " for each in text))


def _draw_cell(cell: _Cell, x: float, y: float) -> str:
    color, opacity = _screen_color(cell.leds)
    lit = f'cy="34" fill="{color}" opacity="{opacity:.3f}"'
    lines = wrap(cell.label, _LINE_LENGTH, max_lines=2, placeholder="…")
    texts = (
        f'<text y="{76 + 16 * index}">{_text(line)}</text>'
        for index, line in enumerate([*lines, cell.note])
        if line
    )
    return (
        f'<g transform="translate({x:g} {y:g})"><title>{_text(cell.label)}</title>'
        f'<circle cy="34" r="22" fill="#242933" stroke="{"#ff5252" if cell.failed else "#3c4350"}"'
        f' stroke-width="2"/><circle r="26" {lit} filter="url(#glow)"/><circle r="21" {lit}/>'
        f"{''.join(texts)}</g>"
    )
