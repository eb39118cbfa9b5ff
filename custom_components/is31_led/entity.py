"""What the entities share."""

from collections.abc import Sequence
from typing import Any, override

from homeassistant.const import EntityCategory, Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .config.chip import LightConfig
from .config.rows import LightId, RowConfig
from .const import DOMAIN
from .coordinator import AVAILABILITY, Coordinator, Is31ConfigEntry, async_listen
from .engine import DEFAULT_EFFECT_SETTINGS, EffectSettings
from .registry import id_like_siblings
from .rows import actions
from .rows.dispatcher import async_run_action
from .rows.members import find_light
from .texts import common_text, describe_outputs


class Is31Entity(Entity):
    """An entity of a chip, or of a named light on it."""

    _attr_has_entity_name = True
    _attr_should_poll = False
    _topics: tuple[str, ...] = ()  # what it shows, of the things that a device announces

    def __init__(
        self, coordinator: Coordinator, key: str, light: LightConfig | RowConfig | None = None
    ) -> None:
        """Take the end of the unique id, and the light that the entity belongs to."""
        entry_id = coordinator.entry.entry_id
        self.coordinator = coordinator
        self._attr_unique_id = f"{entry_id}_{key}"
        self.subentry_id = light.key if light and light.name else None
        if light and light.name:
            self._attr_device_info = DeviceInfo(
                identifiers={(DOMAIN, light.key)},
                name=light.name,
                model=(
                    common_text(coordinator.hass, "row", count=len(light.members))
                    if isinstance(light, RowConfig)
                    else describe_outputs(coordinator.hass, light.outputs)
                ),
                via_device_id=dr.async_get_device_id_by_identifier(
                    coordinator.hass, (DOMAIN, entry_id), config_entry_id=entry_id
                ),
            )
        else:
            self._attr_device_info = DeviceInfo(identifiers={(DOMAIN, entry_id)})

    @property
    @override
    def suggested_object_id(self) -> str | None:
        """Keep entity ids English, so that one automation suits every installation."""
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
        self.async_write_ha_state()


@callback
def async_set_entities(
    hass: HomeAssistant,
    entry: Is31ConfigEntry,
    platform: Platform,
    entities: Sequence[Is31Entity],
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add a platform's entities, and remove those that the entry no longer has."""
    registry = er.async_get(hass)
    unique_ids = {entity.unique_id for entity in entities}
    registered = {
        each.unique_id: each
        for each in er.async_entries_for_config_entry(registry, entry.entry_id)
        if each.domain == platform
    }
    for unique_id, each in registered.items():
        if unique_id not in unique_ids:
            registry.async_remove(each.entity_id)
    for entity in entities:
        if entity.unique_id not in registered and (
            entity_id := id_like_siblings(entity.unique_id or "", registered.values())
        ):
            entity.entity_id = entity_id
    for subentry_id in dict.fromkeys(entity.subentry_id for entity in entities):
        async_add_entities(
            [entity for entity in entities if entity.subentry_id == subentry_id],
            config_subentry_id=subentry_id,
        )


class RowSettingEntity(Is31Entity):
    """Shows what the row's lights have, so it stores nothing, and switches none of them."""

    _attr_entity_category = EntityCategory.CONFIG

    def __init__(self, coordinator: Coordinator, row: RowConfig) -> None:
        """Take the row."""
        super().__init__(coordinator, f"{row.key}_{self._attr_translation_key}", row)
        self._row = LightId(coordinator.id, row.key)
        self._topics = (row.key,)

    @property
    @override
    def available(self) -> bool:
        return bool((row := find_light(self.hass, self._row)) and row.available)

    @property
    def _effect_settings(self) -> EffectSettings:
        return (
            row.light_state.effect_settings
            if (row := find_light(self.hass, self._row))
            else DEFAULT_EFFECT_SETTINGS
        )

    async def _async_set(self, **settings: Any) -> None:
        rows = filter(None, [find_light(self.hass, self._row)])
        await async_run_action(actions.adjust, list(rows), settings, self._context)
