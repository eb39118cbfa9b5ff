"""Binary sensors that report open and shorted LEDs, on chips that can detect them."""

from typing import Any, override

from homeassistant.components.binary_sensor import BinarySensorDeviceClass, BinarySensorEntity
from homeassistant.const import EntityCategory, Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import FAULTS, Coordinator, Is31ConfigEntry
from .entity import Is31Entity, async_set_entities
from .faults import FaultReportEntity

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: Is31ConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up a chip's fault sensors."""
    coordinator = entry.runtime_data
    sensors: list[Is31Entity] = []
    if coordinator.config.model.detects_faults:
        named_lights = [light for light in coordinator.config.lights if light.has_device]
        sensors.append(LedFaultBinarySensor(coordinator, "led_fault"))
        sensors += [LedFaultBinarySensor(coordinator, "led_fault", light) for light in named_lights]
        sensors += [
            OutputFaultBinarySensor(coordinator, output, fault)
            for output in coordinator.config.used_outputs
            for fault in ("open", "short")
        ]
    async_set_entities(hass, entry, Platform.BINARY_SENSOR, sensors, async_add_entities)


class OutputFaultBinarySensor(Is31Entity, BinarySensorEntity):
    """Shows whether one output is open, or whether it is shorted.

    The state is unknown until the output has been lit brightly enough for the chip to check it.
    """

    _attr_device_class = BinarySensorDeviceClass.PROBLEM
    _attr_entity_category = EntityCategory.DIAGNOSTIC
    _attr_entity_registry_visible_default = False
    _topics = (FAULTS,)

    def __init__(self, coordinator: Coordinator, output: int, fault: str) -> None:
        """`fault` is the field of `FaultStatus` to show: "open" or "short"."""
        super().__init__(coordinator, f"output_{output}_{fault}_circuit")
        self._attr_translation_key = f"{fault}_circuit"
        self._attr_translation_placeholders = {"output": str(output)}
        self._output = output
        self._fault = fault

    @property
    @override
    def is_on(self) -> bool | None:
        fault_status = self.coordinator.status.fault_statuses.get(self._output)
        return None if fault_status is None else getattr(fault_status, self._fault)


class LedFaultBinarySensor(FaultReportEntity, BinarySensorEntity):
    """Shows whether any LED of a chip, or of a named light, has failed.

    The sensors of named lights are hidden by default.
    """

    _attr_device_class = BinarySensorDeviceClass.PROBLEM

    @property
    @override
    def entity_registry_visible_default(self) -> bool:
        return self.subentry_id is None

    @property
    @override
    def is_on(self) -> bool | None:
        return bool(self._report.failed) if self._report.any_checked else None

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        return self._report_attributes()
