"""The IS31FL3018's three group currents, and the speed of each row's effects."""

from typing import override

from homeassistant.components.number import NumberEntity, NumberMode
from homeassistant.const import PERCENTAGE, EntityCategory, Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import CURRENTS, Coordinator, Is31ConfigEntry
from .engine import FULL_CURRENT, MAX_SPEED, MIN_SPEED, Is31fl3018Model
from .entity import Is31Entity, RowSettingEntity, async_set_entities

PARALLEL_UPDATES = 1


async def async_setup_entry(
    hass: HomeAssistant, entry: Is31ConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up a chip's numbers."""
    coordinator = entry.runtime_data
    groups = (
        coordinator.config.current_controls
        if isinstance(coordinator.config.model, Is31fl3018Model)
        else []
    )
    numbers: list[Is31Entity] = [GroupCurrent(coordinator, group) for group in groups]
    numbers += [EffectSpeed(coordinator, row) for row in coordinator.config.rows]
    async_set_entities(hass, entry, Platform.NUMBER, numbers, async_add_entities)


class GroupCurrent(Is31Entity, NumberEntity):
    """The current of every third output. It stops short of 0, so a lit light stays lit."""

    _attr_entity_category = EntityCategory.CONFIG
    _attr_native_min_value = 1
    _attr_native_max_value = FULL_CURRENT
    _attr_native_unit_of_measurement = PERCENTAGE
    _topics = (CURRENTS,)

    def __init__(self, coordinator: Coordinator, group: str) -> None:
        """Take the group's letter."""
        super().__init__(coordinator, f"current_{group}")
        self._attr_translation_key = f"current_{group}"
        self._group = group

    @property
    @override
    def native_value(self) -> int:
        return self.coordinator.config.settings.current(self._group)

    @override
    async def async_set_native_value(self, value: float) -> None:
        await self.coordinator.async_set_currents({self._group: round(value)})


class EffectSpeed(RowSettingEntity, NumberEntity):
    """In percent of an effect's own pace."""

    _attr_mode = NumberMode.SLIDER
    _attr_native_min_value = MIN_SPEED
    _attr_native_max_value = MAX_SPEED
    _attr_native_step = 5
    _attr_native_unit_of_measurement = PERCENTAGE
    _attr_translation_key = "effect_speed"

    @property
    @override
    def native_value(self) -> int:
        return self._effect_settings.speed

    @override
    async def async_set_native_value(self, value: float) -> None:
        await self._async_set(speed=round(value))
