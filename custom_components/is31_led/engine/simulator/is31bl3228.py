"""Simulates the IS31BL3228, which takes its current from the pulses on its EN/SET pin."""

from math import inf
from typing import override

from .base import SimulatedChip

# The current of each output, by the number of rising edges. 0 stands for shutdown.
_MILLIAMPS = (0, 20, 17, 14, 12, 10, 8.6, 7, 6, 5, 4.2, 3.6, 3, 2.4, 1.8)
_MIN_LOW_SECONDS = 0.3e-6
_MAX_PHASE_SECONDS = 75e-6
_TIMEOUT_SECONDS = 500e-6


class Is31bl3228(SimulatedChip):
    """A simulated IS31BL3228A or IS31BL3228B.

    The chip counts the rising edges on its EN/SET (enable and set) pin. It latches the count once
    the pin has been high for 500 µs, and shuts down once the pin has been low for that long.
    The datasheet does not say what a phase of 75 to 500 µs does. Here it spoils the count, and
    the chip keeps its previous current.
    """

    high = False  # the state of the pin
    _last_edge_at = -inf

    @override
    def power_cycle(self) -> None:
        # If power returns while the pin is high, the chip sees one rising edge.
        self._edges = int(self.high)
        self._count_spoiled = False
        self._latched_edges = 0
        self._notify_change()

    def set_pin(self, high: bool, time: float) -> None:
        """Set the pin high or low at a time, in seconds."""
        if high == self.high:
            return
        phase_seconds = time - self._last_edge_at
        if phase_seconds >= _TIMEOUT_SECONDS:
            # The chip latched or shut down during the phase that ends now. A new train begins.
            if self.high and not self._count_is_valid:
                self.violations.append(f"latched a bad train of {self._edges} edges")
            self._latched_edges = self._edges_after_timeout
            self._edges = 0
            self._count_spoiled = False
        elif phase_seconds > _MAX_PHASE_SECONDS or (high and phase_seconds < _MIN_LOW_SECONDS):
            self._count_spoiled = True
        if high:
            self._edges += 1
        self.high = high
        self._last_edge_at = time
        self._notify_change()

    @property
    def _count_is_valid(self) -> bool:
        return not self._count_spoiled and self._edges < len(_MILLIAMPS)

    @property
    def _edges_after_timeout(self) -> int:
        """Return the count that will be in effect if the pin stays as it is."""
        if not self.high:
            return 0
        return self._edges if self._count_is_valid else self._latched_edges

    def milliamps(self) -> float:
        """Return the current that each output settles at if the pin stays as it is."""
        return _MILLIAMPS[self._edges_after_timeout]

    @override
    def drive(self) -> list[float]:
        return [self.milliamps() / _MILLIAMPS[1]] * len(self.faults)
