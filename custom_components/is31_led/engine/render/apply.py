"""Applies a command to a light's timeline. The renderer calls this for every command.

This module decides which part of the timeline a command reaches. Alert commands change only the
alerts, and a `Hold` changes only the hold. All other commands go to the light's own animation
(transitions.py), or to holds.py while the light has a hold. They never end an alert, so their
result shows when the alert is over.
"""

from dataclasses import replace

from .animation import ActiveEffect, Animation
from .commands import Alert, Change, ChangeMode, ClearAlert, Command, Flash, Hold
from .fixture import Fixture
from .gamma import MAX_BRIGHTNESS
from .holds import apply_during_hold, extend_hold, start_hold
from .layers import MAX_ALERTS, ActiveAlert, ActiveFlash
from .state import LightState
from .timeline import Timeline
from .transitions import apply_to_animation, next_state


def apply_command(
    fixture: Fixture, timeline: Timeline, command: Command, start: float, now: float
) -> Timeline:
    """Return the timeline that results from a command given at `start` and applied `now`."""
    if timeline.hold or timeline.alerts:  # forget those that have ended
        hold = timeline.hold if timeline.hold and now < timeline.hold.row_end else None
        timeline = replace(timeline, hold=hold, alerts=timeline.active_alerts(now))

    active_flash = timeline.active_flash
    match command:
        case Alert():
            return replace(timeline, alerts=_add_alert(fixture, timeline, command, start, now))
        case ClearAlert(alert_id):
            return replace(timeline, alerts=_clear_alert(timeline, alert_id))
        case Hold():
            if timeline.hold:
                hold = extend_hold(fixture, timeline.animation, timeline.hold, command, start, now)
            else:
                hold = start_hold(fixture, timeline, command, start, now)
            return replace(timeline, hold=hold)
        case Change(mode=ChangeMode.ONLY_IF_ON) if not timeline.reported_animation(now).state.on:
            return timeline
        case Change(changes, flash=flash):
            # A change ends a running flash. Dimming and stopping do not.
            active_flash = _start_flash(fixture, timeline, flash, start, now) if flash else None
            if not changes:
                return replace(timeline, active_flash=active_flash)

    if timeline.hold:
        animation, hold = apply_during_hold(
            fixture, timeline.animation, timeline.hold, command, start, now
        )
        return timeline.with_animation(animation, hold, active_flash)
    animation = apply_to_animation(fixture, timeline, command, start, now)
    return timeline.with_animation(animation, None, active_flash)


def power_on_timeline(fixture: Fixture, timeline: Timeline, *, on: bool) -> Timeline:
    """Return the timeline of a light that is set to turn on or off when Home Assistant starts.

    The light keeps its alerts, but no fade, hold or flash.
    """
    state = next_state(fixture, timeline.state, Change({"on": on}))
    return Timeline(state, alerts=timeline.alerts)


def _start_flash(
    fixture: Fixture, timeline: Timeline, flash: Flash, start: float, now: float
) -> ActiveFlash:
    """Return a flash that is visible at once: a lit light starts with the dark phase."""
    turn_on = Change(flash.changes | {"on": True, "fill": 1})
    lit_state = next_state(fixture, timeline.reported_animation(now).state, turn_on)
    lit_intensity, mix = fixture.sample(lit_state)
    lit = (lit_intensity, mix)
    dark = (0, mix)

    (present_intensity,), _ = replace(timeline, alerts=()).samples(fixture, (now,))
    phases = (dark, lit) if present_intensity else (lit, dark)
    return ActiveFlash(phases, start, start + flash.seconds)


def _add_alert(
    fixture: Fixture, timeline: Timeline, command: Alert, start: float, now: float
) -> tuple[ActiveAlert, ...]:
    """Return the light's alerts with a new one: highest priority first, and then newest first."""
    others = [alert for alert in timeline.alerts if not alert.has_id(command.id)]
    if len(others) >= MAX_ALERTS:
        # Home Assistant refuses such a call, so this happens only if two calls overlapped.
        return timeline.alerts

    # Unless it says otherwise, an alert has full brightness and the light's present colour.
    color = timeline.reported_animation(now).state.color
    default_state = LightState(on=True, brightness=MAX_BRIGHTNESS, color=color)
    state = next_state(fixture, default_state, Change(command.changes, position=command.position))
    animation = Animation(state, active_effect=ActiveEffect.from_state(state, start))
    newest = ActiveAlert(
        animation, start + command.seconds, command.id, command.priority, command.keep_level
    )
    return tuple(sorted([newest, *others], key=lambda alert: -alert.priority))


def _clear_alert(timeline: Timeline, alert_id: str | None) -> tuple[ActiveAlert, ...]:
    """Return the light's alerts without the one with an id. Without an id, none is left."""
    if not alert_id:
        return ()
    return tuple(alert for alert in timeline.alerts if not alert.has_id(alert_id))
