"""One running chip, as its entities see it.

A `Coordinator` passes the entities' commands to the chip's hub. It keeps the status that the hub
reports back, and tells the entities what has changed. Nothing is polled, so it is not built on
`DataUpdateCoordinator`. `manager.py` creates the coordinators and decides when they start and stop.
"""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import Enum, auto
from math import inf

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
    fit_timelines,
    long_fades,
    requests,
    revisions,
)
from .errors import log_outage, to_home_assistant_error
from .saved_state import StateStore
from .transports.base import Transport

type Is31ConfigEntry = ConfigEntry[Coordinator]

# The topics that an entity can listen to. The key of each light and of each row is a topic too.
AVAILABILITY = "availability"  # the chip stopped answering, or answers again
CURRENTS = "currents"  # a current setting changed
FAULTS = "faults"  # an LED was found open, shorted or sound
MEMBERS = "members"  # a light entity came or went, which matters to rows
TIMELINES = "timelines"  # any light on the chip changed


@callback
def async_listen(
    hass: HomeAssistant, entry_id: str, topic: str, listener: Callable[[], None]
) -> CALLBACK_TYPE:
    """Listen to one topic of a chip. The chip need not be running yet."""
    return async_dispatcher_connect(hass, _signal(entry_id, topic), listener)


def _signal(entry_id: str, topic: str) -> str:
    return f"{DOMAIN}_{entry_id}_{topic}"


class Priority(Enum):
    """Decides which commands count when one light gets several in the same batch.

    That happens when an area or a scene holds both a row and one of the row's members.
    """

    ROW = auto()  # it comes through a row, and is dropped if the light has a DIRECT command too
    DIRECT = auto()  # it names the light itself
    INDEPENDENT = auto()  # it switches nothing, such as an alert, and always counts


class Coordinator:
    """The connection between one chip's entities and the chip's hub."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: Is31ConfigEntry,
        transport: Transport,
        batcher: CommandBatcher,
    ) -> None:
        """Initialize the coordinator. Nothing is sent until `async_start`."""
        self.hass = hass
        self.entry = entry
        self.id = entry.entry_id
        self.transport = transport
        self.config = ChipConfig.from_entry(entry)
        self.status = ChipStatus()
        self.store = StateStore(hass, entry, lambda: (self.config.fixtures, self.status))
        # The levels at which the lights rested when the Test LEDs button was last pressed.
        self.tested_frame: Frame = ()
        # True while the entities exist but the chip has never answered.
        self.waiting_for_chip = False
        # True if the next set-up must replace whatever a node is still showing.
        self._replace_state = False
        self._batcher = batcher
        self._settings_lock = asyncio.Lock()
        self._outage_began_at = 0.0
        self._renderer: Renderer | None = None
        self._entity_states = _EntityStateTracker(hass, self._async_layer_ended)

    @property
    def renderer(self) -> Renderer:
        """Return a renderer that gives the same frames as the one in the chip's hub.

        The card, the simulated image and the current sensor use it, so no frame has to be sent
        back from the hub.
        """
        if not self._renderer:
            render_config = self.config.render_config()
            timelines = {
                key: timeline
                for key, timeline in self.status.timelines.items()
                if key in render_config.fixtures
            }
            self._renderer = Renderer(render_config, timelines, self.status.identify_blink)
        return self._renderer

    # Starting and stopping. The device manager calls these methods.

    async def async_start(self, last_status: ChipStatus, *, replace_state: bool = False) -> None:
        """Set the chip up with the entry's present configuration. Raise ChipError if that fails.

        `last_status` is the saved state after a restart, and the running state after a reload.
        """
        self.config = ChipConfig.from_entry(self.entry)
        self._renderer = None
        self._replace_state |= replace_state
        await self._async_set_up_chip(last_status)

    @callback
    def async_start_without_chip(
        self, last_status: ChipStatus, error: ChipError, *, replace_state: bool
    ) -> None:
        """Start with unavailable entities. They stay so until `async_resume` finds the chip."""
        self.waiting_for_chip = True
        self._replace_state = replace_state
        known = self._timelines_of_configured_lights(last_status)
        timelines = fit_timelines(self.config.fixtures, known, clock.monotonic())
        self.async_set_status(replace(last_status, timelines=timelines, outage=error))

    async def async_resume(self, *, hub_lost_state: bool) -> None:
        """Send the configuration and the state again, after a reconnect or a node's restart."""
        async with self._settings_lock:
            status = self._status_with_resumed_fades() if hub_lost_state else self.status
            try:
                await self._async_set_up_chip(status)
            except ChipError as error:
                self.async_set_outage(error)

    async def async_stop(self, *, fades_frozen: bool = False) -> None:
        """Stop all timers, and save the state for the last time."""
        self._entity_states.async_cancel_timer()
        await self.store.async_flush(fades_frozen=fades_frozen)

    async def _async_set_up_chip(self, status: ChipStatus) -> None:
        timelines = {
            key: revisions.downgrade_timeline(self.transport.revision, timeline)
            for key, timeline in self._timelines_of_configured_lights(status).items()
        }
        await self.transport.request(
            requests.SetUp(
                self.id,
                self.config.connection,
                self.config.settings,
                self.config.fixtures,
                timelines,
                dict(status.fault_statuses),
                self._replace_state,
            )
        )
        self.waiting_for_chip = self._replace_state = False

    def _timelines_of_configured_lights(self, status: ChipStatus) -> dict[str, Timeline]:
        """Return what a status holds for the lights that the entry has now.

        A light that has just been given a name has a new key. It takes over the timeline of the
        output that it was before.
        """
        timelines = {}
        for light in self.config.lights:
            if timeline := status.timelines.get(light.key) or status.timelines.get(
                light.key_before_naming
            ):
                timelines[light.key] = timeline
        return timelines

    def _status_with_resumed_fades(self) -> ChipStatus:
        """Return the status with each long fade going on smoothly from where it was cut off."""
        now = clock.monotonic()
        cut_off_at = self._outage_began_at if self.status.outage else now
        condition = long_fades.ChipCondition.FROZEN_OR_DARK
        timelines = dict(self.status.timelines)
        for key, fixture in self.config.fixtures.items():
            if fade := long_fades.remaining_fade(fixture, timelines[key], cut_off_at):
                timelines[key] = long_fades.resume_fade(
                    fixture, timelines[key], fade, now - cut_off_at, condition, now
                )
        return replace(self.status, timelines=timelines)

    # Requests to the hub. The entities call these methods.

    def check_supported(self, command: Command) -> None:
        """Raise a translated error if the chip's node is too old for a command."""
        if self.transport.revision >= revisions.NEWEST_REVISION:
            return
        try:
            self.transport.require_revision(revisions.required_revision(command))
        except ChipError as error:
            raise to_home_assistant_error(error) from error

    @callback
    def async_command(
        self, key: str, command: Command, priority: Priority = Priority.DIRECT
    ) -> asyncio.Future[None]:
        """Queue a command for a light. The future is done when the chip has the first frame."""
        return self._batcher.async_add(self, key, command, priority)

    async def async_request[T](self, request: requests.ChipRequest[T]) -> T:
        """Return the hub's answer to a request, or raise a translated error."""
        try:
            return await self.transport.request(request)
        except ChipError as error:
            if error.cause is ErrorCause.STOPPED:  # the hub no longer knows where the chip was
                located = replace(error, location=describe_location(self.entry.data))
                raise to_home_assistant_error(located) from error
            raise to_home_assistant_error(error) from error

    async def async_test_leds(self) -> None:
        """Light every used output for a moment, and check its LED for faults."""
        await self.async_request(requests.DetectFaults(self.id))
        self.tested_frame = self.renderer.resting_frame
        self.async_notify(FAULTS)

    async def async_set_currents(self, percent_by_control: Mapping[str, int]) -> None:
        """Set some of the chip's currents. They are stored once the chip has accepted them."""
        async with self._settings_lock:
            currents = {**self.config.settings.currents, **percent_by_control}
            await self.async_request(requests.SetCurrents(self.id, currents))
            # The config is changed before the entry, so the update listener sees no need to reload.
            settings = replace(self.config.settings, currents=currents)
            self.config = replace(self.config, settings=settings)
            self._renderer = None
            options = {**self.entry.options, CONF_CURRENTS: currents}
            self.hass.config_entries.async_update_entry(self.entry, options=options)
        self.async_notify(CURRENTS)

    # Reports from the hub.

    @callback
    def async_set_status(self, status: ChipStatus) -> None:
        """Take a new status, tell the entities what has changed, and schedule a save."""
        if status.timelines.keys() != self.config.fixtures.keys():
            return  # the status is from before the user changed the chip's lights
        previous, self.status = self.status, status
        self._renderer = None
        if status.outage != previous.outage:
            issues.async_report_connection(self.hass, self.entry, status.outage)
            log_outage(self.entry.title, previous.outage, status.outage)
            if not previous.outage:
                self._outage_began_at = clock.monotonic()
            self.async_notify(AVAILABILITY)
        if status.loose_contact != previous.loose_contact:
            issues.async_report_contact(self.hass, self.entry, loose=status.loose_contact)
        blink_changed = status.identify_blink != previous.identify_blink
        if blink_changed or status.timelines != previous.timelines:
            self._async_notify_changed_lights()
        if status.fault_statuses != previous.fault_statuses:
            self.async_notify(FAULTS)
        self.store.async_save_soon()

    @callback
    def async_set_outage(self, error: ChipError) -> None:
        """Make the entities unavailable, because the chip cannot be reached."""
        self.async_set_status(replace(self.status, outage=error))

    @callback
    def async_notify(self, topic: str) -> None:
        """Call everything that listens to one of this chip's topics."""
        async_dispatcher_send(self.hass, _signal(self.id, topic))

    @callback
    def _async_notify_changed_lights(self) -> None:
        for key in self._entity_states.async_update(self.status.timelines):
            self.async_notify(key)
        self.async_notify(TIMELINES)

    @callback
    def _async_layer_ended(self, _: datetime) -> None:
        self._async_notify_changed_lights()
        self.store.async_save_soon()


class _EntityStateTracker:
    """Finds out which lights need a new entity state.

    A state changes when a command arrives, and also when a hold or an alert ends. The hub sends
    no report for such an end, so this class keeps a timer for the next one.
    """

    def __init__(self, hass: HomeAssistant, layer_ended: Callable[[datetime], None]) -> None:
        self._hass = hass
        self._layer_ended = HassJob(layer_ended, cancel_on_shutdown=True)
        self._timelines: Mapping[str, Timeline] = {}
        self._states: dict[str, EntityState] = {}
        self._layer_ends: dict[str, float] = {}  # monotonic seconds, by light
        self._cancel_timer: CALLBACK_TYPE | None = None

    @callback
    def async_update(self, timelines: Mapping[str, Timeline]) -> list[str]:
        """Return the keys of the lights whose state has changed since the last call."""
        now = clock.monotonic()
        changed_keys = []
        layer_ends = {}
        for key, timeline in timelines.items():
            if timeline is self._timelines.get(key) and key not in self._layer_ends:
                continue
            state = timeline.entity_state(now)
            if state != self._states.get(key):
                self._states[key] = state
                changed_keys.append(key)
            next_end = min(state.held_until or inf, state.alert.end if state.alert else inf)
            if next_end < inf:
                layer_ends[key] = next_end
        self._timelines = timelines
        self._layer_ends = layer_ends

        self.async_cancel_timer()
        if layer_ends:
            delay = min(layer_ends.values()) - now
            self._cancel_timer = async_call_later(self._hass, delay, self._layer_ended)
        return changed_keys

    @callback
    def async_cancel_timer(self) -> None:
        if self._cancel_timer:
            self._cancel_timer()
            self._cancel_timer = None


@dataclass
class _Batch:
    """The commands for one chip, and the futures of the actions that gave them."""

    by_light: dict[str, list[tuple[Priority, Command]]] = field(default_factory=dict)
    waiters: list[asyncio.Future[None]] = field(default_factory=list)

    def commands_that_count(self) -> dict[str, list[Command]]:
        commands = {}
        for key, queued in self.by_light.items():
            has_direct = any(priority is Priority.DIRECT for priority, _ in queued)
            dropped = Priority.ROW if has_direct else None
            commands[key] = [command for priority, command in queued if priority is not dropped]
        return commands


class CommandBatcher:
    """Collects the commands of one turn of the event loop into one request for each chip.

    Home Assistant calls the lights of a group or an area one by one. Batching makes the lights on
    one chip change in the same frame. All chips share one batcher, so that fades on different
    chips have the same start time.
    """

    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        self._batches: dict[Coordinator, _Batch] = {}

    @callback
    def async_add(
        self, coordinator: Coordinator, key: str, command: Command, priority: Priority
    ) -> asyncio.Future[None]:
        """Add a command to its chip's batch, and return a future for the batch's result."""
        if not self._batches:
            self._hass.loop.call_soon(self._async_send_all)
        batch = self._batches.setdefault(coordinator, _Batch())
        batch.by_light.setdefault(key, []).append((priority, command))
        waiter = self._hass.loop.create_future()
        batch.waiters.append(waiter)
        return waiter

    @callback
    def _async_send_all(self) -> None:
        batches, self._batches = self._batches, {}
        start = clock.monotonic()
        for coordinator, batch in batches.items():
            self._hass.async_create_background_task(
                _async_send_batch(coordinator, batch, start), "is31_led commands"
            )


async def _async_send_batch(coordinator: Coordinator, batch: _Batch, start: float) -> None:
    try:
        commands = batch.commands_that_count()
        await coordinator.async_request(requests.SendCommands(coordinator.id, commands, start))
    except Exception as error:  # noqa: BLE001 - it is raised again in every action that waits
        for waiter in batch.waiters:
            if not waiter.done():
                waiter.set_exception(error)
    else:
        for waiter in batch.waiters:
            if not waiter.done():
                waiter.set_result(None)
    finally:
        for waiter in batch.waiters:
            waiter.cancel()  # this only affects waiters that are left when Home Assistant stops
