"""Layouts: lights that are all wired alike, one after another from OUT1 on.

A layout divides a chip's outputs into slots, which count from 0. In the layout "grb", slot 0 is
a light with green on OUT1, red on OUT2 and blue on OUT3. Slot 1 has OUT4 to OUT6, and so on.

The config flow creates lights from a layout. The layout itself is not stored, because each light
can be edited afterwards. The Reconfigure form works it out again with `best_matching_series`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from ..const import CONF_KIND, CONF_OUTPUTS, SINGLE
from .chip import LightConfig
from .lights import LightData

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
