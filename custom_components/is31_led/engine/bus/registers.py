"""Defines what an I2C chip driver needs of its bus.

`I2cDevice` implements it for a bus of this machine, and `BridgeI2cDevice` for a bridge's bus.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Protocol, runtime_checkable

# Each transfer is a register number, and the values for that register and the following ones.
type Transfers = Sequence[tuple[int, Sequence[int]]]


class _Bus(Protocol):
    """What a driver needs to know of the bus itself."""

    on_pc_smbus: bool  # a PC mainboard's SMBus, which also reaches the memory modules


class RegisterDevice(Protocol):
    """One address on an I2C bus. Any method that does I/O may raise `ChipError`."""

    address: int  # 7 bits
    max_write_length: int  # the most values that fit into one transfer
    retries: int  # counts the transfers that had to be repeated

    @property
    def bus(self) -> _Bus:
        """Return the bus. Its attributes are those found by the last `open`."""

    @property
    def location(self) -> str:
        """Return where the chip is, for messages."""

    def open(self) -> None:
        """Find the bus and open it."""

    def check_connection(self) -> Iterator[float]:
        """Raise if the open connection has gone stale. Yield the seconds to wait between steps."""

    def claim(self) -> None:
        """Raise if the address may no longer be written to. Nothing is sent."""

    def close(self) -> None:
        """Release the bus."""

    def require_register_reads(self) -> None:
        """Raise if this bus cannot read registers."""

    def answers_read(self) -> bool:
        """Return whether the device acknowledges a read. No register number is written first."""

    def select_register(self, register: int) -> None:
        """Send a register number without a value, which changes no register."""

    def read(self, register: int) -> int:
        """Read one register."""

    def write(self, register: int, values: Sequence[int]) -> None:
        """Write consecutive registers, at most `max_write_length` of them."""

    def diagnostics(self) -> dict[str, Any]:
        """Return what is known of the bus, without I/O."""


@runtime_checkable
class PagedDevice(RegisterDevice, Protocol):
    """A device that can also serve a chip whose registers lie in pages, such as the IS31FL3731."""

    def read_byte(self) -> int:
        """Read one byte, without writing a register number first."""

    def run_together[T](self, sequence: Callable[[], T]) -> T:
        """Call a function that makes a few transfers which depend on each other.

        No other transfer to this address may come between them. If one is lost, it is not
        repeated alone: the function is called again.
        """
