"""The integration's action."""

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import config_validation as cv, service
import voluptuous as vol

from .const import DOMAIN
from .simulator import Fault


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the action. It targets the picture, which only simulated chips have."""
    service.async_register_platform_entity_service(
        hass,
        DOMAIN,
        "simulate_fault",
        entity_domain=Platform.IMAGE,
        func="async_simulate_fault",
        schema={
            vol.Required("output"): vol.Coerce(int),
            vol.Required("fault"): vol.All(cv.string, vol.Strip, vol.Lower, vol.Coerce(Fault)),
        },
    )
