"""A station that takes its requests from messages. It stores nothing."""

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
from ..hub.controller import ChipStatus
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
from .ownership import NAMELESS, Ownership

_LOGGER = logging.getLogger(__name__)

_MOST_CHIPS = 64
_MOST_WAITING = 500  # requests, as behind a stuck bus
_MOST_REMEMBERED = 5000  # requests that are still fresh
_LONGEST_LIFE = 10  # seconds for which a request may claim to be fresh
_PATIENCE_AT_STOP = 2  # seconds
_LARGEST_DRIFT = 1  # seconds

# With a cause that release 0.2.0 knows.
_TAKEN = ChipError(ErrorCause.NODE_REFUSED, "", "another Home Assistant uses this node")

type Publish = Callable[[str, bytes, bool], None]  # takes a topic, a payload, and whether to retain


class Server:
    """Runs on an event loop. Whatever a message holds, it goes on."""

    def __init__(
        self, name: str, version: str, access: DeviceAccess, publish: Publish, *, may_overrule: bool
    ) -> None:
        """Start with no chip."""
        self.name = name
        self._presence = Presence(
            (PROTOCOL,), version, secrets.token_hex(8), online=True, revision=NEWEST_REVISION
        )
        self.will = dump(replace(self._presence, online=False))
        self._publish = publish
        self._may_overrule = may_overrule
        self._hub = Hub(self._take_status, access)
        self._log = RateLimitedLogger(_LOGGER)
        self._ownership = Ownership()
        self._serial = 0
        self._stopping = False
        self._models: dict[str, ChipModel] = {}
        self._expiries: dict[str, float] = {}  # of the requests that were taken, by id
        self._tasks: set[asyncio.Task[None]] = set()
        self._waiting: Counter[str] = Counter()  # requests, by chip
        self._untold: dict[str, ChipStatus] = {}

    def announce(self) -> None:
        """Say that this node is there."""
        self._publish(topic(self.name, PRESENCE), dump(self._presence), True)

    async def stop(self) -> None:
        """Say goodbye, and leave all lights at rest."""
        self._stopping = True
        self._publish(topic(self.name, PRESENCE), self.will, True)
        releases = [self._hub.request(requests.Release(each)) for each in self._hub.chip_ids]
        try:
            async with asyncio.timeout(_PATIENCE_AT_STOP):
                errors = await asyncio.gather(*releases, return_exceptions=True)
        except TimeoutError as error:
            errors = [error]
        for failure in filter(None, errors):
            _LOGGER.warning("A last write did not arrive: %r", failure)

    def receive(self, on_topic: str, payload: bytes, retained: bool) -> None:
        """Take a message from one of this node's topics."""
        try:
            if on_topic == topic(self.name, PRESENCE):
                self._see_presence(payload, retained)
            elif not retained:
                self._take(load(Envelope, payload))
        except MalformedError as error:
            self._log.warn(f"Refused a message: {error}")

    def _see_presence(self, payload: bytes, retained: bool) -> None:
        if retained or self._stopping:
            return
        other = load(Presence, payload) if payload else None
        if not (other and other.online):
            self.announce()  # the will of an earlier run or connection can come late
        elif other.run != self._presence.run:
            self._log.warn(
                f"Another node is named {self.name} too. Give one of them another --name"
            )

    def _take(self, envelope: Envelope) -> None:
        if envelope.protocol != PROTOCOL:
            raise MalformedError(f"protocol {envelope.protocol}, and this node speaks {PROTOCOL}")
        require(envelope.id, "id")  # its answer would pass for news of the node's own
        now, request = clock.monotonic(), envelope.request
        while self._expiries and self._expiries[oldest := next(iter(self._expiries))] <= now:
            del self._expiries[oldest]
        if len(self._expiries) >= _MOST_REMEMBERED or len(self._tasks) >= _MOST_WAITING:
            raise MalformedError("too many requests")
        fresh = now < envelope.expires < now + _LONGEST_LIFE and envelope.id not in self._expiries
        if fresh := fresh and envelope.run == self._presence.run:
            self._expiries[envelope.id] = envelope.expires
        if isinstance(request, Ping):
            taken = not self._take_ping(envelope, fresh=fresh)
            chip_ids = () if taken else tuple(self._hub.chip_ids)
            pong = Pong(now, self._hub.clock_offset, chip_ids, NEWEST_REVISION)
            self._send(envelope.id, encode(Pong, pong), taken=taken)
        elif fresh and (isinstance(request, READ_ONLY_REQUESTS) or self._take_claim(envelope)):
            task = asyncio.Task(
                self._answer(envelope.id, request),
                loop=asyncio.get_running_loop(),
                eager_start=True,
            )
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)
        elif fresh:
            self._send(envelope.id, error=_TAKEN, taken=True)

    def _take_ping(self, envelope: Envelope, *, fresh: bool) -> bool:
        """Follow the owner's clock and no other. Return whether the asker may use the node."""
        claim, ownership = envelope.claim or NAMELESS, self._ownership
        if claim.mode is ClaimMode.TAKE_OVER and not fresh:
            claim = replace(claim, mode=ClaimMode.USE)
        if not ownership.allows(claim, self._hub.chip_ids):
            return False
        if claim.session:
            wanted = claim.mode is not ClaimMode.OBSERVE
        else:  # these all ping alike, and only its clock tells the one that set the chips up
            near = abs(envelope.clock_offset - self._hub.clock_offset) <= _LARGEST_DRIFT
            wanted = fresh and near and bool(ownership.owner and not ownership.owner.session)
        if wanted:
            ownership.grant(claim)
            if fresh:
                self._hub.set_clock_offset(envelope.clock_offset)
        return True

    def _take_claim(self, envelope: Envelope) -> bool:
        """Serve the asker from now on and return True, unless the node is another's."""
        claim, request = envelope.claim or NAMELESS, envelope.request
        if isinstance(request, requests.ChipRequest):
            claim = replace(claim, chip_ids=(request.chip_id,))
        if allowed := self._ownership.allows(claim, self._hub.chip_ids):
            self._ownership.grant(claim)
            self._hub.set_clock_offset(envelope.clock_offset)
        return allowed

    async def _answer(self, request_id: str, request: requests.Request[Any]) -> None:
        chip_id = request.chip_id if isinstance(request, requests.ChipRequest) else ""
        answer, error = None, None
        self._waiting[chip_id] += 1
        try:
            self._admit(request, chip_id)
            answer = encode(answer_type(request), await self._hub.request(request))
        except ChipError as failure:
            error = failure
        except Exception as failure:  # noqa: BLE001 - the asker is told, and the node lives on
            self._log.warn(f"Refused a request: {failure!r}")
            error = ChipError(ErrorCause.NODE_REFUSED, "", repr(failure)[:200])
        self._waiting -= Counter([chip_id])
        if chip_id not in self._waiting and chip_id not in self._hub.chip_ids:
            self._models.pop(chip_id, None)
        self._send(request_id, answer, error)

    def _admit(self, request: requests.Request[Any], chip_id: str) -> None:
        validate_request(request, self._models.get(chip_id))
        if isinstance(request, requests.Probe | requests.SetUp | requests.SwitchOff) and (
            connection := request.connection
        ):
            if connection.overruled and not self._may_overrule:
                raise ChipError(ErrorCause.OVERRULE_FORBIDDEN, connection.path)
            if len({*self._hub.chip_ids, *self._waiting}) > _MOST_CHIPS:
                raise MalformedError(f"over {_MOST_CHIPS} chips")
            if chip_id:
                self._models.setdefault(chip_id, MODELS[connection.chip])

    def _take_status(self, chip_id: str, status: ChipStatus) -> None:
        self._untold[chip_id] = status
        if chip_id not in self._waiting:  # else it goes with the answer
            self._send()

    def _send(
        self,
        request_id: str = "",
        answer: Any = None,
        error: ChipError | None = None,
        *,
        taken: bool = False,
    ) -> None:
        self._serial += 1
        statuses, self._untold = self._untold, {}
        report = Report(
            self._presence.run, self._serial, request_id, answer, error, statuses, taken
        )
        self._publish(topic(self.name, REPORT), dump(report), False)
