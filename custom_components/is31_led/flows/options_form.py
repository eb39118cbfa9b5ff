"""Builds the form of the options flow, and merges its input with the stored options.

The form has only the options that the chip supports, and puts the rarely needed ones in sections.
A field's name is the key under which its option is stored, whichever section shows it.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import STATE_OFF, STATE_ON, UnitOfElectricCurrent, UnitOfTime
from homeassistant.data_entry_flow import section
from homeassistant.helpers.selector import BooleanSelector
import voluptuous as vol

from ..config.builds import Build
from ..config.chip import default_options
from ..const import (
    CONF_CHIP,
    CONF_CONNECTION,
    CONF_CURRENT_LIMIT,
    CONF_DC_OUTPUTS,
    CONF_DEFAULT_TRANSITION,
    CONF_GAMMA,
    CONF_POWER_ON,
    CONF_RESISTOR,
    CONF_SDB_CHIP,
    CONF_SDB_LINE,
    CONF_STEP,
    CONF_UNUSED_OUTPUTS,
    MAX_TRANSITION,
    RESTORE,
)
from ..engine import (
    GAMMA_CURVES,
    MODELS,
    PWM_MODES,
    SPREAD_CYCLES,
    SPREAD_RANGES,
    EightBitModel,
    I2cModel,
    Interface,
    Is31fl3018Model,
)
from . import fields, presets, wiring
from .outputs_field import OutputsSelector
from .tuning import TUNING_SECTION, tuning_selector

# Users can empty these fields. A default would fill them again, so they get a suggested value.
_CLEARABLE = {CONF_RESISTOR, CONF_CURRENT_LIMIT, CONF_SDB_CHIP, CONF_SDB_LINE}


class OptionsForm:
    """The options form of one chip."""

    def __init__(self, entry: ConfigEntry, gpio_chips: Sequence[str] | None) -> None:
        """`gpio_chips` are offered for the shutdown pin, SDB. None leaves its fields out."""
        self._stored = entry.options
        self._defaults = default_options()
        # The selectors by field name, for the top of the form and for each section.
        self._main_fields: dict[str, Any] = {
            CONF_POWER_ON: fields.choice((RESTORE, STATE_OFF, STATE_ON), CONF_POWER_ON),
            CONF_DEFAULT_TRANSITION: fields.number(0, MAX_TRANSITION, UnitOfTime.SECONDS, 0.1),
        }
        if entry.data.get(CONF_CONNECTION) == Interface.GPIO:
            self._main_fields["resend"] = BooleanSelector()
        self._sections: dict[str, dict[str, Any]] = {}
        if build := Build.from_entry(entry):
            self._add_build_fields(build)
        if isinstance(model := MODELS[entry.data[CONF_CHIP]], I2cModel):
            self._add_i2c_fields(model, entry)
            if gpio_chips is not None:
                self._sections["sdb"] = {
                    CONF_SDB_CHIP: fields.device_file({path: path for path in gpio_chips}),
                    CONF_SDB_LINE: fields.gpio_line(),
                }

    def _add_build_fields(self, build: Build) -> None:
        """Add the settings that a chip with subentries has in those of its row and its lights."""
        self._defaults |= build.default_row_settings | build.default_tuning
        row_fields = {
            name: fields.row_step() if name == CONF_STEP else BooleanSelector()
            for name in build.default_row_settings
        }
        self._main_fields = row_fields | self._main_fields
        self._sections[TUNING_SECTION] = {
            name: tuning_selector(name) for name in build.default_tuning
        }

    def _add_i2c_fields(self, model: I2cModel, entry: ConfigEntry) -> None:
        switch = BooleanSelector()
        self._main_fields[CONF_GAMMA] = fields.choice(GAMMA_CURVES, CONF_GAMMA)
        if not presets.needs_board(entry.data[CONF_CHIP]):
            spare = wiring.spare_outputs(entry)
            self._main_fields[CONF_UNUSED_OUTPUTS] = OutputsSelector(spare, allow_typing=True)
        power: dict[str, Any] = {"idle_shutdown": switch}
        if model.resistor:
            limit = fields.number(1, 10_000, UnitOfElectricCurrent.MILLIAMPERE)
            power = {CONF_RESISTOR: fields.number(1, 1e6, "Ω"), CONF_CURRENT_LIMIT: limit} | power
        if isinstance(model, EightBitModel) and (frequencies := model.frequency_codes):
            self._defaults["pwm_frequency"] = next(iter(frequencies))
            self._sections["pwm"] = {"pwm_frequency": fields.choice(frequencies, "pwm_frequency")}
        if isinstance(model, Is31fl3018Model):
            power |= {"sleep_mode": switch, "output_power_saving": switch}
            self._sections["pwm"] = {
                "pwm_mode": fields.choice(PWM_MODES, "pwm_mode"),
                "phase_delay": switch,
                CONF_DC_OUTPUTS: OutputsSelector(
                    wiring.single_color_outputs(entry), allow_typing=True
                ),
            }
            self._sections["spread"] = {
                "spread_spectrum": switch,
                "spread_range": fields.choice(SPREAD_RANGES, "spread_range"),
                "spread_cycle": fields.choice(SPREAD_CYCLES, "spread_cycle"),
                "spread_sync": switch,
            }
        self._sections["power"] = power

    def schema(self, options: Mapping[str, Any]) -> vol.Schema:
        """Return the form, filled in with `options`.

        A section with unsaved changes is open, because it may hold the value that was refused.
        """
        shown = {**self._defaults, **options}
        saved = {**self._defaults, **self._stored}

        def marker(name: str) -> vol.Marker:
            if name in _CLEARABLE:
                return vol.Optional(name, description={"suggested_value": options.get(name)})
            if isinstance(shown[name], list):  # a list of outputs may be empty
                return vol.Optional(name, default=shown[name])
            return vol.Required(name, default=shown[name])

        def with_markers(selectors: Mapping[str, Any]) -> dict[Any, Any]:
            return {marker(name): selector for name, selector in selectors.items()}

        schema = with_markers(self._main_fields)
        for section_name, selectors in self._sections.items():
            unchanged = all(shown.get(name) == saved.get(name) for name in selectors)
            schema[vol.Optional(section_name)] = section(
                vol.Schema(with_markers(selectors)), {"collapsed": unchanged}
            )
        return vol.Schema(schema)

    def merge(self, user_input: Mapping[str, Any]) -> dict[str, Any]:
        """Return the stored options, updated with the form's input.

        An empty field removes its option. A section that was not submitted keeps its options.
        """
        options = dict(self._stored)

        def update(names: Iterable[str], values: Mapping[str, Any]) -> None:
            for name in names:
                options.pop(name, None)
                if values.get(name, "") != "":
                    options[name] = values[name]

        update(self._main_fields, user_input)
        for section_name, selectors in self._sections.items():
            if section_name in user_input:
                update(selectors, user_input[section_name])
        return options
