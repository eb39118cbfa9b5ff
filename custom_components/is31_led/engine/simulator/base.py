"""What all simulated chips have: LEDs that can fail, and a record of misuse."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from enum import StrEnum


class Fault(StrEnum):
    """The condition of an LED."""

    NONE = "none"
    OPEN = "open"
    SHORT = "short"


class SimulatedChip(ABC):
    """A chip with an LED on every output."""

    def __init__(self, outputs: int) -> None:
        """Power up."""
        self.faults = [Fault.NONE] * outputs
        self.violations: deque[str] = deque(maxlen=100)  # what the datasheet forbids
        self.on_change: Callable[[], None] | None = None  # called on any thread
        self.power_cycle()

    @abstractmethod
    def power_cycle(self) -> None:
        """Forget everything, as in a brown-out."""

    @abstractmethod
    def drive(self) -> list[float]:
        """Return each output's mean current, as a share of the most it can sink."""

    def emitted(self) -> list[float]:
        """Return each LED's light, from 0 to 1. A failed LED is dark."""
        return [
            share if fault is Fault.NONE else 0
            for share, fault in zip(self.drive(), self.faults, strict=True)
        ]

    def set_fault(self, output: int, fault: Fault) -> None:
        """Open, short or mend the LED on an output."""
        self.faults[output - 1] = fault
        self._changed()

    def _changed(self) -> None:
        if on_change := self.on_change:
            on_change()


class RegisterChip(SimulatedChip):
    """A chip on I2C, with a register pointer that advances as it is written."""

    sdb_high = True
    latches = 0
    _pointer = 0

    def write(self, message: bytes) -> None:
        """Take a register number, then values."""
        self._pointer = message[0]
        for value in message[1:]:
            self._store(self._pointer, value)
            self._pointer += 1
        self._changed()

    @abstractmethod
    def read(self) -> int | None:
        """Return the register pointed at, or None for no acknowledge."""

    @abstractmethod
    def pwm(self) -> list[int]:
        """Return the PWM value at which each output runs; 0 for one that is off."""

    @abstractmethod
    def _store(self, register: int, value: int) -> None:
        """Take one value."""

    def _forbid(self, register: int, value: int) -> None:
        self.violations.append(f"{value:#04x} written to {register:#04x}")
