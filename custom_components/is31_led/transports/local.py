"""Local."""

from collections.abc import Callable

from ..engine import Hub, requests, revisions
from .base import Report, TransportListener


class LocalTransport:
    """A station in this process: the host's, or a bridge's."""

    revision = revisions.NEWEST_REVISION

    def __init__(self, listener: TransportListener, build: Callable[[Report], Hub]) -> None:
        """Start a station, whose reports go to the listener."""
        self._hub = build(lambda *report: listener.async_report(self, *report))

    def require(self, revision: int) -> None:
        """Accept all, as the station is of this release."""

    async def request[T](self, request: requests.Request[T]) -> T:
        """Return the answer to a request, or raise WireError."""
        return await self._hub.request(request)

    async def leave(self, chip_id: str) -> bool:
        """Bring a chip's lights to rest, as nothing will move them."""
        await self.request(requests.Release(chip_id))
        return True
