"""What each of the integration's actions orders of a row. A single light is a row of one."""

from dataclasses import asdict, replace
from typing import Any

from homeassistant.components.light import ATTR_BRIGHTNESS, ATTR_EFFECT
from homeassistant.const import STATE_ON

from .. import service_fields
from ..base_light import BaseLight, has_color, means_off
from ..engine import EFFECT_SETTING_KEYS, FOREVER, ChangeMode, LightState, clock, effects, palettes
from ..errors import refusal
from .commands import Order, Verb
from .members import Members, lit_or_all

NO_PALETTE = "none"
PALETTE_NAMES = (NO_PALETTE, *palettes.PALETTES, palettes.CUSTOM)

_DEFAULT_STEP = 0.2  # seconds, for a cascade on a row without a step of its own

type Params = dict[str, Any]


def switch(light: BaseLight, params: Params, *, on: bool, step: float, mode: ChangeMode) -> Order:
    """Plan turning on or off from the start, with any effect and settings among the fields."""
    named = _settings(light, params)
    if ATTR_EFFECT in params:
        named[ATTR_EFFECT] = light.known_effect(params.pop(ATTR_EFFECT))
    details = {"on": on, "step": step, "origin": "start", "manner": mode}
    return Order(Verb.SWITCH, details, params, named, _tuning(light, params) if named else {})


def cascade(light: BaseLight, members: Members, params: Params) -> Order:
    """Plan switching the lights one after another, for good or for a while."""
    on, hold = params.pop("state") == STATE_ON, params.pop("hold", None)
    step = params.pop("step", light.step or _DEFAULT_STEP)
    details = {"origin": params.pop("origin"), "step": step}
    if hold is None:
        return Order(Verb.SWITCH, details | {"on": on, "manner": ChangeMode.CASCADE}, params)
    if not on or means_off(params):
        raise refusal("hold_with_off")
    return Order(Verb.HOLD, details | {"seconds": hold}, params)


def show_level(light: BaseLight, members: Members, params: Params) -> Order:
    """Plan a bar or a dot, which moves from the one on show."""
    states = [each.light_state for each in members.values() if each.fixture.dimmable] or [
        LightState()
    ]
    params.setdefault(ATTR_BRIGHTNESS, max(each.brightness for each in lit_or_all(states)))
    full = LightState(on=True, brightness=params[ATTR_BRIGHTNESS])
    lit_ends = [
        position.index + min(1, intensity / member.fixture.intensity(full))
        for position, member in members.items()
        if (intensity := member.intensity)
    ]
    length = max(lit_ends, default=0)
    details = {"level": _percent(params), "style": params.pop("style"), "length": length}
    return Order(Verb.LEVEL, details, params, _settings(light, params), _tuning(light, params))


def _percent(params: Params) -> float:
    """Take a level out of an action's fields. With a range, it is a reading on that scale."""
    level: float = params.pop("level")
    if params.keys().isdisjoint(("empty", "full")):
        return float(service_fields.number("level", 0, 100)(level))
    empty, full = params.pop("empty", 0), params.pop("full", 100)
    if empty == full:
        raise refusal("empty_range", value=f"{empty:g}")
    return float(min(100, max(0, 100 * (level - empty) / (full - empty))))


def play(light: BaseLight, members: Members, params: Params) -> Order:
    """Plan an effect with its settings. The one that is running is not started again."""
    effect = light.known_effect(params[ATTR_EFFECT]) if ATTR_EFFECT in params else None
    able = [each for each in members.values() if effect in each.fixture.effects]
    running = all(each.is_on and each.light_state.effect == effect for each in able)
    if effect and effect not in effects.ROW_EFFECTS and running:
        del params[ATTR_EFFECT]
    return switch(light, params, on=True, step=0, mode=light.retouching)


def adjust(light: BaseLight, members: Members, params: Params) -> Order:
    """Plan a brightness, a colour or settings that switch nothing."""
    if means_off(params):
        raise refusal("black")
    named = _settings(light, params)
    return Order(Verb.ADJUST, {}, params, named, _tuning(light, params) if named else {})


def alert(light: BaseLight, members: Members, params: Params) -> Order:
    """Plan an alert."""
    if means_off(params):
        raise refusal("black")
    named = {ATTR_EFFECT: light.known_effect(params.pop(ATTR_EFFECT)), "speed": params.pop("speed")}
    details = {name: params.pop(name) for name in ("id", "priority")}
    return Order(
        Verb.ALERT, details | {"seconds": params.pop("duration") or FOREVER}, params, named
    )


def clear_alert(light: BaseLight, members: Members, params: Params) -> Order:
    """Plan the end of one alert, or of all."""
    return Order(Verb.CLEAR_ALERT, {"id": params.get("id")})


def _settings(light: BaseLight, params: Params) -> Params:
    """Take an effect's settings out of an action's fields, with what lets its pattern carry on."""
    state = light.light_state
    named = {name: params.pop(name) for name in EFFECT_SETTING_KEYS if name in params}
    if "colors" in named and named.setdefault("palette", palettes.CUSTOM) != palettes.CUSTOM:
        raise refusal("palette_and_colors")
    if named.get("palette") == NO_PALETTE:
        named["palette"] = None
    effect_settings = replace(state.effect_settings, **named)
    if effect_settings.palette and not effect_settings.palette_colors:
        raise refusal("no_custom_colors", entity_id=light.entity_id)
    if state.effect in effects.ROW_EFFECTS and named.keys() & {"speed", "reverse"}:
        rates = (
            effects.playback_rate(state.effect, state.effect_settings),
            effects.playback_rate(state.effect, effect_settings),
        )
        named["origin"] = effects.origin_after_speed_change(
            effect_settings.origin, *rates, clock.monotonic()
        )
    return named


def _tuning(light: BaseLight, params: Params) -> Params:
    """Return the row's settings, without a palette that a colour among the fields ends."""
    effect_settings = asdict(light.light_state.effect_settings)
    return {
        name: each
        for name, each in effect_settings.items()
        if name != "palette" or not has_color(params)
    }
