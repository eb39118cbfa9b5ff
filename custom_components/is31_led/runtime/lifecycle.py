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

from ..const import DOMAIN, LOGGER, RESTORE
from ..driver.controller import Status
from ..driver.errors import REFUSALS, WireError
from ..entries.connection import node_of
from ..links.link import Link
from ..links.links import Links
from ..render.motion import Motion
from ..render.steering import powered_on
from ..station.requests import ChipRequest, Release, SwitchOff
from .device import Device, Is31ConfigEntry
from .disabled_lights import async_disabled_light_keys
from .gatherer import Gatherer

# Seconds to wait for a bus that may be stuck.
_PATIENCE = 10
_PATIENCE_AT_STOP = 0.5

_RETRY_INTERVAL = timedelta(seconds=5)


class Lifecycle:
    """Starts, keeps and ends all the chips of one Home Assistant."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Start with no chip."""
        self.links = Links(hass, self)
        self.chips_in_forms: set[str] = set()  # chips that a form blinks before they have an entry
        self._hass = hass
        self._gatherer = Gatherer(hass)
        self._running: dict[str, Device] = {}
        self._powered_on: set[str] = set()
        self._next_tries: dict[Device, CALLBACK_TYPE] = {}  # of awaited chips

    def get(self, entry_id: str) -> Device | None:
        """Return an entry's device, if it is running."""
        return self._running.get(entry_id)

    async def async_start(self, entry: Is31ConfigEntry) -> Device:
        """Return an entry's device, showing its lights, or raise WireError.

        An entry whose rows reach other chips starts without its own, so that they work.
        """
        try:
            device = await self._async_start_chip(entry)
        except WireError as error:
            device = self._new_device(entry)
            chips = {member.entry_id for row in device.config.rows for member in row.members}
            if error.cause in REFUSALS or chips <= {device.id}:
                raise
            known, afresh = await self._async_first_status(device)
            self._running[device.id] = device
            device.async_start_without_chip(known, error, afresh=afresh)
            self._async_try_later(device)
        self._powered_on.add(device.id)
        return device

    async def _async_start_chip(self, entry: Is31ConfigEntry) -> Device:
        device, node = self.get(entry.entry_id), node_of(entry.data)
        link = self.links.get(node)
        try:
            if device and device.link is not link:
                await _async_last(device, _switch_off(device), _PATIENCE)
                device.link = link
            await self.links.async_ready(node)
            if device:
                await device.async_start(device.status)
            else:
                device = self._running[entry.entry_id] = self._new_device(entry)
                known, afresh = await self._async_first_status(device)
                await device.async_start(known, afresh=afresh)
        except BaseException:
            if device := self._running.pop(entry.entry_id, None):
                await device.async_end()
            raise
        return device

    @callback
    def _async_try_later(self, device: Device) -> None:
        job = HassJob(partial(self._async_try_now, device), cancel_on_shutdown=True)
        self._next_tries[device] = async_call_later(self._hass, _RETRY_INTERVAL, job)

    @callback
    def _async_try_now(self, device: Device, _: datetime | None = None) -> None:
        """Look for an awaited chip, unless that is under way, and again later until it answers."""

        async def try_again() -> None:
            try:
                await self.links.async_ready(device.config.node)
            except WireError as error:
                device.async_lose(error)
            else:
                await device.async_resume(forgotten=True)
            if device.awaited:
                self._async_try_later(device)

        if self._async_cancel_try(device):
            device.entry.async_create_background_task(self._hass, try_again(), "is31_led retry")

    @callback
    def _async_cancel_try(self, device: Device) -> bool:
        if cancel := self._next_tries.pop(device, None):
            cancel()
        return cancel is not None

    @callback
    def async_release(self, entry: Is31ConfigEntry) -> None:
        """Close an entry's device, unless the unload in progress is half of a reload."""
        self._async_cancel_try(entry.runtime_data)

        async def close_unless_loaded() -> None:
            async with entry.setup_lock:  # a reload holds it from start to end
                if entry.state is not ConfigEntryState.LOADED and (
                    device := self._running.pop(entry.entry_id, None)
                ):
                    await _async_close(device, device.link.ask(Release(device.id)), _PATIENCE)

        self._hass.async_create_task(close_unless_loaded(), eager_start=False)

    async def async_remove(self, entry: Is31ConfigEntry) -> None:
        """Turn an entry's chip off, and forget it."""
        device = self._running.pop(entry.entry_id, None) or self._new_device(entry)
        await _async_close(device, _switch_off(device), _PATIENCE)
        await device.store.async_remove()
        self._powered_on.discard(entry.entry_id)

    async def async_stop(self, _: Event) -> None:
        """Leave every chip as Home Assistant stops."""
        devices, self._running = self._running.values(), {}
        for device in devices:
            self._async_cancel_try(device)
        await asyncio.gather(
            *(_async_close(each, each.link.leave(each.id), _PATIENCE_AT_STOP) for each in devices)
        )

    def _new_device(self, entry: Is31ConfigEntry) -> Device:
        return Device(self._hass, entry, self.links.get(node_of(entry.data)), self._gatherer)

    async def _async_first_status(self, device: Device) -> tuple[Status, bool]:
        """Return what a new device is to show, and whether that overrules what a node plays."""
        config = device.config
        saved = await device.store.async_load(config.fixtures)
        motions = dict(saved.motions)
        afresh = config.power_on != RESTORE and device.id not in self._powered_on
        if afresh:
            on = config.power_on == STATE_ON
            motions = {
                key: powered_on(fixture, motions.get(key, Motion()), on=on)
                for key, fixture in config.fixtures.items()
            }
        for key in async_disabled_light_keys(self._hass, device.id) & motions.keys():
            motions[key] = Motion(replace(motions[key].look, on=False, level=None))
        return replace(saved, motions=motions), afresh

    @callback
    def async_report(self, link: Link, chip_id: str, status: Status) -> None:
        """Take a chip's new status."""
        if (device := self.get(chip_id)) and device.link is link:
            device.async_take_status(status)

    @callback
    def async_lost(self, link: Link, error: WireError) -> None:
        """Show that a station's chips cannot be reached."""
        for device in self._running.values():
            if device.link is link:
                device.async_lose(error)

    @callback
    def async_reconcile(self, link: Link, running: Collection[str], *, in_doubt: bool) -> None:
        """Make a station run the chips that it should, and no others."""
        entries, left = self._hass.config_entries, set(running) - self.chips_in_forms
        steps: list[Callable[[], Awaitable[None]]] = []
        for entry in entries.async_entries(DOMAIN, include_ignore=False):
            if self.links.get(node_of(entry.data)) is not link:
                continue
            runs, device = entry.entry_id in running, self.get(entry.entry_id)
            left.discard(entry.entry_id)
            if entry.disabled_by and runs:
                steps.append(partial(_async_tidy, link, Release(entry.entry_id)))
            elif entry.state is ConfigEntryState.LOADED and device and not device.awaited:
                if in_doubt or not runs:
                    steps.append(partial(device.async_resume, forgotten=not runs))
            elif in_doubt:
                steps.append(partial(self._async_hasten, entry))
        if steps or left:
            self._hass.async_create_background_task(
                _async_tidy_then(link, left, steps), "is31_led reconcile"
            )

    async def _async_hasten(self, entry: Is31ConfigEntry) -> None:
        """Bring forward the next try of a chip that has not started."""
        if entry.state is ConfigEntryState.SETUP_RETRY:
            self._hass.config_entries.async_schedule_reload(entry.entry_id)
        elif device := self.get(entry.entry_id):
            self._async_try_now(device)


def _switch_off(device: Device) -> Awaitable[None]:
    return device.link.ask(SwitchOff(device.id, device.config.connection, device.config.settings))


async def _async_last(device: Device, last: Awaitable[bool | None], patience: float) -> bool:
    """Await a chip's last request for some seconds, and return whether the chip holds still."""
    try:
        async with asyncio.timeout(patience):
            return await last is not False and not device.status.outage
    except (TimeoutError, WireError) as error:
        LOGGER.warning("The last write to %r did not arrive: %r", device.entry.title, error)
        return False


async def _async_close(device: Device, last: Awaitable[bool | None], patience: float) -> None:
    await device.async_end(held=await _async_last(device, last, patience))


async def _async_tidy_then(
    link: Link, left: Collection[str], steps: Collection[Callable[[], Awaitable[None]]]
) -> None:
    """End the chips that are left over first, as one may be where another is to be."""
    if left:
        await asyncio.gather(*(_async_tidy(link, SwitchOff(chip_id)) for chip_id in left))
    await asyncio.gather(*(step() for step in steps))


async def _async_tidy(link: Link, request: ChipRequest[None]) -> None:
    """End a chip that was deleted, moved or disabled while its node was out of reach."""
    try:
        await link.ask(request)
    except WireError as error:
        LOGGER.warning("The last write to a chip that is no longer used did not arrive: %s", error)


@callback
@singleton(DOMAIN)
def async_get_lifecycle(hass: HomeAssistant) -> Lifecycle:
    """Return the one lifecycle. The first config flow needs it before any setup has run."""
    return Lifecycle(hass)
