"""The base class of the light entities in `light.py`.

It describes a light to Home Assistant, and passes actions on to the `rows` package.
"""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any, cast, override

from homeassistant.components.light import (
    EFFECT_OFF,
    ColorMode,
    LightEntity,
    LightEntityFeature,
    filter_supported_color_modes,
)
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import ATTR_ENTITY_ID
from homeassistant.util import dt as dt_util

from .config.chip import LightConfig
from .engine import ChangeMode, Color, ColorTempGamut, EntityState, LightState, clock, effects
from .entity import Is31Entity
from .errors import find_name, validation_error
from .rows import actions
from .rows.commands import RowCommand, StartDimming
from .rows.dispatcher import Dispatcher, expand
from .rows.members import Members
from .rows.palette_colors import reported_palette_color
from .rows.scene_palettes import async_restore_palette

_ATTR_HELD_UNTIL = "held_until"

# By the number of colours that a light has.
_COLOR_MODES = {
    1: ColorMode.BRIGHTNESS,
    2: ColorMode.COLOR_TEMP,
    3: ColorMode.RGB,
    4: ColorMode.RGBW,
    5: ColorMode.RGBWW,
}
# Other makes of light use the last two names, and a scene can be copied from such a light.
_NAMES_FOR_NO_EFFECT = (EFFECT_OFF, "none", "solid")


class BaseLight(Is31Entity, LightEntity):
    """A single light or a row.

    The state is what the light was asked to show. During a fade, it is the fade's target.
    """

    _attr_translation_key = "light"
    _unrecorded_attributes = frozenset({ATTR_ENTITY_ID, _ATTR_HELD_UNTIL})

    dispatcher: Dispatcher
    step: float = 0  # seconds from one member to the next, when a row is switched

    @property
    @abstractmethod
    def members(self) -> Members:
        """Return the lights that a command goes to. A single light is its own only member."""

    @property
    @abstractmethod
    def entity_state(self) -> EntityState:
        """Return the light's state, together with its hold and its top alert."""

    @property
    def light_state(self) -> LightState:
        """Return what the light was asked to show."""
        return self.entity_state.state

    @property
    def reported_color(self) -> Color:
        """Return the light's own colour, or a colour of the palette that is shown in its place."""
        state = self.light_state
        if rgb := reported_palette_color(state):
            for white_count, mode in enumerate((ColorMode.RGB, ColorMode.RGBW, ColorMode.RGBWW)):
                if mode in (self.supported_color_modes or ()):
                    return rgb + (0,) * white_count
        return state.color

    @property
    def adjustment_mode(self) -> ChangeMode:
        """Return the mode for a change of brightness, colour or effect.

        During a hold, such a change must not turn on a light whose hold has just ended.
        """
        is_held = self.entity_state.held_until is not None
        return ChangeMode.ONLY_IF_ON if is_held else ChangeMode.KEEP_TIMING

    async def async_dim(self, direction: str, duration: float) -> None:
        """Start moving the brightness up or down. This is the action `is31_led.dim`."""
        command = StartDimming(up=direction == "up", duration=duration, context=self._context)
        await self._async_run(command)

    async def async_stop_fades(self) -> None:
        """Keep the present brightness and colour. This is the action `is31_led.stop`."""
        await self._async_run(replace(actions.stop(self), context=self._context))

    async def _async_run(self, command: RowCommand) -> None:
        command = async_restore_palette(self, command)
        members = self.members
        member_commands = expand(command, self._members_to_command(command, members))
        await self.dispatcher.async_send(command, members, member_commands)

    def _members_to_command(self, command: RowCommand, members: Members) -> Members:
        """Return the members that should get a command."""
        return members

    def find_effect(self, typed: str, also_allowed: Iterable[str] = ()) -> str | None:
        """Return the effect that a typed name means, or None for no effect.

        Raise a translated error if the light has no such effect.
        """
        listed = self.effect_list or ()
        if find_name(typed, _NAMES_FOR_NO_EFFECT):
            return None
        if effect := find_name(typed, (*listed, *also_allowed)):
            return effect
        raise validation_error(
            "unknown_effect",
            effect=repr(typed),
            entity_id=self.entity_id,
            effects=", ".join(listed),
        )

    def _set_capabilities(
        self, lights: Sequence[LightConfig], *, hidden_effects: Iterable[str] = ()
    ) -> None:
        """Offer every colour mode, effect and feature that any of the lights has."""
        fixtures = [light.fixture for light in lights]
        dimmable = [fixture for fixture in fixtures if fixture.dimmable]

        color_modes = {ColorMode.ONOFF}
        color_modes.update(_COLOR_MODES[len(fixture.outputs)] for fixture in dimmable)
        if whites := [
            fixture.gamut for fixture in fixtures if isinstance(fixture.gamut, ColorTempGamut)
        ]:
            color_modes.add(ColorMode.COLOR_TEMP)
            self._attr_min_color_temp_kelvin = min(gamut.warmest for gamut in whites)
            self._attr_max_color_temp_kelvin = max(gamut.coldest for gamut in whites)
        self._attr_supported_color_modes = filter_supported_color_modes(color_modes)

        playable = {effect for fixture in fixtures for effect in fixture.effects}
        playable.difference_update(hidden_effects)
        in_order = [effect for effect in effects.EFFECTS if effect in playable]
        self._attr_effect_list = [EFFECT_OFF, *in_order]

        self._attr_supported_features = LightEntityFeature.EFFECT | LightEntityFeature.FLASH
        if dimmable:
            self._attr_supported_features |= LightEntityFeature.TRANSITION

    @property
    def _was_disabled_or_deleted(self) -> bool:
        """Return whether the entity is being removed while its chip keeps running."""
        entry = self.coordinator.entry
        if entry.state is not ConfigEntryState.LOADED or entry.disabled_by:
            return False
        return self.registry_entry is None or self.registry_entry.disabled

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        _, held_until, alert = self.entity_state
        attributes: dict[str, Any] = {}
        if alert:
            attributes["alert"] = alert.id
        if held_until is not None:
            hold_end = dt_util.utcnow() + timedelta(seconds=held_until - clock.monotonic())
            attributes["held"] = True
            attributes[_ATTR_HELD_UNTIL] = hold_end.isoformat(timespec="milliseconds")
        return attributes

    @property
    @override
    def is_on(self) -> bool:
        return self.light_state.on

    @property
    @override
    def brightness(self) -> int:
        return self.light_state.shown_brightness

    @property
    @override
    def effect(self) -> str:
        return self.light_state.effect or EFFECT_OFF

    @property
    @override
    def color_mode(self) -> ColorMode:
        assert self.supported_color_modes
        if (color := self.reported_color) is not None:
            mode = _COLOR_MODES[len(color)] if isinstance(color, tuple) else ColorMode.COLOR_TEMP
            # A row stops offering a deleted member's colours before that member's entity is gone.
            if mode in self.supported_color_modes:
                return mode
        return min(self.supported_color_modes)

    @property
    @override
    def color_temp_kelvin(self) -> int | None:
        color = self.reported_color
        return color if isinstance(color, int) else None

    @property
    @override
    def rgb_color(self) -> tuple[int, int, int] | None:
        return cast("tuple[int, int, int] | None", self._color_in(ColorMode.RGB))

    @property
    @override
    def rgbw_color(self) -> tuple[int, int, int, int] | None:
        return cast("tuple[int, int, int, int] | None", self._color_in(ColorMode.RGBW))

    @property
    @override
    def rgbww_color(self) -> tuple[int, int, int, int, int] | None:
        return cast("tuple[int, int, int, int, int] | None", self._color_in(ColorMode.RGBWW))

    def _color_in(self, mode: ColorMode) -> object:
        return self.reported_color if self.color_mode is mode else None
