"""The transport to a hub inside Home Assistant's own process."""

from collections.abc import Callable
from functools import partial

from ..engine import ChipStatus, Hub, requests, revisions
from .base import TransportListener

type StatusCallback = Callable[[str, ChipStatus], None]  # takes a chip's id and its new status


class LocalTransport:
    """A `Transport` that calls its hub directly. This host has one, and so has each bridge."""

    revision = revisions.NEWEST_REVISION

    def __init__(
        self, listener: TransportListener, create_hub: Callable[[StatusCallback], Hub]
    ) -> None:
        self._hub = create_hub(partial(listener.async_handle_status, self))

    def require_revision(self, revision: int) -> None:
        """Accept every revision, because the hub is part of this release."""

    async def request[T](self, request: requests.Request[T]) -> T:
        """Return the hub's answer to a request, or raise ChipError."""
        return await self._hub.request(request)

    async def async_leave_chip(self, chip_id: str) -> bool:
        """Freeze the chip's lights, because the hub stops with Home Assistant."""
        await self.request(requests.Release(chip_id))
        return True
