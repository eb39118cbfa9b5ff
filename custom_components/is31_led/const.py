"""The names under which settings are stored. Users' entries depend on all of them."""

import logging
from typing import Final

DOMAIN: Final = "is31_led"
LOGGER = logging.getLogger(__package__)

MAX_TRANSITION: Final = 6553  # seconds; Home Assistant's own limit

# An entry's data
CONF_CHIP: Final = "chip"
CONF_BUS: Final = "bus"
CONF_ADAPTER: Final = "adapter"
CONF_OVERRULED: Final = "overruled"
CONF_CONNECTION: Final = "connection"
CONF_GPIO_CHIP: Final = "gpio_chip"
CONF_GPIO_LINE: Final = "gpio_line"

# An entry's options. The rest are named like the fields of the driver's Settings.
CONF_GAMMA: Final = "gamma"
CONF_POWER_ON: Final = "power_on"
CONF_DEFAULT_TRANSITION: Final = "default_transition"
CONF_UNUSED_OUTPUTS: Final = "unused_outputs"
CONF_DC_OUTPUTS: Final = "dc_outputs"
CONF_CURRENTS: Final = "currents"
CONF_RESISTOR: Final = "resistor"
CONF_CURRENT_LIMIT: Final = "current_limit"
CONF_SDB_CHIP: Final = "sdb_chip"
CONF_SDB_LINE: Final = "sdb_line"
DEFAULT_GAMMA: Final = "steps_64"
RESTORE: Final = "restore"

# A named light's subentry. Its outputs are stored under its kind's colours.
SUBENTRY_LIGHT: Final = "light"
CONF_KIND: Final = "kind"
CONF_OUTPUTS: Final = "outputs"
CONF_LOWEST: Final = "lowest"
CONF_HIGHEST: Final = "highest"
CONF_BALANCE: Final = "balance_{}"  # takes a colour
CONF_WARM_KELVIN: Final = "warm_kelvin"
CONF_COLD_KELVIN: Final = "cold_kelvin"
CONF_TINT: Final = "tint"
SINGLE: Final = "single"

# A row's subentry. Each of its lights is stored as its chip's entry id, None for the row's own
# chip, and its key on that chip.
SUBENTRY_ROW: Final = "row"
CONF_LIGHTS: Final = "lights"
CONF_LIGHT: Final = "light"
CONF_STEP: Final = "step"
CONF_FLIP: Final = "flip"
CONF_HIDE_MEMBERS: Final = "hide_members"
