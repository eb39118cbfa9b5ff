"""A fake of the kernel's i2c-dev interface, with the abilities and errors of common adapters."""

from collections.abc import Callable
import errno
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple, Protocol

from smbus2 import I2cFunc

from custom_components.is31_led.engine import clock

from .device_file import os_error

# From linux/i2c-dev.h and linux/i2c.h.
_SLAVE, _FUNCS, _MESSAGES, _SMBUS = 0x0703, 0x0705, 0x0707, 0x0720
TRANSFERS = (_MESSAGES, _SMBUS)
_BYTE, _BYTE_DATA, _WORD_DATA, _I2C_BLOCK_DATA = 1, 2, 3, 8
_NEEDS = {
    (_BYTE, 0): I2cFunc.SMBUS_WRITE_BYTE,
    (_BYTE, 1): I2cFunc.SMBUS_READ_BYTE,
    (_BYTE_DATA, 0): I2cFunc.SMBUS_WRITE_BYTE_DATA,
    (_BYTE_DATA, 1): I2cFunc.SMBUS_READ_BYTE_DATA,
    (_WORD_DATA, 0): I2cFunc.SMBUS_WRITE_WORD_DATA,
    (_I2C_BLOCK_DATA, 0): I2cFunc.SMBUS_WRITE_I2C_BLOCK,
}
_PLAIN_I2C = int(I2cFunc.I2C)
BITS_PER_BYTE = 9  # with the acknowledge


class Adapter(NamedTuple):
    """A kind of adapter."""

    name: str
    funcs: int
    no_acknowledge: int
    max_message_bytes: int = 8192  # bytes


_FULL = I2cFunc.I2C | I2cFunc.SMBUS_EMUL
_BYTES = I2cFunc.SMBUS_BYTE | I2cFunc.SMBUS_BYTE_DATA
_WORDS = _BYTES | I2cFunc.SMBUS_WORD_DATA
ADAPTERS = {
    "bcm2835": Adapter("bcm2835 (i2c@7e804000)", _FULL, errno.EREMOTEIO),
    "designware": Adapter("Synopsys DesignWare I2C adapter", _FULL, errno.EREMOTEIO),
    "i801": Adapter("SMBus I801 adapter at f040", _WORDS | I2cFunc.SMBUS_I2C_BLOCK, errno.ENXIO),
    "piix4": Adapter("SMBus PIIX4 adapter port 0 at 0b00", _WORDS, errno.ENXIO),
    "cp2112": Adapter("CP2112 SMBus Bridge on hidraw0", _FULL, errno.ETIMEDOUT, 61),
    "mcp2221": Adapter("MCP2221 usb-i2c bridge", _FULL, errno.ENXIO),
    "tiny_usb": Adapter("i2c-tiny-usb at bus 001 device 004", _FULL, errno.ENXIO),
    "stub": Adapter("SMBus stub driver", _WORDS | I2cFunc.SMBUS_I2C_BLOCK, errno.ENODEV),
    "short_messages": Adapter("Short messages", _FULL, errno.ENXIO, 33),
    "bytes_only": Adapter("Single bytes", I2cFunc.I2C | _BYTES, errno.ENXIO),
    "no_register_reads": Adapter("No reads", _FULL & ~I2cFunc.SMBUS_READ_BYTE_DATA, errno.ENXIO),
    "quick_only": Adapter("Quick commands", I2cFunc.SMBUS_QUICK, errno.ENXIO),
}


class Target(Protocol):
    """A device on a bus."""

    def write(self, message: bytes) -> None:
        """Take a message."""

    def read(self) -> int | None:
        """Return a byte, or None for no acknowledge."""


class Transfer(NamedTuple):
    """What passed between a start and a stop."""

    address: int
    written: bytes
    bus_bytes: int


def _bus_bytes(written: bytes, reads: int) -> int:
    """Return a transfer's length, with the address bytes."""
    return len(written) + bool(written) + 2 * reads


class Eeprom:
    """A 24C02, which stores whatever follows a pointer."""

    def __init__(self) -> None:
        """Start blank."""
        self.messages: list[bytes] = []
        self.busy_until = 0.0

    def write(self, message: bytes) -> None:
        """Take a message."""
        self.messages.append(message)

    def read(self) -> int | None:
        """Return a blank byte, unless a write cycle is running."""
        return None if clock.monotonic() < self.busy_until else 0xFF


class Barometer:
    """A Bosch barometer. A write is a register number alone, or pairs of register and value."""

    def __init__(self, registers: dict[int, int]) -> None:
        """Start with the registers that are not 0, such as the chip's id."""
        self.registers_written: list[int] = []
        self._registers = registers
        self._pointer = 0

    def write(self, message: bytes) -> None:
        """Take a message."""
        self._pointer = message[0]
        self.registers_written += message[:-1:2]

    def read(self) -> int:
        """Return the register at the pointer."""
        return self._registers.get(self._pointer, 0)


class Multiplexer:
    """A TCA9548A or a smaller relative. The last byte written has a bit for each channel."""

    def __init__(self, channels: int, channel_count: int = 8) -> None:
        """Start with some channels connected."""
        self.channels = channels
        self._all_channels = (1 << channel_count) - 1

    def write(self, message: bytes) -> None:
        """Take a message."""
        self.channels = message[-1] & self._all_channels

    def read(self) -> int:
        """Return the connected channels."""
        return self.channels


class I2cBus:
    """A fake I2C bus. A test sets its devices, speed and failures through the attributes."""

    path: Path

    def __init__(self, adapter: Adapter, parent: str) -> None:
        """Create an unplugged bus. `parent` is the adapter's path under /sys/devices."""
        self.adapter = adapter
        self.parent = parent
        self.plugged = False
        self.hung = False  # as an i2c-tiny-usb, which is asked over USB for its functions
        self.targets: dict[int, Target] = {}
        self.kernel_owned: set[int] = set()
        self.hertz: float | None = None  # None takes no time
        self.stop_time = 0.0  # of the latest paced transfer; its thread may wake much later
        self.interfere: Callable[[int, bytes], None] | None = None  # may block or raise
        self.log: list[Transfer] | None = []
        self._addresses: dict[int, int] = {}
        self._lock = Lock()

    def ioctl(self, fd: int, request: int, argument: Any = None) -> None:
        """Answer a request."""
        if request == _FUNCS:
            argument.value = 0 if self.hung else self.adapter.funcs
        elif request == _SLAVE:
            if argument in self.kernel_owned:
                raise os_error(errno.EBUSY)
            self._addresses[fd] = argument
        elif request == _SMBUS:
            with self._lock:
                self._smbus(self._addresses[fd], argument)
        elif request == _MESSAGES:
            with self._lock:
                self._message(argument)
        else:
            raise AssertionError(f"ioctl {request:#x} is not safe on a shared bus")

    def _smbus(self, address: int, call: Any) -> None:
        size, reads, data = call.size, call.read_write, call.data.contents
        if not int(self.adapter.funcs) & int(_NEEDS[size, reads]):
            raise os_error(errno.EOPNOTSUPP)
        written = b"" if size == _BYTE and reads else bytes([call.command])
        if size != _BYTE and not reads:
            block = bytes(data)
            written += block[1 : 1 + block[0]] if size == _I2C_BLOCK_DATA else block[: size - 1]
        if (value := self._transfer(address, written, reads)) is not None:
            data.byte = value

    def _message(self, call: Any) -> None:
        """Send a plain message, for which the kernel does not ask who owns the address."""
        message = call.msgs[0]
        assert (call.nmsgs, message.flags) == (1, 0), "many adapters take only one write"
        if not int(self.adapter.funcs) & _PLAIN_I2C or message.len > self.adapter.max_message_bytes:
            raise os_error(errno.EOPNOTSUPP)
        self._transfer(message.addr, bytes(message), 0)

    def _transfer(self, address: int, written: bytes, reads: int) -> int | None:
        if not self.plugged:
            raise os_error(errno.ENODEV)
        if self.interfere:
            self.interfere(address, written)
        if (target := self.targets.get(address)) is None:
            raise os_error(self.adapter.no_acknowledge)
        if self.hertz:
            seconds = _bus_bytes(written, reads) * BITS_PER_BYTE / self.hertz
            self.stop_time = clock.monotonic() + seconds
            clock.sleep(seconds)
        if self.log is not None:
            self.log.append(Transfer(address, written, _bus_bytes(written, reads)))
        if written:
            target.write(written)
        value = target.read() if reads else None
        if reads and value is None:
            raise os_error(self.adapter.no_acknowledge)
        return value
