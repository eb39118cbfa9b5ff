"""Open and shorted LEDs, on the chip that can detect them."""

from typing import Any, override

from homeassistant.components.binary_sensor import BinarySensorDeviceClass, BinarySensorEntity
from homeassistant.const import EntityCategory, Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .entity import Is31Entity, async_set_entities
from .lights.faults import FindingsEntity
from .runtime.device import VERDICTS, Device, Is31ConfigEntry

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: Is31ConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up a chip's fault sensors."""
    device = entry.runtime_data
    sensors: list[Is31Entity] = []
    if device.config.model.detects_faults:
        named = [light for light in device.config.lights if light.name]
        sensors += [FaultSummary(device, "led_fault", light) for light in (None, *named)]
        sensors += [
            OutputFault(device, output, fault)
            for output in device.config.used_outputs
            for fault in ("open", "short")
        ]
    async_set_entities(hass, entry, Platform.BINARY_SENSOR, sensors, async_add_entities)


class OutputFault(Is31Entity, BinarySensorEntity):
    """One kind of fault on one output. Unknown until that has been driven hard enough."""

    _attr_device_class = BinarySensorDeviceClass.PROBLEM
    _attr_entity_category = EntityCategory.DIAGNOSTIC
    _attr_entity_registry_visible_default = False
    _topics = (VERDICTS,)

    def __init__(self, device: Device, output: int, fault: str) -> None:
        """Take the output, and the field of its verdict."""
        super().__init__(device, f"output_{output}_{fault}_circuit")
        self._attr_translation_key = f"{fault}_circuit"
        self._attr_translation_placeholders = {"output": str(output)}
        self._output = output
        self._fault = fault

    @property
    @override
    def is_on(self) -> bool | None:
        verdict = self._device.status.verdicts.get(self._output)
        return None if verdict is None else getattr(verdict, self._fault)


class FaultSummary(FindingsEntity, BinarySensorEntity):
    """Any fault on any output of a chip or of a named light. Only the chip's starts on show."""

    _attr_device_class = BinarySensorDeviceClass.PROBLEM

    @property
    @override
    def entity_registry_visible_default(self) -> bool:
        return self.subentry_id is None

    @property
    @override
    def is_on(self) -> bool | None:
        return bool(self._findings.failed) if self._findings.any_judged else None

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        return self._details()
