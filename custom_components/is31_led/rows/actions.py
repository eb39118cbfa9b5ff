"""Turns the fields of each action into a `RowCommand`.

`services.py` lists the actions, and has already checked each field by itself. The functions
here check the fields against each other and against the light. They take the fields that they
use out of `params`. What is left there are the fields of `light.turn_on`.
"""

from collections.abc import Callable
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, cast

from homeassistant.components.light import ATTR_BRIGHTNESS, ATTR_EFFECT, ATTR_FLASH, ATTR_TRANSITION
from homeassistant.const import STATE_ON

from .. import service_fields
from ..engine import (
    EFFECT_SETTING_KEYS,
    FOREVER_SECONDS,
    MAX_BRIGHTNESS,
    SINGLE_LIGHT,
    ChangeMode,
    Changes,
    LightState,
    clock,
    effects,
    palettes,
)
from ..errors import validation_error
from .bar_state import present_brightness, shows_level, usual_brightness
from .changes import Params, has_color, means_off
from .commands import (
    Adjust,
    EndAlert,
    RowCommand,
    ShowLevel,
    StartAlert,
    StartDimming,
    StartHold,
    StopFades,
    TurnOnOff,
    is_on_first_node_release,
)
from .gauges import driven_levels
from .members import Members, lit_or_all
from .timing import TRAVELLING_EFFECTS, origin_of_new_effect

if TYPE_CHECKING:
    from ..base_light import BaseLight

type Action = Callable[[BaseLight, Params], RowCommand]

NO_PALETTE = "none"
PALETTE_NAMES = (NO_PALETTE, *palettes.PALETTES, palettes.CUSTOM)

_DEFAULT_STEP = 0.2  # seconds, for a cascade on a row that has no step of its own


def switch(
    light: BaseLight, params: Params, *, on: bool, step: float, mode: ChangeMode
) -> RowCommand:
    """Return the command that turns a row on or off, beginning at the row's start.

    A level bar stays a level bar, unless the command starts an effect that moves along the row.
    """
    requested = _take_effect_settings(light, params)
    if ATTR_EFFECT in params:
        requested["effect"] = light.find_effect(params.pop(ATTR_EFFECT))
    if on and not means_off(params) and ATTR_FLASH not in params:
        if keeping_level := _keep_level(light, params, requested):
            return keeping_level
        requested |= _start_from_first_light(light, requested)
    return TurnOnOff(
        on=on,
        step=step,
        mode=mode,
        params=params,
        requested_settings=requested,
        row_settings=_row_settings(light, params) if requested else {},
    )


def _keep_level(light: BaseLight, params: Params, requested: Changes) -> RowCommand | None:
    """Return the command that turns a level bar on, or None if the whole row should light."""
    if requested.get("effect") in effects.ROW_EFFECTS:
        return None
    only_switches = not requested and params.keys() <= {ATTR_TRANSITION}
    if shows_level(light) and not only_switches:
        return _adjustment(light, params, requested)
    levels = driven_levels(light)
    if not levels or light.entity_state.held_until is not None:
        return None
    command = show_gauge(light, params | {"level": levels[0]})
    return replace(command, requested_settings=command.requested_settings | requested)


def _start_from_first_light(light: BaseLight, requested: Changes) -> Changes:
    """Return the new time origin of a travelling effect that starts on a dark row."""
    if light.is_on:
        return {}
    members = light.members
    effect = requested["effect"] if "effect" in requested else _paused_effect(members)
    # A row that is being added does not know yet that its members are on.
    if effect not in TRAVELLING_EFFECTS or any(
        member.is_on or is_on_first_node_release(member) for member in members.values()
    ):
        return {}
    settings = light.light_state.effect_settings
    settings = replace(
        settings,
        speed=requested.get("speed", settings.speed),
        reverse=requested.get("reverse", settings.reverse),
    )
    count = next(iter(members), SINGLE_LIGHT).count
    return {"origin": origin_of_new_effect(effect, settings, count, clock.monotonic())}


def _paused_effect(members: Members) -> str | None:
    """Return the effect that a dark row goes on with when it is turned on."""
    for position, member in members.items():
        state = member.light_state
        if state.effect and position.matches(state.position):
            return state.effect
    return None


def cascade(light: BaseLight, params: Params) -> TurnOnOff | StartHold:
    """Return the command that switches the members one after another."""
    on = params.pop("state") == STATE_ON
    hold_seconds = params.pop("hold", None)
    step = params.pop("step", light.step or _DEFAULT_STEP)
    origin = params.pop("origin")
    if hold_seconds is None:
        return TurnOnOff(on=on, mode=ChangeMode.CASCADE, step=step, origin=origin, params=params)
    if not on or means_off(params):
        raise validation_error("hold_with_off")
    return StartHold(seconds=hold_seconds, step=step, origin=origin, params=params)


def show_level(light: BaseLight, params: Params) -> ShowLevel:
    """Return the command that moves a bar or a dot to a level."""
    members = light.members
    params.setdefault(ATTR_BRIGHTNESS, _highest_brightness(members))
    requested = _take_effect_settings(light, params)
    if any(member.light_state.effect in effects.ROW_EFFECTS for member in members.values()):
        # This also reaches a member that is yet to be sent the effect, because it missed it.
        requested["effect"] = None
    return ShowLevel(
        old_length=_bar_length(members, params[ATTR_BRIGHTNESS]),
        level=take_level(params),
        style=params.pop("style"),
        requested_settings=requested,
        row_settings=_row_settings(light, params),
        params=params,
    )


def show_gauge(light: BaseLight, params: Params) -> ShowLevel:
    """Return the command that shows the level of a gauge (see gauges.py).

    All members get the bar's brightness, so the row remembers it even while the bar is empty.
    """
    params.setdefault(ATTR_BRIGHTNESS, usual_brightness(light.members))
    return replace(show_level(light, params | {"style": "bar"}), sets_all_members=True)


def _highest_brightness(members: Members) -> int:
    states = [member.light_state for member in members.values() if member.fixture.dimmable]
    return max(state.brightness for state in lit_or_all(states or [LightState()]))


def _bar_length(members: Members, brightness: int) -> float:
    """Return how far the lit part of a row reaches now, in members.

    The last lit member counts as a fraction if it is dimmer than `brightness`.
    """
    fully_lit = LightState(on=True, brightness=brightness)
    lit_ends = [
        position.index + min(1, intensity / member.fixture.intensity(fully_lit))
        for position, member in members.items()
        if (intensity := member.intensity)
    ]
    return max(lit_ends, default=0)


def take_level(params: Params) -> float:
    """Return the level in percent. With `empty` or `full`, the level is a reading between them."""
    level: float = params.pop("level")
    if params.keys().isdisjoint(("empty", "full")):
        return float(service_fields.number("level", 0, 100)(level))
    empty, full = params.pop("empty", 0), params.pop("full", 100)
    if empty == full:
        raise validation_error("empty_range", value=f"{empty:g}")
    return float(min(100, max(0, 100 * (level - empty) / (full - empty))))


def play(light: BaseLight, params: Params) -> RowCommand:
    """Return the command that plays an effect. An effect that is playing does not start again."""
    effect = light.find_effect(params[ATTR_EFFECT]) if ATTR_EFFECT in params else None
    if effect and effect not in effects.ROW_EFFECTS and _all_play(light.members, effect):
        del params[ATTR_EFFECT]
    return switch(light, params, on=True, step=0, mode=light.adjustment_mode)


def _all_play(members: Members, effect: str) -> bool:
    return all(
        member.is_on and member.light_state.effect == effect
        for member in members.values()
        if effect in member.fixture.effects
    )


def adjust(light: BaseLight, params: Params) -> Adjust:
    """Return the command that sets a brightness, a colour or effect settings without switching."""
    if means_off(params):
        raise validation_error("black")
    return _adjustment(light, params, _take_effect_settings(light, params))


def _adjustment(light: BaseLight, params: Params, requested: Changes) -> Adjust:
    return Adjust(
        params=params,
        requested_settings=requested,
        row_settings=_row_settings(light, params) if requested else {},
    )


def dim(row: BaseLight, *, up: bool, duration: float) -> RowCommand:
    """Return the command that starts dimming a row. `duration` is for the whole range."""
    if not shows_level(row):
        if (levels := driven_levels(row)) and not row.is_on:
            return show_gauge(row, {"level": levels[0]})
        return StartDimming(up=up, duration=duration, only_lit=row.is_on)
    target = MAX_BRIGHTNESS if up else 1
    share_of_range = abs(target - present_brightness(row.members)) / (MAX_BRIGHTNESS - 1)
    return Adjust(params={ATTR_BRIGHTNESS: target, ATTR_TRANSITION: duration * share_of_range})


def stop(light: BaseLight) -> StopFades:
    """Return the command that stops all fades. A level bar that is being dimmed keeps its level."""
    if light.dispatcher.was_dimmed and shows_level(light):
        return StopFades(params={ATTR_BRIGHTNESS: present_brightness(light.members)})
    return StopFades()


def alert(light: BaseLight, params: Params) -> StartAlert:
    """Return the command that shows an alert. A duration of 0 means until it is cleared."""
    if means_off(params):
        raise validation_error("black")
    effect = light.find_effect(params.pop(ATTR_EFFECT))
    requested: Changes = {"effect": effect, "speed": params.pop("speed")}
    if effect in TRAVELLING_EFFECTS:
        requested["origin"] = clock.monotonic()
    return StartAlert(
        requested_settings=requested,
        keep_level=params.pop("keep_level", False),
        alert_id=params.pop("id"),
        priority=params.pop("priority"),
        seconds=params.pop("duration") or FOREVER_SECONDS,
        params=params,
    )


def clear_alert(light: BaseLight, params: Params) -> EndAlert:
    """Return the command that ends one alert, or all alerts."""
    return EndAlert(alert_id=params.get("id"))


def _take_effect_settings(light: BaseLight, params: Params) -> Changes:
    """Take the speed, the direction and the palette out of an action's fields."""
    requested = {name: params.pop(name) for name in EFFECT_SETTING_KEYS if name in params}
    if (
        "colors" in requested
        and requested.setdefault("palette", palettes.CUSTOM) != palettes.CUSTOM
    ):
        raise validation_error("palette_and_colors")
    if requested.get("palette") == NO_PALETTE:
        requested["palette"] = None

    state = light.light_state
    new_settings = replace(state.effect_settings, **requested)
    if new_settings.palette and not new_settings.palette_colors:
        raise validation_error("no_custom_colors", entity_id=light.entity_id)

    if state.effect in effects.ROW_EFFECTS and requested.keys() & {"speed", "reverse"}:
        # Moving the effect's time origin lets the pattern go on from where it is, without a jump.
        requested["origin"] = effects.origin_after_speed_change(
            new_settings.origin,
            effects.playback_rate(state.effect, state.effect_settings),
            effects.playback_rate(state.effect, new_settings),
            clock.monotonic(),
        )
    return cast("Changes", requested)


def _row_settings(light: BaseLight, params: Params) -> Changes:
    """Return the row's effect settings. The palette is left out if a colour is about to end it."""
    settings = asdict(light.light_state.effect_settings)
    if has_color(params):
        del settings["palette"]
    return cast("Changes", settings)
