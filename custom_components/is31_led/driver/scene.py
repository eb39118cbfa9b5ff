"""All the lights of one chip over time: their frames, and when the next one differs."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import replace
from math import inf

from .fixture import SingleColor
from .look import Command, Flash, Look
from .motion import Motion

FRAME_RATE = 60  # per second
IDENTIFY_SECONDS = 3

# Frames to look ahead. What repeats could change and change back within a long stride.
_REACH_WHILE_FADING = 512
_REACH_WHILE_REPEATING = 8


class Scene:
    """An unchanging description, so that a failed command is undone by dropping it."""

    def __init__(
        self,
        motions: Mapping[str, Motion],
        outputs: int,
        full_scale: int,
        now: float,
        marker: Motion | None = None,
    ) -> None:
        """Sort the lights into still and moving. A marker blinks on top of them."""
        self.motions = motions
        self._full_scale = full_scale
        self._marker = marker if marker and now < marker.repeats_until else None
        self._still = [0] * outputs
        self._moving: list[Motion] = []
        for motion in motions.values():
            if any(now < end for end in (motion.repeats_until, *motion.ends)):
                self._moving.append(motion)
            else:
                motion.fixture.paint(self._still, motion.target, full_scale)
        active = [*self._moving, self._marker] if self._marker else self._moving
        self._ends = sorted({end for motion in active for end in motion.ends})
        self._repeats_until = max((motion.repeats_until for motion in active), default=-inf)

    def _with(self, motions: Mapping[str, Motion], now: float, marker: Motion | None) -> Scene:
        return Scene(motions, len(self._still), self._full_scale, now, marker)

    @property
    def looks(self) -> dict[str, Look]:
        """Return what each light was asked to show."""
        return {key: motion.look for key, motion in self.motions.items()}

    def after(self, commands: Mapping[str, Command], start: float, now: float) -> Scene:
        """Return the scene once commands given at `start` have taken over."""
        motions = {
            key: motion.after(commands[key], start, now) if key in commands else motion
            for key, motion in self.motions.items()
        }
        return self._with(motions, now, self._marker)

    def marking(self, output: int | None, now: float) -> Scene:
        """Return the scene with one output blinking, within its light's limits."""
        marker = None
        for motion in self.motions.values():
            if output and any(output in outputs for outputs in motion.fixture.outputs):
                alone = replace(motion.fixture, outputs=((output,),), palette=SingleColor())
                dark = Motion.steady(alone, Look())
                marker = dark.after(Command({}, flash=Flash(IDENTIFY_SECONDS, {})), now, now)
        return self._with(self.motions, now, marker)

    def landed(self, now: float) -> Scene:
        """Return the scene with every light at rest on its look."""
        motions = {
            key: Motion.steady(motion.fixture, motion.look) for key, motion in self.motions.items()
        }
        return self._with(motions, now, None)

    def frame(self, now: float) -> list[int]:
        """Return the level of each output at a time."""
        frame = self._still.copy()
        full_scale = self._full_scale
        for motion in self._moving:
            motion.fixture.paint(frame, motion.shade(now), full_scale)
        if (marker := self._marker) and now < marker.repeats_until:
            marker.fixture.paint(frame, marker.shade(now), full_scale)
        return frame

    def next_change(self, now: float, shown: list[int], *, lively: bool) -> float:
        """Return when a frame may next differ. After a lively one, assume the very next."""
        next_end = next((end for end in self._ends if end > now), inf)
        repeats = now < self._repeats_until
        if next_end == inf and not repeats:
            return inf
        # All chips share one grid of ticks, so one wake-up serves a whole bus.
        tick = int(now * FRAME_RATE + 1e-3)
        if lively:
            return min((tick + 1) / FRAME_RATE, next_end)

        def differs(later: int) -> bool:
            return self.frame(later / FRAME_RATE) != shown

        reach = _REACH_WHILE_REPEATING if repeats else _REACH_WHILE_FADING
        ahead = 1
        while ahead < reach and not differs(tick + ahead):
            ahead *= 2
        first = bisect_left(range(tick + ahead), True, tick + ahead // 2 + 1, key=differs)
        return min(first / FRAME_RATE, next_end)
