"""Orders: what a row is told, as plain data, and the command that each light makes of it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import StrEnum, auto
from math import ceil
from typing import Any, cast

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_TRANSITION,
    filter_turn_on_params,
    process_turn_on_params,
)
from homeassistant.core import Context

from ..base_light import has_color, means_off
from ..coordinator import Priority
from ..engine import (
    MAX_LAYER_SECONDS,
    Alert,
    Change,
    ChangeMode,
    Changes,
    ClearAlert,
    Command,
    Dim,
    Hold,
    RowPosition,
    Stop,
    effects,
)
from .output_light import OutputLight
from .timing import TURNS, crossing


class Verb(StrEnum):
    """A kind of order. Its details are named beside it."""

    SWITCH = auto()  # on, step, origin, manner
    HOLD = auto()  # seconds, step, origin
    LEVEL = auto()  # level, style, length
    ADJUST = auto()
    DIM = auto()  # up, duration, only_lit
    STOP = auto()
    ALERT = auto()  # id, seconds, priority
    CLEAR_ALERT = auto()  # id


@dataclass(frozen=True)
class Order:
    """It holds all that was worked out for the whole row, so that a light can take it later."""

    verb: Verb
    details: dict[str, Any] = field(default_factory=dict)
    params: dict[str, Any] = field(default_factory=dict)  # as in `light.turn_on`
    named: dict[str, Any] = field(default_factory=dict)  # an effect and settings, for every light
    effect_settings: dict[str, Any] = field(
        default_factory=dict
    )  # the row's, for lights that have another
    late: bool = False
    context: Context | None = None

    @property
    def switches(self) -> bool:
        """Return whether it gives way to what the lights are told by themselves."""
        return self.verb not in (Verb.ADJUST, Verb.ALERT, Verb.CLEAR_ALERT)

    def priority(self, switching: Priority) -> Priority:
        """Return the rank of its commands."""
        return switching if self.switches else Priority.INDEPENDENT

    def command(self, position: RowPosition, light: OutputLight) -> Command | None:
        """Return what a light is to do, if anything."""
        return _COMMANDS[self.verb](self, position, light)


def _turning_on(order: Order, position: RowPosition, light: OutputLight) -> Change:
    """Return a light's change, with the colour converted as in an action of its own."""
    own = filter_turn_on_params(light, process_turn_on_params(light.hass, light, order.params))
    change = replace(light.turning_on(own, order.context), position=position)
    if not change.changes:
        return change
    state, changes = light.light_state, dict(change.changes)
    if has_color(order.params):  # without a colour, it would be a bare turn_on
        changes = {"color": None, **light.giving_way_to_a_color(order.context), **changes}
    tuned = order.effect_settings | order.named
    if "colors" in tuned:
        tuned["colors"] = tuple(map(tuple, tuned["colors"]))
    for name, value in tuned.items():
        moved = name == "palette" and value and not position.matches(state.position)
        if name in order.named or moved or getattr(state.effect_settings, name) != value:
            changes[name] = value
    return replace(change, changes=cast("Changes", changes))


def _in_turn(order: Order, position: RowPosition) -> tuple[float, float]:
    """Return the seconds until a light's turn, and until the row's last one."""
    turn, step = TURNS[order.details["origin"]], order.details["step"]
    last = max(turn(index, position.count) for index in (0, position.count - 1))
    return step * turn(position.index, position.count), step * last


def _switch(order: Order, position: RowPosition, light: OutputLight) -> Change:
    if not order.details["on"] or means_off(order.params):
        change = replace(light.turning_off(order.params), position=position)
    elif (change := _turning_on(order, position, light)).changes:
        change = replace(change, changes=change.changes | {"fill": 1})
    delay = 0 if order.late else _in_turn(order, position)[0]
    return replace(change, delay=delay, mode=ChangeMode(order.details["manner"]))


def _hold(order: Order, position: RowPosition, light: OutputLight) -> Hold:
    seconds, (return_delay, row_return_delay) = order.details["seconds"], _in_turn(order, position)
    on = {"on": True, "manner": ChangeMode.CASCADE}
    change = _switch(replace(order, details=order.details | on), position, light)
    return Hold(change, seconds, return_delay, row_return_delay)


def _level(order: Order, position: RowPosition, light: OutputLight) -> Change:
    level, seconds = order.details["level"], light.transition(order.params)
    length = 0 if means_off(order.params) else level / 100 * position.count
    if order.details["style"] == "dot":
        fill, delay = float(position.index == ceil(round(length, 6)) - 1), 0.0
    else:
        fill, delay, seconds = crossing(position.index, order.details["length"], length, seconds)
        if not (light.intensity or delay) and position.index + 1 <= order.details["length"]:
            seconds = 0  # a gap in what was on show
    lit = _turning_on(order, position, light).changes
    changes: Changes = {"level": level}
    if fill >= 0.5 or (fill and light.fixture.dimmable):
        changes |= lit | {"fill": fill}
    else:
        unseen = ("brightness", "color")
        changes |= cast("Changes", {name: each for name, each in lit.items() if name not in unseen})
        changes["on"] = False
    if light.light_state.effect in effects.ROW_EFFECTS:  # it would hide the bar
        changes["effect"] = None
    return Change(changes, seconds, delay=delay, position=position, mode=ChangeMode.LEVEL_BAR)


def _adjust(order: Order, position: RowPosition, light: OutputLight) -> Change | None:
    change = _turning_on(order, position, light)
    change.changes.pop("on", None)
    return replace(change, mode=ChangeMode.KEEP_TIMING) if change.changes else None


def _dim(order: Order, position: RowPosition, light: OutputLight) -> Dim | Change | None:
    only_lit = order.details["only_lit"]
    if order.late:
        changes: Changes = {"on": True, "brightness": order.params[ATTR_BRIGHTNESS]}
        return Change(
            changes,
            position=position,
            mode=ChangeMode.ONLY_IF_ON if only_lit else ChangeMode.NORMAL,
        )
    if only_lit and not light.is_on:
        return None
    return Dim(order.details["up"], order.details["duration"], position)


def _alert(order: Order, position: RowPosition, light: OutputLight) -> Alert | ClearAlert:
    details, changes = order.details, _turning_on(order, position, light).changes
    if details["seconds"] <= 0:
        return ClearAlert(details["id"])  # it has run out, and so has the one that it replaced
    if changes.get("color") is None:
        changes.pop("color", None)
    return Alert(details["id"], details["seconds"], changes, details["priority"], position)


_COMMANDS: dict[Verb, Callable[[Order, RowPosition, OutputLight], Command | None]] = {
    Verb.SWITCH: _switch,
    Verb.HOLD: _hold,
    Verb.LEVEL: _level,
    Verb.ADJUST: _adjust,
    Verb.DIM: _dim,
    Verb.STOP: lambda order, position, light: None if order.late else Stop(),
    Verb.ALERT: _alert,
    Verb.CLEAR_ALERT: lambda order, position, light: ClearAlert(order.details["id"]),
}


def overdue(order: Order, seconds: float, row_brightness: int) -> Order:
    """Return an order for a light that gets it late: it lands at once, and ends on time."""
    details, params = dict(order.details), order.params | {ATTR_TRANSITION: 0}
    if "seconds" in details:
        details["seconds"] = max(-MAX_LAYER_SECONDS, details["seconds"] - seconds)
    if order.verb is Verb.DIM:
        params[ATTR_BRIGHTNESS] = row_brightness
    return replace(order, details=details, params=params, late=True, context=None)
