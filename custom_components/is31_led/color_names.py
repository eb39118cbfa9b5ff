"""Converts between colours and the text that users type and read, such as "gold" or "#ff8800"."""

from difflib import get_close_matches
import re
import reprlib
from typing import Any

from homeassistant.const import MAX_LENGTH_STATE_STATE
from homeassistant.util import slugify
from homeassistant.util.color import COLORS

from .engine import palettes
from .errors import find_name, validation_error

_HEX_COLOR = re.compile(r"#([0-9a-f]{3}|[0-9a-f]{6})", re.IGNORECASE)
_MAX_SUGGESTED_COLORS = 3
# The name under which a colour is shown. Browsers know all of these names too.
_COLOR_NAMES: dict[tuple[int, ...], str] = {
    rgb: name
    for name, rgb in COLORS.items()
    if name not in ("aqua", "fuchsia", "homeassistant", "navyblue")
}


def parse_color(value: Any) -> palettes.PaletteColor:
    """Return the red, green and blue of a colour's English name, or of a code such as #ff8800."""
    typed = "" if value is None else str(value).strip()  # YAML reads a bare #ff8800 as a comment
    if match := _HEX_COLOR.fullmatch(typed):
        digits = match[1] if len(match[1]) == 6 else "".join(digit * 2 for digit in match[1])
        red, green, blue = bytes.fromhex(digits)
        return red, green, blue
    if name := find_name(typed, COLORS):
        return COLORS[name]

    if _HEX_COLOR.fullmatch(f"#{typed}"):
        matches = [f"#{typed}"]
    else:
        matches = get_close_matches(slugify(typed, separator=""), COLORS, _MAX_SUGGESTED_COLORS)
    if matches:
        raise validation_error(
            "misspelled_color", color=reprlib.repr(typed), matches=", ".join(matches)
        )
    raise validation_error("unknown_color", color=reprlib.repr(typed))


def color_text(rgb: palettes.PaletteColor) -> str:
    """Return a colour's name, or its code if it has no name."""
    return _COLOR_NAMES.get(rgb) or hex_color(rgb)


def hex_color(rgb: palettes.PaletteColor) -> str:
    """Return a code such as #ff8800."""
    return f"#{bytes(rgb).hex()}"


def palette_text(palette: palettes.Palette) -> str:
    """Return a custom palette as a text that a user could type, and that fits in a state."""
    text = ", ".join(map(color_text, palette))
    return text if len(text) <= MAX_LENGTH_STATE_STATE else ", ".join(map(hex_color, palette))
