"""What each command makes of a light's motion, and which of its layers it reaches."""

from dataclasses import replace

from . import holds
from .animation import ActiveEffect, Animation
from .commands import Alert, Change, ChangeMode, ClearAlert, Command, Flash, Hold
from .fixture import Fixture
from .gamma import MAX_BRIGHTNESS
from .layers import MAX_ALERTS, ActiveAlert, ActiveFlash
from .state import LightState
from .timeline import Timeline
from .transitions import apply_to_animation, next_state


def apply_command(
    fixture: Fixture, timeline: Timeline, command: Command, start: float, now: float
) -> Timeline:
    """Return a light once a command given at `start` has taken over."""
    if timeline.hold or timeline.alerts:
        hold = timeline.hold if timeline.hold and now < timeline.hold.row_end else None
        timeline = replace(timeline, hold=hold, alerts=timeline.active_alerts(now))
    active_flash = timeline.active_flash
    match command:
        case Alert():
            return replace(timeline, alerts=_alerts_with(fixture, timeline, command, start, now))
        case ClearAlert(alert_id):
            kept = (each for each in timeline.alerts if alert_id and not each.has_id(alert_id))
            return replace(timeline, alerts=tuple(kept))
        case Hold():
            return replace(timeline, hold=holds.begin(fixture, timeline, command, start, now))
        case Change(mode=ChangeMode.ONLY_IF_ON) if not timeline.reported_animation(now).state.on:
            return timeline
        case Change(changes, flash=flash):
            active_flash = _flashing(fixture, timeline, flash, start, now) if flash else None
            if not changes:
                return replace(timeline, active_flash=active_flash)
    if timeline.hold:
        animation, hold = holds.pass_on(
            fixture, timeline.animation, timeline.hold, command, start, now
        )
        return timeline.with_animation(animation, hold, active_flash)
    return timeline.with_animation(
        apply_to_animation(fixture, timeline, command, start, now), None, active_flash
    )


def power_on_timeline(fixture: Fixture, timeline: Timeline, *, on: bool) -> Timeline:
    """Return a light that is switched as Home Assistant starts, with only its alerts left."""
    return Timeline(next_state(fixture, timeline.state, Change({"on": on})), alerts=timeline.alerts)


def _flashing(
    fixture: Fixture, timeline: Timeline, flash: Flash, start: float, now: float
) -> ActiveFlash:
    change = Change(flash.changes | {"on": True, "fill": 1})
    lit = fixture.sample(next_state(fixture, timeline.reported_animation(now).state, change))
    dark = (0, lit[1])
    (intensity,), _ = replace(timeline, alerts=()).samples(fixture, (now,))
    return ActiveFlash((dark, lit) if intensity else (lit, dark), start, start + flash.seconds)


def _alerts_with(
    fixture: Fixture, timeline: Timeline, alert: Alert, start: float, now: float
) -> tuple[ActiveAlert, ...]:
    others = [each for each in timeline.alerts if not each.has_id(alert.id)]
    if len(others) >= MAX_ALERTS:  # Home Assistant refuses it, unless two calls crossed
        return timeline.alerts
    plain = LightState(
        on=True, brightness=MAX_BRIGHTNESS, color=timeline.reported_animation(now).state.color
    )
    state = next_state(fixture, plain, Change(alert.changes, position=alert.position))
    animation = Animation(state, active_effect=ActiveEffect.of(state, start))
    newest = ActiveAlert(animation, start + alert.seconds, alert.id, alert.priority)
    return tuple(sorted([newest, *others], key=lambda each: -each.priority))
