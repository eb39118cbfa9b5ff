"""Starts, stops and reconnects all chips.

A chip's coordinator lives longer than its config entry's set-up. When an entry is reloaded, for
example after a change of options, the coordinator keeps running. That is why a reload never
interrupts a fade or an effect.

The manager is also the listener of all transports. When a node or a bridge comes back, the
manager compares the chips that run there with the config entries, and corrects any difference.
"""

import asyncio
from collections.abc import Awaitable, Callable, Collection
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial

from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import STATE_ON
from homeassistant.core import CALLBACK_TYPE, Event, HassJob, HomeAssistant, callback
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.singleton import singleton

from .config.connection import remote_of
from .const import DOMAIN, LOGGER, RESTORE
from .coordinator import CommandBatcher, Coordinator, Is31ConfigEntry
from .disabled_lights import async_disabled_light_keys
from .engine import (
    SAFETY_CHECK_CAUSES,
    ChipError,
    ChipStatus,
    Timeline,
    power_on_timeline,
    requests,
)
from .transports import Transports
from .transports.base import Transport

# Seconds to wait for the last write to a chip, whose bus may be stuck.
_LAST_WRITE_TIMEOUT = 10
_LAST_WRITE_TIMEOUT_AT_SHUTDOWN = 0.5

_RETRY_INTERVAL = timedelta(seconds=5)


@callback
@singleton(DOMAIN)
def async_get_manager(hass: HomeAssistant) -> DeviceManager:
    """Return the device manager. The first config flow needs it before `async_setup` has run."""
    return DeviceManager(hass)


class DeviceManager:
    """Owns the coordinator of every running chip, and the transports."""

    def __init__(self, hass: HomeAssistant) -> None:
        self.transports = Transports(hass, self)
        # The ids of chips that have no entry yet, but are blinking for a question in a form.
        self.chips_in_forms: set[str] = set()
        self._hass = hass
        self._batcher = CommandBatcher(hass)
        self._coordinators: dict[str, Coordinator] = {}  # by entry id
        # The power-on option applies once to each entry, and not again at a reload.
        self._started_entry_ids: set[str] = set()
        self._cancel_retries: dict[Coordinator, CALLBACK_TYPE] = {}

    def get(self, entry_id: str) -> Coordinator | None:
        """Return an entry's coordinator, if its chip is running."""
        return self._coordinators.get(entry_id)

    # Starting a chip.

    async def async_start(self, entry: Is31ConfigEntry) -> Coordinator:
        """Start an entry's chip and return its coordinator, or raise ChipError.

        If the chip is absent but one of the entry's rows has lights on other chips, the entry
        starts anyway so that the row works. The manager then looks for the chip every 5 seconds.
        """
        try:
            coordinator = await self._async_start_with_chip(entry)
        except ChipError as error:
            coordinator = self._create_coordinator(entry)
            if error.cause in SAFETY_CHECK_CAUSES or not _has_row_with_other_chips(coordinator):
                raise
            status, replace_state = await self._async_load_status(coordinator)
            self._coordinators[coordinator.id] = coordinator
            coordinator.async_start_without_chip(status, error, replace_state=replace_state)
            self._async_schedule_retry(coordinator)
        self._started_entry_ids.add(coordinator.id)
        return coordinator

    async def _async_start_with_chip(self, entry: Is31ConfigEntry) -> Coordinator:
        coordinator = self.get(entry.entry_id)  # it exists if the entry is being reloaded
        remote = remote_of(entry.data)
        transport = self.transports.get(remote)
        try:
            if coordinator and coordinator.transport is not transport:
                # The user has moved the chip to another machine.
                await _async_last_write(coordinator, _async_switch_off(coordinator))
                coordinator.transport = transport
            await self.transports.async_get_when_ready(remote)
            if coordinator:
                await coordinator.async_start(coordinator.status)
            else:
                coordinator = self._coordinators[entry.entry_id] = self._create_coordinator(entry)
                status, replace_state = await self._async_load_status(coordinator)
                await coordinator.async_start(status, replace_state=replace_state)
        except BaseException:
            if coordinator := self._coordinators.pop(entry.entry_id, None):
                await coordinator.async_stop()
            raise
        return coordinator

    def _create_coordinator(self, entry: Is31ConfigEntry) -> Coordinator:
        transport = self.transports.get(remote_of(entry.data))
        return Coordinator(self._hass, entry, transport, self._batcher)

    async def _async_load_status(self, coordinator: Coordinator) -> tuple[ChipStatus, bool]:
        """Return what a chip should show first, and whether that replaces what a node shows.

        A node keeps playing while Home Assistant restarts. Its lights are left as they are,
        unless the power-on option says on or off.
        """
        config = coordinator.config
        saved = await coordinator.store.async_load(config.fixtures)
        timelines = dict(saved.timelines)
        replace_state = config.power_on != RESTORE and coordinator.id not in self._started_entry_ids
        if replace_state:
            on = config.power_on == STATE_ON
            timelines = {
                key: power_on_timeline(fixture, timelines.get(key, Timeline()), on=on)
                for key, fixture in config.fixtures.items()
            }
        for key in async_disabled_light_keys(self._hass, coordinator.id) & timelines.keys():
            timelines[key] = Timeline(replace(timelines[key].state, on=False, bar_level=None))
        return replace(saved, timelines=timelines), replace_state

    # Looking for a chip whose entry has started without it.

    @callback
    def _async_schedule_retry(self, coordinator: Coordinator) -> None:
        job = HassJob(partial(self._async_retry_now, coordinator), cancel_on_shutdown=True)
        self._cancel_retries[coordinator] = async_call_later(self._hass, _RETRY_INTERVAL, job)

    @callback
    def _async_cancel_retry(self, coordinator: Coordinator) -> bool:
        """Cancel the next retry, and return whether one was scheduled."""
        if cancel := self._cancel_retries.pop(coordinator, None):
            cancel()
        return cancel is not None

    @callback
    def _async_retry_now(self, coordinator: Coordinator, _: datetime | None = None) -> None:
        if self._async_cancel_retry(coordinator):  # if none is scheduled, one is already running
            coordinator.entry.async_create_background_task(
                self._hass, self._async_retry(coordinator), "is31_led retry"
            )

    async def _async_retry(self, coordinator: Coordinator) -> None:
        try:
            await self.transports.async_get_when_ready(remote_of(coordinator.entry.data))
        except ChipError as error:
            coordinator.async_set_outage(error)
        else:
            await coordinator.async_resume(hub_lost_state=True)
        if coordinator.waiting_for_chip:
            self._async_schedule_retry(coordinator)

    # Stopping a chip.

    @callback
    def async_release(self, entry: Is31ConfigEntry) -> None:
        """Release the chip of an entry that is being unloaded, unless this is a reload."""
        self._async_cancel_retry(entry.runtime_data)
        self._hass.async_create_task(self._async_release_unless_reloaded(entry), eager_start=False)

    async def _async_release_unless_reloaded(self, entry: Is31ConfigEntry) -> None:
        async with entry.setup_lock:  # a reload holds this lock until the entry is loaded again
            if entry.state is ConfigEntryState.LOADED:
                return
            if coordinator := self._coordinators.pop(entry.entry_id, None):
                release = _async_release_chip(coordinator)
                await _async_close(coordinator, release)

    async def async_remove(self, entry: Is31ConfigEntry) -> None:
        """Turn off the chip of a deleted entry, and delete its saved state."""
        coordinator = self._coordinators.pop(entry.entry_id, None)
        coordinator = coordinator or self._create_coordinator(entry)
        await _async_close(coordinator, _async_switch_off(coordinator))
        await coordinator.store.async_remove()
        self._started_entry_ids.discard(entry.entry_id)

    async def async_stop(self, _: Event) -> None:
        """Stop all coordinators, because Home Assistant is shutting down."""
        coordinators, self._coordinators = self._coordinators.values(), {}
        closings = []
        for coordinator in coordinators:
            self._async_cancel_retry(coordinator)
            leave = coordinator.transport.async_leave_chip(coordinator.id)
            closings.append(_async_close(coordinator, leave, _LAST_WRITE_TIMEOUT_AT_SHUTDOWN))
        await asyncio.gather(*closings)

    # Reports from the transports.

    @callback
    def async_handle_status(self, transport: Transport, chip_id: str, status: ChipStatus) -> None:
        """Pass a chip's new status to its coordinator."""
        if (coordinator := self.get(chip_id)) and coordinator.transport is transport:
            coordinator.async_set_status(status)

    @callback
    def async_handle_outage(self, transport: Transport, error: ChipError) -> None:
        """Make all chips on a node or a bridge unavailable."""
        for coordinator in self._coordinators.values():
            if coordinator.transport is transport:
                coordinator.async_set_outage(error)

    @callback
    def async_reconcile(
        self, transport: Transport, running: Collection[str], *, in_doubt: bool
    ) -> None:
        """Make a hub run exactly the chips that the config entries ask for.

        `running` holds the ids of the chips that the hub runs now. `in_doubt` says that a message
        may have been lost, so even a running chip must be set up again.
        """
        unwanted_ids = set(running) - self.chips_in_forms
        corrections: list[Callable[[], Awaitable[None]]] = []
        for entry in self._hass.config_entries.async_entries(DOMAIN, include_ignore=False):
            if self.transports.get(remote_of(entry.data)) is not transport:
                continue
            unwanted_ids.discard(entry.entry_id)
            is_running = entry.entry_id in running
            coordinator = self.get(entry.entry_id)
            is_loaded = entry.state is ConfigEntryState.LOADED
            if entry.disabled_by and is_running:
                release = requests.Release(entry.entry_id)
                corrections.append(partial(_async_end_unused_chip, transport, release))
            elif is_loaded and coordinator and not coordinator.waiting_for_chip:
                if in_doubt or not is_running:
                    corrections.append(
                        partial(coordinator.async_resume, hub_lost_state=not is_running)
                    )
            elif in_doubt:
                corrections.append(partial(self._async_retry_early, entry))
        if corrections or unwanted_ids:
            self._hass.async_create_background_task(
                _async_correct_hub(transport, unwanted_ids, corrections), "is31_led reconcile"
            )

    async def _async_retry_early(self, entry: Is31ConfigEntry) -> None:
        """Try now to start a chip that was absent, instead of waiting for its next retry."""
        if entry.state is ConfigEntryState.SETUP_RETRY:
            self._hass.config_entries.async_schedule_reload(entry.entry_id)
        elif coordinator := self.get(entry.entry_id):
            self._async_retry_now(coordinator)


def _has_row_with_other_chips(coordinator: Coordinator) -> bool:
    rows = coordinator.config.rows
    return any(member.entry_id != coordinator.id for row in rows for member in row.members)


# Each last request to a chip returns whether it leaves the chip on a still frame.


async def _async_release_chip(coordinator: Coordinator) -> bool:
    await coordinator.transport.request(requests.Release(coordinator.id))
    return True


async def _async_switch_off(coordinator: Coordinator) -> bool:
    config = coordinator.config
    request = requests.SwitchOff(coordinator.id, config.connection, config.settings)
    await coordinator.transport.request(request)
    return True


async def _async_last_write(
    coordinator: Coordinator, write: Awaitable[bool], seconds: float = _LAST_WRITE_TIMEOUT
) -> bool:
    """Wait for the last request to a chip, and return whether the chip now shows a still frame."""
    try:
        async with asyncio.timeout(seconds):
            is_still = await write
    except (TimeoutError, ChipError) as error:
        LOGGER.warning("The last write to %r did not arrive: %r", coordinator.entry.title, error)
        return False
    return is_still and not coordinator.status.outage


async def _async_close(
    coordinator: Coordinator, write: Awaitable[bool], seconds: float = _LAST_WRITE_TIMEOUT
) -> None:
    fades_frozen = await _async_last_write(coordinator, write, seconds)
    await coordinator.async_stop(fades_frozen=fades_frozen)


async def _async_correct_hub(
    transport: Transport,
    unwanted_ids: Collection[str],
    corrections: Collection[Callable[[], Awaitable[None]]],
) -> None:
    # Unwanted chips are ended first, because a wanted chip may now have the same address.
    if unwanted_ids:
        switch_offs = [requests.SwitchOff(chip_id) for chip_id in unwanted_ids]
        await asyncio.gather(*map(partial(_async_end_unused_chip, transport), switch_offs))
    await asyncio.gather(*(correct() for correct in corrections))


async def _async_end_unused_chip(transport: Transport, request: requests.ChipRequest[None]) -> None:
    """End a chip that was deleted, moved or disabled while its node could not be reached."""
    try:
        await transport.request(request)
    except ChipError as error:
        LOGGER.warning("The last write to a chip that is no longer used did not arrive: %s", error)
