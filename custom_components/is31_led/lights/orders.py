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

from ..render.effects import ROW_EFFECTS
from ..render.layers import LONGEST_LAYER
from ..render.look import (
    Alert,
    Change,
    Changes,
    ClearAlert,
    Command,
    Dim,
    Hold,
    Manner,
    Place,
    Stop,
)
from ..runtime.gatherer import Rank
from .base import has_color, means_off
from .timing import TURNS, crossing
from .wired import Is31Light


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
    tuning: dict[str, Any] = field(default_factory=dict)  # the row's, for lights that have another
    late: bool = False
    context: Context | None = None

    @property
    def switches(self) -> bool:
        """Return whether it gives way to what the lights are told by themselves."""
        return self.verb not in (Verb.ADJUST, Verb.ALERT, Verb.CLEAR_ALERT)

    def rank(self, switching: Rank) -> Rank:
        """Return the rank of its commands."""
        return switching if self.switches else Rank.ASIDE

    def command(self, place: Place, light: Is31Light) -> Command | None:
        """Return what a light is to do, if anything."""
        return _COMMANDS[self.verb](self, place, light)


def _turning_on(order: Order, place: Place, light: Is31Light) -> Change:
    """Return a light's change, with the colour converted as in an action of its own."""
    own = filter_turn_on_params(light, process_turn_on_params(light.hass, light, order.params))
    change = replace(light.turning_on(own, order.context), place=place)
    if not change.changes:
        return change
    look, changes = light.look, dict(change.changes)
    if has_color(order.params):  # without a colour, it would be a bare turn_on
        changes = {"color": None, **light.giving_way_to_a_color(order.context), **changes}
    tuned = order.tuning | order.named
    if "colors" in tuned:
        tuned["colors"] = tuple(map(tuple, tuned["colors"]))
    for name, value in tuned.items():
        moved = name == "palette" and value and not place.matches(look.place)
        if name in order.named or moved or getattr(look.tuning, name) != value:
            changes[name] = value
    return replace(change, changes=cast("Changes", changes))


def _in_turn(order: Order, place: Place) -> tuple[float, float]:
    """Return the seconds until a light's turn, and until the row's last one."""
    turn, step = TURNS[order.details["origin"]], order.details["step"]
    last = max(turn(index, place.count) for index in (0, place.count - 1))
    return step * turn(place.index, place.count), step * last


def _switch(order: Order, place: Place, light: Is31Light) -> Change:
    if not order.details["on"] or means_off(order.params):
        change = replace(light.turning_off(order.params), place=place)
    elif (change := _turning_on(order, place, light)).changes:
        change = replace(change, changes=change.changes | {"fill": 1})
    delay = 0 if order.late else _in_turn(order, place)[0]
    return replace(change, delay=delay, manner=Manner(order.details["manner"]))


def _hold(order: Order, place: Place, light: Is31Light) -> Hold:
    seconds, (lag, span) = order.details["seconds"], _in_turn(order, place)
    on = {"on": True, "manner": Manner.CASCADE}
    change = _switch(replace(order, details=order.details | on), place, light)
    return Hold(change, seconds, lag, span)


def _level(order: Order, place: Place, light: Is31Light) -> Change:
    level, seconds = order.details["level"], light.transition(order.params)
    length = 0 if means_off(order.params) else level / 100 * place.count
    if order.details["style"] == "dot":
        fill, delay = float(place.index == ceil(round(length, 6)) - 1), 0.0
    else:
        fill, delay, seconds = crossing(place.index, order.details["length"], length, seconds)
        if not (light.position or delay) and place.index + 1 <= order.details["length"]:
            seconds = 0  # a gap in what was on show
    lit = _turning_on(order, place, light).changes
    changes: Changes = {"level": level}
    if fill >= 0.5 or (fill and light.fixture.dimmable):
        changes |= lit | {"fill": fill}
    else:
        unseen = ("brightness", "color")
        changes |= cast("Changes", {name: each for name, each in lit.items() if name not in unseen})
        changes["on"] = False
    if light.look.effect in ROW_EFFECTS:  # it would hide the bar
        changes["effect"] = None
    return Change(changes, seconds, delay=delay, place=place, manner=Manner.BAR)


def _adjust(order: Order, place: Place, light: Is31Light) -> Change | None:
    change = _turning_on(order, place, light)
    change.changes.pop("on", None)
    return replace(change, manner=Manner.RETOUCH) if change.changes else None


def _dim(order: Order, place: Place, light: Is31Light) -> Dim | Change | None:
    only_lit = order.details["only_lit"]
    if order.late:
        changes: Changes = {"on": True, "brightness": order.params[ATTR_BRIGHTNESS]}
        return Change(changes, place=place, manner=Manner.IF_LIT if only_lit else Manner.PLAIN)
    if only_lit and not light.is_on:
        return None
    return Dim(order.details["up"], order.details["duration"], place)


def _alert(order: Order, place: Place, light: Is31Light) -> Alert | ClearAlert:
    details, changes = order.details, _turning_on(order, place, light).changes
    if details["seconds"] <= 0:
        return ClearAlert(details["id"])  # it has run out, and so has the one that it replaced
    if changes.get("color") is None:
        changes.pop("color", None)
    return Alert(details["id"], details["seconds"], changes, details["priority"], place)


_COMMANDS: dict[Verb, Callable[[Order, Place, Is31Light], Command | None]] = {
    Verb.SWITCH: _switch,
    Verb.HOLD: _hold,
    Verb.LEVEL: _level,
    Verb.ADJUST: _adjust,
    Verb.DIM: _dim,
    Verb.STOP: lambda order, place, light: None if order.late else Stop(),
    Verb.ALERT: _alert,
    Verb.CLEAR_ALERT: lambda order, place, light: ClearAlert(order.details["id"]),
}


def overdue(order: Order, seconds: float, row_brightness: int) -> Order:
    """Return an order for a light that gets it late: it lands at once, and ends on time."""
    details, params = dict(order.details), order.params | {ATTR_TRANSITION: 0}
    if "seconds" in details:
        details["seconds"] = max(-LONGEST_LAYER, details["seconds"] - seconds)
    if order.verb is Verb.DIM:
        params[ATTR_BRIGHTNESS] = row_brightness
    return replace(order, details=details, params=params, late=True, context=None)
