"""Validators for the fields of the integration's actions.

Voluptuous reports errors in English only. These validators raise a translated error instead,
which names the field and the values that it allows.
"""

from collections.abc import Callable, Collection
from math import isfinite
from typing import Any

from homeassistant.components import light
from homeassistant.const import STATE_OFF, STATE_ON
from homeassistant.core import HomeAssistant
from homeassistant.helpers import config_validation as cv
import voluptuous as vol

from .color_names import color_text, parse_color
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


def _typed_text(value: Any) -> str:
    """Return the text that a user has typed. YAML reads a bare `on` or `off` as a boolean."""
    if isinstance(value, bool):
        return STATE_ON if value else STATE_OFF
    return cv.string(value)


def choice(field: str, names: Collection[str]) -> Validator:
    """Return a validator for one of `names`, which ignores case and spacing."""

    def normalize(value: Any) -> str | None:
        return find_name(_typed_text(value), names)

    return _translated(field, vol.All(normalize, vol.In(list(names))), ", ".join(names))


def boolean(field: str) -> Validator:
    """Return a validator for true or false."""
    return _translated(field, cv.boolean, "true, false")


def state(value: Any) -> str:
    """Return an entity's state that a user has typed, in lower case."""
    return _typed_text(value).strip().lower()


def optional_entities(value: Any) -> list[str]:
    """Validate the entity ids of a blueprint's optional input, which may be empty in any way."""
    return cv.entity_ids(value or [])


def color(field: str) -> Validator:
    """Return a validator for a name, a code such as #ff8800, or a list of red, green and blue."""
    rgb = light.ATTR_RGB_COLOR
    validate_list = _translated(field, _TURN_ON_VALIDATORS[rgb], _COLOR_FORMATS[rgb])

    def validate(value: Any) -> palettes.PaletteColor:
        is_text = value is None or isinstance(value, str)
        red, green, blue = parse_color(value) if is_text else validate_list(value)
        return red, green, blue

    return validate


def _color_name(value: Any) -> str:
    """Return a colour as Home Assistant spells its name, or as a code if it has no name."""
    return color_text(parse_color(value))


def palette_colors(value: Any) -> palettes.Palette:
    """Validate a custom palette: a list of colours, or a text with commas between the colours."""
    colors: list[Any] = []
    for item in value if isinstance(value, list | tuple) else [value]:
        colors += filter(str.strip, item.split(",")) if isinstance(item, str) else [item]
    is_list_or_text = isinstance(value, list | tuple | str)
    if not (is_list_or_text and 0 < len(colors) <= palettes.MAX_PALETTE_COLORS):
        raise validation_error("bad_colors", most=palettes.MAX_PALETTE_COLORS)
    return tuple(map(color("colors"), colors))


def typed_palette(text: str) -> palettes.Palette:
    """Validate the text of a custom palette, which may be empty."""
    return palette_colors(text) if text.strip() else ()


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
    validators = {
        name: _translated(name, _TURN_ON_VALIDATORS[name], allowed)
        for name, allowed in _COLOR_FORMATS.items()
    }
    validators[light.ATTR_COLOR_NAME] = _color_name
    validators[light.ATTR_RGB_COLOR] = color(light.ATTR_RGB_COLOR)
    maximums = {light.ATTR_BRIGHTNESS: MAX_BRIGHTNESS, light.ATTR_BRIGHTNESS_PCT: 100}
    for name, maximum in maximums.items():
        validators[name] = _clamped(name, maximum) if clamped else number(name, 1, maximum, round)
    # Core's keys are `vol.Exclusive`, which allows only one colour and one brightness in a call.
    return {_TURN_ON_KEYS[name]: validator for name, validator in validators.items()}


def resolve_light_fields(hass: HomeAssistant, params: dict[str, Any]) -> None:
    """Replace `color_name` with `rgb_color`, and `brightness_pct` with `brightness`."""
    if light.ATTR_COLOR_NAME in params:  # Home Assistant would turn a colour's code into white
        params[light.ATTR_RGB_COLOR] = parse_color(params.pop(light.ATTR_COLOR_NAME))
    light.preprocess_turn_on_alternatives(hass, params)


def transition(*, clamped: bool = False) -> dict[Any, Any]:
    """Return the schema for the seconds of a fade. With `clamped`, any number is accepted."""
    name = light.ATTR_TRANSITION
    return {name: _clamped(name, MAX_TRANSITION) if clamped else number(name, 0, MAX_TRANSITION)}


def _clamped(field: str, maximum: float) -> Validator:
    """Return the validator that `light.turn_on` has for a number, with a translated error."""
    return _translated(field, _TURN_ON_VALIDATORS[field], f"0\N{EN DASH}{maximum}")
