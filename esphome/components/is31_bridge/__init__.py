"""Lets Home Assistant's IS31 LED Drivers integration use the I2C buses of this device."""

import re

import esphome.codegen as cg
from esphome.components import i2c
import esphome.config_validation as cv
from esphome.const import CONF_I2C_ID, CONF_ID, CONF_NAME
import esphome.final_validate as fv
from esphome.types import ConfigType

DOMAIN = "is31_bridge"
DEPENDENCIES = ["api", "i2c"]
MULTI_CONF = True

CONF_ADDRESSES = "addresses"
CHIP_ADDRESSES = [
    *range(0x34, 0x38),
    *range(0x3C, 0x40),
    0x54,
    *range(0x6C, 0x70),
    *range(0x74, 0x78),
]
MAX_ADDRESSES = 24  # as in player.h

is31_bridge_ns = cg.esphome_ns.namespace("is31_bridge")
IS31Bridge = is31_bridge_ns.class_("IS31Bridge", cg.Component)


def _bus_name(value: object) -> str:
    """Accept what can be part of the name of an action in Home Assistant."""
    name: str = cv.string(value).strip().lower()
    if not re.fullmatch(r"[a-z0-9]+(_[a-z0-9]+)*", name):
        raise cv.Invalid("Use only letters, digits and single underscores, as in 'left_side'")
    return name


_BUS_SCHEMA = cv.Schema(
    {
        cv.GenerateID(): cv.declare_id(IS31Bridge),
        cv.Optional(CONF_NAME): _bus_name,
        cv.GenerateID(CONF_I2C_ID): cv.use_id(i2c.I2CBus),
        cv.Optional(CONF_ADDRESSES, default=CHIP_ADDRESSES): cv.All(
            # I2C reserves the others, such as the general call that all devices obey.
            cv.ensure_list(cv.i2c_address, cv.hex_int_range(min=0x08, max=0x77)),
            cv.Length(min=1, max=MAX_ADDRESSES),
        ),
    }
).extend(cv.COMPONENT_SCHEMA)

# ESPHome 2026.9 changed the signature of encode_list_service_response.
CONFIG_SCHEMA = cv.All(cv.require_esphome_version(2026, 9, 0), _BUS_SCHEMA)


def _final_validate(config: ConfigType) -> ConfigType:
    """Check one bus against the others, and switch on the API's actions."""
    full_config = fv.full_config.get()
    buses = full_config[DOMAIN]
    if sum(bus.get(CONF_NAME) == config.get(CONF_NAME) for bus in buses) > 1:
        raise cv.Invalid("Give each bus a 'name' of its own. Only one bus may have no name")
    if sum(bus[CONF_I2C_ID] == config[CONF_I2C_ID] for bus in buses) > 1:
        raise cv.Invalid("Give each bus an 'i2c_id' of its own")
    full_config["api"]["custom_services"] = True
    return config


FINAL_VALIDATE_SCHEMA = _final_validate


async def to_code(config: ConfigType) -> None:
    """Generate the component for one bus."""
    action = f"{DOMAIN}_{config[CONF_NAME]}" if CONF_NAME in config else DOMAIN
    var = cg.new_Pvariable(config[CONF_ID], await cg.get_variable(config[CONF_I2C_ID]), action)
    await cg.register_component(var, config)
    for address in config[CONF_ADDRESSES]:
        cg.add(var.allow(address))
    cg.add_define("USE_API_USER_DEFINED_ACTION_RESPONSES")
