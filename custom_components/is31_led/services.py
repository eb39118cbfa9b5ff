"""Registers the integration's actions, and defines their schemas.

What an action does to a light or a row is in rows/actions.py. The validators of the fields are in
service_fields.py. The actions that do the work of a blueprint are in blueprints/, and some of those
are also registered there.
"""

from collections.abc import Collection
from functools import partial
from typing import Any

from homeassistant.components.light import ATTR_EFFECT
from homeassistant.const import ATTR_ENTITY_ID, STATE_OFF, STATE_ON, Platform
from homeassistant.core import HomeAssistant, ServiceCall, callback
from homeassistant.helpers import config_validation as cv, service
import voluptuous as vol

from . import service_fields
from .base_light import BaseLight
from .blueprints import alert, led_fault, level_bar
from .const import DOMAIN, MAX_TRANSITION
from .engine import MAX_LAYER_SECONDS, MAX_SPEED, MIN_SPEED, NORMAL_SPEED, Fault, effects
from .errors import validation_error
from .light import RowLight
from .rows import actions
from .rows.actions import Action
from .rows.dispatcher import async_run_action
from .rows.timing import CASCADE_ORIGINS

# Home Assistant removes `entity_id` from a call's data, so a copy is kept under this key.
_NAMED_IDS = "named"

_SPEED = service_fields.number("speed", MIN_SPEED, MAX_SPEED, round)
_PALETTE_FIELDS = {
    "palette": service_fields.choice("palette", actions.PALETTE_NAMES),
    "colors": service_fields.palette_colors,
}
_STATE_FIELDS = service_fields.light_fields() | service_fields.transition()
_CLAMPED_STATE_FIELDS = service_fields.light_fields(clamped=True) | service_fields.transition(
    clamped=True
)
_ALERT_FIELDS = {
    vol.Optional(ATTR_EFFECT, default=effects.BLINK): service_fields.effect,
    vol.Optional("id", default="alert"): service_fields.alert_id,
    vol.Optional("priority", default=0): service_fields.number("priority", 0, 100, round),
    vol.Optional("speed", default=NORMAL_SPEED): _SPEED,
    vol.Optional("keep_level", default=False): service_fields.boolean("keep_level"),
    **service_fields.light_fields(),
}

# The actions that handle all of their target lights in one call, each with its fields.
_BATCHED_ACTIONS: dict[str, tuple[Action, dict[Any, Any]]] = {
    "cascade": (
        actions.cascade,
        {
            vol.Optional("state", default=STATE_ON): service_fields.choice(
                "state", (STATE_ON, STATE_OFF)
            ),
            vol.Optional("origin", default="start"): service_fields.choice(
                "origin", CASCADE_ORIGINS
            ),
            "step": service_fields.number("step", 0, MAX_TRANSITION),
            "hold": service_fields.number("hold", 0, MAX_LAYER_SECONDS),
            **_CLAMPED_STATE_FIELDS,
        },
    ),
    "show_level": (
        actions.show_level,
        {
            vol.Required("level"): service_fields.reading("level"),
            "empty": service_fields.reading("empty"),
            "full": service_fields.reading("full"),
            vol.Optional("style", default="bar"): service_fields.choice("style", ("bar", "dot")),
            **_PALETTE_FIELDS,
            **_CLAMPED_STATE_FIELDS,
        },
    ),
    "play": (
        actions.play,
        {
            ATTR_EFFECT: service_fields.effect,
            "speed": _SPEED,
            "reverse": service_fields.boolean("reverse"),
            **_PALETTE_FIELDS,
            **_STATE_FIELDS,
        },
    ),
    "adjust": (actions.adjust, _STATE_FIELDS),
    "alert": (
        actions.alert,
        {
            vol.Optional("duration", default=10): service_fields.number(
                "duration", 0, MAX_LAYER_SECONDS
            ),
            **_ALERT_FIELDS,
        },
    ),
    "clear_alert": (actions.clear_alert, {"id": service_fields.alert_id}),
}


def _keep_named_ids(data: dict[str, Any]) -> dict[str, Any]:
    return data | {_NAMED_IDS: data.get(ATTR_ENTITY_ID, ())}


def _choose_targets(
    action: Action, lights: list[BaseLight], named_ids: Collection[str]
) -> list[BaseLight]:
    """Return the lights that an action should run on.

    An area or a device often holds both a row and the row's members. The action then runs on
    the row alone. A single light whose entity id was named in the call is never left out.
    """
    rows: list[BaseLight] = [light for light in lights if isinstance(light, RowLight)]
    singles = [light for light in lights if not isinstance(light, RowLight)]
    if action is actions.show_level:
        for light in singles:
            if light.entity_id in named_ids:
                raise validation_error("not_a_row", entity_id=light.entity_id)
        return rows
    left_out: list[BaseLight] = [member for row in rows for member in row.members.values()]
    if action is actions.cascade and rows:
        left_out = singles
    return rows + [
        light for light in singles if light.entity_id in named_ids or light not in left_out
    ]


async def _async_handle_action(action: Action, lights: list[BaseLight], call: ServiceCall) -> None:
    params = dict(call.data)
    named_ids = params.pop(_NAMED_IDS)
    service_fields.resolve_light_fields(call.hass, params)
    await async_run_action(action, _choose_targets(action, lights, named_ids), params, call.context)


async def _async_follow_level(light: BaseLight, call: ServiceCall) -> None:
    if not isinstance(light, RowLight):
        raise validation_error("not_a_row", entity_id=light.entity_id)
    await level_bar.async_follow_level(light, call)


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions."""
    for name, (action, schema) in _BATCHED_ACTIONS.items():
        service.async_register_batched_platform_entity_service(
            hass,
            DOMAIN,
            name,
            entity_domain=Platform.LIGHT,
            func=partial(_async_handle_action, action),
            schema=vol.All(cv.make_entity_service_schema(schema), _keep_named_ids),
        )
    register = partial(service.async_register_platform_entity_service, hass, DOMAIN)
    register(
        "dim",
        entity_domain=Platform.LIGHT,
        func="async_dim",
        schema={
            vol.Required("direction"): service_fields.choice("direction", ("up", "down")),
            vol.Optional("duration", default=5): service_fields.number(
                "duration", 0, MAX_TRANSITION
            ),
        },
    )
    register("stop", entity_domain=Platform.LIGHT, func="async_stop_fades", schema=None)
    register(
        "follow_level",
        entity_domain=Platform.LIGHT,
        func=_async_follow_level,
        schema=level_bar.FIELDS,
    )
    register(
        "follow_alert",
        entity_domain=Platform.LIGHT,
        func=alert.async_follow_alert,
        schema=alert.FIELDS | _ALERT_FIELDS,
    )
    hass.services.async_register(DOMAIN, "test_leds", led_fault.async_test_leds, led_fault.SCHEMA)
    # This action targets the image entity, because only simulated chips have one.
    register(
        "simulate_fault",
        entity_domain=Platform.IMAGE,
        func="async_simulate_fault",
        schema={
            vol.Required("output"): vol.Coerce(int),
            vol.Required("fault"): vol.All(service_fields.choice("fault", list(Fault)), Fault),
        },
    )
