"""A simulated I2C bus and serial port, which connect a real driver to a simulated chip."""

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
    """An I2C bus with one simulated chip, which answers at any address.

    This class is both the `Bus` and the `Port` of `bus/i2c.py`.
    """

    funcs = I2cFunc.I2C | I2cFunc.SMBUS_EMUL

    def __init__(self, path: str, chip: RegisterChip) -> None:
        self.path = path
        self.adapter_name: str | None = None
        self.on_pc_smbus = False
        self._chip = chip

    def open(self) -> Self:
        return self

    def open_again(self) -> Self:
        return self

    def exists(self) -> bool:
        """Return True, because a simulated bus cannot be unplugged."""
        return True

    def device_id(self) -> object:
        return self.path

    def claim(self, address: int) -> None:
        """Do nothing, because no kernel driver can own an address here."""

    def close(self) -> None:
        """Do nothing, because no file is open."""

    def read_byte(self, address: int) -> int:
        if (value := self._chip.read()) is None:
            raise OSError(errno.EREMOTEIO, os.strerror(errno.EREMOTEIO))
        return value

    def write_byte(self, address: int, value: int) -> None:
        self._chip.write(bytes([value]))

    def read_byte_data(self, address: int, register: int) -> int:
        self.write_byte(address, register)
        return self.read_byte(address)

    def write_byte_data(self, address: int, register: int, value: int) -> None:
        self._chip.write(bytes([register, value]))

    def write_word_data(self, address: int, register: int, value: int) -> None:
        self._chip.write(bytes([register]) + value.to_bytes(2, "little"))

    def write_i2c_block_data(self, address: int, register: int, data: Sequence[int]) -> None:
        self._chip.write(bytes([register, *data]))

    def write_message(self, address: int, message: bytes) -> None:
        self._chip.write(message)


class SimulatedUart:
    """A `SerialPort` at 115200 baud and 8N1, whose TX pin drives a simulated chip."""

    def __init__(self, chip: Is31bl3228) -> None:
        self._chip = chip
        self._idle_at = 0.0  # when the last byte has been sent

    def set_format(self) -> None:
        """Do nothing, because no other program can change the format."""

    def set_break(self, low: bool) -> None:
        """Hold the TX pin low, or let it return to high."""
        self._chip.set_pin(not low, max(clock.monotonic(), self._idle_at))

    def send(self, data: bytes) -> None:
        """Send each byte as a low start bit, eight data bits (lowest first) and a high stop bit."""
        time = max(clock.monotonic(), self._idle_at)
        for byte in data:
            data_bits = [(byte >> bit) & 1 for bit in range(8)]
            for high in (0, *data_bits, 1):
                self._chip.set_pin(bool(high), time)
                time += 1 / _BAUD
        self._idle_at = time
        clock.sleep(max(0, self._idle_at - clock.monotonic()))

    def close(self) -> None:
        """Leave the pin as it is. A real port would let it go high."""
