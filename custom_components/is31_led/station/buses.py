"""Chips on their buses' workers, as the event loop sees them."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from ..driver.chips.base import Chip
from ..driver.controller import CloseMode, Controller
from ..driver.worker import Worker
from .connection import Connection, find_bus_address


@dataclass(eq=False)
class AttachedChip:
    """A chip that a worker serves."""

    connection: Connection
    chip: Chip
    controller: Controller
    worker: Worker

    async def run(self, job: Callable[[], None]) -> None:
        """Run a job on the chip's worker."""
        await asyncio.wrap_future(self.worker.call(job))


def _present_buses(connections: Sequence[Connection]) -> list[str]:
    return [find_bus_address(connection).bus for connection in connections]


class WorkerPool:
    """Keeps one worker for each bus in use."""

    def __init__(self) -> None:
        """Start with no bus."""
        self._attached: list[AttachedChip] = []
        self._attaching = asyncio.Lock()

    async def attach(
        self, connection: Connection, chip: Chip, controller: Controller
    ) -> AttachedChip:
        """Have a chip served by its bus's worker. A bus may have been renumbered since."""
        async with self._attaching:
            others = self._attached.copy()
            bus, *buses = await asyncio.to_thread(
                _present_buses, [connection, *(each.connection for each in others)]
            )
            shared = (
                other.worker
                for other, its_bus in zip(others, buses, strict=True)
                if its_bus == bus and other in self._attached
            )
            attached = AttachedChip(connection, chip, controller, next(shared, None) or Worker(bus))
            attached.worker.attach(controller)
            self._attached.append(attached)
        return attached

    async def close(self, attached: AttachedChip, ending: CloseMode) -> None:
        """Let go of a chip, and of the worker after its last one, even if cancelled."""
        self._attached.remove(attached)
        worker = attached.worker
        closed = worker.call(partial(attached.controller.close, ending))
        was_last = worker.detach(attached.controller)
        try:
            await asyncio.wrap_future(closed)
        finally:
            if was_last and closed.done():
                await asyncio.to_thread(worker.thread.join)
