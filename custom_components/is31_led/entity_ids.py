"""Keeps the entity ids of one chip in one pattern.

Home Assistant builds an id from the area and the name that the entity's device has at that moment,
as in `light.kitchen_shelf_1`. A chip's ids would therefore end up in different patterns:

- An entity that is added after its device was moved or renamed differs from the older entities.
- After the config flow, Home Assistant shows a last dialog that asks for each device's area. That
  dialog gives new ids to the entities of each device that the user puts into an area. It leaves
  out the chip's named lights and rows, whose devices only follow the chip into that area.
"""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import partial
import re
from statistics import mode

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import CALLBACK_TYPE, Event, HassJob, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.event import async_call_later
from homeassistant.util import dt as dt_util, slugify

from .const import DOMAIN
from .entity_migration import is_edited_or_used

# For this long after a chip was added, a renewed id is taken to come from the last dialog.
_LAST_DIALOG_TIME = timedelta(minutes=15)
# The dialog renames entities one by one, and shows an error if one was renamed under it.
_DIALOG_PAUSE_SECONDS = 1


@callback
def async_matching_entity_id(
    hass: HomeAssistant,
    platform: Platform,
    name: str | None,
    translation_key: str | None,
    siblings: Sequence[er.RegistryEntry],
) -> str | None:
    """Return an id for a new entity in the pattern that most other entities of its device have.

    `name` is the new entity's name in English. Return None if the siblings have no pattern, or if
    Home Assistant would follow that pattern by itself.
    """
    patterns = [(sibling, pattern) for sibling in siblings if (pattern := _pattern_of(sibling))]
    # Users may have renamed just one kind of entity, such as the lights of the outputs.
    patterns = [pair for pair in patterns if pair[0].translation_key == translation_key] or patterns
    if not patterns:
        return None
    usual = mode(pattern for _, pattern in patterns)
    example = next(sibling for sibling, pattern in patterns if pattern == usual)
    if example.object_id_base and _has_automatic_id(hass, example):
        return None
    before, after = usual
    return f"{platform}.{'_'.join(filter(None, (before, slugify(name), after)))}"


def _pattern_of(entity: er.RegistryEntry) -> tuple[str, str | None] | None:
    """Return the parts of an entity's id before and after its name, if the name is in the id."""
    if entity.config_subentry_id and entity.domain == Platform.LIGHT:
        # A named light may keep the id of the output that it replaced. That id is no pattern.
        return None
    # An entity whose id came from this module has no `object_id_base` until it is added again.
    name = slugify(entity.object_id_base or entity.original_name)
    match = re.fullmatch(rf"\w+\.(\w+)_{name}(?:_(\w+))?", entity.entity_id) if name else None
    return (match[1], match[2]) if match else None


def _has_automatic_id(hass: HomeAssistant, entity: er.RegistryEntry) -> bool:
    return er.async_get(hass).async_regenerate_entity_id(entity) == entity.entity_id


@callback
def async_watch_entity_ids(hass: HomeAssistant) -> None:
    """Renew the ids of a new chip's lights and rows when the last dialog renews the chip's own."""
    cancel_by_entry_id: dict[str, CALLBACK_TYPE] = {}

    @callback
    def has_new_id(data: er.EventEntityRegistryUpdatedData) -> bool:
        return "old_entity_id" in data

    @callback
    def entity_renamed(event: Event[er.EventEntityRegistryUpdatedData]) -> None:
        entity = er.async_get(hass).async_get(event.data["entity_id"])
        if not entity or entity.platform != DOMAIN or entity.config_subentry_id:
            return
        entry = hass.config_entries.async_get_known_entry(entity.config_entry_id or "")
        is_new = dt_util.utcnow() - entry.created_at < _LAST_DIALOG_TIME
        if is_new and entry.subentries and _has_automatic_id(hass, entity):
            if cancel := cancel_by_entry_id.get(entry.entry_id):
                cancel()
            job = HassJob(partial(dialog_finished, entry), cancel_on_shutdown=True)
            cancel_by_entry_id[entry.entry_id] = async_call_later(hass, _DIALOG_PAUSE_SECONDS, job)

    @callback
    def dialog_finished(entry: ConfigEntry, _: datetime) -> None:
        del cancel_by_entry_id[entry.entry_id]
        _async_renew_subentry_ids(hass, entry)

    hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, entity_renamed, has_new_id)


@callback
def _async_renew_subentry_ids(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Renew the ids of a chip's lights and rows, unless the user already relies on any of them."""
    registry = er.async_get(hass)
    entities = [
        entity
        for entity in er.async_entries_for_config_entry(registry, entry.entry_id)
        if entity.config_subentry_id
    ]
    if any(is_edited_or_used(hass, entity) for entity in entities):
        return
    for entity in entities:
        if (new_id := registry.async_regenerate_entity_id(entity)) != entity.entity_id:
            registry.async_update_entity(entity.entity_id, new_entity_id=new_id)
