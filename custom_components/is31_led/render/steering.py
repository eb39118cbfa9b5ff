"""What each command makes of a light's motion, and which of its layers it reaches."""

from dataclasses import replace

from . import holds
from .curves import MAX_BRIGHTNESS
from .fixture import Fixture
from .layers import MOST_ALERTS, Alerting, Flashing
from .look import Alert, Change, ClearAlert, Command, Flash, Hold, Look, Manner
from .motion import Motion
from .track import Playing, Track
from .tracking import follow, next_look


def steer(fixture: Fixture, motion: Motion, command: Command, start: float, now: float) -> Motion:
    """Return a light once a command given at `start` has taken over."""
    if motion.hold or motion.alerts:
        hold = motion.hold if motion.hold and now < motion.hold.row_end else None
        motion = replace(motion, hold=hold, alerts=motion.alerting(now))
    flashing = motion.flashing
    match command:
        case Alert():
            return replace(motion, alerts=_alerts_with(fixture, motion, command, start, now))
        case ClearAlert(alert_id):
            kept = (each for each in motion.alerts if alert_id and not each.has_id(alert_id))
            return replace(motion, alerts=tuple(kept))
        case Hold():
            return replace(motion, hold=holds.begin(fixture, motion, command, start, now))
        case Change(manner=Manner.IF_LIT) if not motion.stated(now).look.on:
            return motion
        case Change(changes, flash=flash):
            flashing = _flashing(fixture, motion, flash, start, now) if flash else None
            if not changes:
                return replace(motion, flashing=flashing)
    if motion.hold:
        track, hold = holds.pass_on(fixture, motion.track, motion.hold, command, start, now)
        return motion.over(track, hold, flashing)
    return motion.over(follow(fixture, motion, command, start, now), None, flashing)


def powered_on(fixture: Fixture, motion: Motion, *, on: bool) -> Motion:
    """Return a light that is switched as Home Assistant starts, with only its alerts left."""
    return Motion(next_look(fixture, motion.look, Change({"on": on})), alerts=motion.alerts)


def _flashing(fixture: Fixture, motion: Motion, flash: Flash, start: float, now: float) -> Flashing:
    change = Change(flash.changes | {"on": True, "fill": 1})
    lit = fixture.shade(next_look(fixture, motion.stated(now).look, change))
    dark = (0, lit[1])
    (position,), _ = replace(motion, alerts=()).shades(fixture, (now,))
    return Flashing((dark, lit) if position else (lit, dark), start, start + flash.seconds)


def _alerts_with(
    fixture: Fixture, motion: Motion, alert: Alert, start: float, now: float
) -> tuple[Alerting, ...]:
    others = [each for each in motion.alerts if not each.has_id(alert.id)]
    if len(others) >= MOST_ALERTS:  # Home Assistant refuses it, unless two calls crossed
        return motion.alerts
    plain = Look(on=True, brightness=MAX_BRIGHTNESS, color=motion.stated(now).look.color)
    look = next_look(fixture, plain, Change(alert.changes, place=alert.place))
    track = Track(look, playing=Playing.of(look, start))
    newest = Alerting(track, start + alert.seconds, alert.id, alert.priority)
    return tuple(sorted([newest, *others], key=lambda each: -each.priority))
