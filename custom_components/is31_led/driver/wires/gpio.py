"""A GPIO line, through python-periphery and the kernel's character device."""

from dataclasses import dataclass
import errno

from periphery import GPIO, GPIOError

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
