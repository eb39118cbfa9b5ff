"""The interface that every chip driver implements, and that the hub's controllers call.

Assumed, and never tried on a real chip: sending the present state again does not disturb the light.
"""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from .models import ChipModel
from .settings import ChipSettings


@dataclass(frozen=True, slots=True)
class FaultStatus:
    """The result of checking one output for an open or a shorted LED."""

    open: bool
    short: bool

    @property
    def failed(self) -> bool:
        return self.open or self.short


# Slow jobs are generators, so that the controller can send frames between their steps.
# Each step yields the seconds to wait before the next step.
type Steps = Iterator[float]
type FaultCheck = Generator[float, None, dict[int, FaultStatus]]  # returns the status by output


class Chip(ABC):
    """The driver of one chip. Outputs are numbered from 1, as in the datasheets.

    A driver remembers what it has sent, and sends only what changes. Any method that does I/O
    blocks, and may raise `ChipError`.
    """

    def __init__(self, model: ChipModel, location: str) -> None:
        self.model = model
        self.outputs = model.channels  # the number of levels in a frame
        self.location = location  # where the chip is, for messages
        self.settings = ChipSettings()

    @property
    def used_outputs(self) -> list[int]:
        """Return the outputs that the settings do not mark as unused."""
        unused = self.settings.unused_outputs
        return [output for output in range(1, self.outputs + 1) if output not in unused]

    def configure(self, settings: ChipSettings) -> None:
        """Store new settings. They are sent to the chip with the next frame."""
        self.settings = settings

    @abstractmethod
    def connect(self) -> None:
        """Open the interface, and run the safety check that precedes the first write."""

    def probe(self) -> None:
        """Raise unless the chip can be driven. This tests a connection before it is stored."""
        self.connect()

    def claim(self) -> None:  # noqa: B027 - a serial port or a GPIO line has only one holder
        """Raise if the chip's address may no longer be written to. Nothing is sent."""

    @abstractmethod
    def refresh(self) -> Steps:
        """Run the periodic refresh: check the open files, and have the whole state sent again.

        Each system call may have to wait for the interpreter lock. A step therefore makes only
        a few calls, so that it does not delay a frame.
        """

    @abstractmethod
    def forget(self) -> None:
        """Discard what is known of the chip's state, so that the next frame is sent in full."""

    @abstractmethod
    def show(self, frame: Sequence[int], *, awake: bool = True, confirm: bool = False) -> None:
        """Send whatever the chip needs in order to show a frame.

        Without `awake`, an I2C chip is put into software shutdown. With `confirm`, an I2C chip
        is written to even if nothing has changed, which proves that it still answers.
        """

    def prepare(self, frames: Sequence[Sequence[int]]) -> None:  # noqa: B027 - it only saves time
        """Plan the transfers of upcoming frames. One batch is far cheaper than frame by frame."""

    @abstractmethod
    def disconnect(self) -> None:
        """Close the interface after an error."""

    @abstractmethod
    def diagnostics(self) -> dict[str, Any]:
        """Return what the driver knows of the chip, without I/O."""

    def detect_faults(self, frame: Sequence[int]) -> FaultCheck | None:
        """Return a fault check that leaves the light as it is. `frame` is the present frame.

        Return None if the chip cannot detect faults, or no output is bright enough for it.
        """
        return None

    def run_led_test(self, frame: Sequence[int]) -> dict[int, FaultStatus]:
        """Light the outputs in order to detect faults, and return the status by output.

        `frame` is the present frame. The next call of `show` restores the light.
        """
        return {}

    def check_for_loose_contact(self) -> bool:
        """Return whether the chip keeps missing transfers. Call it after each whole state."""
        return False

    def switch_off(self) -> None:
        """Leave the chip dark, and drawing as little current as possible."""
        self.show([0] * self.outputs)

    def close(self) -> None:
        """Release all files and GPIO lines, without turning the LEDs off."""
        self.disconnect()
