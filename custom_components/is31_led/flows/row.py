"""Adds and edits a row."""

from collections.abc import Iterable
from typing import Any

from homeassistant.config_entries import SubentryFlowResult
from homeassistant.const import CONF_NAME, Platform, UnitOfTime
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.selector import EntitySelector, EntitySelectorConfig, TextSelector
import voluptuous as vol

from ..const import CONF_CHIP, CONF_LIGHT, CONF_LIGHTS, CONF_STEP, DOMAIN, SUBENTRY_ROW
from ..entries.config import DeviceConfig, Member, RowConfig
from ..lights.members import entity_id_of
from . import fields
from .fields import FormError
from .subentry import SubentryFlow

_LIGHTS = EntitySelector(
    EntitySelectorConfig(
        multiple=True, reorder=True, filter={"integration": DOMAIN, "domain": Platform.LIGHT}
    )
)


class RowFlow(SubentryFlow):
    """Asks for a name and for lights in order, starting from the chip's own."""

    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Show the one form."""
        refusal = None
        if user_input is not None:
            try:
                if not (name := fields.tidy(user_input[CONF_NAME])):
                    raise FormError("name_missing", CONF_NAME)  # noqa: TRY301
                lights = self._read_lights(user_input[CONF_LIGHTS])
            except FormError as error:
                refusal = error
            else:
                return self._finish(name, {CONF_LIGHTS: lights, CONF_STEP: user_input[CONF_STEP]})
        row = self._row()
        entity_ids = [found for each in row.members if (found := entity_id_of(self.hass, each))]
        schema = {
            vol.Required(CONF_NAME, description={"suggested_value": row.name}): TextSelector(),
            vol.Required(CONF_LIGHTS, default=entity_ids): _LIGHTS,
            vol.Required(CONF_STEP, default=row.step): fields.number(
                0, 60, UnitOfTime.SECONDS, 0.01
            ),
        }
        return self.async_show_form(
            step_id=self.source,
            data_schema=self.add_suggested_values_to_schema(vol.Schema(schema), user_input),
            errors=refusal.errors if refusal else None,
            description_placeholders=refusal.placeholders if refusal else None,
        )

    async_step_reconfigure = async_step_user

    def _row(self) -> RowConfig:
        """Return the row that is being edited, or one of the chip's lights by their outputs."""
        entry = self._get_entry()
        if edited := self._edited:
            return RowConfig.from_subentry(entry, edited)
        lights = sorted(DeviceConfig.from_entry(entry).lights, key=lambda light: min(light.outputs))
        return RowConfig("", "", tuple(Member(entry.entry_id, light.key) for light in lights), 0)

    def _read_lights(self, entity_ids: Iterable[str]) -> list[dict[str, str | None]]:
        lights = []
        for entity_id in entity_ids:
            if (light := self._read_light(entity_id)) in lights:
                raise FormError("light_twice", CONF_LIGHTS, entity_id=entity_id)
            lights.append(light)
        if not lights:
            raise FormError("lights_missing", CONF_LIGHTS)
        return lights

    def _read_light(self, entity_id: str) -> dict[str, str | None]:
        found = er.async_get(self.hass).async_get(entity_id)
        if not found or (found.platform, found.domain) != (DOMAIN, Platform.LIGHT):
            raise FormError("light_foreign", CONF_LIGHTS, entity_id=entity_id)
        assert found.config_entry_id
        entry = self.hass.config_entries.async_get_known_entry(found.config_entry_id)
        key = found.unique_id.removeprefix(f"{entry.entry_id}_")
        if key in entry.subentries and entry.subentries[key].subentry_type == SUBENTRY_ROW:
            raise FormError("light_is_row", CONF_LIGHTS, entity_id=entity_id)
        return {CONF_CHIP: None if entry is self._get_entry() else entry.entry_id, CONF_LIGHT: key}
