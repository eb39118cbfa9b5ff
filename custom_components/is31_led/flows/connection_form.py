"""Builds the form fields that ask where a chip is. `connection_steps.py` shows them."""

from collections.abc import Collection, Sequence
from itertools import count, product
from typing import Any, NamedTuple

from homeassistant.const import CONF_ADDRESS, CONF_PORT
from homeassistant.helpers.selector import SelectSelector, SelectSelectorConfig, SerialPortSelector
import voluptuous as vol

from ..config.connection import ConnectionData, split_node
from ..const import CONF_BUS, CONF_CONNECTION, CONF_GPIO_CHIP, CONF_GPIO_LINE
from ..engine import SIMULATED, DeviceFiles, I2cModel, Interface, MatrixModel
from . import board_choice, fields

# What a chip's AD pin is wired to, in the order of the addresses that this gives.
_AD_WIRING = ("GND", "SCL", "SDA", "VCC")


class Form(NamedTuple):
    """A form that is ready to be shown."""

    schema: dict[Any, Any]
    suggested_values: ConnectionData
    notice: str = ""  # a sentence from notices.py, which is shown above the fields


class I2cFields:
    """The fields for an I2C bus and an address, and a free pair of them to suggest."""

    def __init__(
        self,
        model: I2cModel,
        device_files: DeviceFiles,
        other_chips: Sequence[ConnectionData],
        occupied: Collection[tuple[str, str]],
    ) -> None:
        """Initialize the fields.

        `other_chips` holds the data of the other entries, the newest last. `occupied` holds the
        listed buses and the addresses that those chips are on, however their paths are spelled.
        """
        self._bus_names = device_files.buses  # the adapter's name, by path
        stored = [(data[CONF_BUS], data[CONF_ADDRESS]) for data in other_chips if CONF_BUS in data]
        self._newest_bus = stored[-1][0] if stored else None
        self._taken = {*occupied, *(pair for pair in stored if pair[0] not in self._bus_names)}
        self._address_labels = _address_labels(model)
        self._is_on_a_board = isinstance(model, MatrixModel)
        self._simulated_buses = _simulated_buses({bus for bus, _ in self._taken})

    def schema(self, current: ConnectionData, board: str | None) -> dict[Any, Any]:
        """Return the fields. `current` is the entry's data, which is empty for a new chip."""
        first_address = next(iter(self._address_labels))
        free_bus = next(
            bus for bus in self._simulated_buses if (bus, first_address) not in self._taken
        )
        bus_labels = {bus: bus for bus in self._simulated_buses}
        for bus, name in self._bus_names.items():
            bus_labels[bus] = f"{bus} ({name})" if name else bus
        # A bus without a free address is not offered. It can still be typed, and is refused then.
        usable_addresses = board_choice.addresses_of(board) or self._address_labels
        bus_labels = {
            bus: label
            for bus, label in bus_labels.items()
            if any((bus, address) not in self._taken for address in usable_addresses)
        }
        addresses = SelectSelectorConfig(options=fields.labelled_options(self._address_labels))
        bus_field = vol.Required(CONF_BUS, default=current.get(CONF_BUS, free_bus))
        address_field = (
            vol.Optional(CONF_ADDRESS)  # left empty, it is the usual one of the chosen board
            if self._is_on_a_board and not current
            else vol.Required(CONF_ADDRESS, default=current.get(CONF_ADDRESS, first_address))
        )
        return {bus_field: fields.device_file(bus_labels), address_field: SelectSelector(addresses)}

    @property
    def real_buses(self) -> list[str]:
        """Return the buses that are not simulated, on any machine."""
        return [bus for bus in self._bus_names if split_node(bus)[1] != SIMULATED]

    def suggestion(self, discovered_node: str | None, board: str | None) -> dict[str, str]:
        """Return a free bus and address for a new chip, which may be on a known board.

        The buses of a discovered node come first. Next is the bus of the newest chip or, for the
        first chip, the only real bus that is not a PC's SMBus. A simulated bus comes last.
        """
        buses = []
        if discovered_node:
            buses += [bus for bus in self._bus_names if split_node(bus)[0] == discovered_node]
        likely = [bus for bus in self.real_buses if not self._bus_names[bus].startswith("SMBus")]
        if self._newest_bus:
            buses.append(self._newest_bus)
        elif len(likely) == 1:
            buses += likely
        buses += self._simulated_buses
        candidates = product(buses, board_choice.addresses_of(board) or self._address_labels)
        bus, address = next(pair for pair in candidates if pair not in self._taken)
        if self._is_on_a_board and not board:  # the address depends on the board
            return {CONF_BUS: bus}
        return {CONF_BUS: bus, CONF_ADDRESS: address}


def _address_labels(model: I2cModel) -> dict[str, str]:
    """Return a label for each address of a chip, which names the AD pin's wiring or a board."""
    hints = [f" (AD → {pin})" for pin in _AD_WIRING] if len(model.addresses) > 1 else [""]
    if isinstance(model, MatrixModel):
        products = (board_choice.products_at(model, address) for address in model.addresses)
        hints = [f" ({', '.join(names)})" if names else "" for names in products]
    return {
        f"{address:#04x}": f"{address:#04x}{hint}"
        for address, hint in zip(model.addresses, hints, strict=True)
    }


def _simulated_buses(buses_in_use: set[str]) -> list[str]:
    """Return the simulated buses that have chips, and one that is still empty."""
    names = (f"{SIMULATED}-{number}" if number > 1 else SIMULATED for number in count(1))
    empty_bus = next(bus for bus in names if bus not in buses_in_use)
    return sorted({empty_bus, *(bus for bus in buses_in_use if bus.startswith(SIMULATED))})


def interface_fields(current: ConnectionData) -> dict[Any, Any]:
    """Return the field that asks what drives an IS31BL3228."""
    field = vol.Required(CONF_CONNECTION, default=current.get(CONF_CONNECTION, SIMULATED))
    options = (Interface.SERIAL.value, Interface.GPIO.value, SIMULATED)
    return {field: fields.choice(options, CONF_CONNECTION)}


def serial_form(device_files: DeviceFiles, current: ConnectionData) -> Form:
    """Return the form for a serial port."""
    ports = {port: port for port in device_files.ports}
    # Home Assistant's own selector lists only the ports of this host.
    has_node_ports = any(split_node(port)[0] for port in ports)
    selector = fields.device_file(ports) if has_node_ports else SerialPortSelector()
    return Form({vol.Required(CONF_PORT): selector}, current)


def gpio_form(device_files: DeviceFiles, current: ConnectionData) -> Form:
    """Return the form for a GPIO line."""
    gpio_chips = {path: path for path in device_files.gpio_chips}
    default = current.get(CONF_GPIO_CHIP, next(iter(gpio_chips), "/dev/gpiochip0"))
    schema = {
        vol.Required(CONF_GPIO_CHIP, default=default): fields.device_file(gpio_chips),
        vol.Required(CONF_GPIO_LINE): fields.gpio_line(),
    }
    return Form(schema, current)
