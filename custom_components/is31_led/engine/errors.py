"""The error that every part of the engine raises when a chip cannot be used, and its causes."""

from dataclasses import dataclass
from enum import StrEnum


class ErrorCause(StrEnum):
    """Why a chip cannot be used. Each cause has its own advice for the user.

    The values are translation keys. Nodes send them too, so they must never change.
    """

    # The I2C bus.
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

    # The safety check before the first write.
    EEPROM = "eeprom"
    OTHER_DEVICE = "other_device"
    PC_SMBUS = "pc_smbus"

    # A serial port.
    PORT_MISSING = "port_missing"
    PORT_BUSY = "port_busy"
    PORT_FORBIDDEN = "port_forbidden"
    PORT_NO_BREAK = "port_no_break"
    PORT_ERROR = "port_error"

    # A GPIO line.
    GPIO_CHIP_MISSING = "gpio_chip_missing"
    LINE_MISSING = "line_missing"
    LINE_BUSY = "line_busy"
    LINE_FORBIDDEN = "line_forbidden"
    LINE_ERROR = "line_error"
    PULSE_OVERRUN = "pulse_overrun"

    # The hub is not running the chip.
    STOPPED = "stopped"

    # A node, or the way to it.
    NOT_SHARED = "not_shared"  # the node was not given the path with --device
    OVERRIDE_FORBIDDEN = "overrule_forbidden"  # the node runs without --allow-overrule
    NO_MQTT = "no_mqtt"
    NO_BROKER = "no_broker"
    NODE_OFFLINE = "node_offline"
    NODE_TIMEOUT = "node_timeout"
    NODE_INCOMPATIBLE = "node_incompatible"
    NODE_OUTDATED = "node_outdated"
    NODE_TAKEN = "node_taken"  # another Home Assistant owns the node
    NODE_TWINS = "node_twins"  # two nodes have the same name
    NODE_REFUSED = "node_refused"

    # An ESPHome bridge.
    BRIDGE_UNKNOWN = "bridge_unknown"
    BRIDGE_OFFLINE = "bridge_offline"
    BRIDGE_MISSING = "bridge_missing"
    BRIDGE_INCOMPATIBLE = "bridge_incompatible"
    BRIDGE_FORBIDDEN = "bridge_forbidden"
    BRIDGE_REFUSED = "bridge_refused"
    BRIDGE_NO_SUCH_BUS = "bridge_no_such_bus"
    BRIDGE_OUTDATED = "bridge_outdated"
    BRIDGE_TAKEN = "bridge_taken"  # another Home Assistant owns the bridge


# With these causes the bus works, but the safety check forbids writing. The user may override it.
SAFETY_CHECK_CAUSES = frozenset({ErrorCause.EEPROM, ErrorCause.OTHER_DEVICE, ErrorCause.PC_SMBUS})


@dataclass(unsafe_hash=True)
class ChipError(Exception):
    """A chip could not be reached, or must not be written to."""

    cause: ErrorCause
    location: str  # where the chip is, as text for messages
    detail: str = ""  # more about the cause, such as the operating system's message

    def __str__(self) -> str:
        return f"{self.cause} at {self.location}" + (f": {self.detail}" if self.detail else "")
