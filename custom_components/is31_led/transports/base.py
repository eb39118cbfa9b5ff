"""The interface that every transport offers, and the interface through which it reports back."""

from collections.abc import Collection
from typing import Protocol

from ..engine import ChipError, ChipStatus, requests


class Transport(Protocol):
    """The way from Home Assistant to one hub."""

    @property
    def revision(self) -> int:
        """Return the newest revision of the protocol that the hub understands."""

    def require_revision(self, revision: int) -> None:
        """Raise ChipError if the hub is older than `revision`."""

    async def request[T](self, request: requests.Request[T]) -> T:
        """Return the hub's answer to a request, or raise ChipError."""

    async def async_leave_chip(self, chip_id: str) -> bool:
        """Let go of a chip because Home Assistant stops.

        Return True if the chip is now frozen on a still frame, and False if its hub runs on.
        """


class TransportListener(Protocol):
    """The receiver of all news from the transports. The device manager implements it."""

    def async_handle_status(self, transport: Transport, chip_id: str, status: ChipStatus) -> None:
        """Handle a chip's new status."""

    def async_handle_outage(self, transport: Transport, error: ChipError) -> None:
        """Handle a hub that can no longer be used."""

    def async_reconcile(
        self, transport: Transport, running: Collection[str], *, in_doubt: bool
    ) -> None:
        """Make a hub run the right chips. `running` has the ids of the chips that it runs now.

        `in_doubt` means that a message may have been lost, so the chips need a new set-up.
        """
