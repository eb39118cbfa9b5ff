"""Tells the lights that a user has made their own from those that nobody would miss."""

from homeassistant.components.automation import automations_with_entity
from homeassistant.components.script import scripts_with_entity
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from . import internals


def is_edited_or_used(hass: HomeAssistant, key: str, entity: er.RegistryEntry) -> bool:
    """Return whether a user has edited the light of an output's key, or built something on it."""
    finders = (automations_with_entity, internals.scenes_with_entity, scripts_with_entity)
    return (
        any((entity.name, entity.icon, entity.area_id, entity.labels))
        or any(alias is not er.COMPUTED_NAME for alias in entity.aliases)
        or key not in entity.entity_id
        or any(find(hass, entity.entity_id) for find in finders if find)
    )
