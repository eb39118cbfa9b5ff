"""Why a chip could not be reached."""

from dataclasses import dataclass
from enum import StrEnum


class ErrorCause(StrEnum):
    """A cause that has a fix of its own. The values are translation keys."""

    NO_I2C = "no_i2c"
    NO_SUCH_BUS = "no_such_bus"
    NOT_A_BUS = "not_a_bus"
    PERMISSION_DENIED = "permission_denied"
    ADAPTER_UNSUITABLE = "adapter_unsuitable"
    ADAPTER_UNCERTAIN = "adapter_uncertain"
    ADDRESS_BUSY = "address_busy"
    NO_ANSWER = "no_answer"
    BUS_STUCK = "bus_stuck"
    BUS_ERROR = "bus_error"
    EEPROM = "eeprom"
    OTHER_DEVICE = "other_device"
    PC_SMBUS = "pc_smbus"
    PORT_MISSING = "port_missing"
    PORT_BUSY = "port_busy"
    PORT_FORBIDDEN = "port_forbidden"
    PORT_NO_BREAK = "port_no_break"
    PORT_ERROR = "port_error"
    GPIO_CHIP_MISSING = "gpio_chip_missing"
    LINE_MISSING = "line_missing"
    LINE_BUSY = "line_busy"
    LINE_FORBIDDEN = "line_forbidden"
    LINE_ERROR = "line_error"
    PULSE_OVERRUN = "pulse_overrun"
    STOPPED = "stopped"
    NOT_SHARED = "not_shared"
    OVERRULE_FORBIDDEN = "overrule_forbidden"
    NO_MQTT = "no_mqtt"
    NO_BROKER = "no_broker"
    NODE_OFFLINE = "node_offline"
    NODE_TIMEOUT = "node_timeout"
    NODE_INCOMPATIBLE = "node_incompatible"
    NODE_OUTDATED = "node_outdated"
    NODE_TAKEN = "node_taken"
    NODE_TWINS = "node_twins"
    NODE_REFUSED = "node_refused"
    BRIDGE_UNKNOWN = "bridge_unknown"
    BRIDGE_OFFLINE = "bridge_offline"
    BRIDGE_MISSING = "bridge_missing"
    BRIDGE_INCOMPATIBLE = "bridge_incompatible"
    BRIDGE_FORBIDDEN = "bridge_forbidden"
    BRIDGE_REFUSED = "bridge_refused"


# Here it is the driver that declines to write, so the user may overrule it.
SAFETY_REFUSALS = frozenset({ErrorCause.EEPROM, ErrorCause.OTHER_DEVICE, ErrorCause.PC_SMBUS})


@dataclass(unsafe_hash=True)
class ChipError(Exception):
    """A chip could not be reached, or must not be written to."""

    cause: ErrorCause
    location: str
    detail: str = ""  # what the system said

    def __str__(self) -> str:
        """Return a line for the log."""
        return f"{self.cause} at {self.location}" + (f": {self.detail}" if self.detail else "")
