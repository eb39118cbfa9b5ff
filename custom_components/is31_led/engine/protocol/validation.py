"""Checks that what came over the network has values that Home Assistant's own forms could give.

No value of the right type must make the driver write anywhere but to its chip's LED registers.

Checks that what a node reports fits what it was asked, before it is shown or stored.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from ..chips.models import MODELS, ChipModel, EightBitModel, I2cModel, Is31fl3018Model
from ..chips.settings import FULL_CURRENT, PWM_MODES, SPREAD_CYCLES, SPREAD_RANGES, ChipSettings
from ..hub import requests
from ..hub.connection import Connection, Interface
from ..hub.controller import ChipStatus
from ..render.animation import Animation
from ..render.fixture import Fixture
from ..render.gamma import GAMMA_CURVES
from ..render.kinds import KINDS
from .light_validation import require, validate_command, validate_timelines, within


def validate_path(path: str) -> None:
    """Raise MalformedError for a path that no form would take."""
    require(path.isprintable() and path.strip(), "path")


def validate_request(request: object, running: ChipModel | None) -> None:
    """Raise MalformedError for a request, given the model of its chip if that is running."""
    connection: Connection | None = getattr(request, "connection", None)
    if connection:
        _connection(connection)
    match request:
        case requests.SetUp():
            model = MODELS[request.connection.chip]
            require(running in (None, model), "change of chip")
            _settings(model, request.settings)
            for fixture in request.fixtures.values():
                _fixture(model, fixture)
            validate_timelines(request.timelines)
        case requests.SwitchOff() if connection:
            _settings(MODELS[connection.chip], request.settings)
        case requests.SendCommands():
            for command in (each for commands in request.commands.values() for each in commands):
                validate_command(command)
        case requests.SetCurrents() if running:
            _currents(running, request.currents)
        case requests.SimulateFault() | requests.Identify() if (
            running and request.output is not None
        ):
            within([request.output], 1, running.outputs, "output")
        case requests.CheckGpioLine():
            _line(request.pin.chip, request.pin.line)


def _line(path: str, line: int | None) -> None:
    validate_path(path)
    require(line in range(0x10000), "line")


def _connection(connection: Connection) -> None:
    require(connection.chip in MODELS, "chip")
    validate_path(connection.path)
    model = MODELS[connection.chip]
    require(isinstance(model, I2cModel) == (connection.interface is Interface.I2C), "wire")
    if isinstance(model, I2cModel):
        require(connection.address in model.addresses, "address")
    elif connection.interface is Interface.GPIO:
        _line(connection.path, connection.address)


def _currents(model: ChipModel, currents: Mapping[str, int]) -> None:
    steps = model.current_steps if isinstance(model, EightBitModel) else range(1, FULL_CURRENT + 1)
    require(all(percent in steps for percent in currents.values()), "current")


def _settings(model: ChipModel, settings: ChipSettings) -> None:
    _currents(model, settings.currents)
    within(settings.unused_outputs | settings.dc_outputs, 1, model.outputs, "output")
    require(isinstance(model, Is31fl3018Model) or not settings.dc_outputs, "DC output")
    require(settings.pwm_mode in PWM_MODES, "PWM mode")
    require(
        settings.spread_range in SPREAD_RANGES and settings.spread_cycle in SPREAD_CYCLES, "spread"
    )
    if isinstance(model, EightBitModel):
        require(settings.pwm_frequency in (None, *model.frequency_codes), "frequency")
    within((settings.resistor or 1, settings.current_limit or 1), 1, 1e6, "resistor or limit")
    if settings.sdb:
        _line(settings.sdb.chip, settings.sdb.line)


def _fixture(model: ChipModel, fixture: Fixture) -> None:
    colors = len(fixture.outputs)
    require(fixture.kind in KINDS, "kind")
    kind = KINDS[fixture.kind]
    require((colors, len(fixture.kelvins)) == (len(kind.colors), len(kind.kelvins)), "kind")
    require(fixture.curve in GAMMA_CURVES and (fixture.dimmable or colors == 1), "curve")
    within((output for each in fixture.outputs for output in each), 1, model.channels, "output")
    within(fixture.kelvins, 1000, 12000, "kelvin")
    require(all(warm < cold for warm, cold in pairwise(fixture.kelvins)), "kelvin")
    require(colors in (1, len(fixture.balance)), "balance")
    within(fixture.balance, 1e-4, 1, "balance")
    require(0 <= fixture.lowest <= fixture.highest <= 1, "limits")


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
