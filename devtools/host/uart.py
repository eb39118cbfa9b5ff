"""A fake serial port, which turns the bytes written to it into pulses on a simulated chip's pin."""

import errno
import os
from pathlib import Path
import select
import termios
from typing import Any

from custom_components.is31_led.engine import clock
from custom_components.is31_led.engine.simulator import Is31bl3228

from .device_file import os_error

_START_BREAK, _END_BREAK = 0x5427, 0x5428
_BAUDS = {getattr(termios, f"B{baud}"): baud for baud in (9600, 38400, 57600, 115200, 230400)}


class Uart:
    """A serial port that is backed by a real pseudo-terminal.

    A pseudo-terminal drops BREAK, so BREAK alone is taken from the system call.
    """

    def __init__(self, path: Path, chip: Is31bl3228, link: Path | None) -> None:
        """Make the port appear at a path, and at udev's link to it, idle and so high."""
        self.path = path
        self.link = link
        self.chip = chip
        self.trains: list[bytes] = []
        self.broken = False
        self.break_error: int | None = None  # of a driver that has no BREAK
        self._far_end, self._near_end = os.openpty()
        path.unlink(missing_ok=True)
        path.symlink_to(os.ttyname(self._near_end))
        if link:
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(path)
        chip.set_pin(True, clock.monotonic())

    def set_speed(self, baud: int) -> None:
        """Do as stty does, to which a lock on the port means nothing."""
        attributes = termios.tcgetattr(self._near_end)
        attributes[4:6] = [getattr(termios, f"B{baud}")] * 2
        termios.tcsetattr(self._near_end, termios.TCSANOW, attributes)

    def unplug(self) -> None:
        """Make the port vanish. Its open files stay open, and fail."""
        self.broken = True
        for path in filter(None, (self.path, self.link)):
            path.unlink()

    def ioctl(self, fd: int, request: int, argument: Any = None) -> None:
        """Follow BREAK; a port's other requests concern pins that are not wired."""
        if self.broken:
            raise os_error(errno.EIO)
        if request in (_START_BREAK, _END_BREAK):
            if self.break_error:
                raise os_error(self.break_error)
            self.chip.set_pin(request == _END_BREAK, clock.monotonic())

    def drain(self, fd: int) -> None:
        """Shift out what was written, in the format that the port was set to."""
        select.select([self._far_end], [], [], 5)
        train = os.read(self._far_end, 100)
        if self.broken:
            raise termios.error(errno.EIO, os.strerror(errno.EIO))
        self.trains.append(train)
        _, _, control, _, _, speed, _ = termios.tcgetattr(fd)
        assert control & (termios.CSIZE | termios.PARENB | termios.CSTOPB) == termios.CS8
        levels = [level for byte in train for level in f"1{byte:08b}0"[::-1]]
        start, bit_time = clock.monotonic(), 1 / _BAUDS[speed]
        for index, level in enumerate(levels):
            self.chip.set_pin(level == "1", start + index * bit_time)
        clock.sleep(len(levels) * bit_time)

    def close(self) -> None:
        """Close both ends."""
        os.close(self._far_end)
        os.close(self._near_end)
