"""Requests to one node's name, and the answers that come back."""

import asyncio
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
import secrets
from typing import Any

from ...engine import ChipError, ErrorCause, clock, codec, messages, requests, validation
from .broker import Broker

REQUEST_TIMEOUT = 4.5  # seconds until an action gives up
_LIFE = 4  # seconds until the node passes over a request
_MOST_UNANSWERED = 500


class RequestTracker:
    """Pairs answers with their requests."""

    def __init__(self, name: str, broker: Broker) -> None:
        """Take the node's name."""
        self._name = name
        self._broker = broker
        self._inboxes: dict[str, asyncio.Queue[messages.Report]] = {}
        self._unanswered: deque[str] = deque(maxlen=_MOST_UNANSWERED)  # also those given up on

    @contextmanager
    def inbox(self) -> Iterator[tuple[str, asyncio.Queue[messages.Report]]]:
        """Yield a new request's id, and where its answers arrive."""
        self._unanswered.append(request_id := secrets.token_hex(8))
        try:
            yield request_id, self._inboxes.setdefault(request_id, asyncio.Queue())
        finally:
            del self._inboxes[request_id]

    def envelope(
        self, request_id: str, request: Any, run: str, clock_offset: float, claim: messages.Claim
    ) -> messages.Envelope:
        """Return a request as it is to be sent now."""
        expires = clock.monotonic() - clock_offset + _LIFE
        return messages.Envelope(
            messages.PROTOCOL, request_id, request, run, expires, clock_offset, claim
        )

    async def send(self, envelope: messages.Envelope, *, confirm: bool = False) -> None:
        """Publish a request, or raise WireError."""
        name = self._name
        await self._broker.async_publish(
            name, messages.topic(name, messages.REQUEST), messages.dump(envelope), confirm=confirm
        )

    def awaits(self, report: messages.Report) -> bool:
        """Return whether a report is the first answer to a request from here."""
        return report.id in self._unanswered

    def deliver(self, report: messages.Report) -> None:
        """Hand a report to the request that waits for it, if one does."""
        if self.awaits(report):
            self._unanswered.remove(report.id)
        if inbox := self._inboxes.get(report.id):
            inbox.put_nowait(report)

    def answer[T](
        self,
        request: requests.Request[T],
        report: messages.Report,
        chips: Mapping[str, requests.SetUp],
    ) -> T:
        """Return the answer in a report, or raise its error."""
        if report.error:
            raise placed(self._name, report.error)
        try:
            answer: T = codec.decode(messages.answer_type(request), report.answer)
            validation.validate_answer(request, answer, chips)
        except codec.MalformedError as error:
            raise ChipError(ErrorCause.NODE_REFUSED, self._name, _plain(str(error))) from error
        return answer


def placed(node: str, error: ChipError) -> ChipError:
    """Return a node's error with the node in its place, and fit for a log, a form or a repair."""
    location = _plain(error.location)
    return replace(
        error, location=f"{node}:{location}" if location else node, detail=_plain(error.detail)
    )


def _plain(text: str) -> str:
    """Return one line in which Markdown finds no code, tag, link or picture."""
    printable = "".join(each if each.isprintable() else " " for each in text)
    harmless = printable.replace("`", "'").replace("<", "(").replace(">", ")").replace("](", "] (")
    return " ".join(harmless.split())
