"""Takes a row's orders to its lights, now or when they return."""

import asyncio
from collections.abc import Awaitable, Callable, Collection
from datetime import datetime
from functools import partial
from operator import itemgetter
from typing import NamedTuple

from homeassistant.core import CALLBACK_TYPE, HassJob, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.event import async_call_later
from homeassistant.util.hass_dict import HassKey

from ..config.rows import RowConfig
from ..const import DOMAIN, LOGGER
from ..coordinator import Priority
from ..engine import Command, LightState, RowPosition, clock
from .commands import Order, Verb, overdue
from .members import Members, add_up, present_members
from .output_light import OutputLight
from .replay import Backlog, Missed

_RETRY_SECONDS = 2  # a chip that fails for a moment never turns unavailable, and never returns


class Parcel(NamedTuple):
    """One light's part of an order."""

    position: RowPosition
    light: OutputLight
    command: Command


def pack(order: Order, members: Members) -> list[Parcel]:
    """Return each light's command, or raise a translated error if one cannot take its own."""
    parcels = [
        Parcel(position, light, command)
        for position, light in members.items()
        if (command := order.command(position, light))
    ]
    for parcel in parcels:
        parcel.light.require(parcel.command)
    return parcels


class Courier:
    """Commands all lights in one turn of the loop, so that they share a frame and a start."""

    def __init__(self, hass: HomeAssistant, row: RowConfig) -> None:
        """Take the row."""
        self.backlog = Backlog()
        self._hass = hass
        self._row = row
        self._cancel_retry: CALLBACK_TYPE | None = None
        self.stopped = False

    async def async_deliver(self, order: Order, members: Members, parcels: list[Parcel]) -> None:
        """Carry an order out, and raise if a chip fails. Those who missed it get it later."""
        given_at = clock.monotonic()
        self.async_catch_up()
        if context := order.context:
            for parcel in parcels:
                parcel.light.async_set_context(context)
        sent = [
            each.light.async_command(each.command, order.priority(Priority.ROW)) for each in parcels
        ]
        results = await asyncio.gather(*sent, return_exceptions=True)
        failed = {
            parcel.position: error for parcel, error in zip(parcels, results, strict=True) if error
        }
        for parcel in parcels:
            if order.switches and parcel.position not in failed:
                parcel.light.commanded_at = max(parcel.light.commanded_at, given_at)
        # An order that failed everywhere changes nothing, unless it is what ends something.
        if not failed or len(failed) < len(parcels) or order.verb in (Verb.HOLD, Verb.CLEAR_ALERT):
            reached = {position.index for position in members.keys() - failed.keys()}
            missed = (each for index, each in enumerate(self._row.members) if index not in reached)
            self._async_note(order, given_at, [each.unique_id for each in missed], bool(failed))
            if not failed:
                self.async_catch_up()  # one may have returned meanwhile
        for error in failed.values():
            raise error

    @callback
    def _async_note(
        self, order: Order, given_at: float, lights: Collection[str], retry: bool
    ) -> None:
        self.backlog.add(order, given_at, lights)
        if retry and not (self._cancel_retry or self.stopped):
            job = HassJob(self._async_retry, cancel_on_shutdown=True)
            self._cancel_retry = async_call_later(self._hass, _RETRY_SECONDS, job)

    @callback
    def _async_retry(self, _: datetime) -> None:
        self._cancel_retry = None
        self.async_catch_up()

    @callback
    def async_catch_up(self) -> None:
        """Give the lights that are present what they missed, of all rows, in the order of time."""
        couriers = self._hass.data.get(_COURIERS, ())
        due = [each for courier in couriers for each in courier.async_take_due()]
        for _, send in sorted(due, key=itemgetter(0)):
            send()

    @callback
    def async_take_due(self) -> list[tuple[float, Callable[[], None]]]:
        """Return what this row's present lights missed: when it was given, and how to send it."""
        if not (behind := self.backlog.lights):
            return []
        members = present_members(self._hass, self._row)
        abreast = add_up({at: each for at, each in members.items() if each.unique_id not in behind})
        brightness = (abreast.state if abreast else LightState()).brightness
        return [
            (missed.given_at, partial(self._async_send_late, missed, {position: light}, brightness))
            for position, light in members.items()
            for missed in self.backlog.take(light.unique_id or "")
            if not (missed.order.switches and light.commanded_at > missed.given_at)
        ]

    @callback
    def _async_send_late(self, missed: Missed, member: Members, brightness: int) -> None:
        try:
            parcels = pack(
                overdue(missed.order, clock.monotonic() - missed.given_at, brightness), member
            )
        except HomeAssistantError as error:
            LOGGER.warning("A light cannot catch up with the row %r: %s", self._row.name, error)
            return
        for _, light, command in parcels:
            sent = light.async_command(command, Priority.INDEPENDENT)
            self._hass.async_create_task(self._async_confirm(sent, missed, light))

    async def _async_confirm(
        self, sent: Awaitable[None], missed: Missed, light: OutputLight
    ) -> None:
        try:
            await sent
        except HomeAssistantError as error:  # if it lasts, the chip's outage is reported
            LOGGER.debug("%s has yet to catch up with its row: %s", light.entity_id, error)
            self._async_note(missed.order, missed.given_at, [light.unique_id or ""], retry=True)

    @callback
    def async_start(self) -> CALLBACK_TYPE:
        """Start catching up, and return what ends that."""
        self.stopped = False  # a renamed row is removed and added again
        self._hass.data.setdefault(_COURIERS, set()).add(self)
        return self._async_stop

    @callback
    def _async_stop(self) -> None:
        self.stopped = True
        self._hass.data[_COURIERS].remove(self)
        if self._cancel_retry:
            self._cancel_retry()
            self._cancel_retry = None


_COURIERS: HassKey[set[Courier]] = HassKey(f"{DOMAIN}_couriers")
