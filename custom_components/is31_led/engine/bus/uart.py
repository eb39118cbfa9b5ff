"""A serial port that only sends, on the standard library alone.

Home Assistant 2026.10 lacks pyserial, 2026.12 forbids asking for it, and serialx holds no BREAK.

Pulse trains on a UART's TX pin, timed by its hardware.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
import errno
import fcntl
import os
import termios
from typing import Protocol

from .. import clock
from ..errors import ChipError, ErrorCause

_START_BREAK, _END_BREAK = 0x5427, 0x5428  # TIOCSBRK and TIOCCBRK, which termios does not name
_OTHER_FORMATS = termios.CSIZE | termios.PARENB | termios.CSTOPB | termios.CRTSCTS


class LinuxSerialPort:
    """At 115200 8N1, for this program alone. Its methods raise OSError or termios.error."""

    def __init__(self, path: str) -> None:
        """Open it, without waiting for a modem's carrier."""
        self._fd = os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        try:
            fcntl.flock(self._fd, fcntl.LOCK_EX | fcntl.LOCK_NB)
            self.set_format()
        except BaseException:
            self.close()
            raise

    def set_format(self) -> None:
        """Set the format, if it differs. Echo and flow control would send bytes of their own."""
        found = termios.tcgetattr(self._fd)
        control = found[2] & ~_OTHER_FORMATS | termios.CS8 | termios.CLOCAL
        wanted = [0, 0, control, 0, termios.B115200, termios.B115200, found[6]]
        if wanted != found:
            termios.tcsetattr(self._fd, termios.TCSANOW, wanted)

    def set_break(self, low: bool) -> None:
        """Hold TX low, or let it idle."""
        fcntl.ioctl(self._fd, _START_BREAK if low else _END_BREAK)

    def send(self, data: bytes) -> None:
        """Send a few bytes, and wait until they have left."""
        os.write(self._fd, data)
        termios.tcdrain(self._fd)

    def close(self) -> None:
        """Close it."""
        os.close(self._fd)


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
