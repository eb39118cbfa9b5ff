"""The two ways in which a value that came over the network is checked.

Checks that frames can be worked out from commands and motions that came over the network.
"""

from collections.abc import Iterable, Mapping
from itertools import pairwise

from ..render.animation import Animation
from ..render.commands import Alert, Change, Changes, Command, Dim, Hold
from ..render.effects import EFFECTS
from ..render.gamma import MAX_BRIGHTNESS
from ..render.gamuts import Color, ColorMix
from ..render.layers import FOREVER, MAX_ALERT_ID_LENGTH, MAX_ALERTS
from ..render.palettes import CUSTOM, MAX_PALETTE_COLORS, PALETTES
from ..render.state import MAX_SPEED, MIN_SPEED, NORMAL_SPEED, LightState, RowPosition
from ..render.timeline import Timeline
from .codec import MalformedError


def require(condition: object, what: str) -> None:
    """Raise MalformedError unless a condition holds."""
    if not condition:
        raise MalformedError(f"bad {what}")


def within(values: Iterable[float], least: float, most: float, what: str) -> None:
    """Raise MalformedError unless all values lie in a range."""
    require(all(least <= value <= most for value in values), what)


_LONGEST = 1e7  # seconds
_SLACK = 1e-6  # for the rounding of shares that were worked out


def _color(color: Color) -> None:
    if isinstance(color, tuple):
        within(color, 0, 255, "colour")


def _position(position: RowPosition | None) -> None:
    require(not position or 0 <= position.index < position.count, "place")


def _changes(changes: Changes) -> None:
    within([changes.get("brightness", 1)], 1, MAX_BRIGHTNESS, "brightness")
    within([changes.get("fill", 1)], 0, 1, "fill")
    within([changes.get("level", 0)], 0, 100, "level")
    within([changes.get("speed", NORMAL_SPEED)], MIN_SPEED, MAX_SPEED, "speed")
    require(changes.get("palette") in (None, CUSTOM, *PALETTES), "palette")
    require(len(palette_colors := changes.get("colors", ())) <= MAX_PALETTE_COLORS, "palette")
    for color in (changes.get("color"), *palette_colors):
        _color(color)


def _alert_id(alert_id: str) -> None:
    require(alert_id.isprintable() and 0 < len(alert_id) <= MAX_ALERT_ID_LENGTH, "alert")


def validate_command(command: Command) -> None:
    """Raise MalformedError for a command that no action could give."""
    match command:
        case Change():
            _changes(command.changes)
            _position(command.position)
            within((command.transition, command.delay), 0, _LONGEST, "time")
            if command.flash:
                _changes(command.flash.changes)
        case Dim():
            _position(command.position)
            within([command.duration], 0, _LONGEST, "time")
        case Hold():
            validate_command(command.change)
            require(command.change.changes.get("on"), "hold")
            within(
                (abs(command.seconds), command.return_delay, command.row_return_delay),
                0,
                _LONGEST,
                "time",
            )
        case Alert():
            _alert_id(command.id)
            _changes(command.changes)
            _position(command.position)
            within([command.seconds], 0, FOREVER, "time")


def _mix(mix: ColorMix) -> None:
    within(mix, -_SLACK, 1 + _SLACK, "mix")
    require(max(mix, default=0) > 0, "mix")


def _look(state: LightState) -> None:
    effect_settings = state.effect_settings
    _changes({"brightness": state.brightness, "fill": state.fill, "color": state.color})
    _changes(
        {
            "speed": effect_settings.speed,
            "palette": effect_settings.palette,
            "colors": effect_settings.colors,
        }
    )
    within([state.bar_level or 0], 0, 100, "level")
    require(state.effect is None or state.effect in EFFECTS, "effect")
    _position(state.position)


def _animation(animation: Animation) -> None:
    _look(animation.state)
    for path in (animation.intensity_keyframes, animation.color_keyframes):
        require(all(early[0] <= late[0] for early, late in pairwise(path)), "order of times")
    within((level for _, level in animation.intensity_keyframes), -_SLACK, 1 + _SLACK, "level")
    for _, color in animation.color_keyframes:
        _color(color)
    if active_effect := animation.active_effect:
        require(active_effect.effect in EFFECTS, "effect")
        within(
            [abs(active_effect.rate)], MIN_SPEED / NORMAL_SPEED, MAX_SPEED / NORMAL_SPEED, "speed"
        )
        _position(active_effect.position)
    if crossfade := animation.crossfade:
        within([crossfade.gain], -_SLACK, 1 + _SLACK, "gain")
        _mix((1,) if crossfade.mix is None else crossfade.mix)


def validate_timelines(timelines: Mapping[str, Timeline]) -> None:
    """Raise MalformedError unless frames can be worked out from these."""
    for timeline in timelines.values():
        _animation(timeline)
        for intensity, mix in timeline.active_flash.phases if timeline.active_flash else ():
            within([intensity], 0, 1, "level")
            _mix(mix)
        if hold := timeline.hold:
            _animation(hold.animation)
            _position(hold.position)
            within((hold.return_delay, hold.row_return_delay, hold.transition), 0, _LONGEST, "time")
        require(len(timeline.alerts) <= MAX_ALERTS, "number of alerts")
        for alert in timeline.alerts:
            _alert_id(alert.id)
            _animation(alert.animation)
