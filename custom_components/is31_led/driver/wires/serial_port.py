"""A serial port that only sends, on the standard library alone.

Home Assistant 2026.10 lacks pyserial, 2026.12 forbids asking for it, and serialx holds no BREAK.
"""

import fcntl
import os
import termios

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
