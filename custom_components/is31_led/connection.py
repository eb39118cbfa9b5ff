"""From an entry's data to a chip on its wire."""

from collections.abc import Mapping
from contextlib import suppress
import os
from typing import Any, NamedTuple

from homeassistant.const import CONF_ADDRESS, CONF_PORT

from . import simulator
from .const import (
    CONF_ADAPTER,
    CONF_BUS,
    CONF_CHIP,
    CONF_CONNECTION,
    CONF_GPIO_CHIP,
    CONF_GPIO_LINE,
    CONF_OVERRULED,
    GPIO,
    SERIAL,
    SIMULATED,
)
from .driver.chips.base import Chip
from .driver.chips.eight_bit import EightBitChip
from .driver.chips.is31bl3228 import Is31bl3228, PulseWire
from .driver.chips.is31fl3018 import Is31fl3018
from .driver.chips.models import MODELS, EightBitModel, Is31fl3018Model
from .driver.errors import WireError
from .driver.wires import adapters
from .driver.wires.gpio import Pin
from .driver.wires.gpio_pulses import GpioPulses
from .driver.wires.i2c import I2cWire
from .driver.wires.linux_bus import LinuxBus
from .driver.wires.uart_pulses import UartPulses

type ConnectionData = Mapping[str, Any]


class Spot(NamedTuple):
    """Where a chip is, however its path was spelled."""

    bus: str
    position: int | None = None  # an address or a line


def is_simulated(data: ConnectionData) -> bool:
    """Return whether the chip is a model."""
    wire: str = data.get(CONF_BUS) or data[CONF_CONNECTION]
    return wire.startswith(SIMULATED)


def find_spot(data: ConnectionData) -> Spot:
    """Return where a chip is now. This reads the file system."""
    if path := data.get(CONF_BUS):
        if not is_simulated(data):
            with suppress(WireError):  # opening the bus will report it
                path = adapters.locate(path, _identity(data))
            path = adapters.kernel_name(path)
        return Spot(path, int(data[CONF_ADDRESS], 16))
    if data[CONF_CONNECTION] == SERIAL:
        return Spot(os.path.realpath(data[CONF_PORT]))
    if data[CONF_CONNECTION] == GPIO:
        return Spot(os.path.realpath(data[CONF_GPIO_CHIP]), data[CONF_GPIO_LINE])
    return Spot(SIMULATED)


def build_chip(data: ConnectionData, simulated: simulator.SimulatedChip | None) -> Chip:
    """Return the driver for a chip, without touching the wire."""
    match MODELS[data[CONF_CHIP]]:
        case EightBitModel() as model:
            return EightBitChip(model, _i2c_wire(data, simulated), data[CONF_OVERRULED])
        case Is31fl3018Model() as model:
            return Is31fl3018(model, _i2c_wire(data, simulated), data[CONF_OVERRULED])
        case _:
            return Is31bl3228(_pulse_wire(data, simulated))


def _identity(data: ConnectionData) -> adapters.Identity | None:
    return adapters.Identity(**data[CONF_ADAPTER]) if data[CONF_ADAPTER] else None


def _i2c_wire(data: ConnectionData, simulated: simulator.SimulatedChip | None) -> I2cWire:
    address = int(data[CONF_ADDRESS], 16)
    if isinstance(simulated, simulator.RegisterChip):
        return I2cWire(simulator.SimulatedBus(data[CONF_BUS], simulated), address)
    return I2cWire(LinuxBus(data[CONF_BUS], _identity(data)), address)


def _pulse_wire(data: ConnectionData, simulated: simulator.SimulatedChip | None) -> PulseWire:
    if isinstance(simulated, simulator.Is31bl3228):
        return UartPulses(SIMULATED, lambda _: simulator.SimulatedUart(simulated))
    if data[CONF_CONNECTION] == SERIAL:
        return UartPulses(data[CONF_PORT])
    return GpioPulses(Pin(data[CONF_GPIO_CHIP], data[CONF_GPIO_LINE]))
