"""Checks that frames can be worked out from commands and motions that came over the network."""

from collections.abc import Mapping
from itertools import pairwise

from ..render.curves import MAX_BRIGHTNESS
from ..render.effects import EFFECTS
from ..render.gamuts import Mix
from ..render.layers import FOREVER, LONGEST_ALERT_ID, MOST_ALERTS
from ..render.look import (
    FASTEST,
    NORMAL_SPEED,
    SLOWEST,
    Alert,
    Change,
    Changes,
    Color,
    Command,
    Dim,
    Hold,
    Look,
    Place,
)
from ..render.motion import Motion
from ..render.palettes import CUSTOM, MOST_SWATCHES, PALETTES
from ..render.track import Track
from .checks import require, within

_LONGEST = 1e7  # seconds
_SLACK = 1e-6  # for the rounding of shares that were worked out


def _color(color: Color) -> None:
    if isinstance(color, tuple):
        within(color, 0, 255, "colour")


def _place(place: Place | None) -> None:
    require(not place or 0 <= place.index < place.count, "place")


def _changes(changes: Changes) -> None:
    within([changes.get("brightness", 1)], 1, MAX_BRIGHTNESS, "brightness")
    within([changes.get("fill", 1)], 0, 1, "fill")
    within([changes.get("level", 0)], 0, 100, "level")
    within([changes.get("speed", NORMAL_SPEED)], SLOWEST, FASTEST, "speed")
    require(changes.get("palette") in (None, CUSTOM, *PALETTES), "palette")
    require(len(swatches := changes.get("colors", ())) <= MOST_SWATCHES, "palette")
    for color in (changes.get("color"), *swatches):
        _color(color)


def _alert_id(alert_id: str) -> None:
    require(alert_id.isprintable() and 0 < len(alert_id) <= LONGEST_ALERT_ID, "alert")


def vet_command(command: Command) -> None:
    """Raise MalformedError for a command that no action could give."""
    match command:
        case Change():
            _changes(command.changes)
            _place(command.place)
            within((command.transition, command.delay), 0, _LONGEST, "time")
            if command.flash:
                _changes(command.flash.changes)
        case Dim():
            _place(command.place)
            within([command.duration], 0, _LONGEST, "time")
        case Hold():
            vet_command(command.change)
            require(command.change.changes.get("on"), "hold")
            within((abs(command.seconds), command.lag, command.span), 0, _LONGEST, "time")
        case Alert():
            _alert_id(command.id)
            _changes(command.changes)
            _place(command.place)
            within([command.seconds], 0, FOREVER, "time")


def _mix(mix: Mix) -> None:
    within(mix, -_SLACK, 1 + _SLACK, "mix")
    require(max(mix, default=0) > 0, "mix")


def _look(look: Look) -> None:
    tuning = look.tuning
    _changes({"brightness": look.brightness, "fill": look.fill, "color": look.color})
    _changes({"speed": tuning.speed, "palette": tuning.palette, "colors": tuning.colors})
    within([look.level or 0], 0, 100, "level")
    require(look.effect is None or look.effect in EFFECTS, "effect")
    _place(look.place)


def _track(track: Track) -> None:
    _look(track.look)
    for path in (track.levels, track.colors):
        require(all(early[0] <= late[0] for early, late in pairwise(path)), "order of times")
    within((level for _, level in track.levels), -_SLACK, 1 + _SLACK, "level")
    for _, color in track.colors:
        _color(color)
    if playing := track.playing:
        require(playing.effect in EFFECTS, "effect")
        within([abs(playing.rate)], SLOWEST / NORMAL_SPEED, FASTEST / NORMAL_SPEED, "speed")
        _place(playing.place)
    if easing := track.easing:
        within([easing.gain], -_SLACK, 1 + _SLACK, "gain")
        _mix((1,) if easing.mix is None else easing.mix)


def vet_motions(motions: Mapping[str, Motion]) -> None:
    """Raise MalformedError unless frames can be worked out from these."""
    for motion in motions.values():
        _track(motion)
        for position, mix in motion.flashing.phases if motion.flashing else ():
            within([position], 0, 1, "level")
            _mix(mix)
        if hold := motion.hold:
            _track(hold.track)
            _place(hold.place)
            within((hold.lag, hold.span, hold.transition), 0, _LONGEST, "time")
        require(len(motion.alerts) <= MOST_ALERTS, "number of alerts")
        for alert in motion.alerts:
            _alert_id(alert.id)
            _track(alert.track)
