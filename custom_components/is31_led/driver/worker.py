"""The thread that does all the I/O of one bus."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
import logging
from math import inf
from threading import Lock, Thread

from . import clock
from .controller import REFRESH_INTERVAL, Controller
from .errors import WireError
from .look import Command

_LOGGER = logging.getLogger(__name__)

_BUS_SHARE = 0.75  # of the time, at most, goes to fades; the rest is other programs'
_BURST = 0.02  # seconds of unused share that may be made up for without a pause


def _promise() -> Future[None]:
    """Return a future that no waiter can cancel for the others."""
    future: Future[None] = Future()
    future.set_running_or_notify_cancel()
    return future


class Batch:
    """Commands for one chip that go out in one frame."""

    def __init__(self) -> None:
        """Start empty."""
        self.commands: dict[str, Command] = {}
        self.start = 0.0
        self.done = _promise()

    def add(self, key: str, command: Command) -> None:
        """Add a command, in place of an earlier one for the same light."""
        earlier = self.commands.get(key)
        self.commands[key] = earlier.then(command) if earlier else command


class Worker:
    """Serves commands first, then the chip whose frame is most overdue."""

    def __init__(self, bus: str) -> None:
        """Start the thread: a daemon, so that a stuck bus cannot hold the process."""
        self.bus = bus
        self._lock = Lock()
        self._alarm = clock.Alarm()
        self._controllers: tuple[Controller, ...] = ()
        self._unsent: dict[Controller, tuple[Batch, list[Future[None]]]] = {}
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

    def send(self, controller: Controller, batch: Batch) -> None:
        """Hand over a batch, folded into the chip's unsent one if there is one."""
        with self._lock:
            unsent, futures = self._unsent.setdefault(controller, (batch, []))
            futures.append(batch.done)
            if unsent is not batch:
                unsent.start = batch.start
                for key, command in batch.commands.items():
                    unsent.add(key, command)
        self._alarm.ring()

    def call(self, job: Callable[[], None]) -> Future[None]:
        """Run a job on the thread."""
        future = _promise()
        self._jobs.append((job, future))
        self._alarm.ring()
        return future

    def _run(self) -> None:
        while True:
            stopping = self._stopping
            for _ in range(len(self._unsent)):
                with self._lock:
                    controller = next(iter(self._unsent))
                    batch, futures = self._unsent.pop(controller)
                self._serve(partial(controller.command, batch.commands, batch.start), futures)
            for _ in range(len(self._jobs)):
                job, future = self._jobs.popleft()
                self._serve(job, [future])
            if stopping:
                return
            if (pause := self._tick()) > 0:
                self._alarm.wait(min(pause, REFRESH_INTERVAL))

    def _serve(self, job: Callable[[], None], futures: list[Future[None]]) -> None:
        try:
            job()
        except Exception as error:  # noqa: BLE001 - raised again where the futures are awaited
            if isinstance(error, WireError):
                self._after_failure(error)
            for future in futures:
                future.set_exception(error)
        else:
            for future in futures:
                future.set_result(None)

    def _tick(self) -> float:
        """Serve one chip if it is time, else return the seconds until it is."""
        started = clock.monotonic()
        if not (controllers := self._controllers):
            return inf
        controller = min(controllers, key=self._turn)
        if (pause := max(controller.due, self._rested_at) - started) > 0:
            return pause
        try:
            controller.tick()
        except WireError as error:
            self._after_failure(error)
        except Exception:
            _LOGGER.exception("Unexpected error on %s", self.bus)
            controller.postpone(REFRESH_INTERVAL)
        else:
            busy = clock.monotonic() - started
            self._rested_at = max(self._rested_at, started - _BURST) + busy / _BUS_SHARE
        return 0

    def _turn(self, controller: Controller) -> tuple[float, float, float]:
        """Rank a chip. A failure can take a second, so all it held up go before a retry."""
        due = controller.due
        turn = max(due, self._failed_at) if controller.failing else due
        return turn, due, controller.served_at

    def _after_failure(self, error: WireError) -> None:
        _LOGGER.debug("%s", error)
        self._failed_at = clock.monotonic()
        for controller in self._controllers:
            controller.notice_silence(error)
