"""The driver's clock, under the test's control. The real worker threads run against it."""

import asyncio
from functools import partial
from math import inf
import threading
from unittest.mock import patch

from custom_components.is31_led.engine import clock


def workers():
    return [thread for thread in threading.enumerate() if thread.name.startswith("is31_led")]


class VirtualClock:
    def __init__(self):
        self.now = 1000.0
        self.wakeups = 0
        self.changed = threading.Condition()
        self.alarms = []
        self._horizon = -inf

    def installed(self):
        return patch.multiple(
            clock, monotonic=lambda: self.now, sleep=self._sleep, Alarm=partial(Alarm, self)
        )

    def _sleep(self, seconds):
        self.now += seconds

    def advance(self, seconds):
        """Let the workers do all that falls due in some seconds, in order."""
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
    """A worker's alarm. It has a deadline only while the worker waits."""

    def __init__(self, virtual):
        self.deadline = None
        self.thread = None  # it is known from the first wait
        self._virtual = virtual
        self._ringing = False
        with virtual.changed:
            virtual.alarms.append(self)

    @property
    def alive(self):
        if self.thread is None:
            waited = [alarm.thread for alarm in self._virtual.alarms]
            return any(each not in waited for each in workers())
        return self.thread.is_alive()

    def ring(self):
        with self._virtual.changed:
            self._ringing, self.deadline = True, None
        # Transfers take no real time here, so a worker must not race the loop's present turn.
        try:
            asyncio.get_running_loop().call_soon(self._virtual.notify)
        except RuntimeError:
            self._virtual.notify()

    def wait(self, timeout):
        virtual = self._virtual
        with virtual.changed:
            self.thread = threading.current_thread()
            if not self._ringing:
                self.deadline = virtual.now + timeout + 1e-9
                virtual.wake_next()
                virtual.changed.wait_for(lambda: self.deadline is None)
            self._ringing = False
