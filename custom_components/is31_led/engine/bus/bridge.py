"""A bridge: an ESPHome device that passes I2C transfers on to its buses.

A bridge carries out a transfer at once, or queues frames and plays each one when it is due. This
module keeps what all chips on one bridge share: its clock, the recent round trips, and the count
of its used memory. `bridge_device.py` builds the messages for one chip.

Times in messages are on the bridge's own clock, which counts milliseconds and wraps at 32 bits.
"""

from collections import deque
from collections.abc import Callable, Hashable, Sequence
from threading import Lock

from .. import clock
from .bridge_messages import Answer

# Delivers messages to a bus in their order, and returns the answers or raises `ChipError`.
type Send = Callable[[str, Sequence[bytes]], Sequence[Answer]]

BRIDGE_TIMEOUT = 4  # seconds to wait for an answer

_CLOCK_WRAP_MS = 1 << 32
_REMEMBERED_ROUND_TRIPS = 16


class Bridge:
    """One bridge, with what all of its chips share: its clock and its queue of frames."""

    on_pc_smbus = False

    def __init__(self, send: Send) -> None:
        self.revision: int | None = None  # of the firmware's protocol; the transport finds it out
        self.capacity = 0  # the slots that the bridge has for frames, for all chips together
        self.used_slots: dict[Hashable, int] = {}  # has an entry for each open I2C device
        # A chip holds this from asking for its room until it has recorded how much it takes.
        self.room_lock = Lock()
        self._send = send
        self._timing_lock = Lock()
        self._round_trips = deque([0.0], maxlen=_REMEMBERED_ROUND_TRIPS)  # seconds
        self._clock_offset_ms = 0.0  # by which the bridge's clock is ahead of ours
        self._knows_clock = False

    @property
    def round_trip(self) -> float:
        """Return the seconds that the last message and its answer took."""
        return self._round_trips[-1]

    @property
    def slowest_round_trip(self) -> float:
        """Return the longest of the recent round trips, which is the one to plan for."""
        with self._timing_lock:
            return max(self._round_trips)

    def close_devices(self) -> None:
        """Close all I2C devices, because the bridge may have rebooted.

        Each chip must then connect, and pass its safety check, before its next write.
        """
        self.used_slots = {}
        self.revision = None
        self._knows_clock = False

    def time(self, seconds: float) -> int:
        """Convert a time on our monotonic clock to milliseconds on the bridge's clock."""
        return int(seconds * 1000 + self._clock_offset_ms) % _CLOCK_WRAP_MS

    def exchange(self, bus: str, messages: Sequence[bytes]) -> Sequence[Answer]:
        """Send messages, all within one round trip, and return their answers."""
        sent_at = clock.monotonic()
        answers = self._send(bus, messages)
        round_trip = clock.monotonic() - sent_at
        with self._timing_lock:
            self._round_trips.append(round_trip)
            self._follow_clock(answers[0].time_ms, sent_at * 1000, round_trip * 1000)
        return answers

    def _follow_clock(self, bridge_ms: int, sent_at_ms: float, round_trip_ms: float) -> None:
        """Correct the clock offset with the time in an answer.

        If the offset is right, the bridge read its clock from 0 to one round trip after the
        sending, less up to 1 ms of rounding. The first answer is taken to lie in the middle. Later
        ones correct the offset by the least amount that puts them in that range. That follows a
        drift, and a slow answer does not disturb it.
        """
        half_wrap = _CLOCK_WRAP_MS / 2
        after_sending_ms = bridge_ms - sent_at_ms - self._clock_offset_ms
        after_sending_ms = (after_sending_ms + half_wrap) % _CLOCK_WRAP_MS - half_wrap
        if self._knows_clock:
            too_late_ms = max(0, after_sending_ms - round_trip_ms)
            self._clock_offset_ms += min(too_late_ms, after_sending_ms + 1)
        else:
            self._clock_offset_ms += after_sending_ms - (round_trip_ms - 1) / 2
            self._knows_clock = True
