"""Finds out after how many frames a chip's lights repeat themselves.

Most effects repeat. Once all fades are over, the renderer therefore keeps the frames of one period,
and does not work them out again. That matters on a small computer with many lights.
"""

from collections.abc import Iterable
from math import ceil, isclose, lcm

from .animation import Animation
from .timeline import Timeline

# Limits the memory. This is 20 seconds, and takes 1.5 MB on a chip with 144 outputs.
MAX_PERIOD_FRAMES = 1200


def common_period(timelines: Iterable[Timeline], now: float, frame_rate: int) -> int | None:
    """Return the number of frames after which all lights repeat, until their next keyframe.

    Return None if a light does not repeat, or if the period is too long to keep its frames.
    """
    effect_periods = set()
    for timeline in timelines:
        if not (animation := _steady_animation(timeline, now)):
            return None
        if effect := animation.active_effect:
            if not (seconds := effect.period):
                return None
            effect_periods.add(seconds)

    frames = 1
    for seconds in effect_periods:
        if not (effect_frames := _whole_frames(seconds * frame_rate)):
            return None
        frames = lcm(frames, effect_frames)
    return frames if frames <= MAX_PERIOD_FRAMES else None


def _whole_frames(period: float) -> int | None:
    """Return the first multiple of a period that is a whole number of frames, if one is near.

    An effect that repeats after 7.5 frames falls on the same moments again after 15 frames.
    """
    for repeats in range(1, ceil(MAX_PERIOD_FRAMES / period) + 1):
        if isclose(repeats * period, frames := round(repeats * period)):
            return frames
    return None


def _steady_animation(timeline: Timeline, now: float) -> Animation | None:
    """Return the animation that a light shows, or None during a fade, a flash or a hold."""
    if any(time > now for time in Animation.keyframe_times(timeline)):
        return None
    if any(layer and layer.end > now for layer in (timeline.active_flash, timeline.hold)):
        return None
    alerts = timeline.active_alerts(now)
    return alerts[0].animation if alerts else timeline
