"""Reaches chips through a bridge: an ESPHome device that passes I2C transfers on to its bus.

A bridge carries out a transfer at once, or queues frames and plays each one when it is due. Times
in messages are on the bridge's own clock, which counts milliseconds and wraps at 32 bits. Messages
carry a deadline, so that the bridge does not carry out a request that we have given up on.

esphome/components/is31_bridge/player.h describes the format of the messages.
"""

from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
import re
from struct import Struct
from typing import Any

from .. import clock
from ..errors import ChipError, ErrorCause
from .registers import Transfers

type TimedFrame = tuple[float, Transfers]  # when a frame is due on our clock, and its transfers

BRIDGE_TIMEOUT = 4  # seconds to wait for an answer
MAX_BATCH_FRAMES = 64  # frames in one message, besides the rest frame

_PROTOCOL_VERSION = 1
_MESSAGE_HEADER = Struct(">BBBI")  # version, kind, I2C address, deadline
_FRAME_HEADER = Struct(">IB")  # due time, size
_NO_REST_FRAME = _FRAME_HEADER.pack(0, 0)
_ANSWER = Struct(">BBIH")  # version, outcome, the bridge's time, value
_ANSWER_PATTERN = re.compile(rf"{_PROTOCOL_VERSION:02x}0[0-9][0-9a-f]{{12}}")
# The first byte of a TRANSFER message: how many bytes to read after the write.
_READ_NOTHING = 0
_READ_ONE_BYTE = 1

_CLOCK_WRAP_MS = 1 << 32
_RESERVE_DIVISOR = 16  # 1/16 of the bridge's queue is kept free for each other chip
_MARGIN_FRAMES = 2  # frames that may still be queued because the bridge plays them a little late


class _Kind(IntEnum):
    """The kinds of message."""

    HELLO = 0  # asks for the capacity of the queue
    TRANSFER = 1  # one I2C transfer, at once
    REPLACE = 2  # frames that replace those queued for the address
    APPEND = 3  # frames that follow those queued for the address


class _Outcome(IntEnum):
    """The results that a bridge reports. All after RETRIED are failures."""

    DONE = 0
    RETRIED = 1  # done, but not at the first try
    NO_ANSWER = 2
    BUS_STUCK = 3
    BUS_ERROR = 4
    OTHER_VERSION = 5
    MALFORMED = 6
    FORBIDDEN = 7  # the bridge's configuration does not allow the address
    UNTIMELY = 8  # the deadline has passed, or a time is too far ahead
    FULL = 9


_CAUSE_BY_OUTCOME = {
    _Outcome.NO_ANSWER: ErrorCause.NO_ANSWER,
    _Outcome.BUS_STUCK: ErrorCause.BUS_STUCK,
    _Outcome.BUS_ERROR: ErrorCause.BUS_ERROR,
    _Outcome.FORBIDDEN: ErrorCause.BRIDGE_FORBIDDEN,
}


class Bridge:
    """One bridge, with what all of its chips share: its clock and its queue of frames."""

    on_pc_smbus = False

    def __init__(self, path: str, send: Callable[[str], str]) -> None:
        """`send` delivers a message and returns the bridge's answer, or raises `ChipError`."""
        self.path = path
        self.capacity = 0  # the frames that the bridge can queue, for all chips together
        self.queued_frames: dict[BridgeI2cDevice, int] = {}  # has an entry for each open device
        self.round_trip = 0.0  # seconds that the last message and its answer took
        self._send = send
        self._clock_offset_ms = 0.0  # by which the bridge's clock is ahead of ours

    def close_devices(self) -> None:
        """Close all I2C devices, because the bridge may have rebooted.

        Each chip must then connect, and pass its safety check, before its next write.
        """
        self.queued_frames = {}

    def time(self, seconds: float) -> int:
        """Convert a time on our monotonic clock to milliseconds on the bridge's clock."""
        return int(seconds * 1000 + self._clock_offset_ms) % _CLOCK_WRAP_MS

    def exchange(self, message: bytes) -> tuple[_Outcome, int]:
        """Send a message, and return the outcome and the value in the bridge's answer."""
        sent_at = clock.monotonic()
        answer = self._send(message.hex())
        received_at = clock.monotonic()
        if not _ANSWER_PATTERN.fullmatch(answer):
            raise ChipError(ErrorCause.BRIDGE_INCOMPATIBLE, self.path)
        _, outcome, bridge_ms, value = _ANSWER.unpack(bytes.fromhex(answer))
        self.round_trip = received_at - sent_at

        # The bridge read its clock between `sent_at` and `received_at`. If the clock offset is
        # right, that reading is from 0 to one round trip after the sending, less up to 1 ms of
        # rounding. Correct the offset by the least amount that makes this true. That follows a
        # drift, and a slow answer does not disturb it.
        half_wrap = _CLOCK_WRAP_MS / 2
        after_sending_ms = bridge_ms - sent_at * 1000 - self._clock_offset_ms
        after_sending_ms = (after_sending_ms + half_wrap) % _CLOCK_WRAP_MS - half_wrap
        too_late_ms = max(0, after_sending_ms - self.round_trip * 1000)
        self._clock_offset_ms += min(too_late_ms, after_sending_ms + 1)
        return _Outcome(outcome), value


class BridgeI2cDevice:
    """One address on a bridge's bus: a `RegisterDevice` that can also queue frames.

    The bridge itself retries a failed transfer, so this class does not.
    """

    max_write_length = 52  # the bridge takes 53 bytes, and one is the register number

    def __init__(self, bus: Bridge, address: int) -> None:
        self.bus = bus
        self.address = address
        self.location = f"{bus.path} ({address:#04x})"
        self.retries = 0

    def open(self) -> None:
        """Check that the bridge is compatible and allows the address. Learn its time and room."""
        # If the bridge drops out during the exchange, it gets a new dictionary. This device is
        # then entered only in the old one, and so stays closed.
        queued_frames = self.bus.queued_frames
        self.bus.capacity = self._exchange(_Kind.HELLO, 0) or 0
        queued_frames[self] = 0

    def check_connection(self) -> Iterator[float]:
        """Do nothing, because every message shows whether the bridge is still there."""
        return iter(())

    def claim(self) -> None:
        """Raise if the bridge has been offline since this device was opened."""
        if self not in self.bus.queued_frames:
            raise ChipError(ErrorCause.BRIDGE_OFFLINE, self.bus.path)

    def close(self) -> None:
        """Leave this chip's share of the queue to other chips. Its queued frames still play."""
        self.bus.queued_frames.pop(self, None)

    def require_register_reads(self) -> None:
        """Do nothing, because every bridge can read registers."""

    def answers_read(self) -> bool:
        try:
            self._request(_Kind.TRANSFER, bytes((_READ_ONE_BYTE,)))
        except ChipError as error:
            if error.cause is not ErrorCause.NO_ANSWER:
                raise
            return False
        return True

    def select_register(self, register: int) -> None:
        self.write(register, ())

    def read(self, register: int) -> int:
        return self._request(_Kind.TRANSFER, bytes((_READ_ONE_BYTE, register)))

    def write(self, register: int, values: Sequence[int]) -> None:
        self._request(_Kind.TRANSFER, bytes((_READ_NOTHING, register, *values)))

    def write_before(self, deadline: float, transfers: Transfers) -> None:
        """Send transfers. The bridge drops any that reach it after the deadline."""
        for register, values in transfers:
            body = bytes((_READ_NOTHING, register, *values))
            self._request_before(_Kind.TRANSFER, deadline, body)

    @property
    def max_queued_frames(self) -> int:
        """Return how many frames this chip may have in the bridge's queue.

        The chips that are playing frames get equal shares. A share is smaller if the other chips
        have already queued more than theirs, or if their reserves need the space.
        """
        capacity = self.bus.capacity
        queued_frames = self.bus.queued_frames.copy()  # another thread may change it
        other_counts = [count for device, count in queued_frames.items() if device is not self]
        playing_chips = 1 + sum(map(bool, other_counts))
        reserve = capacity // _RESERVE_DIVISOR
        free = capacity - sum(max(count, reserve) for count in other_counts)
        return min(capacity // playing_chips, free) - _MARGIN_FRAMES

    def set_queued_count(self, count: int) -> None:
        """Record how many frames are queued for this chip, which limits the other chips' room."""
        queued_frames = self.bus.queued_frames
        if self in queued_frames:
            queued_frames[self] = count

    def queue(
        self,
        frames: Sequence[TimedFrame],
        rest: TimedFrame | None,
        deadline: float,
        *,
        replace: bool,
    ) -> bool:
        """Queue frames on the bridge, and return whether they arrived before the deadline.

        The `rest` frame comes last, and plays only if no further frames arrive. With `replace`,
        the frames that were queued for this chip earlier are dropped.
        """
        packed_rest = self._pack_frame(rest) if rest else _NO_REST_FRAME
        body = b"".join((packed_rest, *map(self._pack_frame, frames)))
        kind = _Kind.REPLACE if replace else _Kind.APPEND
        return self._request_before(kind, deadline, body) is not None

    def clear(self) -> None:
        """Drop all frames that are queued for this chip."""
        self._request(_Kind.REPLACE, _NO_REST_FRAME)

    def diagnostics(self) -> dict[str, Any]:
        return {
            "place": self.location,
            "retries": self.retries,
            "round_trip_ms": round(self.bus.round_trip * 1000, 1),
            "frames_queued": self.bus.queued_frames.get(self, 0),
            "frames_capacity": self.bus.capacity,
        }

    def _pack_frame(self, frame: TimedFrame) -> bytes:
        due_at, transfers = frame
        data = b"".join(
            bytes((1 + len(values), register, *values)) for register, values in transfers
        )
        return _FRAME_HEADER.pack(self.bus.time(due_at), len(data)) + data

    def _request(self, kind: _Kind, body: bytes) -> int:
        """Send a message, and return the answer's value. Raise if the message arrives too late."""
        value = self._request_before(kind, clock.monotonic() + BRIDGE_TIMEOUT, body)
        if value is None:
            raise ChipError(ErrorCause.BRIDGE_OFFLINE, self.bus.path)
        return value

    def _request_before(self, kind: _Kind, deadline: float, body: bytes) -> int | None:
        """Send a message, and return the answer's value, or None if it misses the deadline."""
        self.claim()
        # The bridge must not carry out a message after we have stopped waiting for its answer.
        return self._exchange(kind, min(deadline, clock.monotonic() + BRIDGE_TIMEOUT), body)

    def _exchange(self, kind: _Kind, deadline: float, body: bytes = b"") -> int | None:
        """Like `_request_before`, but without checking that this device is open."""
        header = _MESSAGE_HEADER.pack(
            _PROTOCOL_VERSION, kind, self.address, self.bus.time(deadline)
        )
        outcome, value = self.bus.exchange(header + body)
        if outcome is _Outcome.UNTIMELY:
            return None
        if outcome > _Outcome.RETRIED:
            cause = _CAUSE_BY_OUTCOME.get(outcome, ErrorCause.BRIDGE_REFUSED)
            raise ChipError(cause, self.location, outcome.name)
        if outcome is _Outcome.RETRIED:
            self.retries += 1
        return value
