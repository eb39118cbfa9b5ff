"""The integration's actions."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_BRIGHTNESS_PCT,
    ATTR_COLOR_NAME,
    ATTR_COLOR_TEMP_KELVIN,
    ATTR_HS_COLOR,
    ATTR_TRANSITION,
    ATTR_XY_COLOR,
    LIGHT_TURN_ON_SCHEMA,
)
from homeassistant.components.light.helper import preprocess_turn_on_alternatives
from homeassistant.const import ATTR_ENTITY_ID, STATE_OFF, STATE_ON, Platform
from homeassistant.core import HomeAssistant, ServiceCall, callback
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv, service
from homeassistant.helpers.entity import Entity
import voluptuous as vol

from .const import DOMAIN, LONGEST_TRANSITION
from .lights.base import CHANNEL_COLORS
from .lights.row import RowLight
from .lights.timing import TURNS
from .simulator import Fault

_SECONDS = vol.All(vol.Coerce(float), vol.Range(0, LONGEST_TRANSITION))
_LOOK_FIELDS = {
    ATTR_TRANSITION,
    ATTR_BRIGHTNESS,
    ATTR_BRIGHTNESS_PCT,
    ATTR_COLOR_NAME,
    ATTR_COLOR_TEMP_KELVIN,
    ATTR_HS_COLOR,
    ATTR_XY_COLOR,
    *CHANNEL_COLORS,
}
_LOOK = {field: check for field, check in LIGHT_TURN_ON_SCHEMA.items() if field in _LOOK_FIELDS}


def _word(validator: Any) -> Any:
    return vol.All(cv.string, vol.Strip, vol.Lower, validator)


def _on_or_off(value: Any) -> Any:
    """YAML reads a bare on or off as a boolean."""
    return (STATE_ON if value else STATE_OFF) if isinstance(value, bool) else value


async def _async_on_row(
    method: Callable[..., Awaitable[None]], light: Entity, call: ServiceCall
) -> None:
    """Act on a row. Other lights are refused if named, and passed over in an area."""
    if isinstance(light, RowLight):
        params = service.remove_entity_service_fields(call)
        preprocess_turn_on_alternatives(call.hass, params)
        await method(light, **params)
    elif light.entity_id in call.data.get(ATTR_ENTITY_ID, ()):
        raise ServiceValidationError(
            translation_domain=DOMAIN,
            translation_key="not_a_row",
            translation_placeholders={"entity_id": light.entity_id},
        )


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
        "cascade",
        entity_domain=Platform.LIGHT,
        func=partial(_async_on_row, RowLight.async_cascade),
        schema={
            vol.Optional("state", default=STATE_ON): vol.All(
                _on_or_off, _word(vol.In((STATE_ON, STATE_OFF)))
            ),
            vol.Optional("origin", default="start"): _word(vol.In(list(TURNS))),
            vol.Optional("step"): _SECONDS,
            **_LOOK,
        },
    )
    register(
        "show_level",
        entity_domain=Platform.LIGHT,
        func=partial(_async_on_row, RowLight.async_show_level),
        schema={vol.Required("level"): vol.All(vol.Coerce(float), vol.Range(0, 100)), **_LOOK},
    )
    register(
        "simulate_fault",
        entity_domain=Platform.IMAGE,
        func="async_simulate_fault",
        schema={
            vol.Required("output"): vol.Coerce(int),
            vol.Required("fault"): _word(vol.Coerce(Fault)),
        },
    )
