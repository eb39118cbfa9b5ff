"""What a change, dimming or a stop makes of a track."""

from dataclasses import replace
from itertools import accumulate

from . import paths
from .curves import MAX_BRIGHTNESS
from .effects import BLINK, EFFECTS, ROW_EFFECTS, carried_on
from .fixture import Fixture
from .look import ALONE, TUNED, Change, Dim, Look, Manner, Stop
from .paths import ColorPath, LevelPath
from .track import FAINTEST, Easing, Playing, Track

_MOST_WAITING_POINTS = 16
_EFFECT_LEAD_IN = 0.3  # seconds in which a lit light joins an effect without a jump
_SWITCHING = frozenset({"on", "fill", "level"})
_PLACING = TUNED | {"level"}


def follow(
    fixture: Fixture, track: Track, command: Change | Dim | Stop, start: float, now: float
) -> Track:
    """Return a track once a command given at `start` has taken over."""
    match command:
        case Change():
            return _change(fixture, track, command, start, now)
        case Dim():
            return _dim(fixture, track, command, start, now)
        case Stop():
            return _stop(fixture, track, now)


def _change(fixture: Fixture, track: Track, change: Change, start: float, now: float) -> Track:
    old, look = track.look, next_look(fixture, track.look, change)
    if not (look.on or "on" in change.changes):
        return with_next_look(fixture, track, look, now)
    named = change.changes.keys() - _SWITCHING
    # A command that comes late still ends on time, but begins from what is on show.
    begin = max(now, start + change.delay)
    end = start + change.delay + (change.transition if fixture.dimmable else 0)
    lit = track.level(fixture, now) > 0

    levels, colors, turn = track.levels, track.colors if lit else (), track.turn
    switched = (look.on, look.fill) != (old.on, old.fill) or change.manner is Manner.BAR
    if switched or not named or "brightness" in named:
        if change.manner.retouches and look.on and turn and now < turn:
            levels = _path_in_turn(fixture, track, look, turn, end, now)
        else:
            still = change.manner is Manner.BAR
            levels = _level_path(fixture, track, look, begin, end, now, still=still)
            turn = _arrival(levels) if change.manner is Manner.CASCADE and look.on else None
    if lit and look.on and (not named or "color" in named):
        colors = _color_path(fixture, track, look, begin, end, now)
    changed = Track(look, levels, colors, track.playing, track.easing, turn)
    if not (look.on and (look.effect or track.playing or look.tuning is not old.tuning)):
        return changed
    return _replayed(fixture, track, changed, change, start, now)


def _replayed(
    fixture: Fixture, old: Track, new: Track, change: Change, start: float, now: float
) -> Track:
    """Return a track that is on with its effect and palette, eased in from what was on show."""
    lit, was, playing = old.level(fixture, now) > 0, old.playing, Playing.of(new.look, start)
    steady = playing == was
    same = playing and was and (playing.effect, playing.place) == (was.effect, was.place)
    if playing and was and same and (lit or old.look.on) and "effect" not in change.changes:
        steady = playing.reverse == was.reverse
        if playing.effect not in ROW_EFFECTS:
            playing = replace(playing, start=carried_on(was.start, was.rate, playing.rate, start))
    repainted = _painting(new.look) != _painting(old.look)
    if steady and not repainted:
        return replace(new, playing=playing)
    if not (lit and fixture.dimmable):
        return replace(new, playing=playing, easing=None)
    gains, (mix,) = old.tones(fixture, (now,))
    recolors = repainted or any(each and EFFECTS[each.effect].recolors for each in (playing, was))
    seconds = change.transition if repainted or not playing else 0
    seconds = max(seconds, _EFFECT_LEAD_IN if playing else 0)
    easing = Easing(gains[0] if gains else 1, mix if recolors else None, now, now + seconds)
    colors = () if recolors else new.colors
    return replace(new, colors=colors, playing=playing, easing=easing if seconds else None)


def _painting(look: Look) -> object:
    return (look.tuning.swatches, look.place) if look.tuning.palette else None


def with_next_look(fixture: Fixture, track: Track, look: Look, now: float) -> Track:
    """Return a light that is off, with a look to come on in. It fades out as it was doing."""
    if not paths.after(track.levels, now):
        return Track(look)
    end, color = track.levels[-1][0], track.color(fixture, now)
    return replace(track, look=look, colors=((end, color), (end, look.color)))


def next_look(fixture: Fixture, old: Look, change: Change) -> Look:
    """Return the look that a change leads to."""
    changes = change.changes
    on, effect = changes.get("on", old.on), changes.get("effect", old.effect)
    if effect and "effect" not in changes and _ends_effect(old, change):
        effect = None
    switches = "on" in changes
    keeps_fill = not switches or (old.on and "brightness" not in changes and len(changes) > 1)
    tuning, placed = old.tuning, changes.get("effect") in ROW_EFFECTS
    if not _PLACING.isdisjoint(changes):
        tuned = {name: value for name, value in changes.items() if name in TUNED}
        tuning, placed = replace(tuning, **tuned), True  # type: ignore[arg-type]
    look = Look(
        on,
        changes.get("brightness", old.brightness),
        changes.get("color", old.color),
        effect,
        changes.get("fill", old.fill if keeps_fill else 1),
        (change.place if placed else None) or old.place,
        tuning,
        changes.get("level", None if switches else old.level),
    )
    return fixture.fit(look)


def _ends_effect(old: Look, change: Change) -> bool:
    """Return whether a change ends an effect that it does not name."""
    assert old.effect
    if EFFECTS[old.effect].recolors and "color" in change.changes:
        return True
    return change.changes.get("on", False) and (
        (old.effect == BLINK and not old.on)  # a signal does not come back
        or (old.effect in ROW_EFFECTS and not (change.place or ALONE).matches(old.place))
    )


def _level_path(
    fixture: Fixture, track: Track, look: Look, begin: float, end: float, now: float, *, still: bool
) -> LevelPath:
    """Return the way to a look. While it waits its turn, a light only goes further that way."""
    if end <= now:
        return ()
    level, target = track.level(fixture, now), fixture.position(look)
    waiting: LevelPath = ()
    if begin > now and still:
        waiting = ((now, level), (begin, level))
    elif begin > now:
        times = [now, *(time for time, _ in paths.after(track.levels, now) if time < begin)]
        planned = [level, *(each for time, each in track.levels if now < time < begin)]
        onward = accumulate([*planned, track.level(fixture, begin)], max if look.on else min)
        waiting = tuple(zip([*times, begin], onward, strict=True))
        if len(waiting) > _MOST_WAITING_POINTS:  # after ever more cascades, cut the corners
            waiting = (*waiting[: _MOST_WAITING_POINTS - 1], waiting[-1])
        level = waiting[-1][1]
    if all(each == target for _, each in (*waiting, (now, level))):
        return ()
    # A light that fades in is lit from its first frame.
    return (*waiting, (begin, level or (FAINTEST if target else 0)), (end, target))


def _arrival(levels: LevelPath) -> float | None:
    """Return when a path first gets to its end."""
    return next((time for time, level in levels if level == levels[-1][1]), None)


def _path_in_turn(
    fixture: Fixture, track: Track, look: Look, turn: float, end: float, now: float
) -> LevelPath:
    """Return a cascade's path with its times kept, bent towards a new brightness by `end`."""
    first, aim = track.level(fixture, now), track.level(fixture, turn)
    target = fixture.position(look)
    points = [(now, first), *(each for each in paths.after(track.levels, now) if each[0] <= turn)]
    shifts = paths.progress(now, max(now, end), [time for time, _ in points])
    bent = []
    for (time, level), shift in zip(points, shifts, strict=True):
        risen = min(1, max(0, (level - first) / (aim - first))) if aim != first else 1
        moved = min(1, max(FAINTEST, level + (target - aim) * risen * shift))
        bent.append((time, moved if level else 0))
    return (*bent, (max(turn, end), target))


def _color_path(
    fixture: Fixture, track: Track, look: Look, begin: float, end: float, now: float
) -> ColorPath:
    color = track.color(fixture, now)
    return ((begin, color), (end, look.color)) if end > now and color != look.color else ()


def _dim(fixture: Fixture, track: Track, dim: Dim, start: float, now: float) -> Track:
    if not (track.look.on or dim.up):
        return track

    def go(origin: Track, brightness: int, seconds: float) -> Track:
        change = Change({"on": True, "brightness": brightness}, seconds, place=dim.place)
        return _change(fixture, origin, change, start, now)

    lowest = fixture.position(Look(on=True, brightness=1))
    if track.level(fixture, now) < lowest:
        track = go(track, 1, 0)
    distance = abs((1 if dim.up else lowest) - track.level(fixture, now)) / (1 - lowest)
    return go(track, MAX_BRIGHTNESS if dim.up else 1, dim.duration * distance)


def _stop(fixture: Fixture, track: Track, now: float) -> Track:
    look, level, easing = track.look, track.level(fixture, now), track.easing
    fading = bool(paths.after(track.levels, now))
    look = replace(look, color=track.color(fixture, now))
    # The way out of an effect is a fade.
    if easing and now < easing.end and not (track.playing or look.tuning.palette):
        (level,), (mix,) = Track.shades(track, fixture, (now,))
        look = replace(look, color=fixture.gamut.color_of(mix)) if easing.mix else look
        fading, easing = True, None
    if fading and level:
        brightness = max(1, round(level * MAX_BRIGHTNESS))
        look = replace(look, on=True, brightness=brightness, fill=1, level=None)
    elif fading:
        look = replace(look, on=False, level=None)
    return Track(fixture.fit(look), playing=track.playing, easing=easing)
