"""The action `test_leds`, with which the blueprint led_fault.yaml runs its daily test.

A chip's device has several buttons, and a template cannot tell which of them tests the LEDs.
"""

from typing import TYPE_CHECKING

from homeassistant.core import ServiceCall
from homeassistant.helpers import config_validation as cv, entity_registry as er
import voluptuous as vol

from ..const import DOMAIN
from ..errors import validation_error

if TYPE_CHECKING:
    from ..coordinator import Coordinator

SCHEMA = vol.Schema({vol.Required("sensor"): cv.entity_id})


async def async_test_leds(call: ServiceCall) -> None:
    """Test the LEDs of the chip that a fault sensor belongs to."""
    entity_id = call.data["sensor"]
    sensor = er.async_get(call.hass).async_get(entity_id)
    for entry in call.hass.config_entries.async_loaded_entries(DOMAIN):
        if sensor and sensor.config_entry_id == entry.entry_id:
            coordinator: Coordinator = entry.runtime_data
            if coordinator.config.model.detects_faults:
                await coordinator.async_test_leds()
                return
    raise validation_error("cannot_test_leds", entity_id=entity_id)
