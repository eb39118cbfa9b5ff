"""Opens a real I2C bus of this machine, such as /dev/i2c-1, with smbus2.

These classes implement the `Bus` and `Port` protocols that `I2cDevice` uses.
"""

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

_MESSAGE_BUFFER_BYTES = 1 + 0x100  # a register number, and a value for every possible register


class _LinuxPort(SMBus):
    """An open file of a bus. Each chip has its own, so a port serves only one address."""

    def __init__(self) -> None:
        super().__init__()
        # Building a message takes longer than the rest of a frame, so this message is reused.
        self._buffer = create_string_buffer(_MESSAGE_BUFFER_BYTES)
        self._message = i2c_msg(flags=0, buf=self._buffer)

    def write_message(self, address: int, message: bytes) -> None:
        # ctypes.memmove would release the interpreter lock, which can take 5 ms to get back.
        self._buffer.raw = message
        self._message.addr = address
        self._message.len = len(message)
        self.i2c_rdwr(self._message)

    def claim(self, address: int) -> None:
        # The kernel checks the owner only when an address is selected, and smbus2 selects an
        # address only when it differs from the last one.
        self.address = None
        self._set_address(address)  # type: ignore[attr-defined]

    def device_id(self) -> object:
        assert self.fd
        status = os.fstat(self.fd)
        return status.st_dev, status.st_ino


class LinuxBus:
    """A real I2C bus. It follows its adapter if the kernel gives the adapter another number."""

    def __init__(
        self, path: str, identity: adapters.Identity | None, permit: Callable[[str], None]
    ) -> None:
        """`identity` describes the adapter that was at `path` when the user chose it.

        `permit` is called if the adapter has moved. It raises if the new path must not be opened.
        """
        self._permit = permit
        self._configured_path = path
        self.path = path  # where the adapter was last found
        self.adapter_name: str | None = None
        self.on_pc_smbus = False
        self._identity = identity

    def open(self) -> Port:
        """Find the adapter and open it."""
        path = adapters.locate(self._configured_path, self._identity)
        if path != self.path:
            self._permit(path)
            _LOGGER.info("The adapter of %s is now %s", self.path, path)
            self.path = path
        port = self.open_again()
        adapter = adapters.describe(path)
        self.adapter_name = adapter.name if adapter else None
        # If sysfs says nothing, assume that an adapter without plain I2C is a PC's SMBus.
        self.on_pc_smbus = adapter.on_pc_smbus if adapter else not port.funcs & I2cFunc.I2C
        return port

    def open_again(self) -> Port:
        """Open the path at which the adapter was last found."""
        port = _LinuxPort()
        try:
            port.open(self.path)
        except OSError as error:
            port.close()  # smbus2 leaves the file open if it is not an I2C adapter
            raise self._to_chip_error(error) from error
        if not port.funcs:  # a USB adapter that hangs reports no functions at all
            port.close()
            raise ChipError(ErrorCause.BUS_STUCK, self.path)
        return port

    def exists(self) -> bool:
        return os.path.exists(self.path)

    def _to_chip_error(self, error: OSError) -> ChipError:
        if error.errno in (errno.ENOENT, errno.ENOTDIR, errno.ENODEV, errno.ENXIO):
            return adapters.missing_bus_error(self.path)
        if isinstance(error, PermissionError):
            return ChipError(ErrorCause.PERMISSION_DENIED, self.path)
        return ChipError(ErrorCause.NOT_A_BUS, self.path, error.strerror or "")
