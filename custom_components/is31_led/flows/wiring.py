"""Who holds which output, and the rules that named lights and options must both keep."""

from dataclasses import replace
from math import ceil

from homeassistant.config_entries import ConfigEntry, ConfigSubentry

from ..config.chip import ChipConfig
from ..config.lights import LightData, outputs_of
from ..const import CONF_CHIP, CONF_KIND, SINGLE, SUBENTRY_LIGHT
from ..engine import MODELS, ChipModel, ChipSettings, build_current_model
from .fields import FormError


def holders(entry: ConfigEntry, *, but: ConfigSubentry | None = None) -> dict[int, str]:
    """Return the name of the named light on each output, leaving out one subentry."""
    return {
        output: subentry.title
        for subentry in entry.get_subentries_of_type(SUBENTRY_LIGHT)
        if subentry is not but
        for output in outputs_of(subentry.data)
    }


def misplaced_dc_output(light: LightData, settings: ChipSettings) -> int | None:
    """Return an output in DC mode that a light would need to dim."""
    outputs = set(outputs_of(light))
    if light[CONF_KIND] == SINGLE and outputs <= settings.dc_outputs:
        return None
    return min(outputs & settings.dc_outputs, default=None)


def free_outputs(entry: ConfigEntry, *, but: ConfigSubentry | None = None) -> list[int]:
    """Return the outputs that no named light holds, leaving out one subentry."""
    held = holders(entry, but=but)
    return [n for n in range(1, MODELS[entry.data[CONF_CHIP]].outputs + 1) if n not in held]


def single_color_outputs(entry: ConfigEntry) -> list[int]:
    """Return the used outputs that are no colour of a light, and so can do without dimming."""
    lights = ChipConfig.from_entry(entry).lights
    return sorted(n for light in lights if light.fixture.kind == SINGLE for n in light.outputs)


def check_limit(model: ChipModel, settings: ChipSettings) -> None:
    """Refuse a limit that all outputs would exceed at their dimmest, under any currents."""
    if not settings.current_limit:
        return
    if not (load := build_current_model(model, replace(settings, currents={}))):
        raise FormError("limit_needs_resistor")
    dimmest = [int(n not in settings.unused_outputs) for n in range(1, model.outputs + 1)]
    if (least := load.milliamps(dimmest)) > settings.current_limit:
        dc = len(settings.dc_outputs - settings.unused_outputs) * load.dc_current
        if dc:
            raise FormError("limit_below_dc", least=str(ceil(least)), milliamps=f"{dc:.0f}")
        raise FormError("limit_too_low", least=str(ceil(least)))
