"""The orders that a row's lights missed, for them to catch up on."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from homeassistant.components.light import ATTR_FLASH
from homeassistant.util import dt as dt_util

from ..driver import clock
from .orders import Order, Verb

_MOST_ORDERS = 32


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
        lead = dt_util.utcnow().timestamp() - clock.monotonic()
        parts = ("verb", "details", "params", "named", "tuning")
        return [
            {name: getattr(each.order, name) for name in parts}
            | {"given_at": each.given_at + lead, "lights": sorted(each.lights)}
            for each in self._missed
            if each.lights
        ]

    def restore(self, stored: list[dict[str, Any]]) -> None:
        """Take up what was stored."""
        for each in stored:
            age = max(0, dt_util.utcnow().timestamp() - each["given_at"])
            parts = (each[name] for name in ("details", "params", "named", "tuning"))
            self.add(Order(Verb(each["verb"]), *parts), clock.monotonic() - age, each["lights"])
