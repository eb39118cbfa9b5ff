"""All the lights of one chip over time: their frames, and when the next one differs."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import inf

from .fixture import Fixture
from .load import Frame, Load
from .look import Change, Command, Flash
from .motion import Motion
from .steering import steer

FRAME_RATE = 60  # per second; all chips share one grid of ticks, so one wake-up serves a bus
IDENTIFY_SECONDS = 3

# In ticks. Frames are worked out a reel at a time, which costs far less than one by one.
_REEL = 30
_REACH = 512  # for the next change of a slow fade

type Cue = tuple[float, Frame | None]


@dataclass(frozen=True)
class Marker:
    """One output that blinks on top of its light."""

    output: int
    start: float


@dataclass(frozen=True)
class Stage:
    """What stays the same from scene to scene: the lights' wiring and the chip's limits."""

    fixtures: Mapping[str, Fixture]
    channels: int
    full_scale: int
    load: Load | None

    @cached_property
    def limit(self) -> Callable[[Frame], Frame] | None:
        """Return what keeps a frame within the current limit, if there is one."""
        return self.load.limited if self.load and self.load.limit < inf else None

    def paint(self, frame: list[int], key: str, motion: Motion) -> None:
        """Put a light at rest on its look into a frame."""
        fixture = self.fixtures[key]
        position, mix = fixture.shade(motion.look)
        levels = fixture.levels((position,), (mix,), self.full_scale)
        for outputs, (level,) in zip(fixture.outputs, levels, strict=True):
            for output in outputs:
                frame[output - 1] = level


class Scene:
    """An unchanging description, so that a failed command is undone by dropping it."""

    def __init__(
        self,
        stage: Stage,
        motions: Mapping[str, Motion],
        marker: Marker | None = None,
        earlier: Scene | None = None,
    ) -> None:
        """Take the lights, and a scene on the same stage that they mostly agree with."""
        self.stage = stage
        self.motions = motions
        self.marker = marker
        self._resting: list[int] = earlier._resting.copy() if earlier else [0] * stage.channels  # noqa: SLF001
        lights = self._marking(marker) if marker else []
        for key, motion in motions.items():
            if not earlier or motion is not earlier.motions[key]:
                stage.paint(self._resting, key, motion)
            layered = motion.flashing or motion.hold or motion.alerts
            if layered or motion.levels or motion.colors or motion.playing or motion.easing:
                lights.insert(0, (stage.fixtures[key], motion))
        self._moving: list[tuple[Fixture, Motion, float]] = []
        self._repeats_until, corners = -inf, {inf}
        for fixture, motion in lights:
            repeats_until, its_corners = motion.repeats_until(), motion.corners()
            self._moving.append((fixture, motion, max([repeats_until, *its_corners])))
            self._repeats_until = max(self._repeats_until, repeats_until)
            corners.update(its_corners)
        self._corners = sorted(corners)
        self.moves_until = max((until for *_, until in self._moving), default=-inf)

    def _marking(self, marker: Marker) -> list[tuple[Fixture, Motion]]:
        """Return the marked output as a light of its own, within its light's limits."""
        alone = [
            replace(fixture, kind="single", outputs=((marker.output,),), kelvins=())
            for fixture in self.stage.fixtures.values()
            if any(marker.output in outputs for outputs in fixture.outputs)
        ]
        blink = Change(flash=Flash(IDENTIFY_SECONDS))
        return [(each, steer(each, Motion(), blink, marker.start, marker.start)) for each in alone]

    def after(self, commands: Mapping[str, Sequence[Command]], start: float, now: float) -> Scene:
        """Return the scene once commands given at `start` have taken over."""
        motions = dict(self.motions)
        for key in commands.keys() & motions.keys():
            for command in commands[key]:
                motions[key] = steer(self.stage.fixtures[key], motions[key], command, start, now)
        return Scene(self.stage, motions, self.marker, self)

    def mapped(self, change: Callable[[Fixture, Motion], Motion]) -> Scene:
        """Return the scene with each light changed alike, and no marker."""
        fixtures = self.stage.fixtures
        return Scene(self.stage, {key: change(fixtures[key], m) for key, m in self.motions.items()})

    @property
    def resting_frame(self) -> Frame:
        """Return the levels with every light at rest on its look."""
        return self.stage.limit(self._resting) if self.stage.limit else self._resting

    def frame(self, now: float) -> Frame:
        """Return the level of each output at a time."""
        return self._frames((now,))[0] if now < self.moves_until else tuple(self.resting_frame)

    def _frames(self, times: Sequence[float]) -> Sequence[Frame]:
        stage = self.stage
        columns: list[Sequence[int]] = [(level,) * len(times) for level in self._resting]
        for fixture, motion, until in self._moving:
            if times[0] < until:
                positions, mixes = motion.shades(fixture, times)
                levels = fixture.levels(positions, mixes, stage.full_scale)
                # A marker that ends among these times gives way to the light under it.
                count = bisect_left(times, until)
                for outputs, column in zip(fixture.outputs, levels, strict=True):
                    for output in outputs:
                        columns[output - 1] = (
                            column
                            if count == len(times)
                            else [*column[:count], *columns[output - 1][count:]]
                        )
        frames = zip(*columns, strict=True)
        return list(map(stage.limit, frames) if stage.limit else frames)

    def cues(self, now: float, shown: Frame) -> list[Cue]:
        """Return the next frames that differ, each with its time. None asks to be asked again."""
        if now >= self.moves_until:
            return [(inf, None)]
        corner = self._corners[bisect_right(self._corners, now)]
        first = int(now * FRAME_RATE + 1e-3) + 1
        times = [
            time for tick in range(first, first + _REEL) if (time := tick / FRAME_RATE) < corner
        ]
        cues: list[Cue] = []
        for time, frame in zip(times, self._frames(times) if times else (), strict=True):
            if frame != shown:
                cues.append((time, shown := frame))
        if len(times) < _REEL:
            return [*cues, (corner, None)]
        tick = first + _REEL
        # What repeats could change and change back within a stride.
        if not cues and now >= self._repeats_until:
            differs = partial(self._differs, shown, corner)
            tick = bisect_left(range(tick + _REACH), True, tick, key=differs)
        return cues or [(min(tick / FRAME_RATE, corner), None)]

    def _differs(self, shown: Frame, corner: float, tick: int) -> bool:
        return tick / FRAME_RATE >= corner or self.frame(tick / FRAME_RATE) != shown
