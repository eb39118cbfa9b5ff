"""Keeps Home Assistant's device and entity registries in step with what users set up.

- Named lights and rows have their own devices, which follow their chip into an area.
- The members of a row are hidden if the row, or the chip's build, asks for that.

A user's choice of area or visibility always wins. To tell the user's changes from its own, the
integration writes a note about each change into the options of the light's registry entry.
"""

from typing import Any

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.const import Platform
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from .config.builds import Build
from .config.rows import LightId, RowConfig, all_rows, entity_id_of
from .const import DOMAIN

# The id of the area into which the integration has put the light's device.
_NOTE_GIVEN_AREA = "given_area"
# True if the integration hid the light, False if a user or a group had hidden it already.
# A light is hidden only once: if it has this note and is visible, a user has unhidden it.
_NOTE_HIDDEN = "hidden"

_BY_INTEGRATION = er.RegistryEntryHider.INTEGRATION


@callback
def async_setup_registry_listeners(hass: HomeAssistant) -> None:
    """Start listening for the changes that affect the areas and the visibility of lights."""

    @callback
    def entry_changed(_: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain == DOMAIN:
            _async_update_hidden_members(hass)

    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, entry_changed)
    _async_watch_devices(hass)


# Notes


def _read_note(light: er.RegistryEntry, key: str) -> Any:
    """Return a note, or None if the light has no such note."""
    return light.options[DOMAIN].get(key) if DOMAIN in light.options else None


@callback
def _async_write_note(hass: HomeAssistant, light: er.RegistryEntry, key: str, value: Any) -> None:
    """Write a note. The value None erases it."""
    notes = {**light.options.get(DOMAIN, {}), key: value}
    if value is None:
        del notes[key]
    er.async_get(hass).async_update_entity_options(light.entity_id, DOMAIN, notes or None)


# Areas


@callback
def _async_watch_devices(hass: HomeAssistant) -> None:
    """Update areas when a device is created or moved. A restart or an upgrade moves nothing."""
    new_subentry_ids: set[str] = set()

    @callback
    def is_new_or_moved(data: dr.EventDeviceRegistryUpdatedData) -> bool:
        return data["action"] == "create" or (
            data["action"] == "update" and "area_id" in data["changes"]
        )

    @callback
    def device_changed(event: Event[dr.EventDeviceRegistryUpdatedData]) -> None:
        device, entry = dr.async_get_device_and_config_entry_for_domain(
            hass, event.data["device_id"], domain=DOMAIN
        )
        if not (device and entry):
            return
        # A change to the chip's device concerns all of its named lights and rows.
        affected = [device.config_subentry_id] if device.config_subentry_id else entry.subentries
        if event.data["action"] == "create":
            new_subentry_ids.update(affected)
            return
        for subentry_id in affected:
            _async_follow_chip_area(hass, entry, subentry_id)

    @callback
    def entry_changed(_: ConfigEntryChange, entry: ConfigEntry) -> None:
        # A new device gets its area only once the entry is loaded. Otherwise, the area's name
        # would become part of the ids of the device's new entities.
        if entry.state is ConfigEntryState.LOADED:
            for subentry_id in new_subentry_ids.intersection(entry.subentries):
                new_subentry_ids.remove(subentry_id)
                _async_follow_chip_area(hass, entry, subentry_id)

    hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, device_changed, is_new_or_moved)
    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, entry_changed)


@callback
def _async_follow_chip_area(hass: HomeAssistant, entry: ConfigEntry, subentry_id: str) -> None:
    """Put a named light or a row into its chip's area, unless the user has chosen another."""
    devices = dr.async_get(hass)
    chip = devices.async_get_device_by_identifier((DOMAIN, entry.entry_id), entry.entry_id)
    device = devices.async_get_device_by_identifier((DOMAIN, subentry_id), entry.entry_id)
    entity_id = entity_id_of(hass, LightId(entry.entry_id, subentry_id))
    if not (chip and device and entity_id):
        return
    light = er.async_get(hass).entities[entity_id]
    follows_chip = device.area_id in (None, _read_note(light, _NOTE_GIVEN_AREA))
    _async_write_note(hass, light, _NOTE_GIVEN_AREA, chip.area_id if follows_chip else None)
    if follows_chip:
        devices.async_update_device(device.id, area_id=chip.area_id)


# Hidden members


@callback
def _async_update_hidden_members(hass: HomeAssistant) -> None:
    """Hide the lights that a row or a build asks to hide, and show the others again."""
    rows = [
        RowConfig.from_subentry(owner, subentry)
        for owner, subentry in all_rows(hass)
        if not owner.disabled_by
    ]
    to_hide = {member.unique_id for row in rows if row.hide_members for member in row.members}
    registry = er.async_get(hass)
    for entry in hass.config_entries.async_entries(DOMAIN, include_ignore=False):
        build = Build.from_entry(entry)
        keys = build.hidden_keys() if build else ()
        hidden_by_build = {LightId(entry.entry_id, key).unique_id for key in keys}
        for entity in er.async_entries_for_config_entry(registry, entry.entry_id):
            if entity.domain != Platform.LIGHT:
                continue
            if entity.unique_id in hidden_by_build:
                _async_hide(hass, entity, registered_hidden=True)
            elif entity.unique_id in to_hide:
                _async_hide(hass, entity)
            else:
                _async_show(hass, entity)


@callback
def _async_hide(
    hass: HomeAssistant, light: er.RegistryEntry, *, registered_hidden: bool = False
) -> None:
    """Hide a light once. `registered_hidden` says that our own entity may have hidden it before."""
    if _read_note(light, _NOTE_HIDDEN) is not None:
        return
    hidden_by_us = not light.hidden or (registered_hidden and light.hidden_by is _BY_INTEGRATION)
    _async_write_note(hass, light, _NOTE_HIDDEN, hidden_by_us)
    er.async_get(hass).async_update_entity(
        light.entity_id, hidden_by=light.hidden_by or _BY_INTEGRATION
    )


@callback
def _async_show(hass: HomeAssistant, light: er.RegistryEntry) -> None:
    """Show a light again, if it was the integration that hid the light."""
    if _read_note(light, _NOTE_HIDDEN) and light.hidden_by is _BY_INTEGRATION:
        _async_write_note(hass, light, _NOTE_HIDDEN, None)
        er.async_get(hass).async_update_entity(light.entity_id, hidden_by=None)
