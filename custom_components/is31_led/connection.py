"""An entry's data, which says where its chip is."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from homeassistant.const import CONF_ADDRESS, CONF_PORT

from .const import (
    CONF_ADAPTER,
    CONF_BUS,
    CONF_CHIP,
    CONF_CONNECTION,
    CONF_GPIO_CHIP,
    CONF_GPIO_LINE,
    CONF_OVERRULED,
)
from .driver.wires.adapters import Identity
from .station.connection import SIMULATED, Connection, Wire

type ConnectionData = Mapping[str, Any]


def read_connection(data: ConnectionData) -> Connection:
    """Return the connection that an entry's data, or a form's input, stands for."""
    chip = data[CONF_CHIP]
    if CONF_BUS in data:
        return Connection(
            chip=chip,
            wire=Wire.I2C,
            path=data[CONF_BUS],
            position=int(data[CONF_ADDRESS], 16),
            adapter=Identity(**data[CONF_ADAPTER]) if data.get(CONF_ADAPTER) else None,
            overruled=tuple(data.get(CONF_OVERRULED, ())),
        )
    if data[CONF_CONNECTION] == Wire.GPIO:
        line = int(data[CONF_GPIO_LINE])
        return Connection(chip=chip, wire=Wire.GPIO, path=data[CONF_GPIO_CHIP], position=line)
    return Connection(chip=chip, wire=Wire.SERIAL, path=data.get(CONF_PORT, SIMULATED))


def connection_data(connection: Connection) -> dict[str, Any]:
    """Return a connection as it is stored."""
    data: dict[str, Any] = {CONF_CHIP: connection.chip}
    path, position = connection.path, connection.position
    if connection.wire is Wire.I2C:
        return data | {
            CONF_BUS: path,
            CONF_ADDRESS: f"{position:#04x}",
            CONF_ADAPTER: connection.adapter and asdict(connection.adapter),
            CONF_OVERRULED: list(connection.overruled),
        }
    if path == SIMULATED:
        return data | {CONF_CONNECTION: SIMULATED}
    if connection.wire is Wire.SERIAL:
        return data | {CONF_CONNECTION: Wire.SERIAL.value, CONF_PORT: path}
    return data | {CONF_CONNECTION: Wire.GPIO.value, CONF_GPIO_CHIP: path, CONF_GPIO_LINE: position}


def describe_place(data: ConnectionData) -> str:
    """Return where a chip is, as the user chose it."""
    fields = (CONF_BUS, CONF_ADDRESS, CONF_PORT, CONF_GPIO_CHIP, CONF_GPIO_LINE)
    return ", ".join(str(data[field]) for field in fields if field in data) or SIMULATED
