"""The transport to one node. `Nodes` creates it, and passes it the node's messages.

The transport starts offline. It goes online when exactly one run of the node answers a ping, and
is then bound to that run. Every request names the bound run, so no request reaches another machine
with the same node name. Every later answer to a ping lets the listener compare the chips that the
node runs with the chips that it should run.

The transport goes offline when the node's last-will message arrives, when several pings in a row
get no answer, or when the node announces a protocol that we do not speak. While the transport is
offline, requests fail with the reason, and the pings go on.
"""

import asyncio
from contextlib import suppress
from dataclasses import replace
from typing import Any

from homeassistant.core import HomeAssistant, callback

from ... import issues
from ...engine import ChipError, ErrorCause, messages, requests, revisions
from ..base import TransportListener
from ..ownership import OwnershipTracker, Session
from .broker import Broker
from .node_clock import NodeClock
from .old_nodes import OldNodeSupport, is_old, without_clock_change
from .pinger import PingAnswer, Pinger
from .request_tracker import REQUEST_TIMEOUT, RequestTracker
from .status_tracker import StatusTracker

_TWIN_WAIT = 0.25  # seconds for a second node with the name, or another Home Assistant, to answer
_BROKER_CHECK_TIMEOUT = 1  # seconds for the broker to show that it is still there

_ALLOWED_WITHOUT_OWNERSHIP = (messages.Ping, *messages.READ_ONLY_REQUESTS)


class NodeTransport:
    """The `Transport` to the hub of one node."""

    def __init__(
        self,
        hass: HomeAssistant,
        name: str,
        broker: Broker,
        session: Session,
        listener: TransportListener,
    ) -> None:
        self.name = name
        self.presence: messages.Presence | None = None
        # Assume the newest revision, so that a node is not called outdated before it has spoken.
        self.revision = revisions.NEWEST_REVISION
        self._hass = hass
        self._broker = broker
        self._listener = listener
        self._requests = RequestTracker(name, broker)
        self._statuses = StatusTracker(name)
        self._ownership = OwnershipTracker(hass, name, session)
        self._pinger = Pinger(hass, name, broker, self._requests)
        self._clock = NodeClock()
        self.old_node = OldNodeSupport(hass, name, broker, self._ownership)
        # Why the transport is offline, or None while it is online.
        self._outage: ChipError | None = ChipError(ErrorCause.NODE_OFFLINE, name)
        self._run = ""  # the bound run; empty until a run has answered
        self._last_pong = messages.Pong(0, 0, ())
        self._answered_on_this_connection = asyncio.Event()
        self._ping_task: asyncio.Task[None] | None = None

    @property
    def is_online(self) -> bool:
        """Return whether the node answers."""
        return not self._outage

    @property
    def may_be_online(self) -> bool:
        """Return whether the node answers, or has announced itself and missed no ping since."""
        return self.is_online or (self._is_announced and not self._pinger.missed_pings)

    @property
    def is_gone(self) -> bool:
        """Return whether the node has been online, and is now offline."""
        return bool(self._run and self._outage)

    @property
    def _is_announced(self) -> bool:
        return self.presence is not None and self.presence.online

    # Sending requests

    def require_revision(self, revision: int) -> None:
        """If the node is older than `revision`, create a repair issue and raise ChipError."""
        if revision > self.revision:
            issues.async_report_node(self._hass, self.name, ErrorCause.NODE_OUTDATED, present=True)
            raise ChipError(ErrorCause.NODE_OUTDATED, self.name)

    async def request[T](self, request: requests.Request[T]) -> T:
        """Return the node's answer. Raise ChipError if the request fails or times out."""
        claim = self._ownership.claim_for_request()
        report = await self._async_round_trip(request, claim)
        if isinstance(request, requests.SetUp):
            if report.error and report.error.cause is ErrorCause.NODE_REFUSED and not report.taken:
                # The node may still run another chip model under this id.
                await self._async_round_trip(requests.Release(request.chip_id), claim)
                report = await self._async_round_trip(request, claim)
            elif is_old(self.revision):
                await self.old_node.async_publish_claim()
        elif isinstance(request, requests.Probe):
            self._ownership.async_handle_probe(taken=report.taken)
        if report.taken:
            self._statuses.in_doubt = True
            raise ChipError(ErrorCause.NODE_TAKEN, self.name)
        return self._requests.read_answer(request, report, self._statuses.set_ups)

    async def async_leave_chip(self, chip_id: str) -> bool:
        """Leave the chip running: a node continues its fades without Home Assistant."""
        return False

    async def async_take_over(self) -> None:
        """Take the node from another Home Assistant. Raise ChipError if it cannot be reached."""
        claim = self._ownership.claim_for_ping(messages.ClaimMode.TAKE_OVER)
        await self._async_round_trip(messages.Ping(), claim)
        self._ownership.async_take_over(held_seconds=self.old_node.outrank_rival())
        self._async_start_ping()

    async def _async_round_trip(
        self, request: requests.Request[Any], claim: messages.Claim
    ) -> messages.Report:
        """Send a request, and return the report that answers it."""
        try:
            async with asyncio.timeout(REQUEST_TIMEOUT):
                await self._async_require_online()
                self.require_revision(revisions.required_revision_for_chip(request))
                taken = self._ownership.taken or self.old_node.is_taken(self._last_pong)
                if taken and not isinstance(request, _ALLOWED_WITHOUT_OWNERSHIP):
                    return messages.Report(self._run, serial=0, taken=True)
                if isinstance(request, requests.SetUp):
                    request = self._statuses.prepare_set_up(request)
                with self._requests.inbox() as (request_id, inbox):
                    await self._requests.send(self._envelope(request_id, request, claim))
                    return await inbox.get()
        except TimeoutError:
            self._statuses.in_doubt = True  # the node may have carried the request out
            raise replace(self._outage or ChipError(ErrorCause.NODE_TIMEOUT, self.name)) from None
        except ChipError as error:
            if error.cause in (ErrorCause.NO_MQTT, ErrorCause.NO_BROKER):
                self._statuses.in_doubt = True
            if isinstance(request, requests.SetUp):  # the chip is unavailable now
                self._broker.async_log_outage(error)
            raise

    async def _async_require_online(self) -> None:
        """Wait for a ping that may bring the node online. Raise if no request can be sent."""
        assumed_revision = self.revision
        while self._outage and self._ping_task and not self._ping_task.done():
            await asyncio.wait([self._ping_task])
        if self._outage:
            if not self._broker.connected:
                raise self._broker.outage(self.name)
            raise replace(self._outage)  # a copy, so that tracebacks do not pile up on the original
        await self._answered_on_this_connection.wait()
        if self.revision < assumed_revision:  # the request was built for a newer node
            raise TimeoutError

    def _envelope(
        self, request_id: str, request: requests.Request[Any], claim: messages.Claim
    ) -> messages.Envelope:
        envelope = self._requests.envelope(
            request_id, request, self._run, self._clock.clock_offset, claim
        )
        may_set_clock = (
            isinstance(request, requests.ChipRequest)
            or claim.mode is messages.ClaimMode.TAKE_OVER
            or (self._ownership.is_wanted and not self._ownership.taken)
        )
        return envelope if may_set_clock else without_clock_change(envelope, self._last_pong)

    # Receiving messages

    @callback
    def async_handle_connect(self) -> None:
        """After a new connection to the broker, hold requests back until a ping is answered.

        Until then, either side may not have subscribed again, and a message would be lost.
        """
        self._answered_on_this_connection.clear()

    @callback
    def async_handle_presence(self, presence: messages.Presence | None) -> None:
        """Handle the node's presence message. None means that the message was deleted."""
        self.presence = presence
        # While the bound run answers, the message may be a twin's. The next ping has the revision.
        if presence and self._outage:
            self._async_set_revision(presence.revision)
        incompatible = (
            presence is not None and presence.online and messages.PROTOCOL not in presence.protocols
        )
        issues.async_report_node(
            self._hass, self.name, ErrorCause.NODE_INCOMPATIBLE, present=incompatible
        )
        if presence and not presence.online and presence.run == self._run:
            self._outage = ChipError(ErrorCause.NODE_OFFLINE, self.name)
            self._async_cancel_ping()  # its answer would be older than this last-will message
            self._hass.async_create_background_task(self._async_handle_will(), "is31_led will")
        elif incompatible:
            self._async_go_offline(ChipError(ErrorCause.NODE_INCOMPATIBLE, self.name))
        elif self._is_announced:
            if self._outage:
                self._pinger.missed_pings = 0
            self._async_start_ping()

    async def _async_handle_will(self) -> None:
        """After a last-will message, find out whether the node or the broker went down.

        A broker that shuts down cleanly first sends the last-will messages of all its clients.
        """
        with suppress(TimeoutError, ChipError):
            async with asyncio.timeout(_BROKER_CHECK_TIMEOUT):
                await self._broker.async_send_bare_ping(self.name, confirm=True)
        if self._outage:
            self._async_go_offline(self._offline_error(broker_failed=not self._broker.connected))

    @callback
    def async_handle_report(self, report: messages.Report) -> None:
        """Handle a report, or raise MalformedError. A repeated report changes nothing."""
        if report.run == self._run and self._statuses.record(report) and not self._outage:
            self._async_handle_statuses(report)
        self._requests.deliver(report)

    @callback
    def async_handle_malformed_report(self) -> None:
        """Note that a report could not be read. It may have held a change of status."""
        self._statuses.in_doubt = True

    @callback
    def _async_handle_statuses(self, report: messages.Report) -> None:
        is_our_answer = self._requests.is_expected(report)
        if self._ownership.taken and not is_our_answer:
            return
        if report.id and not is_our_answer and self._is_foreign_change(report):
            self._statuses.record_foreign_change(report)
            # The ping leads to a new set-up, which undoes the change.
            if not self._ping_task or self._ping_task.done():
                self._async_start_ping()
            return
        for chip_id, status in self._statuses.read(report, is_our_answer=is_our_answer).items():
            self._listener.async_handle_status(self, chip_id, status)

    def _is_foreign_change(self, report: messages.Report) -> bool:
        """Return whether the answer to somebody else's request shows a change to undo."""
        # A request that changes a chip has an empty answer, unless it failed.
        if report.answer is not None or report.error:
            self.old_node.note_other_home_assistant()
            return False
        return not self.old_node.is_shared(self.revision)

    # Going online and offline

    @callback
    def async_ping_if_seen(self) -> None:
        """Ping the node, if it has ever answered or says that it is online."""
        if self._run or self._is_announced:
            self._async_start_ping()

    @callback
    def async_discard(self) -> None:
        """Stop the ping and delete the node's issues, because `Nodes` drops this transport."""
        self._async_cancel_ping()
        for cause in (ErrorCause.NODE_INCOMPATIBLE, ErrorCause.NODE_TWINS):
            issues.async_report_node(self._hass, self.name, cause, present=False)

    @callback
    def _async_start_ping(self) -> None:
        self._async_cancel_ping()  # an earlier ping may have been lost, so do not wait for it
        self._ping_task = self._hass.async_create_background_task(
            self._async_ping(), "is31_led ping"
        )

    @callback
    def _async_cancel_ping(self) -> None:
        if self._ping_task:
            self._ping_task.cancel()

    async def _async_ping(self) -> None:
        """Ping the node, and go online or offline according to who answers.

        An online transport tolerates a few pings that its run does not answer. Otherwise there are
        three outcomes. If one run answers, not counting known twins, the transport binds to it. If
        several runs or only twins answer, we cannot tell which machine has our chips. If nobody
        answers, the node or the broker is down.
        """
        serial_before = self._statuses.serial
        answers = await self._pinger.async_collect_answers(
            self._ping_envelope, first_answer_timeout=REQUEST_TIMEOUT, twin_wait=_TWIN_WAIT
        )
        candidates = self._pinger.async_record_answers(answers, bound_run=self._run)

        if self._run in answers:
            self._statuses.correct_serial(answers[self._run].report, serial_before)
        elif self.is_online and self._pinger.tolerates_miss(others_answered=bool(answers)):
            return

        if len(candidates) == 1:
            (answer,) = candidates
            if is_old(answer.pong.revision):
                await self.old_node.async_publish_claim()
                # Before going online, let other Home Assistants answer with their claims.
                await asyncio.sleep(_TWIN_WAIT if self._outage else 0)
            self._async_go_online(answer)
        elif answers:
            self._async_go_offline(ChipError(ErrorCause.NODE_TWINS, self.name))
        else:
            self._async_handle_silence()

    def _ping_envelope(self, request_id: str) -> messages.Envelope:
        return self._envelope(request_id, messages.Ping(), self._ownership.claim_for_ping())

    @callback
    def _async_go_online(self, answer: PingAnswer) -> None:
        """Bind to the run that answered, or stay bound to it, and tell the listener its chips."""
        report, pong = answer.report, answer.pong
        is_new_run = report.run != self._run
        in_doubt = (
            self._statuses.in_doubt or is_new_run or not self.is_online or self._ownership.taken
        )
        if is_new_run:
            self._statuses.serial = report.serial
        self._statuses.in_doubt = False
        self._run = report.run
        self._last_pong = pong
        self._outage = None
        self._pinger.missed_pings = 0
        self._async_set_revision(pong.revision)
        self._clock.measure(answer.sent_at, pong, answer.received_at)
        self._answered_on_this_connection.set()

        taken = report.taken or self.old_node.is_taken(pong)
        self._ownership.async_handle_pong(taken=taken, runs_chips=bool(pong.chip_ids))
        if taken:
            self._listener.async_handle_outage(self, ChipError(ErrorCause.NODE_TAKEN, self.name))
            return
        # The listener ends the chips that it does not know. Only the node's owner may do that.
        get_entry = self._hass.config_entries.async_get_entry
        running = [
            chip_id for chip_id in pong.chip_ids if self._ownership.is_owner or get_entry(chip_id)
        ]
        self._listener.async_reconcile(self, running, in_doubt=in_doubt)

    @callback
    def _async_handle_silence(self) -> None:
        """Go offline. If already offline, tell the listener only if the broker went or returned."""
        broker_failed = self._pinger.broker_failed
        if not self._outage or broker_failed != (self._outage.cause is ErrorCause.NO_BROKER):
            self._async_go_offline(self._offline_error(broker_failed=broker_failed))

    @callback
    def _async_go_offline(self, error: ChipError) -> None:
        self._outage = error
        if self._ownership.chip_ids:
            self._broker.async_log_outage(error)
        self._listener.async_handle_outage(self, error)

    def _offline_error(self, *, broker_failed: bool) -> ChipError:
        if broker_failed:
            return self._broker.outage(self.name)
        return ChipError(ErrorCause.NODE_OFFLINE, self.name)

    @callback
    def _async_set_revision(self, revision: int) -> None:
        was_updated = revision > self.revision
        if was_updated or not self._ownership.chip_ids:
            issues.async_report_node(self._hass, self.name, ErrorCause.NODE_OUTDATED, present=False)
        self.revision = min(max(revision, revisions.REVISION_0_2_0), revisions.NEWEST_REVISION)
