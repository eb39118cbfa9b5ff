"""Lights: one for each free output, and the named ones."""

from typing import Any, cast, override

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_COLOR_TEMP_KELVIN,
    ATTR_EFFECT,
    ATTR_FLASH,
    ATTR_RGB_COLOR,
    ATTR_RGBW_COLOR,
    ATTR_RGBWW_COLOR,
    ATTR_TRANSITION,
    EFFECT_OFF,
    FLASH_LONG,
    FLASH_SHORT,
    ColorMode,
    LightEntity,
    LightEntityFeature,
)
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import slugify

from .config import LightConfig
from .const import DOMAIN
from .device import Device, Is31ConfigEntry
from .driver.effects import ROW_EFFECTS
from .driver.look import Change, Changes, Dim, Flash, Look, Stop
from .driver.palettes import Whites
from .entity import Is31Entity, async_set_entities

# The lights of one action must all be commanded in one loop turn, to share a frame.
PARALLEL_UPDATES = 0

_FLASH_SECONDS = {FLASH_SHORT: 1, FLASH_LONG: 5}
_NO_EFFECT = (EFFECT_OFF, "none", "solid")  # the last two come with other lights' scenes


async def async_setup_entry(
    hass: HomeAssistant, entry: Is31ConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up a chip's lights."""
    device = entry.runtime_data
    lights = [Is31Light(device, light) for light in device.config.lights]
    async_set_entities(hass, entry, Platform.LIGHT, lights, async_add_entities)


class Is31Light(Is31Entity, LightEntity):
    """Shows what was asked for, never a level passed on the way there."""

    _attr_supported_features = LightEntityFeature.EFFECT | LightEntityFeature.FLASH

    def __init__(self, device: Device, light: LightConfig) -> None:
        """Describe the light."""
        super().__init__(device, light.key, light)
        self._key = light.key
        self._topics = (light.key,)
        if light.output:
            self._attr_translation_key = "output"
            self._attr_translation_placeholders = {"output": str(light.output)}
        else:
            self._attr_translation_key = "light"
            self._attr_name = None

        fixture = light.fixture
        self._effects = self._attr_effect_list = [
            EFFECT_OFF,
            *(each for each in fixture.effects if each not in ROW_EFFECTS),
        ]
        self._own_mode = light.kind.color_mode if fixture.dimmable else ColorMode.ONOFF
        self._attr_supported_color_modes = {self._own_mode}
        if fixture.dimmable:
            self._attr_supported_features |= LightEntityFeature.TRANSITION
        if isinstance(fixture.palette, Whites):
            self._attr_supported_color_modes.add(ColorMode.COLOR_TEMP)
            self._attr_min_color_temp_kelvin = fixture.palette.warmest
            self._attr_max_color_temp_kelvin = fixture.palette.coldest

    @property
    def _look(self) -> Look:
        return self._device.look(self._key)

    @property
    @override
    def is_on(self) -> bool:
        return self._look.on

    @property
    @override
    def brightness(self) -> int:
        return self._look.shown_brightness

    @property
    @override
    def effect(self) -> str:
        return self._look.effect or EFFECT_OFF

    @property
    @override
    def color_mode(self) -> ColorMode:
        return ColorMode.COLOR_TEMP if self.color_temp_kelvin else self._own_mode

    @property
    @override
    def color_temp_kelvin(self) -> int | None:
        return color if isinstance(color := self._look.color, int) else None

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
        return self._look.color if self.color_mode is mode else None

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        changes = self._changes(kwargs)
        if seconds := _FLASH_SECONDS.get(kwargs.get(ATTR_FLASH, "")):
            command = Change(flash=Flash(seconds, changes))
        else:
            command = Change(changes, self._transition(kwargs))
        await self._device.async_command(self._key, command)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        if seconds := _FLASH_SECONDS.get(kwargs.get(ATTR_FLASH, "")):
            command = Change({"on": False}, flash=Flash(seconds))
        else:
            command = Change({"on": False}, self._transition(kwargs))
        await self._device.async_command(self._key, command)

    async def async_dim(self, direction: str, duration: float) -> None:
        """Start moving up or down at a steady pace."""
        await self._device.async_command(self._key, Dim(direction == "up", duration))

    async def async_stop_fades(self) -> None:
        """Hold the level and the colour on show."""
        await self._device.async_command(self._key, Stop())

    def _transition(self, kwargs: dict[str, Any]) -> float:
        seconds: float = kwargs.get(ATTR_TRANSITION, self._device.config.default_transition)
        return seconds

    def _changes(self, kwargs: dict[str, Any]) -> Changes:
        changes: Changes = {"on": True}
        if ATTR_BRIGHTNESS in kwargs:
            changes["brightness"] = kwargs[ATTR_BRIGHTNESS]
        if ATTR_COLOR_TEMP_KELVIN in kwargs:
            changes["color"] = kwargs[ATTR_COLOR_TEMP_KELVIN]
        for attribute in kwargs.keys() & {ATTR_RGB_COLOR, ATTR_RGBW_COLOR, ATTR_RGBWW_COLOR}:
            if not any(kwargs[attribute]):
                return {"on": False}  # black, like brightness 0
            changes["color"] = tuple(kwargs[attribute])
        if ATTR_EFFECT in kwargs:
            changes["effect"] = self._known_effect(kwargs[ATTR_EFFECT])
        return changes

    def _known_effect(self, typed: str) -> str | None:
        letters = slugify(typed, separator="")
        if letters in _NO_EFFECT:
            return None
        for effect in self._effects:
            if letters == effect.replace("_", ""):
                return effect
        raise ServiceValidationError(
            translation_domain=DOMAIN,
            translation_key="unknown_effect",
            translation_placeholders={
                "effect": repr(typed),
                "entity_id": self.entity_id,
                "effects": ", ".join(self._effects),
            },
        )
