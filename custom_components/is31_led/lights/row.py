"""A row: lights in order, on any chips. It paints nothing, and only commands its members."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from typing import Any, override

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_COLOR_TEMP_KELVIN,
    ATTR_EFFECT,
    ATTR_FLASH,
    ATTR_TRANSITION,
)
from homeassistant.components.light.helper import filter_turn_on_params, process_turn_on_params
from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntry, ConfigEntryChange
from homeassistant.const import STATE_ON
from homeassistant.core import callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.group import IntegrationSpecificGroup

from ..const import DOMAIN
from ..entries.config import RowConfig
from ..notices import issues
from ..render.effects import ROW_EFFECTS
from ..render.look import Change, Changes, Command, Dim, Look, Place, Stop
from ..runtime.device import AVAILABILITY, MOTIONS, Device, async_listen
from .base import CHANNEL_COLORS, LookLight, is_black
from .members import add_up, lit_or_all, member_configs, present_members
from .scenes import async_named_by_scene
from .timing import TURNS, crossing
from .wired import Is31Light

_DEFAULT_STEP = 0.2  # seconds, for a cascade on a row without a step of its own
_COLORS = {ATTR_COLOR_TEMP_KELVIN, *CHANNEL_COLORS}


class RowLight(LookLight):
    """On if any member is. A member that is missing or unavailable keeps its place empty."""

    _attr_name = None
    _attr_translation_key = "row"

    def __init__(self, device: Device, row: RowConfig) -> None:
        """Take the chip that the row was added to, which its members need not be on."""
        super().__init__(device, row.key, row)
        self.row = row
        self.group = IntegrationSpecificGroup(self, [each.unique_id for each in row.members])
        self._sum: Look | None = None
        self._offer(list(filter(None, member_configs(device.hass, row))))

    @override
    async def async_added_to_hass(self) -> None:
        for entry_id in {member.entry_id for member in self.row.members}:
            for topic in (AVAILABILITY, MOTIONS):
                self.async_on_remove(async_listen(self.hass, entry_id, topic, self._async_changed))
        self.async_on_remove(
            async_dispatcher_connect(
                self.hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._async_entry_changed
            )
        )
        self._async_look_at_members()

    @override
    async def async_will_remove_from_hass(self) -> None:
        if self.row.key not in self._device.entry.subentries:
            issues.async_report_row(self.hass, self.row, [])

    @callback
    def _async_entry_changed(self, _: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain == DOMAIN:
            self._async_look_at_members()
            self.async_write_ha_state()

    @callback
    def _async_look_at_members(self) -> None:
        configs = member_configs(self.hass, self.row)
        self._offer(list(filter(None, configs)))
        deleted = [place for place, config in enumerate(configs, 1) if not config]
        issues.async_report_row(self.hass, self.row, deleted)
        self._sum = add_up(present_members(self.hass, self.row))

    @callback
    @override
    def _async_changed(self) -> None:
        if (total := add_up(present_members(self.hass, self.row))) != self._sum:
            self._sum = total
            self.async_write_ha_state()

    @property
    @override
    def available(self) -> bool:
        return self._sum is not None

    @property
    @override
    def look(self) -> Look:
        return self._sum or Look()

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        switched = not self.is_on or kwargs.keys() <= {ATTR_TRANSITION}
        plain = kwargs.keys().isdisjoint((ATTR_EFFECT, ATTR_FLASH))
        await self._async_run(kwargs, on=True, step=self.row.step if switched and plain else 0)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self._async_run(kwargs, on=False, step=0 if ATTR_FLASH in kwargs else self.row.step)

    async def async_cascade(
        self, state: str, origin: str, step: float | None = None, **params: Any
    ) -> None:
        """Switch the members one after another."""
        step = (self.row.step or _DEFAULT_STEP) if step is None else step
        await self._async_run(params, on=state == STATE_ON, step=step, origin=origin)

    async def async_show_level(self, level: float, **params: Any) -> None:
        """Show a percentage as a bar."""
        members = present_members(self.hass, self.row)
        looks = [member.look for member in members.values()]
        params.setdefault(ATTR_BRIGHTNESS, max(each.brightness for each in lit_or_all(looks)))
        full = Look(on=True, brightness=params[ATTR_BRIGHTNESS])
        length = max(
            place.index + min(1, member.position / member.fixture.position(full))
            if member.position
            else 0
            for place, member in members.items()
        )
        new_length = 0 if _means_off(params) else level / 100 * len(self.row.members)

        def command(place: Place, member: Is31Light) -> Change:
            fill, delay, seconds = crossing(
                place.index, length, new_length, member.transition(params)
            )
            changes: Changes = {"on": False}
            if fill >= 0.5 or (fill and member.fixture.dimmable):
                changes = self._turning_on(member, params).changes | {"fill": fill}
                if member.look.effect in ROW_EFFECTS:  # it would hide the bar
                    changes["effect"] = None
            return Change(changes, seconds, delay=delay, place=place)

        await self._async_command(command)

    @override
    async def async_dim(self, direction: str, duration: float) -> None:
        lit = self.is_on
        await self._async_command(
            lambda place, member: (
                Dim(direction == "up", duration, place) if member.is_on or not lit else None
            )
        )

    @override
    async def async_stop_fades(self) -> None:
        await self._async_command(lambda place, member: Stop())

    async def _async_run(
        self, params: dict[str, Any], *, on: bool, step: float, origin: str = "start"
    ) -> None:
        named: Changes = {"fill": 1}
        if ATTR_EFFECT in params:
            named["effect"] = self._known_effect(params.pop(ATTR_EFFECT))

        def command(place: Place, member: Is31Light) -> Change:
            if not on or _means_off(params):
                change = member.turning_off(params)
            elif (change := self._turning_on(member, params)).changes:
                change = replace(change, changes=change.changes | named)
            return replace(
                change, delay=step * TURNS[origin](place.index, place.count), place=place
            )

        await self._async_command(command)

    def _turning_on(self, member: Is31Light, params: dict[str, Any]) -> Change:
        """Return a member's command, with the colour converted as in an action of its own."""
        own = filter_turn_on_params(member, process_turn_on_params(self.hass, member, params))
        change = member.turning_on(own)
        if change.changes and params.keys() & _COLORS:
            change.changes.setdefault("color", None)  # else it would be a bare turn_on
        return change

    async def _async_command(self, command: Callable[[Place, Is31Light], Command | None]) -> None:
        """Command all members in this turn of the loop, and raise if any chip fails."""
        in_scene, waiting = async_named_by_scene(self.hass, self._context, self.entity_id), []
        for place, member in present_members(self.hass, self.row).items():
            if member.entity_id not in in_scene and (its := command(place, member)):
                if self._context:
                    member.async_set_context(self._context)
                waiting.append(member.async_command(its, direct=False))
        for result in await asyncio.gather(*waiting, return_exceptions=True):
            if result:
                raise result


def _means_off(params: dict[str, Any]) -> bool:
    return params.get(ATTR_BRIGHTNESS) == 0 or is_black(params)
