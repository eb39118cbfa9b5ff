"""The IS31BL3228, which decodes the waveform on its EN/SET pin."""

from math import inf
from typing import override

from .base import SimulatedChip

_MILLIAMPS = (0, 20, 17, 14, 12, 10, 8.6, 7, 6, 5, 4.2, 3.6, 3, 2.4, 1.8)  # by edges
# In seconds.
_SHORTEST_LOW = 0.3e-6
_LONGEST_PHASE = 75e-6
_TIMEOUT = 500e-6


class Is31bl3228(SimulatedChip):
    """A phase between 75 and 500 µs is undefined, and spoils the count here."""

    high = False
    _since = -inf

    @override
    def power_cycle(self) -> None:
        # Power that returns under a high pin looks like one edge.
        self._edges = int(self.high)
        self._spoiled = False
        self._code = 0
        self._changed()

    def set_pin(self, high: bool, time: float) -> None:
        """Take a level at a time, in seconds."""
        if high == self.high:
            return
        lasted = time - self._since
        if lasted >= _TIMEOUT:
            if self.high and not self._valid:
                self.violations.append(f"latched a bad train of {self._edges} edges")
            self._code = self._resting_code
            self._edges, self._spoiled = 0, False
        elif lasted > _LONGEST_PHASE or (high and lasted < _SHORTEST_LOW):
            self._spoiled = True
        self._edges += high
        self.high, self._since = high, time
        self._changed()

    @property
    def _valid(self) -> bool:
        return not self._spoiled and self._edges < len(_MILLIAMPS)

    @property
    def _resting_code(self) -> int:
        if not self.high:
            return 0
        return self._edges if self._valid else self._code

    def milliamps(self) -> float:
        """Return each output's current once the pin has rested at its present level."""
        return _MILLIAMPS[self._resting_code]

    @override
    def drive(self) -> list[float]:
        return [self.milliamps() / _MILLIAMPS[1]] * len(self.faults)
