"""All that is used of the ESPHome integration, whose runtime data is no public API.

The public way, calling the action by name, would have the recorder store an event for each message.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ...engine import BRIDGE, BRIDGE_TIMEOUT, ChipError, ErrorCause

_ESPHOME = "esphome"
_DEVICE_NAME = "device_name"
_ACTION = "is31_bridge"
_ARGUMENT = "message"


class EsphomeDevices:
    """Finds devices by their names, and follows their entries through reloads."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Start without watching."""
        self._hass = hass
        self._subscriptions: dict[str, CALLBACK_TYPE] = {}

    @callback
    def async_watch(self, changed: Callable[[], None]) -> None:
        """Tell of each change of an entry, and of its connection, from now on."""

        @callback
        def follow(entry: ConfigEntry) -> None:
            if unsubscribe := self._subscriptions.pop(entry.entry_id, None):
                unsubscribe()
            if entry.state is ConfigEntryState.LOADED:
                subscribe = entry.runtime_data.async_subscribe_device_updated
                self._subscriptions[entry.entry_id] = subscribe(changed)

        @callback
        def entry_changed(_: ConfigEntryChange, entry: ConfigEntry) -> None:
            if entry.domain == _ESPHOME:
                follow(entry)
                changed()

        async_dispatcher_connect(self._hass, SIGNAL_CONFIG_ENTRY_CHANGED, entry_changed)
        for entry in self._entries():
            follow(entry)

    def bridges(self) -> dict[str, str]:
        """Return the titles of the devices whose firmware has the bridge, by bus.

        Every user's form asks, so this keeps to what is public.
        """
        offered = partial(self._hass.services.has_service, _ESPHOME)
        return {
            _bus(entry): entry.title
            for entry in self._entries()
            if offered(f"{entry.data.get(_DEVICE_NAME)}_{_ACTION}".replace("-", "_"))
        }

    def problem(self, bus: str) -> ChipError | None:
        """Return why a bridge cannot be sent anything, if so."""
        try:
            self._find(bus)
        except ChipError as error:
            return error
        return None

    async def async_send(self, bus: str, message: str) -> str:
        """Return a bridge's answer, or raise WireError."""
        entry = self._find(bus)
        action = _action(entry)
        if [each.name for each in action.args] != [_ARGUMENT]:
            raise ChipError(ErrorCause.BRIDGE_INCOMPATIBLE, bus)
        try:
            response = await entry.runtime_data.client.execute_service(
                action, {_ARGUMENT: message}, return_response=False, timeout=BRIDGE_TIMEOUT
            )
        except (
            Exception
        ) as error:  # the library's own errors can be named only where it is installed
            raise ChipError(ErrorCause.BRIDGE_OFFLINE, bus, str(error)) from error
        return str(response.error_message)

    def _entries(self) -> list[ConfigEntry]:
        return self._hass.config_entries.async_entries(
            _ESPHOME, include_ignore=False, include_disabled=False
        )

    def _find(self, bus: str) -> ConfigEntry:
        entries = [entry for entry in self._entries() if _bus(entry) == bus]
        if len(entries) != 1:
            raise ChipError(ErrorCause.BRIDGE_UNKNOWN, bus)
        (entry,) = entries
        if entry.state is not ConfigEntryState.LOADED or not entry.runtime_data.available:
            raise ChipError(ErrorCause.BRIDGE_OFFLINE, bus)
        if not _action(entry):
            raise ChipError(ErrorCause.BRIDGE_MISSING, bus)
        return entry


def _bus(entry: ConfigEntry) -> str:
    return f"{BRIDGE}{entry.data.get(_DEVICE_NAME)}"


def _action(entry: ConfigEntry) -> Any:
    actions = entry.runtime_data.services.values()
    return next((each for each in actions if each.name == _ACTION), None)
