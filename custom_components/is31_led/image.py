"""A live picture of a simulated chip's LEDs."""

from datetime import datetime
from typing import override

from homeassistant.components.image import ImageEntity
from homeassistant.const import Platform
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.event import async_call_later
from homeassistant.util import dt as dt_util

from .const import DOMAIN
from .device import Device, Is31ConfigEntry
from .entity import Is31Entity, async_set_entities
from .picture import draw
from .simulator import Fault, SimulatedChip

PARALLEL_UPDATES = 0

_REDRAW_DELAY = 0.25  # seconds; each new picture is a state change and a download


async def async_setup_entry(
    hass: HomeAssistant, entry: Is31ConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up the picture, if the chip is simulated."""
    device = entry.runtime_data
    images = [SimulatedLeds(device, device.simulated)] if device.simulated else []
    async_set_entities(hass, entry, Platform.IMAGE, images, async_add_entities)


class SimulatedLeds(Is31Entity, ImageEntity):
    """Shows what the model emits, which it decodes from its own registers."""

    _attr_content_type = "image/svg+xml"
    _attr_translation_key = "leds"
    _redraw_wanted = False
    _cancel_redraw: CALLBACK_TYPE | None = None

    def __init__(self, device: Device, chip: SimulatedChip) -> None:
        """Take the model."""
        Is31Entity.__init__(self, device, "leds")
        ImageEntity.__init__(self, device.hass)
        self._chip = chip
        self._shown: object = None

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self._chip.on_change = self._chip_changed
        self._async_redraw(dt_util.utcnow())

    @override
    async def async_will_remove_from_hass(self) -> None:
        self._chip.on_change = None
        if self._cancel_redraw:
            self._cancel_redraw()

    @override
    async def async_image(self) -> bytes:
        return draw(self._chip, self._device.config).encode()

    async def async_simulate_fault(self, output: int, fault: Fault) -> None:
        """Open, short or mend an LED."""
        outputs = self._device.config.model.outputs
        if not 1 <= output <= outputs:
            raise ServiceValidationError(
                translation_domain=DOMAIN,
                translation_key="no_such_output",
                translation_placeholders={"output": str(output), "outputs": str(outputs)},
            )
        self._chip.set_fault(output, fault)

    def _chip_changed(self) -> None:
        """Run on the worker thread for every transfer, so wake the loop only once."""
        if not self._redraw_wanted:
            self._redraw_wanted = True
            self.hass.loop.call_soon_threadsafe(self._async_schedule_redraw)

    @callback
    def _async_schedule_redraw(self) -> None:
        if self._chip.on_change == self._chip_changed:
            self._cancel_redraw = async_call_later(self.hass, _REDRAW_DELAY, self._async_redraw)

    @callback
    def _async_redraw(self, now: datetime) -> None:
        self._redraw_wanted = False
        if (shown := (self._chip.emitted(), self._chip.faults.copy())) != self._shown:
            self._shown = shown
            self._attr_image_last_updated = now
            self.async_write_ha_state()
