"""Restores a row's palette from a scene.

A scene may hold any of three entities that say something about the palette: the row's light, the
select for the palette, and the text for the custom colours. The scene commands all three at once,
in no fixed order, and skips those that are already in the right state. So each of the three looks
at the whole scene, and asks for the same result:

1. If the scene holds the select, the select names the palette.
2. Otherwise, the light's saved colour decides. If that colour stands for a palette (see
   palette_colors.py), the palette comes back. Any other colour means no palette.
3. If the scene has no colour for the light either, the text's colours are shown.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from homeassistant.components.light import ATTR_EFFECT
from homeassistant.const import STATE_OFF, Platform
from homeassistant.core import Context, State, callback
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import entity_registry as er

from .. import service_fields
from ..const import DOMAIN
from ..engine import Changes, effects, palettes
from .actions import NO_PALETTE, PALETTE_NAMES
from .changes import CHANNEL_COLOR_FIELDS, Params, has_color
from .commands import RowCommand, TurnSingleLightOnOff
from .palette_colors import representative_color
from .scenes import async_scene_states

if TYPE_CHECKING:
    from ..base_light import BaseLight


@callback
def async_palette_in_scene(row: BaseLight, context: Context | None) -> Changes:
    """Return the palette and the custom colours that a command's scene has saved for a row.

    A key is left out if the scene says nothing about it, or if there is no scene.
    """
    if not (saved_states := async_scene_states(row.hass, context)):
        return {}

    def saved_setting(platform: Platform, key: str) -> State | None:
        registry = er.async_get(row.hass)
        entity_id = registry.async_get_entity_id(platform, DOMAIN, f"{row.unique_id}_{key}")
        return saved_states.get(entity_id or "")

    settings: Changes = {}
    if text := saved_setting(Platform.TEXT, "colors"):
        with suppress(ServiceValidationError):  # the text entity reports its own errors
            settings["colors"] = service_fields.typed_palette(text.state)

    select = saved_setting(Platform.SELECT, "palette")
    light = saved_states.get(row.entity_id)
    attributes = light.attributes if light else {}
    light_fields = {name: value for name, value in attributes.items() if value is not None}
    if select and select.state in PALETTE_NAMES:
        settings["palette"] = None if select.state == NO_PALETTE else select.state
    elif has_color(light_fields):
        custom_colors = settings.get("colors", row.light_state.effect_settings.colors)
        settings["palette"] = _palette_for_color(light_fields, custom_colors)
    elif settings.get("colors") and not (light and light.state == STATE_OFF):
        settings["palette"] = palettes.CUSTOM
    return settings


@callback
def async_palette_fields(row: BaseLight | None, option: str, context: Context | None) -> Params:
    """Return the fields with which the select chooses a palette.

    The custom palette needs its colours, and the text entity may not have set them yet.
    """
    saved = async_palette_in_scene(row, context) if row else {}
    if option == palettes.CUSTOM and saved.get("colors"):
        return {"palette": option, "colors": saved["colors"]}
    return {"palette": option}


@callback
def async_restore_palette(row: BaseLight, command: RowCommand) -> RowCommand:
    """Return a command in which a scene's colour is replaced with the palette it stands for."""
    if isinstance(command, TurnSingleLightOnOff) or not has_color(command.params):
        return command
    if not (settings := async_palette_in_scene(row, command.context)):
        return command
    effect_settings = replace(row.light_state.effect_settings, **settings)  # type: ignore[misc]
    effect = command.requested_settings.get("effect")
    if not _stands_for(command.params, effect_settings.palette_colors or _default_palette(effect)):
        return command
    params = {
        name: value for name, value in command.params.items() if name not in CHANNEL_COLOR_FIELDS
    }
    return replace(command, params=params, requested_settings=command.requested_settings | settings)


def _palette_for_color(light_fields: Mapping[str, Any], custom: palettes.Palette) -> str | None:
    """Return the name of the palette that a light's colour stands for, if there is one."""
    if _stands_for(light_fields, _default_palette(light_fields.get(ATTR_EFFECT))):
        return None  # the effect has these colours without a palette
    candidates = {**palettes.PALETTES, palettes.CUSTOM: custom}
    return next(
        (name for name, palette in candidates.items() if _stands_for(light_fields, palette)), None
    )


def _default_palette(effect: str | None) -> palettes.Palette:
    return effects.EFFECTS[effect].default_palette if effect in effects.EFFECTS else ()


def _stands_for(light_fields: Mapping[str, Any], palette: palettes.Palette) -> bool:
    """Return whether the colour in a light's fields is the one that stands for a palette."""
    return bool(palette) and any(
        tuple(light_fields[name][:3]) == representative_color(palette)
        for name in CHANNEL_COLOR_FIELDS
        if name in light_fields
    )
