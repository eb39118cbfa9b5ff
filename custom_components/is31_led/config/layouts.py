"""Layouts: lights that are all wired alike, one after another from OUT1 on.

A layout divides a chip's outputs into slots, which count from 0. In the layout "grb", slot 0 is
a light with green on OUT1, red on OUT2 and blue on OUT3. Slot 1 has OUT4 to OUT6, and so on.

A chip that is one device stores its layout. Any other chip gets a subentry for each light, which
can be edited afterwards. The Reconfigure form then finds the layout with `best_matching_series`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..const import CONF_KIND, CONF_OUTPUTS, SINGLE
from .boards import MAIN_ROW, Board
from .lights import LightData, output_key

if TYPE_CHECKING:
    from .chip import LightConfig

_COLORS_BY_LETTER = {"r": "red", "g": "green", "b": "blue", "w": "white"}
_COLOR_ORDERS = ("rgb", "rbg", "grb", "gbr", "brg", "bgr", "rgbw", "grbw")


@dataclass(frozen=True)
class Layout:
    """A kind of light, and the order in which its colours are wired."""

    name: str
    kind: str
    colors: tuple[str, ...]  # in the order of their outputs

    @property
    def outputs_per_light(self) -> int:
        """Return how many outputs one slot has."""
        return len(self.colors)

    def outputs(self, slot: int) -> range:
        """Return the outputs of a slot."""
        first = slot * self.outputs_per_light + 1
        return range(first, first + self.outputs_per_light)

    def light_data(self, slot: int) -> LightData:
        """Return the subentry data for the light in a slot."""
        wiring = zip(self.colors, self.outputs(slot), strict=True)
        return {CONF_KIND: self.kind} | {color: [str(output)] for color, output in wiring}

    def slot_of(self, light: LightConfig) -> int:
        """Return the slot that holds a light's lowest output."""
        return (min(light.outputs) - 1) // self.outputs_per_light

    def matches(self, light: LightConfig) -> bool:
        """Return whether a light is wired exactly as this layout would wire its slot."""
        expected = zip(self.colors, self.outputs(self.slot_of(light)), strict=True)
        actual = zip(light.kind.colors, light.fixture.outputs, strict=True)
        return dict(actual) == {color: (output,) for color, output in expected}


def slot_name(slot: int) -> str:
    """Return the name of the light in a slot, without the chip's name."""
    return str(slot + 1)


def _color_layout(order: str) -> Layout:
    colors = tuple(_COLORS_BY_LETTER[letter] for letter in order)
    return Layout(order, "rgbw" if "w" in order else "rgb", colors)


# This layout needs no named lights, because each output has a default light already.
SINGLE_LEDS = Layout(CONF_OUTPUTS, SINGLE, (CONF_OUTPUTS,))
LAYOUTS = {
    layout.name: layout
    for layout in (
        SINGLE_LEDS,
        Layout("tunable_white", "tunable_white", ("cold_white", "warm_white")),
        *map(_color_layout, _COLOR_ORDERS),
    )
}


@dataclass(frozen=True)
class LightSeries:
    """A number of lights that fill the first slots of a layout."""

    layout: Layout
    count: int

    @property
    def last_output(self) -> int:
        """Return the last output of the last light."""
        return self.count * self.layout.outputs_per_light

    def as_board(self, output_count: int) -> Board:
        """Describe these lights and their row, on a chip with `output_count` outputs."""
        slots = range(self.count)
        unused = tuple(range(self.last_output + 1, output_count + 1))
        if self.layout is SINGLE_LEDS:
            return Board({}, unused, rows={MAIN_ROW: [output_key(slot + 1) for slot in slots]})
        return Board({slot_name(slot): self.layout.light_data(slot) for slot in slots}, unused)

    def lights_within(self, lights: Sequence[LightConfig]) -> list[LightConfig]:
        """Return the lights whose lowest output is one of this series' outputs."""
        return [light for light in lights if min(light.outputs) <= self.last_output]


def best_matching_series(lights: Sequence[LightConfig], output_count: int) -> LightSeries:
    """Return the series whose layout matches the most outputs of a chip's lights."""

    def matching_outputs(layout: Layout) -> int:
        return layout.outputs_per_light * sum(map(layout.matches, lights))

    layout = max(LAYOUTS.values(), key=matching_outputs)
    if layout is SINGLE_LEDS:
        return LightSeries(layout, max((max(light.outputs) for light in lights), default=0))
    last_slot = max(layout.slot_of(light) for light in lights if light.fixture.kind == layout.kind)
    return LightSeries(layout, min(last_slot + 1, output_count // layout.outputs_per_light))
