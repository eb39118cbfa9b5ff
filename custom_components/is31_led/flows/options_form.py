"""The options form: only what the chip has, with the rarely needed parts in sections."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import STATE_OFF, STATE_ON, UnitOfElectricCurrent, UnitOfTime
from homeassistant.data_entry_flow import section
from homeassistant.helpers.selector import BooleanSelector
import voluptuous as vol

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
    CONF_UNUSED_OUTPUTS,
    DEFAULT_GAMMA,
    MAX_TRANSITION,
    RESTORE,
)
from ..engine import (
    GAMMA_CURVES,
    MODELS,
    PWM_MODES,
    SPREAD_CYCLES,
    SPREAD_RANGES,
    ChipSettings,
    EightBitModel,
    I2cModel,
    Interface,
    Is31fl3018Model,
)
from . import fields, wiring
from .outputs_field import OutputsSelector

# These can be emptied, so the stored value is a suggestion rather than a default.
_CLEARABLE = {CONF_RESISTOR, CONF_CURRENT_LIMIT, CONF_SDB_CHIP, CONF_SDB_LINE}


class OptionsForm:
    """Options are stored flat, whichever section shows them."""

    def __init__(self, entry: ConfigEntry, gpio_chips: Sequence[str] | None) -> None:
        """Take the host's GPIO chips, or None where the chip has no SDB pin to wire."""
        self._stored = entry.options
        self._defaults: dict[str, Any] = {
            **asdict(ChipSettings()),
            CONF_GAMMA: DEFAULT_GAMMA,
            CONF_POWER_ON: RESTORE,
            CONF_DEFAULT_TRANSITION: 0,
            CONF_UNUSED_OUTPUTS: [],
            CONF_DC_OUTPUTS: [],
        }
        self._main: dict[str, Any] = {
            CONF_POWER_ON: fields.choice((RESTORE, STATE_OFF, STATE_ON), CONF_POWER_ON),
            CONF_DEFAULT_TRANSITION: fields.number(0, MAX_TRANSITION, UnitOfTime.SECONDS, 0.1),
        }
        if entry.data.get(CONF_CONNECTION) == Interface.GPIO:
            self._main["resend"] = BooleanSelector()
        self._sections: dict[str, dict[str, Any]] = {}
        if isinstance(model := MODELS[entry.data[CONF_CHIP]], I2cModel):
            self._add_i2c_fields(model, entry)
            if gpio_chips is not None:
                self._sections["sdb"] = {
                    CONF_SDB_CHIP: fields.device_file({path: path for path in gpio_chips}),
                    CONF_SDB_LINE: fields.gpio_line(),
                }

    def _add_i2c_fields(self, model: I2cModel, entry: ConfigEntry) -> None:
        switch = BooleanSelector()
        self._main |= {
            CONF_GAMMA: fields.choice(GAMMA_CURVES, CONF_GAMMA),
            CONF_UNUSED_OUTPUTS: OutputsSelector(wiring.free_outputs(entry), typed=True),
        }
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
                CONF_DC_OUTPUTS: OutputsSelector(wiring.single_color_outputs(entry), typed=True),
            }
            self._sections["spread"] = {
                "spread_spectrum": switch,
                "spread_range": fields.choice(SPREAD_RANGES, "spread_range"),
                "spread_cycle": fields.choice(SPREAD_CYCLES, "spread_cycle"),
                "spread_sync": switch,
            }
        self._sections["power"] = power

    def schema(self, options: Mapping[str, Any]) -> vol.Schema:
        """Return the form filled in. Sections with unsaved changes, refused perhaps, are open."""
        shown, saved = {**self._defaults, **options}, {**self._defaults, **self._stored}

        def marker(name: str) -> vol.Marker:
            if name in _CLEARABLE:
                return vol.Optional(name, description={"suggested_value": options.get(name)})
            value = shown[name]
            return (vol.Optional if isinstance(value, list) else vol.Required)(name, default=value)

        def marked(selectors: Mapping[str, Any]) -> dict[Any, Any]:
            return {marker(name): selector for name, selector in selectors.items()}

        sections = {
            vol.Optional(name): section(
                vol.Schema(marked(selectors)),
                {"collapsed": all(shown.get(each) == saved.get(each) for each in selectors)},
            )
            for name, selectors in self._sections.items()
        }
        return vol.Schema(marked(self._main) | sections)

    def merge(self, user_input: Mapping[str, Any]) -> dict[str, Any]:
        """Return the stored options with the form's. A section left out keeps its values."""
        options = dict(self._stored)
        parts = [(self._main, user_input)]
        parts += [
            (part, user_input[name]) for name, part in self._sections.items() if name in user_input
        ]
        for selectors, values in parts:
            for name in selectors:
                options.pop(name, None)
                if values.get(name, "") != "":
                    options[name] = values[name]
        return options
