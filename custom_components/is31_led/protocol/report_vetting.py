"""Checks that what a node reports fits what it was asked, before it is shown or stored."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..driver.chips.models import MODELS
from ..driver.controller import Status
from ..render.fixture import Fixture
from ..render.track import Track
from ..station import requests
from .checks import require, within
from .light_vetting import vet_motions
from .vetting import vet_path


def vet_status(status: Status, chip: requests.SetUp) -> None:
    """Raise MalformedError unless a status with a chip's lights fits them, and the chip."""
    marked = [status.marker.output] if status.marker else []
    within([*status.verdicts, *marked], 1, MODELS[chip.connection.chip].outputs, "output")
    vet_motions(status.motions)
    for key, motion in status.motions.items():
        fixture, covers = chip.fixtures[key], filter(None, (motion.hold, *motion.alerts))
        for track in (motion, *(each.track for each in covers)):
            _fit(track, fixture)
        for _, mix in motion.flashing.phases if motion.flashing else ():
            require(len(mix) == len(fixture.outputs), "mix for its light")


def _fit(track: Track, fixture: Fixture) -> None:
    require(fixture.fit(track.look) == track.look, "look for its light")
    fit = fixture.gamut.fit
    require(all(fit(color) == color for _, color in track.colors), "colour for its light")
    require(not track.playing or track.playing.effect in fixture.effects, "effect for its light")
    if track.easing and track.easing.mix:
        require(len(track.easing.mix) == len(fixture.outputs), "mix for its light")


def vet_answer(request: object, answer: Any, chips: Mapping[str, requests.SetUp]) -> None:
    """Raise MalformedError unless an answer of the right type can be that to a request."""
    match request:
        case requests.Survey():
            for path in (*answer.buses, *answer.ports, *answer.gpio_chips):
                vet_path(path)
        case requests.Resolve(asked):
            vet_path(answer.path)
            require(replace(answer, path=asked.path, adapter=asked.adapter) == asked, "connection")
        case requests.TryLine(pin):
            vet_path(answer.chip)
            require(answer.line == pin.line, "line")
        case requests.Inspect(chip_id) if chip_id in chips:
            connection = chips[chip_id].connection
            leds = MODELS[connection.chip].outputs if connection.simulated else 0
            require(len(answer.emitted) == len(answer.faults) == leds, "number of LEDs")
            within(answer.emitted, 0, 1, "share of light")
