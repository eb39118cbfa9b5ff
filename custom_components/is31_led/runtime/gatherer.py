"""Gathers the commands of one turn of the event loop, so that they share a frame and a start."""

import asyncio
from collections.abc import Callable, Coroutine
from dataclasses import dataclass, field
from typing import Any

from homeassistant.core import HomeAssistant, callback

from ..driver import clock
from ..render.look import Command

type Send = Callable[[dict[str, list[Command]], float], Coroutine[Any, Any, None]]


@dataclass
class _Batch:
    direct: dict[str, list[Command]] = field(default_factory=dict)
    through_rows: dict[str, list[Command]] = field(default_factory=dict)
    waiters: list[asyncio.Future[None]] = field(default_factory=list)


class Gatherer:
    """Keeps a batch for each chip, which is known by its way to send one."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Start empty."""
        self._hass = hass
        self._batches: dict[Send, _Batch] = {}

    @callback
    def async_add(
        self, send: Send, key: str, command: Command, *, direct: bool
    ) -> asyncio.Future[None]:
        """Return a future for a command's first frame. A direct one overrules any row's."""
        if not self._batches:
            self._hass.loop.call_soon(self._async_send_all)
        batch = self._batches.setdefault(send, _Batch())
        (batch.direct if direct else batch.through_rows).setdefault(key, []).append(command)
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
        await send(batch.through_rows | batch.direct, start)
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
