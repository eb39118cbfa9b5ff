"""The text entity that holds the colours of a row's custom palette."""

from typing import TYPE_CHECKING, override

from homeassistant.components.text import TextEntity
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from . import service_fields
from .color_names import palette_text
from .coordinator import Is31ConfigEntry
from .engine import palettes
from .entity import RowSettingEntity, async_set_entities
from .rows.changes import Params
from .rows.commands import Adjust
from .rows.dispatcher import async_run_action
from .rows.members import find_light, has_color_member
from .rows.scene_palettes import async_palette_in_scene

if TYPE_CHECKING:
    from .base_light import BaseLight

PARALLEL_UPDATES = 1


async def async_setup_entry(
    hass: HomeAssistant, entry: Is31ConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Set up the text of each row that has a palette."""
    coordinator = entry.runtime_data
    texts = [
        CustomColorsText(coordinator, row)
        for row in coordinator.config.rows_with_controls
        if has_color_member(hass, row)
    ]
    async_set_entities(hass, entry, Platform.TEXT, texts, async_add_entities)


class CustomColorsText(RowSettingEntity, TextEntity):
    """The colours of a row's custom palette, such as "red, #ff8800, gold".

    Typing colours also chooses the custom palette. Emptying the text ends that palette.
    """

    _attr_translation_key = "colors"

    @property
    @override
    def suggested_object_id(self) -> str:
        """Name the entity like the actions' field, and not like its longer label."""
        return "colors"

    @property
    @override
    def native_value(self) -> str:
        return palette_text(self._effect_settings.colors)

    @override
    async def async_set_value(self, value: str) -> None:
        colors = service_fields.typed_palette(value)
        row = find_light(self.hass, self._row_id)
        await async_run_action(
            self._set_colors, [row] if row else [], {"colors": colors}, self._context
        )

    def _set_colors(self, row: BaseLight, params: Params) -> Adjust:
        """Return the command that stores the colours. A scene may choose another palette."""
        colors = params["colors"]
        settings = async_palette_in_scene(row, self._context)
        if settings.get("colors") != colors:  # the colours do not come from a scene
            settings = {"colors": colors, "palette": palettes.CUSTOM} if colors else {"colors": ()}
        if not colors and settings.get("palette", self._effect_settings.palette) == palettes.CUSTOM:
            settings["palette"] = None
        return Adjust(requested_settings=settings)
