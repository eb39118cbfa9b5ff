"""The options flow of a chip. It checks and stores the input of the form in `options_form.py`."""

from dataclasses import replace
from typing import Any

from homeassistant.config_entries import ConfigFlowResult, OptionsFlow

from ..config.builds import Build
from ..config.chip import ChipConfig, read_settings
from ..config.connection import read_connection, remote_of, split_node, with_node_prefix
from ..config.lights import output_light_data
from ..const import (
    CONF_CHIP,
    CONF_DC_OUTPUTS,
    CONF_SDB_CHIP,
    CONF_SDB_LINE,
    CONF_UNUSED_OUTPUTS,
    SUBENTRY_LIGHT,
)
from ..engine import MODELS, ChipError, ChipSettings, Pin, requests
from ..manager import async_get_manager
from . import wiring
from .confirmation import Confirmation, default_lights_in_use
from .fields import FormError, UserInput
from .options_form import OptionsForm
from .outputs_field import read_outputs
from .tuning import check_tuning


class Is31OptionsFlow(OptionsFlow):
    """The flow that edits a chip's options, in one form."""

    _form_input: dict[str, Any]  # kept while the step "confirm" is shown

    def __init__(self) -> None:
        self._confirmation = Confirmation()

    async def async_step_init(self, user_input: UserInput = None) -> ConfigFlowResult:
        """Show all the options, or check and store them."""
        entry = self.config_entry
        gpio_chips = await self._async_list_gpio_chips()
        form = OptionsForm(entry, gpio_chips)
        entered = dict(entry.options) if user_input is None else form.merge(user_input)
        form_error = None
        if user_input is not None:
            options = dict(entered)  # after an error, the form shows the input as it was typed
            try:
                self._expand_output_ranges(options)
                if gpio_chips is not None:
                    await self._async_resolve_sdb(options)
                settings = read_settings(options)
                self._check_named_lights(settings)
                if build := Build.from_entry(entry):
                    self._check_build(replace(build, options=options), settings)
                wiring.check_current_limit(MODELS[entry.data[CONF_CHIP]], settings)
            except FormError as error:
                form_error = error
            else:
                self._form_input = user_input
                return self._confirm_or_finish(options, settings)
        return self.async_show_form(
            step_id="init",
            data_schema=form.schema(entered),
            errors=form_error.errors if form_error else None,
            description_placeholders=form_error.placeholders if form_error else None,
        )

    async def async_step_confirm(self, user_input: UserInput = None) -> ConfigFlowResult:
        """Go ahead, now that the user has seen which lights will be removed."""
        self._confirmation.record_answer(user_input)
        return await self.async_step_init(self._form_input)

    def _confirm_or_finish(
        self, options: dict[str, Any], settings: ChipSettings
    ) -> ConfigFlowResult:
        entry = self.config_entry
        removed = default_lights_in_use(self.hass, entry, settings.unused_outputs)
        if losses := self._confirmation.unconfirmed_losses(removed=removed):
            return self.async_show_form(step_id="confirm", description_placeholders=losses)
        # An entry whose set-up failed has no listener to reload it. The new options may fix it.
        if not entry.update_listeners:
            self.hass.config_entries.async_update_entry(entry, options=options)
            self.hass.config_entries.async_schedule_reload(entry.entry_id)
        return self.async_create_entry(data=options)

    async def _async_list_gpio_chips(self) -> list[str] | None:
        """Return the GPIO chips of the chip's machine, or None if the chip cannot use GPIO."""
        data = self.config_entry.data
        connection = read_connection(data)
        if connection.simulated or connection.on_bridge:
            return None
        device_files = await async_get_manager(self.hass).transports.async_list_device_files()
        return [path for path in device_files.gpio_chips if split_node(path)[0] == remote_of(data)]

    def _expand_output_ranges(self, options: dict[str, Any]) -> None:
        """Replace typed ranges in `options` by lists of outputs, or raise FormError."""
        output_count = MODELS[self.config_entry.data[CONF_CHIP]].outputs
        # The field for DC outputs is inside a section, so its errors go to the top of the form.
        error_fields = {CONF_UNUSED_OUTPUTS: CONF_UNUSED_OUTPUTS, CONF_DC_OUTPUTS: "base"}
        for key, error_field in error_fields.items():
            if key in options:
                outputs = read_outputs(options[key], output_count, error_field)
                options[key] = list(dict.fromkeys(outputs))

    def _check_named_lights(self, settings: ChipSettings) -> None:
        """Raise FormError if a named light would lose an output, or could no longer dim one."""
        names = wiring.light_names_by_output(self.config_entry)
        if taken := min(settings.unused_outputs & names.keys(), default=None):
            raise FormError(
                "output_taken", CONF_UNUSED_OUTPUTS, output=str(taken), holder=names[taken]
            )
        for light in self.config_entry.get_subentries_of_type(SUBENTRY_LIGHT):
            if output := wiring.misplaced_dc_output(light.data, settings):
                raise FormError("output_dimmed", output=str(output), holder=light.title)

    def _check_build(self, build: Build, settings: ChipSettings) -> None:
        """Raise FormError if the new options do not suit one of the lights of the chip's build."""
        check_tuning(build.tuned(output_light_data(1)))  # the limits apply to default lights too
        for light in ChipConfig.from_entry(self.config_entry).lights:
            if not (light.label and light.name):
                continue
            data = build.lights[light.label]
            check_tuning(data)
            if output := min(settings.unused_outputs.intersection(light.outputs), default=None):
                raise FormError(
                    "output_in_build", CONF_UNUSED_OUTPUTS, output=str(output), holder=light.name
                )
            if output := wiring.misplaced_dc_output(data, settings):
                raise FormError("output_dimmed", output=str(output), holder=light.name)

    async def _async_resolve_sdb(self, options: dict[str, Any]) -> None:
        """Check the GPIO line for the shutdown pin, and write its full path into `options`."""
        if (CONF_SDB_CHIP in options) != (CONF_SDB_LINE in options):
            raise FormError("sdb_incomplete")
        if CONF_SDB_CHIP not in options:
            return
        entry = self.config_entry
        node = remote_of(entry.data)
        sdb_node, path = split_node(options[CONF_SDB_CHIP])
        # A newly typed path without a node means the chip's machine. A stored one means this
        # host, which the chip may have left since.
        is_stored = options[CONF_SDB_CHIP] == entry.options.get(CONF_SDB_CHIP)
        if sdb_node != node and (sdb_node or is_stored):
            raise FormError("sdb_elsewhere")
        new_pin = Pin(path, int(options[CONF_SDB_LINE]))
        current_pin = read_settings(entry.options, node).sdb
        try:
            transport = await async_get_manager(self.hass).transports.async_get_when_ready(node)
            resolved_pin = await transport.request(requests.CheckGpioLine(new_pin, current_pin))
        except ChipError as error:
            raise FormError.from_chip_error(error) from error
        options[CONF_SDB_CHIP] = with_node_prefix(node, resolved_pin.chip)
