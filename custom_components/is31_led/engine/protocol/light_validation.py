"""Validates commands and timelines that came over the network or from a stored file.

The codec has already checked their types. The checks here make sure that their values are in range,
so that frames can be rendered from them. Every function raises MalformedError for a bad value.
"""

from collections.abc import Iterable, Mapping
from itertools import pairwise

from ..render.animation import Animation
from ..render.commands import Alert, Change, Changes, Command, Dim, Hold
from ..render.effects import EFFECTS
from ..render.gamma import MAX_BRIGHTNESS
from ..render.gamuts import Color, ColorMix
from ..render.layers import FOREVER_SECONDS, MAX_ALERT_ID_LENGTH, MAX_ALERTS
from ..render.palettes import CUSTOM, MAX_PALETTE_COLORS, PALETTES
from ..render.state import MAX_SPEED, MIN_SPEED, NORMAL_SPEED, LightState, RowPosition
from ..render.timeline import Timeline
from .codec import MalformedError

_MAX_SECONDS = 1e7
_ROUNDING_MARGIN = 1e-6  # a computed value from 0 to 1 may be out of range by this much


def require(condition: object, what: str) -> None:
    """Raise MalformedError unless a condition holds. `what` names the value in the message."""
    if not condition:
        raise MalformedError(f"bad {what}")


def within(values: Iterable[float], minimum: float, maximum: float, what: str) -> None:
    """Raise MalformedError unless all values lie in a range, which includes both ends."""
    require(all(minimum <= value <= maximum for value in values), what)


def _validate_color(color: Color) -> None:
    if isinstance(color, tuple):
        within(color, 0, 255, "colour")


def _validate_position(position: RowPosition | None) -> None:
    require(not position or 0 <= position.index < position.count, "place")


def _validate_changes(changes: Changes) -> None:
    within([changes.get("brightness", 1)], 1, MAX_BRIGHTNESS, "brightness")
    within([changes.get("fill", 1)], 0, 1, "fill")
    within([changes.get("level", 0)], 0, 100, "level")
    within([changes.get("speed", NORMAL_SPEED)], MIN_SPEED, MAX_SPEED, "speed")
    require(changes.get("palette") in (None, CUSTOM, *PALETTES), "palette")
    palette_colors = changes.get("colors", ())
    require(len(palette_colors) <= MAX_PALETTE_COLORS, "palette")
    for color in (changes.get("color"), *palette_colors):
        _validate_color(color)


def _validate_alert_id(alert_id: str) -> None:
    require(alert_id.isprintable() and 0 < len(alert_id) <= MAX_ALERT_ID_LENGTH, "alert")


def validate_command(command: Command) -> None:
    """Raise MalformedError for a command that no action could give."""
    match command:
        case Change():
            _validate_changes(command.changes)
            _validate_position(command.position)
            within((command.transition, command.delay), 0, _MAX_SECONDS, "time")
            if command.flash:
                _validate_changes(command.flash.changes)
        case Dim():
            _validate_position(command.position)
            within([command.duration], 0, _MAX_SECONDS, "time")
        case Hold():
            validate_command(command.change)
            require(command.change.changes.get("on"), "hold")
            times = (abs(command.seconds), command.return_delay, command.row_return_delay)
            within(times, 0, _MAX_SECONDS, "time")
        case Alert():
            _validate_alert_id(command.id)
            _validate_changes(command.changes)
            _validate_position(command.position)
            within([command.seconds], 0, FOREVER_SECONDS, "time")


def _validate_mix(mix: ColorMix) -> None:
    within(mix, -_ROUNDING_MARGIN, 1 + _ROUNDING_MARGIN, "mix")
    require(max(mix, default=0) > 0, "mix")


def _validate_light_state(state: LightState) -> None:
    effect_settings = state.effect_settings
    _validate_changes({"brightness": state.brightness, "fill": state.fill, "color": state.color})
    _validate_changes(
        {
            "speed": effect_settings.speed,
            "palette": effect_settings.palette,
            "colors": effect_settings.colors,
        }
    )
    within([state.bar_level or 0], 0, 100, "level")
    require(state.effect is None or state.effect in EFFECTS, "effect")
    _validate_position(state.position)


def _validate_animation(animation: Animation) -> None:
    _validate_light_state(animation.state)
    for keyframes in (animation.intensity_keyframes, animation.color_keyframes):
        times = (time for time, _ in keyframes)
        require(all(earlier <= later for earlier, later in pairwise(times)), "order of times")
    intensities = (intensity for _, intensity in animation.intensity_keyframes)
    within(intensities, -_ROUNDING_MARGIN, 1 + _ROUNDING_MARGIN, "level")
    for _, color in animation.color_keyframes:
        _validate_color(color)
    if active_effect := animation.active_effect:
        require(active_effect.effect in EFFECTS, "effect")
        rate = abs(active_effect.rate)
        within([rate], MIN_SPEED / NORMAL_SPEED, MAX_SPEED / NORMAL_SPEED, "speed")
        _validate_position(active_effect.position)
    if crossfade := animation.crossfade:
        within([crossfade.gain], -_ROUNDING_MARGIN, 1 + _ROUNDING_MARGIN, "gain")
        if crossfade.mix is not None:
            _validate_mix(crossfade.mix)


def validate_timelines(timelines: Mapping[str, Timeline]) -> None:
    """Raise MalformedError unless frames can be rendered from these timelines."""
    for timeline in timelines.values():
        _validate_animation(timeline)
        if flash := timeline.active_flash:
            for intensity, mix in flash.phases:
                within([intensity], 0, 1, "level")
                _validate_mix(mix)
        if hold := timeline.hold:
            _validate_animation(hold.animation)
            _validate_position(hold.position)
            times = (hold.return_delay, hold.row_return_delay, hold.transition)
            within(times, 0, _MAX_SECONDS, "time")
        require(len(timeline.alerts) <= MAX_ALERTS, "number of alerts")
        for alert in timeline.alerts:
            _validate_alert_id(alert.id)
            _validate_animation(alert.animation)
