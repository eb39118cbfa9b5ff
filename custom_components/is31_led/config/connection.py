"""An entry's data, which says where its chip is."""

from collections.abc import Mapping
from dataclasses import asdict
import re
from typing import Any

from homeassistant.const import CONF_ADDRESS, CONF_PORT

from ..const import (
    CONF_ADAPTER,
    CONF_BUS,
    CONF_CHIP,
    CONF_CONNECTION,
    CONF_GPIO_CHIP,
    CONF_GPIO_LINE,
    CONF_OVERRULED,
)
from ..engine import BRIDGE, SIMULATED, Connection, Identity, Interface, messages

type ConnectionData = Mapping[str, Any]

PATH_FIELDS = {Interface.I2C: CONF_BUS, Interface.SERIAL: CONF_PORT, Interface.GPIO: CONF_GPIO_CHIP}
_ON_NODE = re.compile(
    rf"\s*({messages.NODE_NAME.pattern})\s*:(?!//)\s*(.*)", re.IGNORECASE | re.DOTALL
)
_ON_BRIDGE = re.compile(r"\s*esphome\s*:\s*//\s*(.*?)[/\s]*", re.IGNORECASE | re.DOTALL)


def split_node(path: str) -> tuple[str | None, str]:
    """Return the node in "garage:/dev/i2c-1", or None for this host, and the path there."""
    return (match[1].lower(), match[2]) if (match := _ON_NODE.fullmatch(path)) else (None, path)


def on_node(node: str | None, path: str) -> str:
    """Return a path on a node as users see it."""
    return f"{node}:{path}" if node and not node.startswith(BRIDGE) else path


def remote_of(data: ConnectionData) -> str | None:
    """Return the node or the bridge that a chip is on, or None for this host."""
    return _machine_and_path(data)[0]


def _machine_and_path(data: ConnectionData) -> tuple[str | None, str]:
    if match := _ON_BRIDGE.fullmatch(data.get(CONF_BUS, "")):
        bridge = BRIDGE + "".join(filter(str.isprintable, match[1])).lower()
        return bridge, bridge  # it has one bus, which goes by the same name
    return split_node(
        next((data[each] for each in PATH_FIELDS.values() if each in data), SIMULATED)
    )


def read_connection(data: ConnectionData) -> Connection:
    """Return the connection, on its own machine, that an entry's data or a form's input means."""
    chip, path = data[CONF_CHIP], _machine_and_path(data)[1]
    if CONF_BUS in data:
        return Connection(
            chip=chip,
            interface=Interface.I2C,
            path=path,
            address=int(data[CONF_ADDRESS], 16),
            adapter=Identity(**data[CONF_ADAPTER]) if data.get(CONF_ADAPTER) else None,
            overruled=tuple(data.get(CONF_OVERRULED, ())),
        )
    if data[CONF_CONNECTION] == Interface.GPIO:
        line = int(data[CONF_GPIO_LINE])
        return Connection(chip=chip, interface=Interface.GPIO, path=path, address=line)
    return Connection(chip=chip, interface=Interface.SERIAL, path=path)


def connection_data(node: str | None, connection: Connection) -> dict[str, Any]:
    """Return a connection as it is stored."""
    data: dict[str, Any] = {CONF_CHIP: connection.chip}
    path, address = on_node(node, connection.path), connection.address
    if connection.interface is Interface.I2C:
        return data | {
            CONF_BUS: path,
            CONF_ADDRESS: f"{address:#04x}",
            CONF_ADAPTER: connection.adapter and asdict(connection.adapter),
            CONF_OVERRULED: list(connection.overruled),
        }
    if path == SIMULATED:
        return data | {CONF_CONNECTION: SIMULATED}
    if connection.interface is Interface.SERIAL:
        return data | {CONF_CONNECTION: Interface.SERIAL.value, CONF_PORT: path}
    return data | {
        CONF_CONNECTION: Interface.GPIO.value,
        CONF_GPIO_CHIP: path,
        CONF_GPIO_LINE: address,
    }


def describe_location(data: ConnectionData) -> str:
    """Return where a chip is, as the user chose it."""
    fields = (CONF_BUS, CONF_ADDRESS, CONF_PORT, CONF_GPIO_CHIP, CONF_GPIO_LINE)
    return ", ".join(str(data[field]) for field in fields if field in data) or SIMULATED
