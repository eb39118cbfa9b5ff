"""How a hold begins, and what commands do while it lasts."""

from dataclasses import replace

from . import paths
from .fixture import Fixture
from .layers import Holding
from .look import ALONE, Change, Dim, Hold, Stop
from .motion import Motion
from .paths import LevelPath
from .track import Track
from .tracking import follow, next_look, with_next_look


def begin(fixture: Fixture, motion: Motion, hold: Hold, start: float, now: float) -> Holding | None:
    """Return a light's hold after a call with one, or None if the light needs none."""
    change, until, earlier = hold.change, start + hold.seconds, motion.hold
    transition = change.transition if fixture.dimmable else 0
    shown = earlier.track if earlier else motion.track
    wanted = fixture.position(next_look(fixture, shown.look, change))
    place = change.place or ALONE
    if not earlier:
        if hold.seconds + hold.lag < 0:
            return None
        if min(fixture.position(shown.look), shown.level(fixture, now)) >= wanted:
            return None
        track = follow(fixture, shown, change, start, now)
        return Holding(track, until, hold.lag, hold.span, transition, place=place)

    retouched = earlier.retouched and now < earlier.back
    if retouched or wanted < fixture.position(shown.look):
        change = replace(change, changes={"on": True, "brightness": shown.look.brightness})
    if now >= earlier.back:
        color = _going_back(fixture, motion.track, earlier, now).color(fixture, now)
        colors = ((now, color), (now + transition, shown.look.color))
        shown = replace(shown, levels=_way_back(fixture, motion, earlier, now), colors=colors)
    track = follow(fixture, shown, change, start, now)
    return Holding(track, until, earlier.lag, earlier.span, transition, retouched, place)


def pass_on(
    fixture: Fixture,
    beneath: Track,
    hold: Holding,
    command: Change | Dim | Stop,
    start: float,
    now: float,
) -> tuple[Track, Holding | None]:
    """Return what lies beneath a hold, and what is left of that, after another command."""

    def followed(track: Track) -> Track:
        return follow(fixture, track, command, start, now)

    if isinstance(command, Change) and "on" not in command.changes:
        return followed(beneath), replace(_retouched(hold, command), track=followed(hold.track))
    if now >= hold.until and isinstance(command, Stop):  # it must not leave the light on
        return followed(beneath), hold
    if now >= hold.until:
        return followed(_going_back(fixture, beneath, hold, now)), None
    held = followed(hold.track)
    if not held.look.on:
        return with_next_look(fixture, held, replace(beneath.look, on=False, level=None), now), None
    if isinstance(command, Change) and not command.manner.retouches:
        return held, None
    return beneath, replace(_retouched(hold, command), track=held)


def _retouched(hold: Holding, command: Change | Dim | Stop) -> Holding:
    moves = not isinstance(command, Change) or not command.changes.keys() <= {"on", "fill", "color"}
    return replace(hold, retouched=True) if moves else hold


def _way_back(fixture: Fixture, beneath: Track, hold: Holding, now: float) -> LevelPath:
    """Return the level from now on, as the light waits for its turn and goes back."""
    back, end, held = hold.back, hold.end, hold.track
    if now >= end:
        return ((now, beneath.level(fixture, now)), *paths.after(beneath.levels, now))
    return (
        *(each for each in held.levels if each[0] <= back),
        (back, held.level(fixture, back)),
        (end, beneath.level(fixture, end)),
        *paths.after(beneath.levels, end),
    )


def _going_back(fixture: Fixture, beneath: Track, hold: Holding, now: float) -> Track:
    """Return a hold that is ending as a plain fade, for a command to take over from."""
    if now >= hold.end:
        return beneath
    color = hold.track.color(fixture, now)
    turning = hold.back if beneath.look.on else hold.end
    colors = ((turning, color), (hold.end, beneath.look.color))
    return replace(beneath, levels=_way_back(fixture, beneath, hold, now), colors=colors, turn=None)
