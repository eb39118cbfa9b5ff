"""A running chip, as its entities see it."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import replace

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect, async_dispatcher_send

from ..const import CONF_CURRENTS, DOMAIN, LOGGER
from ..driver import clock
from ..driver.controller import Status
from ..driver.errors import Cause, WireError
from ..entries.config import DeviceConfig
from ..entries.connection import describe_place
from ..links.link import Link
from ..notices import issues
from ..notices.errors import translate_errors
from ..render.load import Frame
from ..render.long_fades import Found, rejoined, remainder
from ..render.look import Command
from ..render.motion import Motion
from ..render.scene import Scene
from ..station import requests
from .gatherer import Gatherer
from .store import StateStore

type Is31ConfigEntry = ConfigEntry[Device]

# What can be listened for, besides each light's key.
AVAILABILITY = "availability"
CURRENTS = "currents"
MOTIONS = "motions"
VERDICTS = "verdicts"


@callback
def async_listen(
    hass: HomeAssistant, entry_id: str, topic: str, listener: Callable[[], None]
) -> CALLBACK_TYPE:
    """Listen for a chip's changes, whether it is running or not."""
    return async_dispatcher_connect(hass, _signal(entry_id, topic), listener)


def _signal(entry_id: str, topic: str) -> str:
    return f"{DOMAIN}_{entry_id}_{topic}"


class Device:
    """Passes requests to the chip's station, and the station's reports to the entities."""

    def __init__(
        self, hass: HomeAssistant, entry: Is31ConfigEntry, link: Link, gatherer: Gatherer
    ) -> None:
        """Take the way to the chip. Nothing is sent before the start."""
        self.hass = hass
        self.entry = entry
        self.id = entry.entry_id
        self.link = link
        self.config = DeviceConfig.from_entry(entry)
        self.status = Status()
        self.store = StateStore(hass, entry, lambda: (self.config.fixtures, self.status))
        self.tested_frame: Frame = ()  # what the lights rested on when the LEDs were last tested
        self.awaited = False  # its entities are there, and its chip has not answered yet
        self._afresh = False  # whether the next set-up overrules what a station still plays
        self._gatherer = gatherer
        self._adjusting = asyncio.Lock()
        self._lost_at = 0.0
        self._scene: Scene | None = None

    @property
    def scene(self) -> Scene:
        """Return the lights as the chip's own station has them, to work out its frames."""
        if not self._scene:
            stage, status = self.config.stage(), self.status
            motions = {key: each for key, each in status.motions.items() if key in stage.fixtures}
            self._scene = Scene(stage, motions, status.marker)
        return self._scene

    async def async_start(self, known: Status, *, afresh: bool = False) -> None:
        """Check the chip and show the entry's lights as they are now, or raise WireError."""
        self.config, self._scene = DeviceConfig.from_entry(self.entry), None
        self._afresh |= afresh
        await self._async_set_up(known)

    @callback
    def async_start_without_chip(self, known: Status, error: WireError, *, afresh: bool) -> None:
        """Start unavailable, until `async_resume` finds the chip."""
        self.awaited, self._afresh, now = True, afresh, clock.monotonic()
        motions = {
            key: known.motions.get(key, Motion()).on_fixture(fixture, now)
            for key, fixture in self.config.fixtures.items()
        }
        self.async_take_status(replace(known, motions=motions, outage=error))

    async def async_resume(self, *, forgotten: bool) -> None:
        """Agree anew with a station that may have missed something, or forgotten everything."""
        async with self._adjusting:
            try:
                await self._async_set_up(self._rejoined() if forgotten else self.status)
            except WireError as error:
                self.async_lose(error)

    def _rejoined(self) -> Status:
        """Return the status with long fades gliding on from where they were cut off."""
        motions, now = dict(self.status.motions), clock.monotonic()
        lost_at = self._lost_at if self.status.outage else now
        for key, fixture in self.config.fixtures.items():
            if left := remainder(fixture, motions[key], lost_at):
                look = motions[key].look
                motions[key] = rejoined(fixture, look, left, now - lost_at, Found.HELD_OR_DARK, now)
        return replace(self.status, motions=motions)

    @callback
    def async_lose(self, error: WireError) -> None:
        """Show that the chip cannot be reached."""
        self.async_take_status(replace(self.status, outage=error))

    async def _async_set_up(self, known: Status) -> None:
        config = self.config
        motions = {key: each for key, each in known.motions.items() if key in config.fixtures}
        await self.link.ask(
            requests.SetUp(
                self.id,
                config.connection,
                config.settings,
                config.fixtures,
                motions,
                dict(known.verdicts),
                self._afresh,
            )
        )
        self.awaited = self._afresh = False

    @translate_errors
    async def async_ask[T](self, request: requests.ChipRequest[T]) -> T:
        """Return the answer to a request, or raise a translated error."""
        try:
            return await self.link.ask(request)
        except WireError as error:
            if error.cause is Cause.STOPPED:  # a station cannot name a chip that it has let go
                raise replace(error, place=describe_place(self.entry.data)) from error
            raise

    @callback
    def async_command(
        self, key: str, command: Command, *, direct: bool = True
    ) -> asyncio.Future[None]:
        """Command a light, and return a future for the chip's acknowledge."""
        return self._gatherer.async_add(self._async_steer, key, command, direct=direct)

    async def _async_steer(self, commands: dict[str, list[Command]], start: float) -> None:
        await self.async_ask(requests.Steer(self.id, commands, start))

    async def async_test_leds(self) -> None:
        """Drive and judge all used outputs."""
        await self.async_ask(requests.JudgeLeds(self.id))
        self.tested_frame = self.scene.resting_frame
        self._async_announce(VERDICTS)

    async def async_set_currents(self, changed: Mapping[str, int]) -> None:
        """Set currents in percent by control, and store them once the chip has them."""
        async with self._adjusting:
            currents = {**self.config.settings.currents, **changed}
            await self.async_ask(requests.Adjust(self.id, currents))
            # With the config already matching the entry, the update reloads nothing.
            settings = replace(self.config.settings, currents=currents)
            self.config, self._scene = replace(self.config, settings=settings), None
            options = {**self.entry.options, CONF_CURRENTS: currents}
            self.hass.config_entries.async_update_entry(self.entry, options=options)
        self._async_announce(CURRENTS)

    @callback
    def _async_announce(self, topic: str) -> None:
        async_dispatcher_send(self.hass, _signal(self.id, topic))

    @callback
    def async_take_status(self, status: Status) -> None:
        """Show and save what the station reports."""
        if status.motions.keys() != self.config.fixtures.keys():
            return  # it crossed a change of the lights
        previous, self.status, self._scene = self.status, status, None
        if status.outage != previous.outage:
            issues.async_report_connection(self.hass, self.entry, status.outage)
            if not previous.outage:
                self._lost_at = clock.monotonic()
                LOGGER.warning("%r is unavailable: %s", self.entry.title, status.outage)
            elif not status.outage:
                LOGGER.info("%r is available again", self.entry.title)
            self._async_announce(AVAILABILITY)
        if (status.motions, status.marker) != (previous.motions, previous.marker):
            for key, motion in status.motions.items():
                if (old := previous.motions.get(key)) is not motion and (
                    not old or old.look != motion.look
                ):
                    self._async_announce(key)
            self._async_announce(MOTIONS)
        if status.verdicts != previous.verdicts:
            self._async_announce(VERDICTS)
        self.store.async_save_soon()
