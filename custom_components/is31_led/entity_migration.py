"""Keeps entities and rows working when an output passes from one light to another.

When a user defines a named light, the default lights of its outputs disappear. The named light
takes their positions in rows. If it has only one output, and the user relies on that output's
entity, then the named light also takes over the entity, with its entity id.

This runs whenever an entry is set up. The flows use `is_edited_or_used` to warn about entities
that would be lost.
"""

from collections.abc import Iterable

from homeassistant.components.automation import automations_with_entity
from homeassistant.components.script import scripts_with_entity
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er

from . import core_internals
from .config.chip import ChipConfig, LightConfig, output_key
from .config.rows import (
    LightId,
    Replacements,
    all_rows,
    async_set_members,
    entity_id_of,
    listed_members,
    with_replacements,
)
from .const import DOMAIN


def is_edited_or_used(hass: HomeAssistant, key: str, entity: er.RegistryEntry) -> bool:
    """Return whether a user has edited an output's default light, or refers to it somewhere."""
    finders = (automations_with_entity, core_internals.scenes_with_entity, scripts_with_entity)
    return (
        any((entity.name, entity.icon, entity.area_id, entity.labels))
        or any(alias is not er.COMPUTED_NAME for alias in entity.aliases)
        or key not in entity.entity_id  # the user has changed the entity id
        or any(find(hass, entity.entity_id) for find in finders if find)
    )


@callback
def async_migrate_entities(
    hass: HomeAssistant, entry: ConfigEntry, before: Iterable[LightConfig]
) -> None:
    """Pass entities and row positions on to the lights that now have their outputs.

    `before` holds the lights that the chip was running with. It is empty at the first set-up.
    """
    config = ChipConfig.from_entry(entry)
    for light in config.lights:
        if light.key_before_naming != light.key:
            _async_take_over_entity(hass, entry, light)

    replacements = _find_replacements(config, before)
    for owner, row in all_rows(hass):
        members = with_replacements(listed_members(owner, row), entry, replacements)
        async_set_members(hass, owner, row, members)


def _find_replacements(config: ChipConfig, before: Iterable[LightConfig]) -> Replacements:
    """Map each one-output light that no longer exists to the light that has its output now."""
    keys_by_output = {output: light.key for light in config.lights for output in light.outputs}
    former_outputs = {output_key(output): output for output in keys_by_output}
    former_outputs |= {light.key: light.outputs[0] for light in before if len(light.outputs) == 1}
    return {
        key: [keys_by_output[output]]
        for key, output in former_outputs.items()
        if key not in config.fixtures and output in keys_by_output
    }


@callback
def _async_take_over_entity(hass: HomeAssistant, entry: ConfigEntry, light: LightConfig) -> None:
    """Give a named light the entity of its output's default light, if that entity is in use."""
    entity_registry = er.async_get(hass)
    device_registry = dr.async_get(hass)
    default_light = LightId(entry.entry_id, light.key_before_naming)
    named_light = LightId(entry.entry_id, light.key)

    entity_id = entity_id_of(hass, default_light)
    if not entity_id or entity_id_of(hass, named_light):
        return
    entity = entity_registry.entities[entity_id]
    if not _is_in_use(hass, default_light, entity):
        return

    device = device_registry.async_get_or_create(
        config_entry_id=entry.entry_id,
        config_subentry_id=light.key,
        identifiers={(DOMAIN, light.key)},
        name=light.name,
    )
    # An entity that is named after its device cannot have an area, so the device gets the area.
    entity_registry.async_update_entity(
        entity_id,
        new_unique_id=named_light.unique_id,
        config_subentry_id=light.key,
        device_id=device.id,
        area_id=None,
        name=None,
    )
    device_registry.async_update_device(device.id, area_id=entity.area_id)


def _is_in_use(hass: HomeAssistant, light: LightId, entity: er.RegistryEntry) -> bool:
    return (
        entity.hidden
        or any(light in listed_members(owner, row) for owner, row in all_rows(hass))
        or is_edited_or_used(hass, light.key, entity)
    )
