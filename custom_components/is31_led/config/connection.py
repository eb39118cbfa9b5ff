"""Reads and writes a config entry's data, which says where the chip is.

The machine that a chip is on is stored as part of the path of its bus, port or GPIO chip:

    /dev/i2c-1             on this host
    garage:/dev/i2c-1      on the node "garage"
    esphome://stairs       on the ESPHome bridge "stairs"
    esphome://stairs/left  on the bus named "left" of that bridge

The config flow's fields have the same keys, so these functions read a form's input too.
"""

from collections.abc import Mapping
import re
from typing import Any

from homeassistant.const import CONF_ADDRESS, CONF_PORT

from ..const import (
    CONF_ADAPTER,
    CONF_ADAPTER_LOCATION,
    CONF_ADAPTER_NAME,
    CONF_BUS,
    CONF_CHIP,
    CONF_CONNECTION,
    CONF_GPIO_CHIP,
    CONF_GPIO_LINE,
    CONF_OVERRIDDEN_CHECKS,
)
from ..engine import BRIDGE_PREFIX, SIMULATED, Connection, Identity, Interface, messages

type ConnectionData = Mapping[str, Any]

# The key that holds the path, for each interface.
PATH_FIELDS = {Interface.I2C: CONF_BUS, Interface.SERIAL: CONF_PORT, Interface.GPIO: CONF_GPIO_CHIP}

# Users can type a path, so both patterns allow any case and stray spaces.
_PATH_ON_NODE = re.compile(
    rf"\s*({messages.NODE_NAME.pattern})\s*:(?!//)\s*(.*)", re.IGNORECASE | re.DOTALL
)
_PATH_ON_BRIDGE = re.compile(r"\s*esphome\s*:\s*//(.*)", re.IGNORECASE | re.DOTALL)


def split_node(path: str) -> tuple[str | None, str]:
    """Split "garage:/dev/i2c-1" into the node and the path there. The node of this host is None."""
    if match := _PATH_ON_NODE.fullmatch(path):
        return match[1].lower(), match[2]
    return None, path


def with_node_prefix(node: str | None, path: str) -> str:
    """Return a path with its node in front, as it is shown and stored."""
    return f"{node}:{path}" if node and not node.startswith(BRIDGE_PREFIX) else path


def remote_of(data: ConnectionData) -> str | None:
    """Return the node or the bridge's bus that a chip is on, or None for this host."""
    remote, _ = _remote_and_path(data)
    return remote


def split_bridge_bus(bus: str) -> tuple[str, str]:
    """Split "esphome://stairs/left" into "esphome://stairs" and "left". The name may be empty."""
    device_name, _, bus_name = bus.removeprefix(BRIDGE_PREFIX).partition("/")
    return BRIDGE_PREFIX + device_name, bus_name


def machine_of(data: ConnectionData) -> str | None:
    """Return the same as `remote_of`, but for a bridge without the name of its bus."""
    remote = remote_of(data)
    return split_bridge_bus(remote)[0] if remote and remote.startswith(BRIDGE_PREFIX) else remote


def _remote_and_path(data: ConnectionData) -> tuple[str | None, str]:
    if match := _PATH_ON_BRIDGE.fullmatch(data.get(CONF_BUS, "")):
        names = "".join(filter(str.isprintable, match[1])).lower().split("/")
        bus = BRIDGE_PREFIX + "/".join(filter(None, map(str.strip, names)))
        return bus, bus  # each bus of a bridge has a transport of its own
    path = next((data[key] for key in PATH_FIELDS.values() if key in data), SIMULATED)
    return split_node(path)


def read_connection(data: ConnectionData) -> Connection:
    """Return the chip's connection. Its path is the one on the chip's machine, without a node."""
    chip = data[CONF_CHIP]
    _, path = _remote_and_path(data)
    if CONF_BUS in data:
        return Connection(
            chip=chip,
            interface=Interface.I2C,
            path=path,
            address=int(data[CONF_ADDRESS], 16),
            adapter=_read_adapter(data.get(CONF_ADAPTER)),
            overridden_checks=tuple(data.get(CONF_OVERRIDDEN_CHECKS, ())),
        )
    if data[CONF_CONNECTION] == Interface.GPIO:
        line = int(data[CONF_GPIO_LINE])
        return Connection(chip=chip, interface=Interface.GPIO, path=path, address=line)
    return Connection(chip=chip, interface=Interface.SERIAL, path=path)


def connection_data(node: str | None, connection: Connection) -> dict[str, Any]:
    """Return the entry data to store for a connection."""
    data: dict[str, Any] = {CONF_CHIP: connection.chip}
    path = with_node_prefix(node, connection.path)
    if connection.interface is Interface.I2C:
        return data | {
            CONF_BUS: path,
            CONF_ADDRESS: f"{connection.address:#04x}",
            CONF_ADAPTER: _adapter_data(connection.adapter),
            CONF_OVERRIDDEN_CHECKS: list(connection.overridden_checks),
        }
    if path == SIMULATED:
        return data | {CONF_CONNECTION: SIMULATED}
    if connection.interface is Interface.SERIAL:
        return data | {CONF_CONNECTION: Interface.SERIAL.value, CONF_PORT: path}
    return data | {
        CONF_CONNECTION: Interface.GPIO.value,
        CONF_GPIO_CHIP: path,
        CONF_GPIO_LINE: connection.address,
    }


def _read_adapter(stored: Mapping[str, str] | None) -> Identity | None:
    if not stored:
        return None
    return Identity(name=stored[CONF_ADAPTER_NAME], location=stored[CONF_ADAPTER_LOCATION])


def _adapter_data(adapter: Identity | None) -> dict[str, str] | None:
    if not adapter:
        return None
    return {CONF_ADAPTER_NAME: adapter.name, CONF_ADAPTER_LOCATION: adapter.location}


def describe_location(data: ConnectionData) -> str:
    """Return where a chip is, as text for messages, such as "/dev/i2c-1, 0x54"."""
    keys = (CONF_BUS, CONF_ADDRESS, CONF_PORT, CONF_GPIO_CHIP, CONF_GPIO_LINE)
    return ", ".join(str(data[key]) for key in keys if key in data) or SIMULATED
