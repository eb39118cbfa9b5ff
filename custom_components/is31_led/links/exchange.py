"""Requests to one node's name, and the reports that come back."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
import secrets
from typing import Any

from homeassistant.exceptions import HomeAssistantError

from ..driver import clock
from ..driver.errors import Cause, WireError
from ..protocol.codec import MalformedError, decode
from ..protocol.messages import PROTOCOL, REQUEST, Envelope, Report, answer_type, dump, topic
from ..station.requests import Request

PATIENCE = 4.5  # seconds until an action gives up
_LIFE = 4  # seconds until the node passes over a request

type Publish = Callable[[str, bytes], Awaitable[None]]


class Exchange:
    """Pairs answers with their requests."""

    def __init__(self, name: str, publish: Publish) -> None:
        """Take the node's name."""
        self._name = name
        self._publish = publish
        self._inboxes: dict[str, asyncio.Queue[Report]] = {}

    @contextmanager
    def inbox(self) -> Iterator[tuple[str, asyncio.Queue[Report]]]:
        """Yield a new request's id, and where its answers arrive."""
        request_id = secrets.token_hex(8)
        try:
            yield request_id, self._inboxes.setdefault(request_id, asyncio.Queue())
        finally:
            del self._inboxes[request_id]

    async def send(self, request_id: str, request: Any, run: str, lead: float) -> None:
        """Publish a request, or raise WireError."""
        envelope = Envelope(
            PROTOCOL, request_id, request, run, clock.monotonic() - lead + _LIFE, lead
        )
        try:
            await self._publish(topic(self._name, REQUEST), dump(envelope))
        except HomeAssistantError as error:
            raise WireError(Cause.NO_MQTT, self._name) from error

    def deliver(self, report: Report) -> None:
        """Hand a report to the request that waits for it, if one does."""
        if inbox := self._inboxes.get(report.id):
            inbox.put_nowait(report)

    def answer[T](self, request: Request[T], report: Report) -> T:
        """Return the answer in a report, or raise its error."""
        if report.error:
            raise self.placed(report.error)
        try:
            answer: T = decode(answer_type(request), report.answer)
        except MalformedError as error:
            raise WireError(Cause.NODE_REFUSED, self._name, str(error)) from error
        return answer

    def placed(self, error: WireError) -> WireError:
        """Return a node's error with the node in its place. Repairs show that between backticks."""
        place = " ".join(error.place.replace("`", "'").split())
        return replace(error, place=f"{self._name}:{place}" if place else self._name)
