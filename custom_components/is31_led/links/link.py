"""What everything above a station needs of it, wherever it is."""

from collections.abc import Callable, Collection
from typing import Protocol

from ..driver.controller import Status
from ..driver.errors import WireError
from ..protocol.revisions import NEWEST
from ..station.requests import Release, Request
from ..station.station import Station

type Report = Callable[[str, Status], None]


class Link(Protocol):
    """A way to a station."""

    @property
    def revision(self) -> int:
        """Return the newest revision of the protocol that the station understands."""

    def require(self, revision: int) -> None:
        """Raise WireError if the station is too old for something, which is then not sent."""

    async def ask[T](self, request: Request[T]) -> T:
        """Return the answer to a request, or raise WireError."""

    async def leave(self, chip_id: str) -> bool:
        """Leave a chip as Home Assistant stops, and return whether it now holds still."""


class Listener(Protocol):
    """Whoever keeps the chips."""

    def async_report(self, link: Link, chip_id: str, status: Status) -> None:
        """Take a chip's new status."""

    def async_lost(self, link: Link, error: WireError) -> None:
        """Hear that a station cannot be reached."""

    def async_reconcile(self, link: Link, running: Collection[str], *, in_doubt: bool) -> None:
        """Hear which chips a station runs, and whether a message may have been lost."""


class LocalLink:
    """A station in this process: the host's, or a bridge's."""

    revision = NEWEST

    def __init__(self, listener: Listener, build: Callable[[Report], Station]) -> None:
        """Start a station, whose reports go to the listener."""
        self._station = build(lambda *report: listener.async_report(self, *report))

    def require(self, revision: int) -> None:
        """Accept all, as the station is of this release."""

    async def ask[T](self, request: Request[T]) -> T:
        """Return the answer to a request, or raise WireError."""
        return await self._station.ask(request)

    async def leave(self, chip_id: str) -> bool:
        """Bring a chip's lights to rest, as nothing will move them."""
        await self.ask(Release(chip_id))
        return True
