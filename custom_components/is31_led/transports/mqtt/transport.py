"""The link to a node, which notices when it goes, returns, has a twin or is another's."""

import asyncio
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from homeassistant.core import HomeAssistant, callback

from ... import issues
from ...engine import ChipError, ErrorCause, clock, messages, requests, revisions
from ..base import TransportListener
from .broker import Broker
from .node_clock import NodeClock
from .ownership import OwnershipTracker, Session
from .request_tracker import REQUEST_TIMEOUT, RequestTracker
from .status_tracker import StatusTracker

_MISSES = 3  # pings in a row, until a silent node counts as gone
_MISSES_BEFORE_SUCCESSOR = 2  # one late answer must not hand the chips to a twin
_TWIN_WAIT = 0.25  # seconds for a second node of the name, or another claimant, to answer too
_WILL_WAIT = 1  # seconds for the broker to show that it is still there


class _Heard(NamedTuple):
    report: messages.Report
    pong: messages.Pong
    sent: float
    received: float


class NodeTransport:
    """Bound to one run of a node, so that no request reaches another machine of its name."""

    def __init__(
        self,
        hass: HomeAssistant,
        name: str,
        broker: Broker,
        session: Session,
        listener: TransportListener,
    ) -> None:
        """Start out of contact."""
        self.name = name
        self.presence: messages.Presence | None = None
        self.revision = (
            revisions.NEWEST_REVISION
        )  # as last heard; a node is not called too old unheard
        self._hass = hass
        self._broker = broker
        self._listener = listener
        self._requests = RequestTracker(name, broker)
        self._statuses = StatusTracker(name)
        self._ownership = OwnershipTracker(hass, name, session)
        self._clock = NodeClock()
        self._problem: ChipError | None = ChipError(ErrorCause.NODE_OFFLINE, name)
        self._run = ""
        self._pong = messages.Pong(0, 0, ())  # the last one
        self._twins: set[str] = set()  # the runs that turned up beside the bound one
        self._misses = 0
        self._cut_off = False  # the broker did not take the last ping
        self._heard = asyncio.Event()  # on the MQTT integration's present connection
        self._pinging: asyncio.Task[None] | None = None

    @property
    def answers(self) -> bool:
        """Return whether the node is in contact."""
        return not self._problem

    @property
    def promising(self) -> bool:
        """Return whether it is in contact, or says that it is there and has missed no ping."""
        return self.answers or bool(self.presence and self.presence.online and not self._misses)

    @property
    def gone(self) -> bool:
        """Return whether the node was in contact, and is no more."""
        return bool(self._run and self._problem)

    def require(self, revision: int) -> None:
        """Raise WireError if the node is too old for something, and say how to update it."""
        if revision > self.revision:
            issues.async_report_node(self._hass, self.name, ErrorCause.NODE_OUTDATED, present=True)
            raise ChipError(ErrorCause.NODE_OUTDATED, self.name)

    async def request[T](self, request: requests.Request[T]) -> T:
        """Return the answer to a request, or raise WireError within 5 s."""
        claim = self._ownership.for_request()
        report = await self._async_round_trip(request, claim)
        refused = (
            report.error and report.error.cause is ErrorCause.NODE_REFUSED and not report.taken
        )
        if isinstance(request, requests.SetUp) and refused:  # another kind of chip may have its id
            await self._async_round_trip(requests.Release(request.chip_id), claim)
            report = await self._async_round_trip(request, claim)
        elif isinstance(request, requests.Probe):
            self._ownership.async_see_form(taken=report.taken)
        elif isinstance(request, requests.SetUp) and self.revision == revisions.REVISION_0_2_0:
            await self._async_tell_claim()
        if report.taken:
            self._statuses.in_doubt = True
            raise ChipError(ErrorCause.NODE_TAKEN, self.name)
        return self._requests.answer(request, report, self._statuses.chips)

    async def leave(self, chip_id: str) -> bool:
        """Leave a chip to the node, where its fades go on."""
        return False

    async def async_take_over(self) -> None:
        """Make the node this Home Assistant's, or raise WireError."""
        await self._async_round_trip(
            messages.Ping(), self._ownership.for_ping(messages.ClaimMode.TAKE_OVER)
        )
        self._ownership.async_take()
        self.async_ping()

    async def _async_round_trip(
        self, request: requests.Request[Any], claim: messages.Claim
    ) -> messages.Report:
        try:
            async with asyncio.timeout(REQUEST_TIMEOUT):
                await self._async_require_contact()
                taken = self._ownership.taken or self._outranked(self._pong)
                if taken and not isinstance(request, (messages.Ping, *messages.READ_ONLY_REQUESTS)):
                    return messages.Report(self._run, 0, taken=True)
                if isinstance(request, requests.SetUp):
                    request = self._statuses.expect(request)
                with self._requests.inbox() as (request_id, inbox):
                    await self._requests.send(self._envelope(request_id, request, claim))
                    return await inbox.get()
        except TimeoutError:
            self._statuses.in_doubt = True  # it may yet be carried out
            raise replace(self._problem or ChipError(ErrorCause.NODE_TIMEOUT, self.name)) from None
        except ChipError as error:
            self._statuses.in_doubt |= error.cause in (ErrorCause.NO_MQTT, ErrorCause.NO_BROKER)
            if isinstance(request, requests.SetUp):  # its chip is unavailable now
                self._broker.async_log_loss(error)
            raise

    async def _async_require_contact(self) -> None:
        assumed = self.revision
        while self._problem and self._pinging and not self._pinging.done():
            await asyncio.wait([self._pinging])
        if self._problem:
            raise replace(self._problem) if self._broker.connected else self._silence(cut_off=True)
        await self._heard.wait()
        if self.revision < assumed:  # the request was made for a newer node than has turned up
            raise TimeoutError

    def _envelope(
        self, request_id: str, request: requests.Request[Any], claim: messages.Claim
    ) -> messages.Envelope:
        envelope = self._requests.envelope(
            request_id, request, self._run, self._clock.clock_offset, claim
        )
        if isinstance(request, requests.ChipRequest) or claim.mode is messages.ClaimMode.TAKE_OVER:
            return envelope
        if self._ownership.wants and not self._ownership.taken:
            return envelope
        # A node of the first revision follows the clock of every request that names its run.
        run = "" if isinstance(request, messages.Ping) else self._run
        return replace(envelope, run=run, clock_offset=self._pong.clock_offset)

    def _outranked(self, pong: messages.Pong) -> bool:
        return pong.revision == revisions.REVISION_0_2_0 and self._ownership.outranked(
            pong.chip_ids
        )

    @callback
    def async_see_connection(self) -> None:
        """Hold requests back until a ping is answered: neither side may have subscribed yet."""
        self._heard.clear()

    @callback
    def async_doubt(self) -> None:
        """Hear that a report was refused, which may have been the node's own."""
        self._statuses.in_doubt = True

    @callback
    def async_see_presence(self, presence: messages.Presence | None) -> None:
        """Take the node's retained message, or that it was cleared."""
        self.presence = presence
        if presence and self._problem:  # else it may be a twin's, and the next pong tells
            self._async_see_revision(presence.revision)
        foreign = (
            presence is not None and presence.online and messages.PROTOCOL not in presence.protocols
        )
        issues.async_report_node(
            self._hass, self.name, ErrorCause.NODE_INCOMPATIBLE, present=foreign
        )
        if presence and not presence.online and presence.run == self._run:
            self._problem = ChipError(ErrorCause.NODE_OFFLINE, self.name)
            self._async_drop_ping()  # its answer is older than the will
            self._hass.async_create_background_task(self._async_weigh_will(), "is31_led will")
        elif foreign:
            self._async_lose(ChipError(ErrorCause.NODE_INCOMPATIBLE, self.name))
        elif presence and presence.online:
            if self._problem:
                self._misses = 0
            self.async_ping()

    async def _async_weigh_will(self) -> None:
        """Tell whose end it is: a broker that stops in good order first sends everyone's will."""
        with suppress(TimeoutError, ChipError):
            async with asyncio.timeout(_WILL_WAIT):
                await self._broker.async_knock(self.name, confirm=True)
        if self._problem:
            self._async_lose(self._silence(cut_off=not self._broker.connected))

    @callback
    def _async_see_revision(self, revision: int) -> None:
        if revision > self.revision or not self._ownership.chip_ids:
            issues.async_report_node(self._hass, self.name, ErrorCause.NODE_OUTDATED, present=False)
        self.revision = min(max(revision, revisions.REVISION_0_2_0), revisions.NEWEST_REVISION)

    @callback
    def async_see_claim(self, claim: messages.Claim) -> None:
        """Take what another Home Assistant wants of a node that knows no owner."""
        if self._ownership.overhear(claim):
            self._hass.async_create_background_task(self._async_tell_claim(), "is31_led claim")

    @callback
    def async_see_report(self, report: messages.Report) -> None:
        """Take a report, or raise MalformedError. One that comes again changes nothing."""
        if report.run == self._run and self._statuses.is_news(report) and not self._problem:
            self._async_see_news(report)
        self._requests.deliver(report)

    @callback
    def _async_see_news(self, report: messages.Report) -> None:
        asked = self._requests.awaits(report)
        if self._ownership.taken and not asked:
            return
        if report.id and not asked and self._statuses.is_meddling(report, self.revision):
            self._statuses.disown(report)
            if not self._pinging or self._pinging.done():
                self.async_ping()
            return
        for chip_id, status in self._statuses.read(report, asked=asked).items():
            self._listener.async_report(self, chip_id, status)

    @callback
    def async_ping(self) -> None:
        """Ask who is there now. An earlier ping may have been lost, so it is not waited for."""
        self._async_drop_ping()
        self._pinging = self._hass.async_create_background_task(self._async_ping(), "is31_led ping")

    @callback
    def _async_drop_ping(self) -> None:
        if self._pinging:
            self._pinging.cancel()

    @callback
    def async_beat(self) -> None:
        """Ping a node that is, or has been, about."""
        if self._run or (self.presence and self.presence.online):
            self.async_ping()

    @callback
    def async_forget(self) -> None:
        """Leave nothing behind of a node that makes room for another."""
        self._async_drop_ping()
        for cause in (ErrorCause.NODE_INCOMPATIBLE, ErrorCause.NODE_TWINS):
            issues.async_report_node(self._hass, self.name, cause, present=False)

    async def _async_ping(self) -> None:
        serial, pongs = self._statuses.serial, await self._async_collect_pongs()
        if self._run in pongs:
            self._twins |= pongs.keys() - {self._run}
            if (own := pongs[self._run].report.serial) <= serial:  # an earlier one was not its own
                self._statuses.serial, self._statuses.in_doubt = own, True
        else:
            self._misses += 1
        known = pongs.keys() - self._twins
        if pongs:
            twins = len(pongs) > 1 or not known
            issues.async_report_node(self._hass, self.name, ErrorCause.NODE_TWINS, present=twins)
        if not (self._run in pongs or self._problem) and self._misses < (
            _MISSES_BEFORE_SUCCESSOR if pongs else _MISSES
        ):
            return
        if len(known) == 1:
            heard = pongs[known.pop()]
            if heard.pong.revision == revisions.REVISION_0_2_0:
                await self._async_tell_claim()
                await asyncio.sleep(_TWIN_WAIT if self._problem else 0)
            self._async_bind(heard)
        elif pongs:
            self._async_lose(ChipError(ErrorCause.NODE_TWINS, self.name))
        elif not self._problem or self._cut_off != (self._problem.cause is ErrorCause.NO_BROKER):
            self._async_lose(self._silence(cut_off=self._cut_off))

    def _silence(self, *, cut_off: bool) -> ChipError:
        if cut_off:
            return self._broker.outage(self.name)
        return ChipError(ErrorCause.NODE_OFFLINE, self.name)

    async def _async_collect_pongs(self) -> dict[str, _Heard]:
        """Return each run's answer, with the times at which the ping left and it arrived."""
        pongs: dict[str, _Heard] = {}
        # No answer is an answer here, and the outage that it leads to is reported.
        with self._requests.inbox() as (ping_id, inbox), suppress(TimeoutError, ChipError):
            async with asyncio.timeout(REQUEST_TIMEOUT) as waiting:
                sent, self._cut_off = clock.monotonic(), True
                envelope = self._envelope(ping_id, messages.Ping(), self._ownership.for_ping())
                # A broker that has lost its power looks connected for a minute or two.
                await self._requests.send(envelope, confirm=self._misses > 0)
                self._cut_off = False
                self._broker.async_log_return()
                while report := await inbox.get():
                    pong = self._requests.answer(messages.Ping(), report, {})
                    pongs.setdefault(report.run, _Heard(report, pong, sent, clock.monotonic()))
                    if len(pongs) == 1:
                        waiting.reschedule(self._hass.loop.time() + _TWIN_WAIT)
        return pongs

    async def _async_tell_claim(self) -> None:
        payload = messages.dump(self._ownership.for_ping())
        with suppress(ChipError):  # the next ping reports it
            await self._broker.async_publish(
                self.name, messages.topic(self.name, messages.CLAIM), payload, confirm=False
            )

    @callback
    def _async_bind(self, heard: _Heard) -> None:
        (report, pong, sent, received), statuses, ownership = heard, self._statuses, self._ownership
        anew = report.run != self._run
        in_doubt = statuses.in_doubt or anew or self._problem is not None or ownership.taken
        if anew:
            statuses.serial = report.serial
        self._run, self._pong, self._problem = report.run, pong, None
        self._misses, statuses.in_doubt = 0, False
        self._async_see_revision(pong.revision)
        self._clock.measure(sent, pong, received)
        self._heard.set()
        ownership.async_settle(
            taken=report.taken or self._outranked(pong), busy=bool(pong.chip_ids)
        )
        if ownership.taken:
            self._listener.async_lost(self, ChipError(ErrorCause.NODE_TAKEN, self.name))
            return
        # Unknown chips are ours to end only if the node is: not if we watch it, or stand in.
        entries = self._hass.config_entries
        running = [
            each for each in pong.chip_ids if ownership.owns or entries.async_get_entry(each)
        ]
        self._listener.async_reconcile(self, running, in_doubt=in_doubt)

    @callback
    def _async_lose(self, error: ChipError) -> None:
        self._problem = error
        if self._ownership.chip_ids:
            self._broker.async_log_loss(error)
        self._listener.async_lost(self, error)
