"""A light state, together with the fades and the effect that lead to it.

transitions.py builds animations from commands. This module reads them: `Animation.samples`
returns what the light shows at any time.
"""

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

MIN_INTENSITY = 1e-9  # still lights an LED, because only an intensity of 0 is dark

# The intensity and the colour mix for each of some times.
type Samples = tuple[list[float], list[ColorMix]]
# The factor by which an effect or a palette scales the intensity at each time. None means all 1.
type Gains = list[float] | None


@dataclass(frozen=True, slots=True)
class ActiveEffect:
    """An effect that a light is playing. It keeps playing while the light fades out."""

    effect: str
    start: float = 0  # the time from which the effect counts its seconds
    position: RowPosition = SINGLE_LIGHT
    rate: float = 1  # see `playback_rate`
    reverse: bool = False

    @classmethod
    def from_state(cls, state: LightState, start: float) -> ActiveEffect | None:
        """Return the effect of a light state. A row effect counts from its origin, not `start`."""
        if not state.effect:
            return None
        settings = state.effect_settings
        rate = playback_rate(state.effect, settings)
        if state.effect in ROW_EFFECTS and state.position:
            return cls(state.effect, settings.origin, state.position, rate, settings.reverse)
        return cls(state.effect, start, rate=rate)

    @property
    def period(self) -> float | None:
        """Return the seconds after which the effect repeats at its rate, or None if it does not."""
        period = EFFECTS[self.effect].period
        if callable(period):
            period = period(self.position)
        return period and period / abs(self.rate)

    def gains_and_hues(self, times: Times) -> tuple[Gains, list[float] | None]:
        """Return the effect's gains and hues at some times. Either is None if it has none."""
        effect = EFFECTS[self.effect]
        start, rate = self.start, self.rate
        played = [(time - start) * rate for time in times] if start or rate != 1 else times
        gains = effect.gains(played, self.position, self.reverse) if effect.gains else None
        if gains and effect.hue_follows_gain:
            return gains, [gain * gain / 2 for gain in gains]  # 0.5 is the palette's last colour
        hues = effect.hues(played, self.position, self.reverse) if effect.hues else None
        return gains, hues


@dataclass(frozen=True, slots=True)
class Crossfade:
    """A fade that hides the jump when an effect or a palette starts, changes or ends."""

    gain: float  # the gain that was showing at the start
    mix: ColorMix | None  # the mix that was showing, or None if the colour does not jump
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class Animation:
    """A light state, together with the fades and the effect that lead to it.

    Intensity, colour and effect move independently. The last keyframe of a fade always matches
    the light state. Without keyframes, the intensity or the colour is simply that of the state.
    """

    state: LightState = field(default_factory=LightState)
    intensity_keyframes: IntensityKeyframes = ()
    color_keyframes: ColorKeyframes = ()
    active_effect: ActiveEffect | None = None
    crossfade: Crossfade | None = None
    cascade_arrival: float | None = None  # when a cascade will have turned the light fully on

    def keyframe_times(self) -> list[float]:
        """Return the times at which a fade begins or ends."""
        times = [time for time, _ in (*self.intensity_keyframes, *self.color_keyframes)]
        return [*times, self.crossfade.end] if self.crossfade else times

    def repeats_until(self) -> float:
        """Return until when a level may change and change back between two keyframes.

        That is the case while an effect plays. Until then, the renderer must not skip any tick.
        """
        if not self.active_effect:
            return -inf
        if self.state.on:
            return inf
        return self.intensity_keyframes[-1][0] if self.intensity_keyframes else -inf

    def intensity_at(self, fixture: Fixture, now: float) -> float:
        """Return the intensity, before an effect or a palette scales it."""
        if self.intensity_keyframes:
            return keyframes.intensity_at(self.intensity_keyframes, now)
        return fixture.intensity(self.state)

    def color_at(self, fixture: Fixture, now: float) -> Color:
        """Return the light's own colour, even if an effect or a palette replaces it."""
        if self.color_keyframes:
            return keyframes.color_at(self.color_keyframes, fixture.gamut, now)
        return self.state.color

    def samples(self, fixture: Fixture, times: Times) -> Samples:
        """Return the intensities and the mixes that the light shows at some ascending times."""
        if self.intensity_keyframes and times[0] < self.intensity_keyframes[-1][0]:
            intensities = keyframes.intensities_at(self.intensity_keyframes, times)
        else:
            intensities = [fixture.intensity(self.state)] * len(times)
        gains, mixes = self.gains_and_mixes(fixture, times)
        if gains:
            intensities = list(map(mul, intensities, gains))
        return intensities, mixes

    def gains_and_mixes(self, fixture: Fixture, times: Times) -> tuple[Gains, list[ColorMix]]:
        """Return the gains and the mixes that result from colour, effect, palette and crossfade."""
        gains = hues = None
        if self.active_effect:
            gains, hues = self.active_effect.gains_and_hues(times)
        if hues:
            palette_gains, mixes = self._effect_colors(fixture, hues)
        else:
            palette_gains, mixes = self._state_colors(fixture, times)
        if palette_gains:
            gains = list(map(mul, gains, palette_gains)) if gains else palette_gains

        if (crossfade := self.crossfade) and times[0] < crossfade.end:
            progresses = keyframes.progress(crossfade.start, crossfade.end, times)
            gains = [
                crossfade.gain + (gain - crossfade.gain) * progress
                for gain, progress in zip(gains or [1] * len(times), progresses, strict=True)
            ]
            if crossfade.mix:
                mixes = [
                    lerp(crossfade.mix, mix, progress)
                    for mix, progress in zip(mixes, progresses, strict=True)
                ]
        return gains, mixes

    def _state_colors(self, fixture: Fixture, times: Times) -> tuple[Gains, list[ColorMix]]:
        """Return the light's own colour, or the palette's colour at the light's position."""
        if self.color_keyframes and not self.state.effect_settings.palette:
            return None, keyframes.mixes_at(self.color_keyframes, fixture.gamut, times)
        gain, mix = fixture.gain_and_mix(self.state)
        gains = [gain] * len(times) if gain < 1 else None
        return gains, [mix] * len(times)

    def _effect_colors(self, fixture: Fixture, hues: list[float]) -> tuple[Gains, list[ColorMix]]:
        """Look an effect's hues up in the palette, or on the colour wheel if there is none."""
        assert self.active_effect
        palette = (
            self.state.effect_settings.palette_colors
            or EFFECTS[self.active_effect.effect].default_palette
        )
        if palette:
            gains, mixes = palette_table(fixture.gamut, palette)
            steps = [int(hue * PALETTE_TABLE_LENGTH) for hue in hues]
            return gains and [gains[step] for step in steps], [mixes[step] for step in steps]
        dark_whites = (0.0,) * (len(fixture.outputs) - 3)
        return None, [hsv_to_rgb(hue, 1.0, 1.0) + dark_whites for hue in hues]

    def fitted_to(self, fixture: Fixture, now: float) -> Self:
        """Return a copy that the fixture can show, for example after the light was reconfigured.

        Fades and the effect continue as far as possible.
        """
        state = fixture.fit(self.state)

        intensities = self.intensity_keyframes
        if intensities:
            fade_end = intensities[-1][0]
            intensities = (*intensities[:-1], (fade_end, fixture.intensity(state)))
        colors = tuple((time, fixture.gamut.fit(color)) for time, color in self.color_keyframes)

        active_effect = self.active_effect
        if not active_effect or active_effect.effect != state.effect:
            active_effect = ActiveEffect.from_state(state, now)

        crossfade = self.crossfade
        if crossfade and crossfade.mix and len(crossfade.mix) != len(fixture.outputs):
            crossfade = None

        return replace(
            self,
            state=state,
            intensity_keyframes=intensities,
            color_keyframes=colors,
            active_effect=active_effect,
            crossfade=crossfade,
        )

    def shifted(self, seconds: float) -> Self:
        """Return a copy with `seconds` added to every timestamp, except a row effect's origin."""
        active_effect = self.active_effect
        if active_effect:
            active_effect = ActiveEffect.from_state(self.state, active_effect.start + seconds)
        crossfade = self.crossfade
        if crossfade:
            crossfade = replace(
                crossfade, start=crossfade.start + seconds, end=crossfade.end + seconds
            )
        arrival = self.cascade_arrival
        return replace(
            self,
            intensity_keyframes=keyframes.shifted(self.intensity_keyframes, seconds),
            color_keyframes=keyframes.shifted(self.color_keyframes, seconds),
            active_effect=active_effect,
            crossfade=crossfade,
            cascade_arrival=None if arrival is None else arrival + seconds,
        )
