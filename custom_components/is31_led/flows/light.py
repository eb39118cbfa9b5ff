"""Adds and edits a named light."""

from typing import Any, override

from homeassistant.config_entries import SubentryFlowResult
from homeassistant.const import CONF_NAME, PERCENTAGE, UnitOfTemperature
from homeassistant.data_entry_flow import section
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.selector import SelectSelector, SelectSelectorMode, TextSelector
import voluptuous as vol

from ..config.chip import read_settings
from ..config.lights import LightData, balance_fields, outputs_of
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
from ..engine import KINDS, MODELS, LightKind, requests
from ..manager import async_get_manager
from . import fields, wiring
from .confirmation import Confirmation, missed_lights
from .fields import FormError
from .outputs_field import OutputsSelector, read_outputs
from .subentry import SubentryFlow

_BLINK = "blink"
_TUNING = "tuning"


def _tuning_fields(kind: LightKind) -> dict[str, tuple[float, Any]]:
    """Return each optional field's default and selector."""
    kelvin = fields.number(1000, 12000, UnitOfTemperature.KELVIN)
    share = fields.number(0.1, 100, PERCENTAGE, 0.1)
    return {
        CONF_LOWEST: (0, fields.number(0, 100, PERCENTAGE, 0.1)),
        CONF_HIGHEST: (100, share),
        **dict.fromkeys(balance_fields(kind), (100, share)),
        **{field: (default, kelvin) for field, default in kind.kelvins.items()},
    }


class _KindSelector(SelectSelector):
    """Offers some kinds and takes any, so that the form can say why another does not fit."""

    @override
    def __call__(self, data: Any) -> Any:
        return vol.In(KINDS)(data)


class LightFlow(SubentryFlow):
    """Asks for a name and a kind, then for that kind's outputs."""

    _name: str
    _kind: str
    _typed: dict[str, Any]  # into the form for the outputs, while the question is open

    def __init__(self) -> None:
        """Start with no question asked."""
        self._confirmation = Confirmation()

    @property
    def _stored(self) -> LightData:
        return {CONF_NAME: edited.title, **edited.data} if (edited := self._edited) else {}

    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Ask for the name and the kind."""
        errors = {}
        fitting = [
            key for key, kind in KINDS.items() if len(self._offered(key)) >= len(kind.colors)
        ]
        if not fitting:
            return self.async_abort(reason="no_free_outputs")
        if user_input is not None:
            self._name, self._kind = fields.tidy(user_input[CONF_NAME]), user_input[CONF_KIND]
            if not self._name:
                errors[CONF_NAME] = "name_missing"
            elif self._kind not in fitting:
                errors["base"] = "too_few_outputs"
            else:
                return await self.async_step_outputs()
        kind = vol.Required(CONF_KIND, default=self._stored.get(CONF_KIND, SINGLE))
        schema = vol.Schema(
            {
                vol.Required(CONF_NAME): TextSelector(),
                kind: _KindSelector(
                    fields.choice(fitting, CONF_KIND, SelectSelectorMode.LIST).config
                ),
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
        """Ask for the outputs of each colour and the fine tuning, or blink an output and stay."""
        refusal = None
        if user_input is not None:
            try:
                if output := user_input.pop(_BLINK, None):
                    await self._async_blink(int(output))
                else:
                    return self._ask_or_finish(user_input)
            except FormError as error:
                refusal = error
        shown = user_input or {**self._suggested(), **self._stored, _TUNING: self._stored}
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

    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Go ahead, now that the user has seen which lights go."""
        self._confirmation.take(user_input)
        return await self.async_step_outputs(self._typed)

    def _ask_or_finish(self, typed: dict[str, Any]) -> SubentryFlowResult:
        data = self._checked(self._to_store(typed))
        outputs = set(outputs_of(data))
        inherits = len(outputs) == 1 and not self._edited  # that output's entity lives on in it
        removed = [] if inherits else missed_lights(self.hass, self._get_entry(), outputs)
        if question := self._confirmation.missing_for(removed=removed):
            self._typed = typed
            return self.async_show_form(step_id="confirm", description_placeholders=question)
        return self._finish(self._name, data)

    def _offered(self, kind: str) -> list[int]:
        """Return the outputs that a light of a kind can have."""
        entry = self._get_entry()
        settings = read_settings(entry.options)
        barred = settings.unused_outputs | (settings.dc_outputs if kind != SINGLE else set())
        return [n for n in wiring.free_outputs(entry, but=self._edited) if n not in barred]

    def _suggested(self) -> dict[str, list[str]]:
        """Return the next free output for each colour that has none yet."""
        colors, stored = KINDS[self._kind].colors, self._stored
        kept = {output for color in colors for output in stored.get(color, ())}
        free = ([str(output)] for output in self._offered(self._kind) if str(output) not in kept)
        return dict(zip((color for color in colors if color not in stored), free, strict=False))

    async def _async_blink(self, output: int) -> None:
        if not (coordinator := async_get_manager(self.hass).get(self._get_entry().entry_id)):
            raise FormError("blink_failed")
        try:
            await coordinator.async_request(requests.Identify(coordinator.id, output))
        except HomeAssistantError as error:
            raise FormError("blink_failed") from error

    def _outputs_schema(self, *, open_tuning: bool) -> vol.Schema:
        kind, stored, offered = KINDS[self._kind], self._stored, self._offered(self._kind)
        outputs = OutputsSelector(offered)
        tuning = {
            vol.Required(field, default=stored.get(field, default)): selector
            for field, (default, selector) in _tuning_fields(kind).items()
        }
        return vol.Schema(
            {
                # Without a default, the frontend would fill in the first output.
                **{vol.Required(color, default=list): outputs for color in kind.colors},
                vol.Optional(_BLINK): fields.choice(map(str, offered), "output"),
                vol.Optional(_TUNING): section(vol.Schema(tuning), {"collapsed": not open_tuning}),
            }
        )

    def _to_store(self, user_input: dict[str, Any]) -> dict[str, Any]:
        kind, stored = KINDS[self._kind], self._stored
        count = MODELS[self._get_entry().data[CONF_CHIP]].outputs
        data: dict[str, Any] = {CONF_KIND: self._kind}
        data |= {color: read_outputs(user_input[color], count, color) for color in kind.colors}
        given = {**stored, **user_input.get(_TUNING, {})}
        for field, (default, _) in _tuning_fields(kind).items():
            data[field] = given.get(field, default)
        if self._kind == SINGLE and CONF_TINT in stored:
            data[CONF_TINT] = stored[CONF_TINT]
        return data

    def _checked(self, data: LightData) -> LightData:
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
        _check_tuning(data)
        return data


def _check_tuning(data: LightData) -> None:
    if data[CONF_LOWEST] >= data[CONF_HIGHEST]:
        raise FormError("limits_crossed")
    if CONF_WARM_KELVIN in data and int(data[CONF_WARM_KELVIN]) >= int(data[CONF_COLD_KELVIN]):
        raise FormError("kelvins_crossed")
