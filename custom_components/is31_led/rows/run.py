"""Carries one of the integration's actions out on all its targets, or on none."""

import asyncio
from collections.abc import Awaitable, Callable, Collection
from dataclasses import replace
from typing import Any

from homeassistant.core import Context

from ..base_light import BaseLight
from ..coordinator import Priority
from ..engine import SINGLE_LIGHT
from ..errors import refusal
from . import actions
from .commands import Order
from .dispatcher import pack
from .members import Members
from .output_light import OutputLight
from .row_light import RowLight

type Plan = Callable[[BaseLight, Members, dict[str, Any]], Order]


def _members(light: BaseLight) -> Members:
    if isinstance(light, RowLight):
        return light.members
    assert isinstance(light, OutputLight)
    return {SINGLE_LIGHT: light}


def _targets(plan: Plan, lights: list[BaseLight], named: Collection[str]) -> list[BaseLight]:
    """Return the lights to act on. In an area or a device, rows speak for their lights."""
    rows = [each for each in lights if isinstance(each, RowLight)]
    singles = [each for each in lights if isinstance(each, OutputLight)]
    if plan is actions.show_level:
        for light in (each for each in singles if each.entity_id in named):
            raise refusal("not_a_row", entity_id=light.entity_id)
        return [*rows]
    spoken_for = [each for row in rows for each in row.members.values()]
    if plan is actions.cascade and rows:
        spoken_for = singles
    return [*rows, *(each for each in singles if each.entity_id in named or each not in spoken_for)]


async def async_act(
    plan: Plan,
    lights: list[BaseLight],
    params: dict[str, Any],
    context: Context | None,
    named: Collection[str] = (),
) -> None:
    """Act on lights and rows, of which some were named, and raise if any chip fails."""
    packed = []
    for light in _targets(plan, lights, named):
        members = _members(light)
        order = replace(plan(light, members, dict(params)), context=context)
        packed.append((light, order, members, pack(order, members)))
    waiting: list[Awaitable[None]] = []
    for light, order, members, parcels in packed:
        if context:
            light.async_set_context(context)
        if isinstance(light, RowLight):
            waiting.append(light.courier.async_deliver(order, members, parcels))
        else:
            priority = order.priority(Priority.DIRECT)
            waiting += [each.light.async_command_alone(each.command, priority) for each in parcels]
    for result in await asyncio.gather(*waiting, return_exceptions=True):
        if result:
            raise result
