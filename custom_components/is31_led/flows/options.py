"""Edits a chip's options."""

from typing import Any

from homeassistant.config_entries import ConfigFlowResult, OptionsFlow

from ..config import read_settings
from ..connection import is_simulated
from ..const import CONF_SDB_CHIP, CONF_SDB_LINE, CONF_UNUSED_OUTPUTS
from ..driver.chips.settings import Settings
from ..driver.errors import WireError
from ..driver.wires import adapters
from ..driver.wires.gpio import Line, Pin
from . import wiring
from .fields import GPIO_CHIP_PREFIX, FormError
from .options_form import OptionsForm


class Is31OptionsFlow(OptionsFlow):
    """Refuses options that would take an output from a named light, or a line that is not free."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Show all the options."""
        entry, gpio_chips, refusal = self.config_entry, None, None
        if not is_simulated(entry.data):
            gpio_chips = await self.hass.async_add_executor_job(
                adapters.list_devices, GPIO_CHIP_PREFIX
            )
        form = OptionsForm(entry, gpio_chips)
        options = dict(entry.options) if user_input is None else form.merge(user_input)
        if user_input is not None:
            try:
                await self._async_check_sdb(options)
                self._check_outputs(read_settings(options))
            except FormError as error:
                refusal = error
            else:
                if not entry.update_listeners:  # its setup failed, perhaps for an option
                    self.hass.config_entries.async_update_entry(entry, options=options)
                    self.hass.config_entries.async_schedule_reload(entry.entry_id)
                return self.async_create_entry(data=options)
        return self.async_show_form(
            step_id="init",
            data_schema=form.schema(options),
            errors=refusal.errors if refusal else None,
            description_placeholders=refusal.placeholders if refusal else None,
        )

    def _check_outputs(self, settings: Settings) -> None:
        holders = wiring.holders(self.config_entry)
        if taken := min(settings.unused_outputs & holders.keys(), default=None):
            raise FormError(
                "output_taken", CONF_UNUSED_OUTPUTS, output=str(taken), holder=holders[taken]
            )
        for light in self.config_entry.subentries.values():
            if output := wiring.misplaced_dc_output(light.data, settings):
                raise FormError("output_dimmed", output=str(output), holder=light.title)

    async def _async_check_sdb(self, options: dict[str, Any]) -> None:
        if (CONF_SDB_CHIP in options) != (CONF_SDB_LINE in options):
            raise FormError("sdb_incomplete")
        if CONF_SDB_CHIP not in options:
            return
        options[CONF_SDB_CHIP] = adapters.device_path(options[CONF_SDB_CHIP], GPIO_CHIP_PREFIX)
        pin = read_settings(options).sdb
        if pin and pin != read_settings(self.config_entry.options).sdb:
            try:
                await self.hass.async_add_executor_job(_try_line, pin)
            except WireError as error:
                raise FormError.from_wire(error) from error


def _try_line(pin: Pin) -> None:
    Line(pin, high=True).close()
