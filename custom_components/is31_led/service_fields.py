"""Validators for the fields of the integration's actions.

Voluptuous reports errors in English only. These validators raise a translated error instead,
which names the field and the values that it allows.
"""

from collections.abc import Callable, Collection
from math import isfinite
from typing import Any

from homeassistant.components import light
from homeassistant.const import STATE_OFF, STATE_ON
from homeassistant.helpers import config_validation as cv
from homeassistant.util.color import COLORS
import voluptuous as vol

from .const import MAX_TRANSITION
from .engine import MAX_ALERT_ID_LENGTH, MAX_BRIGHTNESS, palettes
from .errors import find_name, validation_error

type Validator = Callable[[Any], Any]

# The schema keys and the validators of `light.turn_on`, by field name.
_TURN_ON_KEYS = {str(key): key for key in light.LIGHT_TURN_ON_SCHEMA}
_TURN_ON_VALIDATORS = {str(key): validator for key, validator in light.LIGHT_TURN_ON_SCHEMA.items()}

_BYTE = "0\N{EN DASH}255"
# How an error message describes the allowed values of each colour field.
_COLOR_FORMATS = {
    light.ATTR_COLOR_TEMP_KELVIN: "1\N{EN DASH}40000",
    light.ATTR_HS_COLOR: "[0\N{EN DASH}360, 0\N{EN DASH}100]",
    light.ATTR_XY_COLOR: "[0\N{EN DASH}1, 0\N{EN DASH}1]",
    light.ATTR_RGB_COLOR: f"[{', '.join([_BYTE] * 3)}]",
    light.ATTR_RGBW_COLOR: f"[{', '.join([_BYTE] * 4)}]",
    light.ATTR_RGBWW_COLOR: f"[{', '.join([_BYTE] * 5)}]",
}


def _translated(field: str, validator: Any, allowed: str) -> Validator:
    """Wrap a validator, so that it raises a translated error. `allowed` is shown in the error."""
    schema = vol.Schema(validator)

    def validate(value: Any) -> Any:
        try:
            return schema(value)
        except (vol.Invalid, OverflowError) as error:
            raise validation_error(
                "bad_value", field=field, value=repr(value), allowed=allowed
            ) from error

    return validate


def number(
    field: str, minimum: float, maximum: float, convert: Callable[[float], float] = float
) -> Validator:
    """Return a validator for a number in a range. Pass `round` to get a whole number."""
    in_range = vol.All(vol.Coerce(float), vol.Range(minimum, maximum), convert)
    return _translated(field, in_range, f"{minimum:g}\N{EN DASH}{maximum:g}")


def reading(field: str) -> Validator:
    """Return a validator for any finite number, such as the reading of a sensor.

    The number may have a decimal comma and a percent sign, as in "45,5 %".
    """

    def to_plain_number(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        number_text = value.strip().removesuffix("%")
        return number_text.replace(",", ".").replace("\N{MINUS SIGN}", "-")

    finite_number = vol.All(to_plain_number, vol.Coerce(float), vol.truth(isfinite))
    return _translated(field, finite_number, "\N{MINUS SIGN}3, 0, 45.5, …")


def effect(value: Any) -> str:
    """Return an effect's name as text. Each light checks later whether it has that effect.

    YAML reads a bare `off` as False.
    """
    return STATE_OFF if value in (False, None) else str(value)


def choice(field: str, names: Collection[str]) -> Validator:
    """Return a validator for one of `names`, which ignores case and spacing."""

    def normalize(value: Any) -> str | None:
        if isinstance(value, bool):  # YAML reads a bare `on` or `off` as a boolean
            value = STATE_ON if value else STATE_OFF
        return find_name(cv.string(value), names)

    return _translated(field, vol.All(normalize, vol.In(list(names))), ", ".join(names))


def boolean(field: str) -> Validator:
    """Return a validator for true or false."""
    return _translated(field, cv.boolean, "true, false")


def color_name(value: Any) -> str:
    """Return the name of a colour as Home Assistant spells it."""
    name: str = choice(light.ATTR_COLOR_NAME, COLORS)(value)
    return name


def palette_colors(value: Any) -> palettes.Palette:
    """Validate a custom palette: a list of colours, or colour names separated by commas."""
    colors = value.split(",") if isinstance(value, str) else value
    if not isinstance(colors, list | tuple) or not 0 < len(colors) <= palettes.MAX_PALETTE_COLORS:
        raise validation_error("bad_colors", most=palettes.MAX_PALETTE_COLORS)
    return tuple(map(_palette_color, colors))


def _palette_color(value: Any) -> palettes.PaletteColor:
    """Validate one colour of a palette: a name, or a list of red, green and blue."""
    if isinstance(value, str):
        red, green, blue = COLORS[choice("colors", COLORS)(value)]
    else:
        rgb = light.ATTR_RGB_COLOR
        red, green, blue = _translated("colors", _TURN_ON_VALIDATORS[rgb], _COLOR_FORMATS[rgb])(
            value
        )
    return red, green, blue


def alert_id(value: Any) -> str:
    """Validate the id of an alert, and remove surplus white space from it."""
    text = " ".join(str(value).split()) if isinstance(value, str | int) else ""
    if not (text.isprintable() and 0 < len(text) <= MAX_ALERT_ID_LENGTH):
        raise validation_error("bad_alert_id", most=MAX_ALERT_ID_LENGTH)
    return text


def light_fields(*, clamped: bool = False) -> dict[Any, Any]:
    """Return the schema for the brightness and colour fields of `light.turn_on`.

    With `clamped`, the brightness is validated as `light.turn_on` does it, which allows 0 and
    clamps `brightness` to its range. Otherwise, a brightness below 1 or too high is an error.
    """
    validators: dict[str, Validator] = {light.ATTR_COLOR_NAME: color_name}
    for name, allowed in _COLOR_FORMATS.items():
        validators[name] = _translated(name, _TURN_ON_VALIDATORS[name], allowed)
    maximums = {light.ATTR_BRIGHTNESS: MAX_BRIGHTNESS, light.ATTR_BRIGHTNESS_PCT: 100}
    for name, maximum in maximums.items():
        validators[name] = _clamped(name, maximum) if clamped else number(name, 1, maximum, round)
    # Core's keys are `vol.Exclusive`, which allows only one colour and one brightness in a call.
    return {_TURN_ON_KEYS[name]: validator for name, validator in validators.items()}


def transition(*, clamped: bool = False) -> dict[Any, Any]:
    """Return the schema for the seconds of a fade. With `clamped`, any number is accepted."""
    name = light.ATTR_TRANSITION
    return {name: _clamped(name, MAX_TRANSITION) if clamped else number(name, 0, MAX_TRANSITION)}


def _clamped(field: str, maximum: float) -> Validator:
    """Return the validator that `light.turn_on` has for a number, with a translated error."""
    return _translated(field, _TURN_ON_VALIDATORS[field], f"0\N{EN DASH}{maximum}")
