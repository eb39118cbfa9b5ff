"""What is laid over a look for a time: a flash, a hold or an alert."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import inf
from typing import Protocol, Self

from . import paths
from .effects import Times
from .fixture import Fixture, Shade
from .gamuts import lerp
from .look import ALONE, Place
from .track import Shades, Track

MOST_ALERTS = 8  # on one light
LONGEST_ALERT_ID = 100  # characters
LONGEST_LAYER = 86400  # seconds that an action can ask for
FOREVER = 1e11  # seconds; JSON has no infinity

_FLASH_PHASE = 0.25  # seconds lit, and as long dark


class Layer(Protocol):
    """Covers what lies beneath until its end. That goes on meanwhile, so nothing is restored."""

    @property
    def end(self) -> float:
        """Return when it gives way."""

    def corners(self) -> list[float]:
        """Return the times at which it, or a fade in it, begins or ends."""

    def repeats_until(self, beneath: Track) -> float:
        """Return until when the light may leave a level and come back to it."""

    def shades(self, fixture: Fixture, times: Times, beneath: Track) -> Shades:
        """Return what is on show at some ascending times before its end."""

    def on_fixture(self, fixture: Fixture, now: float) -> Self | None:
        """Return it as a fixture can show it."""

    def shifted(self, seconds: float) -> Self:
        """Return it on a clock that reads more."""


@dataclass(frozen=True, slots=True)
class Flashing:
    """Two shades in turn."""

    phases: tuple[Shade, Shade]
    start: float
    end: float

    def corners(self) -> list[float]:
        return [self.end]

    def repeats_until(self, beneath: Track) -> float:
        return self.end

    def shades(self, fixture: Fixture, times: Times, beneath: Track) -> Shades:
        shown = [self.phases[int((time - self.start) / _FLASH_PHASE) % 2] for time in times]
        return [position for position, _ in shown], [mix for _, mix in shown]

    def on_fixture(self, fixture: Fixture, now: float) -> Self | None:
        return self if all(len(mix) == len(fixture.outputs) for _, mix in self.phases) else None

    def shifted(self, seconds: float) -> Self:
        return replace(self, start=self.start + seconds, end=self.end + seconds)


@dataclass(frozen=True, slots=True)
class _Cover:
    """A layer with a look of its own."""

    track: Track
    until: float  # when it leaves the entity's state

    def on_fixture(self, fixture: Fixture, now: float) -> Self:
        return replace(self, track=self.track.on_fixture(fixture, now))

    def shifted(self, seconds: float) -> Self:
        return replace(self, track=self.track.shifted(seconds), until=self.until + seconds)


@dataclass(frozen=True, slots=True)
class Alerting(_Cover):
    """An alert under way."""

    id: str
    priority: int = 0

    def has_id(self, typed: str) -> bool:
        """Return whether an id is this alert's, in any case."""
        return self.id.casefold() == typed.casefold()

    @property
    def end(self) -> float:
        return self.until

    def corners(self) -> list[float]:
        return [self.until]

    def repeats_until(self, beneath: Track) -> float:
        return min(self.until, self.track.repeats_until())

    def shades(self, fixture: Fixture, times: Times, beneath: Track) -> Shades:
        return self.track.shades(fixture, times)


@dataclass(frozen=True, slots=True)
class Holding(_Cover):
    """A hold under way. Its row starts to go back at `until`."""

    lag: float = 0  # seconds from then until this light does
    span: float = 0  # and until the row's last one does
    transition: float = 0  # seconds for the way back
    retouched: bool = False  # a command has set its brightness, which now rules
    place: Place = ALONE  # in the row that it came through

    @property
    def back(self) -> float:
        """Return when the light starts to go back, which is not before it has come on."""
        return max(self.until + self.lag, self.track.turn or -inf)

    @property
    def end(self) -> float:
        return self.back + self.transition

    @property
    def row_end(self) -> float:
        """Return until when a further hold keeps this one's order."""
        return max(self.end, self.until + self.span + self.transition)

    def corners(self) -> list[float]:
        end = self.end
        return [*(time for time in self.track.corners() if time < end), self.back, end]

    def repeats_until(self, beneath: Track) -> float:
        crossing = beneath.levels[-1][0] if beneath.levels else -inf
        return min(self.end, max(self.track.repeats_until(), crossing))

    def shades(self, fixture: Fixture, times: Times, beneath: Track) -> Shades:
        positions, mixes = self.track.shades(fixture, times)
        going = times[-1] > self.back
        if not going and (self.retouched or not (beneath.look.on or beneath.levels)):
            return positions, mixes
        under, under_mixes = beneath.shades(fixture, times)
        for index, part in enumerate(paths.progress(self.back, self.end, times)):
            held = positions[index] if self.retouched else max(positions[index], under[index])
            positions[index] = held + (under[index] - held) * part
            if under[index] and part:  # a light that goes dark keeps its colour on the way
                mixes[index] = lerp(mixes[index], under_mixes[index], part)
        return positions, mixes
