"""What we did to a light, noted in its registry entry, so as to tell it from what a user did."""

from typing import Any

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN


def read_note(light: er.RegistryEntry, topic: str) -> Any:
    """Return a note, or None."""
    return light.options[DOMAIN].get(topic) if DOMAIN in light.options else None


@callback
def async_write_note(hass: HomeAssistant, light: er.RegistryEntry, topic: str, note: Any) -> None:
    """Write a note, or erase it with None."""
    notes = {**light.options.get(DOMAIN, {}), topic: note}
    kept = {key: each for key, each in notes.items() if each is not None}
    er.async_get(hass).async_update_entity_options(light.entity_id, DOMAIN, kept or None)
