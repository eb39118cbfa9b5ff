"""Everything that can be asked of a hub. Each request's base class names the type of its answer.

The same objects go to a local hub directly, and to a node's hub as JSON. Any request may raise
ChipError. Times are in seconds on Home Assistant's monotonic clock. Outputs count from 1.
"""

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
    """A request whose answer has the type `AnswerT`."""


@dataclass(frozen=True)
class ListBuses(Request[DeviceFiles]):
    """List the machine's I2C buses, serial ports and GPIO chips."""


@dataclass(frozen=True)
class ResolvePath(Request[Connection]):
    """Turn a connection that a user typed into the connection to store."""

    connection: Connection  # its path may be a short form, such as "1" for /dev/i2c-1


@dataclass(frozen=True)
class Locate(Request[BusAddress]):
    """Find the bus address that a connection leads to now."""

    connection: Connection  # as it is stored
    chip_id: str | None = None  # if this chip is running, the connection it uses is taken instead


@dataclass(frozen=True)
class Probe(Request[None]):
    """Check that a chip is there, and that it is safe to write to."""

    connection: Connection  # where to look
    chip_id: str | None = None  # the chip being reconfigured, which may have that port open


@dataclass(frozen=True)
class CheckGpioLine(Request[Pin]):
    """Check that a GPIO line can drive a chip's SDB (shutdown) pin, and complete its path."""

    pin: Pin  # as the user typed it
    held: Pin | None = None  # the line that the chip already holds, which is not opened again


@dataclass(frozen=True)
class ChipRequest[AnswerT](Request[AnswerT]):
    """A request about one chip."""

    chip_id: str  # any id that Home Assistant chooses, the same in all requests to the chip


@dataclass(frozen=True)
class SetUp(ChipRequest[None]):
    """Check a chip and show its lights. For a running chip, this updates its configuration."""

    connection: Connection  # the chip's model, and where it is
    settings: ChipSettings  # the options of the whole chip
    fixtures: dict[str, Fixture]  # how each light is wired, by light key
    timelines: dict[str, Timeline] = field(default_factory=dict)  # what to show, by light key
    fault_statuses: dict[int, FaultStatus] = field(default_factory=dict)  # last known, by output
    replace_state: bool = False  # whether `timelines` also applies to lights that are running


@dataclass(frozen=True)
class SendCommands(ChipRequest[None]):
    """Apply commands in one frame. The answer comes after the chip has acknowledged that frame."""

    commands: dict[str, list[Command]]  # by light key, in the order to apply them
    start: float  # when their fades and effects start; the same for all chips of a row


@dataclass(frozen=True)
class SetCurrents(ChipRequest[None]):
    """Set the chip's LED currents."""

    currents: dict[str, int]  # percent, by the name of the current control


@dataclass(frozen=True)
class Identify(ChipRequest[None]):
    """Blink one output for a moment, so that a user can find its LED."""

    output: int | None  # None stops the blinking


@dataclass(frozen=True)
class DetectFaults(ChipRequest[None]):
    """Drive all used outputs to find open and shorted LEDs. The chip's status gets the result."""


@dataclass(frozen=True)
class SimulateFault(ChipRequest[None]):
    """Open, short or repair an LED of a simulated chip."""

    output: int  # the LED's output
    fault: Fault  # its new condition


@dataclass(frozen=True)
class Inspection:
    """The answer to `Inspect`."""

    diagnostics: dict[str, Any]  # for Home Assistant's diagnostics download
    emitted: tuple[float, ...] = ()  # a simulated chip's light from each LED, from 0 to 1
    faults: tuple[Fault, ...] = ()  # a simulated chip's condition of each LED


@dataclass(frozen=True)
class Inspect(ChipRequest[Inspection]):
    """Return what is known about a chip, without using its bus."""


@dataclass(frozen=True)
class Release(ChipRequest[None]):
    """Stop running a chip, and leave its lights frozen on a still frame."""


@dataclass(frozen=True)
class SwitchOff(ChipRequest[None]):
    """Turn a chip off, and forget it."""

    connection: Connection | None = None  # needed only if the chip is not running
    settings: ChipSettings = field(default_factory=ChipSettings)  # used with `connection`
