"""Works out the colour that a light reports while it shows a palette.

A light entity has only one colour. A member of a row reports the palette's colour at its position.
A whole row, and a light that moves through a palette, report one colour that stands for it.
"""

from functools import lru_cache
from math import sumprod

from ..engine import GAMMA_CURVES, KINDS, LightState, effects, palettes

# The strongest of red, green and blue in a reported colour. A scene sends no command to a light
# that already reports the saved colour. With 255, a scene of plain red would therefore leave a
# palette on wherever that palette is red.
PALETTE_COLOR_PEAK = 254

# With a linear curve, the mix for a colour is that colour's own red, green and blue.
_PLAIN_RGB = KINDS["rgb"].build_gamut(GAMMA_CURVES["linear"])
# The points of a palette that may stand for it, from its middle outwards. The first one that is
# not too light is taken, because a white or yellow icon is hard to see on a light dashboard.
_CANDIDATE_POINTS = (0.45, 0.55, 0.35, 0.65, 0.25, 0.75, 0, 1)
_MAX_LIGHTNESS = 205  # of 255
_LIGHTNESS_WEIGHTS = (0.2126, 0.7152, 0.0722)  # of red, green and blue


def reported_palette_color(state: LightState) -> palettes.PaletteColor | None:
    """Return the colour to report for a light state, or None if the state shows no palette."""
    palette = state.effect_settings.palette_colors
    effect = effects.EFFECTS[state.effect] if state.effect else None
    moves_through_palette = effect and effect.sets_color
    if effect and not palette:
        palette = effect.default_palette
    if not palette:
        return None
    if state.position and not moves_through_palette:
        return _color_at(palette, state.position.along)
    return representative_color(palette)


@lru_cache(maxsize=64)
def representative_color(palette: palettes.Palette) -> palettes.PaletteColor:
    """Return the one colour that stands for a whole palette."""
    colors = [_color_at(palette, along) for along in _CANDIDATE_POINTS]
    visible = (color for color in colors if sumprod(color, _LIGHTNESS_WEIGHTS) <= _MAX_LIGHTNESS)
    return next(visible, colors[0])


def _color_at(palette: palettes.Palette, along: float) -> palettes.PaletteColor:
    _, mix = palettes.sample_palette(_PLAIN_RGB, palette, along)
    red, green, blue = (round(PALETTE_COLOR_PEAK * share) for share in mix)
    return red, green, blue
