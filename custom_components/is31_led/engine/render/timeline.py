"""A light's timeline: all that is needed to know what the light shows at any time.

The renderer samples timelines to make frames. The integration reads the same timelines for the
state of its entities, and saves parts of them for a restart.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Self, override

from .animation import Animation, Samples
from .effects import Times
from .fixture import Fixture
from .gamuts import ColorMix
from .layers import ActiveAlert, ActiveFlash, ActiveHold, Layer
from .state import LightState


class EntityState(NamedTuple):
    """What a light's entity reports at one moment."""

    state: LightState
    held_until: float | None = None  # set during a hold
    alert: ActiveAlert | None = None  # the alert that is shown


@dataclass(frozen=True, slots=True)
class Timeline(Animation):
    """A light's own animation, in the inherited fields, and the layers on top of it."""

    active_flash: ActiveFlash | None = None
    hold: ActiveHold | None = None
    alerts: tuple[ActiveAlert, ...] = ()  # from the top down

    @property
    def layers(self) -> list[Layer]:
        """Return the layers from the top down, including those that have ended."""
        if not (self.alerts or self.active_flash or self.hold):
            return []
        return [layer for layer in (*self.alerts, self.active_flash, self.hold) if layer]

    @property
    def animation(self) -> Animation:
        """Return the light's own animation, without the layers."""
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
        """Return a copy with a new animation, hold and flash, keeping the alerts."""
        return Timeline(
            animation.state,
            animation.intensity_keyframes,
            animation.color_keyframes,
            animation.active_effect,
            animation.crossfade,
            animation.cascade_arrival,
            active_flash,
            hold,
            self.alerts,
        )

    def active_hold(self, now: float) -> ActiveHold | None:
        """Return the hold, unless its row has started to go back."""
        return self.hold if self.hold and now < self.hold.until else None

    def reported_animation(self, now: float) -> Animation:
        """Return the animation that the entity reports: an active hold's, or the light's own."""
        return hold.animation if (hold := self.active_hold(now)) else self

    def entity_state(self, now: float) -> EntityState:
        hold = self.active_hold(now)
        alerts = self.active_alerts(now)
        return EntityState(
            self.reported_animation(now).state,
            hold.until if hold else None,
            alerts[0] if alerts else None,
        )

    def active_alerts(self, now: float) -> tuple[ActiveAlert, ...]:
        """Return the alerts that have not ended, from the top down."""
        return self.alerts and tuple(alert for alert in self.alerts if now < alert.end)

    # These methods name `Animation`, because in Python 3.13 a plain `super()` fails in a
    # dataclass with slots.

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
        """Sample each time from the topmost layer that has not ended, or from the animation."""
        if not (layers := self.layers):
            return Animation.samples(self, fixture, times)
        intensities: list[float] = []
        mixes: list[ColorMix] = []
        for layer in layers:
            if count := bisect_left(times, layer.end):
                layer_intensities, layer_mixes = layer.samples(
                    fixture, times[:count], self.animation
                )
                intensities += layer_intensities
                mixes += layer_mixes
                times = times[count:]
        if times:
            later_intensities, later_mixes = Animation.samples(self, fixture, times)
            intensities += later_intensities
            mixes += later_mixes
        return intensities, mixes

    @override
    def fitted_to(self, fixture: Fixture, now: float) -> Self:
        return replace(
            Animation.fitted_to(self, fixture, now),
            active_flash=self.active_flash and self.active_flash.fitted_to(fixture, now),
            hold=self.hold and self.hold.fitted_to(fixture, now),
            alerts=tuple(alert.fitted_to(fixture, now) for alert in self.alerts),
        )

    @override
    def shifted(self, seconds: float) -> Self:
        return replace(
            Animation.shifted(self, seconds),
            active_flash=self.active_flash and self.active_flash.shifted(seconds),
            hold=self.hold and self.hold.shifted(seconds),
            alerts=tuple(alert.shifted(seconds) for alert in self.alerts),
        )


def fit_timelines(
    fixtures: Mapping[str, Fixture], timelines: Mapping[str, Timeline], now: float
) -> dict[str, Timeline]:
    """Return a timeline that fits each fixture. A light without a known timeline is off."""
    return {
        key: timelines.get(key, Timeline()).fitted_to(fixture, now)
        for key, fixture in fixtures.items()
    }
