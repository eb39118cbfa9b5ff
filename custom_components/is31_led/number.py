"""Numbers for the three group currents of an IS31FL3018, and for the effect speed of a row."""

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
    config = coordinator.config
    numbers: list[Is31Entity] = []
    if isinstance(config.model, Is31fl3018Model):
        numbers += [GroupCurrentNumber(coordinator, group) for group in config.current_controls]
    numbers += [EffectSpeedNumber(coordinator, row) for row in config.rows_with_controls]
    async_set_entities(hass, entry, Platform.NUMBER, numbers, async_add_entities)


class GroupCurrentNumber(Is31Entity, NumberEntity):
    """The current of one group of an IS31FL3018's outputs. A group is every third output.

    The minimum is 1% and not 0%, so that a light that is on stays lit.
    """

    _attr_entity_category = EntityCategory.CONFIG
    _attr_native_min_value = 1
    _attr_native_max_value = FULL_CURRENT
    _attr_native_unit_of_measurement = PERCENTAGE
    _topics = (CURRENTS,)

    def __init__(self, coordinator: Coordinator, group: str) -> None:
        """`group` is the letter that names the group."""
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


class EffectSpeedNumber(RowSettingEntity, NumberEntity):
    """The speed of a row's effects, in percent of their normal speed."""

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
        await self._async_adjust(speed=round(value))
