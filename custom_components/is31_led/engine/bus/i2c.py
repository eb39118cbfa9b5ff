"""Transfers to one I2C address, in whatever calls the adapter has."""

from collections.abc import Callable, Iterator, Sequence
import errno
from typing import Any, Protocol

from smbus2 import I2cFunc

from .. import clock
from ..errors import ChipError, ErrorCause

_TRIES = 3
_RETRY_PAUSE = 0.002  # seconds
_STUCK_AFTER = 0.5  # seconds; a transfer that fails this slowly is not worth repeating
_SMBUS_BLOCK = 32  # bytes
_MESSAGE = 59  # data bytes that fit into one report of a USB bridge
_ESSENTIAL = I2cFunc.SMBUS_BYTE | I2cFunc.SMBUS_WRITE_BYTE_DATA

_CAUSES: dict[int | None, ErrorCause] = {
    # Adapters disagree on how to report a missing acknowledge.
    errno.EREMOTEIO: ErrorCause.NO_ANSWER,
    errno.ENXIO: ErrorCause.NO_ANSWER,
    errno.ETIMEDOUT: ErrorCause.NO_ANSWER,
    errno.EIO: ErrorCause.NO_ANSWER,
    errno.ENODEV: ErrorCause.NO_ANSWER,  # unless the bus has gone
    errno.EBUSY: ErrorCause.ADDRESS_BUSY,
    errno.EOPNOTSUPP: ErrorCause.ADAPTER_UNSUITABLE,
}
_PASSING = (ErrorCause.NO_ANSWER, ErrorCause.BUS_ERROR, ErrorCause.ADDRESS_BUSY)


class Port(Protocol):
    """An open bus: the part of smbus2's SMBus that is used, and a little more."""

    funcs: I2cFunc

    def read_byte(self, address: int, /) -> int: ...
    def write_byte(self, address: int, value: int, /) -> None: ...
    def read_byte_data(self, address: int, register: int, /) -> int: ...
    def write_byte_data(self, address: int, register: int, value: int, /) -> None: ...
    def write_word_data(self, address: int, register: int, value: int, /) -> None: ...
    def write_i2c_block_data(self, address: int, register: int, data: Sequence[int], /) -> None: ...
    def close(self) -> None: ...

    def write_message(self, address: int, message: bytes, /) -> None:
        """Send a plain I2C message. It skips the kernel's check of who owns the address."""

    def claim(self, address: int, /) -> None:
        """Raise OSError if a kernel driver owns the address. Nothing is sent."""

    def device_id(self) -> object:
        """Return what tells this bus's device file from any other."""


class Bus(Protocol):
    """A real or simulated bus. Its attributes hold as of the last opening."""

    path: str
    adapter_name: str | None
    on_pc_smbus: bool

    def open(self) -> Port:
        """Find the bus, and return a port of its own to the caller."""

    def open_again(self) -> Port:
        """Return another port at the same path."""

    def exists(self) -> bool:
        """Return whether its device file is still there."""


class I2cDevice:
    """One chip's way onto a bus."""

    def __init__(self, bus: Bus, address: int) -> None:
        """Take the bus, and the 7-bit address on it."""
        self.bus = bus
        self.address = address
        self.max_write_length = 1  # data bytes
        self.retries = 0
        self._learnt_limit = _MESSAGE  # from writes that failed, where shorter ones did not
        self._has_blocks = False
        self._port: Port | None = None
        self._spare: Port | None = None
        self._device_id: object = None

    @property
    def location(self) -> str:
        """Return where the chip is, for messages."""
        return f"{self.bus.path} ({self.address:#04x})"

    def open(self) -> None:
        """Find the bus and open it."""
        self.close()
        port = self._port = self.bus.open()
        self._device_id = port.device_id()
        self._require(_ESSENTIAL)
        self._has_blocks = bool(port.funcs & I2cFunc.SMBUS_WRITE_I2C_BLOCK)
        if self._has_blocks:
            claimed = _MESSAGE if port.funcs & I2cFunc.I2C else _SMBUS_BLOCK
        else:
            claimed = 2 if port.funcs & I2cFunc.SMBUS_WRITE_WORD_DATA else 1
        self.max_write_length = min(claimed, self._learnt_limit)

    def check_connection(self) -> Iterator[float]:
        """Raise, in short steps, if the bus is being removed or the address has an owner.

        An open file shows neither: it goes on working, and the removal waits for it to close.
        """
        spare = self._spare = self.bus.open_again()
        yield 0
        if spare.device_id() != self._device_id:
            raise ChipError(ErrorCause.NO_SUCH_BUS, self.bus.path)
        yield 0
        self._spare = None
        spare.close()
        yield 0
        self.claim()
        yield 0

    def claim(self) -> None:
        """Raise if a kernel driver owns the address."""
        self._transfer(self._open_port.claim)

    def close(self) -> None:
        """Close the bus's files; the kernel cannot drop an adapter before that."""
        ports, self._port, self._spare = (self._port, self._spare), None, None
        for port in filter(None, ports):
            port.close()

    def require_register_reads(self) -> None:
        """Raise if the adapter cannot read a register."""
        self._require(I2cFunc.SMBUS_READ_BYTE_DATA)

    def answers_read(self) -> bool:
        """Return whether a bare read, which writes nothing, is acknowledged."""
        try:
            self._transfer(self._open_port.read_byte, expected=ErrorCause.NO_ANSWER)
        except ChipError as error:
            if error.cause is not ErrorCause.NO_ANSWER:
                raise
            return False
        return True

    def point_at(self, register: int) -> None:
        """Send a register number alone, which changes nothing."""
        self._transfer(self._open_port.write_byte, register)

    def read(self, register: int) -> int:
        """Read one register."""
        return self._transfer(self._open_port.read_byte_data, register)

    def write(self, register: int, values: Sequence[int]) -> None:
        """Write consecutive registers, in shorter transfers if the adapter turns out to need it."""
        longest = self.max_write_length
        while True:
            try:
                for start in range(0, len(values), longest):
                    self._write(register + start, values[start : start + longest])
            except ChipError as error:
                tried = min(longest, len(values))
                if not self._may_be_too_long(error, tried):
                    raise
                longest = 1 << (tried - 1).bit_length() - 1  # the next lower power of two
            else:
                if longest < self.max_write_length:
                    self.max_write_length = self._learnt_limit = longest
                return

    def _write(self, register: int, values: Sequence[int]) -> None:
        port = self._port
        assert port
        if len(values) > _SMBUS_BLOCK:
            self._transfer(port.write_message, bytes((register, *values)))
        elif len(values) == 1:
            self._transfer(port.write_byte_data, register, values[0])
        elif self._has_blocks:
            self._transfer(port.write_i2c_block_data, register, values)
        else:
            self._transfer(port.write_word_data, register, int.from_bytes(values, "little"))

    def _may_be_too_long(self, error: ChipError, length: int) -> bool:
        if (
            error.cause is ErrorCause.ADAPTER_UNSUITABLE
        ):  # the kernel refuses before it sends anything
            return length > _SMBUS_BLOCK
        # From other adapters, EIO is a missing acknowledge. A container may not show the name.
        suspect = "MCP2221" in (self.bus.adapter_name or "MCP2221")
        return suspect and length > 1 and getattr(error.__cause__, "errno", None) == errno.EIO

    def diagnostics(self) -> dict[str, Any]:
        """Return what is known of the adapter."""
        return {
            "place": self.location,
            "adapter": self.bus.adapter_name,
            "longest_write": self.max_write_length,
            "retries": self.retries,
        }

    @property
    def _open_port(self) -> Port:
        assert self._port
        return self._port

    def _require(self, functions: I2cFunc) -> None:
        if self._open_port.funcs & functions != functions:
            raise ChipError(ErrorCause.ADAPTER_UNSUITABLE, self.bus.path)

    def _transfer[T](
        self, call: Callable[..., T], *args: Any, expected: ErrorCause | None = None
    ) -> T:
        tries = 0
        while True:
            started = clock.monotonic()
            try:
                return call(self.address, *args)
            except OSError as error:
                tries += 1
                cause = self._cause(error, clock.monotonic() - started)
                if cause not in _PASSING or cause is expected or tries == _TRIES:
                    raise ChipError(cause, self.location, error.strerror or "") from error
            self.retries += 1
            clock.sleep(_RETRY_PAUSE)

    def _cause(self, error: OSError, seconds: float) -> ErrorCause:
        if seconds >= _STUCK_AFTER:
            return ErrorCause.BUS_STUCK
        if error.errno == errno.ENODEV and not self.bus.exists():
            return ErrorCause.NO_SUCH_BUS
        return _CAUSES.get(error.errno, ErrorCause.BUS_ERROR)
