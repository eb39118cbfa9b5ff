"""What an I2C chip needs of its wire, on this machine or on a bridge."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

type Transfers = Sequence[tuple[int, Sequence[int]]]


class _Bus(Protocol):
    on_pc_smbus: bool


class RegisterDevice(Protocol):
    """One address on a bus. Whatever touches the bus may raise WireError."""

    address: int
    max_write_length: int  # data bytes
    retries: int  # so far

    @property
    def bus(self) -> _Bus:
        """Return the bus, as of the last opening."""

    @property
    def location(self) -> str:
        """Return where the chip is, for messages."""

    def open(self) -> None:
        """Find the bus and open it."""

    def check_connection(self) -> Iterator[float]:
        """Raise, in short steps, if what is held open has gone stale."""

    def claim(self) -> None:
        """Raise if the address may no longer be written to. Nothing is sent."""

    def close(self) -> None:
        """Let go of the bus."""

    def require_register_reads(self) -> None:
        """Raise if registers cannot be read."""

    def answers_read(self) -> bool:
        """Return whether a bare read, which writes nothing, is acknowledged."""

    def point_at(self, register: int) -> None:
        """Send a register number alone, which changes nothing."""

    def read(self, register: int) -> int:
        """Read one register."""

    def write(self, register: int, values: Sequence[int]) -> None:
        """Write consecutive registers, at most `longest_write` of them."""

    def diagnostics(self) -> dict[str, Any]:
        """Return what is known of the bus, without I/O."""
