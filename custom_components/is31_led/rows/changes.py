"""Turns the fields of `light.turn_on` and `light.turn_off` into a `Change` for one light."""

from typing import TYPE_CHECKING, Any

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_COLOR_TEMP_KELVIN,
    ATTR_EFFECT,
    ATTR_FLASH,
    ATTR_HS_COLOR,
    ATTR_RGB_COLOR,
    ATTR_RGBW_COLOR,
    ATTR_RGBWW_COLOR,
    ATTR_TRANSITION,
    ATTR_XY_COLOR,
    FLASH_LONG,
    FLASH_SHORT,
)
from homeassistant.core import Context

from ..engine import (
    SINGLE_LIGHT,
    Change,
    ChangeMode,
    Changes,
    Color,
    Flash,
    RowPosition,
    effects,
    palettes,
)
from .palette_colors import PALETTE_COLOR_PEAK
from .scenes import async_scene_entities, async_scene_palette_select, async_scene_states

if TYPE_CHECKING:
    from ..light import OutputLight

# The fields of an action by name, such as {"brightness": 128, "transition": 2}.
type Params = dict[str, Any]

CHANNEL_COLOR_FIELDS = (ATTR_RGB_COLOR, ATTR_RGBW_COLOR, ATTR_RGBWW_COLOR)
_COLOR_FIELDS = (ATTR_COLOR_TEMP_KELVIN, ATTR_HS_COLOR, ATTR_XY_COLOR, *CHANNEL_COLOR_FIELDS)
_FLASH_SECONDS = {FLASH_SHORT: 1, FLASH_LONG: 5}


def has_color(params: Params) -> bool:
    """Return whether the fields hold a colour in any form."""
    return not params.keys().isdisjoint(_COLOR_FIELDS)


def means_off(params: Params) -> bool:
    """Return whether the fields ask for brightness 0 or for black. Both turn a light off."""
    return params.get(ATTR_BRIGHTNESS) == 0 or _is_black(params)


def _is_black(params: Params) -> bool:
    return any(not any(params[field]) for field in CHANNEL_COLOR_FIELDS if field in params)


def transition_seconds(light: OutputLight, params: Params) -> float:
    """Return the action's transition, or else the default transition of the light's chip."""
    seconds: float = params.get(ATTR_TRANSITION, light.coordinator.config.default_transition)
    return seconds


def turn_off_change(light: OutputLight, params: Params) -> Change:
    """Return the command for `light.turn_off`."""
    if flash_seconds := _FLASH_SECONDS.get(params.get(ATTR_FLASH, "")):
        return Change({"on": False}, flash=Flash(flash_seconds))
    return Change({"on": False}, transition_seconds(light, params))


def turn_on_change(light: OutputLight, params: Params, context: Context | None) -> Change:
    """Return the command for `light.turn_on`. Any colour must be in the light's own form."""
    changes = _requested_changes(light, params, context)
    if flash_seconds := _FLASH_SECONDS.get(params.get(ATTR_FLASH, "")):
        return Change(flash=Flash(flash_seconds, changes))
    only_switches = len(changes) == 1
    return Change(
        changes,
        transition_seconds(light, params),
        position=_position_for_effect(light, changes.get("effect"), context),
        mode=ChangeMode.NORMAL if only_switches else light.adjustment_mode,
    )


def _requested_changes(light: OutputLight, params: Params, context: Context | None) -> Changes:
    if _is_black(params):
        return {"on": False}
    changes: Changes = {"on": True}
    if ATTR_BRIGHTNESS in params:
        changes["brightness"] = params[ATTR_BRIGHTNESS]
    if ATTR_COLOR_TEMP_KELVIN in params:
        changes["color"] = params[ATTR_COLOR_TEMP_KELVIN]
    for field in params.keys() & CHANNEL_COLOR_FIELDS:
        changes["color"] = tuple(params[field])
    if palette := _palette_saved_as_color(light, changes.get("color"), context):
        del changes["color"]
        changes["palette"] = palette
    elif "color" in changes:
        changes |= end_palette_for_color(light, context)
    if ATTR_EFFECT in params:
        # A single light does not list the effects of rows, but a scene may have saved one.
        also_allowed = effects.ROW_EFFECTS if light.light_state.position else ()
        changes["effect"] = light.find_effect(params[ATTR_EFFECT], also_allowed)
    return changes


def _palette_saved_as_color(
    light: OutputLight, color: Color, context: Context | None
) -> str | None:
    """Return the palette of a command's scene, if the light reported its colour for that palette.

    The light then follows the palette again, and keeps its own colour for when the palette ends.
    """
    if not isinstance(color, tuple) or max(color) != PALETTE_COLOR_PEAK:
        return None
    select_id = async_scene_palette_select(light.hass, context, light.light_id)
    select = async_scene_states(light.hass, context).get(select_id or "")
    if select and select.state in (*palettes.PALETTES, palettes.CUSTOM):
        return select.state
    return None


def _position_for_effect(
    light: OutputLight, effect: str | None, context: Context | None
) -> RowPosition | None:
    """Return the position from which a light plays an effect that moves along a row.

    A scene that was saved while a row played brings the light back to its position in that row.
    """
    if effect not in effects.ROW_EFFECTS:
        return None
    rejoins_row = effect in effects.ONLY_IN_ROWS or async_scene_entities(light.hass, context)
    last_position = light.light_state.position
    return last_position if rejoins_row and last_position else SINGLE_LIGHT


def end_palette_for_color(light: OutputLight, context: Context | None) -> Changes:
    """Return the change that ends a light's palette, so that a new colour can be seen.

    The palette stays if the colour comes from a scene that also sets the palette.
    """
    has_palette = light.light_state.effect_settings.palette is not None
    if has_palette and not async_scene_palette_select(light.hass, context, light.light_id):
        return {"palette": None}
    return {}
