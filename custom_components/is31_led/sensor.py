"""Currents, worked out from the resistor's value, and the state of the LEDs in words."""

from typing import Any, override

from homeassistant.components.sensor import SensorDeviceClass, SensorEntity, SensorStateClass
from homeassistant.const import (
    MAX_LENGTH_STATE_STATE,
    EntityCategory,
    Platform,
    UnitOfElectricCurrent,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import CURRENTS, TIMELINES, Coordinator, Is31ConfigEntry
from .engine import I2cModel
from .entity import Is31Entity, async_set_entities
from .faults import FaultReportEntity
from .texts import common_text

PARALLEL_UPDATES = 0

_FAILED, _UNJUDGED = "failed_leds", "unjudged_leds"


async def async_setup_entry(
    hass: HomeAssistant, entry: Is31ConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up a chip's sensors. Those for currents need its resistor."""
    coordinator = entry.runtime_data
    config, model = coordinator.config, coordinator.config.model
    sensors: list[Is31Entity] = []
    if (ohms := config.settings.resistor) and isinstance(model, I2cModel) and model.resistor:
        full = model.resistor.milliamps(ohms)
        sensors.append(TotalCurrent(coordinator, "calculated_current"))
        # Outputs in DC mode bypass their group's control.
        if not model.current_controls or config.settings.dc_outputs:
            sensors.append(PeakCurrent(coordinator, "peak_current", full))
        sensors += [
            ControlledCurrent(coordinator, model, each, full) for each in config.current_controls
        ]
    if model.detects_faults:
        sensors += [
            LedCheck(coordinator, "led_check"),
            *(LedList(coordinator, key) for key in (_FAILED, _UNJUDGED)),
        ]
    async_set_entities(hass, entry, Platform.SENSOR, sensors, async_add_entities)


class CurrentSensor(Is31Entity, SensorEntity):
    """Calculated, and not measured."""

    _attr_device_class = SensorDeviceClass.CURRENT
    _attr_entity_category = EntityCategory.DIAGNOSTIC
    _attr_native_unit_of_measurement = UnitOfElectricCurrent.MILLIAMPERE
    _attr_suggested_display_precision = 1


class TotalCurrent(CurrentSensor):
    """What all outputs draw with the lights at rest, so fades and effects change no state."""

    _attr_state_class = SensorStateClass.MEASUREMENT
    _attr_translation_key = "calculated_current"
    _topics = (CURRENTS, TIMELINES)

    @property
    @override
    def native_value(self) -> float:
        renderer = self.coordinator.renderer
        assert renderer.render_config.current_model
        return round(renderer.render_config.current_model.milliamps(renderer.resting_frame), 2)


class PeakCurrent(CurrentSensor):
    """The current of each output that no control scales down."""

    _attr_translation_key = "peak_current"

    def __init__(self, coordinator: Coordinator, key: str, full: float) -> None:
        """Take the current that the resistor sets, in mA."""
        super().__init__(coordinator, key)
        self._full = full

    @property
    def _share(self) -> float:
        return 1

    @property
    @override
    def native_value(self) -> float:
        return round(self._full * self._share, 2)


class ControlledCurrent(PeakCurrent):
    """The current of each output under one control."""

    _topics = (CURRENTS,)

    def __init__(
        self, coordinator: Coordinator, model: I2cModel, control: str, full: float
    ) -> None:
        """Take the control: an output's number or a group's letter."""
        super().__init__(coordinator, f"peak_current_{control}", full)
        self._attr_translation_key = f"peak_current_{'output' if control.isdigit() else control}"
        self._attr_translation_placeholders = {"output": control}
        self._model = model
        self._control = control

    @property
    @override
    def _share(self) -> float:
        return self._model.current_share(self.coordinator.config.settings.current(self._control))


class LedCheck(FaultReportEntity, SensorEntity):
    """Says OK only once every LED has been judged."""

    _attr_device_class = SensorDeviceClass.ENUM
    _attr_options = ["ok", "incomplete", "failed"]  # noqa: RUF012

    @property
    @override
    def native_value(self) -> str:
        report = self._report
        return "failed" if report.failed else "incomplete" if report.unchecked else "ok"

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        return self._details()


class LedList(FaultReportEntity, SensorEntity):
    """Names the LEDs that have failed, or those that have not been judged."""

    @property
    @override
    def native_value(self) -> str:
        leds = self._failed_leds() if self.translation_key == _FAILED else self._unchecked_leds()
        text = ", ".join(leds) or common_text(self.hass, "no_leds")
        return (
            text
            if len(text) <= MAX_LENGTH_STATE_STATE
            else f"{text[: MAX_LENGTH_STATE_STATE - 1]}…"
        )
