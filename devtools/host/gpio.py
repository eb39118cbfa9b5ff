"""A fake of the kernel's GPIO character device, version 2."""

from collections.abc import Callable
import errno
import fcntl
import os
from pathlib import Path
from typing import Any

from .device_file import DeviceFile, os_error

_GET_LINE, _SET_VALUES = 0xC250B407, 0xC010B40F
_LINES = 54


class _Line:
    def __init__(self, drive: Callable[[bool], None]) -> None:
        self.alive = True
        self._drive = drive

    def ioctl(self, fd: int, request: int, argument: Any = None) -> None:
        if not self.alive:
            raise os_error(errno.ENODEV)
        if request == _SET_VALUES:
            self._drive(bool(argument.bits))


class GpioChip:
    """A fake GPIO chip. Each line calls the function that `wired` holds for it."""

    def __init__(self, path: Path, add_device_file: Callable[[Path, DeviceFile], None]) -> None:
        self.path = path
        self.wired: dict[int, Callable[[bool], None]] = {}
        self.kernel_owned: set[int] = set()
        self._add_device_file = add_device_file
        self._lines: list[_Line] = []

    def replug(self) -> None:
        """Make every line that was handed out fail, and let it fall."""
        for line in self._lines:
            line.alive = False
        for drive in self.wired.values():
            drive(False)

    def ioctl(self, fd: int, request: int, argument: Any = None) -> None:
        """Hand out a line."""
        if request != _GET_LINE:
            raise os_error(errno.ENOTTY)
        if (line := argument.offsets[0]) >= _LINES:
            raise os_error(errno.EINVAL)
        if line in self.kernel_owned:
            raise os_error(errno.EBUSY)

        def drive(high: bool) -> None:
            if line in self.wired:
                self.wired[line](high)

        handle = self.path.with_name(f".{self.path.name}-{line}")
        self._lines.append(_Line(drive))
        self._add_device_file(handle, self._lines[-1])
        argument.fd = os.open(handle, os.O_RDWR)
        try:
            fcntl.flock(argument.fd, fcntl.LOCK_EX | fcntl.LOCK_NB)  # held until it is closed
        except BlockingIOError:
            os.close(argument.fd)
            raise os_error(errno.EBUSY) from None
        drive(bool(argument.config.attrs[0].attr.data.values))
