"""Checks that frames can be worked out from commands and motions that came over the network."""

from collections.abc import Mapping
from itertools import pairwise

from ..render.curves import MAX_BRIGHTNESS
from ..render.effects import EFFECTS
from ..render.gamuts import Mix
from ..render.look import Change, Changes, Color, Command, Dim, Place
from ..render.motion import Motion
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
    _color(changes.get("color"))


def vet_command(command: Command) -> None:
    """Raise MalformedError for a command that no action could give."""
    if isinstance(command, Change):
        _changes(command.changes)
        _place(command.place)
        within((command.transition, command.delay), 0, _LONGEST, "time")
        if command.flash:
            _changes(command.flash.changes)
    elif isinstance(command, Dim):
        _place(command.place)
        within([command.duration], 0, _LONGEST, "time")


def _mix(mix: Mix) -> None:
    within(mix, -_SLACK, 1 + _SLACK, "mix")
    require(max(mix, default=0) > 0, "mix")


def vet_motions(motions: Mapping[str, Motion]) -> None:
    """Raise MalformedError unless frames can be worked out from these."""
    for motion in motions.values():
        look = motion.look
        _changes({"brightness": look.brightness, "fill": look.fill, "color": look.color})
        _place(look.place)
        for path in (motion.levels, motion.colors):
            require(all(early[0] <= late[0] for early, late in pairwise(path)), "order of times")
        within((level for _, level in motion.levels), -_SLACK, 1 + _SLACK, "level")
        for _, color in motion.colors:
            _color(color)
        if motion.playing:
            require(motion.playing.effect in EFFECTS, "effect")
            _place(motion.playing.place)
        if easing := motion.easing:
            within([easing.gain], -_SLACK, 1 + _SLACK, "gain")
            _mix((1,) if easing.mix is None else easing.mix)
        for position, mix in motion.flashing.phases if motion.flashing else ():
            within([position], 0, 1, "level")
            _mix(mix)
