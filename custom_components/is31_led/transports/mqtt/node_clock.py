"""Estimates the clock offset: the seconds by which Home Assistant's clock is ahead of a node's.

Commands carry Home Assistant's times, so the node needs the offset to stay in step with other
chips. Each ping gives one measurement, as in NTP. The node read its clock at some moment during
the round trip, so the measurement is wrong by at most half of the round trip. That uncertainty
grows with age, because clocks drift. The estimate is the least uncertain recent measurement.
"""

from collections import deque
from typing import NamedTuple

from ...engine import messages

_MAX_DRIFT = 2e-4  # seconds per second between two crystals
_MAX_MEASUREMENTS = 12  # a minute of pings


class _Measurement(NamedTuple):
    """The result of one ping, in seconds."""

    clock_offset: float
    half_round_trip: float
    measured_at: float

    def uncertainty(self, now: float) -> float:
        return self.half_round_trip + _MAX_DRIFT * (now - self.measured_at)

    def agrees_with(self, newer: _Measurement) -> bool:
        difference = abs(self.clock_offset - newer.clock_offset)
        return difference <= self.uncertainty(newer.measured_at) + newer.half_round_trip


class NodeClock:
    """The estimate of one node's clock offset."""

    def __init__(self) -> None:
        self.clock_offset = 0.0
        self._measurements: deque[_Measurement] = deque(maxlen=_MAX_MEASUREMENTS)

    def measure(self, sent_at: float, pong: messages.Pong, received_at: float) -> None:
        """Update the estimate from the answer to a ping."""
        newest = _Measurement(
            clock_offset=(sent_at + received_at) / 2 - pong.time,
            half_round_trip=(received_at - sent_at) / 2,
            measured_at=received_at,
        )
        # A measurement that contradicts the newest one is from before a jump, such as a reboot.
        still_valid = [older for older in self._measurements if older.agrees_with(newest)]
        self._measurements = deque([*still_valid, newest], maxlen=_MAX_MEASUREMENTS)
        best = min(self._measurements, key=lambda measurement: measurement.uncertainty(received_at))

        # Keep the offset that the node already uses until it is proven wrong, to avoid jitter.
        node_is_right = abs(best.clock_offset - pong.clock_offset) <= best.uncertainty(received_at)
        self.clock_offset = pong.clock_offset if node_is_right else best.clock_offset
