"""How far Home Assistant's clock is ahead of a node's."""

from collections import deque
from typing import NamedTuple

from ...engine import messages

_DRIFT = 2e-4  # seconds a second, at most, between two crystals


class _Sample(NamedTuple):
    clock_offset: float
    doubt: float  # half the round trip
    taken: float


class NodeClock:
    """Goes by the recent ping that leaves the least doubt."""

    def __init__(self) -> None:
        """Start knowing nothing."""
        self.clock_offset = 0.0
        self._samples: deque[_Sample] = deque(maxlen=12)

    def measure(self, sent: float, pong: messages.Pong, received: float) -> None:
        """Take a round trip. The lead that the node goes by stays until it is shown to be wrong."""
        new = _Sample((sent + received) / 2 - pong.time, (received - sent) / 2, received)

        def doubt(sample: _Sample) -> float:
            return sample.doubt + _DRIFT * (received - sample.taken)

        agreeing = (
            each
            for each in self._samples
            if abs(each.clock_offset - new.clock_offset) <= doubt(each) + new.doubt
        )
        self._samples = deque([*agreeing, new], self._samples.maxlen)
        best = min(self._samples, key=doubt)
        self.clock_offset = (
            pong.clock_offset
            if abs(best.clock_offset - pong.clock_offset) <= doubt(best)
            else best.clock_offset
        )
