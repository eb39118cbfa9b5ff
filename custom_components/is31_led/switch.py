"""The direction of each row's effects."""

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import Is31ConfigEntry
from .entity import async_set_entities
from .rows.settings import Reverse

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: Is31ConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up the switches of a chip's rows."""
    coordinator = entry.runtime_data
    switches = [Reverse(coordinator, row) for row in coordinator.config.rows]
    async_set_entities(hass, entry, Platform.SWITCH, switches, async_add_entities)
