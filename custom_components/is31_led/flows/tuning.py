"""The form section for limits and colour tuning, of a named light or of a whole build."""

from homeassistant.const import PERCENTAGE, UnitOfTemperature
from homeassistant.helpers.selector import NumberSelector

from ..config.lights import LightData, default_tuning
from ..const import CONF_COLD_KELVIN, CONF_HIGHEST, CONF_KIND, CONF_LOWEST, CONF_WARM_KELVIN
from ..engine import KINDS
from . import fields
from .fields import FormError

TUNING_SECTION = "tuning"

_KELVIN_FIELDS = {field for kind in KINDS.values() for field in kind.kelvins}


def tuning_selector(field: str) -> NumberSelector:
    """Return the box for one of the keys of `default_tuning`."""
    if field in _KELVIN_FIELDS:
        return fields.number(1000, 12000, UnitOfTemperature.KELVIN)
    return fields.number(0 if field == CONF_LOWEST else 0.1, 100, PERCENTAGE, 0.1)


def check_tuning(light: LightData) -> None:
    """Raise FormError if a light's limits, or the temperatures of its whites, are crossed."""
    data = {**default_tuning(KINDS[light[CONF_KIND]]), **light}
    if data[CONF_LOWEST] >= data[CONF_HIGHEST]:
        raise FormError("limits_crossed")
    if CONF_WARM_KELVIN in data and int(data[CONF_WARM_KELVIN]) >= int(data[CONF_COLD_KELVIN]):
        raise FormError("kelvins_crossed")
