"""The forms that say where a chip is."""

from collections.abc import Mapping, Sequence
from itertools import count, product
from typing import Any, NamedTuple

from homeassistant.const import CONF_ADDRESS, CONF_PORT
from homeassistant.helpers.selector import SelectSelector, SelectSelectorConfig, SerialPortSelector
import voluptuous as vol

from ..config.connection import split_node
from ..const import CONF_BUS, CONF_CONNECTION, CONF_GPIO_CHIP, CONF_GPIO_LINE
from ..engine import SIMULATED, DeviceFiles, I2cModel, Interface
from . import fields

type Values = Mapping[str, Any]

_AD_WIRING = ("GND", "SCL", "SDA", "VCC")


class Form(NamedTuple):
    """Fields, what they start with, and what the user should know first."""

    schema: dict[Any, Any]
    values: Values
    notice: fields.FormError | None = None


class I2cForm:
    """The fields for a bus and an address, which suggest a place that is free."""

    def __init__(
        self, model: I2cModel, device_files: DeviceFiles, others: Sequence[Values]
    ) -> None:
        """Take the data of the other entries, the newest last."""
        self._device_files = device_files
        self._taken = [(each[CONF_BUS], each[CONF_ADDRESS]) for each in others if CONF_BUS in each]
        pins = [f" (AD → {pin})" for pin in _AD_WIRING] if len(model.addresses) > 1 else [""]
        self._addresses = {
            f"{address:#04x}": f"{address:#04x}{pin}"
            for address, pin in zip(model.addresses, pins, strict=True)
        }
        in_use = {bus for bus, _ in self._taken}
        numbered = (f"{SIMULATED}-{number}" if number > 1 else SIMULATED for number in count(1))
        unused = next(bus for bus in numbered if bus not in in_use)
        self._simulated = sorted({unused, *(each for each in in_use if each.startswith(SIMULATED))})

    def schema(self, current: Values) -> dict[Any, Any]:
        """Return the fields, starting from the current values."""
        first = next(iter(self._addresses))
        free = next(bus for bus in self._simulated if (bus, first) not in self._taken)
        buses = {bus: bus for bus in self._simulated}
        buses |= {
            bus: f"{bus} ({name})" if name else bus
            for bus, name in self._device_files.buses.items()
        }
        addresses = SelectSelectorConfig(options=fields.labelled(self._addresses))
        return {
            vol.Required(CONF_BUS, default=current.get(CONF_BUS, free)): fields.device_file(buses),
            vol.Required(CONF_ADDRESS, default=current.get(CONF_ADDRESS, first)): SelectSelector(
                addresses
            ),
        }

    @property
    def real_buses(self) -> list[str]:
        """Return the buses that are not simulated, on this host and on nodes."""
        return [bus for bus in self._device_files.buses if split_node(bus)[1] != SIMULATED]

    def suggestion(self, node: str | None) -> dict[str, str]:
        """Return a free place: on a node, beside the newest chip, on the only bus, or simulated."""
        labels = self._device_files.buses
        real = [bus for bus in self.real_buses if not labels[bus].startswith("SMBus")]
        buses = [bus for bus in labels if node and split_node(bus)[0] == node]
        buses += [bus for bus, _ in self._taken[-1:]] or (real if len(real) == 1 else [])
        bus, address = next(
            location
            for location in product([*buses, *self._simulated], self._addresses)
            if location not in self._taken
        )
        return {CONF_BUS: bus, CONF_ADDRESS: address}


def wire_fields(current: Values) -> dict[Any, Any]:
    """Return the field for what drives an IS31BL3228."""
    field = vol.Required(CONF_CONNECTION, default=current.get(CONF_CONNECTION, SIMULATED))
    return {
        field: fields.choice(
            (Interface.SERIAL.value, Interface.GPIO.value, SIMULATED), CONF_CONNECTION
        )
    }


def serial_form(device_files: DeviceFiles, current: Values) -> Form:
    """Return the form for a serial port. Home Assistant's picker knows only this host's."""
    ports = {port: port for port in device_files.ports}
    on_nodes = any(split_node(port)[0] for port in ports)
    selector = fields.device_file(ports) if on_nodes else SerialPortSelector()
    return Form({vol.Required(CONF_PORT): selector}, current)


def gpio_form(device_files: DeviceFiles, current: Values) -> Form:
    """Return the form for a GPIO line."""
    chips = {chip: chip for chip in device_files.gpio_chips}
    first = current.get(CONF_GPIO_CHIP, next(iter(chips), "/dev/gpiochip0"))
    schema = {
        vol.Required(CONF_GPIO_CHIP, default=first): fields.device_file(chips),
        vol.Required(CONF_GPIO_LINE): fields.gpio_line(),
    }
    return Form(schema, current)
