"""Tells the lights that a user has made their own from those that nobody would miss.

A light that takes over an output also takes over what the output's light was to the user.
"""

from collections.abc import Iterable

from homeassistant.components.automation import automations_with_entity
from homeassistant.components.script import scripts_with_entity
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er

from . import core_internals
from .config.chip import ChipConfig, LightConfig, output_key
from .config.rows import LightId, all_rows, async_set_members, listed_members, with_replacements
from .const import DOMAIN


def is_edited_or_used(hass: HomeAssistant, key: str, entity: er.RegistryEntry) -> bool:
    """Return whether a user has edited the light of an output's key, or built something on it."""
    finders = (automations_with_entity, core_internals.scenes_with_entity, scripts_with_entity)
    return (
        any((entity.name, entity.icon, entity.area_id, entity.labels))
        or any(alias is not er.COMPUTED_NAME for alias in entity.aliases)
        or key not in entity.entity_id
        or any(find(hass, entity.entity_id) for find in finders if find)
    )


@callback
def async_migrate_entities(
    hass: HomeAssistant, entry: ConfigEntry, before: Iterable[LightConfig]
) -> None:
    """Pass on entities and places in rows, given the lights that the chip ran with, if any."""
    config = ChipConfig.from_entry(entry)
    for light in config.lights:
        if light.first_key != light.key:
            _async_take_over_entity(hass, entry, light)

    holders = {output: light.key for light in config.lights for output in light.outputs}
    former = {output_key(output): output for output in holders}
    former |= {light.key: light.outputs[0] for light in before if len(light.outputs) == 1}
    replacements = {
        key: [holders[output]]
        for key, output in former.items()
        if key not in config.fixtures and output in holders
    }
    for owner, row in all_rows(hass):
        async_set_members(
            hass, owner, row, with_replacements(listed_members(owner, row), entry, replacements)
        )


@callback
def _async_take_over_entity(hass: HomeAssistant, entry: ConfigEntry, light: LightConfig) -> None:
    """Move an output's entity to its new name, if anything depends on it."""
    entities, devices = er.async_get(hass), dr.async_get(hass)
    old, new = (LightId(entry.entry_id, key) for key in (light.first_key, light.key))
    old_id, new_id = (
        entities.async_get_entity_id(Platform.LIGHT, DOMAIN, each.unique_id) for each in (old, new)
    )
    if new_id or not old_id or not _is_in_use(hass, old, entity := entities.entities[old_id]):
        return
    device = devices.async_get_or_create(
        config_entry_id=entry.entry_id,
        config_subentry_id=light.key,
        identifiers={(DOMAIN, light.key)},
        name=light.name,
    )
    # An entity that goes by its device's name cannot have an area of its own.
    entities.async_update_entity(
        old_id,
        new_unique_id=new.unique_id,
        config_subentry_id=light.key,
        device_id=device.id,
        area_id=None,
        name=None,
    )
    devices.async_update_device(device.id, area_id=entity.area_id)


def _is_in_use(hass: HomeAssistant, member: LightId, entity: er.RegistryEntry) -> bool:
    return (
        entity.hidden
        or any(member in listed_members(*each) for each in all_rows(hass))
        or is_edited_or_used(hass, member.key, entity)
    )
