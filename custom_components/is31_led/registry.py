"""What we did to a light, noted in its registry entry, so as to tell it from what a user did.

Named lights and rows have devices of their own, which follow their chip into an area.

Hides the lights of the rows that ask for it. A user's own choice always stands.

Keeps what Home Assistant knows of the lights in step as users correct their set-up.

Home Assistant puts a device's present area and name into a new id. An output's must match.
"""

from collections.abc import Iterable
import re
from statistics import mode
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

from .config.rows import LightId, RowConfig
from .const import DOMAIN, SUBENTRY_ROW


def read_note(light: er.RegistryEntry, topic: str) -> Any:
    """Return a note, or None."""
    return light.options[DOMAIN].get(topic) if DOMAIN in light.options else None


@callback
def async_write_note(hass: HomeAssistant, light: er.RegistryEntry, topic: str, note: Any) -> None:
    """Write a note, or erase it with None."""
    notes = {**light.options.get(DOMAIN, {}), topic: note}
    kept = {key: each for key, each in notes.items() if each is not None}
    er.async_get(hass).async_update_entity_options(light.entity_id, DOMAIN, kept or None)


_GIVEN_AREA = "given_area"


@callback
def async_watch_devices(hass: HomeAssistant) -> None:
    """Follow a chip that moves or gains a light. A mere start, as after an upgrade, moves none."""
    new_keys: set[str] = set()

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
        keys = [device.config_subentry_id] if device.config_subentry_id else entry.subentries
        if event.data["action"] == "create":
            new_keys.update(keys)
            return
        for key in keys:
            _async_follow(hass, entry, key)

    @callback
    def entry_changed(_: ConfigEntryChange, entry: ConfigEntry) -> None:
        # Any sooner, and the area's name would get into the ids of new entities.
        if entry.state is ConfigEntryState.LOADED:
            for key in new_keys.intersection(entry.subentries):
                new_keys.remove(key)
                _async_follow(hass, entry, key)

    hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, device_changed, is_new_or_moved)
    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, entry_changed)


@callback
def _async_follow(hass: HomeAssistant, entry: ConfigEntry, key: str) -> None:
    """Put a light or a row into its chip's area, unless it has one of its own."""
    devices, entities = dr.async_get(hass), er.async_get(hass)
    chip, device = (
        devices.async_get_device_by_identifier((DOMAIN, each), entry.entry_id)
        for each in (entry.entry_id, key)
    )
    unique_id = LightId(entry.entry_id, key).unique_id
    light = entities.async_get(
        entities.async_get_entity_id(Platform.LIGHT, DOMAIN, unique_id) or ""
    )
    if not (chip and device and light):
        return
    follows = device.area_id in (None, read_note(light, _GIVEN_AREA))
    async_write_note(hass, light, _GIVEN_AREA, chip.area_id if follows else None)
    if follows:
        devices.async_update_device(device.id, area_id=chip.area_id)


# Whether we hid a light, or found it hidden by a user or a group. It is hidden once only:
# if it has this note and is on show, a user has unhidden it.
_HIDDEN = "hidden"


@callback
def async_hide_members(hass: HomeAssistant) -> None:
    """Hide the lights that a row stands for, and show those for which none does any more."""
    registry = er.async_get(hass)
    entries = hass.config_entries.async_entries(DOMAIN, include_ignore=False)
    rows = (
        RowConfig.from_subentry(entry, subentry)
        for entry in entries
        if not entry.disabled_by
        for subentry in entry.get_subentries_of_type(SUBENTRY_ROW)
    )
    members = {member.unique_id for row in rows if row.hide_members for member in row.members}
    for entry in entries:
        for light in er.async_entries_for_config_entry(registry, entry.entry_id):
            if light.domain == Platform.LIGHT:
                _async_set_hidden(hass, light, hidden=light.unique_id in members)


@callback
def _async_set_hidden(hass: HomeAssistant, light: er.RegistryEntry, *, hidden: bool) -> None:
    registry, by_us = er.async_get(hass), er.RegistryEntryHider.INTEGRATION
    note = read_note(light, _HIDDEN)
    if hidden and note is None:
        async_write_note(hass, light, _HIDDEN, not light.hidden)
        registry.async_update_entity(light.entity_id, hidden_by=light.hidden_by or by_us)
    elif not hidden and note and light.hidden_by is by_us:
        async_write_note(hass, light, _HIDDEN, None)
        registry.async_update_entity(light.entity_id, hidden_by=None)


@callback
def async_setup_upkeep(hass: HomeAssistant) -> None:
    """Have lights follow their chip's area, and hide behind their rows."""

    @callback
    def entry_changed(_: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain == DOMAIN:
            async_hide_members(hass)

    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, entry_changed)
    async_watch_devices(hass)


_OF_AN_OUTPUT = re.compile(r"(?P<before>.+_)(?P<output>\d+)(?P<after>_\D+)?")


def id_like_siblings(unique_id: str, registered: Iterable[er.RegistryEntry]) -> str | None:
    """Return the id for an output's entity that most of the other outputs' suggest, if any do."""
    if not (own := _OF_AN_OUTPUT.fullmatch(unique_id)):
        return None
    suggested = []
    for each in registered:
        its = _OF_AN_OUTPUT.fullmatch(each.unique_id)
        if its and its.group("before", "after") == own.group("before", "after"):
            number = rf"(?<=output_){its['output']}(?!\d)"
            entity_id, found = re.subn(number, own["output"], each.entity_id)
            if found:
                suggested.append(entity_id)
    return mode(suggested) if suggested else None
