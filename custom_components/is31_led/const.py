"""The integration's constants, most of which are keys in config entries.

Users' stored entries depend on the value of every key, so a value must never change.
"""

import logging
from typing import Final

DOMAIN: Final = "is31_led"
LOGGER = logging.getLogger(__package__)

MAX_TRANSITION: Final = 6553  # seconds; Home Assistant's own limit

# An entry's data, which says where the chip is. See config/connection.py.
CONF_CHIP: Final = "chip"
CONF_BUS: Final = "bus"
CONF_ADAPTER: Final = "adapter"  # identifies the I2C adapter, whose bus number can change
CONF_ADAPTER_NAME: Final = "name"
CONF_ADAPTER_LOCATION: Final = "location"
CONF_OVERRIDDEN_CHECKS: Final = "overruled"  # the safety checks that the user chose to skip
CONF_CONNECTION: Final = "connection"  # what drives an IS31BL3228
CONF_GPIO_CHIP: Final = "gpio_chip"
CONF_GPIO_LINE: Final = "gpio_line"

# An entry's options. The other options have the keys of ChipSettings' format. See config/chip.py.
CONF_GAMMA: Final = "gamma"
CONF_POWER_ON: Final = "power_on"
CONF_DEFAULT_TRANSITION: Final = "default_transition"
CONF_UNUSED_OUTPUTS: Final = "unused_outputs"
CONF_DC_OUTPUTS: Final = "dc_outputs"  # outputs without PWM, which are either on or off
CONF_CURRENTS: Final = "currents"
CONF_RESISTOR: Final = "resistor"
CONF_CURRENT_LIMIT: Final = "current_limit"
CONF_SDB_CHIP: Final = "sdb_chip"  # the GPIO chip and line that drive the shutdown pin, SDB
CONF_SDB_LINE: Final = "sdb_line"
DEFAULT_GAMMA: Final = "steps_64"
RESTORE: Final = "restore"  # the default of CONF_POWER_ON

# The options of a chip that is one device with its lights. See config/builds.py. Such a chip also
# has a row's settings and a named light's fine tuning among its options.
CONF_ONE_DEVICE: Final = "one_device"
CONF_BOARD: Final = "board"
CONF_LAYOUT: Final = "layout"
CONF_COUNT: Final = "count"

# A named light's subentry. Each colour of its kind is a key too. See config/lights.py.
SUBENTRY_LIGHT: Final = "light"
CONF_KIND: Final = "kind"
CONF_OUTPUTS: Final = "outputs"  # stands in for the colour of a single-colour light
CONF_LOWEST: Final = "lowest"
CONF_HIGHEST: Final = "highest"
CONF_BALANCE: Final = "balance_{}"  # to be formatted with a colour
CONF_WARM_KELVIN: Final = "warm_kelvin"
CONF_COLD_KELVIN: Final = "cold_kelvin"
CONF_TINT: Final = "tint"
SINGLE: Final = "single"  # the kind of a single-colour light

# A row's subentry. See config/rows.py.
SUBENTRY_ROW: Final = "row"
CONF_LIGHTS: Final = "lights"
CONF_LIGHT: Final = "light"
CONF_STEP: Final = "step"
CONF_FLIP: Final = "flip"
CONF_HIDE_MEMBERS: Final = "hide_members"
