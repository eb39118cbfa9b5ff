"""What is known of a chip's LEDs, in the names that the user gave them."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Self, override

from homeassistant.const import EntityCategory
from homeassistant.core import callback

from ..const import CONF_OUTPUTS
from ..driver.chips.base import Verdict
from ..entity import Is31Entity
from ..entries.config import LightConfig
from ..notices.words import say, say_outputs
from ..runtime.device import CURRENTS, MOTIONS, VERDICTS, Device


@dataclass(frozen=True)
class Findings:
    """The verdicts on some outputs."""

    failed: dict[int, Verdict]
    unjudged: list[int]
    any_judged: bool

    @classmethod
    def of(cls, device: Device, outputs: Collection[int]) -> Self:
        """Count a sound LED as not judged once it has been lit too dimly to be judged again."""
        config, verdicts, frame = device.config, device.status.verdicts, device.scene.resting_frame
        judgeable, tested = config.model.judgeable(config.settings, frame), device.tested_frame

        def too_dim(output: int) -> bool:
            level = frame[output - 1]
            return (
                level > 0
                and output not in judgeable
                and (not tested or tested[output - 1] != level)
            )

        failed = {n: verdicts[n] for n in sorted(outputs) if n in verdicts and verdicts[n].failed}
        unjudged = [
            n for n in sorted(outputs) if n not in verdicts or (n not in failed and too_dim(n))
        ]
        return cls(failed, unjudged, any(output in verdicts for output in outputs))


def led_name(device: Device, output: int) -> str:
    """Return "Pantry red", with the output if that is not enough, or "Output 3"."""
    hass, numbered = device.hass, say_outputs(device.hass, [output])
    for light in device.config.lights:
        for color, outputs in zip(light.kind.colors, light.fixture.outputs, strict=True):
            if light.name and output in outputs:
                name = light.name if color == CONF_OUTPUTS else f"{light.name} {say(hass, color)}"
                return name if len(outputs) == 1 else f"{name} ({numbered})"
    return numbered


def fault_text(device: Device, output: int, verdict: Verdict) -> str:
    """Return "Pantry red: open"."""
    return say(device.hass, "shorted" if verdict.short else "open", led=led_name(device, output))


class FindingsEntity(Is31Entity):
    """Sums up the LEDs of a chip, or of a named light."""

    _attr_entity_category = EntityCategory.DIAGNOSTIC
    _topics = (CURRENTS, MOTIONS, VERDICTS)

    def __init__(self, device: Device, key: str, light: LightConfig | None = None) -> None:
        """Take the translation key, which also ends the unique id."""
        super().__init__(device, f"{light.key}_{key}" if light else key, light)
        self._attr_translation_key = key
        self._outputs = light.outputs if light else device.config.used_outputs
        self._findings = Findings.of(device, self._outputs)
        self._was_available = self.available

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self._findings = Findings.of(self._device, self._outputs)
        self._was_available = self.available

    @callback
    @override
    def _async_changed(self) -> None:
        shown = Findings.of(self._device, self._outputs), self.available
        if shown != (self._findings, self._was_available):
            self._findings, self._was_available = shown
            self.async_write_ha_state()

    def _failed_leds(self) -> list[str]:
        return [fault_text(self._device, *each) for each in self._findings.failed.items()]

    def _unjudged_leds(self) -> list[str]:
        device, left, names = self._device, set(self._findings.unjudged), []
        for light in device.config.lights:
            if light.name and left.issuperset(light.outputs):
                names.append(light.name)
            elif light.name:
                names += [led_name(device, output) for output in light.outputs if output in left]
            left.difference_update(light.outputs if light.name else ())
        return [*names, say_outputs(device.hass, left)] if left else names

    def _details(self) -> dict[str, Any]:
        failed = self._findings.failed
        return {
            "failed_leds": self._failed_leds(),
            "unjudged_leds": self._unjudged_leds(),
            "failed_outputs": list(failed),
            "open_outputs": [output for output, verdict in failed.items() if verdict.open],
            "shorted_outputs": [output for output, verdict in failed.items() if verdict.short],
            "unjudged_outputs": self._findings.unjudged,
        }
