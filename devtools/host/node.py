"""What the fake devices share."""

import os
from typing import Any, Protocol


class Node(Protocol):
    """A device file."""

    def ioctl(self, fd: int, request: int, argument: Any = None) -> Any:
        """Answer a request, or raise OSError."""


def os_error(number: int) -> OSError:
    """Return the exception for an errno."""
    return OSError(number, os.strerror(number))
