"""The IS31 LED Drivers integration.

Each config entry is one LED driver chip. docs/architecture.md in the repository has a map of the
code, and follows one command from a light entity to the bus.
"""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from homeassistant.const import EVENT_HOMEASSISTANT_STOP, Platform
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import ConfigEntryError, ConfigEntryNotReady
from homeassistant.helpers import config_validation as cv, device_registry as dr
from homeassistant.helpers.importlib import async_import_module
from homeassistant.helpers.typing import ConfigType
from homeassistant.util.hass_dict import HassKey

from . import issues
from .blueprints.buttons import async_setup_buttons
from .blueprints.installer import async_get_installer
from .blueprints.stairs import async_setup_stairs
from .card.loader import async_setup_card, async_update_card_loader
from .config.chip import ChipConfig
from .config.connection import describe_location
from .const import DOMAIN, LOGGER
from .coordinator import Is31ConfigEntry
from .disabled_lights import DisabledLightWatcher
from .engine import SAFETY_CHECK_CAUSES, ChipError
from .entity_ids import async_watch_entity_ids
from .entity_migration import async_migrate_entities
from .errors import to_home_assistant_error
from .manager import async_get_manager
from .registry import async_setup_registry_listeners
from .rows.scenes import async_watch_scenes
from .services import async_setup_services

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)
PLATFORMS = [
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.IMAGE,
    Platform.LIGHT,
    Platform.NUMBER,
    Platform.SELECT,
    Platform.SENSOR,
    Platform.SWITCH,
    Platform.TEXT,
]

_PENDING_UPDATES: HassKey[set[str]] = HassKey(f"{DOMAIN}_pending_updates")


@contextmanager
def _extra_feature(name: str) -> Iterator[None]:
    """Log a failure of a feature that the lights do not need, and go on without the feature."""
    try:
        yield
    except Exception as error:  # noqa: BLE001 - these features use internals of Home Assistant
        LOGGER.warning("%s could not be set up: %r. The lights work as usual", name, error)


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Set up what all chips share."""
    async_setup_services(hass)
    async_setup_registry_listeners(hass)
    async_watch_entity_ids(hass)
    async_setup_buttons(hass)
    async_setup_stairs(hass)
    async_watch_scenes(hass)
    with _extra_feature("Effects by voice"):
        # This module imports parts of Assist, which may be missing or may have moved.
        voice = await async_import_module(hass, f"{__name__}.blueprints.voice")
        voice.async_setup_voice(hass)
    with _extra_feature("The blueprints"):
        await async_get_installer(hass).async_install()
    with _extra_feature("The dashboard card"):
        await async_setup_card(hass)
    hass.bus.async_listen_once(EVENT_HOMEASSISTANT_STOP, async_get_manager(hass).async_stop)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: Is31ConfigEntry) -> bool:
    """Set up a chip."""
    with _extra_feature("The dashboard card"):
        await async_update_card_loader(hass)
    with _extra_feature("The blueprints"):
        # Removing the last chip resets the installer, so the next chip must run it again.
        await async_get_installer(hass).async_install()
    manager = async_get_manager(hass)
    before_reload = manager.get(entry.entry_id)
    async_migrate_entities(hass, entry, before_reload.config.lights if before_reload else ())
    entry.async_on_unload(entry.add_update_listener(_async_entry_updated))
    try:
        coordinator = entry.runtime_data = await manager.async_start(entry)
    except ChipError as error:
        issues.async_report_connection(hass, entry, error)
        # Trying again does not help if another kind of device answers at the chip's address.
        error_type = ConfigEntryError if error.cause in SAFETY_CHECK_CAUSES else ConfigEntryNotReady
        raise to_home_assistant_error(error, error_type) from error
    entry.async_on_unload(partial(manager.async_release, entry))
    issues.async_report_connection(hass, entry, coordinator.status.outage)
    issues.async_report_contact(hass, entry, loose=coordinator.status.loose_contact)
    issues.async_report_resistor(hass, entry, coordinator.config)

    model = coordinator.config.model
    dr.async_get(hass).async_get_or_create(
        config_entry_id=entry.entry_id,
        identifiers={(DOMAIN, entry.entry_id)},
        name=entry.title,
        manufacturer=model.manufacturer,
        model=model.name,
        model_id=describe_location(entry.data),  # the page shows it in brackets after the model
    )
    DisabledLightWatcher(coordinator).async_start()
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    return True


async def async_unload_entry(hass: HomeAssistant, entry: Is31ConfigEntry) -> bool:
    """Unload a chip's entities."""
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: Is31ConfigEntry) -> None:
    """Turn a chip off and remove all that was stored for it."""
    await async_get_manager(hass).async_remove(entry)
    issues.async_clear(hass, entry)
    with _extra_feature("The dashboard card"):
        await async_update_card_loader(hass)
    if not hass.config_entries.async_has_entries(DOMAIN, include_ignore=False):
        await async_get_installer(hass).async_forget()


async def _async_entry_updated(hass: HomeAssistant, entry: Is31ConfigEntry) -> None:
    """Reload an entry whose configuration has changed.

    A new layout changes several subentries at once. Waiting for one turn of the event loop gives
    one reload for all of them, so that the chip never runs with half a layout.
    """
    pending_ids = hass.data.setdefault(_PENDING_UPDATES, set())
    if entry.entry_id in pending_ids:
        return
    pending_ids.add(entry.entry_id)
    await asyncio.sleep(0)
    pending_ids.remove(entry.entry_id)
    coordinator = async_get_manager(hass).get(entry.entry_id)
    if coordinator is None or coordinator.config != ChipConfig.from_entry(entry):
        await hass.config_entries.async_reload(entry.entry_id)
