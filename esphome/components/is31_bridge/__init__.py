"""Lends an I2C bus to Home Assistant's IS31 LED Drivers integration."""

import esphome.codegen as cg
from esphome.components import i2c
import esphome.config_validation as cv
from esphome.const import CONF_I2C_ID, CONF_ID
import esphome.final_validate as fv
from esphome.types import ConfigType

DEPENDENCIES = ["api", "i2c"]

CONF_ADDRESSES = "addresses"
CHIP_ADDRESSES = [*range(0x34, 0x38), *range(0x3C, 0x40), 0x54, *range(0x6C, 0x70)]
MAX_ADDRESSES = 16  # as in player.h

is31_bridge_ns = cg.esphome_ns.namespace("is31_bridge")
IS31Bridge = is31_bridge_ns.class_("IS31Bridge", cg.Component)

CONFIG_SCHEMA = cv.Schema(
    {
        cv.GenerateID(): cv.declare_id(IS31Bridge),
        cv.GenerateID(CONF_I2C_ID): cv.use_id(i2c.I2CBus),
        cv.Optional(CONF_ADDRESSES, default=CHIP_ADDRESSES): cv.All(
            # I2C reserves the others, such as the general call that all devices obey.
            cv.ensure_list(cv.i2c_address, cv.hex_int_range(min=0x08, max=0x77)),
            cv.Length(min=1, max=MAX_ADDRESSES),
        ),
    }
).extend(cv.COMPONENT_SCHEMA)


def _enable_actions(config: ConfigType) -> ConfigType:
    fv.full_config.get()["api"]["custom_services"] = True
    return config


FINAL_VALIDATE_SCHEMA = _enable_actions


async def to_code(config: ConfigType) -> None:
    """Generate the component."""
    var = cg.new_Pvariable(config[CONF_ID], await cg.get_variable(config[CONF_I2C_ID]))
    await cg.register_component(var, config)
    for address in config[CONF_ADDRESSES]:
        cg.add(var.allow(address))
    cg.add_define("USE_API_USER_DEFINED_ACTION_RESPONSES")
