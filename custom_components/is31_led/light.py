"""Lights: one for each free output, the named ones, and rows."""

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import Is31ConfigEntry
from .entity import async_set_entities
from .rows.output_light import OutputLight
from .rows.row_light import RowLight

# The lights of one action must all be commanded in one loop turn, to share a frame.
PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: Is31ConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up a chip's lights, and the rows that were added to it."""
    coordinator = entry.runtime_data
    lights = [
        *(OutputLight(coordinator, light) for light in coordinator.config.lights),
        *(RowLight(coordinator, row) for row in coordinator.config.rows),
    ]
    async_set_entities(hass, entry, Platform.LIGHT, lights, async_add_entities)
