"""The forms that say where a chip is."""

from collections.abc import Mapping
from typing import Any

from homeassistant.const import CONF_ADDRESS, CONF_PORT
from homeassistant.helpers.selector import SelectSelector, SelectSelectorConfig, SerialPortSelector
import voluptuous as vol

from ..const import CONF_BUS, CONF_GPIO_CHIP, CONF_GPIO_LINE
from ..driver.chips.models import I2cModel
from ..station.connection import SIMULATED, Inventory
from . import fields

type Values = Mapping[str, Any]

_AD_WIRING = ("GND", "SCL", "SDA", "VCC")


def i2c_fields(model: I2cModel, inventory: Inventory, current: Values) -> dict[Any, Any]:
    """Return the fields for a bus and an address, starting from the current ones."""
    buses = {SIMULATED: SIMULATED}
    buses |= {path: f"{path} ({name})" if name else path for path, name in inventory.buses.items()}
    addresses = {
        f"{address:#04x}": f"{address:#04x}"
        + (f" (AD → {pin})" if len(model.addresses) > 1 else "")
        for address, pin in zip(model.addresses, _AD_WIRING, strict=False)
    }
    address = vol.Required(CONF_ADDRESS, default=current.get(CONF_ADDRESS, next(iter(addresses))))
    return {
        vol.Required(CONF_BUS, default=current.get(CONF_BUS, SIMULATED)): fields.device_file(buses),
        address: SelectSelector(SelectSelectorConfig(options=fields.labelled(addresses))),
    }


def serial_fields(inventory: Inventory) -> dict[Any, Any]:
    """Return the field for a serial port."""
    return {vol.Required(CONF_PORT): SerialPortSelector()}


def gpio_fields(inventory: Inventory, current: Values) -> dict[Any, Any]:
    """Return the fields for a GPIO line, starting from the current chip."""
    chips = inventory.gpio_chips
    first = current.get(CONF_GPIO_CHIP, chips[0] if chips else "/dev/gpiochip0")
    return {
        vol.Required(CONF_GPIO_CHIP, default=first): fields.device_file(
            {each: each for each in chips}
        ),
        vol.Required(CONF_GPIO_LINE): fields.gpio_line(),
    }
