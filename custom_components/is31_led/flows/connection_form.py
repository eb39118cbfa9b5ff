"""The forms that say where a chip is, and the entry data that their input stands for.

The functions that list or describe device files read the file system.
"""

from collections.abc import Mapping
from dataclasses import asdict
import re
from typing import Any

from homeassistant.const import CONF_ADDRESS, CONF_PORT
from homeassistant.helpers.selector import SelectSelector, SelectSelectorConfig, SerialPortSelector
import voluptuous as vol

from ..const import (
    CONF_ADAPTER,
    CONF_BUS,
    CONF_CONNECTION,
    CONF_GPIO_CHIP,
    CONF_GPIO_LINE,
    GPIO,
    SERIAL,
    SIMULATED,
)
from ..driver.chips.models import I2cModel
from ..driver.wires import adapters
from . import fields
from .fields import GPIO_CHIP_PREFIX, FormError

type Values = Mapping[str, Any]

_AD_WIRING = ("GND", "SCL", "SDA", "VCC")
_SIMULATED_BUS = re.compile(rf"{SIMULATED}[-_ ]*(\d*)", re.IGNORECASE)


def i2c_fields(model: I2cModel, current: Values) -> dict[Any, Any]:
    """Return the fields for a bus and an address, starting from the current ones."""
    buses = {SIMULATED: SIMULATED}
    for path in adapters.list_devices("i2c-"):
        buses[path] = f"{path} ({adapter.name})" if (adapter := adapters.describe(path)) else path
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


def i2c_data(user_input: Values) -> dict[str, Any]:
    """Return a bus and an address, with the adapter that is there now."""
    typed, adapter = _given(user_input, CONF_BUS), None
    if simulated := _SIMULATED_BUS.fullmatch(typed):
        bus = f"{SIMULATED}-{simulated[1]}" if simulated[1] else SIMULATED
    else:
        bus = adapters.device_path(typed, "i2c-")
        adapter = adapters.describe(bus)
    return {
        CONF_BUS: bus,
        CONF_ADDRESS: user_input[CONF_ADDRESS],
        CONF_ADAPTER: adapter and asdict(adapter.identity),
    }


def serial_fields() -> dict[Any, Any]:
    """Return the field for a serial port."""
    return {vol.Required(CONF_PORT): SerialPortSelector()}


def serial_data(user_input: Values) -> dict[str, Any]:
    """Return a serial port."""
    if "://" in (typed := _given(user_input, CONF_PORT)):
        raise FormError("port_remote", CONF_PORT)
    port = adapters.stable_port(adapters.device_path(typed, "ttyS"))
    return {CONF_CONNECTION: SERIAL, CONF_PORT: port}


def gpio_fields(current: Values) -> dict[Any, Any]:
    """Return the fields for a GPIO line, starting from the current chip."""
    chips = adapters.list_devices(GPIO_CHIP_PREFIX)
    first = chips[0] if chips else adapters.device_path("0", GPIO_CHIP_PREFIX)
    chip = vol.Required(CONF_GPIO_CHIP, default=current.get(CONF_GPIO_CHIP, first))
    return {
        chip: fields.device_file({path: path for path in chips}),
        vol.Required(CONF_GPIO_LINE): fields.gpio_line(),
    }


def gpio_data(user_input: Values) -> dict[str, Any]:
    """Return a GPIO line."""
    return {
        CONF_CONNECTION: GPIO,
        CONF_GPIO_CHIP: adapters.device_path(_given(user_input, CONF_GPIO_CHIP), GPIO_CHIP_PREFIX),
        CONF_GPIO_LINE: int(user_input[CONF_GPIO_LINE]),
    }


def _given(user_input: Values, field: str) -> str:
    typed: str = user_input[field].strip()
    if not typed:
        raise FormError("path_missing", field)
    return typed
