"""Keeps what Home Assistant knows of the lights in step as users correct their set-up."""

from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntry, ConfigEntryChange
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..const import DOMAIN
from . import areas, hiding


@callback
def async_setup_upkeep(hass: HomeAssistant) -> None:
    """Have lights follow their chip's area, and hide behind their rows."""

    @callback
    def entry_changed(_: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain == DOMAIN:
            hiding.async_hide_members(hass)

    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, entry_changed)
    areas.async_watch_devices(hass)
