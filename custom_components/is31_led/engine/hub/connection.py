"""From where a chip is said to be, to a chip on its wire.

The functions that look for device files read the file system.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum
import os
import re
from typing import Any

from .. import simulator
from ..bus import adapters
from ..bus.gpio import GpioPulses, Pin
from ..bus.i2c import I2cDevice
from ..bus.linux_i2c import LinuxBus
from ..bus.registers import RegisterDevice
from ..bus.uart import UartPulses
from ..chips.base import Chip
from ..chips.eight_bit import EightBitChip
from ..chips.i2c_chip import I2cChip
from ..chips.is31bl3228 import Is31bl3228, PulseOutput
from ..chips.is31fl3018 import Is31fl3018
from ..chips.models import MODELS, EightBitModel, I2cModel, Is31fl3018Model
from ..errors import ChipError

type Permit = Callable[[str], None]  # raises WireError for a path that must not be opened

SIMULATED = "simulated"
BRIDGE = "esphome://"  # followed by the device's name

_TYPED_SIMULATED = re.compile(rf"{SIMULATED}[-_ ]*(\d{{0,6}})", re.IGNORECASE)


class Interface(StrEnum):
    """A way to reach a chip."""

    I2C = "i2c"
    SERIAL = "serial"
    GPIO = "gpio"


PREFIXES = {Interface.I2C: "i2c-", Interface.SERIAL: "ttyS", Interface.GPIO: "gpiochip"}


@dataclass(frozen=True, kw_only=True)
class Connection:
    """A chip, and where on its machine it is."""

    chip: str
    interface: Interface
    path: str
    address: int | None = None  # an address or a line
    adapter: adapters.Identity | None = None
    overruled: tuple[str, ...] = ()

    @property
    def simulated(self) -> bool:
        """Return whether the chip is a model."""
        return self.path.startswith(SIMULATED)

    @property
    def on_bridge(self) -> bool:
        """Return whether the bus is an ESPHome device's, and so no device file."""
        return self.interface is Interface.I2C and self.path.startswith(BRIDGE)


@dataclass(frozen=True)
class BusAddress:
    """Where a chip is now, however its path was spelled."""

    bus: str
    address: int | None = None


def resolve(typed: Connection) -> Connection:
    """Return a connection as it is to be stored: a whole path, and what is there now."""
    if typed.on_bridge:
        return typed
    if simulated := _TYPED_SIMULATED.fullmatch(typed.path):
        return replace(typed, path=f"{SIMULATED}-{simulated[1]}" if simulated[1] else SIMULATED)
    path = adapters.device_path(typed.path, PREFIXES[typed.interface])
    adapter = adapters.describe(path) if typed.interface is Interface.I2C else None
    return settle(replace(typed, path=path, adapter=adapter.identity if adapter else None))


def settle(connection: Connection) -> Connection:
    """Return a connection that will still lead to its serial port under another number."""
    if connection.interface is not Interface.SERIAL or connection.simulated:
        return connection
    return replace(connection, path=adapters.stable_port(connection.path))


def find_bus_address(connection: Connection) -> BusAddress:
    """Return where a chip is now."""
    path = connection.path
    if connection.simulated or connection.on_bridge:
        return BusAddress(path, connection.address)
    if connection.interface is not Interface.I2C:
        return BusAddress(os.path.realpath(path), connection.address)
    with suppress(ChipError):  # opening the bus will report it
        path = adapters.locate(path, connection.adapter)
    return BusAddress(adapters.kernel_name(path), connection.address)


def build_chip(
    connection: Connection, simulated: simulator.SimulatedChip | None, permit: Permit
) -> Chip:
    """Return the driver for a chip, without touching the wire."""
    if isinstance(model := MODELS[connection.chip], I2cModel):
        return build_i2c_chip(connection, _i2c_wire(connection, simulated, permit))
    return Is31bl3228(model, _pulse_wire(connection, simulated))


def build_i2c_chip(connection: Connection, interface: RegisterDevice) -> I2cChip[Any]:
    """Return the driver for a chip on any I2C wire."""
    if isinstance(model := MODELS[connection.chip], Is31fl3018Model):
        return Is31fl3018(model, interface, connection.overruled)
    assert isinstance(model, EightBitModel)
    return EightBitChip(model, interface, connection.overruled)


def _i2c_wire(
    connection: Connection, simulated: simulator.SimulatedChip | None, permit: Permit
) -> I2cDevice:
    assert connection.address is not None
    if isinstance(simulated, simulator.RegisterChip):
        return I2cDevice(simulator.SimulatedBus(connection.path, simulated), connection.address)
    return I2cDevice(LinuxBus(connection.path, connection.adapter, permit), connection.address)


def _pulse_wire(connection: Connection, simulated: simulator.SimulatedChip | None) -> PulseOutput:
    if isinstance(simulated, simulator.Is31bl3228):
        return UartPulses(SIMULATED, lambda _: simulator.SimulatedUart(simulated))
    if connection.interface is Interface.SERIAL:
        return UartPulses(connection.path)
    assert connection.address is not None
    return GpioPulses(Pin(connection.path, connection.address))
