"""The driver's one source of time, and its two ways to wait."""

from threading import Event
from time import monotonic, sleep

__all__ = ["Event", "monotonic", "sleep"]
