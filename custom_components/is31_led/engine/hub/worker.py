"""The threads that do the I/O, one for each bus. A hub reaches them through its `WorkerPool`.

A worker repeats three steps. It applies the waiting commands, then runs the other waiting jobs,
and then gives one tick to the controller that is most overdue. When nothing is due it sleeps,
until a controller's time comes or the event loop hands it more work.

Frames may use three quarters of the bus's time, so that other programs can use the bus too. After
each frame the worker therefore pauses for a third of the time that the frame took. Commands and
jobs never wait for that pause.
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
from .controller import REFRESH_SECONDS, CloseMode, CommandBatch, Controller

_LOGGER = logging.getLogger(__name__)

_MAX_BUS_SHARE = 0.75
_MAX_BURST_SECONDS = 0.02  # this much idle time is credited, so a short burst needs no pause


def _uncancellable_future() -> Future[None]:
    """Return a future that one waiter cannot cancel for the other waiters."""
    future: Future[None] = Future()
    future.set_running_or_notify_cancel()
    return future


class Worker:
    """The thread that runs the controllers of one bus.

    The event loop calls the public methods, and the thread runs the private ones. The thread
    survives any exception, and keeps a failing chip from holding up the others on its bus.
    """

    def __init__(self, bus: str) -> None:
        """Start the thread. It is a daemon, so that a stuck bus cannot keep the process alive."""
        self.bus = bus
        self._alarm = clock.Alarm()
        self._controllers: tuple[Controller, ...] = ()  # only ever replaced, so it needs no lock
        self._commands_lock = Lock()
        self._commands: dict[Controller, tuple[list[CommandBatch], Future[None]]] = {}
        self._jobs: deque[tuple[Callable[[], None], Future[None]]] = deque()
        self._stopping = False
        self._paused_until = -inf  # keeps the frames within their share of the bus
        self._last_error_at = -inf
        self.thread = Thread(target=self._run, name=f"is31_led {bus}", daemon=True)
        self.thread.start()

    def attach(self, controller: Controller) -> None:
        """Give a controller its ticks from now on."""
        self._controllers += (controller,)

    def detach(self, controller: Controller) -> bool:
        """Remove a controller, and return whether it was the last.

        After the last one, the thread finishes the waiting work and ends.
        """
        self._controllers = tuple(other for other in self._controllers if other is not controller)
        self._stopping = not self._controllers
        self._alarm.ring()
        return self._stopping

    def send(
        self, controller: Controller, commands: Mapping[str, Sequence[Command]], start: float
    ) -> Future[None]:
        """Queue commands. All waiting commands of a chip share one frame and one future."""
        with self._commands_lock:
            batches, done = self._commands.setdefault(controller, ([], _uncancellable_future()))
            batches.append((commands, start))
        self._alarm.ring()
        return done

    def call(self, job: Callable[[], None]) -> Future[None]:
        """Queue a function to run on the thread."""
        done = _uncancellable_future()
        self._jobs.append((job, done))
        self._alarm.ring()
        return done

    def _run(self) -> None:
        while True:
            stopping = self._stopping  # read first, so that work queued before the stop is done
            if self._commands or self._jobs:
                self._run_waiting_work()
            if stopping:
                return
            if (pause := self._tick()) > 0:
                self._alarm.wait(min(pause, REFRESH_SECONDS))

    def _run_waiting_work(self) -> None:
        # Counting the jobs first makes sure that no job overtakes a command queued before it.
        job_count = len(self._jobs)
        for _ in range(len(self._commands)):
            with self._commands_lock:
                controller = next(iter(self._commands))
                batches, done = self._commands.pop(controller)
            self._run_job(partial(controller.apply_commands, batches), done)
        for _ in range(job_count):
            self._run_job(*self._jobs.popleft())

    def _run_job(self, job: Callable[[], None], done: Future[None]) -> None:
        try:
            job()
        except Exception as error:  # noqa: BLE001 - raised again where the future is awaited
            if isinstance(error, ChipError):
                self._handle_chip_error(error)
            done.set_exception(error)
        else:
            done.set_result(None)

    def _tick(self) -> float:
        """Tick the most urgent controller if it is due, and return the seconds to sleep."""
        now = clock.monotonic()
        if not (controllers := self._controllers):
            return inf
        is_only_chip = len(controllers) == 1
        controller = controllers[0] if is_only_chip else min(controllers, key=self._tick_order)
        if (pause := max(controller.due, self._paused_until) - now) > 0:
            return pause
        try:
            bus_seconds = controller.tick(now)
        except ChipError as error:
            self._handle_chip_error(error)
        except Exception:
            _LOGGER.exception("Unexpected error on %s", self.bus)
            controller.postpone(REFRESH_SECONDS)
        else:
            counted_from = max(self._paused_until, now - _MAX_BURST_SECONDS)
            self._paused_until = counted_from + bus_seconds / _MAX_BUS_SHARE
            # With several chips, the next call finds out which one is due, and when.
            return controller.due - clock.monotonic() if is_only_chip else 0
        return 0

    def _tick_order(self, controller: Controller) -> tuple[float, float, float]:
        """Return a sort key that puts the most urgent controller first.

        A failed transfer can take a second. So the healthy chips that fell due in the meantime go
        before any retry. In a tie, the chip that has waited longest for a frame goes first.
        """
        due = controller.due
        effective_due = max(due, self._last_error_at) if controller.failing else due
        return effective_due, due, controller.last_sent_at

    def _handle_chip_error(self, error: ChipError) -> None:
        _LOGGER.debug("%s", error)
        self._last_error_at = clock.monotonic()
        for controller in self._controllers:
            controller.check_for_outage(error)


@dataclass(eq=False)
class AttachedChip:
    """A chip with its controller and its worker. It is the event loop's handle on the chip."""

    connection: Connection
    chip: Chip
    controller: Controller
    worker: Worker

    async def run(self, job: Callable[[], None]) -> None:
        """Run a function on the chip's worker thread, and wait for it."""
        await asyncio.wrap_future(self.worker.call(job))


def _find_buses(connections: Sequence[Connection]) -> list[str]:
    return [find_bus_address(connection).bus for connection in connections]


class WorkerPool:
    """The workers of one hub, one for each bus in use. It runs on the event loop."""

    def __init__(self) -> None:
        self._attached: list[AttachedChip] = []
        self._attach_lock = asyncio.Lock()

    async def attach(
        self, connection: Connection, chip: Chip, controller: Controller
    ) -> AttachedChip:
        """Attach a chip to the worker of its bus, and start that worker if there is none."""
        async with self._attach_lock:
            # Linux may have renumbered a bus, so the other chips' buses are looked up again too.
            others = self._attached.copy()
            bus, *other_buses = await asyncio.to_thread(
                _find_buses, [connection, *(other.connection for other in others)]
            )
            workers_on_bus = (
                other.worker
                for other, other_bus in zip(others, other_buses, strict=True)
                if other_bus == bus and other in self._attached  # it may have closed meanwhile
            )
            worker = next(workers_on_bus, None) or Worker(bus)
            worker.attach(controller)
            attached = AttachedChip(connection, chip, controller, worker)
            self._attached.append(attached)
        return attached

    async def close(self, attached: AttachedChip, mode: CloseMode) -> None:
        """Close a chip, and end its worker after the last chip. Both happen even if cancelled."""
        self._attached.remove(attached)
        worker = attached.worker
        closed = worker.call(partial(attached.controller.close, mode))
        was_last = worker.detach(attached.controller)
        try:
            await asyncio.wrap_future(closed)
        finally:
            if was_last and closed.done():
                await asyncio.to_thread(worker.thread.join)
