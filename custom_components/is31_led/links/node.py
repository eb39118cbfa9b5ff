"""The link to a node, which notices when it goes, returns or has a twin."""

import asyncio
from contextlib import suppress
from dataclasses import replace

from homeassistant.core import HomeAssistant, callback

from ..driver import clock
from ..driver.errors import Cause, WireError
from ..notices import issues
from ..protocol.light_vetting import vet_motions
from ..protocol.messages import PROTOCOL, Ping, Pong, Presence, Report
from ..protocol.revisions import NEWEST
from ..station.requests import Request
from .exchange import PATIENCE, Exchange, Publish
from .link import Listener
from .node_clock import NodeClock

_MISSES = 3  # pings in a row, until a silent node counts as gone
_MISSES_BEFORE_SUCCESSOR = 2  # one late answer must not hand the chips to a twin
_TWIN_WAIT = 0.25  # seconds for a second node of the name to answer too

type _Heard = tuple[Report, Pong, float, float]


class NodeLink:
    """Bound to one run of a node, so that no request reaches another machine of its name."""

    def __init__(
        self, hass: HomeAssistant, name: str, publish: Publish, listener: Listener
    ) -> None:
        """Start out of contact."""
        self.name = name
        self.presence: Presence | None = None
        self.revision = NEWEST  # as last heard; a node is not called too old unheard
        self._hass = hass
        self._listener = listener
        self._exchange = Exchange(name, publish)
        self._clock = NodeClock()
        self._problem: Cause | None = Cause.NODE_OFFLINE
        self._run = ""
        self._twins: set[str] = set()  # the runs that turned up beside the bound one
        self._serial = 0
        self._misses = 0
        self._in_doubt = False
        self._heard = asyncio.Event()  # on the MQTT integration's present connection
        self._pinging: asyncio.Task[None] | None = None

    def require(self, revision: int) -> None:
        """Raise WireError if the node is too old for something, and say how to update it."""
        if revision > self.revision:
            issues.async_report_node(self._hass, self.name, Cause.NODE_OUTDATED, present=True)
            raise WireError(Cause.NODE_OUTDATED, self.name)

    @callback
    def _async_see_revision(self, revision: int) -> None:
        if revision > self.revision:
            issues.async_report_node(self._hass, self.name, Cause.NODE_OUTDATED, present=False)
        self.revision = min(revision, NEWEST)

    async def ask[T](self, request: Request[T]) -> T:
        """Return the answer to a request, or raise WireError within 5 s."""
        try:
            async with asyncio.timeout(PATIENCE):
                await self._async_require_contact()
                with self._exchange.inbox() as (request_id, inbox):
                    await self._exchange.send(request_id, request, self._run, self._clock.lead)
                    return self._exchange.answer(request, await inbox.get())
        except TimeoutError:
            self._in_doubt = True  # it may yet be carried out
            raise WireError(self._problem or Cause.NODE_TIMEOUT, self.name) from None
        except WireError as error:
            self._in_doubt |= error.cause is Cause.NO_MQTT
            raise

    async def _async_require_contact(self) -> None:
        assumed = self.revision
        while self._problem and self._pinging and not self._pinging.done():
            await asyncio.wait([self._pinging])
        if self._problem:
            raise WireError(self._problem, self.name)
        await self._heard.wait()
        if self.revision < assumed:  # the request was made for a newer node than has turned up
            raise TimeoutError

    async def leave(self, chip_id: str) -> bool:
        """Leave a chip to the node, where its fades go on."""
        return False

    @callback
    def async_see_connection(self) -> None:
        """Hold requests back until a ping is answered: neither side may have subscribed yet."""
        self._heard.clear()

    @callback
    def async_see_presence(self, presence: Presence | None) -> None:
        """Take the node's retained message, or that it was cleared."""
        self.presence = presence
        if presence and self._problem:  # else it may be a twin's, and the next pong tells
            self._async_see_revision(presence.revision)
        foreign = presence is not None and presence.online and PROTOCOL not in presence.protocols
        issues.async_report_node(self._hass, self.name, Cause.NODE_INCOMPATIBLE, present=foreign)
        if presence and not presence.online and presence.run == self._run:
            self._async_lose(Cause.NODE_OFFLINE)
        elif foreign:
            self._async_lose(Cause.NODE_INCOMPATIBLE)
        elif presence and presence.online:
            self.async_ping()

    @callback
    def async_see_report(self, report: Report) -> None:
        """Take a report, or raise MalformedError. One that comes again changes nothing."""
        if report.run == self._run and report.serial > self._serial:
            self._in_doubt |= report.serial != self._serial + 1
            for status in report.statuses.values():
                vet_motions(status.motions)
            self._serial = report.serial
            for chip_id, status in report.statuses.items() if not self._problem else ():
                outage = status.outage and self._exchange.placed(status.outage)
                self._listener.async_report(self, chip_id, replace(status, outage=outage))
        self._exchange.deliver(report)

    @callback
    def async_ping(self) -> None:
        """Ask who is there now. An earlier ping may have been lost, so it is not waited for."""
        if self._pinging:
            self._pinging.cancel()
        self._pinging = self._hass.async_create_background_task(self._async_ping(), "is31_led ping")

    @callback
    def async_beat(self) -> None:
        """Ping a node that is, or has been, about."""
        if self._run or (self.presence and self.presence.online):
            self.async_ping()

    async def _async_ping(self) -> None:
        serial, pongs = self._serial, await self._async_collect_pongs()
        if self._run in pongs:
            self._twins |= pongs.keys() - {self._run}
            if (own := pongs[self._run][0].serial) <= serial:  # an earlier report was not its own
                self._serial, self._in_doubt = own, True
        else:
            self._misses += 1
        known = pongs.keys() - self._twins
        if pongs:
            twins = len(pongs) > 1 or not known
            issues.async_report_node(self._hass, self.name, Cause.NODE_TWINS, present=twins)
        if not (self._run in pongs or self._problem) and self._misses < (
            _MISSES_BEFORE_SUCCESSOR if pongs else _MISSES
        ):
            return
        if len(known) == 1:
            self._async_bind(*pongs[known.pop()])
        elif pongs or not self._problem:
            self._async_lose(Cause.NODE_TWINS if pongs else Cause.NODE_OFFLINE)

    async def _async_collect_pongs(self) -> dict[str, _Heard]:
        """Return each run's answer, with the times at which the ping left and it arrived."""
        pongs: dict[str, _Heard] = {}
        # No answer is an answer here, and the outage that it leads to is reported.
        with self._exchange.inbox() as (ping_id, inbox), suppress(TimeoutError, WireError):
            async with asyncio.timeout(PATIENCE) as waiting:
                sent = clock.monotonic()
                await self._exchange.send(ping_id, Ping(), self._run, self._clock.lead)
                while report := await inbox.get():
                    pong = self._exchange.answer(Ping(), report)
                    pongs.setdefault(report.run, (report, pong, sent, clock.monotonic()))
                    if len(pongs) == 1:
                        waiting.reschedule(self._hass.loop.time() + _TWIN_WAIT)
        return pongs

    @callback
    def _async_bind(self, report: Report, pong: Pong, sent: float, received: float) -> None:
        in_doubt = self._in_doubt or self._problem is not None or report.run != self._run
        if report.run != self._run:
            self._serial = report.serial
        self._run, self._problem, self._misses, self._in_doubt = report.run, None, 0, False
        self._async_see_revision(pong.revision)
        self._clock.measure(sent, pong, received)
        self._heard.set()
        self._listener.async_reconcile(self, pong.chip_ids, in_doubt=in_doubt)

    @callback
    def _async_lose(self, cause: Cause) -> None:
        self._problem = cause
        self._listener.async_lost(self, WireError(cause, self.name))
