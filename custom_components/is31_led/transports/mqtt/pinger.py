"""Pings a node for `NodeTransport`, and works out which run the transport should talk to.

Every node with the right name answers a ping, whichever run the ping names. Two answers therefore
mean that two machines have the same node name. A run that has answered the same ping as the bound
run is called a twin. The transport never binds to a twin, even after its own run has gone, because
a twin is known to be another machine. A node that restarts has a new run, which is not a twin.
"""

import asyncio
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import NamedTuple

from homeassistant.core import HomeAssistant, callback

from ... import issues
from ...engine import ChipError, ErrorCause, clock, messages
from .broker import Broker
from .request_tracker import RequestTracker

# Unanswered pings in a row after which the bound run counts as gone.
_MAX_MISSED_PINGS = 3
# The same if another run answers. One late answer must not hand the chips to another machine.
_MAX_MISSED_PINGS_IF_REPLACED = 2


class PingAnswer(NamedTuple):
    """One run's answer to a ping. The times are Home Assistant's monotonic seconds."""

    report: messages.Report
    pong: messages.Pong
    sent_at: float
    received_at: float


class Pinger:
    """The sender of one node's pings, which remembers missed pings and twins."""

    def __init__(
        self, hass: HomeAssistant, name: str, broker: Broker, requests: RequestTracker
    ) -> None:
        self.missed_pings = 0  # in a row, by the bound run
        self.broker_failed = False  # the broker did not accept the last ping
        self._hass = hass
        self._name = name
        self._broker = broker
        self._requests = requests
        self._twin_runs: set[str] = set()

    async def async_collect_answers(
        self,
        make_envelope: Callable[[str], messages.Envelope],
        *,
        first_answer_timeout: float,
        twin_wait: float,
    ) -> dict[str, PingAnswer]:
        """Send one ping, and return the answers by run.

        `make_envelope` builds the ping from a request id. After the first answer, other runs have
        `twin_wait` seconds to answer too.
        """
        answers: dict[str, PingAnswer] = {}
        # The timeout is the normal end. An error leaves no answer, which the transport reports.
        with self._requests.inbox() as (request_id, inbox), suppress(TimeoutError, ChipError):
            async with asyncio.timeout(first_answer_timeout) as deadline:
                sent_at = clock.monotonic()
                await self._async_send(make_envelope(request_id))
                while True:
                    report = await inbox.get()
                    pong = self._requests.read_answer(messages.Ping(), report, {})
                    answer = PingAnswer(report, pong, sent_at, clock.monotonic())
                    answers.setdefault(report.run, answer)
                    if len(answers) == 1:
                        deadline.reschedule(self._hass.loop.time() + twin_wait)
        return answers

    async def _async_send(self, envelope: messages.Envelope) -> None:
        self.broker_failed = True  # stays set if sending raises or times out
        # A broker that has lost its power looks connected for a minute or two. So after a missed
        # ping, the broker has to confirm the next one.
        await self._requests.send(envelope, confirm=self.missed_pings > 0)
        self.broker_failed = False
        self._broker.async_log_recovery()

    @callback
    def async_record_answers(
        self, answers: Mapping[str, PingAnswer], *, bound_run: str
    ) -> list[PingAnswer]:
        """Count a missed ping or note new twins, and return the answers that are not a twin's."""
        if bound_run in answers:
            self._twin_runs |= answers.keys() - {bound_run}
        else:
            self.missed_pings += 1
        candidates = [answer for run, answer in answers.items() if run not in self._twin_runs]
        if answers:
            has_twin = len(answers) > 1 or not candidates
            issues.async_report_node(
                self._hass, self._name, ErrorCause.NODE_TWINS, present=has_twin
            )
        return candidates

    def tolerates_miss(self, *, others_answered: bool) -> bool:
        """Return whether it is too early to give up on a bound run that did not answer."""
        limit = _MAX_MISSED_PINGS_IF_REPLACED if others_answered else _MAX_MISSED_PINGS
        return self.missed_pings < limit
