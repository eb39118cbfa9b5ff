"""Pulse trains on a GPIO line, timed by software and therefore checked."""

from .. import clock
from ..errors import ChipError, ErrorCause
from .gpio import Line, Pin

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
