"""The life of devices, which is longer than an entry's: they run on through a reload."""

import asyncio
from dataclasses import replace

from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import STATE_ON
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers.singleton import singleton

from .buses import Buses
from .connection import ConnectionData, Spot, build_chip, find_spot, is_simulated
from .const import CONF_CHIP, DOMAIN, RESTORE
from .device import Device, Is31ConfigEntry
from .driver.controller import Controller, Ending
from .driver.look import Look
from .simulator import SimulatedChip, simulate

# Seconds to wait for a bus that may be stuck.
_PATIENCE = 10
_PATIENCE_AT_STOP = 0.5


class Devices:
    """All the chips of one Home Assistant, by entry id."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Start with no chip."""
        self._hass = hass
        self._buses = Buses(hass)
        self._running: dict[str, Device] = {}
        self._simulated: dict[str, SimulatedChip] = {}
        self._powered_on: set[str] = set()

    def get(self, entry: Is31ConfigEntry) -> Device | None:
        """Return an entry's device, if it is running."""
        return self._running.get(entry.entry_id)

    async def async_probe(self, data: ConnectionData, spot: Spot) -> None:
        """Raise WireError unless a chip is there and safe to write to."""
        chip = build_chip(data, simulate(data[CONF_CHIP]) if is_simulated(data) else None)
        controller = Controller(chip, lambda: None)
        self._buses.async_attach(controller, spot.bus)
        try:
            await self._buses.async_run(controller, chip.probe)
        finally:
            await self._buses.async_close(controller, Ending.UNTOUCHED)

    async def async_start(self, entry: Is31ConfigEntry) -> Device:
        """Return an entry's device, showing its lights, or raise WireError."""
        if (device := self.get(entry)) and device.config.connection != entry.data:
            spot = await self._hass.async_add_executor_job(find_spot, entry.data)
            left_behind = spot != device.spot and not device.status.outage
            await self._async_close(entry, Ending.OFF if left_behind else Ending.UNTOUCHED)
        try:
            if device := self.get(entry):
                await device.async_start({})
            else:
                device = await self._async_open(entry)
                await device.async_start(await self._async_first_looks(device))
        except BaseException:
            await self._async_close(entry, Ending.UNTOUCHED)
            raise
        self._powered_on.add(entry.entry_id)
        return device

    @callback
    def async_release(self, entry: Is31ConfigEntry) -> None:
        """Close an entry's device, unless the unload in progress is half of a reload."""

        async def close_unless_loaded() -> None:
            async with entry.setup_lock:  # a reload holds it from start to end
                if entry.state is not ConfigEntryState.LOADED:
                    await self._async_close(entry, Ending.LANDED)

        self._hass.async_create_task(close_unless_loaded(), eager_start=False)

    async def async_remove(self, entry: Is31ConfigEntry) -> None:
        """Turn an entry's chip off, and forget it."""
        device = self.get(entry) or await self._async_open(entry)
        await self._async_close(entry, Ending.OFF)
        await device.store.async_remove()
        self._simulated.pop(entry.entry_id, None)
        self._powered_on.discard(entry.entry_id)

    async def async_stop(self, _: Event) -> None:
        """Leave every light on its target as Home Assistant stops."""
        devices, self._running = self._running.values(), {}
        await asyncio.gather(
            *(device.async_close(Ending.LANDED, _PATIENCE_AT_STOP) for device in devices)
        )

    async def _async_open(self, entry: Is31ConfigEntry) -> Device:
        spot = await self._hass.async_add_executor_job(find_spot, entry.data)
        simulated = None
        if is_simulated(entry.data):
            simulated = self._simulated.setdefault(entry.entry_id, simulate(entry.data[CONF_CHIP]))
        device = Device(self._hass, entry, self._buses, spot, simulated)
        self._running[entry.entry_id] = device
        return device

    async def _async_first_looks(self, device: Device) -> dict[str, Look]:
        saved, config = await device.store.async_load(), device.config
        if config.power_on == RESTORE or device.entry.entry_id in self._powered_on:
            return saved
        return {
            light.key: replace(saved.get(light.key, Look()), on=config.power_on == STATE_ON)
            for light in config.lights
        }

    async def _async_close(self, entry: Is31ConfigEntry, ending: Ending) -> None:
        if device := self._running.pop(entry.entry_id, None):
            await device.async_close(ending, _PATIENCE)


@callback
@singleton(DOMAIN)
def async_get_devices(hass: HomeAssistant) -> Devices:
    """Return the devices. The first config flow needs them before any setup has run."""
    return Devices(hass)
