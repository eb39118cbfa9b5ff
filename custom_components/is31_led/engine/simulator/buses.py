"""Stand-ins for smbus2's bus and a serial port, with a simulated chip at the far end."""

from collections.abc import Sequence
import errno
import os
from typing import Self

from smbus2 import I2cFunc

from .. import clock
from .base import RegisterChip
from .is31bl3228 import Is31bl3228

_BAUD = 115200


class SimulatedBus:
    """A bus with one chip on it, and its own port."""

    funcs = I2cFunc.I2C | I2cFunc.SMBUS_EMUL

    def __init__(self, path: str, chip: RegisterChip) -> None:
        """Put a chip on the bus."""
        self.path = path
        self.adapter_name: str | None = None
        self.on_pc_smbus = False
        self._chip = chip

    def open(self) -> Self:
        """Return the port."""
        return self

    def open_again(self) -> Self:
        """Return the port."""
        return self

    def exists(self) -> bool:
        """Return True, as it cannot be unplugged."""
        return True

    def device_id(self) -> object:
        """Return its name."""
        return self.path

    def claim(self, address: int) -> None:
        """Do nothing, as no kernel driver can own an address here."""

    def close(self) -> None:
        """Do nothing, as nothing is held."""

    def read_byte(self, address: int) -> int:
        """Read without sending a register number."""
        if (value := self._chip.read()) is None:
            raise OSError(errno.EREMOTEIO, os.strerror(errno.EREMOTEIO))
        return value

    def write_byte(self, address: int, value: int) -> None:
        """Send one byte."""
        self._chip.write(bytes([value]))

    def read_byte_data(self, address: int, register: int) -> int:
        """Read a register."""
        self.write_byte(address, register)
        return self.read_byte(address)

    def write_byte_data(self, address: int, register: int, value: int) -> None:
        """Write a register."""
        self._chip.write(bytes([register, value]))

    def write_word_data(self, address: int, register: int, value: int) -> None:
        """Write two registers."""
        self._chip.write(bytes([register]) + value.to_bytes(2, "little"))

    def write_i2c_block_data(self, address: int, register: int, data: Sequence[int]) -> None:
        """Write consecutive registers."""
        self._chip.write(bytes([register, *data]))

    def write_message(self, address: int, message: bytes) -> None:
        """Send a register number and values."""
        self._chip.write(message)


class SimulatedUart:
    """A port at 115200 8N1 whose TX pin drives a chip."""

    def __init__(self, chip: Is31bl3228) -> None:
        """Connect the chip."""
        self._chip = chip
        self._idle_at = 0.0

    def set_format(self) -> None:
        """Do nothing, as no other program can change it."""

    def set_break(self, low: bool) -> None:
        """Hold TX low, or let it idle."""
        self._chip.set_pin(not low, max(clock.monotonic(), self._idle_at))

    def send(self, data: bytes) -> None:
        """Shift bytes out: a start bit, eight bits from the lowest, a stop bit."""
        time = max(clock.monotonic(), self._idle_at)
        for byte in data:
            for high in (0, *(byte >> bit & 1 for bit in range(8)), 1):
                self._chip.set_pin(bool(high), time)
                time += 1 / _BAUD
        self._idle_at = time
        clock.sleep(max(0, self._idle_at - clock.monotonic()))

    def close(self) -> None:
        """Leave the pin as it is, unlike a real port."""
