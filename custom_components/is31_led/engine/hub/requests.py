"""All that can be asked of a station. Times are the asker's, in monotonic seconds."""

from dataclasses import dataclass, field
from typing import Any

from ..bus.gpio import Pin
from ..chips.base import FaultStatus
from ..chips.settings import ChipSettings
from ..render.commands import Command
from ..render.fixture import Fixture
from ..render.timeline import Timeline
from ..simulator import Fault
from .access import DeviceFiles
from .connection import BusAddress, Connection


class Request[AnswerT]:
    """A request, with the type of its answer. Any may raise WireError."""


@dataclass(frozen=True)
class ListBuses(Request[DeviceFiles]):
    """List the device files."""


@dataclass(frozen=True)
class ResolvePath(Request[Connection]):
    """Complete a connection whose path was typed."""

    connection: Connection


@dataclass(frozen=True)
class Locate(Request[BusAddress]):
    """Say where a connection leads now. A running chip is followed where it went."""

    connection: Connection
    chip_id: str | None = None


@dataclass(frozen=True)
class Probe(Request[None]):
    """Check that a chip is there and safe to write to. A running chip may be moving there."""

    connection: Connection
    chip_id: str | None = None


@dataclass(frozen=True)
class CheckGpioLine(Request[Pin]):
    """Check that a typed GPIO line can hold a running chip's SDB pin, and complete its path."""

    pin: Pin
    held: Pin | None = None


@dataclass(frozen=True)
class ChipRequest[AnswerT](Request[AnswerT]):
    """A request about one chip, under an id of the asker's choosing."""

    chip_id: str


@dataclass(frozen=True)
class SetUp(ChipRequest[None]):
    """Check a chip and show its lights. Those that are playing carry on, unless `afresh`."""

    connection: Connection
    settings: ChipSettings
    fixtures: dict[str, Fixture]
    timelines: dict[str, Timeline] = field(default_factory=dict)
    fault_statuses: dict[int, FaultStatus] = field(default_factory=dict)
    replace_state: bool = False


@dataclass(frozen=True)
class SendCommands(ChipRequest[None]):
    """Carry out commands by light, in one frame. The answer follows the chip's acknowledge."""

    commands: dict[str, list[Command]]
    start: float


@dataclass(frozen=True)
class SetCurrents(ChipRequest[None]):
    """Set the currents, in percent by control."""

    currents: dict[str, int]


@dataclass(frozen=True)
class Identify(ChipRequest[None]):
    """Blink one output for a moment, or none."""

    output: int | None


@dataclass(frozen=True)
class DetectFaults(ChipRequest[None]):
    """Drive and judge all used outputs."""


@dataclass(frozen=True)
class SimulateFault(ChipRequest[None]):
    """Open, short or mend a simulated LED."""

    output: int
    fault: Fault


@dataclass(frozen=True)
class Inspection:
    """A chip's diagnostics, and what a simulated one emits."""

    diagnostics: dict[str, Any]
    emitted: tuple[float, ...] = ()
    faults: tuple[Fault, ...] = ()


@dataclass(frozen=True)
class Inspect(ChipRequest[Inspection]):
    """Say what is known of a chip, without using its bus."""


@dataclass(frozen=True)
class Release(ChipRequest[None]):
    """Let go of a chip, and leave its lights at rest."""


@dataclass(frozen=True)
class SwitchOff(ChipRequest[None]):
    """Leave a chip dark, and forget it. With a connection, it need not be running."""

    connection: Connection | None = None
    settings: ChipSettings = field(default_factory=ChipSettings)
