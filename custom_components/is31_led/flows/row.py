"""Adds and edits a row."""

from collections.abc import Iterable
from typing import Any, override

from homeassistant.config_entries import SubentryFlowResult
from homeassistant.const import CONF_NAME, Platform, UnitOfTime
from homeassistant.helpers import config_validation as cv, entity_registry as er
from homeassistant.helpers.selector import (
    BooleanSelector,
    EntitySelector,
    EntitySelectorConfig,
    TextSelector,
)
import voluptuous as vol

from ..config.chip import ChipConfig
from ..config.rows import LightId, all_rows, as_stored, entity_id_of, listed_members
from ..const import CONF_FLIP, CONF_HIDE_MEMBERS, CONF_LIGHTS, CONF_STEP, DOMAIN, SUBENTRY_ROW
from . import fields
from .fields import FormError
from .subentry import SubentryFlow


class _LightsSelector(EntitySelector):
    """Offers our lights but no row. It takes any entity, so that the form can say what is wrong."""

    def __init__(self, rows: list[str]) -> None:
        super().__init__(
            EntitySelectorConfig(
                multiple=True,
                reorder=True,
                filter={"integration": DOMAIN, "domain": Platform.LIGHT},
                exclude_entities=rows,
            )
        )

    @override
    def __call__(self, data: Any) -> list[str]:
        return [cv.entity_id_or_uuid(each) for each in cv.ensure_list(data)]


class RowFlow(SubentryFlow):
    """Asks for a name and for lights in order, starting from the chip's own."""

    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Show the one form."""
        refusal = None
        if user_input is not None:
            try:
                if not (name := fields.tidy(user_input[CONF_NAME])):
                    raise FormError("name_missing", CONF_NAME)  # noqa: TRY301
                members = self._read_lights(user_input[CONF_LIGHTS])
            except FormError as error:
                refusal = error
            else:
                data = {key: user_input[key] for key in (CONF_STEP, CONF_FLIP, CONF_HIDE_MEMBERS)}
                lights = as_stored(self._get_entry(), members)
                return self._finish(name, {CONF_LIGHTS: lights, **data})
        return self.async_show_form(
            step_id=self.source,
            data_schema=self.add_suggested_values_to_schema(self._schema(), user_input),
            errors=refusal.errors if refusal else None,
            description_placeholders=refusal.placeholders if refusal else None,
        )

    async_step_reconfigure = async_step_user

    def _schema(self) -> vol.Schema:
        name, stored = (edited.title, edited.data) if (edited := self._edited) else ("", {})
        rows = (LightId(chip.entry_id, row.subentry_id) for chip, row in all_rows(self.hass))
        step = fields.number(0, 60, UnitOfTime.SECONDS, 0.01)
        return vol.Schema(
            {
                vol.Required(CONF_NAME, description={"suggested_value": name}): TextSelector(),
                **{
                    vol.Optional(key, default=stored.get(key, False)): BooleanSelector()
                    for key in (CONF_FLIP, CONF_HIDE_MEMBERS)
                },
                vol.Required(CONF_STEP, default=stored.get(CONF_STEP, 0)): step,
                vol.Required(CONF_LIGHTS, default=self._entity_ids(self._members())): (
                    _LightsSelector(self._entity_ids(rows))
                ),
            }
        )

    def _members(self) -> list[LightId]:
        """Return those of the row that is being edited, or the chip's lights by their outputs."""
        entry = self._get_entry()
        if edited := self._edited:
            return listed_members(entry, edited)
        lights = sorted(ChipConfig.from_entry(entry).lights, key=lambda light: min(light.outputs))
        return [LightId(entry.entry_id, light.key) for light in lights]

    def _entity_ids(self, members: Iterable[LightId]) -> list[str]:
        return [found for each in members if (found := entity_id_of(self.hass, each))]

    def _read_lights(self, entity_ids: Iterable[str]) -> list[LightId]:
        lights = []
        for entity_id in entity_ids:
            if (light := self._read_light(entity_id)) in lights:
                raise FormError("light_twice", CONF_LIGHTS, entity_id=entity_id)
            lights.append(light)
        if not lights:
            raise FormError("lights_missing", CONF_LIGHTS)
        return lights

    def _read_light(self, entity_id: str) -> LightId:
        found = er.async_get(self.hass).async_get(entity_id)
        if not found or (found.platform, found.domain) != (DOMAIN, Platform.LIGHT):
            raise FormError("light_foreign", CONF_LIGHTS, entity_id=entity_id)
        assert found.config_entry_id
        entry = self.hass.config_entries.async_get_known_entry(found.config_entry_id)
        key = found.unique_id.removeprefix(f"{entry.entry_id}_")
        if key in entry.subentries and entry.subentries[key].subentry_type == SUBENTRY_ROW:
            raise FormError("light_is_row", CONF_LIGHTS, entity_id=entity_id)
        return LightId(entry.entry_id, key)
