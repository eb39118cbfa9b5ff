"""What each command makes of a light's motion."""

from dataclasses import replace
from itertools import accumulate

from . import paths
from .curves import MAX_BRIGHTNESS
from .effects import BLINK, EFFECTS, ROW_EFFECTS
from .fixture import Fixture
from .look import Change, Command, Dim, Flash, Look, Stop
from .motion import FAINTEST, Easing, Flashing, Motion, Playing
from .paths import ColorPath, LevelPath

_MOST_WAITING_POINTS = 16
_EFFECT_LEAD_IN = 0.3  # seconds in which a lit light joins an effect without a jump


def steer(fixture: Fixture, motion: Motion, command: Command, start: float, now: float) -> Motion:
    """Return a light once a command given at `start` has taken over."""
    match command:
        case Change():
            return _change(fixture, motion, command, start, now)
        case Dim():
            return _dim(fixture, motion, command, start, now)
        case Stop():
            return _stop(fixture, motion, now)


def _change(fixture: Fixture, motion: Motion, change: Change, start: float, now: float) -> Motion:
    flashing = _flashing(fixture, motion, change.flash, start, now) if change.flash else None
    if not change.changes:
        return replace(motion, flashing=flashing)

    old, look = motion.look, _next_look(fixture, motion.look, change)
    named = change.changes.keys() - {"on", "fill"}
    # A command that comes late still ends on time, but begins from what is on show.
    begin = max(now, start + change.delay)
    end = start + change.delay + (change.transition if fixture.dimmable else 0)
    lit = motion.level(fixture, now) > 0

    levels, colors = motion.levels, motion.colors if lit else ()
    if not named or "brightness" in named or (look.on, look.fill) != (old.on, old.fill):
        levels = _level_path(fixture, motion, look, begin, end, now)
    if lit and look.on and (not named or "color" in named):
        colors = _color_path(fixture, motion, look, begin, end, now)
    changed = Motion(look, levels, colors, motion.playing, motion.easing, flashing)

    playing = Playing.of(look, start)
    carries_on = (lit or old.on) and "effect" not in named and _same(playing, motion.playing)
    if not look.on or carries_on or playing == motion.playing:
        return changed
    if not (lit and fixture.dimmable):
        return replace(changed, playing=playing, easing=None)
    (gain,), (mix,) = motion.gains((now,)) or (1,), motion.mixes(fixture, (now,))
    recolors = any(each and EFFECTS[each.effect].hues for each in (playing, motion.playing))
    seconds = _EFFECT_LEAD_IN if playing else change.transition
    return replace(
        changed,
        colors=() if recolors else colors,
        playing=playing,
        easing=Easing(gain, mix if recolors else None, now, now + seconds) if seconds else None,
    )


def _same(one: Playing | None, other: Playing | None) -> bool:
    return (one and one.effect) == (other and other.effect)


def _next_look(fixture: Fixture, old: Look, change: Change) -> Look:
    changes = change.changes
    on, effect = changes.get("on", old.on), changes.get("effect", old.effect)
    if "effect" not in changes and on and effect and _ends_effect(old, change):
        effect = None
    keeps_level = old.on and "brightness" not in changes and len(changes) > 1
    look = Look(
        on,
        changes.get("brightness", old.brightness),
        changes.get("color", old.color),
        effect,
        changes.get("fill", old.fill if keeps_level else 1),
        (change.place if changes.get("effect") in ROW_EFFECTS else None) or old.place,
    )
    return fixture.fit(look)


def _ends_effect(old: Look, change: Change) -> bool:
    """Return whether turning a light on like this ends an effect that is not named."""
    assert old.effect
    return (
        (old.effect == BLINK and not old.on)  # an alert does not come back
        or (old.effect in ROW_EFFECTS and change.place != old.place)
        or (EFFECTS[old.effect].hues is not None and "color" in change.changes)
    )


def _level_path(
    fixture: Fixture, motion: Motion, look: Look, begin: float, end: float, now: float
) -> LevelPath:
    """Return the way to a look. While it waits its turn, a light only goes further that way."""
    if end <= now:
        return ()
    level, target = motion.level(fixture, now), fixture.position(look)
    waiting: LevelPath = ()
    if begin > now:
        times = [now, *(time for time, _ in paths.after(motion.levels, now) if time < begin)]
        planned = [level, *(each for time, each in motion.levels if now < time < begin)]
        onward = accumulate([*planned, motion.level(fixture, begin)], max if look.on else min)
        waiting = tuple(zip([*times, begin], onward, strict=True))
        if len(waiting) > _MOST_WAITING_POINTS:  # after ever more cascades, cut the corners
            waiting = (*waiting[: _MOST_WAITING_POINTS - 1], waiting[-1])
        level = waiting[-1][1]
    if all(each == target for _, each in (*waiting, (now, level))):
        return ()
    # A light that fades in is lit from its first frame.
    return (*waiting, (begin, level or (FAINTEST if target else 0)), (end, target))


def _color_path(
    fixture: Fixture, motion: Motion, look: Look, begin: float, end: float, now: float
) -> ColorPath:
    color = motion.color(fixture, now)
    return ((begin, color), (end, look.color)) if end > now and color != look.color else ()


def _flashing(fixture: Fixture, motion: Motion, flash: Flash, start: float, now: float) -> Flashing:
    look = replace(replace(motion.look, **flash.changes), on=True, fill=1)
    lit = fixture.shade(fixture.fit(look))
    dark = (0, lit[1])
    (position,), _ = motion.shades(fixture, (now,))
    return Flashing((dark, lit) if position else (lit, dark), start, start + flash.seconds)


def _dim(fixture: Fixture, motion: Motion, dim: Dim, start: float, now: float) -> Motion:
    if not (motion.look.on or dim.up):
        return motion

    def go(origin: Motion, brightness: int, seconds: float) -> Motion:
        change = Change({"on": True, "brightness": brightness}, seconds, place=dim.place)
        return _change(fixture, origin, change, start, now)

    lowest = fixture.position(Look(on=True, brightness=1))
    if motion.level(fixture, now) < lowest:
        motion = go(motion, 1, 0)
    distance = abs((1 if dim.up else lowest) - motion.level(fixture, now)) / (1 - lowest)
    return go(motion, MAX_BRIGHTNESS if dim.up else 1, dim.duration * distance)


def _stop(fixture: Fixture, motion: Motion, now: float) -> Motion:
    look, level, easing = motion.look, motion.level(fixture, now), motion.easing
    fading = bool(paths.after(motion.levels, now))
    look = replace(look, color=motion.color(fixture, now))
    if easing and now < easing.end and not motion.playing:  # the way out of an effect is a fade
        (level,), (mix,) = replace(motion, flashing=None).shades(fixture, (now,))
        look = replace(look, color=fixture.gamut.color_of(mix)) if easing.mix else look
        fading, easing = True, None
    if fading and level:
        look = replace(look, on=True, brightness=max(1, round(level * MAX_BRIGHTNESS)), fill=1)
    elif fading:
        look = replace(look, on=False)
    return replace(motion, look=fixture.fit(look), levels=(), colors=(), easing=easing)
