"""What a change, dimming or a stop makes of a track."""

from dataclasses import replace
from itertools import accumulate

from . import keyframes
from .animation import MIN_INTENSITY, ActiveEffect, Animation, Crossfade
from .commands import EFFECT_SETTING_KEYS, Change, ChangeMode, Dim, Stop
from .effects import BLINK, EFFECTS, ROW_EFFECTS, origin_after_speed_change
from .fixture import Fixture
from .gamma import MAX_BRIGHTNESS
from .keyframes import ColorKeyframes, IntensityKeyframes
from .state import SINGLE_LIGHT, LightState

_MOST_WAITING_POINTS = 16
_EFFECT_LEAD_IN = 0.3  # seconds in which a lit light joins an effect without a jump
_SWITCHING = frozenset({"on", "fill", "level"})
_PLACING = EFFECT_SETTING_KEYS | {"level"}


def apply_to_animation(
    fixture: Fixture, animation: Animation, command: Change | Dim | Stop, start: float, now: float
) -> Animation:
    """Return a track once a command given at `start` has taken over."""
    match command:
        case Change():
            return _change(fixture, animation, command, start, now)
        case Dim():
            return _dim(fixture, animation, command, start, now)
        case Stop():
            return _stop(fixture, animation, now)


def _change(
    fixture: Fixture, animation: Animation, change: Change, start: float, now: float
) -> Animation:
    old, state = animation.state, next_state(fixture, animation.state, change)
    if not (state.on or "on" in change.changes):
        return with_next_state(fixture, animation, state, now)
    named = change.changes.keys() - _SWITCHING
    # A command that comes late still ends on time, but begins from what is on show.
    begin = max(now, start + change.delay)
    end = start + change.delay + (change.transition if fixture.dimmable else 0)
    lit = animation.intensity_at(fixture, now) > 0

    levels, colors, cascade_arrival = (
        animation.intensity_keyframes,
        animation.color_keyframes if lit else (),
        animation.cascade_arrival,
    )
    switched = (state.on, state.fill) != (old.on, old.fill) or change.mode is ChangeMode.LEVEL_BAR
    if switched or not named or "brightness" in named:
        if change.mode.keeps_timing and state.on and cascade_arrival and now < cascade_arrival:
            levels = _path_in_turn(fixture, animation, state, cascade_arrival, end, now)
        else:
            still = change.mode is ChangeMode.LEVEL_BAR
            levels = _level_path(fixture, animation, state, begin, end, now, still=still)
            cascade_arrival = (
                _arrival(levels) if change.mode is ChangeMode.CASCADE and state.on else None
            )
    if lit and state.on and (not named or "color" in named):
        colors = _color_path(fixture, animation, state, begin, end, now)
    changed = Animation(
        state, levels, colors, animation.active_effect, animation.crossfade, cascade_arrival
    )
    if not (
        state.on
        and (
            state.effect
            or animation.active_effect
            or state.effect_settings is not old.effect_settings
        )
    ):
        return changed
    return _replayed(fixture, animation, changed, change, start, now)


def _replayed(
    fixture: Fixture, old: Animation, new: Animation, change: Change, start: float, now: float
) -> Animation:
    """Return a track that is on with its effect and palette, eased in from what was on show."""
    lit, was, active_effect = (
        old.intensity_at(fixture, now) > 0,
        old.active_effect,
        ActiveEffect.of(new.state, start),
    )
    steady = active_effect == was
    same = (
        active_effect
        and was
        and (active_effect.effect, active_effect.position) == (was.effect, was.position)
    )
    if active_effect and was and same and (lit or old.state.on) and "effect" not in change.changes:
        steady = active_effect.reverse == was.reverse
        if active_effect.effect not in ROW_EFFECTS:
            active_effect = replace(
                active_effect,
                start=origin_after_speed_change(was.start, was.rate, active_effect.rate, start),
            )
    repainted = _painting(new.state) != _painting(old.state)
    if steady and not repainted:
        return replace(new, active_effect=active_effect)
    if not (lit and fixture.dimmable):
        return replace(new, active_effect=active_effect, crossfade=None)
    gains, (mix,) = old.tones(fixture, (now,))
    recolors = repainted or any(
        each and EFFECTS[each.effect].recolors for each in (active_effect, was)
    )
    seconds = change.transition if repainted or not active_effect else 0
    seconds = max(seconds, _EFFECT_LEAD_IN if active_effect else 0)
    crossfade = Crossfade(gains[0] if gains else 1, mix if recolors else None, now, now + seconds)
    colors = () if recolors else new.color_keyframes
    return replace(
        new,
        color_keyframes=colors,
        active_effect=active_effect,
        crossfade=crossfade if seconds else None,
    )


def _painting(state: LightState) -> object:
    return (
        (state.effect_settings.palette_colors, state.position)
        if state.effect_settings.palette
        else None
    )


def with_next_state(
    fixture: Fixture, animation: Animation, state: LightState, now: float
) -> Animation:
    """Return a light that is off, with a look to come on in. It fades out as it was doing."""
    if not keyframes.after(animation.intensity_keyframes, now):
        return Animation(state)
    end, color = animation.intensity_keyframes[-1][0], animation.color_at(fixture, now)
    return replace(animation, state=state, color_keyframes=((end, color), (end, state.color)))


def next_state(fixture: Fixture, old: LightState, change: Change) -> LightState:
    """Return the look that a change leads to."""
    changes = change.changes
    on, effect = changes.get("on", old.on), changes.get("effect", old.effect)
    if effect and "effect" not in changes and _ends_effect(old, change):
        effect = None
    switches = "on" in changes
    keeps_fill = not switches or (old.on and "brightness" not in changes and len(changes) > 1)
    effect_settings, placed = old.effect_settings, changes.get("effect") in ROW_EFFECTS
    if not _PLACING.isdisjoint(changes):
        tuned = {name: value for name, value in changes.items() if name in EFFECT_SETTING_KEYS}
        effect_settings, placed = replace(effect_settings, **tuned), True  # type: ignore[arg-type]
    state = LightState(
        on,
        changes.get("brightness", old.brightness),
        changes.get("color", old.color),
        effect,
        changes.get("fill", old.fill if keeps_fill else 1),
        (change.position if placed else None) or old.position,
        effect_settings,
        changes.get("level", None if switches else old.bar_level),
    )
    return fixture.fit(state)


def _ends_effect(old: LightState, change: Change) -> bool:
    """Return whether a change ends an effect that it does not name."""
    assert old.effect
    if EFFECTS[old.effect].recolors and "color" in change.changes:
        return True
    return change.changes.get("on", False) and (
        (old.effect == BLINK and not old.on)  # a signal does not come back
        or (
            old.effect in ROW_EFFECTS
            and not (change.position or SINGLE_LIGHT).matches(old.position)
        )
    )


def _level_path(
    fixture: Fixture,
    animation: Animation,
    state: LightState,
    begin: float,
    end: float,
    now: float,
    *,
    still: bool,
) -> IntensityKeyframes:
    """Return the way to a look. While it waits its turn, a light only goes further that way."""
    if end <= now:
        return ()
    level, target = animation.intensity_at(fixture, now), fixture.intensity(state)
    waiting: IntensityKeyframes = ()
    if begin > now and still:
        waiting = ((now, level), (begin, level))
    elif begin > now:
        times = [
            now,
            *(
                time
                for time, _ in keyframes.after(animation.intensity_keyframes, now)
                if time < begin
            ),
        ]
        planned = [
            level,
            *(each for time, each in animation.intensity_keyframes if now < time < begin),
        ]
        onward = accumulate(
            [*planned, animation.intensity_at(fixture, begin)], max if state.on else min
        )
        waiting = tuple(zip([*times, begin], onward, strict=True))
        if len(waiting) > _MOST_WAITING_POINTS:  # after ever more cascades, cut the corners
            waiting = (*waiting[: _MOST_WAITING_POINTS - 1], waiting[-1])
        level = waiting[-1][1]
    if all(each == target for _, each in (*waiting, (now, level))):
        return ()
    # A light that fades in is lit from its first frame.
    return (*waiting, (begin, level or (MIN_INTENSITY if target else 0)), (end, target))


def _arrival(levels: IntensityKeyframes) -> float | None:
    """Return when a path first gets to its end."""
    return next((time for time, level in levels if level == levels[-1][1]), None)


def _path_in_turn(
    fixture: Fixture,
    animation: Animation,
    state: LightState,
    cascade_arrival: float,
    end: float,
    now: float,
) -> IntensityKeyframes:
    """Return a cascade's path with its times kept, bent towards a new brightness by `end`."""
    first, aim = (
        animation.intensity_at(fixture, now),
        animation.intensity_at(fixture, cascade_arrival),
    )
    target = fixture.intensity(state)
    points = [
        (now, first),
        *(
            each
            for each in keyframes.after(animation.intensity_keyframes, now)
            if each[0] <= cascade_arrival
        ),
    ]
    shifts = keyframes.progress(now, max(now, end), [time for time, _ in points])
    bent = []
    for (time, level), shift in zip(points, shifts, strict=True):
        risen = min(1, max(0, (level - first) / (aim - first))) if aim != first else 1
        moved = min(1, max(MIN_INTENSITY, level + (target - aim) * risen * shift))
        bent.append((time, moved if level else 0))
    return (*bent, (max(cascade_arrival, end), target))


def _color_path(
    fixture: Fixture, animation: Animation, state: LightState, begin: float, end: float, now: float
) -> ColorKeyframes:
    color = animation.color_at(fixture, now)
    return ((begin, color), (end, state.color)) if end > now and color != state.color else ()


def _dim(fixture: Fixture, animation: Animation, dim: Dim, start: float, now: float) -> Animation:
    if not (animation.state.on or dim.up):
        return animation

    def go(origin: Animation, brightness: int, seconds: float) -> Animation:
        change = Change({"on": True, "brightness": brightness}, seconds, position=dim.position)
        return _change(fixture, origin, change, start, now)

    lowest = fixture.intensity(LightState(on=True, brightness=1))
    if animation.intensity_at(fixture, now) < lowest:
        animation = go(animation, 1, 0)
    distance = abs((1 if dim.up else lowest) - animation.intensity_at(fixture, now)) / (1 - lowest)
    return go(animation, MAX_BRIGHTNESS if dim.up else 1, dim.duration * distance)


def _stop(fixture: Fixture, animation: Animation, now: float) -> Animation:
    state, level, crossfade = (
        animation.state,
        animation.intensity_at(fixture, now),
        animation.crossfade,
    )
    fading = bool(keyframes.after(animation.intensity_keyframes, now))
    state = replace(state, color=animation.color_at(fixture, now))
    # The way out of an effect is a fade.
    if (
        crossfade
        and now < crossfade.end
        and not (animation.active_effect or state.effect_settings.palette)
    ):
        (level,), (mix,) = Animation.samples(animation, fixture, (now,))
        state = replace(state, color=fixture.gamut.color_of(mix)) if crossfade.mix else state
        fading, crossfade = True, None
    if fading and level:
        brightness = max(1, round(level * MAX_BRIGHTNESS))
        state = replace(state, on=True, brightness=brightness, fill=1, bar_level=None)
    elif fading:
        state = replace(state, on=False, bar_level=None)
    return Animation(fixture.fit(state), active_effect=animation.active_effect, crossfade=crossfade)
