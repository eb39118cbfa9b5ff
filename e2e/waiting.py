"""Waits for something to happen in another process."""

import time


def until(condition, limit=60):
    """Poll until a condition holds. `limit`, in seconds, only ends a failing test."""
    start = time.monotonic()
    while not condition():
        assert time.monotonic() - start < limit, "it never happened"
        time.sleep(0.05)
