"""Gathers the commands of one turn of the event loop, so that they share a frame and a start.

Tells which lights' states have changed, by a command or as a hold or an alert ran out.

A running chip, as its entities see it.
"""

import asyncio
from collections.abc import Callable, Coroutine, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import Enum, auto
from math import inf
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HassJob, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect, async_dispatcher_send
from homeassistant.helpers.event import async_call_later

from . import issues
from .config.chip import ChipConfig
from .config.connection import describe_location
from .const import CONF_CURRENTS, DOMAIN
from .engine import (
    ChipError,
    ChipStatus,
    Command,
    EntityState,
    ErrorCause,
    Frame,
    Renderer,
    Timeline,
    clock,
    fitted,
    long_fades,
    requests,
    revisions,
)
from .errors import log_outage, to_home_assistant_error, translate_errors
from .saved_state import StateStore
from .transports.base import Transport

type Send = Callable[[dict[str, list[Command]], float], Coroutine[Any, Any, None]]


class Priority(Enum):
    """How a command gets on with others for its light in the same turn."""

    ROW = auto()
    DIRECT = auto()  # it overrules those of rows
    INDEPENDENT = auto()  # it switches nothing, so it goes with either


@dataclass
class _Batch:
    ranked: dict[str, list[tuple[Priority, Command]]] = field(default_factory=dict)
    waiters: list[asyncio.Future[None]] = field(default_factory=list)

    @property
    def commands(self) -> dict[str, list[Command]]:
        return {key: _prevailing(ranked) for key, ranked in self.ranked.items()}


def _prevailing(ranked: list[tuple[Priority, Command]]) -> list[Command]:
    direct = any(priority is Priority.DIRECT for priority, _ in ranked)
    return [command for priority, command in ranked if not (direct and priority is Priority.ROW)]


class CommandBatcher:
    """Keeps a batch for each chip, which is known by its way to send one."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Start empty."""
        self._hass = hass
        self._batches: dict[Send, _Batch] = {}

    @callback
    def async_add(
        self, send: Send, key: str, command: Command, priority: Priority
    ) -> asyncio.Future[None]:
        """Return a future for a command's first frame."""
        if not self._batches:
            self._hass.loop.call_soon(self._async_send_all)
        batch = self._batches.setdefault(send, _Batch())
        batch.ranked.setdefault(key, []).append((priority, command))
        batch.waiters.append(waiter := self._hass.loop.create_future())
        return waiter

    @callback
    def _async_send_all(self) -> None:
        batches, self._batches = self._batches, {}
        start = clock.monotonic()
        for send, batch in batches.items():
            self._hass.async_create_background_task(_send(send, batch, start), "is31_led commands")


async def _send(send: Send, batch: _Batch, start: float) -> None:
    try:
        await send(batch.commands, start)
    except Exception as error:  # noqa: BLE001 - raised again in every action that waits
        for waiter in batch.waiters:
            if not waiter.done():
                waiter.set_exception(error)
    else:
        for waiter in batch.waiters:
            if not waiter.done():
                waiter.set_result(None)
    finally:
        for waiter in batch.waiters:
            waiter.cancel()  # those left by a stop


class LightStates:
    """The station ends a layer by itself and reports nothing, so the time is kept here too."""

    def __init__(self, hass: HomeAssistant, ran_out: Callable[[], None]) -> None:
        """Take what to call when a state may have changed by itself."""
        self._hass = hass
        self._ran_out = ran_out
        self._timelines: Mapping[str, Timeline] = {}
        self._states: dict[str, EntityState] = {}
        self._ends: dict[str, float] = {}  # of the layers in the states
        self._cancel_timer: CALLBACK_TYPE | None = None

    @callback
    def async_update(self, timelines: Mapping[str, Timeline]) -> list[str]:
        """Return the keys of the lights whose state differs from the last time."""
        now, changed, ends = clock.monotonic(), [], {}
        for key, timeline in timelines.items():
            if timeline is self._timelines.get(key) and key not in self._ends:
                continue
            state = timeline.entity_state(now)
            if state != self._states.get(key):
                self._states[key] = state
                changed.append(key)
            end = min(state.held_until or inf, state.alert.end if state.alert else inf)
            if end < inf:
                ends[key] = end
        self._timelines, self._ends = timelines, ends
        self.async_stop()
        if ends:
            job = HassJob(self._async_ring, cancel_on_shutdown=True)
            self._cancel_timer = async_call_later(self._hass, min(ends.values()) - now, job)
        return changed

    @callback
    def _async_ring(self, _: datetime) -> None:
        self._ran_out()

    @callback
    def async_stop(self) -> None:
        """Stop keeping the time."""
        if self._cancel_timer:
            self._cancel_timer()
            self._cancel_timer = None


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
            if left := long_fades.remaining_fade(fixture, timelines[key], lost_at):
                timeline, away = timelines[key], now - lost_at
                timelines[key] = long_fades.resume_fade(
                    fixture, timeline, left, away, long_fades.ChipCondition.FROZEN_OR_DARK, now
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
