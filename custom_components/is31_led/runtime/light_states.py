"""Tells which lights' states have changed, by a command or as a hold or an alert ran out."""

from collections.abc import Callable, Mapping
from datetime import datetime
from math import inf

from homeassistant.core import CALLBACK_TYPE, HassJob, HomeAssistant, callback
from homeassistant.helpers.event import async_call_later

from ..driver import clock
from ..render.motion import EntityState, Timeline


class LightStates:
    """The station ends a layer by itself and reports nothing, so the time is kept here too."""

    def __init__(self, hass: HomeAssistant, ran_out: Callable[[], None]) -> None:
        """Take what to call when a state may have changed by itself."""
        self._hass = hass
        self._ran_out = ran_out
        self._timelines: Mapping[str, Timeline] = {}
        self._states: dict[str, EntityState] = {}
        self._ends: dict[str, float] = {}  # of the layers in the states
        self._cancel_timer: CALLBACK_TYPE | None = None

    @callback
    def async_update(self, timelines: Mapping[str, Timeline]) -> list[str]:
        """Return the keys of the lights whose state differs from the last time."""
        now, changed, ends = clock.monotonic(), [], {}
        for key, timeline in timelines.items():
            if timeline is self._timelines.get(key) and key not in self._ends:
                continue
            state = timeline.entity_state(now)
            if state != self._states.get(key):
                self._states[key] = state
                changed.append(key)
            end = min(state.held_until or inf, state.alert.end if state.alert else inf)
            if end < inf:
                ends[key] = end
        self._timelines, self._ends = timelines, ends
        self.async_stop()
        if ends:
            job = HassJob(self._async_ring, cancel_on_shutdown=True)
            self._cancel_timer = async_call_later(self._hass, min(ends.values()) - now, job)
        return changed

    @callback
    def _async_ring(self, _: datetime) -> None:
        self._ran_out()

    @callback
    def async_stop(self) -> None:
        """Stop keeping the time."""
        if self._cancel_timer:
            self._cancel_timer()
            self._cancel_timer = None
