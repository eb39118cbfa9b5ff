"""Adds and edits a named light."""

from typing import Any

from homeassistant.config_entries import SubentryFlowResult
from homeassistant.const import CONF_NAME, PERCENTAGE, UnitOfTemperature
from homeassistant.data_entry_flow import section
from homeassistant.helpers.selector import SelectSelectorMode, TextSelector
import voluptuous as vol

from ..config import read_settings
from ..const import (
    CONF_CHIP,
    CONF_COLD_KELVIN,
    CONF_HIGHEST,
    CONF_KIND,
    CONF_LOWEST,
    CONF_TINT,
    CONF_WARM_KELVIN,
    SINGLE,
)
from ..driver.chips.models import MODELS
from ..kinds import KINDS, Kind, LightData
from . import fields, wiring
from .fields import FormError
from .subentry import SubentryFlow

_TUNING = "tuning"


def _tuning_fields(kind: Kind) -> dict[str, tuple[float, Any]]:
    """Return each optional field's default and selector."""
    kelvin = fields.number(1000, 12000, UnitOfTemperature.KELVIN)
    share = fields.number(0.1, 100, PERCENTAGE, 0.1)
    return {
        CONF_LOWEST: (0, fields.number(0, 100, PERCENTAGE, 0.1)),
        CONF_HIGHEST: (100, share),
        **dict.fromkeys(kind.balances, (100, share)),
        **{field: (default, kelvin) for field, default in kind.kelvins.items()},
    }


class LightFlow(SubentryFlow):
    """Asks for a name and a kind, then for that kind's outputs."""

    _name: str
    _kind: str

    @property
    def _stored(self) -> LightData:
        return {CONF_NAME: edited.title, **edited.data} if (edited := self._edited) else {}

    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Ask for the name and the kind."""
        errors = {}
        if user_input is not None:
            self._name, self._kind = fields.tidy(user_input[CONF_NAME]), user_input[CONF_KIND]
            if self._name:
                return await self.async_step_outputs()
            errors[CONF_NAME] = "name_missing"
        kind = vol.Required(CONF_KIND, default=self._stored.get(CONF_KIND, SINGLE))
        schema = vol.Schema(
            {
                vol.Required(CONF_NAME): TextSelector(),
                kind: fields.choice(KINDS, CONF_KIND, SelectSelectorMode.LIST),
            }
        )
        return self.async_show_form(
            step_id=self.source,
            data_schema=self.add_suggested_values_to_schema(schema, user_input or self._stored),
            errors=errors,
            last_step=False,
        )

    async_step_reconfigure = async_step_user

    async def async_step_outputs(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Ask for the outputs of each colour, and the fine tuning."""
        refusal = None
        if user_input is not None:
            data = self._to_store(user_input)
            try:
                self._check_outputs(data)
                _check_tuning(data)
            except FormError as error:
                refusal = error
            else:
                return self._finish(self._name, data)
        shown = user_input or {**self._stored, _TUNING: self._stored}
        schema = self._outputs_schema(open_tuning=bool(refusal and "base" in refusal.errors))
        return self.async_show_form(
            step_id="outputs",
            data_schema=self.add_suggested_values_to_schema(schema, shown),
            errors=refusal.errors if refusal else None,
            description_placeholders={
                "name": self._name,
                **(refusal.placeholders if refusal else {}),
            },
            last_step=True,
        )

    def _outputs_schema(self, *, open_tuning: bool) -> vol.Schema:
        entry, kind, stored = self._get_entry(), KINDS[self._kind], self._stored
        outputs = fields.outputs(
            MODELS[entry.data[CONF_CHIP]].outputs, wiring.holders(entry, but=self._edited)
        )
        tuning = {
            vol.Required(field, default=stored.get(field, default)): selector
            for field, (default, selector) in _tuning_fields(kind).items()
        }
        return vol.Schema(
            {
                # Without a default, the frontend would fill in the first output.
                **{vol.Required(color, default=list): outputs for color in kind.colors},
                vol.Optional(_TUNING): section(vol.Schema(tuning), {"collapsed": not open_tuning}),
            }
        )

    def _to_store(self, user_input: dict[str, Any]) -> dict[str, Any]:
        kind, stored = KINDS[self._kind], self._stored
        data = {CONF_KIND: self._kind, **{color: user_input[color] for color in kind.colors}}
        given = {**stored, **user_input.get(_TUNING, {})}
        for field, (default, _) in _tuning_fields(kind).items():
            data[field] = given.get(field, default)
        if self._kind == SINGLE and CONF_TINT in stored:
            data[CONF_TINT] = stored[CONF_TINT]
        return data

    def _check_outputs(self, data: LightData) -> None:
        entry = self._get_entry()
        settings = read_settings(entry.options)
        holders = wiring.holders(entry, but=self._edited)
        given: dict[int, str] = {}
        for color in KINDS[self._kind].colors:
            if not data[color]:
                raise FormError("outputs_missing", color)
            for output in map(int, data[color]):
                if output in holders:
                    raise FormError(
                        "output_taken", color, output=str(output), holder=holders[output]
                    )
                if output in settings.unused_outputs:
                    raise FormError("output_unused", color, output=str(output))
                if output in given:
                    raise FormError(f"output_twice_{given[output]}", color, output=str(output))
                given[output] = color
        if dc_output := wiring.misplaced_dc_output(data, settings):
            raise FormError("output_dc", given[dc_output], output=str(dc_output))


def _check_tuning(data: LightData) -> None:
    if data[CONF_LOWEST] >= data[CONF_HIGHEST]:
        raise FormError("limits_crossed")
    if CONF_WARM_KELVIN in data and int(data[CONF_WARM_KELVIN]) >= int(data[CONF_COLD_KELVIN]):
        raise FormError("kelvins_crossed")
