"""The base classes of the entities, and the function with which every platform adds them."""

from collections.abc import Sequence
from typing import Any, override

from homeassistant.const import EntityCategory, Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.entity_platform import (
    AddConfigEntryEntitiesCallback,
    async_get_current_platform,
)

from .config.chip import LightConfig
from .config.rows import LightId, RowConfig
from .const import DOMAIN
from .coordinator import AVAILABILITY, Coordinator, Is31ConfigEntry, async_listen
from .engine import DEFAULT_EFFECT_SETTINGS, EffectSettings
from .entity_ids import async_matching_entity_id
from .rows import actions
from .rows.dispatcher import async_run_action
from .rows.members import find_light
from .texts import common_text, describe_outputs


class Is31Entity(Entity):
    """Base class for all entities of the integration.

    An entity belongs to the device of its chip, unless it is for a light or a row that has a
    config subentry. Each of those has a device of its own.
    """

    _attr_has_entity_name = True
    _attr_should_poll = False
    # The coordinator's notifications, besides AVAILABILITY, that can change this entity's state.
    _topics: tuple[str, ...] = ()
    _label: str | None = None  # a name that a board or a layout gives, which is not translated

    def __init__(
        self, coordinator: Coordinator, key: str, light: LightConfig | RowConfig | None = None
    ) -> None:
        """`key` ends the unique id. `light` is the light or row that the entity is for, if any."""
        entry_id = coordinator.entry.entry_id
        self.coordinator = coordinator
        self._attr_unique_id = f"{entry_id}_{key}"
        self.subentry_id = light.key if light and light.has_device else None
        if light and light.has_device:
            self._attr_device_info = _light_device_info(coordinator, light)
        else:
            self._attr_device_info = DeviceInfo(identifiers={(DOMAIN, entry_id)})

    @property
    @override
    def suggested_object_id(self) -> str | None:
        """Keep entity ids English, so that one automation suits every installation."""
        if self._label:
            return self._label
        key = f"component.{DOMAIN}.entity.{self.platform_data.domain}.{self.translation_key}.name"
        name = self.platform_data.default_language_platform_translations.get(key)
        return name and name.format(**self.translation_placeholders)

    @property
    @override
    def available(self) -> bool:
        return self.coordinator.status.outage is None

    @override
    async def async_added_to_hass(self) -> None:
        for topic in (AVAILABILITY, *self._topics):
            self.async_on_remove(
                async_listen(self.hass, self.coordinator.id, topic, self._async_changed)
            )

    @callback
    def _async_changed(self) -> None:
        """Handle a notification from the coordinator."""
        self.async_write_ha_state()


def _light_device_info(coordinator: Coordinator, light: LightConfig | RowConfig) -> DeviceInfo:
    """Return the device of a named light or a row. It is connected through the chip's device."""
    hass = coordinator.hass
    entry_id = coordinator.entry.entry_id
    if isinstance(light, RowConfig):
        model = common_text(hass, "row", count=len(light.members))
    else:
        model = describe_outputs(hass, light.outputs)
    return DeviceInfo(
        identifiers={(DOMAIN, light.key)},
        name=light.name,
        model=model,
        via_device_id=dr.async_get_device_id_by_identifier(
            hass, (DOMAIN, entry_id), config_entry_id=entry_id
        ),
    )


class RowSettingEntity(Is31Entity):
    """Base class for an entity that shows one effect setting of a row, such as its speed.

    The setting is part of the state of the row's members, so the entity itself stores nothing.
    Changing the setting turns no light on or off.
    """

    _attr_entity_category = EntityCategory.CONFIG

    def __init__(self, coordinator: Coordinator, row: RowConfig) -> None:
        super().__init__(coordinator, f"{row.key}_{self._attr_translation_key}", row)
        self._row_id = LightId(coordinator.id, row.key)
        self._topics = (row.key,)

    @property
    @override
    def available(self) -> bool:
        row = find_light(self.hass, self._row_id)
        return bool(row and row.available)

    @property
    def _effect_settings(self) -> EffectSettings:
        row = find_light(self.hass, self._row_id)
        return row.light_state.effect_settings if row else DEFAULT_EFFECT_SETTINGS

    async def _async_adjust(self, **settings: Any) -> None:
        """Change effect settings of the row."""
        row = find_light(self.hass, self._row_id)
        await async_run_action(actions.adjust, [row] if row else [], settings, self._context)


@callback
def async_set_entities(
    hass: HomeAssistant,
    entry: Is31ConfigEntry,
    platform: Platform,
    entities: Sequence[Is31Entity],
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add a platform's entities, and remove from the registry any that no longer exist."""
    registry = er.async_get(hass)
    unique_ids = {entity.unique_id for entity in entities}
    of_chip = er.async_entries_for_config_entry(registry, entry.entry_id)
    registered = {other.unique_id: other for other in of_chip if other.domain == platform}
    for unique_id, registry_entry in registered.items():
        if unique_id not in unique_ids:
            registry.async_remove(registry_entry.entity_id)

    platform_data = async_get_current_platform().platform_data
    for entity in entities:
        if entity.unique_id in registered:
            continue
        siblings = [other for other in of_chip if other.config_subentry_id == entity.subentry_id]
        entity.platform_data = platform_data  # it holds the translations of the entity's name
        name, key = entity.suggested_object_id, entity.translation_key
        if entity_id := async_matching_entity_id(hass, platform, name, key, siblings):
            entity.entity_id = entity_id

    # Home Assistant takes the entities of only one subentry in each call.
    for subentry_id in dict.fromkeys(entity.subentry_id for entity in entities):
        async_add_entities(
            [entity for entity in entities if entity.subentry_id == subentry_id],
            config_subentry_id=subentry_id,
        )
