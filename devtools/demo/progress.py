"""Prints the demo's progress while it starts."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread
import time

_REMINDER_SECONDS = 5


@contextmanager
def step(what: str) -> Iterator[None]:
    """Announce a step, and show that it goes on for as long as it does."""
    print(f"==> {what}", flush=True)
    start, done = time.monotonic(), Event()

    def remind() -> None:
        while not done.wait(_REMINDER_SECONDS):
            print(f"    {time.monotonic() - start:.0f} s so far", flush=True)

    (reminder := Thread(target=remind)).start()
    try:
        yield
    finally:
        done.set()
        reminder.join()
