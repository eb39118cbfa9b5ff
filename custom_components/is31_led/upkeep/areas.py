"""Named lights and rows have devices of their own, which follow their chip into an area."""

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

from ..const import DOMAIN
from ..entries.config import LightId
from .notes import async_write_note, read_note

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
