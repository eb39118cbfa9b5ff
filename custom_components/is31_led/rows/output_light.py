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

from ..base_light import CHANNEL_COLORS, BaseLight, is_black
from ..config.chip import LightConfig
from ..config.rows import LightId
from ..coordinator import MEMBERS, Coordinator, Priority
from ..engine import (
    MAX_ALERTS,
    SINGLE_LIGHT,
    Alert,
    Change,
    ChangeMode,
    Changes,
    Command,
    Dim,
    EntityState,
    Flash,
    LightState,
    Stop,
    Timeline,
    clock,
    effects,
)
from ..errors import refusal
from .scenes import async_applied_scene, async_scene_sets_palette

_FLASH_SECONDS = {FLASH_SHORT: 1, FLASH_LONG: 5}


class OutputLight(BaseLight):
    """Turns actions into commands."""

    def __init__(self, coordinator: Coordinator, light: LightConfig) -> None:
        """Describe the light."""
        super().__init__(coordinator, light.key, light)
        self.fixture = light.fixture
        self.commanded_at = -inf  # which overrules all that it missed before
        self._key = light.key
        self._topics = (light.key,)
        if light.output:
            self._attr_translation_key = "output"
            self._attr_translation_placeholders = {"output": str(light.output)}
        else:
            self._attr_name = None
        self._offer([light], but_effects=effects.ONLY_IN_ROWS)

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        if self._coordinator.entry.state is ConfigEntryState.LOADED:  # it is back under a new id
            self._coordinator.async_notify(MEMBERS)

    @override
    async def async_will_remove_from_hass(self) -> None:
        if self._was_disabled_or_deleted:
            self._coordinator.async_notify(MEMBERS)

    @property
    def timeline(self) -> Timeline:
        """Return all that is known of the light."""
        return self._coordinator.status.timelines[self._key]

    @property
    @override
    def entity_state(self) -> EntityState:
        return self.timeline.entity_state(clock.monotonic())

    @property
    @override
    def light_state(self) -> LightState:
        return self.timeline.reported_animation(clock.monotonic()).state

    @property
    @override
    def retouching(self) -> ChangeMode:
        return super().retouching if self.timeline.hold else ChangeMode.KEEP_TIMING

    @property
    def intensity(self) -> float:
        """Return where on its curve the light is now, from 0 to 1."""
        now = clock.monotonic()
        return self.timeline.reported_animation(now).intensity_at(self.fixture, now)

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
        self._coordinator.require(command)
        if isinstance(command, Alert):
            alerts = self.timeline.active_alerts(clock.monotonic())
            if len(alerts) >= MAX_ALERTS and not any(each.has_id(command.id) for each in alerts):
                ids = ", ".join(repr(each.id) for each in alerts)
                raise refusal("too_many_alerts", entity_id=self.entity_id, most=MAX_ALERTS, ids=ids)

    @callback
    def async_command(
        self, command: Command, priority: Priority = Priority.DIRECT
    ) -> asyncio.Future[None]:
        """Command the light, and return a future for the chip's acknowledge."""
        return self._coordinator.async_command(self._key, command, priority)

    async def async_command_alone(
        self, command: Command, priority: Priority = Priority.DIRECT
    ) -> None:
        """Command the light as an action that names it does."""
        self.require(command)
        await self.async_command(command, priority)
        if priority is Priority.DIRECT:
            self.commanded_at = clock.monotonic()

    def turning_on(self, params: dict[str, Any], context: Context | None) -> Change:
        """Return the command for `light.turn_on`."""
        changes = self._changes(params, context)
        if seconds := _FLASH_SECONDS.get(params.get(ATTR_FLASH, "")):
            return Change(flash=Flash(seconds, changes))
        position = None
        if (effect := changes.get("effect")) in effects.ROW_EFFECTS:
            # A scene that was taken while a row played brings the light back to its place.
            returns = effect in effects.ONLY_IN_ROWS or async_applied_scene(self.hass, context)
            position = (
                self.light_state.position if returns and self.light_state.position else SINGLE_LIGHT
            )
        mode = self.retouching if len(changes) > 1 else ChangeMode.NORMAL
        return Change(changes, self.transition(params), position=position, mode=mode)

    def turning_off(self, params: dict[str, Any]) -> Change:
        """Return the command for `light.turn_off`."""
        if seconds := _FLASH_SECONDS.get(params.get(ATTR_FLASH, "")):
            return Change({"on": False}, flash=Flash(seconds))
        return Change({"on": False}, self.transition(params))

    def transition(self, params: dict[str, Any]) -> float:
        """Return the seconds that a change is to take."""
        seconds: float = params.get(ATTR_TRANSITION, self._coordinator.config.default_transition)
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
            unlisted = effects.ROW_EFFECTS if self.light_state.position else ()
            changes["effect"] = self.known_effect(params[ATTR_EFFECT], unlisted)
        return changes

    def giving_way_to_a_color(self, context: Context | None) -> Changes:
        """Return what ends the light's palette, unless a scene is setting that too."""
        member = LightId(self._coordinator.id, self._key)
        if self.light_state.effect_settings.palette and not async_scene_sets_palette(
            self.hass, context, member
        ):
            return {"palette": None}
        return {}
