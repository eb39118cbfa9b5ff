"""Why a chip could not be reached."""

from enum import StrEnum, auto


class Cause(StrEnum):
    """A cause that has a fix of its own. The values are translation keys."""

    NO_I2C = auto()
    NO_SUCH_BUS = auto()
    NOT_A_BUS = auto()
    PERMISSION_DENIED = auto()
    ADAPTER_UNSUITABLE = auto()
    ADAPTER_UNCERTAIN = auto()
    ADDRESS_BUSY = auto()
    NO_ANSWER = auto()
    BUS_STUCK = auto()
    BUS_ERROR = auto()
    EEPROM = auto()
    OTHER_DEVICE = auto()
    PC_SMBUS = auto()
    PORT_MISSING = auto()
    PORT_BUSY = auto()
    PORT_FORBIDDEN = auto()
    PORT_ERROR = auto()
    GPIO_CHIP_MISSING = auto()
    LINE_MISSING = auto()
    LINE_BUSY = auto()
    LINE_FORBIDDEN = auto()
    LINE_ERROR = auto()
    PULSE_OVERRUN = auto()
    STOPPED = auto()


# Here it is the driver that declines to write, so the user may overrule it.
REFUSALS = frozenset({Cause.EEPROM, Cause.OTHER_DEVICE, Cause.PC_SMBUS})


class WireError(Exception):
    """A chip could not be reached, or must not be written to."""

    def __init__(self, cause: Cause, place: str, detail: object = "") -> None:
        """Name the cause, where it arose, and what the system said."""
        super().__init__(f"{cause} at {place}" + (f": {detail}" if detail else ""))
        self.cause = cause
        self.place = place
        self.detail = str(detail)
