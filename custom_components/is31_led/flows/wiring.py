"""Who holds which output, and the rules that named lights and options must both keep."""

from homeassistant.config_entries import ConfigEntry, ConfigSubentry

from ..const import CONF_CHIP, CONF_KIND, SINGLE, SUBENTRY_LIGHT
from ..driver.chips.models import MODELS
from ..driver.chips.settings import Settings
from ..entries.kinds import LightData, outputs_of


def holders(entry: ConfigEntry, *, but: ConfigSubentry | None = None) -> dict[int, str]:
    """Return the name of the named light on each output, leaving out one subentry."""
    return {
        output: subentry.title
        for subentry in entry.get_subentries_of_type(SUBENTRY_LIGHT)
        if subentry is not but
        for output in outputs_of(subentry.data)
    }


def misplaced_dc_output(light: LightData, settings: Settings) -> int | None:
    """Return an output in DC mode that a light would need to dim."""
    outputs = set(outputs_of(light))
    if light[CONF_KIND] == SINGLE and outputs <= settings.dc_outputs:
        return None
    return min(outputs & settings.dc_outputs, default=None)


def free_outputs(entry: ConfigEntry, *, but: ConfigSubentry | None = None) -> list[int]:
    """Return the outputs that no named light holds, leaving out one subentry."""
    held = holders(entry, but=but)
    return [n for n in range(1, MODELS[entry.data[CONF_CHIP]].outputs + 1) if n not in held]
