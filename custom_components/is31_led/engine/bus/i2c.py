"""Reads and writes the registers of one device on an I2C bus of this machine.

I2C adapters differ in which calls they support, how long a write may be, and how they report
errors. `I2cDevice` hides those differences from the chip drivers, and retries failed transfers.
The bus beneath it is a `LinuxBus` or a `SimulatedBus`.
"""

from collections.abc import Callable, Iterator, Sequence
import errno
from typing import Any, Protocol

from smbus2 import I2cFunc

from .. import clock
from ..errors import ChipError, ErrorCause

DEFAULT_TRIES = 3
_RETRY_PAUSE_SECONDS = 0.002
_STUCK_SECONDS = 0.5  # a transfer that takes this long to fail is not worth repeating
_MAX_SMBUS_BLOCK_BYTES = 32
_MAX_MESSAGE_BYTES = 59  # the values that fit into one report of a USB-to-I2C adapter
_MAX_LONG_MESSAGE_BYTES = 0x100  # a value for every possible register
# The adapters inside a Raspberry Pi, which take messages of any length, by how their names start.
_LONG_MESSAGE_ADAPTERS = ("bcm2835", "Synopsys DesignWare")
_REQUIRED_FUNCTIONS = I2cFunc.SMBUS_BYTE | I2cFunc.SMBUS_WRITE_BYTE_DATA

_CAUSE_BY_ERRNO: dict[int | None, ErrorCause] = {
    # Adapters disagree on how to report a missing acknowledge.
    errno.EREMOTEIO: ErrorCause.NO_ANSWER,
    errno.ENXIO: ErrorCause.NO_ANSWER,
    errno.ETIMEDOUT: ErrorCause.NO_ANSWER,
    errno.EIO: ErrorCause.NO_ANSWER,
    errno.ENODEV: ErrorCause.NO_ANSWER,  # unless the bus has been removed
    errno.EBUSY: ErrorCause.ADDRESS_BUSY,
    errno.EOPNOTSUPP: ErrorCause.ADAPTER_UNSUITABLE,
}
_RETRYABLE_CAUSES = (ErrorCause.NO_ANSWER, ErrorCause.BUS_ERROR, ErrorCause.ADDRESS_BUSY)


class Port(Protocol):
    """An open file of a bus: the methods that we use of smbus2's `SMBus`, and three more."""

    funcs: I2cFunc  # the calls that the adapter supports

    def read_byte(self, address: int, /) -> int: ...
    def write_byte(self, address: int, value: int, /) -> None: ...
    def read_byte_data(self, address: int, register: int, /) -> int: ...
    def write_byte_data(self, address: int, register: int, value: int, /) -> None: ...
    def write_word_data(self, address: int, register: int, value: int, /) -> None: ...
    def write_i2c_block_data(self, address: int, register: int, data: Sequence[int], /) -> None: ...
    def close(self) -> None: ...

    def write_message(self, address: int, message: bytes, /) -> None:
        """Send a plain I2C message. This skips the kernel's check of who owns the address."""

    def claim(self, address: int, /) -> None:
        """Raise OSError if a kernel driver owns the address. Nothing is sent."""

    def device_id(self) -> object:
        """Return a value that differs between device files, even if they have the same path."""


class Bus(Protocol):
    """A real or simulated I2C bus. Its attributes are those found by the last `open`."""

    path: str
    adapter_name: str | None
    on_pc_smbus: bool

    def open(self) -> Port:
        """Find the bus, and return a new port, which the caller must close."""

    def open_again(self) -> Port:
        """Return another port at the same path, without searching for the bus."""

    def exists(self) -> bool:
        """Return whether the bus's device file is still there."""


class I2cDevice:
    """One address on a bus of this machine. See `PagedDevice` for what the methods do."""

    def __init__(self, bus: Bus, address: int, max_tries: int = DEFAULT_TRIES) -> None:
        self.bus = bus
        self.address = address
        self.max_write_length = 1  # until `open` has asked the adapter
        self.retries = 0
        self._max_tries = max_tries
        self._in_sequence = False  # true during `run_together`, which does the retrying itself
        # Lowered when a long write fails and shorter writes succeed. It outlasts a reconnect.
        self._learned_max_length = _MAX_LONG_MESSAGE_BYTES
        self._has_block_writes = False
        self._port: Port | None = None
        self._check_port: Port | None = None  # open only during `check_connection`
        self._device_id: object = None

    @property
    def location(self) -> str:
        return f"{self.bus.path} ({self.address:#04x})"

    def open(self) -> None:
        """Open the bus, and find out how long a write the adapter supports."""
        self.close()
        port = self._port = self.bus.open()
        self._device_id = port.device_id()
        self._require_functions(_REQUIRED_FUNCTIONS)
        self._has_block_writes = bool(port.funcs & I2cFunc.SMBUS_WRITE_I2C_BLOCK)
        if not self._has_block_writes:
            supported = 2 if port.funcs & I2cFunc.SMBUS_WRITE_WORD_DATA else 1
        elif not port.funcs & I2cFunc.I2C:
            supported = _MAX_SMBUS_BLOCK_BYTES
        elif (self.bus.adapter_name or "").startswith(_LONG_MESSAGE_ADAPTERS):
            supported = _MAX_LONG_MESSAGE_BYTES
        else:
            supported = _MAX_MESSAGE_BYTES
        self.max_write_length = min(supported, self._learned_max_length)

    def check_connection(self) -> Iterator[float]:
        """Raise if the bus is being removed, or if a kernel driver has taken the address.

        An open file shows neither: it goes on working, and a removal waits for it to close.
        The bus is therefore opened a second time. Frames can be sent between the steps.
        """
        check_port = self._check_port = self.bus.open_again()
        yield 0
        if check_port.device_id() != self._device_id:
            raise ChipError(ErrorCause.NO_SUCH_BUS, self.bus.path)
        yield 0
        self._check_port = None
        check_port.close()
        yield 0
        self.claim()
        yield 0

    def claim(self) -> None:
        """Raise if a kernel driver owns the address."""
        self._transfer(self._open_port.claim)

    def close(self) -> None:
        """Close the bus's files. The kernel cannot remove an adapter while they are open."""
        ports = (self._port, self._check_port)
        self._port = self._check_port = None
        for port in ports:
            if port:
                port.close()

    def require_register_reads(self) -> None:
        self._require_functions(I2cFunc.SMBUS_READ_BYTE_DATA)

    def answers_read(self) -> bool:
        try:
            self._transfer(self._open_port.read_byte, expected=ErrorCause.NO_ANSWER)
        except ChipError as error:
            if error.cause is not ErrorCause.NO_ANSWER:
                raise
            return False
        return True

    def read_byte(self) -> int:
        return self._transfer(self._open_port.read_byte)

    def run_together[T](self, sequence: Callable[[], T]) -> T:
        self._in_sequence = True
        try:
            for _ in range(self._max_tries - 1):
                try:
                    return sequence()
                except ChipError as error:
                    if error.cause not in _RETRYABLE_CAUSES:
                        raise
                self._pause_before_retry()
            return sequence()
        finally:
            self._in_sequence = False

    def select_register(self, register: int) -> None:
        self._transfer(self._open_port.write_byte, register)

    def read(self, register: int) -> int:
        return self._transfer(self._open_port.read_byte_data, register)

    def write(self, register: int, values: Sequence[int]) -> None:
        """Write consecutive registers.

        Some adapters fail on writes that they claim to support. The write is then repeated in
        ever shorter transfers, and the length that works becomes the new limit.
        """
        max_length = self.max_write_length
        while True:
            try:
                for start in range(0, len(values), max_length):
                    self._write_chunk(register + start, values[start : start + max_length])
            except ChipError as error:
                failed_length = min(max_length, len(values))
                if not self._may_be_too_long(error, failed_length):
                    raise
                # Go down to the next lower power of two.
                max_length = 1 << ((failed_length - 1).bit_length() - 1)
            else:
                if max_length < self.max_write_length:
                    self.max_write_length = self._learned_max_length = max_length
                return

    def _write_chunk(self, register: int, values: Sequence[int]) -> None:
        """Write values in one transfer, with the call that suits their number."""
        port = self._port
        assert port
        if len(values) > _MAX_SMBUS_BLOCK_BYTES:
            self._transfer(port.write_message, bytes((register, *values)))
        elif len(values) == 1:
            self._transfer(port.write_byte_data, register, values[0])
        elif self._has_block_writes:
            self._transfer(port.write_i2c_block_data, register, values)
        else:
            self._transfer(port.write_word_data, register, int.from_bytes(values, "little"))

    def _may_be_too_long(self, error: ChipError, length: int) -> bool:
        """Return whether a write may have failed only because of its length."""
        if error.cause is ErrorCause.ADAPTER_UNSUITABLE:
            # The kernel refused the transfer before it sent anything.
            return length > _MAX_SMBUS_BLOCK_BYTES
        if self._in_sequence:
            return False  # one failure proves nothing, and the sequence must start again
        # From an MCP2221, EIO can mean that the write was too long. From other adapters, it is a
        # missing acknowledge. A container may hide the name, so a nameless adapter may be one too.
        adapter_name = self.bus.adapter_name
        may_be_mcp2221 = not adapter_name or "MCP2221" in adapter_name
        error_number = getattr(error.__cause__, "errno", None)
        return may_be_mcp2221 and length > 1 and error_number == errno.EIO

    def diagnostics(self) -> dict[str, Any]:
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

    def _require_functions(self, functions: I2cFunc) -> None:
        if self._open_port.funcs & functions != functions:
            raise ChipError(ErrorCause.ADAPTER_UNSUITABLE, self.bus.path)

    def _transfer[T](
        self, call: Callable[..., T], *args: Any, expected: ErrorCause | None = None
    ) -> T:
        """Call a method of the port with this address, and retry after errors that may pass.

        An error with the `expected` cause is raised without a retry.
        """
        tries = 0
        while True:
            started = clock.monotonic()
            try:
                return call(self.address, *args)
            except OSError as error:
                tries += 1
                cause = self._cause_of(error, clock.monotonic() - started)
                is_last_try = self._in_sequence or tries == self._max_tries
                if cause not in _RETRYABLE_CAUSES or cause is expected or is_last_try:
                    raise ChipError(cause, self.location, error.strerror or "") from error
            self._pause_before_retry()

    def _pause_before_retry(self) -> None:
        self.retries += 1
        clock.sleep(_RETRY_PAUSE_SECONDS)

    def _cause_of(self, error: OSError, elapsed_seconds: float) -> ErrorCause:
        if elapsed_seconds >= _STUCK_SECONDS:
            return ErrorCause.BUS_STUCK
        if error.errno == errno.ENODEV and not self.bus.exists():
            return ErrorCause.NO_SUCH_BUS
        return _CAUSE_BY_ERRNO.get(error.errno, ErrorCause.BUS_ERROR)
