"""One light over time: its track, and the layers over it."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Self, override

from .animation import Animation, Samples
from .effects import Times
from .fixture import Fixture
from .layers import ActiveAlert, ActiveFlash, ActiveHold, Layer
from .state import LightState


class EntityState(NamedTuple):
    """What a light's entity says of it."""

    state: LightState
    held_until: float | None = None
    alert: ActiveAlert | None = None  # the one on show


@dataclass(frozen=True, slots=True)
class Timeline(Animation):
    """All that is known of a light. Its own look lies beneath the layers."""

    active_flash: ActiveFlash | None = None
    hold: ActiveHold | None = None
    alerts: tuple[ActiveAlert, ...] = ()  # the top one first

    @property
    def layers(self) -> list[Layer]:
        """Return the layers from the top, also those that have ended."""
        if not (self.alerts or self.active_flash or self.hold):
            return []
        return [each for each in (*self.alerts, self.active_flash, self.hold) if each]

    @property
    def animation(self) -> Animation:
        """Return the light without its layers."""
        return Animation(
            self.state,
            self.intensity_keyframes,
            self.color_keyframes,
            self.active_effect,
            self.crossfade,
            self.cascade_arrival,
        )

    def with_animation(
        self, animation: Animation, hold: ActiveHold | None, active_flash: ActiveFlash | None
    ) -> Timeline:
        """Return these alerts over something else."""
        parts = (
            animation.state,
            animation.intensity_keyframes,
            animation.color_keyframes,
            animation.active_effect,
            animation.crossfade,
            animation.cascade_arrival,
        )
        return Timeline(*parts, active_flash, hold, self.alerts)

    def active_hold(self, now: float) -> ActiveHold | None:
        """Return the hold, unless its row has started to go back."""
        return self.hold if self.hold and now < self.hold.until else None

    def reported_animation(self, now: float) -> Animation:
        """Return the track whose look is the entity's state."""
        return hold.animation if (hold := self.active_hold(now)) else self

    def entity_state(self, now: float) -> EntityState:
        """Return what the light's entity says at a time."""
        hold, alerts = self.active_hold(now), self.active_alerts(now)
        return EntityState(
            self.reported_animation(now).state,
            hold.until if hold else None,
            alerts[0] if alerts else None,
        )

    def active_alerts(self, now: float) -> tuple[ActiveAlert, ...]:
        """Return the alerts that have not ended, the one on show first."""
        return self.alerts and tuple(each for each in self.alerts if now < each.end)

    @override
    def keyframe_times(self) -> list[float]:
        keyframe_times = Animation.keyframe_times(self)
        for layer in self.layers:
            keyframe_times += layer.keyframe_times()
        return keyframe_times

    @override
    def repeats_until(self) -> float:
        until = Animation.repeats_until(self)
        for layer in self.layers:
            until = max(until, layer.repeats_until(self.animation))
        return until

    @override
    def samples(self, fixture: Fixture, times: Times) -> Samples:
        if not (layers := self.layers):
            return Animation.samples(self, fixture, times)
        samples: Samples = [], []
        for layer in layers:
            if count := bisect_left(times, layer.end):
                intensities, mixes = layer.samples(fixture, times[:count], self.animation)
                samples, times = (samples[0] + intensities, samples[1] + mixes), times[count:]
        if not times:
            return samples
        intensities, mixes = Animation.samples(self, fixture, times)
        return samples[0] + intensities, samples[1] + mixes

    @override
    def fitted_to(self, fixture: Fixture, now: float) -> Self:
        return replace(
            Animation.fitted_to(self, fixture, now),
            active_flash=self.active_flash and self.active_flash.fitted_to(fixture, now),
            hold=self.hold and self.hold.fitted_to(fixture, now),
            alerts=tuple(each.fitted_to(fixture, now) for each in self.alerts),
        )

    @override
    def shifted(self, seconds: float) -> Self:
        return replace(
            Animation.shifted(self, seconds),
            active_flash=self.active_flash and self.active_flash.shifted(seconds),
            hold=self.hold and self.hold.shifted(seconds),
            alerts=tuple(each.shifted(seconds) for each in self.alerts),
        )


def fitted(
    fixtures: Mapping[str, Fixture], timelines: Mapping[str, Timeline], now: float
) -> dict[str, Timeline]:
    """Return a motion for each fixture: the one that is known, as far as it fits, or a dark one."""
    return {
        key: timelines.get(key, Timeline()).fitted_to(each, now) for key, each in fixtures.items()
    }
