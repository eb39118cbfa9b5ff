"""The base classes of the simulated chips, with LEDs that can fail and a record of misuse."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from enum import StrEnum


class Fault(StrEnum):
    """What is wrong with a simulated LED."""

    NONE = "none"
    OPEN = "open"
    SHORT = "short"


class SimulatedChip(ABC):
    """A simulated chip with an LED on every output."""

    def __init__(self, outputs: int) -> None:
        self.faults = [Fault.NONE] * outputs
        # Describes each thing that a driver did although the datasheet forbids it.
        self.violations: deque[str] = deque(maxlen=100)
        # Called, on any thread, whenever the light may have changed.
        self.on_change: Callable[[], None] | None = None
        self.power_cycle()

    @abstractmethod
    def power_cycle(self) -> None:
        """Return to the power-on state, as after a brief loss of power."""

    @abstractmethod
    def drive(self) -> list[float]:
        """Return each output's mean current, as a fraction of the full current."""

    def emitted(self) -> list[float]:
        """Return how much light each LED emits, from 0 to 1. A failed LED is dark."""
        return [
            share if fault is Fault.NONE else 0
            for share, fault in zip(self.drive(), self.faults, strict=True)
        ]

    def set_fault(self, output: int, fault: Fault) -> None:
        """Break or repair the LED on an output. Outputs are numbered from 1."""
        self.faults[output - 1] = fault
        self._notify_change()

    def _notify_change(self) -> None:
        if on_change := self.on_change:
            on_change()


class RegisterChip(SimulatedChip):
    """A simulated I2C chip. Its register pointer advances with each value that is written."""

    sdb_high = True  # the SDB (hardware shutdown) pin; low shuts the chip down
    latches = 0  # counts the writes to the update register that took effect
    _pointer = 0

    def write(self, message: bytes) -> None:
        """Receive an I2C write: a register number, followed by any number of values."""
        self._pointer = message[0]
        for value in message[1:]:
            self._write_register(self._pointer, value)
            self._pointer += 1
        self._notify_change()

    @abstractmethod
    def read(self) -> int | None:
        """Return the register at the pointer, or None if the chip does not acknowledge reads."""

    @abstractmethod
    def pwm(self) -> list[int]:
        """Return the PWM value in effect on each output. It is 0 for an output that is off."""

    @abstractmethod
    def _write_register(self, register: int, value: int) -> None:
        """Handle a write to one register."""

    def _record_forbidden_write(self, register: int, value: int) -> None:
        self.violations.append(f"{value:#04x} written to {register:#04x}")
