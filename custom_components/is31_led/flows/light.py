"""The subentry flow that adds or edits a named light.

The first step asks for a name and a kind. The step "outputs" asks for the outputs of each colour
and for fine tuning. The step "confirm" follows if the light displaces default lights in use.
"""

from typing import Any, override

from homeassistant.config_entries import SubentryFlowResult
from homeassistant.const import CONF_NAME
from homeassistant.data_entry_flow import section
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.selector import SelectSelector, SelectSelectorMode, TextSelector
import voluptuous as vol

from ..config.builds import Build
from ..config.chip import ChipConfig, read_settings, replaced_key
from ..config.lights import LightData, default_tuning, outputs_of
from ..const import CONF_CHIP, CONF_KIND, CONF_TINT, SINGLE
from ..engine import KINDS, MODELS, requests
from ..manager import async_get_manager
from . import fields, wiring
from .confirmation import Confirmation, default_lights_in_use, default_lights_on, display_name
from .fields import FormError, UserInput
from .outputs_field import OutputsSelector, read_outputs
from .subentry import SubentryFlow
from .tuning import TUNING_SECTION, check_tuning, tuning_selector

_BLINK_FIELD = "blink"


class _KindSelector(SelectSelector):
    """A field that offers the kinds for which there are enough free outputs.

    It accepts every kind, so that the flow can refuse one with a translated message.
    """

    @override
    def __call__(self, data: Any) -> Any:
        return vol.In(KINDS)(data)


class LightFlow(SubentryFlow):
    """The flow for a named light."""

    _name: str
    _kind: str
    _outputs_input: dict[str, Any]  # kept while the step "confirm" is shown

    def __init__(self) -> None:
        self._confirmation = Confirmation()

    @property
    def _stored(self) -> LightData:
        """Return the name and the data of the light being edited. A new light has none."""
        return {CONF_NAME: edited.title, **edited.data} if (edited := self._edited) else {}

    def _build_lights(self) -> list[LightData]:
        """Return the data of the lights of the chip's build that no named light has displaced."""
        entry = self._get_entry()
        build = Build.from_entry(entry)
        lights = ChipConfig.from_entry(entry).lights
        return [build.lights[light.label] for light in lights if build and light.label]

    def _initial_tuning(self) -> LightData:
        """Return the fine tuning that the form starts with. A new light gets that of the build."""
        defaults = default_tuning(KINDS[self._kind])
        build = Build.from_entry(self._get_entry())
        inherited = build.tuned({CONF_KIND: self._kind}) if build else {}
        values = {**defaults, **inherited, **self._stored}
        return {field: values[field] for field in defaults}

    async def async_step_user(self, user_input: UserInput = None) -> SubentryFlowResult:
        """Ask for the name and the kind."""
        possible_kinds = [
            name
            for name, kind in KINDS.items()
            if len(self._usable_outputs(name)) >= len(kind.colors)
        ]
        if not possible_kinds:
            return self.async_abort(reason="no_free_outputs")
        errors = {}
        if user_input is not None:
            self._name = fields.normalize_spaces(user_input[CONF_NAME])
            self._kind = user_input[CONF_KIND]
            if not self._name:
                errors[CONF_NAME] = "name_missing"
            elif self._kind not in possible_kinds:
                errors["base"] = "too_few_outputs"
            else:
                return await self.async_step_outputs()
        kind_field = vol.Required(CONF_KIND, default=self._stored.get(CONF_KIND, SINGLE))
        kinds = fields.choice(possible_kinds, CONF_KIND, SelectSelectorMode.LIST)
        schema = vol.Schema(
            {vol.Required(CONF_NAME): TextSelector(), kind_field: _KindSelector(kinds.config)}
        )
        suggested = user_input or self._stored or next(iter(self._build_lights()), None)
        return self.async_show_form(
            step_id=self.source,
            data_schema=self.add_suggested_values_to_schema(schema, suggested),
            errors=errors,
            last_step=False,
        )

    async_step_reconfigure = async_step_user

    async def async_step_outputs(self, user_input: UserInput = None) -> SubentryFlowResult:
        """Ask for the outputs and the fine tuning. A request to blink shows the form again."""
        form_error = None
        if user_input is not None:
            try:
                if output := user_input.pop(_BLINK_FIELD, None):
                    await self._async_blink(int(output))
                else:
                    return self._confirm_or_finish(user_input)
            except FormError as error:
                form_error = error
        stored = self._stored
        suggested = user_input or {**self._suggested_outputs(), **stored, TUNING_SECTION: stored}
        # An error in the fine tuning is shown at the top of the form, so open that section.
        schema = self._outputs_schema(open_tuning=bool(form_error and "base" in form_error.errors))
        return self.async_show_form(
            step_id="outputs",
            data_schema=self.add_suggested_values_to_schema(schema, suggested),
            errors=form_error.errors if form_error else None,
            description_placeholders={
                "name": self._name,
                **(form_error.placeholders if form_error else {}),
            },
            last_step=True,
        )

    async def async_step_confirm(self, user_input: UserInput = None) -> SubentryFlowResult:
        """Go ahead, now that the user has seen which lights will be removed."""
        self._confirmation.record_answer(user_input)
        return await self.async_step_outputs(self._outputs_input)

    def _confirm_or_finish(self, user_input: dict[str, Any]) -> SubentryFlowResult:
        data = self._read_light_data(user_input)
        self._check_outputs(data)
        check_tuning(data)
        outputs = set(outputs_of(data))
        entry = self._get_entry()
        # A new light takes over the entity of a light with the same outputs, in entity_migration.py
        replaced = replaced_key(outputs, Build.from_entry(entry))
        keeps_entity = not self._edited and replaced in ChipConfig.from_entry(entry).fixtures
        if keeps_entity:
            removed = []
        elif Build.from_entry(entry):  # the build's row uses all of its lights
            lights = default_lights_on(entry, outputs)
            removed = [display_name(self.hass, entry, light) for light in lights]
        else:
            removed = default_lights_in_use(self.hass, entry, outputs)
        if losses := self._confirmation.unconfirmed_losses(removed=removed):
            self._outputs_input = user_input
            return self.async_show_form(step_id="confirm", description_placeholders=losses)
        return self._finish(self._name, data)

    def _usable_outputs(self, kind: str) -> list[int]:
        """Return the outputs that this light could have if it were of the given kind."""
        entry = self._get_entry()
        settings = read_settings(entry.options)
        unusable = settings.unused_outputs | (settings.dc_outputs if kind != SINGLE else set())
        free = wiring.free_outputs(entry, excluding=self._edited)
        return [output for output in free if output not in unusable]

    def _suggested_outputs(self) -> dict[str, list[str]]:
        """Return the next free output for each colour that has none yet."""
        colors = KINDS[self._kind].colors
        stored = self._stored
        for light in () if stored else self._build_lights():
            if light[CONF_KIND] == self._kind:  # the build knows the order of the colours
                return {color: light[color] for color in colors}
        assigned = {output for color in colors for output in stored.get(color, ())}
        usable = map(str, self._usable_outputs(self._kind))
        free = [output for output in usable if output not in assigned]
        new_colors = [color for color in colors if color not in stored]
        return {color: [output] for color, output in zip(new_colors, free, strict=False)}

    async def _async_blink(self, output: int) -> None:
        if not (coordinator := async_get_manager(self.hass).get(self._get_entry().entry_id)):
            raise FormError("blink_failed")
        try:
            await coordinator.async_request(requests.Identify(coordinator.id, output))
        except HomeAssistantError as error:
            raise FormError("blink_failed") from error

    def _outputs_schema(self, *, open_tuning: bool) -> vol.Schema:
        kind = KINDS[self._kind]
        usable = self._usable_outputs(self._kind)
        outputs_selector = OutputsSelector(usable)
        tuning = {
            vol.Required(field, default=value): tuning_selector(field)
            for field, value in self._initial_tuning().items()
        }
        tuning_section = section(vol.Schema(tuning), {"collapsed": not open_tuning})
        return vol.Schema(
            {
                # Without a default, the frontend would fill in the first output.
                **{vol.Required(color, default=list): outputs_selector for color in kind.colors},
                vol.Optional(_BLINK_FIELD): fields.choice(map(str, usable), "output"),
                vol.Optional(TUNING_SECTION): tuning_section,
            }
        )

    def _read_light_data(self, user_input: dict[str, Any]) -> dict[str, Any]:
        """Return the subentry data for the input of the step "outputs", or raise FormError."""
        kind = KINDS[self._kind]
        stored = self._stored
        output_count = MODELS[self._get_entry().data[CONF_CHIP]].outputs
        data: dict[str, Any] = {CONF_KIND: self._kind}
        for color in kind.colors:
            data[color] = read_outputs(user_input[color], output_count, color)
        data |= {**self._initial_tuning(), **user_input.get(TUNING_SECTION, {})}
        if self._kind == SINGLE and CONF_TINT in stored:  # set by a board; the form has no field
            data[CONF_TINT] = stored[CONF_TINT]
        return data if stored else self._with_board_values(data)

    def _with_board_values(self, data: dict[str, Any]) -> dict[str, Any]:
        """Give a new light what its board says about just its LEDs, such as a tint or a limit.

        The form could not show those values, because the outputs were not chosen yet. A value
        that the user has changed in the form wins.
        """
        initial = self._initial_tuning()
        changed = {field: data[field] for field in initial if data[field] != initial[field]}
        colors = KINDS[self._kind].colors
        for light in self._build_lights():
            if all(light.get(key) == data[key] for key in (CONF_KIND, *colors)):
                return {**data, **light, **changed}
        return data

    def _check_outputs(self, data: LightData) -> None:
        """Raise FormError unless each colour has outputs, and the light may use all of them."""
        entry = self._get_entry()
        settings = read_settings(entry.options)
        other_lights = wiring.light_names_by_output(entry, excluding=self._edited)
        colors_by_output: dict[int, str] = {}
        for color in KINDS[self._kind].colors:
            if not data[color]:
                raise FormError("outputs_missing", color)
            for output in map(int, data[color]):
                if output in other_lights:
                    holder = other_lights[output]
                    raise FormError("output_taken", color, output=str(output), holder=holder)
                if output in settings.unused_outputs:
                    raise FormError("output_unused", color, output=str(output))
                if first_color := colors_by_output.get(output):
                    raise FormError(f"output_twice_{first_color}", color, output=str(output))
                colors_by_output[output] = color
        if dc_output := wiring.misplaced_dc_output(data, settings):
            raise FormError("output_dc", colors_by_output[dc_output], output=str(dc_output))
