"""Sends the IS31BL3228's pulse trains from the TX pin of a serial port (a UART).

The UART's hardware times the pulses, so a busy machine cannot stretch them. The bytes are chosen
for the number of rising edges in their bits. An idle TX pin is high, which keeps the LEDs lit.
A BREAK holds the pin low, which shuts the chip down.

The port is driven with the standard library alone. Home Assistant 2026.10 lacks pyserial, 2026.12
forbids requiring it, and serialx cannot hold a BREAK.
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

# Two ioctl requests that the termios module does not name.
_START_BREAK = 0x5427  # TIOCSBRK
_END_BREAK = 0x5428  # TIOCCBRK
# The flags for character size, parity, two stop bits and hardware flow control.
_FORMAT_FLAGS = termios.CSIZE | termios.PARENB | termios.CSTOPB | termios.CRTSCTS

# The chip latches, or shuts down, after 500 µs. This waits longer, because a USB adapter may
# still be sending.
_SETTLE_SECONDS = 0.002
# The byte that has 0, 1, ... 5 rising edges. All but the last stay high for a long time, so they
# can only end a pulse train.
_BYTE_BY_EDGES = (b"", b"\xff", b"\xfd", b"\xf5", b"\xd5", b"\x55")
_MAX_EDGES_PER_BYTE = len(_BYTE_BY_EDGES) - 1

_CAUSE_BY_ERRNO: dict[int | None, ErrorCause] = {
    errno.ENOENT: ErrorCause.PORT_MISSING,
    errno.ENODEV: ErrorCause.PORT_MISSING,
    errno.ENXIO: ErrorCause.PORT_MISSING,
    errno.EBUSY: ErrorCause.PORT_BUSY,
    errno.EAGAIN: ErrorCause.PORT_BUSY,  # another program holds the lock
    errno.EACCES: ErrorCause.PORT_FORBIDDEN,
    errno.EPERM: ErrorCause.PORT_FORBIDDEN,
}
_BREAK_CAUSE_BY_ERRNO = _CAUSE_BY_ERRNO | {
    errno.ENOTTY: ErrorCause.PORT_NO_BREAK,
    errno.EOPNOTSUPP: ErrorCause.PORT_NO_BREAK,
}


class SerialPort(Protocol):
    """A real or simulated serial port at 115200 baud and 8N1, so a bit lasts 8.7 µs."""

    def set_format(self) -> None:
        """Set the speed and the format, if they have changed."""

    def set_break(self, low: bool, /) -> None:
        """Hold the TX pin low, or let it return to high."""

    def send(self, data: bytes, /) -> None:
        """Send a few bytes, and wait until they have left."""

    def close(self) -> None: ...


class LinuxSerialPort:
    """A real `SerialPort`, locked against other programs. It raises OSError or termios.error."""

    def __init__(self, path: str) -> None:
        # Without O_NONBLOCK, opening would wait for a modem's carrier signal.
        self._fd = os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        try:
            fcntl.flock(self._fd, fcntl.LOCK_EX | fcntl.LOCK_NB)
            self.set_format()
        except BaseException:
            self.close()
            raise

    def set_format(self) -> None:
        present = termios.tcgetattr(self._fd)
        _, _, control_flags, _, _, _, special_characters = present
        control_flags = (control_flags & ~_FORMAT_FLAGS) | termios.CS8 | termios.CLOCAL
        # The input, output and local flags are 0: echo and flow control would send extra bytes.
        wanted = [0, 0, control_flags, 0, termios.B115200, termios.B115200, special_characters]
        if wanted != present:
            termios.tcsetattr(self._fd, termios.TCSANOW, wanted)

    def set_break(self, low: bool) -> None:
        fcntl.ioctl(self._fd, _START_BREAK if low else _END_BREAK)

    def send(self, data: bytes) -> None:
        os.write(self._fd, data)
        termios.tcdrain(self._fd)

    def close(self) -> None:
        os.close(self._fd)


class UartPulses:
    """A `PulseOutput` on the TX pin of a serial port."""

    hardware_timed = True

    def __init__(self, path: str, open_port: Callable[[str], SerialPort] = LinuxSerialPort) -> None:
        self.location = path
        self._open_port = open_port
        self._port: SerialPort | None = None
        self._may_be_low = True  # a BREAK may be in effect

    def open(self) -> None:
        """Open the port, unless it is open already."""
        if not self._port:
            with self._as_chip_error():
                self._port = self._open_port(self.location)
            self._may_be_low = True

    def check_connection(self) -> None:
        """Restore the port's format. Other programs can ignore our lock and change the format."""
        assert self._port
        with self._as_chip_error():
            self._port.set_format()

    def send(self, edges: int) -> None:
        """Send rising edges, and leave the pin high until the chip has latched them."""
        assert self._port
        self.check_connection()
        if self._may_be_low:
            # The end of a BREAK is a rising edge too. The chip must latch that edge separately.
            self._set_break(False)
        full_bytes, remaining_edges = divmod(edges, _MAX_EDGES_PER_BYTE)
        data = _BYTE_BY_EDGES[_MAX_EDGES_PER_BYTE] * full_bytes + _BYTE_BY_EDGES[remaining_edges]
        with self._as_chip_error():
            self._port.send(data)
        clock.sleep(_SETTLE_SECONDS)

    def hold_low(self) -> None:
        """Hold the pin low, which shuts the chip down."""
        self._set_break(True)

    def _set_break(self, low: bool) -> None:
        assert self._port
        with self._as_chip_error(_BREAK_CAUSE_BY_ERRNO):
            self._port.set_break(low)
        self._may_be_low = low
        clock.sleep(_SETTLE_SECONDS)

    def close(self) -> None:
        """Close the port, which lets the pin go high."""
        if port := self._port:
            self._port = None
            port.close()

    @contextmanager
    def _as_chip_error(
        self, causes: Mapping[int | None, ErrorCause] = _CAUSE_BY_ERRNO
    ) -> Iterator[None]:
        """Turn the port's errors into `ChipError`."""
        try:
            yield
        except OSError as error:
            cause = causes.get(error.errno, ErrorCause.PORT_ERROR)
            raise ChipError(cause, self.location, str(error)) from error
        except termios.error as error:  # this is not a subclass of OSError
            raise ChipError(ErrorCause.PORT_ERROR, self.location, error.args[-1]) from error
