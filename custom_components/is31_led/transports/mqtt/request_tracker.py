"""Publishes the requests to one node, and matches the node's answers to them by their ids."""

import asyncio
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
import secrets
from typing import Any

from ...engine import ChipError, ErrorCause, clock, codec, messages, requests, validation
from .broker import Broker

REQUEST_TIMEOUT = 4.5  # seconds until Home Assistant gives up on a request
# The node ignores an older request, so it starts none that Home Assistant has given up on.
_REQUEST_LIFETIME_SECONDS = 4
_MAX_UNANSWERED_REQUESTS = 500


class RequestTracker:
    """The requests to one node that have not been answered yet."""

    def __init__(self, name: str, broker: Broker) -> None:
        self._name = name
        self._broker = broker
        self._inboxes: dict[str, asyncio.Queue[messages.Report]] = {}
        # Includes requests that timed out, so that a late answer is still recognised as ours.
        self._unanswered_ids: deque[str] = deque(maxlen=_MAX_UNANSWERED_REQUESTS)

    @contextmanager
    def inbox(self) -> Iterator[tuple[str, asyncio.Queue[messages.Report]]]:
        """Yield the id for a new request, and the queue in which its answers arrive."""
        request_id = secrets.token_hex(8)
        self._unanswered_ids.append(request_id)
        self._inboxes[request_id] = asyncio.Queue()
        try:
            yield request_id, self._inboxes[request_id]
        finally:
            del self._inboxes[request_id]

    def envelope(
        self, request_id: str, request: Any, run: str, clock_offset: float, claim: messages.Claim
    ) -> messages.Envelope:
        """Return the message for a request that is sent now."""
        node_time = clock.monotonic() - clock_offset
        expires = node_time + _REQUEST_LIFETIME_SECONDS
        return messages.Envelope(
            messages.PROTOCOL, request_id, request, run, expires, clock_offset, claim
        )

    async def send(self, envelope: messages.Envelope, *, confirm: bool = False) -> None:
        """Publish a request, or raise ChipError. With `confirm`, wait until the broker has it."""
        topic = messages.topic(self._name, messages.REQUEST)
        await self._broker.async_publish(
            self._name, topic, messages.dump(envelope), confirm=confirm
        )

    def is_expected(self, report: messages.Report) -> bool:
        """Return whether a report is the first answer to one of our requests."""
        return report.id in self._unanswered_ids

    def deliver(self, report: messages.Report) -> None:
        """Pass a report to the request that waits for it, if there is one."""
        if self.is_expected(report):
            self._unanswered_ids.remove(report.id)
        if inbox := self._inboxes.get(report.id):
            inbox.put_nowait(report)

    def read_answer[T](
        self,
        request: requests.Request[T],
        report: messages.Report,
        set_ups: Mapping[str, requests.SetUp],
    ) -> T:
        """Return the answer in a report. Raise ChipError if it is an error, or is invalid."""
        if report.error:
            raise error_from_node(self._name, report.error)
        try:
            answer: T = codec.decode(messages.answer_type(request), report.answer)
            validation.validate_answer(request, answer, set_ups)
        except codec.MalformedError as error:
            raise ChipError(ErrorCause.NODE_REFUSED, self._name, _plain_text(str(error))) from error
        return answer


def error_from_node(node: str, error: ChipError) -> ChipError:
    """Return a copy of a node's error that names the node, and is safe to log or show."""
    location = _plain_text(error.location)
    return replace(
        error, location=f"{node}:{location}" if location else node, detail=_plain_text(error.detail)
    )


def _plain_text(text: str) -> str:
    """Return the text as one line in which Markdown finds no code, tag, link or picture."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    harmless = printable.replace("`", "'").replace("<", "(").replace(">", ")").replace("](", "] (")
    return " ".join(harmless.split())
