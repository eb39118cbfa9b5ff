"""Checks that what a node reports fits what it was asked, before it is shown or stored."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..driver.chips.models import MODELS
from ..driver.controller import ChipStatus
from ..render.fixture import Fixture
from ..render.track import Animation
from ..station import requests
from .checks import require, within
from .light_vetting import validate_timelines
from .vetting import validate_path


def validate_status(status: ChipStatus, chip: requests.SetUp) -> None:
    """Raise MalformedError unless a status with a chip's lights fits them, and the chip."""
    marked = [status.identify_blink.output] if status.identify_blink else []
    within([*status.fault_statuses, *marked], 1, MODELS[chip.connection.chip].outputs, "output")
    validate_timelines(status.timelines)
    for key, timeline in status.timelines.items():
        fixture, covers = chip.fixtures[key], filter(None, (timeline.hold, *timeline.alerts))
        for animation in (timeline, *(each.animation for each in covers)):
            _fit(animation, fixture)
        for _, mix in timeline.active_flash.phases if timeline.active_flash else ():
            require(len(mix) == len(fixture.outputs), "mix for its light")


def _fit(animation: Animation, fixture: Fixture) -> None:
    require(fixture.fit(animation.state) == animation.state, "look for its light")
    fit = fixture.gamut.fit
    require(
        all(fit(color) == color for _, color in animation.color_keyframes), "colour for its light"
    )
    require(
        not animation.active_effect or animation.active_effect.effect in fixture.effects,
        "effect for its light",
    )
    if animation.crossfade and animation.crossfade.mix:
        require(len(animation.crossfade.mix) == len(fixture.outputs), "mix for its light")


def validate_answer(request: object, answer: Any, chips: Mapping[str, requests.SetUp]) -> None:
    """Raise MalformedError unless an answer of the right type can be that to a request."""
    match request:
        case requests.ListBuses():
            for path in (*answer.buses, *answer.ports, *answer.gpio_chips):
                validate_path(path)
        case requests.ResolvePath(asked):
            validate_path(answer.path)
            require(replace(answer, path=asked.path, adapter=asked.adapter) == asked, "connection")
        case requests.CheckGpioLine(pin):
            validate_path(answer.chip)
            require(answer.line == pin.line, "line")
        case requests.Inspect(chip_id) if chip_id in chips:
            connection = chips[chip_id].connection
            leds = MODELS[connection.chip].outputs if connection.simulated else 0
            require(len(answer.emitted) == len(answer.faults) == leds, "number of LEDs")
            within(answer.emitted, 0, 1, "share of light")
