"""The integration's actions."""

from functools import partial
from typing import Any

from homeassistant.components.light import ATTR_EFFECT, preprocess_turn_on_alternatives
from homeassistant.const import ATTR_ENTITY_ID, STATE_OFF, STATE_ON, Platform
from homeassistant.core import HomeAssistant, ServiceCall, callback
from homeassistant.helpers import config_validation as cv, service
import voluptuous as vol

from .const import DOMAIN, MAX_TRANSITION
from .lights import fields, plans
from .lights.actions import Plan, async_act
from .lights.base import BaseLight
from .lights.timing import TURNS
from .render.effects import BLINK
from .render.layers import MAX_LAYER_SECONDS
from .render.look import MAX_SPEED, MIN_SPEED, NORMAL_SPEED
from .simulator import Fault

_NAMED = "named"  # the entity ids in a call, which Home Assistant does not pass on
_SPEED = fields.number("speed", MIN_SPEED, MAX_SPEED, round)
_PALETTE = {
    "palette": fields.choice("palette", plans.PALETTE_NAMES),
    "colors": fields.palette_colors,
}
_LOOK = fields.light_fields() | fields.transition()
_CLAMPED_LOOK = fields.light_fields(clamped=True) | fields.transition(clamped=True)

_ACTIONS: dict[str, tuple[Plan, dict[Any, Any]]] = {
    "cascade": (
        plans.cascade,
        {
            vol.Optional("state", default=STATE_ON): fields.choice("state", (STATE_ON, STATE_OFF)),
            vol.Optional("origin", default="start"): fields.choice("origin", TURNS),
            "step": fields.number("step", 0, MAX_TRANSITION),
            "hold": fields.number("hold", 0, MAX_LAYER_SECONDS),
            **_CLAMPED_LOOK,
        },
    ),
    "show_level": (
        plans.show_level,
        {
            vol.Required("level"): fields.reading("level"),
            "empty": fields.reading("empty"),
            "full": fields.reading("full"),
            vol.Optional("style", default="bar"): fields.choice("style", ("bar", "dot")),
            **_PALETTE,
            **_CLAMPED_LOOK,
        },
    ),
    "play": (
        plans.play,
        {
            ATTR_EFFECT: fields.effect,
            "speed": _SPEED,
            "reverse": fields.boolean("reverse"),
            **_PALETTE,
            **_LOOK,
        },
    ),
    "adjust": (plans.adjust, _LOOK),
    "alert": (
        plans.alert,
        {
            vol.Optional(ATTR_EFFECT, default=BLINK): fields.effect,
            vol.Optional("duration", default=10): fields.number("duration", 0, MAX_LAYER_SECONDS),
            vol.Optional("id", default="alert"): fields.alert_id,
            vol.Optional("priority", default=0): fields.number("priority", 0, 100, round),
            vol.Optional("speed", default=NORMAL_SPEED): _SPEED,
            **fields.light_fields(),
        },
    ),
    "clear_alert": (plans.clear_alert, {"id": fields.alert_id}),
}


def _with_named(data: dict[str, Any]) -> dict[str, Any]:
    return data | {_NAMED: data.get(ATTR_ENTITY_ID, ())}


async def _async_act(plan: Plan, lights: list[BaseLight], call: ServiceCall) -> None:
    params = dict(call.data)
    named = params.pop(_NAMED)
    preprocess_turn_on_alternatives(call.hass, params)
    await async_act(plan, lights, params, call.context, named)


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions. Only simulated chips have the picture that a fault targets."""
    for name, (plan, schema) in _ACTIONS.items():
        service.async_register_batched_platform_entity_service(
            hass,
            DOMAIN,
            name,
            entity_domain=Platform.LIGHT,
            func=partial(_async_act, plan),
            schema=vol.All(cv.make_entity_service_schema(schema), _with_named),
        )
    register = partial(service.async_register_platform_entity_service, hass, DOMAIN)
    register(
        "dim",
        entity_domain=Platform.LIGHT,
        func="async_dim",
        schema={
            vol.Required("direction"): fields.choice("direction", ("up", "down")),
            vol.Optional("duration", default=5): fields.number("duration", 0, MAX_TRANSITION),
        },
    )
    register("stop", entity_domain=Platform.LIGHT, func="async_stop_fades", schema=None)
    register(
        "simulate_fault",
        entity_domain=Platform.IMAGE,
        func="async_simulate_fault",
        schema={
            vol.Required("output"): vol.Coerce(int),
            vol.Required("fault"): vol.All(fields.choice("fault", list(Fault)), Fault),
        },
    )
