"""Selects that blink an output, set an output's current, and choose a row's palette."""

from datetime import datetime
from typing import override

from homeassistant.components.select import SelectEntity
from homeassistant.const import EntityCategory, Platform
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.event import async_call_later

from .coordinator import CURRENTS, Coordinator, Is31ConfigEntry
from .engine import IDENTIFY_SECONDS, EightBitModel, I2cModel, Rgb, requests
from .entity import Is31Entity, RowSettingEntity, async_set_entities
from .rows import actions
from .rows.members import member_configs

PARALLEL_UPDATES = 1

_NONE = "none"


async def async_setup_entry(
    hass: HomeAssistant, entry: Is31ConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up a chip's selects."""
    coordinator = entry.runtime_data
    model = coordinator.config.model
    selects: list[Is31Entity] = [IdentifyOutput(coordinator)] if isinstance(model, I2cModel) else []
    if isinstance(model, EightBitModel) and (outputs := coordinator.config.current_controls):
        selects += [OutputCurrent(coordinator, model, each) for each in (None, *outputs)]
    selects += [
        PaletteSelect(coordinator, row)
        for row in coordinator.config.rows
        if any(each and isinstance(each.fixture.gamut, Rgb) for each in member_configs(hass, row))
    ]
    async_set_entities(hass, entry, Platform.SELECT, selects, async_add_entities)


class IdentifyOutput(Is31Entity, SelectEntity):
    """Blinks the chosen output, whichever light it belongs to."""

    _attr_current_option = _NONE
    _attr_entity_category = EntityCategory.DIAGNOSTIC
    _attr_translation_key = "identify_output"
    _cancel_reset: CALLBACK_TYPE | None = None

    def __init__(self, coordinator: Coordinator) -> None:
        """Offer the used outputs."""
        super().__init__(coordinator, "identify_output")
        self._attr_options = [_NONE, *map(str, coordinator.config.used_outputs)]

    @override
    async def async_select_option(self, option: str) -> None:
        await self.coordinator.async_request(
            requests.Identify(self.coordinator.id, None if option == _NONE else int(option))
        )
        self._async_cancel_reset()
        self._cancel_reset = async_call_later(self.hass, IDENTIFY_SECONDS, self._async_reset)
        self._attr_current_option = option
        self.async_write_ha_state()

    @override
    async def async_will_remove_from_hass(self) -> None:
        self._async_cancel_reset()
        self._attr_current_option = _NONE  # a renamed entity is added again

    @callback
    def _async_cancel_reset(self) -> None:
        if self._cancel_reset:
            self._cancel_reset()

    @callback
    def _async_reset(self, _: datetime) -> None:
        self._attr_current_option = _NONE
        self.async_write_ha_state()


class OutputCurrent(Is31Entity, SelectEntity):
    """The current of one output or of all, in percent of the full one."""

    _attr_entity_category = EntityCategory.CONFIG
    _topics = (CURRENTS,)

    def __init__(self, coordinator: Coordinator, model: EightBitModel, output: str | None) -> None:
        """Offer the chip's currents."""
        super().__init__(coordinator, f"current_{output or 'all'}")
        self._attr_translation_key = "output_current" if output else "all_outputs_current"
        self._attr_translation_placeholders = {"output": output or ""}
        self._attr_options = list(map(str, model.current_steps))
        self._outputs = [output] if output else coordinator.config.current_controls

    @property
    @override
    def current_option(self) -> str | None:
        first, *others = {self.coordinator.config.settings.current(each) for each in self._outputs}
        return None if others else str(first)

    @override
    async def async_select_option(self, option: str) -> None:
        await self.coordinator.async_set_currents(dict.fromkeys(self._outputs, int(option)))


class PaletteSelect(RowSettingEntity, SelectEntity):
    """The colours along the row."""

    _attr_options = list(actions.PALETTE_NAMES)  # noqa: RUF012
    _attr_translation_key = "palette"

    @property
    @override
    def current_option(self) -> str:
        return self._effect_settings.palette or actions.NO_PALETTE

    @override
    async def async_select_option(self, option: str) -> None:
        await self._async_set(palette=option)
