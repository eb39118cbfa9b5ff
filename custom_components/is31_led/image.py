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

from .card.svg import draw
from .const import DOMAIN
from .coordinator import CURRENTS, TIMELINES, Coordinator, Is31ConfigEntry
from .engine import Fault, clock, requests
from .entity import Is31Entity, async_set_entities
from .texts import describe_outputs

PARALLEL_UPDATES = 0

_REDRAW_DELAY = 0.25  # seconds; each new picture is a state change and a download


async def async_setup_entry(
    hass: HomeAssistant, entry: Is31ConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up the picture, if the chip is simulated."""
    coordinator = entry.runtime_data
    images = [SimulatedLeds(coordinator)] if coordinator.config.connection.simulated else []
    async_set_entities(hass, entry, Platform.IMAGE, images, async_add_entities)


class SimulatedLeds(Is31Entity, ImageEntity):
    """Shows what the model emits, which it decodes from its own registers."""

    _attr_content_type = "image/svg+xml"
    _attr_translation_key = "leds"
    _topics = (CURRENTS, TIMELINES)
    _cancel_redraw: CALLBACK_TYPE | None = None

    def __init__(self, coordinator: Coordinator) -> None:
        """Take the chip."""
        Is31Entity.__init__(self, coordinator, "leds")
        ImageEntity.__init__(self, coordinator.hass)
        self._shown: object = None

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self._async_redraw(dt_util.utcnow())

    @override
    async def async_will_remove_from_hass(self) -> None:
        if self._cancel_redraw:
            self._cancel_redraw()

    @override
    async def async_image(self) -> bytes:
        coordinator = self.coordinator
        chip = await coordinator.async_request(requests.Inspect(coordinator.id))
        return draw(
            chip, coordinator.config, lambda output: describe_outputs(self.hass, [output])
        ).encode()

    async def async_simulate_fault(self, output: int, fault: Fault) -> None:
        """Open, short or mend an LED."""
        outputs = self.coordinator.config.model.outputs
        if not 1 <= output <= outputs:
            raise ServiceValidationError(
                translation_domain=DOMAIN,
                translation_key="no_such_output",
                translation_placeholders={"output": str(output), "outputs": str(outputs)},
            )
        await self.coordinator.async_request(
            requests.SimulateFault(self.coordinator.id, output, fault)
        )
        self._shown = None
        self._async_changed()

    @callback
    @override
    def _async_changed(self) -> None:
        if not self._cancel_redraw:
            self._cancel_redraw = async_call_later(self.hass, _REDRAW_DELAY, self._async_redraw)
        self.async_write_ha_state()

    @callback
    def _async_redraw(self, now: datetime) -> None:
        self._cancel_redraw = None
        renderer, time = self.coordinator.renderer, clock.monotonic()
        if (shown := (renderer.frame(time), self.coordinator.config.settings)) != self._shown:
            self._shown = shown
            self._attr_image_last_updated = now
            self.async_write_ha_state()
        if time < renderer.moves_until:
            self._cancel_redraw = async_call_later(self.hass, _REDRAW_DELAY, self._async_redraw)
