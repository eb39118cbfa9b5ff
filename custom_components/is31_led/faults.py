"""Reports which LEDs are open or shorted, using the names that the user gave the lights.

The sensors and binary sensors for faults are built on this module, and the card uses its texts.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Self, override

from homeassistant.const import EntityCategory
from homeassistant.core import callback

from .config.chip import LightConfig
from .const import CONF_OUTPUTS
from .coordinator import CURRENTS, FAULTS, TIMELINES, Coordinator
from .engine import FaultStatus
from .entity import Is31Entity
from .texts import common_text, describe_outputs


@dataclass(frozen=True)
class FaultReport:
    """Which of some outputs have failed, and which have not been checked."""

    failed: dict[int, FaultStatus]  # by output, in ascending order
    unchecked: list[int]
    any_checked: bool  # whether any of the outputs has a fault status at all

    @classmethod
    def for_outputs(cls, coordinator: Coordinator, outputs: Collection[int]) -> Self:
        """Return the present report.

        A chip can check an LED only while the LED is bright enough. So an LED that was working
        counts as unchecked again while it is lit too dimly, unless the user has run the LED test
        at that same level.
        """
        config = coordinator.config
        statuses = coordinator.status.fault_statuses
        frame = coordinator.renderer.resting_frame
        tested_frame = coordinator.tested_frame
        checkable_outputs = config.model.checkable_outputs(config.settings, frame)

        def is_too_dim(output: int) -> bool:
            level = frame[output - 1]
            return (
                level > 0
                and output not in checkable_outputs
                and (not tested_frame or tested_frame[output - 1] != level)
            )

        failed = {
            output: statuses[output]
            for output in sorted(outputs)
            if output in statuses and statuses[output].failed
        }
        unchecked = [
            output
            for output in sorted(outputs)
            if output not in statuses or (output not in failed and is_too_dim(output))
        ]
        return cls(failed, unchecked, any(output in statuses for output in outputs))


def _led_name(coordinator: Coordinator, output: int) -> str:
    """Return the name of the LED on an output.

    In a named light that is "Pantry red", or "Pantry red (Output 3)" if the light has several
    red outputs. Any other LED is called "Output 3".
    """
    hass = coordinator.hass
    output_name = describe_outputs(hass, [output])
    for light in coordinator.config.lights:
        for color, outputs in zip(light.kind.colors, light.fixture.outputs, strict=True):
            if light.name and output in outputs:
                is_single_color = color == CONF_OUTPUTS
                name = light.name if is_single_color else f"{light.name} {common_text(hass, color)}"
                return name if len(outputs) == 1 else f"{name} ({output_name})"
    return output_name


def fault_text(coordinator: Coordinator, output: int, fault_status: FaultStatus) -> str:
    """Describe a failed LED, such as "Pantry red: open"."""
    key = "shorted" if fault_status.short else "open"
    return common_text(coordinator.hass, key, led=_led_name(coordinator, output))


class FaultReportEntity(Is31Entity):
    """Base class for entities that show the `FaultReport` of a chip or of a named light."""

    _attr_entity_category = EntityCategory.DIAGNOSTIC
    _topics = (CURRENTS, TIMELINES, FAULTS)

    def __init__(
        self, coordinator: Coordinator, key: str, light: LightConfig | None = None
    ) -> None:
        """`key` is the translation key, and also ends the unique id."""
        super().__init__(coordinator, f"{light.key}_{key}" if light else key, light)
        self._attr_translation_key = key
        self._outputs = light.outputs if light else coordinator.config.used_outputs
        self._report = FaultReport.for_outputs(coordinator, self._outputs)
        self._was_available = self.available

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self._report = FaultReport.for_outputs(self.coordinator, self._outputs)
        self._was_available = self.available

    @callback
    @override
    def _async_changed(self) -> None:
        """Write the state only if it has changed, because every light command ends up here."""
        report = FaultReport.for_outputs(self.coordinator, self._outputs)
        available = self.available
        if report != self._report or available != self._was_available:
            self._report = report
            self._was_available = available
            self.async_write_ha_state()

    def _failed_leds(self) -> list[str]:
        return [
            fault_text(self.coordinator, output, status)
            for output, status in self._report.failed.items()
        ]

    def _unchecked_leds(self) -> list[str]:
        """Name the unchecked LEDs briefly: whole lights by name, and unnamed outputs as ranges."""
        coordinator = self.coordinator
        remaining = set(self._report.unchecked)
        names = []
        for light in coordinator.config.lights:
            if not light.name:
                continue
            if remaining.issuperset(light.outputs):
                names.append(light.name)
            else:
                names += [
                    _led_name(coordinator, output)
                    for output in light.outputs
                    if output in remaining
                ]
            remaining.difference_update(light.outputs)
        if remaining:
            names.append(describe_outputs(coordinator.hass, remaining))
        return names

    def _report_attributes(self) -> dict[str, Any]:
        """Return the whole report as state attributes."""
        failed = self._report.failed
        return {
            "failed_leds": self._failed_leds(),
            "unjudged_leds": self._unchecked_leds(),
            "failed_outputs": list(failed),
            "open_outputs": [output for output, status in failed.items() if status.open],
            "shorted_outputs": [output for output, status in failed.items() if status.short],
            "unjudged_outputs": self._report.unchecked,
        }
