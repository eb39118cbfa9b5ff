"""Turns the fields of each action into a `RowCommand`.

`services.py` lists the actions, and has already checked each field by itself. The functions
here check the fields against each other and against the light. They take the fields that they
use out of `params`. What is left there are the fields of `light.turn_on`.
"""

from collections.abc import Callable
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, cast

from homeassistant.components.light import ATTR_BRIGHTNESS, ATTR_EFFECT
from homeassistant.const import STATE_ON

from .. import service_fields
from ..engine import (
    EFFECT_SETTING_KEYS,
    FOREVER_SECONDS,
    ChangeMode,
    Changes,
    LightState,
    clock,
    effects,
    palettes,
)
from ..errors import validation_error
from .changes import Params, has_color, means_off
from .commands import Adjust, EndAlert, RowCommand, ShowLevel, StartAlert, StartHold, TurnOnOff
from .members import Members, lit_or_all

if TYPE_CHECKING:
    from ..base_light import BaseLight

type Action = Callable[[BaseLight, Params], RowCommand]

NO_PALETTE = "none"
PALETTE_NAMES = (NO_PALETTE, *palettes.PALETTES, palettes.CUSTOM)

_DEFAULT_STEP = 0.2  # seconds, for a cascade on a row that has no step of its own


def switch(
    light: BaseLight, params: Params, *, on: bool, step: float, mode: ChangeMode
) -> TurnOnOff:
    """Return the command that turns a row on or off, beginning at the row's start."""
    requested = _take_effect_settings(light, params)
    if ATTR_EFFECT in params:
        requested["effect"] = light.find_effect(params.pop(ATTR_EFFECT))
    return TurnOnOff(
        on=on,
        step=step,
        mode=mode,
        params=params,
        requested_settings=requested,
        row_settings=_row_settings(light, params) if requested else {},
    )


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
    return ShowLevel(
        old_length=_bar_length(members, params[ATTR_BRIGHTNESS]),
        level=_take_level(params),
        style=params.pop("style"),
        requested_settings=_take_effect_settings(light, params),
        row_settings=_row_settings(light, params),
        params=params,
    )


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


def _take_level(params: Params) -> float:
    """Return the level in percent. With `empty` or `full`, the level is a reading between them."""
    level: float = params.pop("level")
    if params.keys().isdisjoint(("empty", "full")):
        return float(service_fields.number("level", 0, 100)(level))
    empty, full = params.pop("empty", 0), params.pop("full", 100)
    if empty == full:
        raise validation_error("empty_range", value=f"{empty:g}")
    return float(min(100, max(0, 100 * (level - empty) / (full - empty))))


def play(light: BaseLight, params: Params) -> TurnOnOff:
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
    requested = _take_effect_settings(light, params)
    return Adjust(
        params=params,
        requested_settings=requested,
        row_settings=_row_settings(light, params) if requested else {},
    )


def alert(light: BaseLight, params: Params) -> StartAlert:
    """Return the command that shows an alert. A duration of 0 means until it is cleared."""
    if means_off(params):
        raise validation_error("black")
    return StartAlert(
        requested_settings={
            "effect": light.find_effect(params.pop(ATTR_EFFECT)),
            "speed": params.pop("speed"),
        },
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
