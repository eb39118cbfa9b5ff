"""The subentry flow that adds or edits a row."""

from collections.abc import Iterable, Mapping
from typing import Any, override

from homeassistant.config_entries import SubentryFlowResult
from homeassistant.const import CONF_NAME, Platform
from homeassistant.helpers import config_validation as cv, entity_registry as er
from homeassistant.helpers.selector import (
    BooleanSelector,
    EntitySelector,
    EntitySelectorConfig,
    TextSelector,
)
import voluptuous as vol

from ..config.chip import ChipConfig
from ..config.rows import LightId, entity_id_of, listed_members, row_data
from ..const import CONF_FLIP, CONF_HIDE_MEMBERS, CONF_LIGHTS, CONF_STEP, DOMAIN
from . import fields
from .fields import FormError, UserInput
from .subentry import SubentryFlow


class _LightsSelector(EntitySelector):
    """A field that offers this integration's lights, except for rows.

    It accepts any entity, so that the flow can refuse one with a translated message.
    """

    def __init__(self, row_entity_ids: list[str]) -> None:
        super().__init__(
            EntitySelectorConfig(
                multiple=True,
                reorder=True,
                filter={"integration": DOMAIN, "domain": Platform.LIGHT},
                exclude_entities=row_entity_ids,
            )
        )

    @override
    def __call__(self, data: Any) -> list[str]:
        return [cv.entity_id_or_uuid(item) for item in cv.ensure_list(data)]


class RowFlow(SubentryFlow):
    """The flow for a row, which has one form."""

    async def async_step_user(self, user_input: UserInput = None) -> SubentryFlowResult:
        """Ask for the row's name, its settings and its lights in order."""
        form_error = None
        if user_input is not None:
            try:
                return self._check_and_finish(user_input)
            except FormError as error:
                form_error = error
        return self.async_show_form(
            step_id=self.source,
            data_schema=self.add_suggested_values_to_schema(self._schema(), user_input),
            errors=form_error.errors if form_error else None,
            description_placeholders=form_error.placeholders if form_error else None,
        )

    async_step_reconfigure = async_step_user

    def _check_and_finish(self, user_input: dict[str, Any]) -> SubentryFlowResult:
        if not (name := fields.normalize_spaces(user_input[CONF_NAME])):
            raise FormError("name_missing", CONF_NAME)
        members = self._read_members(user_input[CONF_LIGHTS])
        settings = {key: user_input[key] for key in (CONF_STEP, CONF_FLIP, CONF_HIDE_MEMBERS)}
        return self._finish(name, row_data(self._get_entry(), members, settings))

    def _schema(self) -> vol.Schema:
        edited = self._edited
        name = edited.title if edited else ""
        stored: Mapping[str, Any] = edited.data if edited else {}
        rows = self._all_row_ids()
        members = self._entity_ids(self._initial_members())
        return vol.Schema(
            {
                vol.Required(CONF_NAME, description={"suggested_value": name}): TextSelector(),
                **{
                    vol.Optional(key, default=stored.get(key, False)): BooleanSelector()
                    for key in (CONF_FLIP, CONF_HIDE_MEMBERS)
                },
                vol.Required(CONF_STEP, default=stored.get(CONF_STEP, 0)): fields.row_step(),
                vol.Required(CONF_LIGHTS, default=members): _LightsSelector(self._entity_ids(rows)),
            }
        )

    def _all_row_ids(self) -> list[LightId]:
        return [
            LightId(entry.entry_id, row.key)
            for entry in self.hass.config_entries.async_entries(DOMAIN, include_ignore=False)
            for row in ChipConfig.from_entry(entry).rows
        ]

    def _initial_members(self) -> list[LightId]:
        """Return the edited row's members, or for a new row the chip's lights in output order."""
        entry = self._get_entry()
        if edited := self._edited:
            return listed_members(entry, edited)
        config = ChipConfig.from_entry(entry)
        if config.main_row:  # a board's lights need not be in the order of their outputs
            return list(config.main_row.members)
        lights = sorted(config.lights, key=lambda light: min(light.outputs))
        return [LightId(entry.entry_id, light.key) for light in lights]

    def _entity_ids(self, lights: Iterable[LightId]) -> list[str]:
        return [entity_id for light in lights if (entity_id := entity_id_of(self.hass, light))]

    def _read_members(self, entity_ids: Iterable[str]) -> list[LightId]:
        """Return the lights that the user has picked, or raise FormError."""
        row_ids = self._all_row_ids()
        members = []
        for entity_id in entity_ids:
            member = self._read_member(entity_id, row_ids)
            if member in members:
                raise FormError("light_twice", CONF_LIGHTS, entity_id=entity_id)
            members.append(member)
        if not members:
            raise FormError("lights_missing", CONF_LIGHTS)
        return members

    def _read_member(self, entity_id: str, row_ids: list[LightId]) -> LightId:
        entity = er.async_get(self.hass).async_get(entity_id)
        if not entity or entity.platform != DOMAIN or entity.domain != Platform.LIGHT:
            raise FormError("light_foreign", CONF_LIGHTS, entity_id=entity_id)
        assert entity.config_entry_id
        entry_id = entity.config_entry_id
        member = LightId(entry_id, entity.unique_id.removeprefix(f"{entry_id}_"))
        if member in row_ids:
            raise FormError("light_is_row", CONF_LIGHTS, entity_id=entity_id)
        return member
