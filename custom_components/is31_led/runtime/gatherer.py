"""Gathers the commands of one turn of the event loop, so that they share a frame and a start."""

import asyncio
from collections.abc import Callable, Coroutine
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from homeassistant.core import HomeAssistant, callback

from ..driver import clock
from ..render.look import Command

type Send = Callable[[dict[str, list[Command]], float], Coroutine[Any, Any, None]]


class Priority(Enum):
    """How a command gets on with others for its light in the same turn."""

    ROW = auto()
    DIRECT = auto()  # it overrules those of rows
    INDEPENDENT = auto()  # it switches nothing, so it goes with either


@dataclass
class _Batch:
    ranked: dict[str, list[tuple[Priority, Command]]] = field(default_factory=dict)
    waiters: list[asyncio.Future[None]] = field(default_factory=list)

    @property
    def commands(self) -> dict[str, list[Command]]:
        return {key: _prevailing(ranked) for key, ranked in self.ranked.items()}


def _prevailing(ranked: list[tuple[Priority, Command]]) -> list[Command]:
    direct = any(priority is Priority.DIRECT for priority, _ in ranked)
    return [command for priority, command in ranked if not (direct and priority is Priority.ROW)]


class CommandBatcher:
    """Keeps a batch for each chip, which is known by its way to send one."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Start empty."""
        self._hass = hass
        self._batches: dict[Send, _Batch] = {}

    @callback
    def async_add(
        self, send: Send, key: str, command: Command, priority: Priority
    ) -> asyncio.Future[None]:
        """Return a future for a command's first frame."""
        if not self._batches:
            self._hass.loop.call_soon(self._async_send_all)
        batch = self._batches.setdefault(send, _Batch())
        batch.ranked.setdefault(key, []).append((priority, command))
        batch.waiters.append(waiter := self._hass.loop.create_future())
        return waiter

    @callback
    def _async_send_all(self) -> None:
        batches, self._batches = self._batches, {}
        start = clock.monotonic()
        for send, batch in batches.items():
            self._hass.async_create_background_task(_send(send, batch, start), "is31_led commands")


async def _send(send: Send, batch: _Batch, start: float) -> None:
    try:
        await send(batch.commands, start)
    except Exception as error:  # noqa: BLE001 - raised again in every action that waits
        for waiter in batch.waiters:
            if not waiter.done():
                waiter.set_exception(error)
    else:
        for waiter in batch.waiters:
            if not waiter.done():
                waiter.set_result(None)
    finally:
        for waiter in batch.waiters:
            waiter.cancel()  # those left by a stop
