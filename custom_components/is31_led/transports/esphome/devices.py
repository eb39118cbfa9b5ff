"""Wraps Home Assistant's ESPHome integration for the transport to bridges.

A bridge's firmware offers one ESPHome action, which takes a message and returns an answer. The
public way is to call that action by name, but then the recorder would store an event for every
message. This module uses the ESPHome integration's runtime data instead. That is not a public API,
so every use of it is kept here.
"""

import asyncio
from collections.abc import Callable, Sequence
from typing import Any

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ...engine import BRIDGE_PREFIX, BRIDGE_TIMEOUT, ChipError, ErrorCause, bridge_messages

_ESPHOME_DOMAIN = "esphome"
_CONF_DEVICE_NAME = "device_name"
_ACTION_NAME = "is31_bridge"
_ACTION_ARGUMENT = "message"


class EsphomeDevices:
    """The ESPHome devices in Home Assistant. A bus such as "esphome://stairs" names a device."""

    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        self._unsubscribes: dict[str, CALLBACK_TYPE] = {}  # by entry id

    @callback
    def async_watch(self, on_change: Callable[[], None]) -> None:
        """From now on, call back whenever a device's config entry or connection changes."""

        @callback
        def resubscribe(entry: ConfigEntry) -> None:
            # A reload replaces the entry's runtime data, which holds the subscription.
            if unsubscribe := self._unsubscribes.pop(entry.entry_id, None):
                unsubscribe()
            if entry.state is ConfigEntryState.LOADED:
                subscribe = entry.runtime_data.async_subscribe_device_updated
                self._unsubscribes[entry.entry_id] = subscribe(on_change)

        @callback
        def entry_changed(_: ConfigEntryChange, entry: ConfigEntry) -> None:
            if entry.domain == _ESPHOME_DOMAIN:
                resubscribe(entry)
                on_change()

        async_dispatcher_connect(self._hass, SIGNAL_CONFIG_ENTRY_CHANGED, entry_changed)
        for entry in self._entries():
            resubscribe(entry)

    def list_bridges(self) -> dict[str, str]:
        """Return the titles of the devices whose firmware has the bridge, by bus.

        This runs for every user's set-up form, even without a bridge, so it uses only public APIs.
        """
        return {
            _bus_of(entry): entry.title
            for entry in self._entries()
            if self._hass.services.has_service(_ESPHOME_DOMAIN, _service_name(entry))
        }

    def outage(self, bus: str) -> ChipError | None:
        """Return the reason why a bridge cannot be reached, or None if it can."""
        try:
            self._usable_entry(bus)
        except ChipError as error:
            return error
        return None

    async def async_send(self, bus: str, messages: Sequence[bytes]) -> list[bridge_messages.Answer]:
        """Send messages in their order, and then wait for all answers. Raise ChipError."""
        entry = self._usable_entry(bus)
        action = _bridge_action(entry)
        if [argument.name for argument in action.args] != [_ACTION_ARGUMENT]:
            raise ChipError(ErrorCause.BRIDGE_INCOMPATIBLE, bus)
        execute = entry.runtime_data.client.execute_service
        calls = [
            execute(
                action,
                {_ACTION_ARGUMENT: message.hex()},
                return_response=False,
                timeout=BRIDGE_TIMEOUT,
            )
            for message in messages
        ]
        try:
            # A single message is awaited directly, which spares a command the start of a task.
            responses = [await calls[0]] if len(calls) == 1 else await asyncio.gather(*calls)
        # aioesphomeapi may not be installed, so its exception classes cannot be imported.
        except Exception as error:
            raise ChipError(ErrorCause.BRIDGE_OFFLINE, bus, str(error)) from error
        # The firmware puts every answer into the field for an error message.
        return [bridge_messages.parse_answer(response.error_message, bus) for response in responses]

    def _entries(self) -> list[ConfigEntry]:
        return self._hass.config_entries.async_entries(
            _ESPHOME_DOMAIN, include_ignore=False, include_disabled=False
        )

    def _usable_entry(self, bus: str) -> ConfigEntry:
        """Return the config entry of a connected device that has the bridge, or raise ChipError."""
        entries = [entry for entry in self._entries() if _bus_of(entry) == bus]
        if len(entries) != 1:
            raise ChipError(ErrorCause.BRIDGE_UNKNOWN, bus)
        (entry,) = entries
        if entry.state is not ConfigEntryState.LOADED or not entry.runtime_data.available:
            raise ChipError(ErrorCause.BRIDGE_OFFLINE, bus)
        if not _bridge_action(entry):
            raise ChipError(ErrorCause.BRIDGE_MISSING, bus)
        return entry


def _bus_of(entry: ConfigEntry) -> str:
    return f"{BRIDGE_PREFIX}{entry.data.get(_CONF_DEVICE_NAME)}"


def _service_name(entry: ConfigEntry) -> str:
    """Return the name under which the ESPHome integration registers a device's bridge action."""
    return f"{entry.data.get(_CONF_DEVICE_NAME)}_{_ACTION_NAME}".replace("-", "_")


def _bridge_action(entry: ConfigEntry) -> Any:
    """Return aioesphomeapi's description of the bridge action, or None if the device has none."""
    actions = entry.runtime_data.services.values()
    return next((action for action in actions if action.name == _ACTION_NAME), None)
