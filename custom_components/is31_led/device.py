"""A running chip, as its entities see it."""

import asyncio
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect, async_dispatcher_send

from . import issues
from .buses import Buses
from .config import DeviceConfig
from .connection import Spot, build_chip
from .const import CONF_CURRENTS, DOMAIN, LOGGER
from .driver.controller import Controller, Ending, Status
from .driver.errors import Cause, WireError
from .driver.look import Command, Look
from .errors import translate_errors
from .simulator import SimulatedChip
from .store import LookStore

type Is31ConfigEntry = ConfigEntry[Device]

# What can be listened for, besides each light's key.
AVAILABILITY = "availability"
CURRENTS = "currents"
VERDICTS = "verdicts"


class Device:
    """Passes requests to the chip's worker, and the worker's reports to the entities."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: Is31ConfigEntry,
        buses: Buses,
        spot: Spot,
        simulated: SimulatedChip | None,
    ) -> None:
        """Join the chip's bus. Nothing is sent before the start."""
        self.entry = entry
        self.config = DeviceConfig.from_entry(entry)
        self.spot = spot
        self.simulated = simulated
        self.status = Status()
        self.store = LookStore(hass, entry)
        self.hass = hass
        self._buses = buses
        self._adjusting = asyncio.Lock()
        self._chip = build_chip(entry.data, simulated)
        self._chip.configure(self.config.settings)
        self._controller = Controller(self._chip, self._report)
        self.diagnostics = self._controller.diagnostics
        buses.async_attach(self._controller, spot.bus)

    async def async_start(self, saved: Mapping[str, Look]) -> None:
        """Check the chip and show the entry's lights as they are now, or raise WireError."""
        config = self.config = DeviceConfig.from_entry(self.entry)
        fixtures = {light.key: light.fixture for light in config.lights}
        await self._async_run(partial(self._controller.start, config.settings, fixtures, saved))

    async def async_close(self, ending: Ending, patience: float) -> None:
        """Let go of the chip, waiting at most some seconds for its bus."""
        try:
            async with asyncio.timeout(patience):
                await self._buses.async_close(self._controller, ending)
        except (TimeoutError, WireError) as error:
            LOGGER.warning("The last write to %r did not arrive: %r", self.entry.title, error)
        await self.store.async_flush()

    @translate_errors
    async def async_command(self, key: str, command: Command) -> None:
        """Command a light."""
        self._require_open()
        await self._buses.async_command(self._controller, key, command)

    @translate_errors
    async def async_test_leds(self) -> None:
        """Drive and judge all used outputs."""
        await self._async_run(self._controller.test_leds)

    @translate_errors
    async def async_mark(self, output: int | None) -> None:
        """Blink one output for a moment, or none."""
        await self._async_run(partial(self._controller.mark, output))

    @translate_errors
    async def async_set_current(self, control: str, percent: int) -> None:
        """Set a current, and store it once the chip has it."""
        async with self._adjusting:
            currents = {**self.config.settings.currents, control: percent}
            settings = replace(self.config.settings, currents=currents)
            await self._async_run(partial(self._controller.adjust, settings))
            # With the config already matching the entry, the update reloads nothing.
            self.config = replace(self.config, settings=settings)
            options = {**self.entry.options, CONF_CURRENTS: currents}
            self.hass.config_entries.async_update_entry(self.entry, options=options)
        self._async_announce(CURRENTS)

    @callback
    def async_listen(self, topic: str, listener: Callable[[], None]) -> CALLBACK_TYPE:
        """Listen for changes, and return a function that stops listening."""
        return async_dispatcher_connect(self.hass, self._signal(topic), listener)

    async def _async_run(self, job: Callable[[], None]) -> None:
        self._require_open()
        await self._buses.async_run(self._controller, job)
        self._async_take_status()  # a quick job's result can overtake its report

    def _require_open(self) -> None:
        if self._controller not in self._buses:
            raise WireError(Cause.STOPPED, self._chip.place)

    def _signal(self, topic: str) -> str:
        return f"{DOMAIN}_{self.entry.entry_id}_{topic}"

    @callback
    def _async_announce(self, topic: str) -> None:
        async_dispatcher_send(self.hass, self._signal(topic))

    def _report(self) -> None:
        with suppress(RuntimeError):  # the worker of a stuck bus can outlive the event loop
            self.hass.loop.call_soon_threadsafe(self._async_take_status)

    @callback
    def _async_take_status(self) -> None:
        previous = self.status
        status = self.status = self._controller.status
        if status.outage is not previous.outage:
            issues.async_report_connection(self.hass, self.entry, status.outage)
            if not previous.outage:
                LOGGER.warning("%r is unavailable: %s", self.entry.title, status.outage)
            elif not status.outage:
                LOGGER.info("%r is available again", self.entry.title)
            self._async_announce(AVAILABILITY)
        if status.looks != previous.looks:
            self.store.async_save_soon(status.looks)
            for key, look in status.looks.items():
                if look != previous.looks.get(key):
                    self._async_announce(key)
        if status.verdicts != previous.verdicts:
            self._async_announce(VERDICTS)
