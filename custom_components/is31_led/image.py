"""The image entity of a simulated chip: a live picture of its LEDs."""

from datetime import datetime
from typing import override

from homeassistant.components.image import ImageEntity
from homeassistant.const import Platform
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.event import async_call_later
from homeassistant.util import dt as dt_util

from .card.svg import draw_chip
from .coordinator import CURRENTS, TIMELINES, Coordinator, Is31ConfigEntry
from .engine import Fault, clock, requests
from .entity import Is31Entity, async_set_entities
from .errors import validation_error
from .texts import describe_outputs

PARALLEL_UPDATES = 0

# Every new picture costs a state change and a download, so pictures are at least this far apart.
_REDRAW_SECONDS = 0.25


async def async_setup_entry(
    hass: HomeAssistant, entry: Is31ConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up the picture, if the chip is simulated."""
    coordinator = entry.runtime_data
    images = [SimulatedLedsImage(coordinator)] if coordinator.config.connection.simulated else []
    async_set_entities(hass, entry, Platform.IMAGE, images, async_add_entities)


class SimulatedLedsImage(Is31Entity, ImageEntity):
    """A picture of the light that a simulated chip emits, going by the chip's own registers.

    A new picture is announced by a new state, which the recorder stores. A browser that shows
    the picture then fetches it. While the lights move, the next picture is announced only after
    such a fetch. So an effect that nobody looks at writes nothing to the recorder.

    This entity is also the target of the action `simulate_fault`.
    """

    _attr_content_type = "image/svg+xml"
    _attr_translation_key = "leds"
    _topics = (CURRENTS, TIMELINES)
    _cancel_redraw: CALLBACK_TYPE | None = None

    def __init__(self, coordinator: Coordinator) -> None:
        Is31Entity.__init__(self, coordinator, "leds")
        ImageEntity.__init__(self, coordinator.hass)
        # The frame and the chip settings in the latest picture. None forces a new picture.
        self._shown: object = None

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self._async_redraw(dt_util.utcnow())

    @override
    async def async_will_remove_from_hass(self) -> None:
        if self._cancel_redraw:
            self._cancel_redraw()
            self._cancel_redraw = None  # after a rename, this same object is added again

    @override
    async def async_image(self) -> bytes:
        self._async_schedule_redraw()
        coordinator = self.coordinator
        inspection = await coordinator.async_request(requests.Inspect(coordinator.id))
        svg = draw_chip(
            inspection, coordinator.config, lambda output: describe_outputs(self.hass, [output])
        )
        return svg.encode()

    async def async_simulate_fault(self, output: int, fault: Fault) -> None:
        """Make the LED on an output open or shorted, or repair it."""
        output_count = self.coordinator.config.model.outputs
        if not 1 <= output <= output_count:
            raise validation_error("no_such_output", output=output, outputs=output_count)
        await self.coordinator.async_request(
            requests.SimulateFault(self.coordinator.id, output, fault)
        )
        self._shown = None
        self._async_changed()

    @callback
    @override
    def _async_changed(self) -> None:
        self._async_schedule_redraw()
        self.async_write_ha_state()

    @callback
    def _async_schedule_redraw(self) -> None:
        if not self._cancel_redraw:
            self._cancel_redraw = async_call_later(self.hass, _REDRAW_SECONDS, self._async_redraw)

    @callback
    def _async_redraw(self, now: datetime) -> None:
        """Tell browsers to fetch a new picture if it has changed, or wait for it to change."""
        self._cancel_redraw = None
        renderer = self.coordinator.renderer
        time = clock.monotonic()
        shown = (renderer.frame(time), self.coordinator.config.settings)
        if shown != self._shown:
            self._shown = shown
            self._attr_image_last_updated = now
            self.async_write_ha_state()
        elif time < renderer.moves_until:
            self._async_schedule_redraw()
