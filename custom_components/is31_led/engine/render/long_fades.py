"""Fades that outlive a restart: where they hold, and how they are taken up again."""

from dataclasses import dataclass
from enum import Enum, auto

from . import keyframes
from .animation import MIN_INTENSITY, Animation
from .fixture import Fixture
from .keyframes import ColorKeyframes, IntensityKeyframes
from .timeline import Timeline

# All in seconds.
LONG_FADE_SECONDS = 60  # a fade with less left lands at a stop
_LEAD = 0.5  # covers the time until the first frame
_SHORTEST_JOIN = 1
_LONGEST_JOIN = 5  # for the whole range


class ChipCondition(Enum):
    """What a chip may be showing of a fade that is taken up again."""

    FROZEN = auto()
    FROZEN_OR_DARK = auto()  # the machine was started anew, perhaps with the chip
    UNKNOWN = auto()  # the power was cut, most likely


@dataclass(frozen=True)
class SavedFade:
    """What is left of a light's long fades, from time 0 on."""

    intensity_keyframes: IntensityKeyframes = ()
    color_keyframes: ColorKeyframes = ()


def remaining_fade(fixture: Fixture, timeline: Animation, now: float) -> SavedFade | None:
    """Return what is left of the fades that have long to go, if any has."""
    levels: IntensityKeyframes = ()
    colors: ColorKeyframes = ()
    if keyframes.after(timeline.intensity_keyframes, now + LONG_FADE_SECONDS):
        levels = (
            (now, timeline.intensity_at(fixture, now)),
            *keyframes.after(timeline.intensity_keyframes, now),
        )
    if keyframes.after(timeline.color_keyframes, now + LONG_FADE_SECONDS):
        colors = (
            (now, timeline.color_at(fixture, now)),
            *keyframes.after(timeline.color_keyframes, now),
        )
    if not (levels or colors):
        return None
    return SavedFade(keyframes.shifted(levels, -now), keyframes.shifted(colors, -now))


def freeze(fixture: Fixture, timeline: Timeline, now: float) -> Timeline:
    """Return a light for its last frame: a hold and long fades stand, and all else lands."""
    animation = timeline.reported_animation(now)
    left = remaining_fade(fixture, animation, now) or SavedFade()
    return Timeline(
        animation.state,
        keyframes.shifted(left.intensity_keyframes, now),
        keyframes.shifted(left.color_keyframes, now),
    )


def resume_fade(
    fixture: Fixture,
    timeline: Timeline,
    left: SavedFade,
    elapsed: float,
    found: ChipCondition,
    now: float,
) -> Timeline:
    """Return a light that glides from what is on show to where its fades have got to."""
    due = (
        Animation(timeline.state, left.intensity_keyframes, left.color_keyframes)
        .fitted_to(fixture, now)
        .shifted(now - elapsed)
    )
    start = now + _LEAD
    levels, colors = due.intensity_keyframes, due.color_keyframes
    if levels:
        held, level = levels[0][1], due.intensity_at(fixture, start)
        first = {ChipCondition.FROZEN: held, ChipCondition.FROZEN_OR_DARK: min(held, level)}.get(
            found, 0
        )
        met = start + max(_SHORTEST_JOIN, _LONGEST_JOIN * abs(level - first))
        glide = (start, first or min(level, MIN_INTENSITY)), (met, due.intensity_at(fixture, met))
        levels = glide + keyframes.after(levels, met)
    if colors:
        met = start + _LONGEST_JOIN
        colors = (
            (start, colors[0][1]),
            (met, due.color_at(fixture, met)),
            *keyframes.after(colors, met),
        )
    return timeline.with_animation(Animation(due.state, levels, colors), timeline.hold, None)
