"""A light on a chip's outputs: a free output's own, or a named one."""

import asyncio
from typing import Any, override

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_COLOR_TEMP_KELVIN,
    ATTR_EFFECT,
    ATTR_FLASH,
    ATTR_TRANSITION,
    FLASH_LONG,
    FLASH_SHORT,
)
from homeassistant.core import callback

from ..driver import clock
from ..entries.config import LightConfig
from ..render.effects import ROW_EFFECTS
from ..render.look import Change, Changes, Command, Dim, Flash, Look, Stop
from ..runtime.device import Device
from .base import CHANNEL_COLORS, LookLight, is_black

_FLASH_SECONDS = {FLASH_SHORT: 1, FLASH_LONG: 5}


class Is31Light(LookLight):
    """Turns actions into commands."""

    def __init__(self, device: Device, light: LightConfig) -> None:
        """Describe the light."""
        super().__init__(device, light.key, light)
        self.fixture = light.fixture
        self._key = light.key
        self._topics = (light.key,)
        if light.output:
            self._attr_translation_key = "output"
            self._attr_translation_placeholders = {"output": str(light.output)}
        else:
            self._attr_name = None
        self._offer([light], but_effects=ROW_EFFECTS)

    @property
    @override
    def look(self) -> Look:
        return self._device.status.motions[self._key].look

    @property
    def position(self) -> float:
        """Return where on its curve the light is now, from 0 to 1."""
        return self._device.status.motions[self._key].level(self.fixture, clock.monotonic())

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.async_command(self.turning_on(kwargs))

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.async_command(self.turning_off(kwargs))

    @override
    async def async_dim(self, direction: str, duration: float) -> None:
        await self.async_command(Dim(direction == "up", duration))

    @override
    async def async_stop_fades(self) -> None:
        await self.async_command(Stop())

    @callback
    def async_command(self, command: Command, *, direct: bool = True) -> asyncio.Future[None]:
        """Command the light, and return a future for the chip's acknowledge."""
        return self._device.async_command(self._key, command, direct=direct)

    def turning_on(self, params: dict[str, Any]) -> Change:
        """Return the command for `light.turn_on`."""
        changes = self._changes(params)
        if seconds := _FLASH_SECONDS.get(params.get(ATTR_FLASH, "")):
            return Change(flash=Flash(seconds, changes))
        return Change(changes, self.transition(params))

    def turning_off(self, params: dict[str, Any]) -> Change:
        """Return the command for `light.turn_off`."""
        if seconds := _FLASH_SECONDS.get(params.get(ATTR_FLASH, "")):
            return Change({"on": False}, flash=Flash(seconds))
        return Change({"on": False}, self.transition(params))

    def transition(self, params: dict[str, Any]) -> float:
        """Return the seconds that a change is to take."""
        seconds: float = params.get(ATTR_TRANSITION, self._device.config.default_transition)
        return seconds

    def _changes(self, params: dict[str, Any]) -> Changes:
        if is_black(params):
            return {"on": False}
        changes: Changes = {"on": True}
        if ATTR_BRIGHTNESS in params:
            changes["brightness"] = params[ATTR_BRIGHTNESS]
        if ATTR_COLOR_TEMP_KELVIN in params:
            changes["color"] = params[ATTR_COLOR_TEMP_KELVIN]
        for attribute in params.keys() & CHANNEL_COLORS:
            changes["color"] = tuple(params[attribute])
        if ATTR_EFFECT in params:
            # A scene that was taken while a row played brings the light back to its place.
            unlisted = ROW_EFFECTS if self.look.place else ()
            changes["effect"] = self._known_effect(params[ATTR_EFFECT], unlisted)
        return changes
