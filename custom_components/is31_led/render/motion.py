"""One light over time: its look, and the fades, effect and flash on the way to it."""

from __future__ import annotations

from collections.abc import Sequence
from colorsys import hsv_to_rgb
from dataclasses import dataclass, field, replace
from math import inf

from . import paths
from .effects import EFFECTS, ROW_EFFECTS
from .fixture import Fixture, Shade
from .gamuts import Mix, lerp
from .look import Color, Look, Place
from .paths import ColorPath, LevelPath

FAINTEST = 1e-9  # a position that still lights an LED

_FLASH_PHASE = 0.25  # seconds lit, and as long dark
_ALONE = Place(0, 1)


@dataclass(frozen=True, slots=True)
class Playing:
    """An effect under way. It plays on while its light fades out."""

    effect: str
    start: float = 0
    place: Place = _ALONE

    @classmethod
    def of(cls, look: Look, start: float) -> Playing | None:
        """Return a look's effect, begun at a time."""
        if look.effect in ROW_EFFECTS and look.place:
            return cls(look.effect, place=look.place)
        return cls(look.effect, start) if look.effect else None


@dataclass(frozen=True, slots=True)
class Easing:
    """The way from what an effect was showing to what follows it."""

    gain: float
    mix: Mix | None
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class Flashing:
    """Two shades in turn, which cover all else."""

    phases: tuple[Shade, Shade]
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class Motion:
    """Plain data, from which a light's shade follows for any time, in monotonic seconds.

    Level, colour and effect move independently. A path ends on the look; without one, that
    part is at rest.
    """

    look: Look = field(default_factory=Look)
    levels: LevelPath = ()
    colors: ColorPath = ()
    playing: Playing | None = None
    easing: Easing | None = None
    flashing: Flashing | None = None

    @property
    def corners(self) -> list[float]:
        """Return the times at which a fade or a flash begins or ends."""
        ends = [part.end for part in (self.easing, self.flashing) if part]
        return [time for time, _ in (*self.levels, *self.colors)] + ends

    @property
    def repeats_until(self) -> float:
        """Return until when the light may leave a level and come back to it."""
        if self.playing and self.look.on:
            return inf
        fading_out = self.levels[-1][0] if self.playing and self.levels else -inf
        return max(fading_out, self.flashing.end if self.flashing else -inf)

    def level(self, fixture: Fixture, now: float) -> float:
        """Return the position that an effect would play around."""
        return paths.level_at(self.levels, now) if self.levels else fixture.position(self.look)

    def color(self, fixture: Fixture, now: float) -> Color:
        """Return the colour, without any effect's."""
        return paths.color_at(self.colors, fixture.gamut, now) if self.colors else self.look.color

    def gains(self, times: Sequence[float]) -> list[float] | None:
        """Return what effects multiply the position by, if anything."""
        gains = None
        if (playing := self.playing) and (pattern := EFFECTS[playing.effect].gains):
            gains = pattern(_played(playing, times), playing.place)
        if (easing := self.easing) and times[0] < easing.end:
            pairs = zip(gains or [1] * len(times), _progress(easing, times), strict=True)
            return [easing.gain + (gain - easing.gain) * progress for gain, progress in pairs]
        return gains

    def mixes(self, fixture: Fixture, times: Sequence[float]) -> list[Mix]:
        """Return the mixes, with any effect's."""
        if (playing := self.playing) and (pattern := EFFECTS[playing.effect].hues):
            whites = (0.0,) * (len(fixture.outputs) - 3)
            hues = pattern(_played(playing, times), playing.place)
            mixes: list[Mix] = [hsv_to_rgb(hue, 1, 1) + whites for hue in hues]
        elif self.colors:
            mixes = paths.mixes_at(self.colors, fixture.gamut, times)
        else:
            mixes = [fixture.gamut.mix(self.look.color)] * len(times)
        if (easing := self.easing) and easing.mix and times[0] < easing.end:
            pairs = zip(mixes, _progress(easing, times), strict=True)
            return [lerp(easing.mix, mix, progress) for mix, progress in pairs]
        return mixes

    def shades(self, fixture: Fixture, times: Sequence[float]) -> tuple[list[float], list[Mix]]:
        """Return the positions and the mixes on show at some ascending times."""
        if self.levels and times[0] < self.levels[-1][0]:
            positions = paths.levels_at(self.levels, times)
        else:
            positions = [fixture.position(self.look)] * len(times)
        if gains := self.gains(times):
            positions = [each * gain for each, gain in zip(positions, gains, strict=True)]
        mixes = self.mixes(fixture, times)
        if flashing := self.flashing:
            for index, time in enumerate(times):
                if time < flashing.end:
                    phase = int((time - flashing.start) / _FLASH_PHASE) % 2
                    positions[index], mixes[index] = flashing.phases[phase]
        return positions, mixes

    def on_fixture(self, fixture: Fixture, now: float) -> Motion:
        """Return this light as a fixture can show it, still under way as far as that fits."""
        look, count = fixture.fit(self.look), len(fixture.outputs)
        levels, playing, easing, flashing = self.levels, self.playing, self.easing, self.flashing
        if levels:
            levels = (*levels[:-1], (levels[-1][0], fixture.position(look)))
        if not playing or playing.effect != look.effect:
            playing = Playing.of(look, now)
        colors = tuple((time, fixture.gamut.fit(color)) for time, color in self.colors)
        easing = easing if easing and len(easing.mix or fixture.outputs) == count else None
        flashing = (
            flashing if flashing and {len(mix) for _, mix in flashing.phases} == {count} else None
        )
        return Motion(look, levels, colors, playing, easing, flashing)

    def shifted(self, seconds: float) -> Motion:
        """Return this light on a clock that reads more."""

        def later[T: (Easing, Flashing)](part: T | None) -> T | None:
            return part and replace(part, start=part.start + seconds, end=part.end + seconds)

        return Motion(
            self.look,
            paths.shifted(self.levels, seconds),
            paths.shifted(self.colors, seconds),
            self.playing and Playing.of(self.look, self.playing.start + seconds),
            later(self.easing),
            later(self.flashing),
        )


def _played(playing: Playing, times: Sequence[float]) -> Sequence[float]:
    return [time - playing.start for time in times] if playing.start else times


def _progress(easing: Easing, times: Sequence[float]) -> list[float]:
    return paths.levels_at(((easing.start, 0), (easing.end, 1)), times)
