"""Validates the values in messages, after the codec has checked their types.

A node validates each request. It accepts only values that Home Assistant's own forms could give,
so that no request can make it write anywhere but to the LED registers of a supported chip.

Home Assistant validates each status and answer, before it shows or stores them. They must fit what
it asked for. Every function raises MalformedError for a bad value.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain, pairwise
from typing import Any

from ..chips.models import MODELS, ChipModel, EightBitModel, I2cModel, Is31fl3018Model, MatrixModel
from ..chips.settings import FULL_CURRENT, PWM_MODES, SPREAD_CYCLES, SPREAD_RANGES, ChipSettings
from ..hub import requests
from ..hub.connection import Connection, Interface
from ..hub.controller import ChipStatus
from ..render.animation import Animation
from ..render.fixture import Fixture
from ..render.gamma import GAMMA_CURVES
from ..render.kinds import KINDS
from .light_validation import require, validate_command, validate_timelines, within

_GPIO_LINES = range(0x10000)


def validate_path(path: str) -> None:
    """Raise MalformedError for a path that no form would take."""
    require(path.isprintable() and path.strip(), "path")


def validate_request(request: object, running_model: ChipModel | None) -> None:
    """Raise MalformedError for a bad request. `running_model` is its chip's, if that is running."""
    connection: Connection | None = getattr(request, "connection", None)
    if connection:
        _validate_connection(connection)
    match request:
        case requests.SetUp():
            _validate_set_up(request, running_model)
        case requests.SwitchOff() if connection:
            _validate_settings(MODELS[connection.chip], request.settings)
        case requests.SendCommands():
            for command in chain.from_iterable(request.commands.values()):
                validate_command(command)
        case requests.SetCurrents() if running_model:
            _validate_currents(running_model, request.currents)
        case requests.SimulateFault() | requests.Identify() if (
            running_model and request.output is not None
        ):
            within([request.output], 1, running_model.outputs, "output")
        case requests.CheckGpioLine():
            _validate_gpio_line(request.pin.chip, request.pin.line)


def _validate_set_up(request: requests.SetUp, running_model: ChipModel | None) -> None:
    model = MODELS[request.connection.chip]
    require(running_model in (None, model), "change of chip")
    _validate_settings(model, request.settings)
    if isinstance(model, MatrixModel):  # positions without an LED must be marked as unused
        require(request.settings.unused_outputs, "board")
    for fixture in request.fixtures.values():
        _validate_fixture(model, fixture)
    validate_timelines(request.timelines)


def _validate_gpio_line(path: str, line: int | None) -> None:
    validate_path(path)
    require(line in _GPIO_LINES, "line")


def _validate_connection(connection: Connection) -> None:
    require(connection.chip in MODELS, "chip")
    validate_path(connection.path)
    model = MODELS[connection.chip]
    require(isinstance(model, I2cModel) == (connection.interface is Interface.I2C), "wire")
    if isinstance(model, I2cModel):
        require(connection.address in model.addresses, "address")
    elif connection.interface is Interface.GPIO:
        _validate_gpio_line(connection.path, connection.address)


def _validate_currents(model: ChipModel, currents: Mapping[str, int]) -> None:
    steps = model.current_steps if isinstance(model, EightBitModel) else range(1, FULL_CURRENT + 1)
    require(all(percent in steps for percent in currents.values()), "current")


def _validate_settings(model: ChipModel, settings: ChipSettings) -> None:
    _validate_currents(model, settings.currents)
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
        _validate_gpio_line(settings.sdb.chip, settings.sdb.line)


def _validate_fixture(model: ChipModel, fixture: Fixture) -> None:
    color_count = len(fixture.outputs)
    require(fixture.kind in KINDS, "kind")
    kind = KINDS[fixture.kind]
    require(color_count == len(kind.colors) and len(fixture.kelvins) == len(kind.kelvins), "kind")
    require(fixture.curve in GAMMA_CURVES and (fixture.dimmable or color_count == 1), "curve")
    all_outputs = (output for color_outputs in fixture.outputs for output in color_outputs)
    within(all_outputs, 1, model.channels, "output")
    within(fixture.kelvins, 1000, 12000, "kelvin")
    require(all(warm < cold for warm, cold in pairwise(fixture.kelvins)), "kelvin")
    require(color_count in (1, len(fixture.balance)), "balance")
    within(fixture.balance, 1e-4, 1, "balance")
    require(0 <= fixture.lowest <= fixture.highest <= 1, "limits")


def validate_status(status: ChipStatus, chip: requests.SetUp) -> None:
    """Raise MalformedError unless a status fits the chip and the lights that were set up."""
    blinking = [status.identify_blink.output] if status.identify_blink else []
    within([*status.fault_statuses, *blinking], 1, MODELS[chip.connection.chip].outputs, "output")
    validate_timelines(status.timelines)
    for key, timeline in status.timelines.items():
        fixture = chip.fixtures[key]
        layers = filter(None, (timeline.hold, *timeline.alerts))
        for animation in (timeline, *(layer.animation for layer in layers)):
            _validate_fits_fixture(animation, fixture)
        if flash := timeline.active_flash:
            for _, mix in flash.phases:
                require(len(mix) == len(fixture.outputs), "mix for its light")


def _validate_fits_fixture(animation: Animation, fixture: Fixture) -> None:
    """Raise MalformedError if an animation has a state, colour or effect that its light lacks."""
    require(fixture.fit(animation.state) == animation.state, "look for its light")
    for _, color in animation.color_keyframes:
        require(fixture.gamut.fit(color) == color, "colour for its light")
    if animation.active_effect:
        require(animation.active_effect.effect in fixture.effects, "effect for its light")
    if animation.crossfade and animation.crossfade.mix:
        require(len(animation.crossfade.mix) == len(fixture.outputs), "mix for its light")


def validate_answer(request: object, answer: Any, chips: Mapping[str, requests.SetUp]) -> None:
    """Raise MalformedError unless an answer fits its request. `chips` is by chip id."""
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
            led_count = MODELS[connection.chip].outputs if connection.simulated else 0
            require(len(answer.emitted) == len(answer.faults) == led_count, "number of LEDs")
            within(answer.emitted, 0, 1, "share of light")
