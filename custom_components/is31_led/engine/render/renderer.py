"""Works out a chip's frames from the timelines of its lights. Used by the chip's controller.

A frame holds the level (the PWM value) of every output at one moment. Most lights are at rest
most of the time, so the renderer keeps a *resting frame*, which shows every light's state without
fades, effects or layers. Only lights that are still moving are sampled, and drawn over that frame.

Frames fall on *ticks*, which are the multiples of 1 / FRAME_RATE seconds. The controller asks
`upcoming_frames` for the frames that differ from the one before, and sleeps between them.
While the lights repeat themselves, the frames of one period are kept and used again.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from math import inf

from .apply import apply_command
from .commands import Change, Command, Flash
from .current_limit import CurrentModel, Frame
from .fixture import Fixture
from .periods import common_period
from .timeline import Timeline

# Frames per second. All chips share the same ticks, so one wake-up serves a whole bus.
FRAME_RATE = 60
IDENTIFY_SECONDS = 3

_BATCH_TICKS = 30  # rendering frames in batches costs far less than one by one
_MAX_SEARCH_TICKS = 512  # how far to look ahead for the next step of a slow fade
_TICK_TOLERANCE = 1e-3  # in ticks; a time that was rounded to just before a tick counts as on it

# A time, and the frame to show then. None instead of a frame means "ask again at that time".
type ScheduledFrame = tuple[float, Frame | None]


@dataclass(frozen=True)
class IdentifyBlink:
    """One output that blinks, whatever its light shows, so that the user can find its LED."""

    output: int  # numbered from 1
    start: float


@dataclass(frozen=True)
class RenderConfig:
    """What commands do not change: the wiring of a chip's lights, and the chip's limits."""

    fixtures: Mapping[str, Fixture]  # by the key of the light
    channels: int  # the number of outputs
    full_scale: int  # the highest level
    current_model: CurrentModel | None

    @cached_property
    def limit(self) -> Callable[[Frame], Frame] | None:
        """Return the function that keeps a frame within the current limit, if there is a limit."""
        if self.current_model and self.current_model.limit < inf:
            return self.current_model.limited
        return None

    def draw_at_rest(self, frame: list[int], key: str, timeline: Timeline) -> None:
        """Write the levels of a light's state into a frame, without fades, effect or layers."""
        fixture = self.fixtures[key]
        intensity, mix = fixture.sample(timeline.state)
        levels = fixture.output_levels((intensity,), (mix,), self.full_scale)
        for outputs, (level,) in zip(fixture.outputs, levels, strict=True):
            for output in outputs:
                frame[output - 1] = level


@dataclass(frozen=True)
class _FrameCache:
    """The frames of lights that repeat themselves. It is valid between two keyframes."""

    next_keyframe: float
    period: int | None  # in ticks; None if the lights do not repeat, so that nothing is kept
    frames: dict[int, Frame] = field(default_factory=dict)  # by the tick within the period


class Renderer:
    """The timelines of all lights of one chip, from which the frame for any time follows.

    A renderer never changes. Commands produce a new renderer, so a command that fails needs no
    undoing: the controller keeps the old one. From `moves_until` on, all frames are the same.
    """

    def __init__(
        self,
        render_config: RenderConfig,
        timelines: Mapping[str, Timeline],
        identify_blink: IdentifyBlink | None = None,
        previous: Renderer | None = None,
    ) -> None:
        """Prepare what all frames have in common.

        `previous` must have the same render config and lights. It saves drawing the lights whose
        timelines have not changed.
        """
        self.render_config = render_config
        self.timelines = timelines
        self.identify_blink = identify_blink

        self._resting_levels: list[int]
        if previous:
            self._resting_levels = previous._resting_levels.copy()  # noqa: SLF001
        else:
            self._resting_levels = [0] * render_config.channels

        # The identify blink stays at the end of this list, so that it is drawn over its light.
        animated = self._identify_lights(identify_blink) if identify_blink else []
        for key, timeline in timelines.items():
            if not previous or timeline is not previous.timelines[key]:
                render_config.draw_at_rest(self._resting_levels, key, timeline)
            if (
                timeline.active_flash
                or timeline.hold
                or timeline.alerts
                or timeline.intensity_keyframes
                or timeline.color_keyframes
                or timeline.active_effect
                or timeline.crossfade
            ):
                animated.insert(0, (render_config.fixtures[key], timeline))

        # Each moving light, with the time at which it comes to rest.
        self._moving_lights: list[tuple[Fixture, Timeline, float]] = []
        self._repeats_until = -inf
        all_keyframe_times = {inf}  # so that there is always a next one
        for fixture, timeline in animated:
            repeats_until = timeline.repeats_until()
            keyframe_times = timeline.keyframe_times()
            rests_at = max([repeats_until, *keyframe_times])
            self._moving_lights.append((fixture, timeline, rests_at))
            self._repeats_until = max(self._repeats_until, repeats_until)
            all_keyframe_times.update(keyframe_times)
        self._keyframe_times = sorted(all_keyframe_times)
        self.moves_until = max((rests_at for _, _, rests_at in self._moving_lights), default=-inf)
        self._cache: _FrameCache | None = None

    def _identify_lights(self, blink: IdentifyBlink) -> list[tuple[Fixture, Timeline]]:
        """Return the blinking output as a flashing light, with the limits of its real light.

        The list is empty if the output belongs to no light.
        """
        flash = Change(flash=Flash(IDENTIFY_SECONDS))
        lights = []
        for fixture in self.render_config.fixtures.values():
            if any(blink.output in outputs for outputs in fixture.outputs):
                single = replace(fixture, kind="single", outputs=((blink.output,),), kelvins=())
                timeline = apply_command(single, Timeline(), flash, blink.start, blink.start)
                lights.append((single, timeline))
        return lights

    def with_commands(
        self, commands: Mapping[str, Sequence[Command]], start: float, now: float
    ) -> Renderer:
        """Return the renderer that results from commands given at `start` and applied `now`."""
        timelines = dict(self.timelines)
        for key in commands.keys() & timelines.keys():
            fixture = self.render_config.fixtures[key]
            for command in commands[key]:
                timelines[key] = apply_command(fixture, timelines[key], command, start, now)
        return Renderer(self.render_config, timelines, self.identify_blink, previous=self)

    def map_timelines(self, change: Callable[[Fixture, Timeline], Timeline]) -> Renderer:
        """Return a renderer with `change` applied to every timeline, and no identify blink."""
        fixtures = self.render_config.fixtures
        timelines = {
            key: change(fixtures[key], timeline) for key, timeline in self.timelines.items()
        }
        return Renderer(self.render_config, timelines)

    @property
    def resting_frame(self) -> Frame:
        """Return the frame that shows every light's state, without fades, effects or layers."""
        limit = self.render_config.limit
        return limit(self._resting_levels) if limit else self._resting_levels

    def frame(self, now: float) -> Frame:
        """Return the level of every output at a time."""
        return self._frames((now,))[0] if now < self.moves_until else tuple(self.resting_frame)

    def _frames(self, times: Sequence[float]) -> Sequence[Frame]:
        """Return the frames for some ascending times.

        Think of a table with one row for each time and one column for each output. It is filled
        column by column, because a light is sampled for all times at once. Its rows are the frames.
        """
        render_config = self.render_config
        columns: list[Sequence[int]] = [(level,) * len(times) for level in self._resting_levels]
        for fixture, timeline, rests_at in self._moving_lights:
            if times[0] >= rests_at:
                continue
            intensities, mixes = timeline.samples(fixture, times)
            levels = fixture.output_levels(intensities, mixes, render_config.full_scale)
            moving_count = bisect_left(times, rests_at)
            for outputs, column in zip(fixture.outputs, levels, strict=True):
                for output in outputs:
                    if moving_count == len(times):
                        columns[output - 1] = column
                    else:  # keep the later levels, so that an identify blink gives way to its light
                        later_levels = columns[output - 1][moving_count:]
                        columns[output - 1] = [*column[:moving_count], *later_levels]
        frames = zip(*columns, strict=True)
        return list(map(render_config.limit, frames) if render_config.limit else frames)

    def _frames_at_ticks(self, ticks: Sequence[int], next_keyframe: float) -> Sequence[Frame]:
        """Return the frames for ascending ticks, which have no keyframe between them."""
        if not (self._cache and self._cache.next_keyframe == next_keyframe):
            time = ticks[0] / FRAME_RATE
            moving = (timeline for _, timeline, rests_at in self._moving_lights if time < rests_at)
            self._cache = _FrameCache(next_keyframe, common_period(moving, time, FRAME_RATE))
        period, cached = self._cache.period, self._cache.frames
        if not period:
            return self._frames([tick / FRAME_RATE for tick in ticks])
        if missing := [tick for tick in ticks if tick % period not in cached]:
            frames = self._frames([tick / FRAME_RATE for tick in missing])
            cached.update(zip([tick % period for tick in missing], frames, strict=True))
        return [cached[tick % period] for tick in ticks]

    def upcoming_frames(self, now: float, shown: Frame) -> list[ScheduledFrame]:
        """Return the next frames that differ from the one before, starting from `shown`.

        The list is never empty, and the caller asks again when it has reached the last entry.

        One batch of ticks is rendered. The batch stops at the next keyframe, so that a fade starts
        and ends at its exact time, even between two ticks. A very slow fade may change no level in
        a whole batch. A binary search then finds the tick of the next change.
        """
        if now >= self.moves_until:
            return [(inf, None)]
        next_keyframe = self._keyframe_times[bisect_right(self._keyframe_times, now)]
        first_tick = int(now * FRAME_RATE + _TICK_TOLERANCE) + 1
        next_tick = first_tick + _BATCH_TICKS  # the first one after the batch
        ticks = [tick for tick in range(first_tick, next_tick) if tick / FRAME_RATE < next_keyframe]
        frames = self._frames_at_ticks(ticks, next_keyframe) if ticks else ()

        scheduled: list[ScheduledFrame] = []
        for tick, frame in zip(ticks, frames, strict=True):
            if frame != shown:
                scheduled.append((tick / FRAME_RATE, frame))
                shown = frame
        if len(ticks) < _BATCH_TICKS:
            return [*scheduled, (next_keyframe, None)]
        if scheduled:
            return scheduled

        # The search would miss a level that changes and changes back, as in an effect or a flash.
        if now >= self._repeats_until:
            needs_frame = partial(self._needs_frame, shown, next_keyframe)
            all_ticks = range(next_tick + _MAX_SEARCH_TICKS)
            next_tick = bisect_left(all_ticks, True, lo=next_tick, key=needs_frame)
        return [(min(next_tick / FRAME_RATE, next_keyframe), None)]

    def _needs_frame(self, shown: Frame, next_keyframe: float, tick: int) -> bool:
        """Return whether, by a tick, the keyframe has been reached or the frame has changed."""
        time = tick / FRAME_RATE
        return time >= next_keyframe or self.frame(time) != shown
