"""What everything above a station needs of it, wherever it is."""

from collections.abc import Callable, Collection
from typing import Protocol

from ..engine import ChipError, ChipStatus, requests

type Report = Callable[[str, ChipStatus], None]


class Transport(Protocol):
    """A way to a station."""

    @property
    def revision(self) -> int:
        """Return the newest revision of the protocol that the station understands."""

    def require(self, revision: int) -> None:
        """Raise WireError if the station is too old for something, which is then not sent."""

    async def request[T](self, request: requests.Request[T]) -> T:
        """Return the answer to a request, or raise WireError."""

    async def leave(self, chip_id: str) -> bool:
        """Leave a chip as Home Assistant stops, and return whether it now holds still."""


class TransportListener(Protocol):
    """Whoever keeps the chips."""

    def async_report(self, transport: Transport, chip_id: str, status: ChipStatus) -> None:
        """Take a chip's new status."""

    def async_lost(self, transport: Transport, error: ChipError) -> None:
        """Hear that a station cannot be reached."""

    def async_reconcile(
        self, transport: Transport, running: Collection[str], *, in_doubt: bool
    ) -> None:
        """Hear which chips a station runs, and whether a message may have been lost."""
