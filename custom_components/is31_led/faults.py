"""What is known of a chip's LEDs, in the names that the user gave them."""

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
    """The verdicts on some outputs."""

    failed: dict[int, FaultStatus]
    unchecked: list[int]
    any_checked: bool

    @classmethod
    def of(cls, coordinator: Coordinator, outputs: Collection[int]) -> Self:
        """Count a sound LED as not judged once it has been lit too dimly to be judged again."""
        config, fault_statuses, frame = (
            coordinator.config,
            coordinator.status.fault_statuses,
            coordinator.renderer.resting_frame,
        )
        checkable_outputs, tested = (
            config.model.checkable_outputs(config.settings, frame),
            coordinator.tested_frame,
        )

        def too_dim(output: int) -> bool:
            level = frame[output - 1]
            return (
                level > 0
                and output not in checkable_outputs
                and (not tested or tested[output - 1] != level)
            )

        failed = {
            n: fault_statuses[n]
            for n in sorted(outputs)
            if n in fault_statuses and fault_statuses[n].failed
        }
        unchecked = [
            n
            for n in sorted(outputs)
            if n not in fault_statuses or (n not in failed and too_dim(n))
        ]
        return cls(failed, unchecked, any(output in fault_statuses for output in outputs))


def led_name(coordinator: Coordinator, output: int) -> str:
    """Return "Pantry red", with the output if that is not enough, or "Output 3"."""
    hass, numbered = coordinator.hass, describe_outputs(coordinator.hass, [output])
    for light in coordinator.config.lights:
        for color, outputs in zip(light.kind.colors, light.fixture.outputs, strict=True):
            if light.name and output in outputs:
                name = (
                    light.name
                    if color == CONF_OUTPUTS
                    else f"{light.name} {common_text(hass, color)}"
                )
                return name if len(outputs) == 1 else f"{name} ({numbered})"
    return numbered


def fault_text(coordinator: Coordinator, output: int, fault_status: FaultStatus) -> str:
    """Return "Pantry red: open"."""
    return common_text(
        coordinator.hass,
        "shorted" if fault_status.short else "open",
        led=led_name(coordinator, output),
    )


class FaultReportEntity(Is31Entity):
    """Sums up the LEDs of a chip, or of a named light."""

    _attr_entity_category = EntityCategory.DIAGNOSTIC
    _topics = (CURRENTS, TIMELINES, FAULTS)

    def __init__(
        self, coordinator: Coordinator, key: str, light: LightConfig | None = None
    ) -> None:
        """Take the translation key, which also ends the unique id."""
        super().__init__(coordinator, f"{light.key}_{key}" if light else key, light)
        self._attr_translation_key = key
        self._outputs = light.outputs if light else coordinator.config.used_outputs
        self._report = FaultReport.of(coordinator, self._outputs)
        self._was_available = self.available

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self._report = FaultReport.of(self.coordinator, self._outputs)
        self._was_available = self.available

    @callback
    @override
    def _async_changed(self) -> None:
        shown = FaultReport.of(self.coordinator, self._outputs), self.available
        if shown != (self._report, self._was_available):
            self._report, self._was_available = shown
            self.async_write_ha_state()

    def _failed_leds(self) -> list[str]:
        return [fault_text(self.coordinator, *each) for each in self._report.failed.items()]

    def _unchecked_leds(self) -> list[str]:
        coordinator, left, names = self.coordinator, set(self._report.unchecked), []
        for light in coordinator.config.lights:
            if light.name and left.issuperset(light.outputs):
                names.append(light.name)
            elif light.name:
                names += [
                    led_name(coordinator, output) for output in light.outputs if output in left
                ]
            left.difference_update(light.outputs if light.name else ())
        return [*names, describe_outputs(coordinator.hass, left)] if left else names

    def _details(self) -> dict[str, Any]:
        failed = self._report.failed
        return {
            "failed_leds": self._failed_leds(),
            "unjudged_leds": self._unchecked_leds(),
            "failed_outputs": list(failed),
            "open_outputs": [
                output for output, fault_status in failed.items() if fault_status.open
            ],
            "shorted_outputs": [
                output for output, fault_status in failed.items() if fault_status.short
            ],
            "unjudged_outputs": self._report.unchecked,
        }
