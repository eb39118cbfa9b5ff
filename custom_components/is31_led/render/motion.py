"""One light over time: its track, and the layers over it."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Self, override

from .effects import Times
from .fixture import Fixture
from .layers import Alerting, Flashing, Holding, Layer
from .look import Look
from .track import Shades, Track


class State(NamedTuple):
    """What a light's entity says of it."""

    look: Look
    held_until: float | None = None
    alert: Alerting | None = None  # the one on show


@dataclass(frozen=True, slots=True)
class Motion(Track):
    """All that is known of a light. Its own look lies beneath the layers."""

    flashing: Flashing | None = None
    hold: Holding | None = None
    alerts: tuple[Alerting, ...] = ()  # the top one first

    @property
    def layers(self) -> list[Layer]:
        """Return the layers from the top, also those that have ended."""
        if not (self.alerts or self.flashing or self.hold):
            return []
        return [each for each in (*self.alerts, self.flashing, self.hold) if each]

    @property
    def track(self) -> Track:
        """Return the light without its layers."""
        return Track(self.look, self.levels, self.colors, self.playing, self.easing, self.turn)

    def over(self, track: Track, hold: Holding | None, flashing: Flashing | None) -> Motion:
        """Return these alerts over something else."""
        parts = track.look, track.levels, track.colors, track.playing, track.easing, track.turn
        return Motion(*parts, flashing, hold, self.alerts)

    def held(self, now: float) -> Holding | None:
        """Return the hold, unless its row has started to go back."""
        return self.hold if self.hold and now < self.hold.until else None

    def stated(self, now: float) -> Track:
        """Return the track whose look is the entity's state."""
        return hold.track if (hold := self.held(now)) else self

    def state(self, now: float) -> State:
        """Return what the light's entity says at a time."""
        hold, alerts = self.held(now), self.alerting(now)
        return State(
            self.stated(now).look, hold.until if hold else None, alerts[0] if alerts else None
        )

    def alerting(self, now: float) -> tuple[Alerting, ...]:
        """Return the alerts that have not ended, the one on show first."""
        return self.alerts and tuple(each for each in self.alerts if now < each.end)

    @override
    def corners(self) -> list[float]:
        corners = Track.corners(self)
        for layer in self.layers:
            corners += layer.corners()
        return corners

    @override
    def repeats_until(self) -> float:
        until = Track.repeats_until(self)
        for layer in self.layers:
            until = max(until, layer.repeats_until(self.track))
        return until

    @override
    def shades(self, fixture: Fixture, times: Times) -> Shades:
        if not (layers := self.layers):
            return Track.shades(self, fixture, times)
        shades: Shades = [], []
        for layer in layers:
            if count := bisect_left(times, layer.end):
                positions, mixes = layer.shades(fixture, times[:count], self.track)
                shades, times = (shades[0] + positions, shades[1] + mixes), times[count:]
        if not times:
            return shades
        positions, mixes = Track.shades(self, fixture, times)
        return shades[0] + positions, shades[1] + mixes

    @override
    def on_fixture(self, fixture: Fixture, now: float) -> Self:
        return replace(
            Track.on_fixture(self, fixture, now),
            flashing=self.flashing and self.flashing.on_fixture(fixture, now),
            hold=self.hold and self.hold.on_fixture(fixture, now),
            alerts=tuple(each.on_fixture(fixture, now) for each in self.alerts),
        )

    @override
    def shifted(self, seconds: float) -> Self:
        return replace(
            Track.shifted(self, seconds),
            flashing=self.flashing and self.flashing.shifted(seconds),
            hold=self.hold and self.hold.shifted(seconds),
            alerts=tuple(each.shifted(seconds) for each in self.alerts),
        )


def fitted(
    fixtures: Mapping[str, Fixture], motions: Mapping[str, Motion], now: float
) -> dict[str, Motion]:
    """Return a motion for each fixture: the one that is known, as far as it fits, or a dark one."""
    return {key: motions.get(key, Motion()).on_fixture(each, now) for key, each in fixtures.items()}
