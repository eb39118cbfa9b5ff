"""A look over time, with the fades and the effect on the way to it."""

from __future__ import annotations

from colorsys import hsv_to_rgb
from dataclasses import dataclass, field, replace
from math import inf
from operator import mul
from typing import Self

from . import paths
from .effects import EFFECTS, ROW_EFFECTS, Times, rate_of
from .fixture import Fixture
from .gamuts import Mix, lerp
from .look import ALONE, Color, Look, Place
from .paths import ColorPath, LevelPath
from .tones import STRIP_LENGTH, strip

FAINTEST = 1e-9  # a position that still lights an LED

type Shades = tuple[list[float], list[Mix]]  # positions and mixes, at some times
type Gains = list[float] | None  # what positions are multiplied by, if anything


@dataclass(frozen=True, slots=True)
class Playing:
    """An effect under way. It plays on while its light fades out."""

    effect: str
    start: float = 0
    place: Place = ALONE
    rate: float = 1
    reverse: bool = False

    @classmethod
    def of(cls, look: Look, start: float) -> Playing | None:
        """Return a look's effect, begun at a time."""
        if not look.effect:
            return None
        tuning = look.tuning
        rate = rate_of(look.effect, tuning)
        if look.effect in ROW_EFFECTS and look.place:
            return cls(look.effect, tuning.origin, look.place, rate, tuning.reverse)
        return cls(look.effect, start, rate=rate)

    def patterns(self, times: Times) -> tuple[Gains, list[float] | None]:
        """Return the effect's gains and hues, as far as it has them."""
        effect, start, rate = EFFECTS[self.effect], self.start, self.rate
        played = [(time - start) * rate for time in times] if start or rate != 1 else times
        gains = effect.gains(played, self.place, self.reverse) if effect.gains else None
        if gains and effect.glows:
            return gains, [gain * gain / 2 for gain in gains]
        return gains, effect.hues(played, self.place, self.reverse) if effect.hues else None


@dataclass(frozen=True, slots=True)
class Easing:
    """The way from what an effect or a palette was showing to what follows it."""

    gain: float
    mix: Mix | None
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class Track:
    """Plain data, from which a light's shade follows for any time, in monotonic seconds.

    Level, colour and effect move independently. A path ends on the look; without one, that
    part is at rest.
    """

    look: Look = field(default_factory=Look)
    levels: LevelPath = ()
    colors: ColorPath = ()
    playing: Playing | None = None
    easing: Easing | None = None
    turn: float | None = None  # when a cascade has brought the light on

    def corners(self) -> list[float]:
        """Return the times at which a fade begins or ends."""
        times = [time for time, _ in (*self.levels, *self.colors)]
        return [*times, self.easing.end] if self.easing else times

    def repeats_until(self) -> float:
        """Return until when the light may leave a level and come back to it."""
        if self.playing and self.look.on:
            return inf
        return self.levels[-1][0] if self.playing and self.levels else -inf

    def level(self, fixture: Fixture, now: float) -> float:
        """Return the position that an effect would play around."""
        return paths.level_at(self.levels, now) if self.levels else fixture.position(self.look)

    def color(self, fixture: Fixture, now: float) -> Color:
        """Return the colour, without any effect's or palette's."""
        return paths.color_at(self.colors, fixture.gamut, now) if self.colors else self.look.color

    def tones(self, fixture: Fixture, times: Times) -> tuple[Gains, list[Mix]]:
        """Return the gains and the mixes, with those of any effect and palette."""
        gains, hues = self.playing.patterns(times) if self.playing else (None, None)
        shading, mixes = self._moving_tones(fixture, hues) if hues else self._tones(fixture, times)
        gains = list(map(mul, gains, shading)) if gains and shading else gains or shading
        if (easing := self.easing) and times[0] < easing.end:
            progress = paths.progress(easing.start, easing.end, times)
            pairs = zip(gains or [1] * len(times), progress, strict=True)
            gains = [easing.gain + (gain - easing.gain) * each for gain, each in pairs]
            if easing.mix:
                mixes = [lerp(easing.mix, *each) for each in zip(mixes, progress, strict=True)]
        return gains, mixes

    def _tones(self, fixture: Fixture, times: Times) -> tuple[Gains, list[Mix]]:
        if self.colors and not self.look.tuning.palette:
            return None, paths.mixes_at(self.colors, fixture.gamut, times)
        gain, mix = fixture.tone(self.look)
        return [gain] * len(times) if gain < 1 else None, [mix] * len(times)

    def _moving_tones(self, fixture: Fixture, hues: list[float]) -> tuple[Gains, list[Mix]]:
        assert self.playing
        if swatches := self.look.tuning.swatches or EFFECTS[self.playing.effect].palette:
            gains, mixes = strip(fixture.gamut, swatches)
            steps = [int(hue * STRIP_LENGTH) for hue in hues]
            return gains and [gains[step] for step in steps], [mixes[step] for step in steps]
        whites = (0.0,) * (len(fixture.outputs) - 3)
        return None, [hsv_to_rgb(hue, 1, 1) + whites for hue in hues]

    def shades(self, fixture: Fixture, times: Times) -> Shades:
        """Return the positions and the mixes on show at some ascending times."""
        if self.levels and times[0] < self.levels[-1][0]:
            positions = paths.levels_at(self.levels, times)
        else:
            positions = [fixture.position(self.look)] * len(times)
        gains, mixes = self.tones(fixture, times)
        return list(map(mul, positions, gains)) if gains else positions, mixes

    def on_fixture(self, fixture: Fixture, now: float) -> Self:
        """Return this light as a fixture can show it, still under way as far as that fits."""
        look = fixture.fit(self.look)
        levels, playing, easing = self.levels, self.playing, self.easing
        if levels:
            levels = (*levels[:-1], (levels[-1][0], fixture.position(look)))
        if not playing or playing.effect != look.effect:
            playing = Playing.of(look, now)
        colors = tuple((time, fixture.gamut.fit(color)) for time, color in self.colors)
        if easing and easing.mix and len(easing.mix) != len(fixture.outputs):
            easing = None
        return replace(
            self, look=look, levels=levels, colors=colors, playing=playing, easing=easing
        )

    def shifted(self, seconds: float) -> Self:
        """Return this light on a clock that reads more."""
        easing = self.easing
        return replace(
            self,
            levels=paths.shifted(self.levels, seconds),
            colors=paths.shifted(self.colors, seconds),
            playing=self.playing and Playing.of(self.look, self.playing.start + seconds),
            easing=easing
            and replace(easing, start=easing.start + seconds, end=easing.end + seconds),
            turn=None if self.turn is None else self.turn + seconds,
        )
