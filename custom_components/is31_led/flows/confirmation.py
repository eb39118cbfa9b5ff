"""Names what a change would take from the user, before it is made."""

from collections.abc import Collection, Mapping
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..config.chip import ChipConfig, LightConfig
from ..config.rows import LightId, entity_id_of
from ..entity_migration import is_edited_or_used
from ..texts import describe_outputs
from . import fields


class Confirmation:
    """Holds for the losses that the user has seen, so an edit made meanwhile is asked about too."""

    def __init__(self) -> None:
        """Start with nothing seen."""
        self._seen: dict[str, str] | None = None

    def missing_for(self, **names: list[str]) -> dict[str, str] | None:
        """Return the placeholders of the question to ask, or None to go ahead."""
        losses = {key: fields.as_list(each) for key, each in names.items()}
        if not any(names.values()) or losses == self._seen:
            return None
        self._seen = losses
        return losses

    def take(self, answer: Mapping[str, Any] | None) -> None:
        """Take the question's input. There is none if its form was only fetched again."""
        if answer is None:
            self._seen = None


def name_of(hass: HomeAssistant, entry: ConfigEntry, light: LightConfig) -> str:
    """Return the name by which the user knows a light."""
    state = hass.states.get(entity_id_of(hass, LightId(entry.entry_id, light.key)) or "")
    return state.name if state else light.name or describe_outputs(hass, light.outputs)


def missed_lights(hass: HomeAssistant, entry: ConfigEntry, outputs: Collection[int]) -> list[str]:
    """Return the names of some outputs' own lights, of those that the user has edited or uses."""
    registry = er.async_get(hass)
    return [
        name_of(hass, entry, light)
        for light in ChipConfig.from_entry(entry).lights
        if light.output in outputs
        and (entity_id := entity_id_of(hass, LightId(entry.entry_id, light.key)))
        and is_edited_or_used(hass, light.key, registry.entities[entity_id])
    ]
