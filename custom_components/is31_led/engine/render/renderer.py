"""All the lights of one chip over time: their frames, and when the next one differs."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import inf

from .apply import apply_command
from .commands import Change, Command, Flash
from .current_limit import CurrentModel, Frame
from .fixture import Fixture
from .timeline import Timeline

FRAME_RATE = 60  # per second; all chips share one grid of ticks, so one wake-up serves a bus
IDENTIFY_SECONDS = 3

# In ticks. Frames are worked out a reel at a time, which costs far less than one by one.
_REEL = 30
_REACH = 512  # for the next change of a slow fade

type ScheduledFrame = tuple[float, Frame | None]


@dataclass(frozen=True)
class IdentifyBlink:
    """One output that blinks on top of its light."""

    output: int
    start: float


@dataclass(frozen=True)
class RenderConfig:
    """What stays the same from scene to scene: the lights' wiring and the chip's limits."""

    fixtures: Mapping[str, Fixture]
    channels: int
    full_scale: int
    current_model: CurrentModel | None

    @cached_property
    def limit(self) -> Callable[[Frame], Frame] | None:
        """Return what keeps a frame within the current limit, if there is one."""
        return (
            self.current_model.limited
            if self.current_model and self.current_model.limit < inf
            else None
        )

    def paint(self, frame: list[int], key: str, timeline: Timeline) -> None:
        """Put a light at rest on its look into a frame."""
        fixture = self.fixtures[key]
        intensity, mix = fixture.sample(timeline.state)
        levels = fixture.output_levels((intensity,), (mix,), self.full_scale)
        for outputs, (level,) in zip(fixture.outputs, levels, strict=True):
            for output in outputs:
                frame[output - 1] = level


class Renderer:
    """An unchanging description, so that a failed command is undone by dropping it."""

    def __init__(
        self,
        render_config: RenderConfig,
        timelines: Mapping[str, Timeline],
        identify_blink: IdentifyBlink | None = None,
        earlier: Renderer | None = None,
    ) -> None:
        """Take the lights, and a scene on the same stage that they mostly agree with."""
        self.render_config = render_config
        self.timelines = timelines
        self.identify_blink = identify_blink
        self._resting: list[int] = (
            earlier._resting.copy() if earlier else [0] * render_config.channels
        )  # noqa: SLF001
        lights = self._marking(identify_blink) if identify_blink else []
        for key, timeline in timelines.items():
            if not earlier or timeline is not earlier.timelines[key]:
                render_config.paint(self._resting, key, timeline)
            layered = timeline.active_flash or timeline.hold or timeline.alerts
            if (
                layered
                or timeline.intensity_keyframes
                or timeline.color_keyframes
                or timeline.active_effect
                or timeline.crossfade
            ):
                lights.insert(0, (render_config.fixtures[key], timeline))
        self._moving: list[tuple[Fixture, Timeline, float]] = []
        self._repeats_until, keyframe_times = -inf, {inf}
        for fixture, timeline in lights:
            repeats_until, its_corners = timeline.repeats_until(), timeline.keyframe_times()
            self._moving.append((fixture, timeline, max([repeats_until, *its_corners])))
            self._repeats_until = max(self._repeats_until, repeats_until)
            keyframe_times.update(its_corners)
        self._keyframe_times = sorted(keyframe_times)
        self.moves_until = max((until for *_, until in self._moving), default=-inf)

    def _marking(self, identify_blink: IdentifyBlink) -> list[tuple[Fixture, Timeline]]:
        """Return the marked output as a light of its own, within its light's limits."""
        alone = [
            replace(fixture, kind="single", outputs=((identify_blink.output,),), kelvins=())
            for fixture in self.render_config.fixtures.values()
            if any(identify_blink.output in outputs for outputs in fixture.outputs)
        ]
        blink = Change(flash=Flash(IDENTIFY_SECONDS))
        return [
            (
                each,
                apply_command(each, Timeline(), blink, identify_blink.start, identify_blink.start),
            )
            for each in alone
        ]

    def after(
        self, commands: Mapping[str, Sequence[Command]], start: float, now: float
    ) -> Renderer:
        """Return the scene once commands given at `start` have taken over."""
        timelines = dict(self.timelines)
        for key in commands.keys() & timelines.keys():
            for command in commands[key]:
                timelines[key] = apply_command(
                    self.render_config.fixtures[key], timelines[key], command, start, now
                )
        return Renderer(self.render_config, timelines, self.identify_blink, self)

    def mapped(self, change: Callable[[Fixture, Timeline], Timeline]) -> Renderer:
        """Return the scene with each light changed alike, and no marker."""
        fixtures = self.render_config.fixtures
        return Renderer(
            self.render_config, {key: change(fixtures[key], m) for key, m in self.timelines.items()}
        )

    @property
    def resting_frame(self) -> Frame:
        """Return the levels with every light at rest on its look."""
        return (
            self.render_config.limit(self._resting) if self.render_config.limit else self._resting
        )

    def frame(self, now: float) -> Frame:
        """Return the level of each output at a time."""
        return self._frames((now,))[0] if now < self.moves_until else tuple(self.resting_frame)

    def _frames(self, times: Sequence[float]) -> Sequence[Frame]:
        render_config = self.render_config
        columns: list[Sequence[int]] = [(level,) * len(times) for level in self._resting]
        for fixture, timeline, until in self._moving:
            if times[0] < until:
                intensities, mixes = timeline.samples(fixture, times)
                levels = fixture.output_levels(intensities, mixes, render_config.full_scale)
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
        return list(map(render_config.limit, frames) if render_config.limit else frames)

    def upcoming_frames(self, now: float, shown: Frame) -> list[ScheduledFrame]:
        """Return the next frames that differ, each with its time. None asks to be asked again."""
        if now >= self.moves_until:
            return [(inf, None)]
        corner = self._keyframe_times[bisect_right(self._keyframe_times, now)]
        first = int(now * FRAME_RATE + 1e-3) + 1
        times = [
            time for tick in range(first, first + _REEL) if (time := tick / FRAME_RATE) < corner
        ]
        upcoming_frames: list[ScheduledFrame] = []
        for time, frame in zip(times, self._frames(times) if times else (), strict=True):
            if frame != shown:
                upcoming_frames.append((time, shown := frame))
        if len(times) < _REEL:
            return [*upcoming_frames, (corner, None)]
        tick = first + _REEL
        # What repeats could change and change back within a stride.
        if not upcoming_frames and now >= self._repeats_until:
            differs = partial(self._differs, shown, corner)
            tick = bisect_left(range(tick + _REACH), True, tick, key=differs)
        return upcoming_frames or [(min(tick / FRAME_RATE, corner), None)]

    def _differs(self, shown: Frame, corner: float, tick: int) -> bool:
        return tick / FRAME_RATE >= corner or self.frame(tick / FRAME_RATE) != shown
