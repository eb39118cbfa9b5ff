"""How a hold begins, and what commands do while it lasts."""

from dataclasses import replace

from . import keyframes
from .animation import Animation
from .commands import Change, Dim, Hold, Stop
from .fixture import Fixture
from .keyframes import IntensityKeyframes
from .layers import ActiveHold
from .state import SINGLE_LIGHT
from .timeline import Timeline
from .transitions import apply_to_animation, next_state, with_next_state


def begin(
    fixture: Fixture, timeline: Timeline, hold: Hold, start: float, now: float
) -> ActiveHold | None:
    """Return a light's hold after a call with one, or None if the light needs none."""
    change, until, earlier = hold.change, start + hold.seconds, timeline.hold
    transition = change.transition if fixture.dimmable else 0
    shown = earlier.animation if earlier else timeline.animation
    wanted = fixture.intensity(next_state(fixture, shown.state, change))
    position = change.position or SINGLE_LIGHT
    if not earlier:
        if hold.seconds + hold.return_delay < 0:
            return None
        if min(fixture.intensity(shown.state), shown.intensity_at(fixture, now)) >= wanted:
            return None
        animation = apply_to_animation(fixture, shown, change, start, now)
        return ActiveHold(
            animation,
            until,
            hold.return_delay,
            hold.row_return_delay,
            transition,
            position=position,
        )

    brightness_overridden = earlier.brightness_overridden and now < earlier.return_start
    if brightness_overridden or wanted < fixture.intensity(shown.state):
        change = replace(change, changes={"on": True, "brightness": shown.state.brightness})
    if now >= earlier.return_start:
        color = _going_back(fixture, timeline.animation, earlier, now).color_at(fixture, now)
        colors = ((now, color), (now + transition, shown.state.color))
        shown = replace(
            shown,
            intensity_keyframes=_way_back(fixture, timeline, earlier, now),
            color_keyframes=colors,
        )
    animation = apply_to_animation(fixture, shown, change, start, now)
    return ActiveHold(
        animation,
        until,
        earlier.return_delay,
        earlier.row_return_delay,
        transition,
        brightness_overridden,
        position,
    )


def pass_on(
    fixture: Fixture,
    beneath: Animation,
    hold: ActiveHold,
    command: Change | Dim | Stop,
    start: float,
    now: float,
) -> tuple[Animation, ActiveHold | None]:
    """Return what lies beneath a hold, and what is left of that, after another command."""

    def followed(animation: Animation) -> Animation:
        return apply_to_animation(fixture, animation, command, start, now)

    if isinstance(command, Change) and "on" not in command.changes:
        return followed(beneath), replace(
            _note_override(hold, command), animation=followed(hold.animation)
        )
    if now >= hold.until and isinstance(command, Stop):  # it must not leave the light on
        return followed(beneath), hold
    if now >= hold.until:
        return followed(_going_back(fixture, beneath, hold, now)), None
    held = followed(hold.animation)
    if not held.state.on:
        return with_next_state(
            fixture, held, replace(beneath.state, on=False, bar_level=None), now
        ), None
    if isinstance(command, Change) and not command.mode.keeps_timing:
        return held, None
    return beneath, replace(_note_override(hold, command), animation=held)


def _note_override(hold: ActiveHold, command: Change | Dim | Stop) -> ActiveHold:
    moves = not isinstance(command, Change) or not command.changes.keys() <= {"on", "fill", "color"}
    return replace(hold, brightness_overridden=True) if moves else hold


def _way_back(
    fixture: Fixture, beneath: Animation, hold: ActiveHold, now: float
) -> IntensityKeyframes:
    """Return the level from now on, as the light waits for its turn and goes back."""
    return_start, end, held = hold.return_start, hold.end, hold.animation
    if now >= end:
        return (
            (now, beneath.intensity_at(fixture, now)),
            *keyframes.after(beneath.intensity_keyframes, now),
        )
    return (
        *(each for each in held.intensity_keyframes if each[0] <= return_start),
        (return_start, held.intensity_at(fixture, return_start)),
        (end, beneath.intensity_at(fixture, end)),
        *keyframes.after(beneath.intensity_keyframes, end),
    )


def _going_back(fixture: Fixture, beneath: Animation, hold: ActiveHold, now: float) -> Animation:
    """Return a hold that is ending as a plain fade, for a command to take over from."""
    if now >= hold.end:
        return beneath
    color = hold.animation.color_at(fixture, now)
    turning = hold.return_start if beneath.state.on else hold.end
    colors = ((turning, color), (hold.end, beneath.state.color))
    return replace(
        beneath,
        intensity_keyframes=_way_back(fixture, beneath, hold, now),
        color_keyframes=colors,
        cascade_arrival=None,
    )
