"""A replacement for the engine's clock, with which a test decides how time passes.

The real worker threads run against this clock. A worker sleeps by waiting on its alarm. When a test
advances the clock and all workers are waiting, the time jumps to the earliest deadline and that
worker wakes. This repeats until the requested time is reached, so a long fade takes hardly any real
time and the workers always wake in the same order.
"""

import asyncio
from functools import partial
from math import inf
import threading
from unittest.mock import patch

from custom_components.is31_led.engine import clock


def workers():
    """Return the integration's running worker threads."""
    return [thread for thread in threading.enumerate() if thread.name.startswith("is31_led")]


class VirtualClock:
    """A monotonic clock that moves only when a test advances it or the engine sleeps."""

    def __init__(self):
        self.now = 1000.0
        self.wakeups = 0
        self.changed = threading.Condition()
        self.alarms = []
        self._horizon = -inf

    def installed(self):
        """Return a context in which the engine uses this clock."""
        return patch.multiple(
            clock, monotonic=lambda: self.now, sleep=self._sleep, Alarm=partial(Alarm, self)
        )

    def _sleep(self, seconds):
        self.now += seconds

    def advance(self, seconds):
        """Move the time forward, and let the workers do everything that becomes due on the way."""
        with self.changed:
            self._horizon = self.now + seconds
            self.changed.notify_all()
            while not self.wake_next():
                self.changed.wait(0.002)
            self.now, self._horizon = max(self.now, self._horizon), -inf

    def notify(self):
        with self.changed:
            self.changed.notify_all()

    def wake_next(self):
        """Once all workers wait, wake the earliest. Return True if none is due."""
        self.alarms = [alarm for alarm in self.alarms if alarm.alive]
        if any(alarm.deadline is None for alarm in self.alarms):
            return False
        first = min(self.alarms, key=lambda alarm: alarm.deadline, default=None)
        if first is None or first.deadline > self._horizon:
            self.changed.notify_all()
            return True
        self.now, first.deadline = max(self.now, first.deadline), None
        self.wakeups += 1
        if first.thread is not threading.current_thread():
            self.changed.notify_all()
        return False


class Alarm:
    """The virtual clock's version of the alarm on which a worker sleeps.

    `deadline` is None while the worker is running.
    """

    def __init__(self, virtual):
        self.deadline = None
        self.thread = None  # it is known from the first wait
        self._virtual = virtual
        self._ringing = False
        with virtual.changed:
            virtual.alarms.append(self)

    @property
    def alive(self):
        """Return whether the alarm's worker is running, or may still be starting."""
        if self.thread is None:
            waited = [alarm.thread for alarm in self._virtual.alarms]
            return any(worker not in waited for worker in workers())
        return self.thread.is_alive()

    def ring(self):
        """Wake the worker, or make its next wait return at once."""
        with self._virtual.changed:
            self._ringing, self.deadline = True, None
        # Transfers take no real time here, so a worker must not race the loop's present turn.
        try:
            asyncio.get_running_loop().call_soon(self._virtual.notify)
        except RuntimeError:
            self._virtual.notify()

    def wait(self, timeout):
        """Block until the alarm rings or `timeout` virtual seconds have passed."""
        virtual = self._virtual
        with virtual.changed:
            self.thread = threading.current_thread()
            if not self._ringing:
                self.deadline = virtual.now + timeout + 1e-9
                virtual.wake_next()
                virtual.changed.wait_for(lambda: self.deadline is None)
            self._ringing = False
