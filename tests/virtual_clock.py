"""The driver's clock, under the test's control. The real worker threads run against it."""

from functools import partial
from math import inf
import threading
from unittest.mock import patch

from custom_components.is31_led.driver import clock


class VirtualClock:
    def __init__(self):
        self.now = 1000.0
        self.wakeups = 0
        self.changed = threading.Condition()
        self.events = []
        self._horizon = -inf

    def installed(self):
        return patch.multiple(
            clock, monotonic=lambda: self.now, sleep=self._sleep, Event=partial(Event, self)
        )

    def _sleep(self, seconds):
        self.now += seconds

    def advance(self, seconds):
        """Let the workers do all that falls due in some seconds, in order."""
        with self.changed:
            self._horizon = self.now + seconds
            while not self.wake_next():
                self.changed.wait(0.002)
            self.now, self._horizon = max(self.now, self._horizon), -inf

    def wake_next(self):
        """Once all workers wait, wake the earliest. Return True if none is due."""
        self.events = [event for event in self.events if event.alive]
        if any(event.deadline is None for event in self.events):
            return False
        first = min(self.events, key=lambda event: event.deadline, default=None)
        if first is None or first.deadline > self._horizon:
            self.changed.notify_all()
            return True
        self.now, first.deadline = max(self.now, first.deadline), None
        self.wakeups += 1
        if first.thread is not threading.current_thread():
            self.changed.notify_all()
        return False


class Event:
    """A worker's event. It has a deadline only while the worker waits."""

    def __init__(self, virtual):
        self.deadline = None
        self.thread = None
        self._virtual = virtual
        self._is_set = False
        with virtual.changed:
            virtual.events.append(self)

    @property
    def alive(self):
        return self.thread is None or self.thread.is_alive()

    def set(self):
        with self._virtual.changed:
            self._is_set, self.deadline = True, None
            self._virtual.changed.notify_all()

    def clear(self):
        with self._virtual.changed:
            self._is_set, self.thread = False, threading.current_thread()

    def wait(self, timeout):
        virtual = self._virtual
        with virtual.changed:
            if not self._is_set:
                self.deadline = virtual.now + timeout + 1e-9
                virtual.wake_next()
                virtual.changed.wait_for(lambda: self.deadline is None)
