"""The life of devices, which is longer than an entry's: they run on through a reload."""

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
from .engine import SAFETY_REFUSALS, ChipError, ChipStatus, Timeline, power_on_timeline, requests
from .transports import Transports
from .transports.base import Transport

# Seconds to wait for a bus that may be stuck.
_PATIENCE = 10
_PATIENCE_AT_STOP = 0.5

_RETRY_INTERVAL = timedelta(seconds=5)


class DeviceManager:
    """Starts, keeps and ends all the chips of one Home Assistant."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Start with no chip."""
        self.transports = Transports(hass, self)
        self.chips_in_forms: set[str] = set()  # chips that a form blinks before they have an entry
        self._hass = hass
        self._batcher = CommandBatcher(hass)
        self._running: dict[str, Coordinator] = {}
        self._powered_on: set[str] = set()
        self._next_tries: dict[Coordinator, CALLBACK_TYPE] = {}  # of awaited chips

    def get(self, entry_id: str) -> Coordinator | None:
        """Return an entry's device, if it is running."""
        return self._running.get(entry_id)

    async def async_start(self, entry: Is31ConfigEntry) -> Coordinator:
        """Return an entry's device, showing its lights, or raise WireError.

        An entry whose rows reach other chips starts without its own, so that they work.
        """
        try:
            coordinator = await self._async_start_chip(entry)
        except ChipError as error:
            coordinator = self._new_coordinator(entry)
            chips = {member.entry_id for row in coordinator.config.rows for member in row.members}
            if error.cause in SAFETY_REFUSALS or chips <= {coordinator.id}:
                raise
            known, replace_state = await self._async_first_status(coordinator)
            self._running[coordinator.id] = coordinator
            coordinator.async_start_without_chip(known, error, replace_state=replace_state)
            self._async_try_later(coordinator)
        self._powered_on.add(coordinator.id)
        return coordinator

    async def _async_start_chip(self, entry: Is31ConfigEntry) -> Coordinator:
        coordinator, node = self.get(entry.entry_id), remote_of(entry.data)
        transport = self.transports.get(node)
        try:
            if coordinator and coordinator.transport is not transport:
                await _async_last(coordinator, _switch_off(coordinator), _PATIENCE)
                coordinator.transport = transport
            await self.transports.async_ready(node)
            if coordinator:
                await coordinator.async_start(coordinator.status)
            else:
                coordinator = self._running[entry.entry_id] = self._new_coordinator(entry)
                known, replace_state = await self._async_first_status(coordinator)
                await coordinator.async_start(known, replace_state=replace_state)
        except BaseException:
            if coordinator := self._running.pop(entry.entry_id, None):
                await coordinator.async_end()
            raise
        return coordinator

    @callback
    def _async_try_later(self, coordinator: Coordinator) -> None:
        job = HassJob(partial(self._async_try_now, coordinator), cancel_on_shutdown=True)
        self._next_tries[coordinator] = async_call_later(self._hass, _RETRY_INTERVAL, job)

    @callback
    def _async_try_now(self, coordinator: Coordinator, _: datetime | None = None) -> None:
        """Look for an awaited chip, unless that is under way, and again later until it answers."""

        async def try_again() -> None:
            try:
                await self.transports.async_ready(coordinator.config.node)
            except ChipError as error:
                coordinator.async_set_outage(error)
            else:
                await coordinator.async_resume(forgotten=True)
            if coordinator.waiting_for_chip:
                self._async_try_later(coordinator)

        if self._async_cancel_try(coordinator):
            coordinator.entry.async_create_background_task(
                self._hass, try_again(), "is31_led retry"
            )

    @callback
    def _async_cancel_try(self, coordinator: Coordinator) -> bool:
        if cancel := self._next_tries.pop(coordinator, None):
            cancel()
        return cancel is not None

    @callback
    def async_release(self, entry: Is31ConfigEntry) -> None:
        """Close an entry's device, unless the unload in progress is half of a reload."""
        self._async_cancel_try(entry.runtime_data)

        async def close_unless_loaded() -> None:
            async with entry.setup_lock:  # a reload holds it from start to end
                if entry.state is not ConfigEntryState.LOADED and (
                    coordinator := self._running.pop(entry.entry_id, None)
                ):
                    await _async_close(
                        coordinator,
                        coordinator.transport.request(requests.Release(coordinator.id)),
                        _PATIENCE,
                    )

        self._hass.async_create_task(close_unless_loaded(), eager_start=False)

    async def async_remove(self, entry: Is31ConfigEntry) -> None:
        """Turn an entry's chip off, and forget it."""
        coordinator = self._running.pop(entry.entry_id, None) or self._new_coordinator(entry)
        await _async_close(coordinator, _switch_off(coordinator), _PATIENCE)
        await coordinator.store.async_remove()
        self._powered_on.discard(entry.entry_id)

    async def async_stop(self, _: Event) -> None:
        """Leave every chip as Home Assistant stops."""
        coordinators, self._running = self._running.values(), {}
        for coordinator in coordinators:
            self._async_cancel_try(coordinator)
        await asyncio.gather(
            *(
                _async_close(each, each.transport.leave(each.id), _PATIENCE_AT_STOP)
                for each in coordinators
            )
        )

    def _new_coordinator(self, entry: Is31ConfigEntry) -> Coordinator:
        return Coordinator(
            self._hass, entry, self.transports.get(remote_of(entry.data)), self._batcher
        )

    async def _async_first_status(self, coordinator: Coordinator) -> tuple[ChipStatus, bool]:
        """Return what a new device is to show, and whether that overrules what a node plays."""
        config = coordinator.config
        saved = await coordinator.store.async_load(config.fixtures)
        timelines = dict(saved.timelines)
        replace_state = config.power_on != RESTORE and coordinator.id not in self._powered_on
        if replace_state:
            on = config.power_on == STATE_ON
            timelines = {
                key: power_on_timeline(fixture, timelines.get(key, Timeline()), on=on)
                for key, fixture in config.fixtures.items()
            }
        for key in async_disabled_light_keys(self._hass, coordinator.id) & timelines.keys():
            timelines[key] = Timeline(replace(timelines[key].state, on=False, bar_level=None))
        return replace(saved, timelines=timelines), replace_state

    @callback
    def async_report(self, transport: Transport, chip_id: str, status: ChipStatus) -> None:
        """Take a chip's new status."""
        if (coordinator := self.get(chip_id)) and coordinator.transport is transport:
            coordinator.async_set_status(status)

    @callback
    def async_lost(self, transport: Transport, error: ChipError) -> None:
        """Show that a station's chips cannot be reached."""
        for coordinator in self._running.values():
            if coordinator.transport is transport:
                coordinator.async_set_outage(error)

    @callback
    def async_reconcile(
        self, transport: Transport, running: Collection[str], *, in_doubt: bool
    ) -> None:
        """Make a station run the chips that it should, and no others."""
        entries, left = self._hass.config_entries, set(running) - self.chips_in_forms
        steps: list[Callable[[], Awaitable[None]]] = []
        for entry in entries.async_entries(DOMAIN, include_ignore=False):
            if self.transports.get(remote_of(entry.data)) is not transport:
                continue
            runs, coordinator = entry.entry_id in running, self.get(entry.entry_id)
            left.discard(entry.entry_id)
            if entry.disabled_by and runs:
                steps.append(partial(_async_tidy, transport, requests.Release(entry.entry_id)))
            elif (
                entry.state is ConfigEntryState.LOADED
                and coordinator
                and not coordinator.waiting_for_chip
            ):
                if in_doubt or not runs:
                    steps.append(partial(coordinator.async_resume, forgotten=not runs))
            elif in_doubt:
                steps.append(partial(self._async_hasten, entry))
        if steps or left:
            self._hass.async_create_background_task(
                _async_tidy_then(transport, left, steps), "is31_led reconcile"
            )

    async def _async_hasten(self, entry: Is31ConfigEntry) -> None:
        """Bring forward the next try of a chip that has not started."""
        if entry.state is ConfigEntryState.SETUP_RETRY:
            self._hass.config_entries.async_schedule_reload(entry.entry_id)
        elif coordinator := self.get(entry.entry_id):
            self._async_try_now(coordinator)


def _switch_off(coordinator: Coordinator) -> Awaitable[None]:
    return coordinator.transport.request(
        requests.SwitchOff(
            coordinator.id, coordinator.config.connection, coordinator.config.settings
        )
    )


async def _async_last(
    coordinator: Coordinator, last: Awaitable[bool | None], patience: float
) -> bool:
    """Await a chip's last request for some seconds, and return whether the chip holds still."""
    try:
        async with asyncio.timeout(patience):
            return await last is not False and not coordinator.status.outage
    except (TimeoutError, ChipError) as error:
        LOGGER.warning("The last write to %r did not arrive: %r", coordinator.entry.title, error)
        return False


async def _async_close(
    coordinator: Coordinator, last: Awaitable[bool | None], patience: float
) -> None:
    await coordinator.async_end(held=await _async_last(coordinator, last, patience))


async def _async_tidy_then(
    transport: Transport, left: Collection[str], steps: Collection[Callable[[], Awaitable[None]]]
) -> None:
    """End the chips that are left over first, as one may be where another is to be."""
    if left:
        await asyncio.gather(
            *(_async_tidy(transport, requests.SwitchOff(chip_id)) for chip_id in left)
        )
    await asyncio.gather(*(step() for step in steps))


async def _async_tidy(transport: Transport, request: requests.ChipRequest[None]) -> None:
    """End a chip that was deleted, moved or disabled while its node was out of reach."""
    try:
        await transport.request(request)
    except ChipError as error:
        LOGGER.warning("The last write to a chip that is no longer used did not arrive: %s", error)


@callback
@singleton(DOMAIN)
def async_get_manager(hass: HomeAssistant) -> DeviceManager:
    """Return the one lifecycle. The first config flow needs it before any setup has run."""
    return DeviceManager(hass)
