"""Starts and extends holds, and applies other commands during a hold. Used by apply.py.

A hold turns a light on for some seconds, for example after motion on the stairs. It is a layer
with an animation of its own. The light's own animation continues beneath the hold, and the light
fades back to it by itself. These are the times of an `ActiveHold`, in order:

    until         The hold's time is up, and the entity reports the light's own state again.
    return_start  This light starts to fade back. In a cascade, it has waited for its turn.
    end           This light has faded back.
    row_end       The last light of the row has faded back, and the hold can be forgotten.
"""

from dataclasses import replace

from . import keyframes
from .animation import Animation
from .commands import Change, Dim, Hold, Stop
from .fixture import Fixture
from .keyframes import IntensityKeyframes
from .layers import ActiveHold
from .state import SINGLE_LIGHT
from .timeline import Timeline
from .transitions import apply_to_animation, next_state, with_off_state

# A change with any other key of `Changes` overrides the brightness of a hold.
_NON_OVERRIDING_KEYS = frozenset({"on", "fill", "color"})


def start_hold(
    fixture: Fixture, timeline: Timeline, command: Hold, start: float, now: float
) -> ActiveHold | None:
    """Return the hold of a light that has none yet, or None if the light needs no hold."""
    if command.seconds + command.return_delay < 0:
        return None  # the command was replayed after this light's turn to go back

    change = command.change
    beneath = timeline.animation
    wanted = fixture.intensity(next_state(fixture, beneath.state, change))
    if min(fixture.intensity(beneath.state), beneath.intensity_at(fixture, now)) >= wanted:
        return None  # the light is bright enough already, and will stay so

    return ActiveHold(
        apply_to_animation(fixture, beneath, change, start, now),
        until=start + command.seconds,
        return_delay=command.return_delay,
        row_return_delay=command.row_return_delay,
        transition=change.transition if fixture.dimmable else 0,
        position=change.position or SINGLE_LIGHT,
    )


def extend_hold(
    fixture: Fixture, beneath: Animation, hold: ActiveHold, command: Hold, start: float, now: float
) -> ActiveHold:
    """Return the hold that results from a further `Hold` command.

    The time starts again. The row still goes back in the order that the first hold set.
    """
    change = command.change
    transition = change.transition if fixture.dimmable else 0
    held = hold.animation
    is_returning = now >= hold.return_start

    # A further hold never dims the light, and it respects a brightness that was set meanwhile.
    brightness_overridden = hold.brightness_overridden and not is_returning
    wanted = fixture.intensity(next_state(fixture, held.state, change))
    if brightness_overridden or wanted < fixture.intensity(held.state):
        change = replace(change, changes={"on": True, "brightness": held.state.brightness})

    if is_returning:  # come back on from the point that the fade back has reached
        color = _return_as_animation(fixture, beneath, hold, now).color_at(fixture, now)
        held = replace(
            held,
            intensity_keyframes=_return_keyframes(fixture, beneath, hold, now),
            color_keyframes=((now, color), (now + transition, held.state.color)),
        )

    return ActiveHold(
        apply_to_animation(fixture, held, change, start, now),
        until=start + command.seconds,
        return_delay=hold.return_delay,
        row_return_delay=hold.row_return_delay,
        transition=transition,
        brightness_overridden=brightness_overridden,
        position=change.position or SINGLE_LIGHT,
    )


def apply_during_hold(
    fixture: Fixture,
    beneath: Animation,
    hold: ActiveHold,
    command: Change | Dim | Stop,
    start: float,
    now: float,
) -> tuple[Animation, ActiveHold | None]:
    """Apply a command to a light with a hold.

    Return the light's own animation and the hold, which is None if the command has ended it.
    """

    def applied_to(animation: Animation) -> Animation:
        return apply_to_animation(fixture, animation, command, start, now)

    # A change that does not switch, such as a new effect speed, applies now and after the hold.
    if isinstance(command, Change) and "on" not in command.changes:
        hold = replace(_note_override(hold, command), animation=applied_to(hold.animation))
        return applied_to(beneath), hold

    if now >= hold.until:  # the row is going back
        if isinstance(command, Stop):  # stopping the fade back would leave the light on
            return applied_to(beneath), hold
        return applied_to(_return_as_animation(fixture, beneath, hold, now)), None

    held = applied_to(hold.animation)
    if not held.state.on:
        # Turning off ends the hold. The light remembers its own brightness and colour.
        off_state = replace(beneath.state, on=False, bar_level=None)
        return with_off_state(fixture, held, off_state, now), None
    if isinstance(command, Change) and not command.mode.keeps_timing:
        return held, None  # turning on ends the hold, and the light stays on
    # Dimming, stopping and changes that keep the timing adjust the hold, which still ends on time.
    return beneath, replace(_note_override(hold, command), animation=held)


def _note_override(hold: ActiveHold, command: Change | Dim | Stop) -> ActiveHold:
    """Return the hold, marked if the command overrides its brightness."""
    if isinstance(command, Change) and command.changes.keys() <= _NON_OVERRIDING_KEYS:
        return hold
    return replace(hold, brightness_overridden=True)


def _return_as_animation(
    fixture: Fixture, beneath: Animation, hold: ActiveHold, now: float
) -> Animation:
    """Return the end of a hold as an ordinary fade, which another command can take over."""
    if now >= hold.end:
        return beneath
    color = hold.animation.color_at(fixture, now)
    # A light that goes back to off keeps the hold's colour until it is dark.
    color_fade_start = hold.return_start if beneath.state.on else hold.end
    return replace(
        beneath,
        intensity_keyframes=_return_keyframes(fixture, beneath, hold, now),
        color_keyframes=((color_fade_start, color), (hold.end, beneath.state.color)),
        cascade_arrival=None,
    )


def _return_keyframes(
    fixture: Fixture, beneath: Animation, hold: ActiveHold, now: float
) -> IntensityKeyframes:
    """Return the keyframes of a light that waits for its turn, fades back and follows `beneath`."""
    return_start = hold.return_start
    end = hold.end
    if now >= end:
        return (
            (now, beneath.intensity_at(fixture, now)),
            *keyframes.after(beneath.intensity_keyframes, now),
        )
    held = hold.animation
    return (
        *(keyframe for keyframe in held.intensity_keyframes if keyframe[0] <= return_start),
        (return_start, held.intensity_at(fixture, return_start)),
        (end, beneath.intensity_at(fixture, end)),
        *keyframes.after(beneath.intensity_keyframes, end),
    )
