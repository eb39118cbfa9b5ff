"""Wraps Home Assistant's ESPHome integration for the transport to bridges.

A bridge's firmware offers one ESPHome action for each bus, which takes a message and returns an
answer. The public way is to call that action by name, but then the recorder would store an event
for every message. This module uses the ESPHome integration's runtime data instead. That is not a
public API, so every use of it is kept here.
"""

import asyncio
from collections.abc import Callable, Sequence
import re
from typing import Any

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ...config.connection import split_bridge_bus
from ...engine import BRIDGE_PREFIX, BRIDGE_TIMEOUT, ChipError, ErrorCause, bridge_messages

_ESPHOME_DOMAIN = "esphome"
_CONF_DEVICE_NAME = "device_name"
_COMPONENT = "is31_bridge"
_ACTION_NAME = re.compile(rf"{_COMPONENT}(?:_(\w+))?")  # with the name of the bus, if it has one
_ACTION_ARGUMENT = "message"


class EsphomeDevices:
    """The ESPHome devices in Home Assistant. The first part of a bus's path names a device."""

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
        services = sorted(self._hass.services.async_services_for_domain(_ESPHOME_DOMAIN))
        titles = {}
        for entry in self._entries():
            # The ESPHome integration registers a device's actions with this in front.
            prefix = f"{entry.data.get(_CONF_DEVICE_NAME)}_".replace("-", "_")
            for service in services:
                if service.startswith(prefix) and (
                    bus := _bus_of_action(entry, service.removeprefix(prefix))
                ):
                    titles[bus] = entry.title
        return titles

    def usable_buses(self, device: str) -> list[str]:
        """Return the buses of a device such as "esphome://stairs". It has none while it is away."""
        try:
            return list(_bridge_actions(self._connected_entry(device)))
        except ChipError:
            return []

    def outage(self, bus: str) -> ChipError | None:
        """Return the reason why a bridge's bus cannot be reached, or None if it can."""
        try:
            _bridge_action(self._connected_entry(bus), bus)
        except ChipError as error:
            return error
        return None

    async def async_send(self, bus: str, messages: Sequence[bytes]) -> list[bridge_messages.Answer]:
        """Send messages in their order, and then wait for all answers. Raise ChipError."""
        entry = self._connected_entry(bus)
        action = _bridge_action(entry, bus)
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

    def _connected_entry(self, bus: str) -> ConfigEntry:
        """Return the config entry of a bus's device if that is connected, or raise ChipError."""
        device, _ = split_bridge_bus(bus)
        entries = [entry for entry in self._entries() if _path_of(entry) == device]
        if len(entries) != 1:
            raise ChipError(ErrorCause.BRIDGE_UNKNOWN, bus)
        (entry,) = entries
        if entry.state is not ConfigEntryState.LOADED or not entry.runtime_data.available:
            raise ChipError(ErrorCause.BRIDGE_OFFLINE, bus)
        return entry


def _path_of(entry: ConfigEntry) -> str:
    return f"{BRIDGE_PREFIX}{entry.data.get(_CONF_DEVICE_NAME)}"


def _bus_of_action(entry: ConfigEntry, action_name: str) -> str | None:
    """Return the bus that a device's action stands for, or None if it is some other action."""
    if not (match := _ACTION_NAME.fullmatch(action_name)):
        return None
    return f"{_path_of(entry)}/{match[1]}" if match[1] else _path_of(entry)


def _bridge_actions(entry: ConfigEntry) -> dict[str, Any]:
    """Return aioesphomeapi's descriptions of a device's bridge actions, by bus."""
    actions = entry.runtime_data.services.values()
    return {bus: action for action in actions if (bus := _bus_of_action(entry, action.name))}


def _bridge_action(entry: ConfigEntry, bus: str) -> Any:
    """Return aioesphomeapi's description of the action for a bus, or raise ChipError."""
    _, bus_name = split_bridge_bus(bus)
    action_name = f"{_COMPONENT}_{bus_name}" if bus_name else _COMPONENT
    for action in entry.runtime_data.services.values():
        if action.name == action_name:
            return action
    cause = ErrorCause.BRIDGE_NO_SUCH_BUS if _bridge_actions(entry) else ErrorCause.BRIDGE_MISSING
    raise ChipError(cause, bus)
