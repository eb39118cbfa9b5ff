"""A light as wired: its outputs per colour, and how shades become their levels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise

from .effects import BLINK, EFFECTS, ROW_EFFECTS
from .gamma import GAMMA_CURVES, MAX_BRIGHTNESS
from .gamuts import ColorMix, Gamut, Rgb, Rgbww, TunableWhite
from .kinds import KINDS
from .palettes import sample_palette
from .state import SINGLE_LIGHT, LightState

# A position on the gamma curve, and a mix. Position 0 alone is dark.
type Sample = tuple[float, ColorMix]


@lru_cache(maxsize=64)
def _segments(curve: str, lowest: float, highest: float) -> tuple[list[float], list[float]]:
    """Return each step's intercept and slope, for a curve scaled to span two levels."""
    levels = [lowest + (highest - lowest) * value / 255 for value in GAMMA_CURVES[curve].table]
    rises = [above - below for below, above in pairwise(levels)] + [0.0]
    intercepts = [level - rises[step] * step for step, level in enumerate(levels)]
    return intercepts, [rise * (len(levels) - 1) for rise in rises]


@dataclass(frozen=True, kw_only=True)
class Fixture:
    """A set of outputs per colour."""

    kind: str = "single"
    outputs: tuple[tuple[int, ...], ...]  # numbered from 1
    curve: str
    kelvins: tuple[int, ...] = ()  # of its white LEDs
    balance: ColorMix = ()
    lowest: float = 0  # duty
    highest: float = 1  # duty
    dimmable: bool = True

    @cached_property
    def gamut(self) -> Gamut:
        """Return the colours that it can show."""
        return KINDS[self.kind].build_gamut(GAMMA_CURVES[self.curve], *self.kelvins)

    @cached_property
    def effects(self) -> tuple[str, ...]:
        """Return the effects that it can play, alone or in a row."""
        colored = isinstance(self.gamut, Rgb)
        return tuple(
            name
            for name, effect in EFFECTS.items()
            if (self.dimmable or name == BLINK or name in ROW_EFFECTS)
            and (not effect.recolors or colored or (effect.palette and self.dimmable))
        )

    def fit(self, state: LightState) -> LightState:
        """Return the nearest look that this light can show."""
        playable = state.effect in self.effects and (
            state.position or state.effect not in ROW_EFFECTS
        )
        color, effect = self.gamut.fit(state.color), state.effect if playable else None
        if not self.dimmable:
            return replace(state, brightness=MAX_BRIGHTNESS, color=color, effect=effect, fill=1)
        fits = (color, effect) == (state.color, state.effect)
        return state if fits else replace(state, color=color, effect=effect)

    def intensity(self, state: LightState) -> float:
        """Return the position at which a look rests."""
        return GAMMA_CURVES[self.curve].intensity(state.shown_brightness) if state.on else 0

    def sample(self, state: LightState) -> Sample:
        """Return the shade at which a look rests."""
        gain, mix = self.sample_palette(state)
        return self.intensity(state) * gain, mix

    def sample_palette(self, state: LightState) -> tuple[float, ColorMix]:
        """Return the gain and the mix of a look's palette at its place, or else of its colour."""
        if (
            self.dimmable
            and state.effect_settings.palette
            and (palette_colors := state.effect_settings.palette_colors)
        ):
            return sample_palette(
                self.gamut, palette_colors, (state.position or SINGLE_LIGHT).along
            )
        return 1, self.gamut.mix(state.color)

    def output_levels(
        self, intensities: Sequence[float], mixes: Sequence[ColorMix], full_scale: int
    ) -> Sequence[Sequence[int]]:
        """Return each colour's level in each of some shades. Only here are levels rounded."""
        if not self.dimmable:
            return [[full_scale if intensity >= 0.5 else 0 for intensity in intensities]]
        base, slope = _segments(self.curve, self.lowest * full_scale, self.highest * full_scale)
        last = len(base) - 1
        if len(self.outputs) == 1:
            return [
                [
                    round(base[step := int(intensity * last)] + slope[step] * intensity) or 1
                    if intensity
                    else 0
                    for intensity in intensities
                ]
            ]
        dark = [0] * len(self.outputs)
        by_shade = [
            self._split(base[step := int(intensity * last)] + slope[step] * intensity, mix)
            if intensity
            else dark
            for intensity, mix in zip(intensities, mixes, strict=True)
        ]
        return list(zip(*by_shade, strict=True))

    def _split(self, exact: float, mix: ColorMix) -> list[int]:
        parts = [share * gain for share, gain in zip(mix, self.balance, strict=True)]
        if tunable := isinstance(self.gamut, TunableWhite | Rgbww):
            # Rounding the whites as one keeps their total level across the range.
            warm = parts.pop()
            parts[-1] += warm
        # A light that is on keeps its strongest colour at one count or more.
        scale = max(exact, 1 / max(parts))
        levels = [round(part * scale) for part in parts]
        if tunable:
            levels.append(round(levels[-1] * warm / parts[-1]) if warm else 0)
            levels[-2] -= levels[-1]
        return levels
