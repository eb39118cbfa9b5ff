"""The driver's one source of time, and its two ways to wait."""

from contextlib import suppress
from threading import Lock
from time import monotonic, sleep

__all__ = ["Alarm", "monotonic", "sleep"]


class Alarm:
    """Wakes one waiting thread. A bare lock costs far less per frame than an Event."""

    def __init__(self) -> None:
        """Start silent."""
        self._silent = Lock()
        self._silent.acquire()

    def ring(self) -> None:
        """End the present wait, or else the next one."""
        with suppress(RuntimeError):  # it is ringing already
            self._silent.release()

    def wait(self, seconds: float) -> None:
        """Wait for a ring, at most so long."""
        self._silent.acquire(timeout=seconds)
