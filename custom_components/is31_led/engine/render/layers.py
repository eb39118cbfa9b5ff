"""What is laid over a look for a time: a flash, a hold or an alert."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import inf
from typing import Protocol, Self

from . import keyframes
from .animation import Animation, Samples
from .effects import Times
from .fixture import Fixture, Sample
from .gamuts import lerp
from .state import SINGLE_LIGHT, RowPosition

MAX_ALERTS = 8  # on one light
MAX_ALERT_ID_LENGTH = 100  # characters
MAX_LAYER_SECONDS = 86400  # seconds that an action can ask for
FOREVER = 1e11  # seconds; JSON has no infinity

_FLASH_PHASE = 0.25  # seconds lit, and as long dark


class Layer(Protocol):
    """Covers what lies beneath until its end. That goes on meanwhile, so nothing is restored."""

    @property
    def end(self) -> float:
        """Return when it gives way."""

    def keyframe_times(self) -> list[float]:
        """Return the times at which it, or a fade in it, begins or ends."""

    def repeats_until(self, beneath: Animation) -> float:
        """Return until when the light may leave a level and come back to it."""

    def samples(self, fixture: Fixture, times: Times, beneath: Animation) -> Samples:
        """Return what is on show at some ascending times before its end."""

    def fitted_to(self, fixture: Fixture, now: float) -> Self | None:
        """Return it as a fixture can show it."""

    def shifted(self, seconds: float) -> Self:
        """Return it on a clock that reads more."""


@dataclass(frozen=True, slots=True)
class ActiveFlash:
    """Two shades in turn."""

    phases: tuple[Sample, Sample]
    start: float
    end: float

    def keyframe_times(self) -> list[float]:
        return [self.end]

    def repeats_until(self, beneath: Animation) -> float:
        return self.end

    def samples(self, fixture: Fixture, times: Times, beneath: Animation) -> Samples:
        shown = [self.phases[int((time - self.start) / _FLASH_PHASE) % 2] for time in times]
        return [intensity for intensity, _ in shown], [mix for _, mix in shown]

    def fitted_to(self, fixture: Fixture, now: float) -> Self | None:
        return self if all(len(mix) == len(fixture.outputs) for _, mix in self.phases) else None

    def shifted(self, seconds: float) -> Self:
        return replace(self, start=self.start + seconds, end=self.end + seconds)


@dataclass(frozen=True, slots=True)
class _AnimatedLayer:
    """A layer with a look of its own."""

    animation: Animation
    until: float  # when it leaves the entity's state

    def fitted_to(self, fixture: Fixture, now: float) -> Self:
        return replace(self, animation=self.animation.fitted_to(fixture, now))

    def shifted(self, seconds: float) -> Self:
        return replace(self, animation=self.animation.shifted(seconds), until=self.until + seconds)


@dataclass(frozen=True, slots=True)
class ActiveAlert(_AnimatedLayer):
    """An alert under way."""

    id: str
    priority: int = 0

    def has_id(self, typed: str) -> bool:
        """Return whether an id is this alert's, in any case."""
        return self.id.casefold() == typed.casefold()

    @property
    def end(self) -> float:
        return self.until

    def keyframe_times(self) -> list[float]:
        return [self.until]

    def repeats_until(self, beneath: Animation) -> float:
        return min(self.until, self.animation.repeats_until())

    def samples(self, fixture: Fixture, times: Times, beneath: Animation) -> Samples:
        return self.animation.samples(fixture, times)


@dataclass(frozen=True, slots=True)
class ActiveHold(_AnimatedLayer):
    """A hold under way. Its row starts to go back at `until`."""

    return_delay: float = 0  # seconds from then until this light does
    row_return_delay: float = 0  # and until the row's last one does
    transition: float = 0  # seconds for the way back
    brightness_overridden: bool = False  # a command has set its brightness, which now rules
    position: RowPosition = SINGLE_LIGHT  # in the row that it came through

    @property
    def return_start(self) -> float:
        """Return when the light starts to go back, which is not before it has come on."""
        return max(self.until + self.return_delay, self.animation.cascade_arrival or -inf)

    @property
    def end(self) -> float:
        return self.return_start + self.transition

    @property
    def row_end(self) -> float:
        """Return until when a further hold keeps this one's order."""
        return max(self.end, self.until + self.row_return_delay + self.transition)

    def keyframe_times(self) -> list[float]:
        end = self.end
        return [
            *(time for time in self.animation.keyframe_times() if time < end),
            self.return_start,
            end,
        ]

    def repeats_until(self, beneath: Animation) -> float:
        crossing = beneath.intensity_keyframes[-1][0] if beneath.intensity_keyframes else -inf
        return min(self.end, max(self.animation.repeats_until(), crossing))

    def samples(self, fixture: Fixture, times: Times, beneath: Animation) -> Samples:
        intensities, mixes = self.animation.samples(fixture, times)
        going = times[-1] > self.return_start
        if not going and (
            self.brightness_overridden or not (beneath.state.on or beneath.intensity_keyframes)
        ):
            return intensities, mixes
        under, under_mixes = beneath.samples(fixture, times)
        for index, part in enumerate(keyframes.progress(self.return_start, self.end, times)):
            held = (
                intensities[index]
                if self.brightness_overridden
                else max(intensities[index], under[index])
            )
            intensities[index] = held + (under[index] - held) * part
            if under[index] and part:  # a light that goes dark keeps its colour on the way
                mixes[index] = lerp(mixes[index], under_mixes[index], part)
        return intensities, mixes
