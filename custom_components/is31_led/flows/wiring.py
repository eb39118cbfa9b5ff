"""The rules about which outputs a light can use, and about the current limit.

The light flow, the options flow and a layout change all check their input with these functions.
"""

from dataclasses import replace
from math import ceil

from homeassistant.config_entries import ConfigEntry, ConfigSubentry

from ..config.boards import BOARDS
from ..config.chip import ChipConfig
from ..config.lights import LightData, outputs_of
from ..const import CONF_CHIP, CONF_KIND, SINGLE, SUBENTRY_LIGHT
from ..engine import MODELS, ChipModel, ChipSettings, build_current_model
from .fields import FormError


def light_names_by_output(
    entry: ConfigEntry, *, excluding: ConfigSubentry | None = None
) -> dict[int, str]:
    """Return the name of the named light on each output that has one."""
    return {
        output: subentry.title
        for subentry in entry.get_subentries_of_type(SUBENTRY_LIGHT)
        if subentry is not excluding
        for output in outputs_of(subentry.data)
    }


def free_outputs(entry: ConfigEntry, *, excluding: ConfigSubentry | None = None) -> list[int]:
    """Return the outputs that belong to no named light. Those of `excluding` count as free."""
    taken = light_names_by_output(entry, excluding=excluding)
    output_count = MODELS[entry.data[CONF_CHIP]].outputs
    return [output for output in range(1, output_count + 1) if output not in taken]


def spare_outputs(entry: ConfigEntry) -> list[int]:
    """Return the outputs that users can mark as unused, or bring back into use."""
    config = ChipConfig.from_entry(entry)
    taken = {output for light in config.lights if light.name for output in light.outputs}
    if config.board:
        taken.update(BOARDS[config.board].unused)
    return [output for output in range(1, config.model.outputs + 1) if output not in taken]


def single_color_outputs(entry: ConfigEntry) -> list[int]:
    """Return the outputs of single-colour lights. Only these can do without dimming."""
    lights = ChipConfig.from_entry(entry).lights
    return sorted(
        output for light in lights if light.fixture.kind == SINGLE for output in light.outputs
    )


def misplaced_dc_output(light: LightData, settings: ChipSettings) -> int | None:
    """Return an output in DC mode that a light would need to dim, if there is one.

    DC mode suits only a single-colour light, and only if all of its outputs are in that mode.
    """
    outputs = set(outputs_of(light))
    if light[CONF_KIND] == SINGLE and outputs <= settings.dc_outputs:
        return None
    return min(outputs & settings.dc_outputs, default=None)


def check_current_limit(model: ChipModel, settings: ChipSettings) -> None:
    """Raise FormError if the used outputs would exceed the current limit even at their dimmest.

    The check assumes full current, because users can raise the current controls at any time.
    """
    if not settings.current_limit:
        return
    current_model = build_current_model(model, replace(settings, currents={}))
    if not current_model:
        raise FormError("limit_needs_resistor")
    dimmest_frame = [
        0 if output in settings.unused_outputs else 1 for output in range(1, model.outputs + 1)
    ]
    min_milliamps = current_model.milliamps(dimmest_frame)
    if min_milliamps > settings.current_limit:
        min_limit = str(ceil(min_milliamps))
        used_dc_outputs = settings.dc_outputs - settings.unused_outputs
        if dc_milliamps := len(used_dc_outputs) * current_model.dc_current:
            raise FormError("limit_below_dc", least=min_limit, milliamps=f"{dc_milliamps:.0f}")
        raise FormError("limit_too_low", least=min_limit)
