"""The integration's actions."""

from functools import partial
from typing import Any

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import config_validation as cv, service
import voluptuous as vol

from .const import DOMAIN, LONGEST_TRANSITION
from .simulator import Fault

_SECONDS = vol.All(vol.Coerce(float), vol.Range(0, LONGEST_TRANSITION))


def _word(validator: Any) -> Any:
    return vol.All(cv.string, vol.Strip, vol.Lower, validator)


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions. Only simulated chips have the picture that a fault targets."""
    register = partial(service.async_register_platform_entity_service, hass, DOMAIN)
    register(
        "dim",
        entity_domain=Platform.LIGHT,
        func="async_dim",
        schema={
            vol.Required("direction"): _word(vol.In(("up", "down"))),
            vol.Optional("duration", default=5): _SECONDS,
        },
    )
    register("stop", entity_domain=Platform.LIGHT, func="async_stop_fades", schema=None)
    register(
        "simulate_fault",
        entity_domain=Platform.IMAGE,
        func="async_simulate_fault",
        schema={
            vol.Required("output"): vol.Coerce(int),
            vol.Required("fault"): _word(vol.Coerce(Fault)),
        },
    )
