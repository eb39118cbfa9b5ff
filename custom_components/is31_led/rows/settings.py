"""A row's effect settings as entities, and the button that clears alerts."""

from typing import Any, override

from homeassistant.components.button import ButtonEntity
from homeassistant.components.number import NumberEntity, NumberMode
from homeassistant.components.select import SelectEntity
from homeassistant.components.switch import SwitchEntity
from homeassistant.const import PERCENTAGE, EntityCategory

from ..config.chip import LightConfig
from ..config.rows import LightId, RowConfig
from ..coordinator import Coordinator
from ..engine import DEFAULT_EFFECT_SETTINGS, MAX_SPEED, MIN_SPEED, EffectSettings
from ..entity import Is31Entity
from . import actions
from .members import light_of
from .run import async_act


class RowSetting(Is31Entity):
    """Shows what the row's lights have, so it stores nothing, and switches none of them."""

    _attr_entity_category = EntityCategory.CONFIG

    def __init__(self, coordinator: Coordinator, row: RowConfig) -> None:
        """Take the row."""
        super().__init__(coordinator, f"{row.key}_{self._attr_translation_key}", row)
        self._row = LightId(coordinator.id, row.key)
        self._topics = (row.key,)

    @property
    @override
    def available(self) -> bool:
        return bool((row := light_of(self.hass, self._row)) and row.available)

    @property
    def _tuning(self) -> EffectSettings:
        return (
            row.light_state.effect_settings
            if (row := light_of(self.hass, self._row))
            else DEFAULT_EFFECT_SETTINGS
        )

    async def _async_set(self, **settings: Any) -> None:
        rows = filter(None, [light_of(self.hass, self._row)])
        await async_act(actions.adjust, list(rows), settings, self._context)


class EffectSpeed(RowSetting, NumberEntity):
    """In percent of an effect's own pace."""

    _attr_mode = NumberMode.SLIDER
    _attr_native_min_value = MIN_SPEED
    _attr_native_max_value = MAX_SPEED
    _attr_native_step = 5
    _attr_native_unit_of_measurement = PERCENTAGE
    _attr_translation_key = "effect_speed"

    @property
    @override
    def native_value(self) -> int:
        return self._tuning.speed

    @override
    async def async_set_native_value(self, value: float) -> None:
        await self._async_set(speed=round(value))


class Reverse(RowSetting, SwitchEntity):
    """Whether effects run from the row's end."""

    _attr_translation_key = "reverse"

    @property
    @override
    def is_on(self) -> bool:
        return self._tuning.reverse

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self._async_set(reverse=True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self._async_set(reverse=False)


class PaletteSelect(RowSetting, SelectEntity):
    """The colours along the row."""

    _attr_options = list(actions.PALETTE_NAMES)  # noqa: RUF012
    _attr_translation_key = "palette"

    @property
    @override
    def current_option(self) -> str:
        return self._tuning.palette or actions.NO_PALETTE

    @override
    async def async_select_option(self, option: str) -> None:
        await self._async_set(palette=option)


class ClearAlerts(Is31Entity, ButtonEntity):
    """Ends all alerts on a chip's lights, on a named light or on a row."""

    _attr_entity_category = EntityCategory.CONFIG
    _attr_translation_key = "clear_alerts"

    def __init__(
        self, coordinator: Coordinator, light: LightConfig | RowConfig | None = None
    ) -> None:
        """Take the light or the row, or none for the chip."""
        super().__init__(
            coordinator, f"{light.key}_clear_alerts" if light else "clear_alerts", light
        )
        self._keys = [light.key] if light else list(coordinator.config.fixtures)

    @override
    async def async_press(self) -> None:
        lights = (light_of(self.hass, LightId(self._coordinator.id, key)) for key in self._keys)
        alerted = [light for light in lights if light and light.entity_state.alert]
        await async_act(actions.clear_alert, alerted, {}, self._context)
