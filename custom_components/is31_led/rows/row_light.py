"""A row: lights in order, on any chips. It paints nothing, and only commands its members."""

from dataclasses import asdict, replace
from typing import Any, override

from homeassistant.components.light import ATTR_EFFECT, ATTR_FLASH, ATTR_TRANSITION
from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntry, ConfigEntryChange
from homeassistant.const import ATTR_ENTITY_ID
from homeassistant.core import callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.group import IntegrationSpecificGroup
from homeassistant.helpers.restore_state import RestoredExtraData, RestoreEntity
import voluptuous as vol

from .. import issues
from ..base_light import BaseLight
from ..config.rows import RowConfig
from ..const import DOMAIN, LOGGER
from ..coordinator import AVAILABILITY, MEMBERS, TIMELINES, Coordinator, async_listen
from ..engine import (
    DEFAULT_EFFECT_SETTINGS,
    ChangeMode,
    EntityState,
    LightState,
    RowPosition,
    clock,
    effects,
)
from . import actions
from .commands import Order, Verb
from .dispatcher import Courier, pack
from .members import Members, add_up, member_configs, present_members
from .scenes import async_named_by_scene


class RowLight(BaseLight, RestoreEntity):
    """On if any member is. A member that is missing or unavailable keeps its place empty."""

    _attr_name = None
    _attr_translation_key = "row"

    def __init__(self, coordinator: Coordinator, row: RowConfig) -> None:
        """Take the chip that the row was added to, which its members need not be on."""
        super().__init__(coordinator, row.key, row)
        self.row = row
        self.step = row.step
        self.courier = Courier(coordinator.hass, row)
        self._order = [each.unique_id for each in row.members]
        self._former_order: list[str] = []  # before an edit, until the lights have their places
        self.group = IntegrationSpecificGroup(self, self._order)
        self._sum: EntityState | None = None
        self._parts: dict[str, EntityState] = {}  # by entity id
        self._offer(list(filter(None, member_configs(coordinator.hass, row))))

    @property
    def members(self) -> Members:
        """Return the lights that can be commanded now."""
        return present_members(self.hass, self.row)

    @override
    async def async_added_to_hass(self) -> None:
        # A renamed row is added again, and already knows more than what was saved.
        was_renamed = self.courier.stopped
        if not was_renamed and (stored := await self.async_get_last_extra_data()):
            self._restore(stored.as_dict())
        for entry_id in {member.entry_id for member in self.row.members}:
            for topic in (AVAILABILITY, MEMBERS, TIMELINES):
                self.async_on_remove(async_listen(self.hass, entry_id, topic, self._async_changed))
            for topic in (AVAILABILITY, MEMBERS):
                self.async_on_remove(
                    async_listen(self.hass, entry_id, topic, self.courier.async_catch_up)
                )
        self.async_on_remove(
            async_dispatcher_connect(
                self.hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._async_entry_changed
            )
        )
        self.async_on_remove(self.courier.async_start())
        self._async_look_at_members()
        self._coordinator.async_notify(self.row.key)

    def _restore(self, stored: dict[str, Any]) -> None:
        try:
            self.courier.backlog.restore(stored["missed"])
            self._former_order = list(stored["order"]) if stored["order"] != self._order else []
        except (KeyError, TypeError, vol.Invalid) as error:
            LOGGER.warning("What was saved of %s is damaged: %r", self.entity_id, error)

    @property
    @override
    def extra_restore_state_data(self) -> RestoredExtraData:
        # After a crash, a backlog from the last periodic save would undo later commands.
        ending = self.courier.stopped or self.hass.is_stopping
        missed = self.courier.backlog.as_list() if ending else []
        return RestoredExtraData({"order": self._former_order or self._order, "missed": missed})

    @override
    async def async_will_remove_from_hass(self) -> None:
        if self.row.key not in self._coordinator.entry.subentries:
            issues.async_report_row(self.hass, self.row, [])
        if self._was_disabled_or_deleted:
            self._coordinator.async_notify(self.row.key)  # the row's settings become unavailable

    @callback
    def _async_entry_changed(self, _: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain == DOMAIN:
            self._async_look_at_members()
            self.async_write_ha_state()

    @callback
    def _async_look_at_members(self) -> None:
        configs = member_configs(self.hass, self.row)
        self._offer(list(filter(None, configs)))
        deleted = [position for position, config in enumerate(configs, 1) if not config]
        issues.async_report_row(self.hass, self.row, deleted)
        if self._former_order and self.members:
            self._async_take_new_places()
        self.courier.async_catch_up()
        self._async_add_up()

    @callback
    def _async_take_new_places(self) -> None:
        """Carry the row's effect and settings over an edit of its lights."""
        former, self._former_order = self._former_order, []
        before = add_up(
            {
                RowPosition(former.index(light.unique_id), len(former), self.row.key): light
                for light in self.members.values()
                if light.unique_id in former
            }
        )
        state = before.state if before else LightState()
        named = (
            asdict(state.effect_settings)
            if state.effect_settings != DEFAULT_EFFECT_SETTINGS
            else {}
        )
        if state.effect in effects.ROW_EFFECTS:
            params = {ATTR_EFFECT: state.effect}
            effect = replace(
                actions.switch(self, params, on=True, step=0, mode=ChangeMode.ONLY_IF_ON),
                effect_settings={},
            )
            self.courier.backlog.add(effect, clock.monotonic(), self._order)
        if named:
            self.courier.backlog.add(
                Order(Verb.ADJUST, named=named), clock.monotonic(), self._order
            )

    @callback
    def _async_add_up(self) -> bool:
        """Take the members' states, and return whether the row's has changed."""
        members, before, parts = self.members, self._sum, self._parts
        self._sum = add_up(members)
        self._parts = {each.entity_id: each.entity_state for each in members.values()}
        if self._sum == before:
            return False
        changed = (name for name, part in self._parts.items() if part != parts.get(name, part))
        if cause := self.hass.states.get(next(changed, "")):
            self.async_set_context(cause.context)
        if not (
            before and self._sum and before.state.effect_settings == self._sum.state.effect_settings
        ):
            self._coordinator.async_notify(self.row.key)
        return True

    @callback
    @override
    def _async_changed(self) -> None:
        if self._async_add_up():
            self.async_write_ha_state()

    @property
    @override
    def available(self) -> bool:
        return self._sum is not None

    @property
    @override
    def entity_state(self) -> EntityState:
        return self._sum or EntityState(LightState())

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        assert self.group
        level = {} if self.light_state.bar_level is None else {"level": self.light_state.bar_level}
        members = {ATTR_ENTITY_ID: list(self.group.member_entity_ids)}
        return members | level | super().extra_state_attributes

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        bare = kwargs.keys() <= {ATTR_TRANSITION}
        if (bare or not self.is_on) and kwargs.keys().isdisjoint((ATTR_EFFECT, ATTR_FLASH)):
            step, mode = self.step, ChangeMode.CASCADE if self.step else ChangeMode.NORMAL
        else:
            step, mode = 0, self.retouching
        await self.async_order(actions.switch(self, kwargs, on=True, step=step, mode=mode))

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        step = 0 if ATTR_FLASH in kwargs else self.step
        await self.async_order(
            actions.switch(self, kwargs, on=False, step=step, mode=ChangeMode.NORMAL)
        )

    @override
    async def async_dim(self, direction: str, duration: float) -> None:
        if self.is_on or direction == "up":
            details = {"up": direction == "up", "duration": duration, "only_lit": self.is_on}
            await self.async_order(Order(Verb.DIM, details))

    @override
    async def async_stop_fades(self) -> None:
        await self.async_order(Order(Verb.STOP))

    async def async_order(self, order: Order) -> None:
        """Carry an order out, but for the lights that the same scene commands by themselves."""
        order = replace(order, context=order.context or self._context)
        named = (
            async_named_by_scene(self.hass, order.context, self.entity_id) if order.switches else ()
        )
        members = {at: each for at, each in self.members.items() if each.entity_id not in named}
        await self.courier.async_deliver(order, self.members, pack(order, members))
