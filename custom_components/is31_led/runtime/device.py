"""A running chip, as its entities see it."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import replace

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect, async_dispatcher_send

from ..const import CONF_CURRENTS, DOMAIN
from ..driver import clock
from ..driver.controller import ChipStatus
from ..driver.errors import ChipError, ErrorCause
from ..entries.config import ChipConfig
from ..entries.connection import describe_location
from ..links.link import Transport
from ..notices import issues
from ..notices.errors import to_home_assistant_error, translate_errors
from ..notices.outages import log_outage
from ..protocol import revisions
from ..render.load import Frame
from ..render.long_fades import ChipCondition, remaining_fade, resume_fade
from ..render.look import Command
from ..render.motion import Timeline, fitted
from ..render.scene import Renderer
from ..station import requests
from .gatherer import CommandBatcher, Priority
from .light_states import LightStates
from .store import StateStore

type Is31ConfigEntry = ConfigEntry[Coordinator]

# What can be listened for, besides each light's key.
AVAILABILITY = "availability"
CURRENTS = "currents"
MEMBERS = "members"  # a light entity came or went, which matters to rows
TIMELINES = "motions"
FAULTS = "verdicts"


@callback
def async_listen(
    hass: HomeAssistant, entry_id: str, topic: str, listener: Callable[[], None]
) -> CALLBACK_TYPE:
    """Listen for a chip's changes, whether it is running or not."""
    return async_dispatcher_connect(hass, _signal(entry_id, topic), listener)


def _signal(entry_id: str, topic: str) -> str:
    return f"{DOMAIN}_{entry_id}_{topic}"


class Coordinator:
    """Passes requests to the chip's station, and the station's reports to the entities."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: Is31ConfigEntry,
        transport: Transport,
        batcher: CommandBatcher,
    ) -> None:
        """Take the way to the chip. Nothing is sent before the start."""
        self.hass = hass
        self.entry = entry
        self.id = entry.entry_id
        self.transport = transport
        self.config = ChipConfig.from_entry(entry)
        self.status = ChipStatus()
        self.store = StateStore(hass, entry, lambda: (self.config.fixtures, self.status))
        self.tested_frame: Frame = ()  # what the lights rested on when the LEDs were last tested
        self.waiting_for_chip = False  # its entities are there, and its chip has not answered yet
        self._replace_state = False  # whether the next set-up overrules what a station still plays
        self._batcher = batcher
        self._adjusting = asyncio.Lock()
        self._lost_at = 0.0
        self._renderer: Renderer | None = None
        self._states = LightStates(hass, self._async_layers_ended)

    @property
    def renderer(self) -> Renderer:
        """Return the lights as the chip's own station has them, to work out its frames."""
        if not self._renderer:
            render_config, status = self.config.render_config(), self.status
            timelines = {
                key: each for key, each in status.timelines.items() if key in render_config.fixtures
            }
            self._renderer = Renderer(render_config, timelines, status.identify_blink)
        return self._renderer

    async def async_start(self, known: ChipStatus, *, replace_state: bool = False) -> None:
        """Check the chip and show the entry's lights as they are now, or raise WireError."""
        self.config, self._renderer = ChipConfig.from_entry(self.entry), None
        self._replace_state |= replace_state
        await self._async_set_up(known)

    @callback
    def async_start_without_chip(
        self, known: ChipStatus, error: ChipError, *, replace_state: bool
    ) -> None:
        """Start unavailable, until `async_resume` finds the chip."""
        self.waiting_for_chip, self._replace_state = True, replace_state
        timelines = fitted(self.config.fixtures, self._own(known), clock.monotonic())
        self.async_set_status(replace(known, timelines=timelines, outage=error))

    async def async_resume(self, *, forgotten: bool) -> None:
        """Agree anew with a station that may have missed something, or forgotten everything."""
        async with self._adjusting:
            try:
                await self._async_set_up(self._rejoined() if forgotten else self.status)
            except ChipError as error:
                self.async_set_outage(error)

    def _rejoined(self) -> ChipStatus:
        """Return the status with long fades gliding on from where they were cut off."""
        timelines, now = dict(self.status.timelines), clock.monotonic()
        lost_at = self._lost_at if self.status.outage else now
        for key, fixture in self.config.fixtures.items():
            if left := remaining_fade(fixture, timelines[key], lost_at):
                timeline, away = timelines[key], now - lost_at
                timelines[key] = resume_fade(
                    fixture, timeline, left, away, ChipCondition.FROZEN_OR_DARK, now
                )
        return replace(self.status, timelines=timelines)

    @callback
    def async_set_outage(self, error: ChipError) -> None:
        """Show that the chip cannot be reached."""
        self.async_set_status(replace(self.status, outage=error))

    def _own(self, known: ChipStatus) -> dict[str, Timeline]:
        """Return what is known of the entry's lights, also of one that has just got its name."""
        return {
            light.key: timeline
            for light in self.config.lights
            if (
                timeline := known.timelines.get(light.key)
                or known.timelines.get(light.first_key or "")
            )
        }

    async def _async_set_up(self, known: ChipStatus) -> None:
        config, revision = self.config, self.transport.revision
        timelines = {
            key: revisions.within(revision, each) for key, each in self._own(known).items()
        }
        await self.transport.request(
            requests.SetUp(
                self.id,
                config.connection,
                config.settings,
                config.fixtures,
                timelines,
                dict(known.fault_statuses),
                self._replace_state,
            )
        )
        self.waiting_for_chip = self._replace_state = False

    @translate_errors
    async def async_request[T](self, request: requests.ChipRequest[T]) -> T:
        """Return the answer to a request, or raise a translated error."""
        try:
            return await self.transport.request(request)
        except ChipError as error:
            if error.cause is ErrorCause.STOPPED:  # a station cannot name a chip that it has let go
                raise replace(error, location=describe_location(self.entry.data)) from error
            raise

    def require(self, command: Command) -> None:
        """Raise a translated error if the chip's station is too old for a command."""
        if self.transport.revision >= revisions.NEWEST_REVISION:
            return
        try:
            self.transport.require(revisions.needed_by(command))
        except ChipError as error:
            raise to_home_assistant_error(error) from error

    @callback
    def async_command(
        self, key: str, command: Command, priority: Priority = Priority.DIRECT
    ) -> asyncio.Future[None]:
        """Command a light, and return a future for the chip's acknowledge."""
        return self._batcher.async_add(self._async_steer, key, command, priority)

    async def _async_steer(self, commands: dict[str, list[Command]], start: float) -> None:
        await self.async_request(requests.SendCommands(self.id, commands, start))

    async def async_test_leds(self) -> None:
        """Drive and judge all used outputs."""
        await self.async_request(requests.DetectFaults(self.id))
        self.tested_frame = self.renderer.resting_frame
        self.async_notify(FAULTS)

    async def async_set_currents(self, changed: Mapping[str, int]) -> None:
        """Set currents in percent by control, and store them once the chip has them."""
        async with self._adjusting:
            currents = {**self.config.settings.currents, **changed}
            await self.async_request(requests.SetCurrents(self.id, currents))
            # With the config already matching the entry, the update reloads nothing.
            settings = replace(self.config.settings, currents=currents)
            self.config, self._renderer = replace(self.config, settings=settings), None
            options = {**self.entry.options, CONF_CURRENTS: currents}
            self.hass.config_entries.async_update_entry(self.entry, options=options)
        self.async_notify(CURRENTS)

    @callback
    def async_notify(self, topic: str) -> None:
        """Tell the entities that show something that it has changed."""
        async_dispatcher_send(self.hass, _signal(self.id, topic))

    @callback
    def async_set_status(self, status: ChipStatus) -> None:
        """Show and save what the station reports."""
        if status.timelines.keys() != self.config.fixtures.keys():
            return  # it crossed a change of the lights
        previous, self.status, self._renderer = self.status, status, None
        if status.outage != previous.outage:
            issues.async_report_connection(self.hass, self.entry, status.outage)
            log_outage(self.entry.title, previous.outage, status.outage)
            if not previous.outage:
                self._lost_at = clock.monotonic()
            self.async_notify(AVAILABILITY)
        if (status.timelines, status.identify_blink) != (
            previous.timelines,
            previous.identify_blink,
        ):
            self._async_show_states()
        if status.fault_statuses != previous.fault_statuses:
            self.async_notify(FAULTS)
        self.store.async_save_soon()

    @callback
    def _async_show_states(self) -> None:
        for key in self._states.async_update(self.status.timelines):
            self.async_notify(key)
        self.async_notify(TIMELINES)

    @callback
    def _async_layers_ended(self) -> None:
        self._async_show_states()
        self.store.async_save_soon()

    async def async_end(self, *, held: bool = False) -> None:
        """Save for the last time. `held` says that the chip holds its long fades from now on."""
        self._states.async_stop()
        await self.store.async_flush(fades_frozen=held)
