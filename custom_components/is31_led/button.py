"""Buttons that test a chip's wiring and its LEDs, identify a named light, and clear alerts."""

from typing import override

from homeassistant.components.button import SERVICE_PRESS, ButtonDeviceClass, ButtonEntity
from homeassistant.const import (
    ATTR_DOMAIN,
    ATTR_ENTITY_ID,
    ATTR_SERVICE,
    ATTR_SERVICE_DATA,
    EVENT_CALL_SERVICE,
    EntityCategory,
    Platform,
)
from homeassistant.core import Context, Event, HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .config.chip import LightConfig
from .config.rows import LightId, RowConfig
from .coordinator import Coordinator, Is31ConfigEntry
from .engine import IDENTIFY_SECONDS, MAX_BRIGHTNESS, Change, Flash
from .entity import Is31Entity, async_set_entities
from .rows import actions
from .rows.dispatcher import async_run_action
from .rows.members import find_light
from .wiring_test import async_start_wiring_test

PARALLEL_UPDATES = 1


async def async_setup_entry(
    hass: HomeAssistant, entry: Is31ConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up a chip's buttons."""
    coordinator = entry.runtime_data
    # The lights and rows of a one-device build are served by the chip's own buttons.
    named_lights = [light for light in coordinator.config.lights if light.has_device]
    buttons: list[Is31Entity] = [IdentifyButton(coordinator, light) for light in named_lights]
    buttons.append(ClearAlertsButton(coordinator))
    buttons += [ClearAlertsButton(coordinator, light) for light in named_lights]
    rows = [row for row in coordinator.config.rows if row.has_device]
    buttons += [ClearAlertsButton(coordinator, row) for row in rows]
    led_test = None
    if coordinator.config.model.detects_faults:
        led_test = LedTestButton(coordinator, "test_leds")
        buttons.append(led_test)
    buttons.append(WiringTestButton(coordinator, led_test))
    async_set_entities(hass, entry, Platform.BUTTON, buttons, async_add_entities)


class WiringTestButton(Is31Entity, ButtonEntity):
    """Lights the chip's lights one after another, in each of their colours.

    The blueprint led_fault.yaml of release 0.3.0 and earlier presses all of a chip's buttons for
    its daily test, and a copy that a user has edited is never updated. So this button ignores an
    action that presses "Test LEDs" too.
    """

    _attr_entity_category = EntityCategory.DIAGNOSTIC
    _attr_translation_key = "wiring_test"

    def __init__(self, coordinator: Coordinator, led_test: LedTestButton | None) -> None:
        super().__init__(coordinator, "wiring_test")
        self._led_test = led_test
        self._ignored_context: Context | None = None

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        if self._led_test:
            self.async_on_remove(self.hass.bus.async_listen(EVENT_CALL_SERVICE, self._async_called))

    @callback
    def _async_called(self, event: Event) -> None:
        """Note which buttons an action names. Home Assistant fires this before it presses them."""
        if (event.data[ATTR_DOMAIN], event.data[ATTR_SERVICE]) == (Platform.BUTTON, SERVICE_PRESS):
            assert self._led_test
            named = event.data[ATTR_SERVICE_DATA].get(ATTR_ENTITY_ID)
            both = {self.entity_id, self._led_test.entity_id}
            if isinstance(named, list) and both.issubset(named):
                self._ignored_context = event.context

    @override
    async def async_press(self) -> None:
        ignored_context, self._ignored_context = self._ignored_context, None
        if not ignored_context or ignored_context != self._context:
            await async_start_wiring_test(self.coordinator)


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
