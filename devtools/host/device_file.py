"""What the fake I2C buses, GPIO chips and serial ports have in common."""

import os
from typing import Any, Protocol


class DeviceFile(Protocol):
    """A fake device that answers the system calls on a file in /dev."""

    def ioctl(self, fd: int, request: int, argument: Any = None) -> Any:
        """Answer a request, or raise OSError."""


def os_error(number: int) -> OSError:
    """Return the exception for an errno."""
    return OSError(number, os.strerror(number))
