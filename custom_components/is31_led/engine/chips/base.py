"""What the controller needs of any chip.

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
    """What a chip found on one output."""

    open: bool
    short: bool

    @property
    def failed(self) -> bool:
        """Return whether either was found."""
        return self.open or self.short


# These yield the seconds to wait after each step, in which frames may pass.
type Steps = Iterator[float]
type FaultCheck = Generator[float, None, dict[int, FaultStatus]]


class Chip(ABC):
    """A chip on its wire. Whatever touches the wire may raise WireError."""

    def __init__(self, model: ChipModel, location: str) -> None:
        """Take what it is, and where, for messages."""
        self.model = model
        self.outputs = model.channels
        self.location = location
        self.settings = ChipSettings()

    @property
    def used(self) -> list[int]:
        """Return the outputs that may be driven."""
        unused = self.settings.unused_outputs
        return [output for output in range(1, self.outputs + 1) if output not in unused]

    def configure(self, settings: ChipSettings) -> None:
        """Take settings, to be sent with the next frame."""
        self.settings = settings

    @abstractmethod
    def connect(self) -> None:
        """Open the wire and make sure that writing to it is safe."""

    def probe(self) -> None:
        """Raise unless the chip could be driven, before a user's choice of wire is stored."""
        self.connect()

    def claim(self) -> None:  # noqa: B027 - a port or a line has only one holder
        """Raise if something else has taken the chip's place. Nothing is sent."""

    @abstractmethod
    def refresh(self) -> Steps:
        """Look again at all that is held open, and prepare to send the whole state afresh.

        Each system call may have to wait for the interpreter lock, so a step makes few.
        """

    @abstractmethod
    def forget(self) -> None:
        """Assume nothing of the chip's state, so that the next frame is sent whole."""

    @abstractmethod
    def show(self, frame: Sequence[int], *, awake: bool = True, confirm: bool = False) -> None:
        """Send what differs. With `confirm`, get an answer even if nothing does."""

    def prepare(self, frames: Sequence[Sequence[int]]) -> None:  # noqa: B027 - it only saves time
        """Plan the frames that are likely to follow, which is far cheaper done in one go."""

    @abstractmethod
    def disconnect(self) -> None:
        """Close the wire after an error."""

    @abstractmethod
    def diagnostics(self) -> dict[str, Any]:
        """Return what is believed about the chip, without I/O."""

    def detect_faults(self, frame: Sequence[int]) -> FaultCheck | None:
        """Return a check of the outputs that the frame on show allows to be judged, if any."""
        return None

    def test(self, frame: Sequence[int]) -> dict[int, FaultStatus]:
        """Drive and judge all outputs that the chip can. The next frame undoes it."""
        return {}

    def switch_off(self) -> None:
        """Leave the chip dark and drawing the least current."""
        self.show([0] * self.outputs)

    def close(self) -> None:
        """Release all that is held, and leave the LEDs as they are."""
        self.disconnect()
