"""Lets a long fade, such as a sunrise, continue after a restart or an outage.

Before a chip is left alone, its controller calls `freeze` to get a still frame. Short fades jump
to their end, and long fades stay where they are. The integration keeps the rest of each long
fade, which it gets from `remaining_fade`. When the chip is driven again, `resume_fade` lets the
light catch up smoothly with the point that the fade would have reached by then.
"""

from dataclasses import dataclass
from enum import Enum, auto

from . import keyframes
from .animation import MIN_INTENSITY, Animation
from .fixture import Fixture
from .keyframes import ColorKeyframes, IntensityKeyframes
from .timeline import Timeline

LONG_FADE_SECONDS = 60  # a fade is long while it has more than this time left

_START_DELAY_SECONDS = 0.5  # leaves time for the first frame to reach the chip
_MIN_CATCH_UP_SECONDS = 1
_MAX_CATCH_UP_SECONDS = 5  # from dark to full brightness, and for any colour


class ChipCondition(Enum):
    """What a chip is believed to show at the moment when a fade resumes."""

    FROZEN = auto()  # the frame at which the fade was frozen
    FROZEN_OR_DARK = auto()  # that frame, unless the chip lost its power, as it may in a reboot
    UNKNOWN = auto()  # the fade was never frozen, most likely because the power was cut


@dataclass(frozen=True)
class SavedFade:
    """The rest of a light's long fades. Times count from the moment of saving."""

    intensity_keyframes: IntensityKeyframes = ()
    color_keyframes: ColorKeyframes = ()


def remaining_fade(fixture: Fixture, animation: Animation, now: float) -> SavedFade | None:
    """Return the rest of a light's long fades, or None if it has no long fade."""
    intensities: IntensityKeyframes = ()
    if keyframes.after(animation.intensity_keyframes, now + LONG_FADE_SECONDS):
        intensities = (
            (now, animation.intensity_at(fixture, now)),
            *keyframes.after(animation.intensity_keyframes, now),
        )
    colors: ColorKeyframes = ()
    if keyframes.after(animation.color_keyframes, now + LONG_FADE_SECONDS):
        colors = (
            (now, animation.color_at(fixture, now)),
            *keyframes.after(animation.color_keyframes, now),
        )
    if not (intensities or colors):
        return None
    return SavedFade(keyframes.shifted(intensities, -now), keyframes.shifted(colors, -now))


def freeze(fixture: Fixture, timeline: Timeline, now: float) -> Timeline:
    """Return the timeline from which a light's last frame is rendered.

    A held light stays on, and long fades stay where they are. Short fades jump to their end.
    Effects, flashes and alerts are left out.
    """
    animation = timeline.reported_animation(now)
    remaining = remaining_fade(fixture, animation, now) or SavedFade()
    return Timeline(
        animation.state,
        keyframes.shifted(remaining.intensity_keyframes, now),
        keyframes.shifted(remaining.color_keyframes, now),
    )


def resume_fade(
    fixture: Fixture,
    timeline: Timeline,
    saved: SavedFade,
    elapsed: float,
    condition: ChipCondition,
    now: float,
) -> Timeline:
    """Return the timeline with a fade that was saved `elapsed` seconds ago."""
    uninterrupted = (
        Animation(timeline.state, saved.intensity_keyframes, saved.color_keyframes)
        .fitted_to(fixture, now)
        .shifted(now - elapsed)
    )
    start = now + _START_DELAY_SECONDS
    resumed = Animation(
        uninterrupted.state,
        _catch_up_intensity(fixture, uninterrupted, condition, start),
        _catch_up_color(fixture, uninterrupted, start),
    )
    return timeline.with_animation(resumed, timeline.hold, None)


def _catch_up_intensity(
    fixture: Fixture, uninterrupted: Animation, condition: ChipCondition, start: float
) -> IntensityKeyframes:
    """Return keyframes that lead from what the chip shows into the uninterrupted fade."""
    fade = uninterrupted.intensity_keyframes
    if not fade:
        return ()
    frozen = fade[0][1]
    due = uninterrupted.intensity_at(fixture, start)
    match condition:
        case ChipCondition.FROZEN:
            shown = frozen
        case ChipCondition.FROZEN_OR_DARK:
            shown = min(frozen, due)  # a dark light must not come on brighter than is due
        case ChipCondition.UNKNOWN:
            shown = 0

    caught_up = start + max(_MIN_CATCH_UP_SECONDS, _MAX_CATCH_UP_SECONDS * abs(due - shown))
    return (
        (start, shown or min(due, MIN_INTENSITY)),  # a fade-in is visible from its first frame
        (caught_up, uninterrupted.intensity_at(fixture, caught_up)),
        *keyframes.after(fade, caught_up),
    )


def _catch_up_color(fixture: Fixture, uninterrupted: Animation, start: float) -> ColorKeyframes:
    """Return keyframes that lead from the saved colour into the uninterrupted fade."""
    fade = uninterrupted.color_keyframes
    if not fade:
        return ()
    saved_color = fade[0][1]
    caught_up = start + _MAX_CATCH_UP_SECONDS
    return (
        (start, saved_color),
        (caught_up, uninterrupted.color_at(fixture, caught_up)),
        *keyframes.after(fade, caught_up),
    )
