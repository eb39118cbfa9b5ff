"""One chip's I2C address on a bridge. The chip's driver and its `BridgeController` use it.

Messages carry a deadline, so that the bridge does not carry out a request that we have given up on.

A round trip over Wi-Fi can take a second. So each chip waits for its answers on a thread of its
own, and frames that need several messages are sent without waiting in between.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, override

from .. import clock
from ..errors import ChipError, ErrorCause
from .bridge import BRIDGE_TIMEOUT, Bridge
from .bridge_messages import (
    MAX_BODY_BYTES,
    NO_REST_FRAME,
    REVISION_0_3_0,
    Kind,
    Outcome,
    pack_frame,
    pack_request,
    pack_writes,
    slot_count,
)
from .registers import Transfers

type TimedFrame = tuple[float, Transfers]  # when a frame is due on our clock, and its transfers

# The first byte of a TRANSFER or a SEQUENCE: how many bytes to read after the writes.
_READ_NOTHING = 0
_READ_ONE_BYTE = 1

_RESERVE_DIVISOR = 16  # up to 1/16 of the bridge's queue is kept free for each other chip
_MARGIN_FRAMES = 2  # frames that may still be queued because the bridge plays them a little late

_CAUSE_BY_OUTCOME = {
    Outcome.NO_ANSWER: ErrorCause.NO_ANSWER,
    Outcome.BUS_STUCK: ErrorCause.BUS_STUCK,
    Outcome.BUS_ERROR: ErrorCause.BUS_ERROR,
    Outcome.FORBIDDEN: ErrorCause.BRIDGE_FORBIDDEN,
}


class BridgeI2cDevice:
    """One address on a bridge's bus: a `RegisterDevice` that can also queue frames.

    The bridge itself retries a failed transfer, so this class does not.
    """

    max_write_length = 52  # the bridge takes 53 bytes, and one is the register number

    def __init__(self, bridge: Bridge, path: str, address: int) -> None:
        """`path` names one of the bridge's buses, such as "esphome://stairs"."""
        self.bus = bridge
        self.path = path
        self.address = address
        self.location = f"{path} ({address:#04x})"
        self.retries = 0
        self._slots_per_frame = 1

    def open(self) -> None:
        """Check that the bridge is compatible and allows the address. Learn its time and room."""
        # If the bridge drops out during the exchange, it gets a new dictionary. This device is
        # then entered only in the old one, and so stays closed.
        used_slots = self.bus.used_slots
        self.bus.capacity = self._exchange(Kind.HELLO, 0, [b""]) or 0
        used_slots[self] = 0

    def check_connection(self) -> Iterator[float]:
        """Do nothing, because every message shows whether the bridge is still there."""
        return iter(())

    def claim(self) -> None:
        """Raise if the bridge has been offline since this device was opened."""
        if self not in self.bus.used_slots:
            raise ChipError(ErrorCause.BRIDGE_OFFLINE, self.path)

    def close(self) -> None:
        """Leave this chip's share of the queue to other chips. Its queued frames still play."""
        self.bus.used_slots.pop(self, None)

    def require_register_reads(self) -> None:
        """Do nothing, because every bridge can read registers."""

    def answers_read(self) -> bool:
        try:
            self._request(Kind.TRANSFER, bytes((_READ_ONE_BYTE,)))
        except ChipError as error:
            if error.cause is not ErrorCause.NO_ANSWER:
                raise
            return False
        return True

    def select_register(self, register: int) -> None:
        self.write(register, ())

    def read(self, register: int) -> int:
        return self._request(Kind.TRANSFER, bytes((_READ_ONE_BYTE, register)))

    def write(self, register: int, values: Sequence[int]) -> None:
        self._request(Kind.TRANSFER, bytes((_READ_NOTHING, register, *values)))

    def write_before(self, deadline: float, transfers: Transfers) -> None:
        """Send transfers. The bridge drops any that reach it after the deadline."""
        bodies = [bytes((_READ_NOTHING, register, *values)) for register, values in transfers]
        self._request_before(Kind.TRANSFER, deadline, bodies)

    def expect_frames_like(self, transfers: Transfers) -> None:
        """Work out the room that each of the coming frames takes. All have the same length."""
        self._slots_per_frame = slot_count(transfers)

    @property
    def max_queued_frames(self) -> int:
        """Return how many frames this chip may have in the bridge's queue.

        The chips that are playing frames get equal shares. A share is smaller if the other chips
        have already queued more than theirs, or if their reserves need the space.
        """
        capacity = self.bus.capacity
        used_slots = self.bus.used_slots.copy()  # another thread may change it
        other_counts = [count for device, count in used_slots.items() if device is not self]
        playing_chips = 1 + sum(map(bool, other_counts))
        reserve = capacity // max(_RESERVE_DIVISOR, 2 * len(other_counts))
        free = capacity - sum(max(count, reserve) for count in other_counts)
        return min(capacity // playing_chips, free) // self._slots_per_frame - _MARGIN_FRAMES

    def reserve_frames(self, count: int) -> None:
        """Keep room for frames that are on their way. Those that they replace count until then."""
        used_slots = self.bus.used_slots
        if self in used_slots:
            used_slots[self] = max(used_slots[self], count * self._slots_per_frame)

    def set_queued_count(self, count: int) -> None:
        """Record how many frames are queued for this chip, which limits the other chips' room."""
        used_slots = self.bus.used_slots
        if self in used_slots:
            used_slots[self] = count * self._slots_per_frame

    def queue(
        self,
        frames: Sequence[TimedFrame],
        rest: TimedFrame | None,
        deadline: float,
        *,
        replace: bool,
    ) -> bool:
        """Queue frames on the bridge, and return whether they all arrived before the deadline.

        The `rest` frame comes last, and plays only if no further frames arrive. With `replace`,
        the frames that were queued for this chip earlier are dropped.
        """
        packed_rest = self._pack_frame(rest) if rest else NO_REST_FRAME
        bodies = [bytearray(packed_rest)]
        for packed_frame in map(self._pack_frame, frames):
            if len(bodies[-1]) + len(packed_frame) > MAX_BODY_BYTES:
                bodies.append(bytearray(packed_rest))
            bodies[-1] += packed_frame
        kind = Kind.REPLACE if replace else Kind.APPEND
        return self._request_before(kind, deadline, list(map(bytes, bodies))) is not None

    def clear(self) -> None:
        """Drop all frames that are queued for this chip."""
        self._request(Kind.REPLACE, NO_REST_FRAME)

    def diagnostics(self) -> dict[str, Any]:
        return {
            "place": self.location,
            "retries": self.retries,
            "round_trip_ms": round(self.bus.round_trip * 1000, 1),
            "slowest_round_trip_ms": round(self.bus.slowest_round_trip * 1000, 1),
            "frames_queued": self.bus.used_slots.get(self, 0) // self._slots_per_frame,
            "frames_capacity": self.bus.capacity // self._slots_per_frame,
        }

    def _pack_frame(self, frame: TimedFrame) -> bytes:
        due_at, transfers = frame
        return pack_frame(self.bus.time(due_at), transfers)

    def _request(self, kind: Kind, body: bytes) -> int:
        """Send a message, and return the answer's value. Raise if the message arrives too late."""
        value = self._request_before(kind, clock.monotonic() + BRIDGE_TIMEOUT, [body])
        if value is None:
            raise ChipError(ErrorCause.BRIDGE_OFFLINE, self.path)
        return value

    def _request_before(self, kind: Kind, deadline: float, bodies: Sequence[bytes]) -> int | None:
        """Send a message for each body. Return the last value, or None if any came too late."""
        self.claim()
        # The bridge must not carry out a message after we have stopped waiting for its answer.
        return self._exchange(kind, min(deadline, clock.monotonic() + BRIDGE_TIMEOUT), bodies)

    def _exchange(self, kind: Kind, deadline: float, bodies: Sequence[bytes]) -> int | None:
        """Like `_request_before`, but without checking that this device is open."""
        deadline_ms = self.bus.time(deadline)
        messages = []
        for body in bodies:
            messages.append(pack_request(kind, self.address, deadline_ms, body))
            if kind is Kind.REPLACE:
                kind = Kind.APPEND  # the further messages must keep the frames of the first
        answers = self.bus.exchange(self.path, messages)
        for outcome, _, _ in answers:
            if outcome is Outcome.UNTIMELY:
                return None
            if outcome > Outcome.RETRIED:
                cause = _CAUSE_BY_OUTCOME.get(outcome, ErrorCause.BRIDGE_REFUSED)
                raise ChipError(cause, self.location, outcome.name)
            if outcome is Outcome.RETRIED:
                self.retries += 1
        return answers[-1].value


class PagedBridgeDevice(BridgeI2cDevice):
    """A `PagedDevice` on a bridge. It needs newer firmware than that of release 0.3.0.

    Queued frames play between any two messages, and each frame selects its own page. The first
    write of a sequence is its page selection, so every message of the sequence repeats that write.
    The other writes wait, and go out together with the next read or at the end of the sequence.
    """

    # The running sequence's first write, and its writes that are waiting.
    _sequence: list[tuple[int, Sequence[int]]] | None = None

    @override
    def open(self) -> None:
        try:
            super().open()
        except ChipError as error:
            # The old firmware's default addresses leave these chips out, but adding one is no help.
            if error.cause is not ErrorCause.BRIDGE_FORBIDDEN or not self._is_outdated:
                raise
        if self._is_outdated:
            self.close()
            raise ChipError(ErrorCause.BRIDGE_OUTDATED, self.path)

    @property
    def _is_outdated(self) -> bool:
        return self.bus.revision == REVISION_0_3_0

    def read_byte(self) -> int:
        return self._request(Kind.TRANSFER, bytes((_READ_ONE_BYTE,)))

    def run_together[T](self, sequence: Callable[[], T]) -> T:
        self._sequence = []
        try:
            result = sequence()
            self._request(Kind.SEQUENCE, bytes((_READ_NOTHING,)) + pack_writes(self._sequence))
        finally:
            self._sequence = None
        return result

    @override
    def read(self, register: int) -> int:
        if self._sequence is None:
            return super().read(register)
        writes = pack_writes([*self._sequence, (register, ())])
        del self._sequence[1:]
        return self._request(Kind.SEQUENCE, bytes((_READ_ONE_BYTE,)) + writes)

    @override
    def write(self, register: int, values: Sequence[int]) -> None:
        if self._sequence is None:
            super().write(register, values)
        else:
            self._sequence.append((register, values))
