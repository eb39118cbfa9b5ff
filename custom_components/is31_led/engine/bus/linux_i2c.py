"""Opens a Linux I2C bus with smbus2."""

from collections.abc import Callable
from ctypes import create_string_buffer
import errno
import logging
import os

from smbus2 import I2cFunc, SMBus, i2c_msg

from ..errors import ChipError, ErrorCause
from . import adapters
from .i2c import Port

_LOGGER = logging.getLogger(__name__)

_LONGEST_MESSAGE = 1 + 0x100  # a register number, and every register


class _LinuxPort(SMBus):
    """Serves one address."""

    def __init__(self) -> None:
        super().__init__()
        # Building a message costs more than a frame does, so one is filled again and again.
        self._buffer = create_string_buffer(_LONGEST_MESSAGE)
        self._message = i2c_msg(flags=0, buf=self._buffer)

    def write_message(self, address: int, message: bytes) -> None:
        self._buffer.raw = message  # memmove would give up the interpreter lock, for up to 5 ms
        self._message.addr, self._message.len = address, len(message)
        self.i2c_rdwr(self._message)

    def claim(self, address: int) -> None:
        self.address = None  # the kernel checks only as an address is selected
        self._set_address(address)  # type: ignore[attr-defined]

    def device_id(self) -> object:
        assert self.fd
        status = os.fstat(self.fd)
        return status.st_dev, status.st_ino


class LinuxBus:
    """A bus that is followed when the kernel gives its adapter another number."""

    def __init__(
        self, path: str, identity: adapters.Identity | None, permit: Callable[[str], None]
    ) -> None:
        """Take the chosen path, the adapter that was behind it, and a check of any other path."""
        self._permit = permit
        self.path = self._chosen = path
        self.adapter_name: str | None = None
        self.on_pc_smbus = False
        self._identity = identity

    def open(self) -> Port:
        """Find the adapter and open it."""
        path = adapters.locate(self._chosen, self._identity)
        if path != self.path:
            self._permit(path)
            _LOGGER.info("The adapter of %s is now %s", self.path, path)
            self.path = path
        port = self.open_again()
        adapter = adapters.describe(path)
        self.adapter_name = adapter.name if adapter else None
        # Without a name to go by, an adapter that speaks only SMBus is most likely a PC's.
        self.on_pc_smbus = adapter.on_pc_smbus if adapter else not port.funcs & I2cFunc.I2C
        return port

    def open_again(self) -> Port:
        """Open the path at which the adapter was last found."""
        port = _LinuxPort()
        try:
            port.open(self.path)
        except OSError as error:
            port.close()  # smbus2 leaves the file open when it is no adapter
            raise self._explain(error) from error
        if not port.funcs:  # a USB adapter that hangs cannot even say what it can do
            port.close()
            raise ChipError(ErrorCause.BUS_STUCK, self.path)
        return port

    def exists(self) -> bool:
        """Return whether the device file is still there."""
        return os.path.exists(self.path)

    def _explain(self, error: OSError) -> ChipError:
        if error.errno in (errno.ENOENT, errno.ENOTDIR, errno.ENODEV, errno.ENXIO):
            return adapters.missing(self.path)
        if isinstance(error, PermissionError):
            return ChipError(ErrorCause.PERMISSION_DENIED, self.path)
        return ChipError(ErrorCause.NOT_A_BUS, self.path, error.strerror or "")
