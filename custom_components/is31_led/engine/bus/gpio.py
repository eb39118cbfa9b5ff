"""Drives GPIO lines, through python-periphery and the kernel's GPIO character device.

The I2C drivers use a `Line` for a chip's SDB (hardware shutdown) pin. The IS31BL3228's driver
uses `GpioPulses` to send its pulse trains.
"""

from dataclasses import dataclass
import errno

from periphery import GPIO, GPIOError

from .. import clock
from ..errors import ChipError, ErrorCause

_MAX_TRIES = 10  # for one pulse train
_MAX_PHASE_SECONDS = 75e-6  # the longest high or low phase that the IS31BL3228 allows in a train
# The chip latches after 500 µs high, and shuts down after 500 µs low. These waits add a margin.
_LATCH_SECONDS = 0.001
_SHUTDOWN_SECONDS = 0.003

_CAUSE_BY_ERRNO: dict[int | None, ErrorCause] = {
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
    """The address of a GPIO line."""

    chip: str  # the path of a GPIO chip, such as /dev/gpiochip0
    line: int

    def __str__(self) -> str:
        """Return the location, for messages."""
        return f"{self.chip} ({self.line})"


class Line:
    """A GPIO output. No other program can use the line until it is closed."""

    def __init__(self, pin: Pin, *, high: bool) -> None:
        """Request the line. It is `high` or low from the very start, without a glitch."""
        self.pin = pin
        try:
            self._gpio = GPIO(pin.chip, pin.line, "high" if high else "low", label="is31_led")
        except GPIOError as error:
            chip_error = self._to_chip_error(error)
        else:
            return
        # Raise outside the except block, so that the error has no reference to the GPIOError.
        # periphery closes the GPIO chip's file only once that error's traceback is gone.
        raise chip_error

    @property
    def alive(self) -> bool:
        """Return False once the line's GPIO chip has been removed, as a USB device can be."""
        try:
            self._gpio.read()
        except GPIOError:
            return False
        return True

    def write(self, high: bool) -> None:
        try:
            self._gpio.write(high)
        except GPIOError as error:
            raise self._to_chip_error(error) from error

    def close(self) -> None:
        """Release the line. The kernel does not promise that the line stays high or low."""
        self._gpio.close()

    def _to_chip_error(self, error: GPIOError) -> ChipError:
        cause = _CAUSE_BY_ERRNO.get(error.errno, ErrorCause.LINE_ERROR)
        return ChipError(cause, str(self.pin), error.strerror or "")


class GpioPulses:
    """A `PulseOutput` on a GPIO line.

    Software times the pulses, so the thread can be interrupted in the middle of a train. Each
    phase is therefore measured. If one was too long, the chip is shut down to clear its count,
    and the train is sent again. The LEDs may blink when that happens.
    """

    hardware_timed = False

    def __init__(self, pin: Pin) -> None:
        self.location = str(pin)
        self._pin = pin
        self._line: Line | None = None

    def open(self) -> None:
        """Request the line. It starts low, because going high would count as an edge."""
        if not self._line:
            self._line = Line(self._pin, high=False)
            clock.sleep(_LATCH_SECONDS)

    def check_connection(self) -> None:
        """Raise if the line's GPIO chip has been removed, which leaves the pin low."""
        assert self._line
        if not self._line.alive:
            raise ChipError(ErrorCause.GPIO_CHIP_MISSING, self.location)

    def send(self, edges: int) -> None:
        """Send rising edges, and hold the line high until the chip has latched them."""
        for _ in range(_MAX_TRIES):
            if self._try_train(edges):
                clock.sleep(_LATCH_SECONDS)
                return
            self.hold_low()
        raise ChipError(ErrorCause.PULSE_OVERRUN, self.location)

    def _try_train(self, edges: int) -> bool:
        """Send a pulse train. Stop and return False as soon as a phase may have been too long."""
        assert self._line
        # Look these up only once, because every microsecond counts in the loop.
        write = self._line.write
        monotonic = clock.monotonic
        # The line changes at some unknown moment within a write. A phase can therefore last from
        # the start of the previous write to the end of this write.
        previous_write_start = write_start = monotonic()
        for high in (False, True) * edges:
            write(high)
            write_end = monotonic()
            if write_end - previous_write_start >= _MAX_PHASE_SECONDS:
                return False
            previous_write_start = write_start
            write_start = write_end
        return True

    def hold_low(self) -> None:
        """Hold the line low, which shuts the chip down and clears its count."""
        assert self._line
        self._line.write(False)
        clock.sleep(_SHUTDOWN_SECONDS)

    def close(self) -> None:
        if line := self._line:
            self._line = None
            line.close()
