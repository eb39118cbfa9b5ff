"""A light on a chip's outputs: a free output's own, or a named one."""

import asyncio
from math import inf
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
from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import Context, callback

from ..driver import clock
from ..entries.config import LightConfig, Member
from ..notices.refusals import refusal
from ..render.effects import ONLY_IN_ROWS, ROW_EFFECTS
from ..render.layers import MOST_ALERTS
from ..render.look import ALONE, Alert, Change, Changes, Command, Dim, Flash, Look, Manner, Stop
from ..render.motion import Motion, State
from ..runtime.device import MEMBERS, Device
from ..runtime.gatherer import Rank
from .base import CHANNEL_COLORS, LookLight, is_black
from .scenes import async_applied_scene, async_scene_sets_palette

_FLASH_SECONDS = {FLASH_SHORT: 1, FLASH_LONG: 5}


class Is31Light(LookLight):
    """Turns actions into commands."""

    def __init__(self, device: Device, light: LightConfig) -> None:
        """Describe the light."""
        super().__init__(device, light.key, light)
        self.fixture = light.fixture
        self.commanded_at = -inf  # which overrules all that it missed before
        self._key = light.key
        self._topics = (light.key,)
        if light.output:
            self._attr_translation_key = "output"
            self._attr_translation_placeholders = {"output": str(light.output)}
        else:
            self._attr_name = None
        self._offer([light], but_effects=ONLY_IN_ROWS)

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        if self._device.entry.state is ConfigEntryState.LOADED:  # it is back under a new id
            self._device.async_announce(MEMBERS)

    @override
    async def async_will_remove_from_hass(self) -> None:
        if self._was_disabled_or_deleted:
            self._device.async_announce(MEMBERS)

    @property
    def motion(self) -> Motion:
        """Return all that is known of the light."""
        return self._device.status.motions[self._key]

    @property
    @override
    def stated(self) -> State:
        return self.motion.state(clock.monotonic())

    @property
    @override
    def look(self) -> Look:
        return self.motion.stated(clock.monotonic()).look

    @property
    @override
    def retouching(self) -> Manner:
        return super().retouching if self.motion.hold else Manner.RETOUCH

    @property
    def position(self) -> float:
        """Return where on its curve the light is now, from 0 to 1."""
        now = clock.monotonic()
        return self.motion.stated(now).level(self.fixture, now)

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.async_command_alone(self.turning_on(kwargs, self._context))

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.async_command_alone(self.turning_off(kwargs))

    @override
    async def async_dim(self, direction: str, duration: float) -> None:
        await self.async_command_alone(Dim(direction == "up", duration))

    @override
    async def async_stop_fades(self) -> None:
        await self.async_command_alone(Stop())

    def require(self, command: Command) -> None:
        """Raise a translated error if the light cannot take a command."""
        self._device.require(command)
        if isinstance(command, Alert):
            alerts = self.motion.alerting(clock.monotonic())
            if len(alerts) >= MOST_ALERTS and not any(each.has_id(command.id) for each in alerts):
                ids = ", ".join(repr(each.id) for each in alerts)
                raise refusal(
                    "too_many_alerts", entity_id=self.entity_id, most=MOST_ALERTS, ids=ids
                )

    @callback
    def async_command(self, command: Command, rank: Rank = Rank.DIRECT) -> asyncio.Future[None]:
        """Command the light, and return a future for the chip's acknowledge."""
        return self._device.async_command(self._key, command, rank)

    async def async_command_alone(self, command: Command, rank: Rank = Rank.DIRECT) -> None:
        """Command the light as an action that names it does."""
        self.require(command)
        await self.async_command(command, rank)
        if rank is Rank.DIRECT:
            self.commanded_at = clock.monotonic()

    def turning_on(self, params: dict[str, Any], context: Context | None) -> Change:
        """Return the command for `light.turn_on`."""
        changes = self._changes(params, context)
        if seconds := _FLASH_SECONDS.get(params.get(ATTR_FLASH, "")):
            return Change(flash=Flash(seconds, changes))
        place = None
        if (effect := changes.get("effect")) in ROW_EFFECTS:
            # A scene that was taken while a row played brings the light back to its place.
            returns = effect in ONLY_IN_ROWS or async_applied_scene(self.hass, context)
            place = self.look.place if returns and self.look.place else ALONE
        manner = self.retouching if len(changes) > 1 else Manner.PLAIN
        return Change(changes, self.transition(params), place=place, manner=manner)

    def turning_off(self, params: dict[str, Any]) -> Change:
        """Return the command for `light.turn_off`."""
        if seconds := _FLASH_SECONDS.get(params.get(ATTR_FLASH, "")):
            return Change({"on": False}, flash=Flash(seconds))
        return Change({"on": False}, self.transition(params))

    def transition(self, params: dict[str, Any]) -> float:
        """Return the seconds that a change is to take."""
        seconds: float = params.get(ATTR_TRANSITION, self._device.config.default_transition)
        return seconds

    def _changes(self, params: dict[str, Any], context: Context | None) -> Changes:
        if is_black(params):
            return {"on": False}
        changes: Changes = {"on": True}
        if ATTR_BRIGHTNESS in params:
            changes["brightness"] = params[ATTR_BRIGHTNESS]
        if ATTR_COLOR_TEMP_KELVIN in params:
            changes["color"] = params[ATTR_COLOR_TEMP_KELVIN]
        for attribute in params.keys() & CHANNEL_COLORS:
            changes["color"] = tuple(params[attribute])
        if "color" in changes:
            changes |= self.giving_way_to_a_color(context)
        if ATTR_EFFECT in params:
            unlisted = ROW_EFFECTS if self.look.place else ()
            changes["effect"] = self.known_effect(params[ATTR_EFFECT], unlisted)
        return changes

    def giving_way_to_a_color(self, context: Context | None) -> Changes:
        """Return what ends the light's palette, unless a scene is setting that too."""
        member = Member(self._device.id, self._key)
        if self.look.tuning.palette and not async_scene_sets_palette(self.hass, context, member):
            return {"palette": None}
        return {}
