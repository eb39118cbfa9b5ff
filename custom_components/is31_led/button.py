"""Buttons that test a chip's LEDs, identify a named light, and clear alerts."""

from typing import override

from homeassistant.components.button import ButtonDeviceClass, ButtonEntity
from homeassistant.const import EntityCategory, Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .config.chip import LightConfig
from .coordinator import Coordinator, Is31ConfigEntry
from .engine import IDENTIFY_SECONDS, MAX_BRIGHTNESS, Change, Flash
from .entity import Is31Entity, async_set_entities
from .rows.settings import ClearAlerts

PARALLEL_UPDATES = 1


async def async_setup_entry(
    hass: HomeAssistant, entry: Is31ConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up a chip's buttons."""
    coordinator = entry.runtime_data
    named = [light for light in coordinator.config.lights if light.name]
    buttons: list[Is31Entity] = [IdentifyButton(coordinator, light) for light in named]
    buttons += [ClearAlerts(coordinator, each) for each in (None, *named, *coordinator.config.rows)]
    if coordinator.config.model.detects_faults:
        buttons.append(LedTestButton(coordinator, "test_leds"))
    async_set_entities(hass, entry, Platform.BUTTON, buttons, async_add_entities)


class LedTestButton(Is31Entity, ButtonEntity):
    """Judges every used output, also those too dim for the background check."""

    _attr_entity_category = EntityCategory.DIAGNOSTIC
    _attr_translation_key = "test_leds"

    @override
    async def async_press(self) -> None:
        await self._coordinator.async_test_leds()


class IdentifyButton(Is31Entity, ButtonEntity):
    """Blinks a named light."""

    _attr_device_class = ButtonDeviceClass.IDENTIFY
    _attr_entity_category = EntityCategory.DIAGNOSTIC
    _attr_translation_key = "identify"

    def __init__(self, coordinator: Coordinator, light: LightConfig) -> None:
        """Take the light."""
        super().__init__(coordinator, f"{light.key}_identify", light)
        self._key = light.key

    @override
    async def async_press(self) -> None:
        flash = Flash(IDENTIFY_SECONDS, {"brightness": MAX_BRIGHTNESS})
        await self._coordinator.async_command(self._key, Change(flash=flash))
