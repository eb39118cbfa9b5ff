"""Waiting for a real process. The limit only ends a failing test; it measures nothing."""

import time


def until(condition, limit=60):
    start = time.monotonic()
    while not condition():
        assert time.monotonic() - start < limit, "it never happened"
        time.sleep(0.05)
