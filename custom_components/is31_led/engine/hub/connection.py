"""Says where a chip is, and builds the driver that reaches it there. The hub uses both.

`resolve_path`, `with_stable_port` and `find_bus_address` read the file system, so they must not
run on the event loop.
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
from ..bus.i2c import DEFAULT_TRIES, I2cDevice
from ..bus.linux_i2c import LinuxBus
from ..bus.registers import PagedDevice, RegisterDevice
from ..bus.uart import UartPulses
from ..chips.base import Chip
from ..chips.eight_bit import EightBitChip
from ..chips.i2c_chip import I2cChip
from ..chips.is31bl3228 import Is31bl3228, PulseOutput
from ..chips.is31fl3018 import Is31fl3018
from ..chips.is31fl3731 import Is31fl3731
from ..chips.models import MODELS, EightBitModel, I2cModel, Is31fl3018Model, MatrixModel
from ..errors import ChipError, ErrorCause

type CheckPath = Callable[[str], None]  # raises ChipError for a path that must not be opened

# The beginnings of the two kinds of path that are no device file.
SIMULATED = "simulated"  # may be followed by a bus number, as in "simulated-2"
BRIDGE_PREFIX = "esphome://"  # followed by the ESPHome device's name

_TYPED_SIMULATED = re.compile(rf"{SIMULATED}[-_ ]*(\d{{0,6}})", re.IGNORECASE)
# A matrix chip may be on the LED SHIM, which is only pushed onto its pins and misses transfers.
_MATRIX_TRIES = 6


class Interface(StrEnum):
    """The kind of wiring between a machine and a chip."""

    I2C = "i2c"
    SERIAL = "serial"
    GPIO = "gpio"


# A typed number is completed with these: the I2C bus "1" is /dev/i2c-1.
DEVICE_FILE_PREFIXES = {Interface.I2C: "i2c-", Interface.SERIAL: "ttyS", Interface.GPIO: "gpiochip"}


@dataclass(frozen=True, kw_only=True)
class Connection:
    """A chip's model and where on its machine it is, as the user set it up."""

    chip: str  # the model, a key of MODELS
    interface: Interface
    path: str  # a device file, a simulated bus or a bridge
    address: int | None = None  # the I2C address or the GPIO line; a serial port has none
    adapter: adapters.Identity | None = None  # finds the I2C bus again if Linux renumbers it
    overridden_checks: tuple[str, ...] = ()  # the safety checks that the user has overridden

    @property
    def simulated(self) -> bool:
        return self.path.startswith(SIMULATED)

    @property
    def on_bridge(self) -> bool:
        """Return whether the bus belongs to an ESPHome device, and so has no device file."""
        return self.interface is Interface.I2C and self.path.startswith(BRIDGE_PREFIX)


@dataclass(frozen=True)
class BusAddress:
    """Where a chip is now. Two connections that lead to one chip have equal bus addresses."""

    bus: str  # the path, with links and renumbering followed
    address: int | None = None  # the I2C address or the GPIO line


def resolve_path(typed: Connection) -> Connection:
    """Return the connection to store: with its full path, and its I2C adapter's identity."""
    if typed.on_bridge:
        return typed
    if simulated := _TYPED_SIMULATED.fullmatch(typed.path):
        return replace(typed, path=f"{SIMULATED}-{simulated[1]}" if simulated[1] else SIMULATED)
    path = adapters.device_path(typed.path, DEVICE_FILE_PREFIXES[typed.interface])
    adapter = adapters.describe(path) if typed.interface is Interface.I2C else None
    identity = adapter.identity if adapter else None
    return with_stable_port(replace(typed, path=path, adapter=identity))


def with_stable_port(connection: Connection) -> Connection:
    """Return a connection that names its serial port by a link that survives renumbering."""
    if connection.interface is not Interface.SERIAL or connection.simulated:
        return connection
    return replace(connection, path=adapters.stable_port(connection.path))


def find_bus_address(connection: Connection) -> BusAddress:
    """Return the bus address that a connection leads to now."""
    path = connection.path
    if connection.simulated or connection.on_bridge:
        return BusAddress(path, connection.address)
    if connection.interface is not Interface.I2C:
        return BusAddress(os.path.realpath(path), connection.address)
    with suppress(ChipError):  # opening the bus will report the error
        path = adapters.locate(path, connection.adapter)
    return BusAddress(adapters.kernel_name(path), connection.address)


def build_chip(
    connection: Connection, simulated: simulator.SimulatedChip | None, check_path: CheckPath
) -> Chip:
    """Return the driver for a local or simulated chip. Nothing is opened yet."""
    if isinstance(model := MODELS[connection.chip], I2cModel):
        return build_i2c_chip(connection, _build_i2c_device(connection, simulated, check_path))
    return Is31bl3228(model, _build_pulse_output(connection, simulated))


def build_i2c_chip(connection: Connection, device: RegisterDevice) -> I2cChip[Any]:
    """Return the driver for a chip on any I2C device, such as one on a bridge."""
    if isinstance(model := MODELS[connection.chip], Is31fl3018Model):
        return Is31fl3018(model, device, connection.overridden_checks)
    if isinstance(model, MatrixModel):
        if not isinstance(device, PagedDevice):
            raise ChipError(ErrorCause.BRIDGE_INCOMPATIBLE, connection.path)
        return Is31fl3731(model, device, connection.overridden_checks)
    assert isinstance(model, EightBitModel)
    return EightBitChip(model, device, connection.overridden_checks)


def _build_i2c_device(
    connection: Connection, simulated: simulator.SimulatedChip | None, check_path: CheckPath
) -> I2cDevice:
    assert connection.address is not None
    bus = (
        simulator.SimulatedBus(connection.path, simulated)
        if isinstance(simulated, simulator.RegisterChip)
        else LinuxBus(connection.path, connection.adapter, check_path)
    )
    is_matrix = isinstance(MODELS[connection.chip], MatrixModel)
    return I2cDevice(bus, connection.address, _MATRIX_TRIES if is_matrix else DEFAULT_TRIES)


def _build_pulse_output(
    connection: Connection, simulated: simulator.SimulatedChip | None
) -> PulseOutput:
    if isinstance(simulated, simulator.Is31bl3228):
        return UartPulses(SIMULATED, lambda _: simulator.SimulatedUart(simulated))
    if connection.interface is Interface.SERIAL:
        return UartPulses(connection.path)
    assert connection.address is not None
    return GpioPulses(Pin(connection.path, connection.address))
