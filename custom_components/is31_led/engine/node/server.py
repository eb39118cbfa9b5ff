"""The node's server, which passes the requests in MQTT messages to a hub and publishes reports.

A request takes these steps:

1. It is decoded. A malformed message is only logged.
2. It must be fresh: addressed to this run of the node, not expired, and not seen before. MQTT can
   delay or repeat a message, and a late command would surprise the user. A stale request gets no
   answer. A ping always gets one, because that is how Home Assistant learns the run and the clock.
3. Unless it only reads, its sender must be allowed to use the node. See `ownership.py`.
4. Its values are validated, and the hub carries it out.
5. A report with the answer is published, together with every chip status that has changed.

The node stores nothing. After a restart it has a new run id, so Home Assistant sets its chips up
again. Reports are numbered, so Home Assistant also notices a lost one.
"""

import asyncio
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
import logging
import secrets
from typing import Any

from .. import clock
from ..chips.models import MODELS, ChipModel
from ..errors import ChipError, ErrorCause
from ..hub import requests
from ..hub.access import DeviceAccess
from ..hub.controller import MAX_CLOCK_DRIFT_SECONDS, ChipStatus
from ..hub.hub import Hub
from ..protocol.codec import MalformedError, encode
from ..protocol.light_validation import require
from ..protocol.messages import (
    PRESENCE,
    PROTOCOL,
    READ_ONLY_REQUESTS,
    REPORT,
    ClaimMode,
    Envelope,
    Ping,
    Pong,
    Presence,
    Report,
    answer_type,
    dump,
    load,
    topic,
)
from ..protocol.revisions import NEWEST_REVISION
from ..protocol.validation import validate_request
from ..rate_limited_logger import RateLimitedLogger
from .ownership import ANONYMOUS_CLAIM, Ownership

_LOGGER = logging.getLogger(__name__)

_MAX_CHIPS = 64
_MAX_PENDING_REQUESTS = 500  # they pile up behind a stuck bus
_MAX_REMEMBERED_REQUESTS = 5000  # each id is remembered until its request expires
_MAX_REQUEST_LIFETIME_SECONDS = 10
_STOP_TIMEOUT_SECONDS = 2

# Release 0.2.0 does not know the cause NODE_TAKEN. Later releases read `Report.taken` instead.
_TAKEN_ERROR = ChipError(ErrorCause.NODE_REFUSED, "", "another Home Assistant uses this node")

type Publish = Callable[[str, bytes, bool], None]  # takes a topic, a payload, and whether to retain


class Server:
    """A hub behind MQTT topics. It runs on the node's event loop.

    It survives malformed, repeated and late messages, and any error that a request raises.
    """

    def __init__(
        self, name: str, version: str, access: DeviceAccess, publish: Publish, *, may_override: bool
    ) -> None:
        """Create a server. With `may_override`, requests may override the safety check."""
        self.name = name
        self._presence = Presence(
            protocols=(PROTOCOL,),
            version=version,
            run=secrets.token_hex(8),
            online=True,
            revision=NEWEST_REVISION,
        )
        self.will = dump(replace(self._presence, online=False))  # the MQTT last will
        self._publish = publish
        self._may_override = may_override
        self._hub = Hub(self._on_status, access)
        self._log = RateLimitedLogger(_LOGGER)
        self._ownership = Ownership()
        self._report_serial = 0
        self._stopping = False
        self._seen_requests: dict[str, float] = {}  # when each request expires, by its id
        self._tasks: set[asyncio.Task[None]] = set()
        # These three are by chip id.
        self._models: dict[str, ChipModel] = {}  # for validating requests
        self._pending_requests: Counter[str] = Counter()
        self._unreported_statuses: dict[str, ChipStatus] = {}

    def announce(self) -> None:
        """Publish that this node is online."""
        self._publish(topic(self.name, PRESENCE), dump(self._presence), True)

    async def stop(self) -> None:
        """Publish that this node is offline, and freeze the lights of every chip."""
        self._stopping = True
        self._publish(topic(self.name, PRESENCE), self.will, True)
        releases = [self._hub.request(requests.Release(chip_id)) for chip_id in self._hub.chip_ids]
        try:
            async with asyncio.timeout(_STOP_TIMEOUT_SECONDS):
                errors = await asyncio.gather(*releases, return_exceptions=True)
        except TimeoutError as error:
            errors = [error]
        for failure in filter(None, errors):
            _LOGGER.warning("A last write did not arrive: %r", failure)

    def receive(self, on_topic: str, payload: bytes, retained: bool) -> None:
        """Handle a message on this node's presence or request topic. Retained ones are ignored."""
        if retained:
            return
        try:
            if on_topic == topic(self.name, PRESENCE):
                self._handle_presence(payload)
            else:
                self._handle_request(load(Envelope, payload))
        except MalformedError as error:
            self._log.warn(f"Refused a message: {error}")

    def _handle_presence(self, payload: bytes) -> None:
        """Correct a message that says this node is offline, and warn of a node of the same name."""
        if self._stopping:
            return
        presence = load(Presence, payload) if payload else None
        if not (presence and presence.online):
            self.announce()  # the last will of an earlier run or connection can come late
        elif presence.run != self._presence.run:
            self._log.warn(
                f"Another node is named {self.name} too. Give one of them another --name"
            )

    def _handle_request(self, envelope: Envelope) -> None:
        if envelope.protocol != PROTOCOL:
            raise MalformedError(f"protocol {envelope.protocol}, and this node speaks {PROTOCOL}")
        require(envelope.id, "id")  # a report without an id would not count as an answer
        now = clock.monotonic()
        is_fresh = self._remember_if_fresh(envelope, now)
        request = envelope.request
        if isinstance(request, Ping):
            self._answer_ping(envelope, now, is_fresh=is_fresh)
        elif not is_fresh:
            return
        elif isinstance(request, READ_ONLY_REQUESTS) or self._claim_for_request(envelope):
            # An eager start hands a command to its worker without waiting for the next loop turn.
            task = asyncio.Task(
                self._answer(envelope.id, request),
                loop=asyncio.get_running_loop(),
                eager_start=True,
            )
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)
        else:
            self._send_report(envelope.id, error=_TAKEN_ERROR, taken=True)

    def _remember_if_fresh(self, envelope: Envelope, now: float) -> bool:
        """Return whether a request may be carried out. Raise if the node is flooded."""
        seen = self._seen_requests
        while seen and seen[oldest_id := next(iter(seen))] <= now:
            del seen[oldest_id]
        if len(seen) >= _MAX_REMEMBERED_REQUESTS or len(self._tasks) >= _MAX_PENDING_REQUESTS:
            raise MalformedError("too many requests")
        is_fresh = (
            envelope.run == self._presence.run
            and now < envelope.expires < now + _MAX_REQUEST_LIFETIME_SECONDS
            and envelope.id not in seen
        )
        if is_fresh:
            seen[envelope.id] = envelope.expires
        return is_fresh

    def _answer_ping(self, envelope: Envelope, now: float, *, is_fresh: bool) -> None:
        allowed = self._claim_for_ping(envelope, is_fresh=is_fresh)
        chip_ids = tuple(self._hub.chip_ids) if allowed else ()
        pong = Pong(now, self._hub.clock_offset, chip_ids, NEWEST_REVISION)
        self._send_report(envelope.id, encode(Pong, pong), taken=not allowed)

    def _claim_for_ping(self, envelope: Envelope, *, is_fresh: bool) -> bool:
        """Return whether the sender may use the node. If it also wants to, make it the owner."""
        ownership = self._ownership
        claim = envelope.claim or ANONYMOUS_CLAIM
        if claim.mode is ClaimMode.TAKE_OVER and not is_fresh:
            claim = replace(claim, mode=ClaimMode.USE)  # a repeated message takes nothing over
        if not ownership.allows(claim, self._hub.chip_ids):
            return False

        if claim.session:
            should_own = claim.mode is not ClaimMode.OBSERVE
        else:
            # All Home Assistants with release 0.2.0 send the same ping. Only the clock offset
            # tells which of them set the chips up.
            owner_is_anonymous = ownership.owner is not None and not ownership.owner.session
            drift = abs(envelope.clock_offset - self._hub.clock_offset)
            should_own = is_fresh and owner_is_anonymous and drift <= MAX_CLOCK_DRIFT_SECONDS
        if should_own:
            ownership.grant(claim)
            if is_fresh:  # the hub follows the owner's clock and no other
                self._hub.set_clock_offset(envelope.clock_offset)
        return True

    def _claim_for_request(self, envelope: Envelope) -> bool:
        """Make the sender the owner if that is allowed, and return whether it was."""
        claim = envelope.claim or ANONYMOUS_CLAIM
        if isinstance(envelope.request, requests.ChipRequest):
            claim = replace(claim, chip_ids=(envelope.request.chip_id,))
        if not self._ownership.allows(claim, self._hub.chip_ids):
            return False
        self._ownership.grant(claim)
        self._hub.set_clock_offset(envelope.clock_offset)
        return True

    async def _answer(self, request_id: str, request: requests.Request[Any]) -> None:
        """Have the hub carry out a request, and publish its answer or its error."""
        chip_id = request.chip_id if isinstance(request, requests.ChipRequest) else ""
        answer = None
        error = None
        self._pending_requests[chip_id] += 1
        try:
            self._validate(request, chip_id)
            answer = encode(answer_type(request), await self._hub.request(request))
        except ChipError as failure:
            error = failure
        except Exception as failure:  # noqa: BLE001 - the sender is told, and the node lives on
            self._log.warn(f"Refused a request: {failure!r}")
            error = ChipError(ErrorCause.NODE_REFUSED, "", repr(failure)[:200])
        self._pending_requests -= Counter([chip_id])  # this also removes a count of zero
        if chip_id not in self._pending_requests and chip_id not in self._hub.chip_ids:
            self._models.pop(chip_id, None)
        self._send_report(request_id, answer, error)

    def _validate(self, request: requests.Request[Any], chip_id: str) -> None:
        """Raise unless a request is acceptable. Note the model of a chip that it opens."""
        validate_request(request, self._models.get(chip_id))
        if not isinstance(request, (requests.Probe, requests.SetUp, requests.SwitchOff)):
            return
        if not (connection := request.connection):
            return
        if connection.overridden_checks and not self._may_override:
            raise ChipError(ErrorCause.OVERRIDE_FORBIDDEN, connection.path)
        if len({*self._hub.chip_ids, *self._pending_requests}) > _MAX_CHIPS:
            raise MalformedError(f"over {_MAX_CHIPS} chips")
        if chip_id:
            self._models.setdefault(chip_id, MODELS[connection.chip])

    def _on_status(self, chip_id: str, status: ChipStatus) -> None:
        self._unreported_statuses[chip_id] = status
        if chip_id not in self._pending_requests:  # otherwise the status goes with the answer
            self._send_report()

    def _send_report(
        self,
        request_id: str = "",
        answer: Any = None,
        error: ChipError | None = None,
        *,
        taken: bool = False,
    ) -> None:
        self._report_serial += 1
        statuses = self._unreported_statuses
        self._unreported_statuses = {}
        report = Report(
            self._presence.run, self._report_serial, request_id, answer, error, statuses, taken
        )
        self._publish(topic(self.name, REPORT), dump(report), False)
