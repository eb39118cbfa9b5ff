"""The fields of the integration's actions. What they refuse, they refuse in the user's language."""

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
from .errors import find_name, refusal

type Check = Callable[[Any], Any]

_CORES = {str(field): (field, check) for field, check in light.LIGHT_TURN_ON_SCHEMA.items()}
_BYTE = "0\N{EN DASH}255"
_COLOR_FORMS = {
    light.ATTR_COLOR_TEMP_KELVIN: "1\N{EN DASH}40000",
    light.ATTR_HS_COLOR: "[0\N{EN DASH}360, 0\N{EN DASH}100]",
    light.ATTR_XY_COLOR: "[0\N{EN DASH}1, 0\N{EN DASH}1]",
    light.ATTR_RGB_COLOR: f"[{', '.join([_BYTE] * 3)}]",
    light.ATTR_RGBW_COLOR: f"[{', '.join([_BYTE] * 4)}]",
    light.ATTR_RGBWW_COLOR: f"[{', '.join([_BYTE] * 5)}]",
}


def _checked(field: str, validator: Any, allowed: str) -> Check:
    schema = vol.Schema(validator)

    def check(value: Any) -> Any:
        try:
            return schema(value)
        except (vol.Invalid, OverflowError) as error:
            raise refusal("bad_value", field=field, value=repr(value), allowed=allowed) from error

    return check


def number(field: str, least: float, most: float, kind: Callable[[float], float] = float) -> Check:
    """Return the check of a number in a range."""
    in_range = vol.All(vol.Coerce(float), vol.Range(least, most), kind)
    return _checked(field, in_range, f"{least:g}\N{EN DASH}{most:g}")


def reading(field: str) -> Check:
    """Return the check of any finite number."""
    return _checked(
        field, vol.All(vol.Coerce(float), vol.truth(isfinite)), "\N{MINUS SIGN}3, 0, 45.5, …"
    )


def effect(value: Any) -> str:
    """Return the text that names an effect. Which ones there are depends on the light."""
    return STATE_OFF if value in (False, None) else str(value)


def choice(field: str, names: Collection[str]) -> Check:
    """Return the check of a name, in any case and spacing."""

    def meant(value: Any) -> str | None:
        if isinstance(value, bool):  # YAML reads a bare on or off as that
            value = STATE_ON if value else STATE_OFF
        return find_name(cv.string(value), names)

    return _checked(field, vol.All(meant, vol.In(list(names))), ", ".join(names))


def boolean(field: str) -> Check:
    """Return the check of a yes or no."""
    return _checked(field, cv.boolean, "true, false")


def color_name(value: Any) -> str:
    """Return the name of a colour as Home Assistant spells it."""
    name: str = choice(light.ATTR_COLOR_NAME, COLORS)(value)
    return name


def palette_colors(value: Any) -> palettes.Palette:
    """Return a palette's colours. A text may hold several names."""
    colors = value.split(",") if isinstance(value, str) else value
    if not isinstance(colors, list | tuple) or not 0 < len(colors) <= palettes.MAX_PALETTE_COLORS:
        raise refusal("bad_colors", most=palettes.MAX_PALETTE_COLORS)
    return tuple(map(_swatch, colors))


def _swatch(value: Any) -> palettes.PaletteColor:
    _, rgb = _CORES[light.ATTR_RGB_COLOR]
    red, green, blue = (
        COLORS[choice("colors", COLORS)(value)]
        if isinstance(value, str)
        else _checked("colors", rgb, _COLOR_FORMS[light.ATTR_RGB_COLOR])(value)
    )
    return red, green, blue


def alert_id(value: Any) -> str:
    """Return an alert's id, with single spaces."""
    text = " ".join(str(value).split()) if isinstance(value, str | int) else ""
    if not (text.isprintable() and 0 < len(text) <= MAX_ALERT_ID_LENGTH):
        raise refusal("bad_alert_id", most=MAX_ALERT_ID_LENGTH)
    return text


def light_fields(*, clamped: bool = False) -> dict[Any, Any]:
    """Return the brightness and colour fields of `light.turn_on`, which clamps a brightness."""
    checks = {
        light.ATTR_COLOR_NAME: color_name,
        **{name: _checked(name, _CORES[name][1], form) for name, form in _COLOR_FORMS.items()},
    }
    for name, most in ((light.ATTR_BRIGHTNESS, MAX_BRIGHTNESS), (light.ATTR_BRIGHTNESS_PCT, 100)):
        lenient = _checked(name, _CORES[name][1], f"0\N{EN DASH}{most}")
        checks[name] = lenient if clamped else number(name, 1, most, round)
    return {_CORES[name][0]: check for name, check in checks.items()}


def transition(*, clamped: bool = False) -> dict[Any, Any]:
    """Return the field for the seconds of a fade."""
    name = light.ATTR_TRANSITION
    lenient = _checked(name, _CORES[name][1], f"0\N{EN DASH}{MAX_TRANSITION}")
    return {name: lenient if clamped else number(name, 0, MAX_TRANSITION)}
