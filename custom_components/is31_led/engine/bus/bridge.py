"""An I2C bus on an ESPHome device, which also plays frames that are due later.

esphome/components/is31_bridge/player.h describes the messages.
"""

from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
import re
from struct import Struct
from typing import Any

from .. import clock
from ..errors import ChipError, ErrorCause
from .registers import Transfers

type Timed = tuple[float, Transfers]

BRIDGE_TIMEOUT = 4  # seconds for an answer
MAX_BATCH_FRAMES = 64  # frames in a message, besides the rest frame

_VERSION = 1
_HEADER = Struct(">BBBI")
_FRAME_HEADER = Struct(">IB")
_NO_REST = _FRAME_HEADER.pack(0, 0)
_ANSWER = Struct(">BBIH")
_ANSWER_TEXT = re.compile(rf"{_VERSION:02x}0[0-9][0-9a-f]{{12}}")
_WRAP = 1 << 32  # ms
_SPARE = 16  # each chip can always have one in so many of the frames
_SLACK = 2  # frames that the device may play a moment later than we think


class _Kind(IntEnum):
    HELLO = 0
    TRANSFER = 1
    REPLACE = 2
    APPEND = 3


class _Outcome(IntEnum):
    DONE = 0
    RETRIED = 1
    NO_ANSWER = 2
    BUS_STUCK = 3
    BUS_ERROR = 4
    OTHER_VERSION = 5
    MALFORMED = 6
    FORBIDDEN = 7
    UNTIMELY = 8
    FULL = 9


_CAUSES = {
    _Outcome.NO_ANSWER: ErrorCause.NO_ANSWER,
    _Outcome.BUS_STUCK: ErrorCause.BUS_STUCK,
    _Outcome.BUS_ERROR: ErrorCause.BUS_ERROR,
    _Outcome.FORBIDDEN: ErrorCause.BRIDGE_FORBIDDEN,
}


class Bridge:
    """The device: its clock, and the room for frames that its chips share."""

    on_pc_smbus = False

    def __init__(self, path: str, send: Callable[[str], str]) -> None:
        """Take a function that returns the answer to a message, or raises WireError."""
        self.path = path
        self.capacity = 0  # frames
        self.held: dict[BridgeI2cDevice, int] = {}  # frames, by open wire
        self.round_trip = 0.0  # seconds, of the last message
        self._send = send
        self._clock_offset = 0.0  # ms by which its clock is ahead

    def drop_wires(self) -> None:
        """Have each chip checked before its next write, as the device may have rebooted."""
        self.held = {}

    def time(self, seconds: float) -> int:
        """Return what its clock reads at a time of ours."""
        return int(seconds * 1000 + self._clock_offset) % _WRAP

    def exchange(self, message: bytes) -> tuple[_Outcome, int]:
        """Return the outcome and the value that a message is answered with."""
        sent = clock.monotonic()
        text = self._send(message.hex())
        received = clock.monotonic()
        if not _ANSWER_TEXT.fullmatch(text):
            raise ChipError(ErrorCause.BRIDGE_INCOMPATIBLE, self.path)
        _, outcome, time, value = _ANSWER.unpack(bytes.fromhex(text))
        # It read its clock between our two readings. The least correction that makes this true
        # follows a drift, and is not thrown by a slow answer.
        self.round_trip = received - sent
        off = (time - sent * 1000 - self._clock_offset + _WRAP / 2) % _WRAP - _WRAP / 2
        self._clock_offset += min(max(0, off - self.round_trip * 1000), off + 1)
        return _Outcome(outcome), value


class BridgeI2cDevice:
    """One chip's way onto a bridge's bus. The device repeats a transfer that fails."""

    max_write_length = 52  # data bytes

    def __init__(self, bus: Bridge, address: int) -> None:
        """Take the bridge, and the 7-bit address on its bus."""
        self.bus = bus
        self.address = address
        self.location = f"{bus.path} ({address:#04x})"
        self.retries = 0

    def open(self) -> None:
        """Learn the device's version, its time, and whether it may use the address."""
        held = self.bus.held
        self.bus.capacity = self._exchange(_Kind.HELLO, 0) or 0
        held[self] = 0

    def check_connection(self) -> Iterator[float]:
        """Take no steps, as each message shows whether the device is still there."""
        return iter(())

    def claim(self) -> None:
        """Raise if the device has been away since the chip was checked."""
        if self not in self.bus.held:
            raise ChipError(ErrorCause.BRIDGE_OFFLINE, self.bus.path)

    def close(self) -> None:
        """Leave the room to other chips. What is queued plays on."""
        self.bus.held.pop(self, None)

    def require_register_reads(self) -> None:
        """Accept, as every bridge can read."""

    def answers_read(self) -> bool:
        """Return whether a bare read, which writes nothing, is acknowledged."""
        try:
            self._insist(_Kind.TRANSFER, b"\1")
        except ChipError as error:
            if error.cause is not ErrorCause.NO_ANSWER:
                raise
            return False
        return True

    def point_at(self, register: int) -> None:
        """Send a register number alone, which changes nothing."""
        self.write(register, ())

    def read(self, register: int) -> int:
        """Read one register."""
        return self._insist(_Kind.TRANSFER, bytes((1, register)))

    def write(self, register: int, values: Sequence[int]) -> None:
        """Write consecutive registers."""
        self._insist(_Kind.TRANSFER, bytes((0, register, *values)))

    def write_before(self, deadline: float, writes: Transfers) -> None:
        """Write as much as reaches the device in time."""
        for register, values in writes:
            self._ask(_Kind.TRANSFER, deadline, bytes((0, register, *values)))

    @property
    def room(self) -> int:
        """Return how many frames this chip may have queued."""
        capacity = self.bus.capacity
        others = [count for wire, count in self.bus.held.copy().items() if wire is not self]
        share = capacity // (1 + sum(map(bool, others)))
        free = capacity - sum(max(count, capacity // _SPARE) for count in others)
        return min(share, free) - _SLACK

    def hold(self, count: int) -> None:
        """Let the other chips know how many frames are queued for this one."""
        if self in (held := self.bus.held):
            held[self] = count

    def queue(
        self, frames: Sequence[Timed], rest: Timed | None, deadline: float, *, replace: bool
    ) -> bool:
        """Queue frames, and one to rest on after them. Return whether they arrived in time."""
        body = b"".join((self._pack(rest) if rest else _NO_REST, *map(self._pack, frames)))
        return self._ask(_Kind.REPLACE if replace else _Kind.APPEND, deadline, body) is not None

    def clear(self) -> None:
        """Drop all that is queued."""
        self._insist(_Kind.REPLACE, _NO_REST)

    def diagnostics(self) -> dict[str, Any]:
        """Return what is known of the device."""
        return {
            "place": self.location,
            "retries": self.retries,
            "round_trip_ms": round(self.bus.round_trip * 1000, 1),
            "frames_queued": self.bus.held.get(self, 0),
            "frames_capacity": self.bus.capacity,
        }

    def _pack(self, frame: Timed) -> bytes:
        time, writes = frame
        data = b"".join(bytes((1 + len(values), first, *values)) for first, values in writes)
        return _FRAME_HEADER.pack(self.bus.time(time), len(data)) + data

    def _insist(self, kind: _Kind, body: bytes) -> int:
        if (value := self._ask(kind, clock.monotonic() + BRIDGE_TIMEOUT, body)) is None:
            raise ChipError(ErrorCause.BRIDGE_OFFLINE, self.bus.path)
        return value

    def _ask(self, kind: _Kind, deadline: float, body: bytes) -> int | None:
        self.claim()
        # What we have given up on must not be carried out later.
        return self._exchange(kind, min(deadline, clock.monotonic() + BRIDGE_TIMEOUT), body)

    def _exchange(self, kind: _Kind, deadline: float, body: bytes = b"") -> int | None:
        """Return the answer's value, or None if the message came too late."""
        header = _HEADER.pack(_VERSION, kind, self.address, self.bus.time(deadline))
        outcome, value = self.bus.exchange(header + body)
        if outcome is _Outcome.UNTIMELY:
            return None
        if outcome > _Outcome.RETRIED:
            cause = _CAUSES.get(outcome, ErrorCause.BRIDGE_REFUSED)
            raise ChipError(cause, self.location, outcome.name)
        self.retries += outcome is _Outcome.RETRIED
        return value
