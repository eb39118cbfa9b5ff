"""The action `follow_alert`, which shows an alert while an entity is in a given state.

The blueprint alert.yaml calls the action whenever anything may have changed.
"""

from typing import Any

from homeassistant.const import STATE_ON, STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import ServiceCall
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import remove_entity_service_fields
from homeassistant.util.hass_dict import HassKey
import voluptuous as vol

from .. import service_fields
from ..base_light import BaseLight
from ..const import DOMAIN
from ..rows import actions
from ..rows.dispatcher import async_run_action

# The alerts that are due, but wait for a quiet time to end. Each is given by the entity id of its
# light, and by its own id.
_WAITING: HassKey[set[tuple[str, str]]] = HassKey(f"{DOMAIN}_waiting_alerts")

# The action also has the fields of `is31_led.alert`.
FIELDS: dict[Any, Any] = {
    vol.Required("entity"): cv.entity_id,
    vol.Optional("state", default=STATE_ON): service_fields.state,
    vol.Optional("quiet_entity", default=[]): service_fields.optional_entities,
}


async def async_follow_alert(light: BaseLight, call: ServiceCall) -> None:
    """Show or clear the alert. While the entity is unavailable, its last known state counts."""
    hass, params = call.hass, remove_entity_service_fields(call)
    entity = hass.states.get(params.pop("entity"))
    state = entity.state.lower() if entity else STATE_UNKNOWN
    is_due = state == params.pop("state")
    # An unavailable quiet entity is not on, so that it cannot hide a leak for ever.
    is_quiet = any(
        hass.states.is_state(entity_id, STATE_ON) for entity_id in params.pop("quiet_entity")
    )

    waiting = hass.data.setdefault(_WAITING, set())
    key = (light.entity_id, params["id"])
    if not is_due and state in (STATE_UNAVAILABLE, STATE_UNKNOWN):
        is_due = key in waiting or (is_quiet and _has_alert(light, params["id"]))
        if not (is_due or is_quiet):
            return

    if is_due and not is_quiet:
        service_fields.resolve_light_fields(hass, params)
        await async_run_action(actions.alert, [light], params | {"duration": 0}, call.context)
        waiting.discard(key)
        return
    if is_due:
        waiting.add(key)
    else:
        waiting.discard(key)
    await async_run_action(actions.clear_alert, [light], params, call.context)


def _has_alert(light: BaseLight, alert_id: str) -> bool:
    return any(
        alert.has_id(alert_id)
        for member in light.members.values()
        for alert in member.timeline.alerts
    )
