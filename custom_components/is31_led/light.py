"""The light entities: `OutputLight` for LEDs on a chip's outputs, and `RowLight` for a row."""

from dataclasses import asdict, replace
from math import inf
from typing import Any, cast, override

from homeassistant.components.light import ATTR_EFFECT, ATTR_FLASH, ATTR_TRANSITION
from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.const import ATTR_ENTITY_ID, Platform
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.group import IntegrationSpecificGroup
from homeassistant.helpers.restore_state import RestoredExtraData, RestoreEntity

from . import issues
from .base_light import BaseLight
from .config.chip import LightConfig
from .config.rows import LightId, RowConfig, entity_id_of
from .const import DOMAIN, LOGGER
from .coordinator import (
    AVAILABILITY,
    MEMBERS,
    TIMELINES,
    Coordinator,
    Is31ConfigEntry,
    async_listen,
)
from .engine import (
    DEFAULT_EFFECT_SETTINGS,
    MAX_ALERTS,
    SINGLE_LIGHT,
    Alert,
    ChangeMode,
    Changes,
    Command,
    EntityState,
    LightState,
    RowPosition,
    Timeline,
    clock,
    codec,
    effects,
)
from .entity import async_set_entities
from .errors import validation_error
from .rows import actions
from .rows.commands import Adjust, RowCommand, TurnSingleLightOnOff
from .rows.dispatcher import Dispatcher, RowDispatcher
from .rows.members import Members, available_members, member_configs, row_state
from .rows.scenes import async_scene_entities_for_row

# The lights of one action must all be commanded in one turn of the event loop, to share a frame.
PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: Is31ConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up a chip's lights, and the rows that were added to the chip."""
    coordinator = entry.runtime_data
    lights = [
        *(OutputLight(coordinator, light) for light in coordinator.config.lights),
        *(RowLight(coordinator, row) for row in coordinator.config.rows),
    ]
    async_set_entities(hass, entry, Platform.LIGHT, lights, async_add_entities)


class _HideableLight(BaseLight):
    """A light or a row that its chip's build may hide.

    It is hidden from the moment that it is registered, so that voice assistants do not expose it.
    """

    def __init__(self, coordinator: Coordinator, config: LightConfig | RowConfig) -> None:
        super().__init__(coordinator, config.key, config)
        self._label = config.label
        if config.key in coordinator.config.hidden_keys:
            self._attr_entity_registry_visible_default = False


class OutputLight(_HideableLight):
    """The LEDs on one or more outputs of a chip, such as one white LED or one RGB LED."""

    def __init__(self, coordinator: Coordinator, config: LightConfig) -> None:
        super().__init__(coordinator, config)
        self.key = config.key
        self.light_id = LightId(coordinator.id, config.key)
        self.fixture = config.fixture
        self.dispatcher = Dispatcher()
        self.switched_at = -inf  # a row does not replay a command that is older than this
        self._topics = (config.key,)
        if config.output:
            self._attr_translation_key = "output"
            self._attr_translation_placeholders = {"output": str(config.output)}
        else:
            self._attr_name = config.label
        self._set_capabilities([config], hidden_effects=effects.ONLY_IN_ROWS)

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        if self.coordinator.entry.state is ConfigEntryState.LOADED:  # it is back under a new id
            self.coordinator.async_notify(MEMBERS)

    @override
    async def async_will_remove_from_hass(self) -> None:
        if self._was_disabled_or_deleted:
            self.coordinator.async_notify(MEMBERS)

    @property
    @override
    def members(self) -> Members:
        return {SINGLE_LIGHT: self}

    @property
    def timeline(self) -> Timeline:
        """Return everything that the chip has reported about this light."""
        return self.coordinator.status.timelines[self.key]

    @property
    @override
    def entity_state(self) -> EntityState:
        return self.timeline.entity_state(clock.monotonic())

    # The next two overrides only save time. Home Assistant reads the state many times per write.

    @property
    @override
    def light_state(self) -> LightState:
        return self.timeline.reported_animation(clock.monotonic()).state

    @property
    @override
    def adjustment_mode(self) -> ChangeMode:
        return super().adjustment_mode if self.timeline.hold else ChangeMode.KEEP_TIMING

    @property
    def intensity(self) -> float:
        """Return how bright the light is at this moment of a fade, from 0 to 1."""
        now = clock.monotonic()
        return self.timeline.reported_animation(now).intensity_at(self.fixture, now)

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self._async_run(TurnSingleLightOnOff(on=True, params=kwargs, context=self._context))

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self._async_run(TurnSingleLightOnOff(on=False, params=kwargs))

    def check_command(self, command: Command) -> None:
        """Raise a translated error if the light cannot take a command."""
        self.coordinator.check_supported(command)
        if not isinstance(command, Alert):
            return
        alerts = self.timeline.active_alerts(clock.monotonic())
        replaces_an_alert = any(alert.has_id(command.id) for alert in alerts)
        if len(alerts) >= MAX_ALERTS and not replaces_an_alert:
            ids = ", ".join(repr(alert.id) for alert in alerts)
            raise validation_error(
                "too_many_alerts", entity_id=self.entity_id, most=MAX_ALERTS, ids=ids
            )


class RowLight(_HideableLight, RestoreEntity):
    """Several lights in order, which may be on different chips.

    A row keeps no light state of its own. Its state is worked out from the states of its
    members. Across a restart, it saves only its member order and the commands that were missed.
    """

    _attr_translation_key = "row"
    _attr_device_class = "row"  # lets the pickers of `show_level` and the level bar offer only rows

    dispatcher: RowDispatcher

    def __init__(self, coordinator: Coordinator, row: RowConfig) -> None:
        """Initialize the row. `coordinator` is the chip that the row was added to."""
        super().__init__(coordinator, row)
        self._attr_name = row.label
        self.row = row
        self.step = row.step
        self.dispatcher = RowDispatcher(coordinator.hass, row)
        self._member_ids = [member.unique_id for member in row.members]
        # The row of a build that hides its members must not look like a group to other
        # integrations. `_members_to_list` gives the reason.
        hides_members = any(member.key in coordinator.config.hidden_keys for member in row.members)
        if row.has_device or not hides_members:
            self.group = IntegrationSpecificGroup(self, self._member_ids)
        self._listed_members: list[str] | None = None  # for the attribute `entity_id`
        # Set after the user has edited the row, until the members know their new positions.
        self._member_ids_before_edit: list[str] = []
        self._row_state: EntityState | None = None
        self._member_states: dict[str, EntityState] = {}  # by entity id
        self._set_capabilities([light for light in member_configs(coordinator.hass, row) if light])

    @override
    async def async_added_to_hass(self) -> None:
        # A renamed row is added a second time, and already knows more than what was saved.
        was_renamed = self.dispatcher.is_stopped
        if not was_renamed and (saved := await self.async_get_last_extra_data()):
            self._restore(saved.as_dict())

        for entry_id in {member.entry_id for member in self.row.members}:
            for topic in (AVAILABILITY, MEMBERS, TIMELINES):
                self.async_on_remove(async_listen(self.hass, entry_id, topic, self._async_changed))
            for topic in (AVAILABILITY, MEMBERS):
                self.async_on_remove(
                    async_listen(self.hass, entry_id, topic, self.dispatcher.async_replay)
                )
        self.async_on_remove(
            async_dispatcher_connect(
                self.hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._async_entry_changed
            )
        )
        self.async_on_remove(
            self.hass.bus.async_listen(
                er.EVENT_ENTITY_REGISTRY_UPDATED,
                self._async_update_listed_members,
                _concerns_a_light,
            )
        )
        self.async_on_remove(self.dispatcher.async_start())
        self._listed_members = self._members_to_list()
        self._async_refresh_members()
        self.coordinator.async_notify(self.row.key)

    @override
    async def async_will_remove_from_hass(self) -> None:
        if self.row.has_device and self.row.key not in self.coordinator.entry.subentries:
            issues.async_report_row(self.hass, self.row, [])
        if self._was_disabled_or_deleted:
            self.coordinator.async_notify(self.row.key)  # the row's settings become unavailable

    def _restore(self, saved: dict[str, Any]) -> None:
        try:
            self.dispatcher.replay_queue.restore(saved["missed"])
            saved_ids = codec.decode(list[str], saved["order"])
        except (KeyError, TypeError, codec.MalformedError) as error:
            LOGGER.warning("What was saved of %s is damaged: %r", self.entity_id, error)
            return
        if saved_ids != self._member_ids:
            self._member_ids_before_edit = saved_ids

    @property
    @override
    def extra_restore_state_data(self) -> RestoredExtraData:
        # Home Assistant also saves this every 15 minutes. After a crash, commands from such a
        # save would undo later ones, so missed commands are saved only when the row stops.
        is_stopping = self.dispatcher.is_stopped or self.hass.is_stopping
        return RestoredExtraData(
            {
                "order": self._member_ids_before_edit or self._member_ids,
                "missed": self.dispatcher.replay_queue.as_saved_data() if is_stopping else [],
            }
        )

    @callback
    def _async_entry_changed(self, _: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain == DOMAIN:
            self._async_refresh_members()
            self.async_write_ha_state()

    @callback
    def _async_update_listed_members(self, _: Event[er.EventEntityRegistryUpdatedData]) -> None:
        if (listed_members := self._members_to_list()) != self._listed_members:
            self._listed_members = listed_members
            self.async_write_ha_state()

    def _members_to_list(self) -> list[str] | None:
        """Return the members' entity ids, or None if the row should appear to be a single light.

        Other integrations, such as Adaptive Lighting, replace a light that lists members with
        those members. The row of a build that hides its members must be treated as one light.
        """
        found = (entity_id_of(self.hass, member) for member in self.row.members)
        entity_ids = [entity_id for entity_id in found if entity_id]
        entities = er.async_get(self.hass).entities
        if not self.row.has_device and any(entities[entity_id].hidden for entity_id in entity_ids):
            return None
        return entity_ids

    @callback
    def _async_refresh_members(self) -> None:
        """Find the members again, after any chip was set up, edited or removed."""
        configs = member_configs(self.hass, self.row)
        self._set_capabilities([config for config in configs if config])
        if self.row.has_device:  # a build's row gets its new members with the next reload
            deleted_numbers = [number for number, config in enumerate(configs, 1) if not config]
            issues.async_report_row(self.hass, self.row, deleted_numbers)
        if self._member_ids_before_edit and self.members:
            self._async_carry_effect_over_edit()
        self.dispatcher.async_replay()
        self._async_update_row_state()

    @callback
    def _async_carry_effect_over_edit(self) -> None:
        """Queue the row's effect and settings again, so that members learn their new positions."""
        old_ids, self._member_ids_before_edit = self._member_ids_before_edit, []
        members_before_edit = {
            RowPosition(old_ids.index(light.light_id.unique_id), len(old_ids), self.row.key): light
            for light in self.members.values()
            if light.light_id.unique_id in old_ids
        }
        before_edit = row_state(members_before_edit)
        state = before_edit.state if before_edit else LightState()

        commands: list[RowCommand] = []
        if state.effect in effects.ROW_EFFECTS:
            params = {ATTR_EFFECT: state.effect}
            play = actions.switch(self, params, on=True, step=0, mode=ChangeMode.ONLY_IF_ON)
            commands.append(replace(play, row_settings={}))
        if state.effect_settings != DEFAULT_EFFECT_SETTINGS:
            settings = cast("Changes", asdict(state.effect_settings))
            commands.append(Adjust(requested_settings=settings))
        for command in commands:
            self.dispatcher.replay_queue.add(command, clock.monotonic(), self._member_ids)

    @callback
    @override
    def _async_changed(self) -> None:
        if self._async_update_row_state():
            self.async_write_ha_state()

    @callback
    def _async_update_row_state(self) -> bool:
        """Work out the row's state from its members, and return whether it has changed."""
        members, old, old_member_states = self.members, self._row_state, self._member_states
        new = self._row_state = row_state(members)
        self._member_states = {light.entity_id: light.entity_state for light in members.values()}
        if new == old:
            return False

        # The logbook then names whoever changed the member as the cause of the row's change.
        for entity_id, member_state in self._member_states.items():
            if member_state != old_member_states.get(entity_id, member_state):
                if changed_member := self.hass.states.get(entity_id):
                    self.async_set_context(changed_member.context)
                break
        if not (old and new and old.state.effect_settings == new.state.effect_settings):
            self.coordinator.async_notify(self.row.key)  # for the speed, reverse and palette
        return True

    @property
    @override
    def members(self) -> Members:
        return available_members(self.hass, self.row)

    @property
    @override
    def available(self) -> bool:
        return self._row_state is not None

    @property
    @override
    def entity_state(self) -> EntityState:
        return self._row_state or EntityState(LightState())

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        attributes: dict[str, Any] = {}
        if self._listed_members is not None:
            attributes[ATTR_ENTITY_ID] = self._listed_members
        if (level := self.light_state.bar_level) is not None:
            attributes["level"] = level
        return attributes | super().extra_state_attributes

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        # Switching on runs along the row. A new brightness, colour or effect acts everywhere.
        only_switches = kwargs.keys() <= {ATTR_TRANSITION}
        has_effect_or_flash = ATTR_EFFECT in kwargs or ATTR_FLASH in kwargs
        if (only_switches or not self.is_on) and not has_effect_or_flash:
            step, mode = self.step, ChangeMode.CASCADE if self.step else ChangeMode.NORMAL
        else:
            step, mode = 0, self.adjustment_mode
        command = actions.switch(self, kwargs, on=True, step=step, mode=mode)
        await self._async_run(replace(command, context=self._context))

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        step = 0 if ATTR_FLASH in kwargs else self.step
        command = actions.switch(self, kwargs, on=False, step=step, mode=ChangeMode.NORMAL)
        await self._async_run(replace(command, context=self._context))

    @override
    async def async_dim(self, direction: str, duration: float) -> None:
        """Dim the members that are on. Dimming up a row that is off turns all members on."""
        up = direction == "up"
        if self.is_on or up:
            command = actions.dim(self, up=up, duration=duration)
            await self._async_run(replace(command, context=self._context))

    @override
    def _members_to_command(self, command: RowCommand, members: Members) -> Members:
        """Leave out the members that the scene which is being applied sets by themselves."""
        set_by_scene = async_scene_entities_for_row(self.hass, command.context, self.entity_id)
        return {
            position: light
            for position, light in members.items()
            if light.entity_id not in set_by_scene
        }


@callback
def _concerns_a_light(data: er.EventEntityRegistryUpdatedData) -> bool:
    return data["entity_id"].startswith(f"{Platform.LIGHT}.")
