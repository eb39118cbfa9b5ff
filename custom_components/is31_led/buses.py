"""The event loop's side of the bus workers."""

import asyncio
from collections.abc import Callable
from functools import partial

from homeassistant.core import HomeAssistant, callback

from .driver import clock
from .driver.controller import Controller, Ending
from .driver.look import Command
from .driver.worker import Batch, Worker


class Buses:
    """Keeps a worker for each bus in use, and gathers each loop turn's commands."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Start with no bus."""
        self._hass = hass
        self._workers: dict[Controller, Worker] = {}
        self._gathered: dict[Controller, Batch] = {}

    def __contains__(self, controller: Controller) -> bool:
        """Return whether a chip is being served."""
        return controller in self._workers

    @callback
    def async_attach(self, controller: Controller, bus: str) -> None:
        """Have a chip served by its bus's worker."""
        shared = (worker for worker in self._workers.values() if worker.bus == bus)
        worker = self._workers[controller] = next(shared, None) or Worker(bus)
        worker.attach(controller)

    async def async_run(self, controller: Controller, job: Callable[[], None]) -> None:
        """Run a job on a chip's worker."""
        await asyncio.wrap_future(self._workers[controller].call(job))

    async def async_command(self, controller: Controller, key: str, command: Command) -> None:
        """Send a command, and return once its first frame is on the chip."""
        if not self._gathered:
            self._hass.loop.call_soon(self._async_send_gathered)
        if (batch := self._gathered.get(controller)) is None:
            batch = self._gathered[controller] = Batch()
        batch.add(key, command)
        await asyncio.wrap_future(batch.done)

    @callback
    def _async_send_gathered(self) -> None:
        gathered, self._gathered = self._gathered, {}
        start = clock.monotonic()
        for controller, batch in gathered.items():
            batch.start = start
            self._workers[controller].send(controller, batch)

    async def async_close(self, controller: Controller, ending: Ending) -> None:
        """Let go of a chip, and of the worker after its last one, even if cancelled."""
        self._async_send_gathered()
        worker = self._workers.pop(controller)
        closed = worker.call(partial(controller.close, ending))
        was_last = worker.detach(controller)
        try:
            await asyncio.wrap_future(closed)
        finally:
            if was_last and closed.done():
                await self._hass.async_add_executor_job(worker.thread.join)
