"""Applies a `Change`, `Dim` or `Stop` command to an animation. Used by apply.py and holds.py.

A change is applied in three steps. `next_state` works out the new light state. `_apply_change`
plans the intensity and colour fades from what the light shows now to that state.
`_update_effect` starts, continues or ends the effect, with a crossfade if the light would jump.

Two times appear throughout. `start` is when the command was given, and is the same for all lights
of a row. `now` is when the command is applied, which is later if it has crossed a network.
"""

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

# Each cascade that interrupts another one can add keyframes, so their number needs a limit.
_MAX_WAITING_KEYFRAMES = 16
# A light that is already lit joins an effect over this time, so that it does not jump.
_EFFECT_CROSSFADE_SECONDS = 0.3

# The keys of `Changes` that only switch a light, alone or as part of a level bar.
_SWITCHING_KEYS = frozenset({"on", "fill", "level"})
# The keys of `Changes` that make a light remember its position in the commanding row.
_ROW_KEYS = EFFECT_SETTING_KEYS | {"level"}


def apply_to_animation(
    fixture: Fixture, animation: Animation, command: Change | Dim | Stop, start: float, now: float
) -> Animation:
    """Return the animation that results from a command."""
    match command:
        case Change():
            return _apply_change(fixture, animation, command, start, now)
        case Dim():
            return _apply_dim(fixture, animation, command, start, now)
        case Stop():
            return _apply_stop(fixture, animation, now)


def next_state(fixture: Fixture, old: LightState, change: Change) -> LightState:
    """Return the light state that a change leads to, as far as the fixture can show it."""
    changes = change.changes
    switches = "on" in changes

    effect = changes.get("effect", old.effect)
    if effect and "effect" not in changes and _ends_effect(old, change):
        effect = None

    effect_settings = old.effect_settings
    takes_position = changes.get("effect") in ROW_EFFECTS
    if not _ROW_KEYS.isdisjoint(changes):
        settings = {name: value for name, value in changes.items() if name in EFFECT_SETTING_KEYS}
        effect_settings = replace(effect_settings, **settings)  # type: ignore[arg-type]
        takes_position = True

    # The partly lit end of a level bar stays so if it only gets a new colour or effect.
    # A plain "turn on" or a new brightness lights it fully.
    keeps_fill = not switches or (old.on and "brightness" not in changes and len(changes) > 1)

    state = LightState(
        on=changes.get("on", old.on),
        brightness=changes.get("brightness", old.brightness),
        color=changes.get("color", old.color),
        effect=effect,
        fill=changes.get("fill", old.fill if keeps_fill else 1),
        position=(change.position if takes_position else None) or old.position,
        effect_settings=effect_settings,
        bar_level=changes.get("level", None if switches else old.bar_level),
    )
    return fixture.fit(state)


def _ends_effect(old: LightState, change: Change) -> bool:
    """Return whether a change that names no effect ends the current one."""
    assert old.effect
    if EFFECTS[old.effect].sets_color and "color" in change.changes:
        return True  # the effect would hide the new colour
    if old.effect in ROW_EFFECTS and "level" in change.changes:
        return True  # the effect would hide the level bar
    if not change.changes.get("on", False):
        return False
    if old.effect == BLINK:
        return not old.on  # blinking is a signal, which must not return with the next turn-on
    # A row effect ends when the light is turned on by itself or through another row.
    return old.effect in ROW_EFFECTS and not (change.position or SINGLE_LIGHT).matches(old.position)


def with_off_state(
    fixture: Fixture, animation: Animation, state: LightState, now: float
) -> Animation:
    """Give a light that is off the state to remember for the next time it is turned on.

    A fade-out that is under way continues, in the colour that the light has now.
    """
    if not keyframes.after(animation.intensity_keyframes, now):
        return Animation(state)
    dark_at = animation.intensity_keyframes[-1][0]
    color = animation.color_at(fixture, now)
    color_jump = ((dark_at, color), (dark_at, state.color))
    return replace(animation, state=state, color_keyframes=color_jump)


def _apply_change(
    fixture: Fixture, animation: Animation, change: Change, start: float, now: float
) -> Animation:
    """Plan the fades to the new light state.

    Intensity and colour fade independently. A change replaces only the fade of what it names, so
    a new colour does not disturb a slow sunrise. A change that only switches replaces both fades.
    """
    old_state = animation.state
    state = next_state(fixture, old_state, change)
    if not state.on and "on" not in change.changes:
        return with_off_state(fixture, animation, state, now)

    # A command that arrives late still ends on time, but begins from what the light shows now.
    fade_start = max(now, start + change.delay)
    fade_end = start + change.delay + (change.transition if fixture.dimmable else 0)

    named_keys = change.changes.keys() - _SWITCHING_KEYS
    only_switches = not named_keys
    in_level_bar = change.mode is ChangeMode.LEVEL_BAR
    switched = state.on != old_state.on or state.fill != old_state.fill or in_level_bar

    intensity_keyframes = animation.intensity_keyframes
    arrival = animation.cascade_arrival
    if switched or only_switches or "brightness" in named_keys:
        if change.mode.keeps_timing and state.on and arrival and now < arrival:
            intensity_keyframes = _retarget_cascade(
                fixture, animation, state, arrival, fade_end, now
            )
        else:
            intensity_keyframes = _intensity_fade(
                fixture, animation, state, fade_start, fade_end, now, wait_still=in_level_bar
            )
            cascades_on = change.mode is ChangeMode.CASCADE and state.on
            arrival = _arrival_time(intensity_keyframes) if cascades_on else None

    is_lit = animation.intensity_at(fixture, now) > 0
    color_keyframes = animation.color_keyframes
    if not is_lit:
        color_keyframes = ()  # a dark light takes its new colour at once
    elif state.on and (only_switches or "color" in named_keys):
        color_keyframes = _color_fade(fixture, animation, state, fade_start, fade_end, now)

    changed = Animation(
        state,
        intensity_keyframes,
        color_keyframes,
        animation.active_effect,
        animation.crossfade,
        arrival,
    )
    names_effect_settings = state.effect_settings is not old_state.effect_settings
    if state.on and (state.effect or animation.active_effect or names_effect_settings):
        return _update_effect(fixture, animation, changed, change, start, now)
    return changed


def _intensity_fade(
    fixture: Fixture,
    animation: Animation,
    state: LightState,
    fade_start: float,
    fade_end: float,
    now: float,
    *,
    wait_still: bool,
) -> IntensityKeyframes:
    """Return the keyframes from the present intensity to that of `state`.

    If the fade starts later, the light waits for it. With `wait_still`, the light keeps its
    present intensity meanwhile. Otherwise, see `_keyframes_while_waiting`.
    """
    if fade_end <= now:
        return ()
    intensity = animation.intensity_at(fixture, now)
    target = fixture.intensity(state)

    waiting: IntensityKeyframes = ()
    if fade_start > now and wait_still:
        waiting = ((now, intensity), (fade_start, intensity))
    elif fade_start > now:
        waiting = _keyframes_while_waiting(
            fixture, animation, (now, intensity), fade_start, turning_on=state.on
        )
        intensity = waiting[-1][1]

    if intensity == target and all(value == target for _, value in waiting):
        return ()
    if not intensity:
        intensity = MIN_INTENSITY if target else 0  # a fade-in is visible from its first frame
    return (*waiting, (fade_start, intensity), (fade_end, target))


def _keyframes_while_waiting(
    fixture: Fixture,
    animation: Animation,
    present: tuple[float, float],
    fade_start: float,
    *,
    turning_on: bool,
) -> IntensityKeyframes:
    """Return the keyframes of a light that waits for its turn, from the `present` keyframe on.

    The light continues its earlier fade, but only in the direction of the new command. A light
    that is about to turn on gets no darker, and one that is about to turn off gets no brighter.
    """
    now = present[0]
    planned = [
        present,
        *(keyframe for keyframe in animation.intensity_keyframes if now < keyframe[0] < fade_start),
        (fade_start, animation.intensity_at(fixture, fade_start)),
    ]
    times, intensities = zip(*planned, strict=True)
    one_way_intensities = accumulate(intensities, max if turning_on else min)
    waiting = tuple(zip(times, one_way_intensities, strict=True))
    if len(waiting) > _MAX_WAITING_KEYFRAMES:
        return (*waiting[: _MAX_WAITING_KEYFRAMES - 1], waiting[-1])
    return waiting


def _arrival_time(fade: IntensityKeyframes) -> float | None:
    """Return when a fade first reaches its final intensity, or None without a fade."""
    return next((time for time, intensity in fade if intensity == fade[-1][1]), None)


def _retarget_cascade(
    fixture: Fixture,
    animation: Animation,
    state: LightState,
    cascade_arrival: float,
    fade_end: float,
    now: float,
) -> IntensityKeyframes:
    """Return the keyframes of a running cascade, adjusted to the brightness of `state`.

    The keyframes keep their times, so the light still comes on at its turn. Each keyframe moves
    by a share of the difference between the old and the new target. That share grows with the
    light's rise in the cascade, and with the progress of the new command's transition.
    """
    present = animation.intensity_at(fixture, now)
    old_target = animation.intensity_at(fixture, cascade_arrival)
    new_target = fixture.intensity(state)
    whole_rise = old_target - present

    upcoming = keyframes.after(animation.intensity_keyframes, now)
    cascade = [
        (now, present),
        *(keyframe for keyframe in upcoming if keyframe[0] <= cascade_arrival),
    ]
    progresses = keyframes.progress(now, max(now, fade_end), [time for time, _ in cascade])

    adjusted = []
    for (time, intensity), progress in zip(cascade, progresses, strict=True):
        risen = min(1, max(0, (intensity - present) / whole_rise)) if whole_rise else 1
        moved = intensity + (new_target - old_target) * risen * progress
        # A dark keyframe stays dark, and a lit keyframe stays lit.
        adjusted.append((time, min(1, max(MIN_INTENSITY, moved)) if intensity else 0))
    return (*adjusted, (max(cascade_arrival, fade_end), new_target))


def _color_fade(
    fixture: Fixture,
    animation: Animation,
    state: LightState,
    fade_start: float,
    fade_end: float,
    now: float,
) -> ColorKeyframes:
    """Return the keyframes from the present colour to that of `state`."""
    color = animation.color_at(fixture, now)
    if fade_end <= now or color == state.color:
        return ()
    return ((fade_start, color), (fade_end, state.color))


def _update_effect(
    fixture: Fixture, old: Animation, new: Animation, change: Change, start: float, now: float
) -> Animation:
    """Return `new`, which is on, with the effect and the palette that its light state asks for.

    If the light would jump, a crossfade leads from what `old` shows now.
    """
    is_lit = old.intensity_at(fixture, now) > 0
    old_effect = old.active_effect
    new_effect = ActiveEffect.from_state(new.state, start)

    # A command that names the effect restarts it, and so does turning on a dark light.
    may_continue = (is_lit or old.state.on) and "effect" not in change.changes
    if (
        may_continue
        and old_effect
        and new_effect
        and new_effect.effect == old_effect.effect
        and new_effect.position == old_effect.position
    ):
        seamless = new_effect.reverse == old_effect.reverse
        if new_effect.effect not in ROW_EFFECTS:  # a row sends the origin for its own effects
            origin = origin_after_speed_change(
                old_effect.start, old_effect.rate, new_effect.rate, start
            )
            new_effect = replace(new_effect, start=origin)
    else:
        seamless = new_effect == old_effect

    palette_changed = _palette_and_position(new.state) != _palette_and_position(old.state)
    if seamless and not palette_changed:
        return replace(new, active_effect=new_effect)
    if not (is_lit and fixture.dimmable):
        return replace(new, active_effect=new_effect, crossfade=None)

    # The command's transition applies to a new palette and to the end of an effect.
    seconds = change.transition if palette_changed or not new_effect else 0
    seconds = max(seconds, _EFFECT_CROSSFADE_SECONDS if new_effect else 0)
    color_jumps = palette_changed or any(
        active and EFFECTS[active.effect].sets_color for active in (new_effect, old_effect)
    )
    gains, (mix,) = old.gains_and_mixes(fixture, (now,))
    crossfade = Crossfade(
        gain=gains[0] if gains else 1,
        mix=mix if color_jumps else None,
        start=now,
        end=now + seconds,
    )
    return replace(
        new,
        color_keyframes=() if color_jumps else new.color_keyframes,  # the crossfade replaces them
        active_effect=new_effect,
        crossfade=crossfade if seconds else None,
    )


def _palette_and_position(state: LightState) -> object:
    """Return what decides a light's colour in a palette, or None if it has no palette."""
    settings = state.effect_settings
    return (settings.palette_colors, state.position) if settings.palette else None


def _apply_dim(
    fixture: Fixture, animation: Animation, dim: Dim, start: float, now: float
) -> Animation:
    """Fade to the highest or the lowest brightness, in a time that matches the distance."""
    if not (animation.state.on or dim.up):
        return animation

    def fade(origin: Animation, brightness: int, seconds: float) -> Animation:
        change = Change({"on": True, "brightness": brightness}, seconds, position=dim.position)
        return _apply_change(fixture, origin, change, start, now)

    lowest = fixture.intensity(LightState(on=True, brightness=1))
    if animation.intensity_at(fixture, now) < lowest:
        animation = fade(animation, brightness=1, seconds=0)
    target = 1 if dim.up else lowest
    share_of_range = abs(target - animation.intensity_at(fixture, now)) / (1 - lowest)
    return fade(animation, MAX_BRIGHTNESS if dim.up else 1, dim.duration * share_of_range)


def _apply_stop(fixture: Fixture, animation: Animation, now: float) -> Animation:
    """End all fades, and make what the light shows now its state. An effect keeps playing."""
    state = replace(animation.state, color=animation.color_at(fixture, now))
    intensity = animation.intensity_at(fixture, now)
    is_fading = bool(keyframes.after(animation.intensity_keyframes, now))

    # A crossfade from an effect or a palette to a plain colour counts as a fade, and stops too.
    crossfade = animation.crossfade
    shows_plain_color = not (animation.active_effect or state.effect_settings.palette)
    if crossfade and now < crossfade.end and shows_plain_color:
        # `animation` may be a timeline, whose own `samples` would include the layers.
        (intensity,), (mix,) = Animation.samples(animation, fixture, (now,))
        if crossfade.mix:
            state = replace(state, color=fixture.gamut.color_of(mix))
        is_fading = True
        crossfade = None

    if is_fading and intensity:
        brightness = max(1, round(intensity * MAX_BRIGHTNESS))
        state = replace(state, on=True, brightness=brightness, fill=1, bar_level=None)
    elif is_fading:
        state = replace(state, on=False, bar_level=None)
    return Animation(fixture.fit(state), active_effect=animation.active_effect, crossfade=crossfade)
