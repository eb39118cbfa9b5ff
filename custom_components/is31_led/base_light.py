"""What a light on outputs and a row have in common."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Any, cast, override

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_COLOR_TEMP_KELVIN,
    ATTR_HS_COLOR,
    ATTR_RGB_COLOR,
    ATTR_RGBW_COLOR,
    ATTR_RGBWW_COLOR,
    ATTR_XY_COLOR,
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
from .engine import ChangeMode, EntityState, LightState, Whites, clock, effects
from .entity import Is31Entity
from .errors import find_name, refusal

CHANNEL_COLORS = (ATTR_RGB_COLOR, ATTR_RGBW_COLOR, ATTR_RGBWW_COLOR)
COLOR_FIELDS = (ATTR_COLOR_TEMP_KELVIN, ATTR_HS_COLOR, ATTR_XY_COLOR, *CHANNEL_COLORS)

_HELD_UNTIL = "held_until"
_CHANNEL_MODES = {3: ColorMode.RGB, 4: ColorMode.RGBW, 5: ColorMode.RGBWW}
_NO_EFFECT = (EFFECT_OFF, "none", "solid")  # the last two come with other lights' scenes


def has_color(params: dict[str, Any]) -> bool:
    """Return whether a colour is asked for, in any form."""
    return not params.keys().isdisjoint(COLOR_FIELDS)


def means_off(params: dict[str, Any]) -> bool:
    """Return whether a light that is turned on like this is dark."""
    return params.get(ATTR_BRIGHTNESS) == 0 or is_black(params)


def is_black(params: dict[str, Any]) -> bool:
    """Return whether a colour is asked for that, like brightness 0, means off."""
    return any(not any(params[each]) for each in CHANNEL_COLORS if each in params)


class BaseLight(Is31Entity, LightEntity):
    """Shows what was asked for, never a level passed on the way there."""

    step: float = 0  # seconds from one of its lights to the next
    _attr_translation_key = "light"
    _unrecorded_attributes = frozenset({ATTR_ENTITY_ID, _HELD_UNTIL})

    @property
    @abstractmethod
    def entity_state(self) -> EntityState:
        """Return the light's look, and what is said of the layers over it."""

    @property
    def light_state(self) -> LightState:
        """Return what the light was asked to show."""
        return self.entity_state.state

    @property
    def retouching(self) -> ChangeMode:
        """Return the manner of a new brightness, colour or effect. It must not outlast a hold."""
        return (
            ChangeMode.KEEP_TIMING
            if self.entity_state.held_until is None
            else ChangeMode.ONLY_IF_ON
        )

    @property
    def _was_disabled_or_deleted(self) -> bool:
        """Return whether the entity is being removed while its chip keeps running."""
        entry = self._coordinator.entry
        if entry.state is not ConfigEntryState.LOADED or entry.disabled_by:
            return False
        return self.registry_entry is None or self.registry_entry.disabled

    @abstractmethod
    async def async_dim(self, direction: str, duration: float) -> None:
        """Start moving up or down at a steady pace."""

    @abstractmethod
    async def async_stop_fades(self) -> None:
        """Hold the level and the colour on show."""

    def _offer(self, lights: Sequence[LightConfig], *, but_effects: Iterable[str] = ()) -> None:
        """Offer all that any of some lights can do."""
        fixtures = [light.fixture for light in lights]
        modes = {
            ColorMode.ONOFF,
            *(each.kind.color_mode for each in lights if each.fixture.dimmable),
        }
        if whites := [each.gamut for each in fixtures if isinstance(each.gamut, Whites)]:
            modes.add(ColorMode.COLOR_TEMP)
            self._attr_min_color_temp_kelvin = min(each.warmest for each in whites)
            self._attr_max_color_temp_kelvin = max(each.coldest for each in whites)
        self._attr_supported_color_modes = filter_supported_color_modes(modes)
        playable = {name for each in fixtures for name in each.effects}.difference(but_effects)
        self._attr_effect_list = [
            EFFECT_OFF,
            *(name for name in effects.EFFECTS if name in playable),
        ]
        self._attr_supported_features = LightEntityFeature.EFFECT | LightEntityFeature.FLASH
        if any(each.dimmable for each in fixtures):
            self._attr_supported_features |= LightEntityFeature.TRANSITION

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        _, held_until, alert = self.entity_state
        attributes: dict[str, Any] = {"alert": alert.id} if alert else {}
        if held_until is not None:
            until = dt_util.utcnow() + timedelta(seconds=held_until - clock.monotonic())
            attributes |= {"held": True, _HELD_UNTIL: until.isoformat(timespec="milliseconds")}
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
        if (color := self.light_state.color) is not None:
            mode = _CHANNEL_MODES[len(color)] if isinstance(color, tuple) else ColorMode.COLOR_TEMP
            # A row stops offering a deleted member's colours before that member's entity is gone.
            if mode in self.supported_color_modes:
                return mode
        return min(self.supported_color_modes)

    @property
    @override
    def color_temp_kelvin(self) -> int | None:
        return color if isinstance(color := self.light_state.color, int) else None

    @property
    @override
    def rgb_color(self) -> tuple[int, int, int] | None:
        return cast("tuple[int, int, int] | None", self._channels(ColorMode.RGB))

    @property
    @override
    def rgbw_color(self) -> tuple[int, int, int, int] | None:
        return cast("tuple[int, int, int, int] | None", self._channels(ColorMode.RGBW))

    @property
    @override
    def rgbww_color(self) -> tuple[int, int, int, int, int] | None:
        return cast("tuple[int, int, int, int, int] | None", self._channels(ColorMode.RGBWW))

    def _channels(self, mode: ColorMode) -> object:
        return self.light_state.color if self.color_mode is mode else None

    def known_effect(self, typed: str, unlisted: Iterable[str] = ()) -> str | None:
        """Return the effect that was meant, None for none, or raise a translated error."""
        listed = self.effect_list or ()
        if find_name(typed, _NO_EFFECT):
            return None
        if effect := find_name(typed, (*listed, *unlisted)):
            return effect
        effects = ", ".join(listed)
        raise refusal(
            "unknown_effect", effect=repr(typed), entity_id=self.entity_id, effects=effects
        )
