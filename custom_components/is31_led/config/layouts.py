"""Lights that are all wired alike, one after another from OUT1 on."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..const import CONF_KIND, CONF_OUTPUTS, SINGLE
from .chip import LightConfig
from .lights import LightData

_COLORS = {"r": "red", "g": "green", "b": "blue", "w": "white"}


@dataclass(frozen=True)
class Layout:
    """A kind of light, and its colours in the order of their outputs. Slots count from 0."""

    name: str
    kind: str
    colors: tuple[str, ...]

    @property
    def width(self) -> int:
        """Return how many outputs each light has."""
        return len(self.colors)

    def outputs(self, slot: int) -> range:
        """Return the outputs of a slot."""
        return range(slot * self.width + 1, (slot + 1) * self.width + 1)

    def light(self, slot: int) -> LightData:
        """Return the light of a slot, as it is stored."""
        wired = zip(self.colors, self.outputs(slot), strict=True)
        return {CONF_KIND: self.kind} | {color: [str(output)] for color, output in wired}

    def slot_of(self, light: LightConfig) -> int:
        """Return the slot in which a light begins."""
        return (min(light.outputs) - 1) // self.width

    def describes(self, light: LightConfig) -> bool:
        """Return whether a light is wired just as its slot says."""
        wired = zip(self.colors, self.outputs(self.slot_of(light)), strict=True)
        its = zip(light.kind.colors, light.fixture.outputs, strict=True)
        return dict(its) == {color: (output,) for color, output in wired}


SINGLE_LEDS = Layout(CONF_OUTPUTS, SINGLE, (CONF_OUTPUTS,))
LAYOUTS = {
    layout.name: layout
    for layout in (
        SINGLE_LEDS,
        Layout("tunable_white", "tunable_white", ("cold_white", "warm_white")),
        *(
            Layout(order, "rgbw" if "w" in order else "rgb", tuple(map(_COLORS.__getitem__, order)))
            for order in ("rgb", "rbg", "grb", "gbr", "brg", "bgr", "rgbw", "grbw")
        ),
    )
}


@dataclass(frozen=True)
class Run:
    """So many lights of a layout."""

    layout: Layout
    count: int

    @property
    def reach(self) -> int:
        """Return the last output."""
        return self.count * self.layout.width

    def among(self, lights: Sequence[LightConfig]) -> list[LightConfig]:
        """Return the lights that begin on its outputs."""
        return [light for light in lights if min(light.outputs) <= self.reach]


def nearest_run(lights: Sequence[LightConfig], outputs: int) -> Run:
    """Return the run that describes most of a chip. None is stored, as each light can be edited."""
    layout = max(LAYOUTS.values(), key=lambda each: each.width * sum(map(each.describes, lights)))
    if layout is SINGLE_LEDS:
        return Run(layout, max((max(light.outputs) for light in lights), default=0))
    last = max(layout.slot_of(light) for light in lights if light.fixture.kind == layout.kind)
    return Run(layout, min(last + 1, outputs // layout.width))
