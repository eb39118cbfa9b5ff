"""Pulse trains on a UART's TX pin, timed by its hardware."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
import errno
import termios
from typing import Protocol

from .. import clock
from ..errors import ChipError, ErrorCause
from .serial_port import LinuxSerialPort

# The chip latches, or shuts down, after 500 µs. A USB adapter may still be sending.
_SETTLE = 0.002  # seconds
# By their number of rising edges. All but the last stay high for long, so they end a train.
_BYTES = (b"", b"\xff", b"\xfd", b"\xf5", b"\xd5", b"\x55")

_CAUSES: dict[int | None, ErrorCause] = {
    errno.ENOENT: ErrorCause.PORT_MISSING,
    errno.ENODEV: ErrorCause.PORT_MISSING,
    errno.ENXIO: ErrorCause.PORT_MISSING,
    errno.EBUSY: ErrorCause.PORT_BUSY,
    errno.EAGAIN: ErrorCause.PORT_BUSY,  # another program holds the lock
    errno.EACCES: ErrorCause.PORT_FORBIDDEN,
    errno.EPERM: ErrorCause.PORT_FORBIDDEN,
}
_NO_BREAK = dict.fromkeys((errno.ENOTTY, errno.EOPNOTSUPP), ErrorCause.PORT_NO_BREAK)


class SerialPort(Protocol):
    """A real or simulated port at 115200 8N1, which is 8.7 µs a bit."""

    def set_format(self) -> None: ...
    def set_break(self, low: bool, /) -> None: ...
    def send(self, data: bytes, /) -> None: ...
    def close(self) -> None: ...


class UartPulses:
    """An idle port is high, which lights the LEDs; BREAK holds it low."""

    exact = True

    def __init__(self, path: str, open_port: Callable[[str], SerialPort] = LinuxSerialPort) -> None:
        """Take the port's path."""
        self.location = path
        self._open_port = open_port
        self._port: SerialPort | None = None
        self._maybe_low = True

    def open(self) -> None:
        """Open the port, unless it is open already."""
        if not self._port:
            with self._explained():
                self._port = self._open_port(self.location)
            self._maybe_low = True

    def check_connection(self) -> None:
        """Put the port's format right: the lock on it does not bind other programs."""
        assert self._port
        with self._explained():
            self._port.set_format()

    def send(self, edges: int) -> None:
        """Send rising edges, and stay idle until the chip has latched them."""
        assert self._port
        self.check_connection()
        if self._maybe_low:
            self._set_break(False)  # its end is an edge too, and must be latched on its own
        with self._explained():
            whole, rest = divmod(edges, len(_BYTES) - 1)
            self._port.send(_BYTES[-1] * whole + _BYTES[rest])
        clock.sleep(_SETTLE)

    def hold_low(self) -> None:
        """Hold TX low, which shuts the chip down."""
        self._set_break(True)

    def _set_break(self, low: bool) -> None:
        assert self._port
        with self._explained(_CAUSES | _NO_BREAK):
            self._port.set_break(low)
        self._maybe_low = low
        clock.sleep(_SETTLE)

    def close(self) -> None:
        """Close the port, which lets TX go high."""
        if self._port:
            port, self._port = self._port, None
            port.close()

    @contextmanager
    def _explained(self, causes: Mapping[int | None, ErrorCause] = _CAUSES) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = causes.get(error.errno, ErrorCause.PORT_ERROR)
            raise ChipError(cause, self.location, str(error)) from error
        except termios.error as error:  # it is no OSError
            raise ChipError(ErrorCause.PORT_ERROR, self.location, error.args[-1]) from error
