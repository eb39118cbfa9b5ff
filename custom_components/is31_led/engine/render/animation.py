"""A look over time, with the fades and the effect on the way to it."""

from __future__ import annotations

from colorsys import hsv_to_rgb
from dataclasses import dataclass, field, replace
from math import inf
from operator import mul
from typing import Self

from . import keyframes
from .effects import EFFECTS, ROW_EFFECTS, Times, playback_rate
from .fixture import Fixture
from .gamuts import Color, ColorMix, lerp
from .keyframes import ColorKeyframes, IntensityKeyframes
from .palettes import PALETTE_TABLE_LENGTH, palette_table
from .state import SINGLE_LIGHT, LightState, RowPosition

MIN_INTENSITY = 1e-9  # a position that still lights an LED

type Samples = tuple[list[float], list[ColorMix]]  # positions and mixes, at some times
type Gains = list[float] | None  # what positions are multiplied by, if anything


@dataclass(frozen=True, slots=True)
class ActiveEffect:
    """An effect under way. It plays on while its light fades out."""

    effect: str
    start: float = 0
    position: RowPosition = SINGLE_LIGHT
    rate: float = 1
    reverse: bool = False

    @classmethod
    def of(cls, state: LightState, start: float) -> ActiveEffect | None:
        """Return a look's effect, begun at a time."""
        if not state.effect:
            return None
        effect_settings = state.effect_settings
        rate = playback_rate(state.effect, effect_settings)
        if state.effect in ROW_EFFECTS and state.position:
            return cls(
                state.effect, effect_settings.origin, state.position, rate, effect_settings.reverse
            )
        return cls(state.effect, start, rate=rate)

    def patterns(self, times: Times) -> tuple[Gains, list[float] | None]:
        """Return the effect's gains and hues, as far as it has them."""
        effect, start, rate = EFFECTS[self.effect], self.start, self.rate
        played = [(time - start) * rate for time in times] if start or rate != 1 else times
        gains = effect.gains(played, self.position, self.reverse) if effect.gains else None
        if gains and effect.glows:
            return gains, [gain * gain / 2 for gain in gains]
        return gains, effect.hues(played, self.position, self.reverse) if effect.hues else None


@dataclass(frozen=True, slots=True)
class Crossfade:
    """The way from what an effect or a palette was showing to what follows it."""

    gain: float
    mix: ColorMix | None
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class Animation:
    """Plain data, from which a light's shade follows for any time, in monotonic seconds.

    Level, colour and effect move independently. A path ends on the look; without one, that
    part is at rest.
    """

    state: LightState = field(default_factory=LightState)
    intensity_keyframes: IntensityKeyframes = ()
    color_keyframes: ColorKeyframes = ()
    active_effect: ActiveEffect | None = None
    crossfade: Crossfade | None = None
    cascade_arrival: float | None = None  # when a cascade has brought the light on

    def keyframe_times(self) -> list[float]:
        """Return the times at which a fade begins or ends."""
        times = [time for time, _ in (*self.intensity_keyframes, *self.color_keyframes)]
        return [*times, self.crossfade.end] if self.crossfade else times

    def repeats_until(self) -> float:
        """Return until when the light may leave a level and come back to it."""
        if self.active_effect and self.state.on:
            return inf
        return (
            self.intensity_keyframes[-1][0]
            if self.active_effect and self.intensity_keyframes
            else -inf
        )

    def intensity_at(self, fixture: Fixture, now: float) -> float:
        """Return the position that an effect would play around."""
        return (
            keyframes.level_at(self.intensity_keyframes, now)
            if self.intensity_keyframes
            else fixture.intensity(self.state)
        )

    def color_at(self, fixture: Fixture, now: float) -> Color:
        """Return the colour, without any effect's or palette's."""
        return (
            keyframes.color_at(self.color_keyframes, fixture.gamut, now)
            if self.color_keyframes
            else self.state.color
        )

    def tones(self, fixture: Fixture, times: Times) -> tuple[Gains, list[ColorMix]]:
        """Return the gains and the mixes, with those of any effect and palette."""
        gains, hues = self.active_effect.patterns(times) if self.active_effect else (None, None)
        shading, mixes = self._moving_tones(fixture, hues) if hues else self._tones(fixture, times)
        gains = list(map(mul, gains, shading)) if gains and shading else gains or shading
        if (crossfade := self.crossfade) and times[0] < crossfade.end:
            progress = keyframes.progress(crossfade.start, crossfade.end, times)
            pairs = zip(gains or [1] * len(times), progress, strict=True)
            gains = [crossfade.gain + (gain - crossfade.gain) * each for gain, each in pairs]
            if crossfade.mix:
                mixes = [lerp(crossfade.mix, *each) for each in zip(mixes, progress, strict=True)]
        return gains, mixes

    def _tones(self, fixture: Fixture, times: Times) -> tuple[Gains, list[ColorMix]]:
        if self.color_keyframes and not self.state.effect_settings.palette:
            return None, keyframes.mixes_at(self.color_keyframes, fixture.gamut, times)
        gain, mix = fixture.sample_palette(self.state)
        return [gain] * len(times) if gain < 1 else None, [mix] * len(times)

    def _moving_tones(self, fixture: Fixture, hues: list[float]) -> tuple[Gains, list[ColorMix]]:
        assert self.active_effect
        if (
            palette_colors := self.state.effect_settings.palette_colors
            or EFFECTS[self.active_effect.effect].palette
        ):
            gains, mixes = palette_table(fixture.gamut, palette_colors)
            steps = [int(hue * PALETTE_TABLE_LENGTH) for hue in hues]
            return gains and [gains[step] for step in steps], [mixes[step] for step in steps]
        whites = (0.0,) * (len(fixture.outputs) - 3)
        return None, [hsv_to_rgb(hue, 1, 1) + whites for hue in hues]

    def samples(self, fixture: Fixture, times: Times) -> Samples:
        """Return the positions and the mixes on show at some ascending times."""
        if self.intensity_keyframes and times[0] < self.intensity_keyframes[-1][0]:
            intensities = keyframes.levels_at(self.intensity_keyframes, times)
        else:
            intensities = [fixture.intensity(self.state)] * len(times)
        gains, mixes = self.tones(fixture, times)
        return list(map(mul, intensities, gains)) if gains else intensities, mixes

    def fitted_to(self, fixture: Fixture, now: float) -> Self:
        """Return this light as a fixture can show it, still under way as far as that fits."""
        state = fixture.fit(self.state)
        levels, active_effect, crossfade = (
            self.intensity_keyframes,
            self.active_effect,
            self.crossfade,
        )
        if levels:
            levels = (*levels[:-1], (levels[-1][0], fixture.intensity(state)))
        if not active_effect or active_effect.effect != state.effect:
            active_effect = ActiveEffect.of(state, now)
        colors = tuple((time, fixture.gamut.fit(color)) for time, color in self.color_keyframes)
        if crossfade and crossfade.mix and len(crossfade.mix) != len(fixture.outputs):
            crossfade = None
        return replace(
            self,
            state=state,
            intensity_keyframes=levels,
            color_keyframes=colors,
            active_effect=active_effect,
            crossfade=crossfade,
        )

    def shifted(self, seconds: float) -> Self:
        """Return this light on a clock that reads more."""
        crossfade = self.crossfade
        return replace(
            self,
            intensity_keyframes=keyframes.shifted(self.intensity_keyframes, seconds),
            color_keyframes=keyframes.shifted(self.color_keyframes, seconds),
            active_effect=self.active_effect
            and ActiveEffect.of(self.state, self.active_effect.start + seconds),
            crossfade=crossfade
            and replace(crossfade, start=crossfade.start + seconds, end=crossfade.end + seconds),
            cascade_arrival=None
            if self.cascade_arrival is None
            else self.cascade_arrival + seconds,
        )
