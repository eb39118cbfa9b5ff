"""The current that a chip's outputs draw together, and the limit on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sumprod

type Frame = Sequence[int]  # each output's level


@dataclass(frozen=True)
class CurrentModel:
    """Mean currents in mA, as the resistor and the current settings give them."""

    per_count: tuple[float, ...]  # by output; 0 for one in DC mode
    dc_outputs: frozenset[int]
    dc_current: float
    limit: float

    def _dc(self, frame: Frame) -> float:
        return self.dc_current * sum(1 for output in self.dc_outputs if frame[output - 1])

    def milliamps(self, frame: Frame) -> float:
        """Return what a frame draws."""
        return self._dc(frame) + sumprod(frame, self.per_count)

    def limited(self, frame: Frame) -> Frame:
        """Return a frame within the limit: all dimmable outputs scaled alike, and none put out."""
        if (drawn := self.milliamps(frame)) <= self.limit:
            return frame
        least = self.milliamps([min(level, 1) for level in frame])
        scale = max(0, self.limit - least) / (drawn - least) if drawn > least else 0
        return tuple(
            [
                1 + int((level - 1) * scale) if level and weight else level
                for level, weight in zip(frame, self.per_count, strict=True)
            ]
        )
