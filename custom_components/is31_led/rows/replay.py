"""The orders that a row's lights missed, for them to catch up on."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from math import inf
from typing import Any

from homeassistant.components.light import ATTR_FLASH, LIGHT_TURN_ON_SCHEMA
from homeassistant.helpers.json import json_bytes
from homeassistant.util import dt as dt_util
from homeassistant.util.json import json_loads
import voluptuous as vol

from ..const import MAX_TRANSITION
from ..engine import (
    FOREVER,
    MAX_LAYER_SECONDS,
    Alert,
    Change,
    ChangeMode,
    Changes,
    clock,
    codec,
    light_validation,
)
from .commands import Order, Verb
from .timing import TURNS

_MOST_ORDERS = 32


def _effect_settings(stored: Any) -> Changes:
    settings: Changes = codec.decode(Changes, stored)
    light_validation.validate_command(Change(settings))
    return settings


def _alert_id(stored: str) -> str:
    light_validation.validate_command(Alert(stored, 0))
    return stored


def _number(highest: float) -> Any:
    return vol.All(vol.Any(int, float), vol.Range(0, highest))


_CASCADE = {"origin": vol.In(list(TURNS)), "step": _number(MAX_TRANSITION)}
_DETAILS: dict[Verb, dict[str, Any]] = {
    Verb.SWITCH: {"on": bool, "manner": vol.Coerce(ChangeMode), **_CASCADE},
    Verb.HOLD: {"seconds": _number(MAX_LAYER_SECONDS), **_CASCADE},
    Verb.LEVEL: {"level": _number(100), "style": str, "length": _number(inf)},
    Verb.ADJUST: {},
    Verb.DIM: {"up": bool, "duration": _number(MAX_TRANSITION), "only_lit": bool},
    Verb.STOP: {},
    Verb.ALERT: {
        "id": vol.All(str, _alert_id),
        "seconds": _number(FOREVER),
        "priority": vol.All(_number(100), vol.Coerce(int)),
    },
    Verb.CLEAR_ALERT: {"id": vol.Any(None, str)},
}
_STORED_ORDERS = vol.Schema(
    [
        {
            "verb": vol.Coerce(Verb),
            "details": dict,
            "params": vol.Schema(LIGHT_TURN_ON_SCHEMA),
            "named": _effect_settings,
            "tuning": _effect_settings,
            "given_at": vol.Coerce(float),
            "lights": [str],
        }
    ],
    required=True,
    extra=vol.REMOVE_EXTRA,
)


@dataclass(frozen=True)
class Missed:
    """An order, and the unique ids of the lights that have yet to get it."""

    order: Order
    given_at: float  # monotonic seconds
    lights: set[str]


def _kind(order: Order) -> object:
    """Return what an order shares with the earlier ones that it makes pointless."""
    if order.verb is Verb.HOLD:
        return order.verb
    names = frozenset((*order.params, *order.named))
    return order.verb, names, *map(order.details.get, ("id", "only_lit", "manner"))


class Backlog:
    """Keeps only the last order of each kind, so that it stays short through a long outage."""

    def __init__(self) -> None:
        """Start empty."""
        self._missed: list[Missed] = []

    @property
    def lights(self) -> set[str]:
        """Return the lights that are behind."""
        return {light for each in self._missed for light in each.lights}

    def add(self, order: Order, given_at: float, lights: Collection[str]) -> None:
        """Note who missed an order. A flash is over by the time that they return."""
        if not lights or (ATTR_FLASH in order.params and order.details["on"]):
            return
        params = {name: each for name, each in order.params.items() if name != ATTR_FLASH}
        order = replace(order, params=params)
        for each in self._missed:
            if _kind(each.order) == _kind(order) and each.given_at <= given_at:
                each.lights.difference_update(lights)
        kept = [*(each for each in self._missed if each.lights), Missed(order, given_at, {*lights})]
        self._missed = sorted(kept, key=lambda each: each.given_at)[-_MOST_ORDERS:]

    def take(self, light: str) -> list[Missed]:
        """Return what a light missed, the oldest first, and forget it."""
        its = [each for each in self._missed if light in each.lights]
        for each in its:
            each.lights.remove(light)
        return its

    def as_list(self) -> list[dict[str, Any]]:
        """Return it as it is stored, in Unix time."""
        clock_offset = dt_util.utcnow().timestamp() - clock.monotonic()
        parts = ("verb", "details", "params", "named", "tuning")
        return [
            {name: getattr(each.order, name) for name in parts}
            | {"given_at": each.given_at + clock_offset, "lights": sorted(each.lights)}
            for each in self._missed
            if each.lights
        ]

    def restore(self, stored: list[dict[str, Any]]) -> None:
        """Take up what was stored. Raise vol.Invalid if an order is damaged."""
        # After a reload the data has not been through a file, and still holds tuples and enums.
        for missed in _STORED_ORDERS(json_loads(json_bytes(stored))):
            age = max(0, dt_util.utcnow().timestamp() - missed["given_at"])
            details = vol.Schema(_DETAILS[missed["verb"]], required=True)(missed["details"])
            order = Order(
                missed["verb"], details, missed["params"], missed["named"], missed["tuning"]
            )
            self.add(order, clock.monotonic() - age, missed["lights"])
