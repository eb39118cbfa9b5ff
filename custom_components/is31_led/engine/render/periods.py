"""Finds out after how many frames a chip's lights repeat themselves.

Most effects repeat. Once all fades are over, the renderer therefore keeps the frames of one period,
and does not work them out again. That matters on a small computer with many lights.
"""

from collections.abc import Iterable
from fractions import Fraction
from math import lcm

from .animation import Animation
from .timeline import Timeline

# Limits the memory. This is 20 seconds, and takes 1.5 MB on a chip with 144 outputs.
MAX_PERIOD_FRAMES = 1200

# A period in frames is a fraction with a small denominator, because a speed is a whole percentage.
_MAX_DENOMINATOR = 10_000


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

    # An effect whose period is 320/3 frames falls on the same frames again after 320 frames.
    fractions = (
        Fraction(seconds * frame_rate).limit_denominator(_MAX_DENOMINATOR)
        for seconds in effect_periods
    )
    frames = lcm(*(fraction.numerator for fraction in fractions))
    return frames if frames <= MAX_PERIOD_FRAMES else None


def _steady_animation(timeline: Timeline, now: float) -> Animation | None:
    """Return the animation that a light shows, or None during a fade, a flash or a hold."""
    if any(time > now for time in Animation.keyframe_times(timeline)):
        return None
    if any(layer and layer.end > now for layer in (timeline.active_flash, timeline.hold)):
        return None
    alerts = timeline.active_alerts(now)
    return alerts[0].animation if alerts else timeline
