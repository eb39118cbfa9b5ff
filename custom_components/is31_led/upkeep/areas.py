"""Named lights and rows have devices of their own, which follow their chip into an area."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er

from ..const import DOMAIN
from ..entries.config import Member
from .notes import async_write_note, read_note

_GIVEN_AREA = "given_area"


@callback
def async_watch_devices(hass: HomeAssistant) -> None:
    """Follow each change of a chip's area, and note each light that leaves it."""

    @callback
    def has_moved(data: dr.EventDeviceRegistryUpdatedData) -> bool:
        return data["action"] == "update" and "area_id" in data["changes"]

    @callback
    def moved(event: Event[dr.EventDeviceRegistryUpdatedData]) -> None:
        device, entry = dr.async_get_device_and_config_entry_for_domain(
            hass, event.data["device_id"], domain=DOMAIN
        )
        if device and entry and device.config_subentry_id:
            _async_follow(hass, entry, device.config_subentry_id)
        elif entry:
            async_follow_chip(hass, entry)

    hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, moved, has_moved)


@callback
def async_follow_chip(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Put a chip's lights and rows into its area, unless they have one of their own."""
    for key in entry.subentries:
        _async_follow(hass, entry, key)


@callback
def _async_follow(hass: HomeAssistant, entry: ConfigEntry, key: str) -> None:
    devices, entities = dr.async_get(hass), er.async_get(hass)
    chip, device = (
        devices.async_get_device_by_identifier((DOMAIN, each), entry.entry_id)
        for each in (entry.entry_id, key)
    )
    unique_id = Member(entry.entry_id, key).unique_id
    light = entities.async_get(
        entities.async_get_entity_id(Platform.LIGHT, DOMAIN, unique_id) or ""
    )
    if not (chip and device and light):
        return
    follows = device.area_id in (None, read_note(light, _GIVEN_AREA))
    async_write_note(hass, light, _GIVEN_AREA, chip.area_id if follows else None)
    if follows:
        devices.async_update_device(device.id, area_id=chip.area_id)
