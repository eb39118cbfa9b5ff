"""Sensors for a chip's LED currents, and for the result of its fault detection.

No chip measures its current. The currents are calculated from the resistor that sets them, so
these sensors exist only if the user has entered the value of that resistor.
"""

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

_FAILED_LEDS = "failed_leds"
_UNCHECKED_LEDS = "unjudged_leds"


async def async_setup_entry(
    hass: HomeAssistant, entry: Is31ConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up a chip's sensors."""
    coordinator = entry.runtime_data
    config = coordinator.config
    model = config.model
    sensors: list[Is31Entity] = []
    if (ohms := config.settings.resistor) and isinstance(model, I2cModel) and model.resistor:
        full_milliamps = model.resistor.milliamps(ohms)
        sensors.append(TotalCurrentSensor(coordinator, "calculated_current"))
        # Outputs in DC mode bypass their group's control.
        if not model.current_controls or config.settings.dc_outputs:
            sensors.append(PeakCurrentSensor(coordinator, "peak_current", full_milliamps))
        sensors += [
            ControlledCurrentSensor(coordinator, model, control, full_milliamps)
            for control in config.current_controls
        ]
    if model.detects_faults:
        sensors += [
            LedCheckSensor(coordinator, "led_check"),
            LedListSensor(coordinator, _FAILED_LEDS),
            LedListSensor(coordinator, _UNCHECKED_LEDS),
        ]
    async_set_entities(hass, entry, Platform.SENSOR, sensors, async_add_entities)


class CurrentSensor(Is31Entity, SensorEntity):
    """Base class for sensors that show a calculated current."""

    _attr_device_class = SensorDeviceClass.CURRENT
    _attr_entity_category = EntityCategory.DIAGNOSTIC
    _attr_native_unit_of_measurement = UnitOfElectricCurrent.MILLIAMPERE
    _attr_suggested_display_precision = 1


class TotalCurrentSensor(CurrentSensor):
    """The current that all outputs draw together.

    It is calculated for the lights at rest, so that fades and effects cause no state changes.
    """

    _attr_state_class = SensorStateClass.MEASUREMENT
    _attr_translation_key = "calculated_current"
    _topics = (CURRENTS, TIMELINES)

    @property
    @override
    def native_value(self) -> float:
        renderer = self.coordinator.renderer
        current_model = renderer.render_config.current_model
        assert current_model
        return round(current_model.milliamps(renderer.resting_frame), 2)


class PeakCurrentSensor(CurrentSensor):
    """The peak current of an output whose current is set by the resistor alone."""

    _attr_translation_key = "peak_current"

    def __init__(self, coordinator: Coordinator, key: str, full_milliamps: float) -> None:
        """`full_milliamps` is the current that the resistor sets."""
        super().__init__(coordinator, key)
        self._full_milliamps = full_milliamps

    @property
    def _share(self) -> float:
        """Return the output's share of the full current, from 0 to 1."""
        return 1

    @property
    @override
    def native_value(self) -> float:
        return round(self._full_milliamps * self._share, 2)


class ControlledCurrentSensor(PeakCurrentSensor):
    """The peak current of an output, or of each output in a group, that the user can turn down."""

    _topics = (CURRENTS,)

    def __init__(
        self, coordinator: Coordinator, model: I2cModel, control: str, full_milliamps: float
    ) -> None:
        """`control` is an output's number or a group's letter."""
        super().__init__(coordinator, f"peak_current_{control}", full_milliamps)
        self._attr_translation_key = f"peak_current_{'output' if control.isdigit() else control}"
        self._attr_translation_placeholders = {"output": control}
        self._model = model
        self._control = control

    @property
    @override
    def _share(self) -> float:
        return self._model.current_share(self.coordinator.config.settings.current(self._control))


class LedCheckSensor(FaultReportEntity, SensorEntity):
    """The overall result of fault detection. It is "ok" only once every LED has been checked."""

    _attr_device_class = SensorDeviceClass.ENUM
    _attr_options = ["ok", "incomplete", "failed"]  # noqa: RUF012

    @property
    @override
    def native_value(self) -> str:
        if self._report.failed:
            return "failed"
        return "incomplete" if self._report.unchecked else "ok"

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        return self._report_attributes()


class LedListSensor(FaultReportEntity, SensorEntity):
    """Lists the failed LEDs or the unchecked LEDs by name, depending on its key."""

    @property
    @override
    def native_value(self) -> str:
        lists_failed = self.translation_key == _FAILED_LEDS
        leds = self._failed_leds() if lists_failed else self._unchecked_leds()
        text = ", ".join(leds) or common_text(self.hass, "no_leds")
        if len(text) > MAX_LENGTH_STATE_STATE:
            return f"{text[: MAX_LENGTH_STATE_STATE - 1]}…"
        return text
