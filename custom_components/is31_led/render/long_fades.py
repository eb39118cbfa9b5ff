"""Fades that outlive a restart: where they hold, and how they are taken up again."""

from dataclasses import dataclass
from enum import Enum, auto

from . import paths
from .fixture import Fixture
from .motion import Motion
from .paths import ColorPath, LevelPath
from .track import FAINTEST, Track

# All in seconds.
LONG_FADE = 60  # a fade with less left lands at a stop
_LEAD = 0.5  # covers the time until the first frame
_SHORTEST_JOIN = 1
_LONGEST_JOIN = 5  # for the whole range


class Found(Enum):
    """What a chip may be showing of a fade that is taken up again."""

    HELD = auto()
    HELD_OR_DARK = auto()  # the machine was started anew, perhaps with the chip
    UNKNOWN = auto()  # the power was cut, most likely


@dataclass(frozen=True)
class Remainder:
    """What is left of a light's long fades, from time 0 on."""

    levels: LevelPath = ()
    colors: ColorPath = ()


def remainder(fixture: Fixture, motion: Track, now: float) -> Remainder | None:
    """Return what is left of the fades that have long to go, if any has."""
    levels: LevelPath = ()
    colors: ColorPath = ()
    if paths.after(motion.levels, now + LONG_FADE):
        levels = ((now, motion.level(fixture, now)), *paths.after(motion.levels, now))
    if paths.after(motion.colors, now + LONG_FADE):
        colors = ((now, motion.color(fixture, now)), *paths.after(motion.colors, now))
    if not (levels or colors):
        return None
    return Remainder(paths.shifted(levels, -now), paths.shifted(colors, -now))


def parked(fixture: Fixture, motion: Motion, now: float) -> Motion:
    """Return a light for its last frame: a hold and long fades stand, and all else lands."""
    track = motion.stated(now)
    left = remainder(fixture, track, now) or Remainder()
    return Motion(track.look, paths.shifted(left.levels, now), paths.shifted(left.colors, now))


def rejoined(
    fixture: Fixture, motion: Motion, left: Remainder, elapsed: float, found: Found, now: float
) -> Motion:
    """Return a light that glides from what is on show to where its fades have got to."""
    due = (
        Track(motion.look, left.levels, left.colors).on_fixture(fixture, now).shifted(now - elapsed)
    )
    start = now + _LEAD
    levels, colors = due.levels, due.colors
    if levels:
        held, level = levels[0][1], due.level(fixture, start)
        first = {Found.HELD: held, Found.HELD_OR_DARK: min(held, level)}.get(found, 0)
        met = start + max(_SHORTEST_JOIN, _LONGEST_JOIN * abs(level - first))
        glide = (start, first or min(level, FAINTEST)), (met, due.level(fixture, met))
        levels = glide + paths.after(levels, met)
    if colors:
        met = start + _LONGEST_JOIN
        colors = ((start, colors[0][1]), (met, due.color(fixture, met)), *paths.after(colors, met))
    return motion.over(Track(due.look, levels, colors), motion.hold, None)
