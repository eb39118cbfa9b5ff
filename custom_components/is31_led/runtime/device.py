"""A running chip, as its entities see it."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import replace

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect, async_dispatcher_send

from ..const import CONF_CURRENTS, DOMAIN
from ..driver import clock
from ..driver.controller import Status
from ..driver.errors import Cause, WireError
from ..entries.config import DeviceConfig
from ..entries.connection import describe_place
from ..links.link import Link
from ..notices import issues
from ..notices.errors import translate_errors, translated
from ..notices.outages import log_outage
from ..protocol import revisions
from ..render.load import Frame
from ..render.long_fades import Found, rejoined, remainder
from ..render.look import Command
from ..render.motion import Motion, fitted
from ..render.scene import Scene
from ..station import requests
from .gatherer import Gatherer, Rank
from .light_states import LightStates
from .store import StateStore

type Is31ConfigEntry = ConfigEntry[Device]

# What can be listened for, besides each light's key.
AVAILABILITY = "availability"
CURRENTS = "currents"
MEMBERS = "members"  # a light entity came or went, which matters to rows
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
        self._states = LightStates(hass, self._async_layers_ended)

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
        self.awaited, self._afresh = True, afresh
        motions = fitted(self.config.fixtures, self._own(known), clock.monotonic())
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
                motion, away = motions[key], now - lost_at
                motions[key] = rejoined(fixture, motion, left, away, Found.HELD_OR_DARK, now)
        return replace(self.status, motions=motions)

    @callback
    def async_lose(self, error: WireError) -> None:
        """Show that the chip cannot be reached."""
        self.async_take_status(replace(self.status, outage=error))

    def _own(self, known: Status) -> dict[str, Motion]:
        """Return what is known of the entry's lights, also of one that has just got its name."""
        return {
            light.key: motion
            for light in self.config.lights
            if (motion := known.motions.get(light.key) or known.motions.get(light.first_key or ""))
        }

    async def _async_set_up(self, known: Status) -> None:
        config, revision = self.config, self.link.revision
        motions = {key: revisions.within(revision, each) for key, each in self._own(known).items()}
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

    def require(self, command: Command) -> None:
        """Raise a translated error if the chip's station is too old for a command."""
        if self.link.revision >= revisions.NEWEST:
            return
        try:
            self.link.require(revisions.needed_by(command))
        except WireError as error:
            raise translated(error) from error

    @callback
    def async_command(
        self, key: str, command: Command, rank: Rank = Rank.DIRECT
    ) -> asyncio.Future[None]:
        """Command a light, and return a future for the chip's acknowledge."""
        return self._gatherer.async_add(self._async_steer, key, command, rank)

    async def _async_steer(self, commands: dict[str, list[Command]], start: float) -> None:
        await self.async_ask(requests.Steer(self.id, commands, start))

    async def async_test_leds(self) -> None:
        """Drive and judge all used outputs."""
        await self.async_ask(requests.JudgeLeds(self.id))
        self.tested_frame = self.scene.resting_frame
        self.async_announce(VERDICTS)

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
        self.async_announce(CURRENTS)

    @callback
    def async_announce(self, topic: str) -> None:
        """Tell the entities that show something that it has changed."""
        async_dispatcher_send(self.hass, _signal(self.id, topic))

    @callback
    def async_take_status(self, status: Status) -> None:
        """Show and save what the station reports."""
        if status.motions.keys() != self.config.fixtures.keys():
            return  # it crossed a change of the lights
        previous, self.status, self._scene = self.status, status, None
        if status.outage != previous.outage:
            issues.async_report_connection(self.hass, self.entry, status.outage)
            log_outage(self.entry.title, previous.outage, status.outage)
            if not previous.outage:
                self._lost_at = clock.monotonic()
            self.async_announce(AVAILABILITY)
        if (status.motions, status.marker) != (previous.motions, previous.marker):
            self._async_show_states()
        if status.verdicts != previous.verdicts:
            self.async_announce(VERDICTS)
        self.store.async_save_soon()

    @callback
    def _async_show_states(self) -> None:
        for key in self._states.async_update(self.status.motions):
            self.async_announce(key)
        self.async_announce(MOTIONS)

    @callback
    def _async_layers_ended(self) -> None:
        self._async_show_states()
        self.store.async_save_soon()

    async def async_end(self, *, held: bool = False) -> None:
        """Save for the last time. `held` says that the chip holds its long fades from now on."""
        self._states.async_stop()
        await self.store.async_flush(fades_frozen=held)
