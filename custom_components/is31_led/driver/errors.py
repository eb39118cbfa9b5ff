"""Why a chip could not be reached."""

from dataclasses import dataclass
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
    PORT_NO_BREAK = auto()
    PORT_ERROR = auto()
    GPIO_CHIP_MISSING = auto()
    LINE_MISSING = auto()
    LINE_BUSY = auto()
    LINE_FORBIDDEN = auto()
    LINE_ERROR = auto()
    PULSE_OVERRUN = auto()
    STOPPED = auto()
    NOT_SHARED = auto()
    OVERRULE_FORBIDDEN = auto()
    NO_MQTT = auto()
    NO_BROKER = auto()
    NODE_OFFLINE = auto()
    NODE_TIMEOUT = auto()
    NODE_INCOMPATIBLE = auto()
    NODE_OUTDATED = auto()
    NODE_TAKEN = auto()
    NODE_TWINS = auto()
    NODE_REFUSED = auto()
    BRIDGE_UNKNOWN = auto()
    BRIDGE_OFFLINE = auto()
    BRIDGE_MISSING = auto()
    BRIDGE_INCOMPATIBLE = auto()
    BRIDGE_FORBIDDEN = auto()
    BRIDGE_REFUSED = auto()


# Here it is the driver that declines to write, so the user may overrule it.
REFUSALS = frozenset({Cause.EEPROM, Cause.OTHER_DEVICE, Cause.PC_SMBUS})


@dataclass(unsafe_hash=True)
class WireError(Exception):
    """A chip could not be reached, or must not be written to."""

    cause: Cause
    place: str
    detail: str = ""  # what the system said

    def __str__(self) -> str:
        """Return a line for the log."""
        return f"{self.cause} at {self.place}" + (f": {self.detail}" if self.detail else "")
