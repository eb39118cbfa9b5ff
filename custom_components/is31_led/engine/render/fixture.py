"""A light as it is wired. This is where a brightness becomes a PWM value.

`Fixture.intensity` turns the brightness of a light state into an intensity.
`Fixture.output_levels` turns intensities into PWM values, through the gamma curve, the light's
limits and its colour mix. The renderer calls it for every frame.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from operator import add, mul, sub

from .effects import BLINK, EFFECTS, ROW_EFFECTS
from .gamma import GAMMA_CURVES, MAX_BRIGHTNESS
from .gamuts import ColorMix, Gamut, Rgb, Rgbww, TunableWhite
from .kinds import KINDS
from .palettes import sample_palette
from .state import SINGLE_LIGHT, LightState

# A light's intensity and colour mix at one moment. Only an intensity of exactly 0 is dark.
type Sample = tuple[float, ColorMix]


@lru_cache(maxsize=64)
def _curve_lines(curve: str, lowest: float, highest: float) -> tuple[list[float], list[float]]:
    """Return a gamma curve as straight lines, scaled to run from level `lowest` to `highest`.

    From each step of the curve's table to the next, the level is
    `intercepts[step] + slopes[step] * intensity`, which is quick to work out for every frame.
    """
    levels = [lowest + (highest - lowest) * value / 255 for value in GAMMA_CURVES[curve].table]
    rises = [above - below for below, above in pairwise(levels)] + [0.0]
    intercepts = [level - rises[step] * step for step, level in enumerate(levels)]
    slopes = [rise * (len(levels) - 1) for rise in rises]
    return intercepts, slopes


@dataclass(frozen=True, kw_only=True)
class Fixture:
    """A light as it is wired: its outputs, its gamma curve and its limits."""

    kind: str = "single"  # a key of `KINDS`
    outputs: tuple[tuple[int, ...], ...]  # for each colour of the kind, its outputs, from 1
    curve: str  # a key of `GAMMA_CURVES`
    kelvins: tuple[int, ...] = ()  # the colour temperatures of its white LEDs
    balance: ColorMix = ()  # for each colour, a factor that corrects the white balance
    lowest: float = 0  # the duty, from 0 to 1, at which the curve starts
    highest: float = 1  # the duty at full brightness
    dimmable: bool = True

    @cached_property
    def gamut(self) -> Gamut:
        """Return the colours that the light can show."""
        return KINDS[self.kind].build_gamut(GAMMA_CURVES[self.curve], *self.kelvins)

    @cached_property
    def effects(self) -> tuple[str, ...]:
        """Return the names of the effects that the light can play, alone or in a row."""
        has_color = isinstance(self.gamut, Rgb)
        names = []
        for name, effect in EFFECTS.items():
            works_without_dimming = name == BLINK or name in ROW_EFFECTS
            # A light without colours shows a palette as shades of brightness.
            works_without_color = not effect.sets_color or (
                effect.default_palette and self.dimmable
            )
            if (self.dimmable or works_without_dimming) and (has_color or works_without_color):
                names.append(name)
        return tuple(names)

    def fit(self, state: LightState) -> LightState:
        """Return the nearest light state that the light can show."""
        color = self.gamut.fit(state.color)
        effect = state.effect
        if effect not in self.effects or (effect in ROW_EFFECTS and not state.position):
            effect = None
        if not self.dimmable:
            return replace(state, brightness=MAX_BRIGHTNESS, color=color, effect=effect, fill=1)
        if color == state.color and effect == state.effect:
            return state
        return replace(state, color=color, effect=effect)

    def intensity(self, state: LightState) -> float:
        """Return the intensity of a light state, which is 0 if the light is off."""
        return GAMMA_CURVES[self.curve].intensity(state.shown_brightness) if state.on else 0

    def sample(self, state: LightState) -> Sample:
        """Return what a light state shows, without fades or an effect."""
        gain, mix = self.gain_and_mix(state)
        return self.intensity(state) * gain, mix

    def gain_and_mix(self, state: LightState) -> tuple[float, ColorMix]:
        """Return the palette's gain and mix at the light's position, or those of its own colour."""
        settings = state.effect_settings
        if self.dimmable and settings.palette and (palette := settings.palette_colors):
            return sample_palette(self.gamut, palette, (state.position or SINGLE_LIGHT).along)
        return 1, self.gamut.mix(state.color)

    def output_levels(
        self, intensities: Sequence[float], mixes: Sequence[ColorMix], full_scale: int
    ) -> Sequence[Sequence[int]]:
        """Turn samples into PWM values from 0 to `full_scale`, indexed as [colour][sample].

        Intensities and mixes are rounded to levels only here, so a fade uses every PWM step of
        the chip. An intensity above 0 always lights an LED of a dimmable light.
        """
        if not self.dimmable:
            return [[full_scale if intensity >= 0.5 else 0 for intensity in intensities]]

        # This runs for every frame, so the curve is evaluated inline instead of in a function.
        intercepts, slopes = _curve_lines(
            self.curve, self.lowest * full_scale, self.highest * full_scale
        )
        last_step = len(intercepts) - 1
        if len(self.outputs) == 1:
            # The level is the point on the straight line through one step of the gamma table.
            # `or 1` keeps the faintest intensity lit, and only an intensity of 0 is dark.
            levels = [
                round(intercepts[step := int(intensity * last_step)] + slopes[step] * intensity)
                or 1
                if intensity
                else 0
                for intensity in intensities
            ]
            return [levels]

        exact_levels = [
            intercepts[step := int(intensity * last_step)] + slopes[step] * intensity
            if intensity
            else None
            for intensity in intensities
        ]
        return self._color_levels(exact_levels, mixes)

    def _color_levels(
        self, exact_levels: Sequence[float | None], mixes: Sequence[ColorMix]
    ) -> list[list[int]]:
        """Return the levels of each colour, for unrounded levels of the whole light. None is dark.

        Each step handles one colour of all samples, which is far quicker than sample by sample.
        """
        shares_by_color = [
            shares if factor == 1 else [share * factor for share in shares]
            for shares, factor in zip(zip(*mixes, strict=True), self.balance, strict=True)
        ]
        warm_shares = None
        if self._has_two_whites:
            # Cold and warm white are the last two colours. They are rounded as one and divided
            # afterwards, so that their total level is the same at every colour temperature.
            warm_shares = shares_by_color.pop()
            shares_by_color[-1] = list(map(add, shares_by_color[-1], warm_shares))

        # The strongest colour gets at least level 1, so that a light that is on is never dark.
        strongest_shares = map(max, zip(*shares_by_color, strict=True))
        scales = [
            0 if exact is None else max(1 / strongest, exact)
            for exact, strongest in zip(exact_levels, strongest_shares, strict=True)
        ]
        levels = [list(map(round, map(mul, shares, scales))) for shares in shares_by_color]

        if warm_shares:
            whites = zip(levels[-1], warm_shares, shares_by_color[-1], strict=True)
            warm_levels = [
                round(level * warm / both) if warm else 0 for level, warm, both in whites
            ]
            levels[-1:] = list(map(sub, levels[-1], warm_levels)), warm_levels
        return levels

    @cached_property
    def _has_two_whites(self) -> bool:
        return isinstance(self.gamut, (TunableWhite, Rgbww))
