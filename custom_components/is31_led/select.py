"""Selects that blink an output, set an output's current, and choose a row's palette."""

from datetime import datetime
from typing import override

from homeassistant.components.select import SelectEntity
from homeassistant.const import EntityCategory, Platform
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.event import async_call_later

from .coordinator import CURRENTS, Coordinator, Is31ConfigEntry
from .engine import IDENTIFY_SECONDS, EightBitModel, I2cModel, requests
from .entity import Is31Entity, RowSettingEntity, async_set_entities
from .rows import actions
from .rows.members import find_light, has_color_member
from .rows.scene_palettes import async_palette_fields

PARALLEL_UPDATES = 1

_NO_OUTPUT = "none"


async def async_setup_entry(
    hass: HomeAssistant, entry: Is31ConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up a chip's selects."""
    coordinator = entry.runtime_data
    model = coordinator.config.model
    selects: list[Is31Entity] = []
    if isinstance(model, I2cModel):
        selects.append(IdentifyOutputSelect(coordinator))
    if isinstance(model, EightBitModel) and (outputs := coordinator.config.current_controls):
        selects.append(OutputCurrentSelect(coordinator, model, None))
        selects += [OutputCurrentSelect(coordinator, model, output) for output in outputs]
    selects += [
        PaletteSelect(coordinator, row)
        for row in coordinator.config.rows_with_controls
        if has_color_member(hass, row)
    ]
    async_set_entities(hass, entry, Platform.SELECT, selects, async_add_entities)


class IdentifyOutputSelect(Is31Entity, SelectEntity):
    """Blinks the chosen output, whichever light it belongs to.

    The select goes back to "none" when the blinking ends.
    """

    _attr_current_option = _NO_OUTPUT
    _attr_entity_category = EntityCategory.DIAGNOSTIC
    _attr_translation_key = "identify_output"
    _cancel_reset: CALLBACK_TYPE | None = None

    def __init__(self, coordinator: Coordinator) -> None:
        super().__init__(coordinator, "identify_output")
        self._attr_options = [_NO_OUTPUT, *map(str, coordinator.config.used_outputs)]

    @override
    async def async_select_option(self, option: str) -> None:
        output = None if option == _NO_OUTPUT else int(option)
        await self.coordinator.async_request(requests.Identify(self.coordinator.id, output))
        self._async_cancel_reset()
        self._cancel_reset = async_call_later(self.hass, IDENTIFY_SECONDS, self._async_reset)
        self._attr_current_option = option
        self.async_write_ha_state()

    @override
    async def async_will_remove_from_hass(self) -> None:
        self._async_cancel_reset()
        self._attr_current_option = _NO_OUTPUT  # after a rename, this same object is added again

    @callback
    def _async_cancel_reset(self) -> None:
        if self._cancel_reset:
            self._cancel_reset()

    @callback
    def _async_reset(self, _: datetime) -> None:
        self._attr_current_option = _NO_OUTPUT
        self.async_write_ha_state()


class OutputCurrentSelect(Is31Entity, SelectEntity):
    """The current of one output or of all outputs, in percent of the full current."""

    _attr_entity_category = EntityCategory.CONFIG
    _topics = (CURRENTS,)

    def __init__(self, coordinator: Coordinator, model: EightBitModel, output: str | None) -> None:
        """If `output` is None, the select sets all outputs at once."""
        super().__init__(coordinator, f"current_{output or 'all'}")
        self._attr_translation_key = "output_current" if output else "all_outputs_current"
        self._attr_translation_placeholders = {"output": output or ""}
        self._attr_options = list(map(str, model.current_steps))
        self._outputs = [output] if output else coordinator.config.current_controls

    @property
    @override
    def current_option(self) -> str | None:
        """Return the current, or None if the outputs have different currents."""
        settings = self.coordinator.config.settings
        currents = {settings.current(output) for output in self._outputs}
        return str(currents.pop()) if len(currents) == 1 else None

    @override
    async def async_select_option(self, option: str) -> None:
        await self.coordinator.async_set_currents(dict.fromkeys(self._outputs, int(option)))


class PaletteSelect(RowSettingEntity, SelectEntity):
    """The palette that is spread along a row. Only a row with a colour light has one."""

    _attr_options = list(actions.PALETTE_NAMES)  # noqa: RUF012
    _attr_translation_key = "palette"

    @property
    @override
    def current_option(self) -> str:
        return self._effect_settings.palette or actions.NO_PALETTE

    @override
    async def async_select_option(self, option: str) -> None:
        row = find_light(self.hass, self._row_id)
        await self._async_adjust(**async_palette_fields(row, option, self._context))
