"""Checks that what came over the network has values that Home Assistant's own forms could give.

No value of the right type must make the driver write anywhere but to its chip's LED registers.
"""

from collections.abc import Iterable, Mapping
from itertools import pairwise

from ..driver.chips.models import MODELS, EightBitModel, I2cModel, Is31fl3018Model, Model
from ..driver.chips.settings import FULL_CURRENT, PWM_MODES, SPREAD_CYCLES, SPREAD_RANGES, Settings
from ..render.curves import CURVES, MAX_BRIGHTNESS
from ..render.effects import EFFECTS
from ..render.fixture import Fixture
from ..render.gamuts import Mix
from ..render.look import Change, Changes, Color, Command, Dim, Place
from ..render.motion import Motion
from ..station import requests
from ..station.connection import Connection, Wire
from .codec import MalformedError

# By kind of light: how many colours, and how many of them are whites with a temperature.
_KINDS = {"single": (1, 0), "tunable_white": (2, 2), "rgb": (3, 0), "rgbw": (4, 1), "rgbww": (5, 2)}
_LONGEST = 1e7  # seconds
_SLACK = 1e-6  # for the rounding of shares that were worked out


def _require(condition: object, what: str) -> None:
    if not condition:
        raise MalformedError(f"bad {what}")


def _within(values: Iterable[float], least: float, most: float, what: str) -> None:
    _require(all(least <= value <= most for value in values), what)


def _path(path: str) -> None:
    _require(path.isprintable() and path.strip(), "path")


def vet_request(request: object, running: Model | None) -> None:
    """Raise MalformedError for a request, given the model of its chip if that is running."""
    connection: Connection | None = getattr(request, "connection", None)
    if connection:
        _connection(connection)
    match request:
        case requests.SetUp():
            model = MODELS[request.connection.chip]
            _require(running in (None, model), "change of chip")
            _settings(model, request.settings)
            for fixture in request.fixtures.values():
                _fixture(model, fixture)
            vet_motions(request.motions)
        case requests.SwitchOff() if connection:
            _settings(MODELS[connection.chip], request.settings)
        case requests.Steer():
            for command in (each for commands in request.commands.values() for each in commands):
                _command(command)
        case requests.Adjust() if running:
            _currents(running, request.currents)
        case requests.SimulateFault() if running:
            _within([request.output], 1, running.outputs, "output")
        case requests.TryLine():
            _line(request.pin.chip, request.pin.line)


def _line(path: str, line: int | None) -> None:
    _path(path)
    _require(line in range(0x10000), "line")


def _connection(connection: Connection) -> None:
    _require(connection.chip in MODELS, "chip")
    _path(connection.path)
    model = MODELS[connection.chip]
    _require(isinstance(model, I2cModel) == (connection.wire is Wire.I2C), "wire")
    if isinstance(model, I2cModel):
        _require(connection.position in model.addresses, "address")
    elif connection.wire is Wire.GPIO:
        _line(connection.path, connection.position)


def _currents(model: Model, currents: Mapping[str, int]) -> None:
    steps = model.current_steps if isinstance(model, EightBitModel) else range(1, FULL_CURRENT + 1)
    _require(all(percent in steps for percent in currents.values()), "current")


def _settings(model: Model, settings: Settings) -> None:
    _currents(model, settings.currents)
    _within(settings.unused_outputs | settings.dc_outputs, 1, model.outputs, "output")
    _require(isinstance(model, Is31fl3018Model) or not settings.dc_outputs, "DC output")
    _require(settings.pwm_mode in PWM_MODES, "PWM mode")
    _require(
        settings.spread_range in SPREAD_RANGES and settings.spread_cycle in SPREAD_CYCLES, "spread"
    )
    if isinstance(model, EightBitModel):
        _require(settings.pwm_frequency in (None, *model.frequency_codes), "frequency")
    _within((settings.resistor or 1, settings.current_limit or 1), 1, 1e6, "resistor or limit")
    if settings.sdb:
        _line(settings.sdb.chip, settings.sdb.line)


def _fixture(model: Model, fixture: Fixture) -> None:
    colors = len(fixture.outputs)
    _require(_KINDS.get(fixture.kind) == (colors, len(fixture.kelvins)), "kind")
    _require(fixture.curve in CURVES and (fixture.dimmable or colors == 1), "curve")
    _within((output for each in fixture.outputs for output in each), 1, model.channels, "output")
    _within(fixture.kelvins, 1000, 12000, "kelvin")
    _require(all(warm < cold for warm, cold in pairwise(fixture.kelvins)), "kelvin")
    _require(colors in (1, len(fixture.balance)), "balance")
    _within(fixture.balance, 1e-4, 1, "balance")
    _require(0 <= fixture.lowest <= fixture.highest <= 1, "limits")


def _color(color: Color) -> None:
    if isinstance(color, tuple):
        _within(color, 0, 255, "colour")


def _place(place: Place | None) -> None:
    _require(not place or 0 <= place.index < place.count, "place")


def _changes(changes: Changes) -> None:
    _within([changes.get("brightness", 1)], 1, MAX_BRIGHTNESS, "brightness")
    _within([changes.get("fill", 1)], 0, 1, "fill")
    _color(changes.get("color"))


def _command(command: Command) -> None:
    if isinstance(command, Change):
        _changes(command.changes)
        _place(command.place)
        _within((command.transition, command.delay), 0, _LONGEST, "time")
        if command.flash:
            _changes(command.flash.changes)
    elif isinstance(command, Dim):
        _place(command.place)
        _within([command.duration], 0, _LONGEST, "time")


def _mix(mix: Mix) -> None:
    _within(mix, -_SLACK, 1 + _SLACK, "mix")
    _require(max(mix, default=0) > 0, "mix")


def vet_motions(motions: Mapping[str, Motion]) -> None:
    """Raise MalformedError unless frames can be worked out from these."""
    for motion in motions.values():
        look = motion.look
        _changes({"brightness": look.brightness, "fill": look.fill, "color": look.color})
        _place(look.place)
        for path in (motion.levels, motion.colors):
            _require(all(early[0] <= late[0] for early, late in pairwise(path)), "order of times")
        _within((level for _, level in motion.levels), -_SLACK, 1 + _SLACK, "level")
        for _, color in motion.colors:
            _color(color)
        if motion.playing:
            _require(motion.playing.effect in EFFECTS, "effect")
            _place(motion.playing.place)
        if easing := motion.easing:
            _within([easing.gain], -_SLACK, 1 + _SLACK, "gain")
            _mix((1,) if easing.mix is None else easing.mix)
        for position, mix in motion.flashing.phases if motion.flashing else ():
            _within([position], 0, 1, "level")
            _mix(mix)
