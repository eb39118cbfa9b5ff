"""The thread that does all the I/O of one bus.

Chips on their buses' workers, as the event loop sees them.
"""

import asyncio
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
import logging
from math import inf
from threading import Lock, Thread

from .. import clock
from ..chips.base import Chip
from ..errors import ChipError
from ..render.commands import Command
from .connection import Connection, find_bus_address
from .controller import REFRESH_INTERVAL, CloseMode, Controller

_LOGGER = logging.getLogger(__name__)

_BUS_SHARE = 0.75  # of the time, at most, goes to fades; the rest is other programs'
_BURST = 0.02  # seconds of unused share that may be made up for without a pause


def _promise() -> Future[None]:
    """Return a future that no waiter can cancel for the others."""
    future: Future[None] = Future()
    future.set_running_or_notify_cancel()
    return future


type _Batch = tuple[Mapping[str, Sequence[Command]], float]  # commands by light, and their start


class Worker:
    """Serves commands first, then the chip whose frame is most overdue."""

    def __init__(self, bus: str) -> None:
        """Start the thread: a daemon, so that a stuck bus cannot hold the process."""
        self.bus = bus
        self._lock = Lock()
        self._alarm = clock.Alarm()
        self._controllers: tuple[Controller, ...] = ()
        self._unsent: dict[Controller, tuple[list[_Batch], Future[None]]] = {}
        self._jobs: deque[tuple[Callable[[], None], Future[None]]] = deque()
        self._stopping = False
        self._rested_at = -inf
        self._failed_at = -inf
        self.thread = Thread(target=self._run, name=f"is31_led {bus}", daemon=True)
        self.thread.start()

    def attach(self, controller: Controller) -> None:
        """Serve a chip from now on."""
        self._controllers += (controller,)

    def detach(self, controller: Controller) -> bool:
        """Stop serving a chip. After the last one, finish up, end, and return True."""
        self._controllers = tuple(each for each in self._controllers if each is not controller)
        self._stopping = not self._controllers
        self._alarm.ring()
        return self._stopping

    def send(
        self, controller: Controller, commands: Mapping[str, Sequence[Command]], start: float
    ) -> Future[None]:
        """Hand over commands, which share one frame with any that are still unsent."""
        with self._lock:
            batches, done = self._unsent.setdefault(controller, ([], _promise()))
            batches.append((commands, start))
        self._alarm.ring()
        return done

    def call(self, job: Callable[[], None]) -> Future[None]:
        """Run a job on the thread."""
        future = _promise()
        self._jobs.append((job, future))
        self._alarm.ring()
        return future

    def _run(self) -> None:
        while True:
            stopping = self._stopping
            if self._unsent or self._jobs:
                self._serve_waiting()
            if stopping:
                return
            if (pause := self._tick()) > 0:
                self._alarm.wait(min(pause, REFRESH_INTERVAL))

    def _serve_waiting(self) -> None:
        jobs = len(self._jobs)  # a command that was sent before a job goes before it
        for _ in range(len(self._unsent)):
            with self._lock:
                controller = next(iter(self._unsent))
                batches, done = self._unsent.pop(controller)
            self._serve(partial(controller.command, batches), done)
        for _ in range(jobs):
            self._serve(*self._jobs.popleft())

    def _serve(self, job: Callable[[], None], done: Future[None]) -> None:
        try:
            job()
        except Exception as error:  # noqa: BLE001 - raised again where the future is awaited
            if isinstance(error, ChipError):
                self._after_failure(error)
            done.set_exception(error)
        else:
            done.set_result(None)

    def _tick(self) -> float:
        """Serve one chip if it is time, and return the seconds until it may be again."""
        started = clock.monotonic()
        if not (controllers := self._controllers):
            return inf
        alone = len(controllers) == 1
        controller = controllers[0] if alone else min(controllers, key=self._turn)
        if (pause := max(controller.due, self._rested_at) - started) > 0:
            return pause
        try:
            busy = controller.tick(started)
        except ChipError as error:
            self._after_failure(error)
        except Exception:
            _LOGGER.exception("Unexpected error on %s", self.bus)
            controller.postpone(REFRESH_INTERVAL)
        else:
            self._rested_at = max(self._rested_at, started - _BURST) + busy / _BUS_SHARE
            return controller.due - clock.monotonic() if alone else 0
        return 0

    def _turn(self, controller: Controller) -> tuple[float, float, float]:
        """Rank a chip. A failure can take a second, so all it held up go before a retry."""
        due = controller.due
        turn = max(due, self._failed_at) if controller.failing else due
        return turn, due, controller.served_at

    def _after_failure(self, error: ChipError) -> None:
        _LOGGER.debug("%s", error)
        self._failed_at = clock.monotonic()
        for controller in self._controllers:
            controller.notice_silence(error)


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
