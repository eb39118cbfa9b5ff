"""Edits a chip's options."""

from typing import Any

from homeassistant.config_entries import ConfigFlowResult, OptionsFlow

from ..config.chip import read_settings
from ..config.connection import on_node, read_connection, remote_of, split_node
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
from .confirmation import Confirmation, missed_lights
from .fields import FormError
from .options_form import OptionsForm
from .outputs_field import read_outputs


class Is31OptionsFlow(OptionsFlow):
    """Refuses options that would take an output from a named light, or a line that is not free."""

    _typed: dict[str, Any]  # while the question is open

    def __init__(self) -> None:
        """Start with no question asked."""
        self._confirmation = Confirmation()

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Show all the options."""
        entry, gpio_chips, refusal = self.config_entry, None, None
        connection = read_connection(entry.data)
        if has_gpio := not (connection.simulated or connection.on_bridge):
            everywhere = (
                await async_get_manager(self.hass).transports.async_list_device_files()
            ).gpio_chips
            gpio_chips = [
                each for each in everywhere if split_node(each)[0] == remote_of(entry.data)
            ]
        form = OptionsForm(entry, gpio_chips)
        options = dict(entry.options) if user_input is None else form.merge(user_input)
        typed = dict(options)  # checking completes paths and spells out ranges
        if user_input is not None:
            try:
                self._read_outputs(options)
                if has_gpio:
                    await self._async_check_sdb(options)
                self._check_outputs(settings := read_settings(options))
                wiring.check_limit(MODELS[entry.data[CONF_CHIP]], settings)
            except FormError as error:
                refusal = error
            else:
                self._typed = user_input
                return self._ask_or_finish(options, settings)
        return self.async_show_form(
            step_id="init",
            data_schema=form.schema(typed),
            errors=refusal.errors if refusal else None,
            description_placeholders=refusal.placeholders if refusal else None,
        )

    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Go ahead, now that the user has seen which lights go."""
        self._confirmation.take(user_input)
        return await self.async_step_init(self._typed)

    def _ask_or_finish(self, options: dict[str, Any], settings: ChipSettings) -> ConfigFlowResult:
        entry = self.config_entry
        removed = missed_lights(self.hass, entry, settings.unused_outputs)
        if question := self._confirmation.missing_for(removed=removed):
            return self.async_show_form(step_id="confirm", description_placeholders=question)
        if not entry.update_listeners:  # its setup failed, perhaps for an option
            self.hass.config_entries.async_update_entry(entry, options=options)
            self.hass.config_entries.async_schedule_reload(entry.entry_id)
        return self.async_create_entry(data=options)

    def _read_outputs(self, options: dict[str, Any]) -> None:
        count = MODELS[self.config_entry.data[CONF_CHIP]].outputs
        for name, field in ((CONF_UNUSED_OUTPUTS, CONF_UNUSED_OUTPUTS), (CONF_DC_OUTPUTS, "base")):
            if name in options:
                options[name] = list(dict.fromkeys(read_outputs(options[name], count, field)))

    def _check_outputs(self, settings: ChipSettings) -> None:
        holders = wiring.holders(self.config_entry)
        if taken := min(settings.unused_outputs & holders.keys(), default=None):
            raise FormError(
                "output_taken", CONF_UNUSED_OUTPUTS, output=str(taken), holder=holders[taken]
            )
        for light in self.config_entry.get_subentries_of_type(SUBENTRY_LIGHT):
            if output := wiring.misplaced_dc_output(light.data, settings):
                raise FormError("output_dimmed", output=str(output), holder=light.title)

    async def _async_check_sdb(self, options: dict[str, Any]) -> None:
        if (CONF_SDB_CHIP in options) != (CONF_SDB_LINE in options):
            raise FormError("sdb_incomplete")
        if CONF_SDB_CHIP not in options:
            return
        entry, (typed_node, path) = self.config_entry, split_node(options[CONF_SDB_CHIP])
        # A bare path means the chip's own machine, unless it is from before the chip moved.
        stored = options[CONF_SDB_CHIP] == entry.options.get(CONF_SDB_CHIP)
        if typed_node != (node := remote_of(entry.data)) and (typed_node or stored):
            raise FormError("sdb_elsewhere")
        request = requests.CheckGpioLine(
            Pin(path, int(options[CONF_SDB_LINE])), read_settings(entry.options, node).sdb
        )
        try:
            transport = await async_get_manager(self.hass).transports.async_ready(node)
            options[CONF_SDB_CHIP] = on_node(node, (await transport.request(request)).chip)
        except ChipError as error:
            raise FormError.from_chip_error(error) from error
