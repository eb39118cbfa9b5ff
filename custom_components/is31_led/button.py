"""Buttons that test a chip's LEDs, identify a named light, and clear alerts."""

from typing import override

from homeassistant.components.button import ButtonDeviceClass, ButtonEntity
from homeassistant.const import EntityCategory, Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .config.chip import LightConfig
from .config.rows import LightId, RowConfig
from .coordinator import Coordinator, Is31ConfigEntry
from .engine import IDENTIFY_SECONDS, MAX_BRIGHTNESS, Change, Flash
from .entity import Is31Entity, async_set_entities
from .rows import actions
from .rows.dispatcher import async_run_action
from .rows.members import find_light

PARALLEL_UPDATES = 1


async def async_setup_entry(
    hass: HomeAssistant, entry: Is31ConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up a chip's buttons."""
    coordinator = entry.runtime_data
    named_lights = [light for light in coordinator.config.lights if light.name]
    buttons: list[Is31Entity] = [IdentifyButton(coordinator, light) for light in named_lights]
    buttons.append(ClearAlertsButton(coordinator))
    buttons += [ClearAlertsButton(coordinator, light) for light in named_lights]
    buttons += [ClearAlertsButton(coordinator, row) for row in coordinator.config.rows]
    if coordinator.config.model.detects_faults:
        buttons.append(LedTestButton(coordinator, "test_leds"))
    async_set_entities(hass, entry, Platform.BUTTON, buttons, async_add_entities)


class LedTestButton(Is31Entity, ButtonEntity):
    """Checks every used output for faults, even if it is too dim for the periodic refresh."""

    _attr_entity_category = EntityCategory.DIAGNOSTIC
    _attr_translation_key = "test_leds"

    @override
    async def async_press(self) -> None:
        await self.coordinator.async_test_leds()


class IdentifyButton(Is31Entity, ButtonEntity):
    """Blinks a named light, so that the user can find it."""

    _attr_device_class = ButtonDeviceClass.IDENTIFY
    _attr_entity_category = EntityCategory.DIAGNOSTIC
    _attr_translation_key = "identify"

    def __init__(self, coordinator: Coordinator, light: LightConfig) -> None:
        super().__init__(coordinator, f"{light.key}_identify", light)
        self._light_key = light.key

    @override
    async def async_press(self) -> None:
        flash = Flash(IDENTIFY_SECONDS, {"brightness": MAX_BRIGHTNESS})
        await self.coordinator.async_command(self._light_key, Change(flash=flash))


class ClearAlertsButton(Is31Entity, ButtonEntity):
    """Ends all alerts on a chip's lights, on a named light or on a row."""

    _attr_entity_category = EntityCategory.CONFIG
    _attr_translation_key = "clear_alerts"

    def __init__(
        self, coordinator: Coordinator, light: LightConfig | RowConfig | None = None
    ) -> None:
        """Without `light`, the button is for all lights of the chip."""
        key = f"{light.key}_clear_alerts" if light else "clear_alerts"
        super().__init__(coordinator, key, light)
        self._light_keys = [light.key] if light else list(coordinator.config.fixtures)

    @override
    async def async_press(self) -> None:
        lights_with_alerts = [
            light
            for key in self._light_keys
            if (light := find_light(self.hass, LightId(self.coordinator.id, key)))
            and light.entity_state.alert
        ]
        await async_run_action(actions.clear_alert, lights_with_alerts, {}, self._context)
