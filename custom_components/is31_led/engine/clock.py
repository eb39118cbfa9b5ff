"""The engine's only source of time, and its two ways to wait.

Call these as `clock.monotonic()` and so on, because the tests replace them with a virtual clock.
"""

from contextlib import suppress
from threading import Lock
from time import monotonic, sleep

__all__ = ["Alarm", "monotonic", "sleep"]


class Alarm:
    """A wait that another thread can cut short. A worker waits, and the event loop rings.

    It is like a `threading.Event` that clears itself, but a bare lock costs far less per frame.
    """

    def __init__(self) -> None:
        self._lock = Lock()  # locked while no ring is pending
        self._lock.acquire()

    def ring(self) -> None:
        """End the present wait, or else the next one."""
        with suppress(RuntimeError):  # a ring is already pending
            self._lock.release()

    def wait(self, seconds: float) -> None:
        """Wait until the alarm rings or the seconds have passed."""
        self._lock.acquire(timeout=seconds)
