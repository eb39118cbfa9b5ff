"""Finds the alert that the lights on a card are showing, and a name for it that a person knows."""

from collections.abc import Iterable
from operator import attrgetter

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.translation import async_get_cached_translations

from ..const import DOMAIN
from ..engine import Timeline

_AUTOMATION = "automation"
_DEFAULT_ID = "alert"  # of an alert that was given no id
_WIRING_TEST = "wiring_test"  # the test is made of several alerts, whose ids all start with this


def shown_alert_ids(timelines: Iterable[Timeline], now: float) -> list[str]:
    """Return the id of the alert with the highest priority, or all ids of the wiring test."""
    alerts = [alert for timeline in timelines for alert in timeline.active_alerts(now)]
    if not alerts:
        return []
    top_id = max(alerts, key=attrgetter("priority")).id
    if top_id.startswith(_WIRING_TEST):
        return sorted({alert.id for alert in alerts if alert.id.startswith(_WIRING_TEST)})
    return [top_id]


def alert_name(hass: HomeAssistant, alert_id: str) -> str:
    """Return the name to show for an alert, or an empty text if its id would mean nothing.

    The alert blueprint uses the id or the entity id of its automation as the alert's id.
    """
    if alert_id.startswith(_WIRING_TEST):
        texts = async_get_cached_translations(hass, hass.config.language, "entity", DOMAIN)
        return texts.get(f"component.{DOMAIN}.entity.button.{_WIRING_TEST}.name", "")
    automation = er.async_get(hass).async_get_entity_id(_AUTOMATION, _AUTOMATION, alert_id)
    if state := hass.states.get(automation or alert_id):
        return state.name
    if alert_id == _DEFAULT_ID or alert_id.isdigit():  # digits are the id of a deleted automation
        return ""
    words = alert_id.replace("_", " ")
    return words[0].upper() + words[1:]
