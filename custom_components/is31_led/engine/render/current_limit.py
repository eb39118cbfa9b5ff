"""Estimates the current that a chip's outputs draw together, and keeps it within a limit.

The renderer applies the limit to every frame. The integration also shows the estimate.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sumprod

type Frame = Sequence[int]  # the level of every output of a chip; output 1 has index 0


@dataclass(frozen=True)
class CurrentModel:
    """The mean currents of a chip's outputs in mA, as its resistor and its settings give them."""

    per_count: tuple[float, ...]  # for each output, the current per PWM step; 0 in DC mode
    dc_outputs: frozenset[int]  # the outputs in DC mode, which are either off or fully on
    dc_current: float  # of one such output
    limit: float  # for all outputs together; infinite if there is no limit

    def _dc_milliamps(self, frame: Frame) -> float:
        return self.dc_current * sum(1 for output in self.dc_outputs if frame[output - 1])

    def milliamps(self, frame: Frame) -> float:
        """Return the current that a frame draws."""
        return self._dc_milliamps(frame) + sumprod(frame, self.per_count)

    def limited(self, frame: Frame) -> Frame:
        """Return the frame, dimmed if it would exceed the limit.

        All dimmable outputs are scaled by the same factor, so colours stay the same. A lit output
        never goes below level 1, even if the frame then still exceeds the limit.
        """
        if (drawn := self.milliamps(frame)) <= self.limit:
            return frame
        minimum = self.milliamps([min(level, 1) for level in frame])
        scale = max(0, self.limit - minimum) / (drawn - minimum) if drawn > minimum else 0
        return tuple(
            [
                1 + int((level - 1) * scale) if level and step_current else level
                for level, step_current in zip(frame, self.per_count, strict=True)
            ]
        )
