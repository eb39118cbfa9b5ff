"""The switch that reverses the direction of a row's effects."""

from typing import Any, override

from homeassistant.components.switch import SwitchEntity
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import Is31ConfigEntry
from .entity import RowSettingEntity, async_set_entities

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: Is31ConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up the switches of a chip's rows."""
    coordinator = entry.runtime_data
    switches = [ReverseSwitch(coordinator, row) for row in coordinator.config.rows_with_controls]
    async_set_entities(hass, entry, Platform.SWITCH, switches, async_add_entities)


class ReverseSwitch(RowSettingEntity, SwitchEntity):
    """While this switch is on, effects run from the end of the row to its start."""

    _attr_translation_key = "reverse"

    @property
    @override
    def is_on(self) -> bool:
        return self._effect_settings.reverse

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self._async_adjust(reverse=True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self._async_adjust(reverse=False)
