"""A GPIO line, through python-periphery and the kernel's character device.

Pulse trains on a GPIO line, timed by software and therefore checked.
"""

from dataclasses import dataclass
import errno

from periphery import GPIO, GPIOError

from .. import clock
from ..errors import ChipError, ErrorCause

_CAUSES: dict[int | None, ErrorCause] = {
    errno.ENOENT: ErrorCause.GPIO_CHIP_MISSING,
    errno.ENODEV: ErrorCause.GPIO_CHIP_MISSING,
    errno.ENOTTY: ErrorCause.GPIO_CHIP_MISSING,
    errno.EINVAL: ErrorCause.LINE_MISSING,
    errno.EBUSY: ErrorCause.LINE_BUSY,
    errno.EACCES: ErrorCause.LINE_FORBIDDEN,
    errno.EPERM: ErrorCause.LINE_FORBIDDEN,
}


@dataclass(frozen=True)
class Pin:
    """Where a line is."""

    chip: str
    line: int

    def __str__(self) -> str:
        """Return the place, for messages."""
        return f"{self.chip} ({self.line})"


class Line:
    """An output, held from creation until it is closed."""

    def __init__(self, pin: Pin, *, high: bool) -> None:
        """Request the line, at its first level from the start."""
        self.pin = pin
        try:
            self._gpio = GPIO(pin.chip, pin.line, "high" if high else "low", label="is31_led")
        except GPIOError as error:
            explained = self._explain(error)
        else:
            return
        # Raised out here: periphery closes the chip's file only once its traceback is gone.
        raise explained

    @property
    def alive(self) -> bool:
        """Return False once the line's GPIO chip has gone, as a USB one can."""
        try:
            self._gpio.read()
        except GPIOError:
            return False
        return True

    def write(self, high: bool) -> None:
        """Set the level."""
        try:
            self._gpio.write(high)
        except GPIOError as error:
            raise self._explain(error) from error

    def close(self) -> None:
        """Release the line. The kernel does not promise to hold its level."""
        self._gpio.close()

    def _explain(self, error: GPIOError) -> ChipError:
        cause = _CAUSES.get(error.errno, ErrorCause.LINE_ERROR)
        return ChipError(cause, str(self.pin), error.strerror or "")


_TRIES = 10
# In seconds. The chip latches, or shuts down, after 500 µs at one level.
_LONGEST_PHASE = 75e-6
_LATCH = 0.001
_SHUTDOWN = 0.003


class GpioPulses:
    """Starts a train again whenever the thread was held up in the middle of it."""

    exact = False

    def __init__(self, pin: Pin) -> None:
        """Take the line's place."""
        self.location = str(pin)
        self._pin = pin
        self._line: Line | None = None

    def open(self) -> None:
        """Take hold of the line, low: raising it would count as an edge."""
        if not self._line:
            self._line = Line(self._pin, high=False)
            clock.sleep(_LATCH)

    def check_connection(self) -> None:
        """Raise if the line's GPIO chip has gone, which leaves the pin low."""
        assert self._line
        if not self._line.alive:
            raise ChipError(ErrorCause.GPIO_CHIP_MISSING, self.location)

    def send(self, edges: int) -> None:
        """Send rising edges, and hold the line high until the chip has latched them."""
        for _ in range(_TRIES):
            if self._try_train(edges):
                clock.sleep(_LATCH)
                return
            self.hold_low()
        raise ChipError(ErrorCause.PULSE_OVERRUN, self.location)

    def _try_train(self, edges: int) -> bool:
        assert self._line
        write, monotonic = self._line.write, clock.monotonic
        # An edge falls somewhere within its call, so a phase is timed across two calls.
        before_last = before = monotonic()
        for high in (False, True) * edges:
            write(high)
            after = monotonic()
            if after - before_last >= _LONGEST_PHASE:
                return False
            before_last, before = before, after
        return True

    def hold_low(self) -> None:
        """Hold the line low, which shuts the chip down and clears its count."""
        assert self._line
        self._line.write(False)
        clock.sleep(_SHUTDOWN)

    def close(self) -> None:
        """Release the line."""
        if self._line:
            line, self._line = self._line, None
            line.close()
