"""Keeps the LEDs of disabled lights dark, because nobody can switch a disabled light."""

import asyncio
from datetime import datetime

from homeassistant.const import Platform
from homeassistant.core import CALLBACK_TYPE, Event, HassJob, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.event import async_call_later

from .const import LOGGER
from .coordinator import AVAILABILITY, TIMELINES, Coordinator, async_listen
from .engine import Change, ClearAlert, Command, clock

_RETRY_SECONDS = 2


@callback
def async_disabled_light_keys(hass: HomeAssistant, entry_id: str) -> set[str]:
    """Return the keys of the lights that were disabled by themselves or with their device.

    Disabling the whole config entry only releases the chip, and leaves the LEDs as they are.
    """
    return {
        entity.unique_id.removeprefix(f"{entry_id}_")
        for entity in er.async_entries_for_config_entry(er.async_get(hass), entry_id)
        if entity.domain == Platform.LIGHT
        and entity.disabled_by not in (None, er.RegistryEntryDisabler.CONFIG_ENTRY)
    }


class DisabledLightWatcher:
    """Turns off the disabled lights of one chip, now or when the chip answers again."""

    def __init__(self, coordinator: Coordinator) -> None:
        self._hass = coordinator.hass
        self._coordinator = coordinator
        self._disabled_keys: set[str] = set()
        self._sending = False
        self._cancel_retry: CALLBACK_TYPE | None = None

    @callback
    def async_start(self) -> None:
        """Watch the lights until the chip's config entry is unloaded."""
        hass, entry = self._hass, self._coordinator.entry
        entry.async_on_unload(
            hass.bus.async_listen(
                er.EVENT_ENTITY_REGISTRY_UPDATED, self._async_read_registry, _changes_disabled_by
            )
        )
        for topic in (AVAILABILITY, TIMELINES):
            entry.async_on_unload(async_listen(hass, entry.entry_id, topic, self._async_check))
        entry.async_on_unload(self._async_stop)
        self._async_read_registry()

    @callback
    def _async_read_registry(
        self, _: Event[er.EventEntityRegistryUpdatedData] | None = None
    ) -> None:
        self._disabled_keys = async_disabled_light_keys(self._hass, self._coordinator.id)
        self._async_check()

    @callback
    def _async_check(self, _: datetime | None = None) -> None:
        if not self._disabled_keys or self._sending or self._coordinator.status.outage:
            return
        self._async_cancel_retry()
        commands = [
            (key, command)
            for key in self._disabled_keys & self._coordinator.config.fixtures.keys()
            for command in self._commands_to_darken(key)
        ]
        if commands:
            self._sending = True
            self._coordinator.entry.async_create_task(self._hass, self._async_send(commands))

    def _commands_to_darken(self, key: str) -> list[Command]:
        timeline, now = self._coordinator.status.timelines[key], clock.monotonic()
        commands: list[Command] = []
        is_lit = timeline.intensity_at(self._coordinator.config.fixtures[key], now) > 0
        if is_lit or timeline.state.on or timeline.active_hold(now):
            commands.append(Change({"on": False}))
        if timeline.active_alerts(now):
            commands.append(ClearAlert())
        return commands

    async def _async_send(self, commands: list[tuple[str, Command]]) -> None:
        disabled_before = self._disabled_keys
        try:
            await asyncio.gather(
                *(self._coordinator.async_command(*command) for command in commands)
            )
        except HomeAssistantError as error:  # an error that lasts is reported as the chip's outage
            LOGGER.debug("A disabled light could not be turned off yet: %s", error)
            if self._disabled_keys:
                retry = HassJob(self._async_check, cancel_on_shutdown=True)
                self._cancel_retry = async_call_later(self._hass, _RETRY_SECONDS, retry)
            return
        finally:
            self._sending = False
        if self._disabled_keys != disabled_before:
            self._async_check()

    @callback
    def _async_stop(self) -> None:
        self._disabled_keys = set()
        self._async_cancel_retry()

    @callback
    def _async_cancel_retry(self) -> None:
        if self._cancel_retry:
            self._cancel_retry()
            self._cancel_retry = None


@callback
def _changes_disabled_by(data: er.EventEntityRegistryUpdatedData) -> bool:
    return data["action"] == "update" and "disabled_by" in data["changes"]
