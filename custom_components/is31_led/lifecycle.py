"""The life of devices, which is longer than an entry's: they run on through a reload."""

import asyncio
from dataclasses import replace

from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import STATE_ON
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers.singleton import singleton

from .const import DOMAIN, LOGGER, RESTORE
from .device import Device, Is31ConfigEntry
from .driver.controller import Status
from .driver.errors import WireError
from .driver.look import Change
from .driver.motion import Motion
from .driver.steering import steer
from .gatherer import Gatherer
from .station.requests import ChipRequest, Release, SwitchOff
from .station.station import Station

# Seconds to wait for a bus that may be stuck.
_PATIENCE = 10
_PATIENCE_AT_STOP = 0.5


class Lifecycle:
    """Starts, keeps and ends all the chips of one Home Assistant."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Start with no chip."""
        self.station = Station(self._async_report)
        self._hass = hass
        self._gatherer = Gatherer(hass)
        self._running: dict[str, Device] = {}
        self._powered_on: set[str] = set()

    def get(self, entry_id: str) -> Device | None:
        """Return an entry's device, if it is running."""
        return self._running.get(entry_id)

    async def async_start(self, entry: Is31ConfigEntry) -> Device:
        """Return an entry's device, showing its lights, or raise WireError."""
        try:
            if device := self.get(entry.entry_id):
                await device.async_start(device.status)
            else:
                device = self._running[entry.entry_id] = self._new_device(entry)
                await self._async_first_start(device)
        except BaseException:
            if device := self._running.pop(entry.entry_id, None):
                await device.store.async_flush()
            raise
        self._powered_on.add(entry.entry_id)
        return device

    @callback
    def async_release(self, entry: Is31ConfigEntry) -> None:
        """Close an entry's device, unless the unload in progress is half of a reload."""

        async def close_unless_loaded() -> None:
            async with entry.setup_lock:  # a reload holds it from start to end
                if entry.state is not ConfigEntryState.LOADED and (
                    device := self._running.pop(entry.entry_id, None)
                ):
                    await _async_close(device, Release(device.id), _PATIENCE)

        self._hass.async_create_task(close_unless_loaded(), eager_start=False)

    async def async_remove(self, entry: Is31ConfigEntry) -> None:
        """Turn an entry's chip off, and forget it."""
        device = self._running.pop(entry.entry_id, None) or self._new_device(entry)
        config = device.config
        await _async_close(
            device, SwitchOff(device.id, config.connection, config.settings), _PATIENCE
        )
        await device.store.async_remove()
        self._powered_on.discard(entry.entry_id)

    async def async_stop(self, _: Event) -> None:
        """Leave every light at rest as Home Assistant stops."""
        devices, self._running = self._running.values(), {}
        await asyncio.gather(
            *(_async_close(device, Release(device.id), _PATIENCE_AT_STOP) for device in devices)
        )

    def _new_device(self, entry: Is31ConfigEntry) -> Device:
        return Device(self._hass, entry, self.station, self._gatherer)

    async def _async_first_start(self, device: Device) -> None:
        config = device.config
        saved = await device.store.async_load(config.fixtures)
        if config.power_on == RESTORE or device.id in self._powered_on:
            await device.async_start(saved)
            return
        switch = Change({"on": config.power_on == STATE_ON})
        motions = {
            key: Motion(steer(fixture, saved.motions.get(key, Motion()), switch, 0, 0).look)
            for key, fixture in config.fixtures.items()
        }
        await device.async_start(replace(saved, motions=motions), afresh=True)

    @callback
    def _async_report(self, entry_id: str, status: Status) -> None:
        if device := self.get(entry_id):
            device.async_take_status(status)


async def _async_close(device: Device, last: ChipRequest[None], patience: float) -> None:
    """Make a chip's last request, waiting at most some seconds for its bus."""
    held = False
    try:
        async with asyncio.timeout(patience):
            await device.link.ask(last)
        held = not device.status.outage
    except (TimeoutError, WireError) as error:
        LOGGER.warning("The last write to %r did not arrive: %r", device.entry.title, error)
    await device.store.async_flush(held=held)


@callback
@singleton(DOMAIN)
def async_get_lifecycle(hass: HomeAssistant) -> Lifecycle:
    """Return the one lifecycle. The first config flow needs it before any setup has run."""
    return Lifecycle(hass)
