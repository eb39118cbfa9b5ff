"""Keeps entities and rows working when an output passes from one light to another.

When a user defines a named light, the lights that had its outputs disappear. Those are default
lights, or the lights of a build. The named light takes their positions in rows. If it has exactly
the outputs of one such light, and the user relies on that light's entity, then the named light
also takes over the entity, with its entity id.

This runs whenever an entry is set up. The flows use `is_edited_or_used` to warn about entities
that would be lost.
"""

from collections.abc import Iterable

from homeassistant.components.automation import automations_with_entity
from homeassistant.components.script import scripts_with_entity
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.util import slugify

from . import core_internals
from .config.builds import Build, light_key
from .config.chip import ChipConfig, LightConfig
from .config.lights import output_key, outputs_of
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


def is_edited_or_used(hass: HomeAssistant, entity: er.RegistryEntry) -> bool:
    """Return whether a user has edited an entity, or refers to it somewhere."""
    finders = (automations_with_entity, core_internals.scenes_with_entity, scripts_with_entity)
    return (
        any((entity.name, entity.icon, entity.area_id, entity.labels))
        or any(alias is not er.COMPUTED_NAME for alias in entity.aliases)
        or _has_custom_id(hass, entity)
        or any(find(hass, entity.entity_id) for find in finders if find)
    )


def _has_custom_id(hass: HomeAssistant, entity: er.RegistryEntry) -> bool:
    """Return whether an entity's id lacks the name from which it was made."""
    device = dr.async_get(hass).async_get(entity.device_id or "")
    device_name = (device.name_by_user or device.name) if device else None
    name = entity.suggested_object_id or entity.object_id_base or device_name
    return slugify(name) not in entity.entity_id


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
            _async_take_over_entity(hass, entry, config, light)

    replacements = _find_replacements(config, Build.from_entry(entry), before)
    for owner, row in all_rows(hass):
        members = with_replacements(listed_members(owner, row), entry, replacements)
        async_set_members(hass, owner, row, members)


def _find_replacements(
    config: ChipConfig, build: Build | None, before: Iterable[LightConfig]
) -> Replacements:
    """Map each light that no longer exists to the lights that have its outputs now.

    A deleted light with several outputs is replaced only within a build. Elsewhere, its outputs
    become separate default lights, which cannot stand in for it.
    """
    keys_by_output = {output: light.key for light in config.lights for output in light.outputs}
    former_outputs = {output_key(output): [output] for output in keys_by_output}
    if build:
        former_outputs |= {light_key(name): outputs_of(data) for name, data in build.lights.items()}
    former_outputs |= {
        light.key: light.outputs
        for light in before
        if len(light.outputs) == 1 or (build and build.outputs.issuperset(light.outputs))
    }
    return {
        key: list(dict.fromkeys(keys_by_output[output] for output in sorted(outputs)))
        for key, outputs in former_outputs.items()
        if key not in config.fixtures and keys_by_output.keys() >= set(outputs)
    }


@callback
def _async_take_over_entity(
    hass: HomeAssistant, entry: ConfigEntry, config: ChipConfig, light: LightConfig
) -> None:
    """Give a named light the entity of the light that it replaces, if that entity is in use."""
    entity_registry = er.async_get(hass)
    device_registry = dr.async_get(hass)
    old_light = LightId(entry.entry_id, light.key_before_naming)
    named_light = LightId(entry.entry_id, light.key)

    entity_id = entity_id_of(hass, old_light)
    if not entity_id or entity_id_of(hass, named_light):
        return
    entity = entity_registry.entities[entity_id]
    is_in_main_row = config.main_row and named_light in config.main_row.members
    if not (is_in_main_row or _is_in_use(hass, old_light, entity)):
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
        or is_edited_or_used(hass, entity)
    )
