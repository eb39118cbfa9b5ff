"""Layers: alerts, flashes and holds, which are shown on top of a light's animation for a time.

A `Timeline` stacks them, with alerts at the top, then the flash, and then the hold. The animation
continues beneath its layers, so nothing has to be restored when a layer ends.
"""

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
MAX_LAYER_SECONDS = 86400  # the longest duration that an action can ask for
FOREVER_SECONDS = 1e11  # seconds; stands in for infinity, which JSON does not have

_FLASH_PHASE_SECONDS = 0.25  # a flash is lit for this long, and then dark for as long


class Layer(Protocol):
    """What a timeline needs of a layer. `beneath` is the light's own animation."""

    @property
    def end(self) -> float:
        """Return when the layer stops being shown."""

    def keyframe_times(self) -> list[float]:
        """Return the times at which a fade of the layer begins or ends, and the layer's end."""

    def repeats_until(self, beneath: Animation) -> float:
        """Return until when a level may change and change back between two keyframes."""

    def samples(self, fixture: Fixture, times: Times, beneath: Animation) -> Samples:
        """Return what the light shows at some ascending times before the layer's end."""

    def fitted_to(self, fixture: Fixture, now: float) -> Self | None:
        """Return a copy that the fixture can show, or None if that is impossible."""

    def shifted(self, seconds: float) -> Self:
        """Return a copy with `seconds` added to every timestamp."""


@dataclass(frozen=True, slots=True)
class ActiveFlash:
    """A running flash, which alternates between two samples."""

    phases: tuple[Sample, Sample]
    start: float
    end: float

    def keyframe_times(self) -> list[float]:
        return [self.end]

    def repeats_until(self, beneath: Animation) -> float:
        return self.end

    def samples(self, fixture: Fixture, times: Times, beneath: Animation) -> Samples:
        shown = [self.phases[int((time - self.start) / _FLASH_PHASE_SECONDS) % 2] for time in times]
        return [intensity for intensity, _ in shown], [mix for _, mix in shown]

    def fitted_to(self, fixture: Fixture, now: float) -> Self | None:
        return self if all(len(mix) == len(fixture.outputs) for _, mix in self.phases) else None

    def shifted(self, seconds: float) -> Self:
        return replace(self, start=self.start + seconds, end=self.end + seconds)


@dataclass(frozen=True, slots=True)
class _AnimatedLayer:
    """A layer with an animation of its own."""

    animation: Animation
    until: float  # when the light's entity stops reporting the layer

    def fitted_to(self, fixture: Fixture, now: float) -> Self:
        return replace(self, animation=self.animation.fitted_to(fixture, now))

    def shifted(self, seconds: float) -> Self:
        return replace(self, animation=self.animation.shifted(seconds), until=self.until + seconds)


@dataclass(frozen=True, slots=True)
class ActiveAlert(_AnimatedLayer):
    """A running alert, which completely hides what is beneath it.

    With `keep_level`, the alert shows only while the light beneath is lit, so that a level bar can
    still be read. The first light of a row always shows the alert.
    """

    id: str
    priority: int = 0
    keep_level: bool = False

    def has_id(self, alert_id: str) -> bool:
        """Return whether the alert has this id, ignoring case."""
        return self.id.casefold() == alert_id.casefold()

    @property
    def end(self) -> float:
        return self.until

    def keyframe_times(self) -> list[float]:
        return [self.until]

    def repeats_until(self, beneath: Animation) -> float:
        return min(self.until, self.animation.repeats_until())

    def samples(self, fixture: Fixture, times: Times, beneath: Animation) -> Samples:
        intensities, mixes = self.animation.samples(fixture, times)
        if self.keep_level and (self.animation.state.position or SINGLE_LIGHT).index:
            fill = beneath.state.fill
            intensities = [
                intensity * fill if beneath.intensity_at(fixture, time) else 0
                for intensity, time in zip(intensities, times, strict=True)
            ]
        return intensities, mixes


@dataclass(frozen=True, slots=True)
class ActiveHold(_AnimatedLayer):
    """A running hold. Its row starts to go back at `until`. See holds.py for all its times."""

    return_delay: float = 0  # seconds from `until` until this light starts to go back
    row_return_delay: float = 0  # seconds from `until` until the row's last light does
    transition: float = 0  # seconds that the fade back takes
    # A command has adjusted the hold, which now shows even if the light beneath is brighter.
    brightness_overridden: bool = False
    position: RowPosition = SINGLE_LIGHT  # in the row that started the hold

    @property
    def return_start(self) -> float:
        """Return when the light starts to go back, which is never before it has fully come on."""
        return max(self.until + self.return_delay, self.animation.cascade_arrival or -inf)

    @property
    def end(self) -> float:
        return self.return_start + self.transition

    @property
    def row_end(self) -> float:
        """Return when the whole row has gone back. Until then, a new hold extends this one."""
        return max(self.end, self.until + self.row_return_delay + self.transition)

    def keyframe_times(self) -> list[float]:
        end = self.end
        return [
            *(time for time in self.animation.keyframe_times() if time < end),
            self.return_start,
            end,
        ]

    def repeats_until(self, beneath: Animation) -> float:
        # Combined with a fade beneath the hold, the intensity can fall and then rise again.
        fade_end = beneath.intensity_keyframes[-1][0] if beneath.intensity_keyframes else -inf
        return min(self.end, max(self.animation.repeats_until(), fade_end))

    def samples(self, fixture: Fixture, times: Times, beneath: Animation) -> Samples:
        """Show the brighter of the hold and the light beneath, and then fade to the latter."""
        intensities, mixes = self.animation.samples(fixture, times)
        is_returning = times[-1] > self.return_start
        dark_beneath = not (beneath.state.on or beneath.intensity_keyframes)
        if not is_returning and (self.brightness_overridden or dark_beneath):
            return intensities, mixes

        intensities_beneath, mixes_beneath = beneath.samples(fixture, times)
        for index, progress in enumerate(keyframes.progress(self.return_start, self.end, times)):
            target = intensities_beneath[index]
            held = intensities[index]
            if not self.brightness_overridden:
                held = max(held, target)
            intensities[index] = held + (target - held) * progress
            if target and progress:  # a light that goes dark keeps the hold's colour
                mixes[index] = lerp(mixes[index], mixes_beneath[index], progress)
        return intensities, mixes
