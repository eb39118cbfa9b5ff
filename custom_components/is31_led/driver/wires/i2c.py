"""Transfers to one I2C address, in whatever SMBus calls the adapter has.

Plain I2C messages are avoided: many adapters lack them, and they skip the kernel's check
for a driver that owns the address.
"""

from collections.abc import Callable, Sequence
import errno
from typing import Any, Protocol

from smbus2 import I2cFunc

from .. import clock
from ..errors import Cause, WireError

_TRIES = 3
_RETRY_PAUSE = 0.002  # seconds
_STUCK_AFTER = 0.5  # seconds; a transfer that fails this slowly is not worth repeating
_SMBUS_BLOCK = 32  # bytes
_ESSENTIAL = I2cFunc.SMBUS_BYTE | I2cFunc.SMBUS_WRITE_BYTE_DATA

_CAUSES: dict[int | None, Cause] = {
    # Adapters disagree on how to report a missing acknowledge.
    errno.EREMOTEIO: Cause.NO_ANSWER,
    errno.ENXIO: Cause.NO_ANSWER,
    errno.ETIMEDOUT: Cause.NO_ANSWER,
    errno.EIO: Cause.NO_ANSWER,
    errno.EBUSY: Cause.ADDRESS_BUSY,
    errno.ENODEV: Cause.NO_SUCH_BUS,
    errno.EOPNOTSUPP: Cause.ADAPTER_UNSUITABLE,
}


class Port(Protocol):
    """The part of smbus2's SMBus that is used."""

    funcs: I2cFunc

    def read_byte(self, address: int, /) -> int: ...
    def write_byte(self, address: int, value: int, /) -> None: ...
    def read_byte_data(self, address: int, register: int, /) -> int: ...
    def write_byte_data(self, address: int, register: int, value: int, /) -> None: ...
    def write_word_data(self, address: int, register: int, value: int, /) -> None: ...
    def write_i2c_block_data(self, address: int, register: int, data: Sequence[int], /) -> None: ...
    def close(self) -> None: ...


class Bus(Protocol):
    """A real or simulated bus. Its attributes hold as of the last opening."""

    path: str
    adapter_name: str | None
    on_pc_smbus: bool

    def open(self) -> Port:
        """Return a port of its own to the caller."""


class I2cWire:
    """One chip's way onto a bus."""

    def __init__(self, bus: Bus, address: int) -> None:
        """Take the bus, and the 7-bit address on it."""
        self.bus = bus
        self.address = address
        self.longest_write = 1  # data bytes
        self.retries = 0
        self._port: Port | None = None

    @property
    def place(self) -> str:
        """Return where the chip is, for messages."""
        return f"{self.bus.path} ({self.address:#04x})"

    def open(self) -> None:
        """Open afresh, which makes the kernel check again who owns the address."""
        self.close()
        self._port = self.bus.open()
        self._require(_ESSENTIAL)
        if self._port.funcs & I2cFunc.SMBUS_WRITE_I2C_BLOCK:
            self.longest_write = _SMBUS_BLOCK
        else:
            self.longest_write = 2 if self._port.funcs & I2cFunc.SMBUS_WRITE_WORD_DATA else 1

    def close(self) -> None:
        """Close the bus's file; the kernel cannot drop an unplugged adapter before that."""
        if self._port:
            port, self._port = self._port, None
            port.close()

    def require_register_reads(self) -> None:
        """Raise if the adapter cannot read a register."""
        self._require(I2cFunc.SMBUS_READ_BYTE_DATA)

    def answers_read(self) -> bool:
        """Return whether a bare read, which writes nothing, is acknowledged."""
        try:
            self._transfer(self._open_port.read_byte, expected=Cause.NO_ANSWER)
        except WireError as error:
            if error.cause is not Cause.NO_ANSWER:
                raise
            return False
        return True

    def point_at(self, register: int) -> None:
        """Send a register number alone, which changes nothing."""
        self._transfer(self._open_port.write_byte, register)

    def read(self, register: int) -> int:
        """Read one register."""
        return self._transfer(self._open_port.read_byte_data, register)

    def write(self, register: int, values: list[int]) -> None:
        """Write consecutive registers, at most `longest_write` of them."""
        port = self._open_port
        if len(values) == 1:
            self._transfer(port.write_byte_data, register, values[0])
        elif self.longest_write == _SMBUS_BLOCK:
            self._transfer(port.write_i2c_block_data, register, values)
        else:
            self._transfer(port.write_word_data, register, int.from_bytes(values, "little"))

    def diagnostics(self) -> dict[str, Any]:
        """Return what is known of the adapter."""
        return {
            "place": self.place,
            "adapter": self.bus.adapter_name,
            "longest_write": self.longest_write,
            "retries": self.retries,
        }

    @property
    def _open_port(self) -> Port:
        assert self._port
        return self._port

    def _require(self, functions: I2cFunc) -> None:
        if self._open_port.funcs & functions != functions:
            raise WireError(Cause.ADAPTER_UNSUITABLE, self.bus.path)

    def _transfer[T](self, call: Callable[..., T], *args: Any, expected: Cause | None = None) -> T:
        tries = 0
        while True:
            started = clock.monotonic()
            try:
                return call(self.address, *args)
            except OSError as error:
                tries += 1
                cause = _CAUSES.get(error.errno, Cause.BUS_ERROR)
                if clock.monotonic() - started >= _STUCK_AFTER:
                    cause = Cause.BUS_STUCK
                passing = cause in (Cause.NO_ANSWER, Cause.BUS_ERROR, Cause.ADDRESS_BUSY)
                if not passing or cause is expected or tries == _TRIES:
                    raise WireError(cause, self.place, error.strerror) from error
            self.retries += 1
            clock.sleep(_RETRY_PAUSE)
