"""Sends a `RowCommand` to the members of a row, now or when they come back.

All members are commanded in one turn of the event loop. Their commands therefore share one
start time, and the members on one chip change in the same frame.
"""

import asyncio
from collections.abc import Awaitable, Callable, Collection
from dataclasses import replace
from datetime import datetime
from functools import partial
from operator import itemgetter
from typing import TYPE_CHECKING, NamedTuple, override

from homeassistant.components.light import ATTR_BRIGHTNESS
from homeassistant.core import CALLBACK_TYPE, Context, HassJob, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.event import async_call_later
from homeassistant.util.hass_dict import HassKey

from ..config.rows import RowConfig
from ..const import DOMAIN, LOGGER
from ..coordinator import Priority
from ..engine import Command, LightState, RowPosition, clock
from .actions import Action
from .changes import Params
from .commands import Adjust, RowCommand
from .members import Members, available_members, row_state
from .replay import MissedCommand, ReplayQueue

if TYPE_CHECKING:
    from ..base_light import BaseLight
    from ..light import OutputLight

# A chip that fails for only a moment never becomes unavailable, so nothing announces its return.
_RETRY_SECONDS = 2


class MemberCommand(NamedTuple):
    """One member's part of a `RowCommand`."""

    position: RowPosition
    light: OutputLight
    command: Command


def expand(row_command: RowCommand, members: Members) -> list[MemberCommand]:
    """Return the command for each member. Raise a translated error if any member refuses."""
    member_commands = [
        MemberCommand(position, light, command)
        for position, light in members.items()
        if (command := row_command.for_member(position, light))
    ]
    for _, light, command in member_commands:
        light.check_command(command)
    return member_commands


async def async_run_action(
    action: Action, lights: list[BaseLight], params: Params, context: Context | None
) -> None:
    """Run an action on several lights and rows. Raise if a chip fails.

    Nothing is sent until every light has accepted the action, so a refusal changes no light.
    """
    sends = []
    for light in lights:
        members = light.members
        row_command = replace(action(light, dict(params)), context=context)
        member_commands = expand(row_command, members)
        sends.append(partial(light.dispatcher.async_send, row_command, members, member_commands))
    if context:
        for light in lights:
            light.async_set_context(context)
    for error in await asyncio.gather(*(send() for send in sends), return_exceptions=True):
        if error:
            raise error


async def async_wait_for_commands(members: Members) -> None:
    """Wait until no command is on its way to any of the members.

    The chips of a row report one after another. Until all have, the row's state is a mixture.
    """
    while pending := [
        sent
        for light in members.values()
        if (sent := light.dispatcher.last_sent) and not sent.done()
    ]:
        await asyncio.wait(pending)


@callback
def _async_command(
    light: OutputLight, command: Command, priority: Priority
) -> asyncio.Future[None]:
    sent = light.coordinator.async_command(light.key, command, priority)
    light.dispatcher.last_sent = sent
    return sent


class Dispatcher:
    """Sends the commands of a single light. A command that fails is not tried again."""

    # Used only by a single light. It is done once the chip has answered the light's latest command,
    # whether that command was for the light itself or came from a row.
    last_sent: asyncio.Future[None] | None = None
    # Used only by a row. It is true if the row was given a brightness since it was last switched
    # or given a level. The action `stop` then keeps a level bar's level.
    was_dimmed = False

    async def async_send(
        self, row_command: RowCommand, members: Members, member_commands: list[MemberCommand]
    ) -> None:
        """Send the commands, and wait until the chips have them. Raise if a chip fails."""
        priority = Priority.DIRECT if row_command.switches else Priority.INDEPENDENT
        for _, light, command in member_commands:
            await _async_command(light, command, priority)
            if row_command.switches:
                light.switched_at = clock.monotonic()


class RowDispatcher(Dispatcher):
    """Sends the commands of a row, and replays them to the members that missed them.

    A replay is tried when a chip or a member comes back, before each new command, and 2 seconds
    after a failure. A member skips a missed command if it has been switched since then.
    """

    def __init__(self, hass: HomeAssistant, row: RowConfig) -> None:
        self.replay_queue = ReplayQueue()
        self.is_stopped = False
        self._hass = hass
        self._row = row
        self._cancel_retry: CALLBACK_TYPE | None = None

    @callback
    def async_start(self) -> CALLBACK_TYPE:
        """Start replaying missed commands, and return the function that stops it."""
        self.is_stopped = False  # a renamed row is stopped and started again
        self._hass.data.setdefault(_ROW_DISPATCHERS, set()).add(self)
        return self._async_stop

    @callback
    def _async_stop(self) -> None:
        self.is_stopped = True
        self._hass.data[_ROW_DISPATCHERS].remove(self)
        if self._cancel_retry:
            self._cancel_retry()
            self._cancel_retry = None

    @override
    async def async_send(
        self, row_command: RowCommand, members: Members, member_commands: list[MemberCommand]
    ) -> None:
        given_at = clock.monotonic()
        if row_command.switches:
            self.was_dimmed = False
        elif isinstance(row_command, Adjust) and ATTR_BRIGHTNESS in row_command.params:
            self.was_dimmed = True
        self.async_replay()
        errors = await self._async_send_to_members(row_command, member_commands)
        if row_command.switches:
            for position, light, _ in member_commands:
                if position not in errors:
                    light.switched_at = max(light.switched_at, given_at)

        failed_everywhere = bool(errors) and len(errors) == len(member_commands)
        if not failed_everywhere or row_command.is_replayed_after_total_failure:
            reached = {position.index for position in members if position not in errors}
            missed_by = [
                member.unique_id
                for index, member in enumerate(self._row.members)
                if index not in reached
            ]
            self._async_queue(row_command, given_at, missed_by, retry=bool(errors))
        if errors:
            raise next(iter(errors.values()))
        self.async_replay()  # a member may have come back while the command was on its way

    async def _async_send_to_members(
        self, row_command: RowCommand, member_commands: list[MemberCommand]
    ) -> dict[RowPosition, BaseException]:
        """Send all commands at once, and return the error of each member that failed."""
        priority = Priority.ROW if row_command.switches else Priority.INDEPENDENT
        acknowledgements = []
        for _, light, command in member_commands:
            if row_command.context:
                light.async_set_context(row_command.context)
            acknowledgements.append(_async_command(light, command, priority))
        results = await asyncio.gather(*acknowledgements, return_exceptions=True)
        return {
            member_command.position: error
            for member_command, error in zip(member_commands, results, strict=True)
            if error
        }

    @callback
    def _async_queue(
        self, row_command: RowCommand, given_at: float, unique_ids: Collection[str], *, retry: bool
    ) -> None:
        self.replay_queue.add(row_command, given_at, unique_ids)
        if retry and not (self._cancel_retry or self.is_stopped):
            job = HassJob(self._async_retry, cancel_on_shutdown=True)
            self._cancel_retry = async_call_later(self._hass, _RETRY_SECONDS, job)

    @callback
    def _async_retry(self, _: datetime) -> None:
        self._cancel_retry = None
        self.async_replay()

    @callback
    def async_replay(self) -> None:
        """Send every available light the commands that it has missed, the oldest first.

        A light can be a member of several rows, so this takes the commands of all rows together.
        """
        replays = [
            replay
            for dispatcher in self._hass.data.get(_ROW_DISPATCHERS, ())
            for replay in dispatcher.async_take_replays()
        ]
        for _, send in sorted(replays, key=itemgetter(0)):
            send()

    @callback
    def async_take_replays(self) -> list[tuple[float, Callable[[], None]]]:
        """Return this row's replays: when each command was given, and a function that sends it."""
        if not (waiting_ids := self.replay_queue.waiting_ids):
            return []
        members = available_members(self._hass, self._row)
        up_to_date = row_state(
            {
                position: light
                for position, light in members.items()
                if light.light_id.unique_id not in waiting_ids
            }
        )
        brightness = (up_to_date.state if up_to_date else LightState()).brightness
        return [
            (missed.given_at, partial(self._async_replay_one, missed, position, light, brightness))
            for position, light in members.items()
            for missed in self.replay_queue.take(light.light_id.unique_id)
            if not (missed.command.switches and light.switched_at > missed.given_at)
        ]

    @callback
    def _async_replay_one(
        self, missed: MissedCommand, position: RowPosition, light: OutputLight, row_brightness: int
    ) -> None:
        row_command = missed.command.for_replay(clock.monotonic() - missed.given_at, row_brightness)
        try:
            member_commands = expand(row_command, {position: light})
        except HomeAssistantError as error:
            LOGGER.warning("A light cannot catch up with the row %r: %s", self._row.name, error)
            return
        for *_, command in member_commands:
            sent = _async_command(light, command, Priority.INDEPENDENT)
            self._hass.async_create_task(self._async_queue_again_if_failed(sent, missed, light))

    async def _async_queue_again_if_failed(
        self, sent: Awaitable[None], missed: MissedCommand, light: OutputLight
    ) -> None:
        try:
            await sent
        except HomeAssistantError as error:  # an error that lasts is reported as the chip's outage
            LOGGER.debug("%s has yet to catch up with its row: %s", light.entity_id, error)
            self._async_queue(
                missed.command, missed.given_at, [light.light_id.unique_id], retry=True
            )


_ROW_DISPATCHERS: HassKey[set[RowDispatcher]] = HassKey(f"{DOMAIN}_row_dispatchers")
