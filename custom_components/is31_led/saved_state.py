"""Saves what a chip's lights show, so that they show it again after a restart.

Each chip has one file, `.storage/is31_led.<entry id>`, with up to four sections:

- `lights`: the state of each light.
- `fades`: what is left of the fades that had more than a minute to go.
- `layers`: the holds and alerts that had not ended.
- `faults`: the LEDs that were found open or shorted.

Each section is read by itself, so that damage in one section does not lose the others.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.event import async_call_later
from homeassistant.util import dt as dt_util

from .const import LOGGER
from .engine import (
    ChipStatus,
    FaultStatus,
    Fixture,
    LightState,
    Timeline,
    clock,
    codec,
    effects,
    light_validation,
    long_fades,
)
from .storage import DamagedStoreError, async_get_store, async_remove_store

_SAVE_DELAY = 5  # seconds
_MAX_CLOCK_JUMP = 2  # seconds that the wall clock may jump before the file is written again

# These keys of a light's state are written in full, even where they have their default values.
_ALWAYS_WRITTEN_KEYS = ("on", "brightness", "color", "effect")
_EFFECT_SETTINGS_KEY = "tuning"


@dataclass(frozen=True)
class _SavedFades:
    """The long fades of a chip. Their times count from `saved_at`."""

    saved_at: float  # Unix time
    frozen_at_uptime: float | None  # set if the chip was left showing the fades as they stood
    lights: dict[str, long_fades.SavedFade]


@dataclass(frozen=True)
class _SavedLayers:
    """The holds and alerts of a chip. Their times count from `saved_at`."""

    saved_at: float  # Unix time
    lights: dict[str, Timeline]


codec.define_format(
    _SavedFades, "fades", saved_at="saved_at", frozen_at_uptime="held_at_uptime", lights="lights"
)
codec.define_format(_SavedLayers, "layers", saved_at="saved_at", lights="lights")


class StateStore:
    """The saved state of one chip.

    A change is written after 5 seconds, together with all changes that follow it in that time.
    """

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        get_current: Callable[[], tuple[Mapping[str, Fixture], ChipStatus]],
    ) -> None:
        """Initialize the store. `get_current` returns the chip's lights and their status."""
        self._hass = hass
        self._entry = entry
        self._get_current = get_current
        self._store = async_get_store(hass, entry.entry_id)
        self._saved_data: dict[str, Any] = {}
        self._boot_time_at_save = 0.0
        self._has_changed = False
        self._cancel_timer: CALLBACK_TYPE | None = None

    async def async_load(self, fixtures: Mapping[str, Fixture]) -> ChipStatus:
        """Return all that can be read. Fades, holds and alerts have moved on by the time passed."""
        data = await self._async_read_file()
        timelines: dict[str, Timeline] = {}
        fault_statuses: dict[int, FaultStatus] = {}
        for key, state_data in data.get("lights", {}).items():
            with self._skip_if_damaged(f"is damaged at {key!r}"):
                timelines[key] = _read_light(state_data)
        if "fades" in data:
            with self._skip_if_damaged("has damaged fades"):
                timelines |= _resume_fades(
                    codec.decode(_SavedFades, data["fades"]), fixtures, timelines
                )
        if "layers" in data:
            with self._skip_if_damaged("has damaged holds or alerts"):
                timelines |= _resume_layers(codec.decode(_SavedLayers, data["layers"]), timelines)
        with self._skip_if_damaged("has damaged faults"):
            fault_statuses = codec.decode(dict[int, FaultStatus], data.get("faults", {}))
        return ChipStatus(timelines, fault_statuses=fault_statuses)

    async def _async_read_file(self) -> dict[str, Any]:
        try:
            data = await self._store.async_load_checked()
            if data is not None:
                return {**data, "lights": {**data["lights"]}}
        except (DamagedStoreError, KeyError, TypeError) as error:
            self._log_damage(f"is damaged ({error!r})")
            return {}
        has_run_before = er.async_entries_for_config_entry(
            er.async_get(self._hass), self._entry.entry_id
        )
        if has_run_before:
            self._log_damage("is missing or unreadable")
        return {}

    @contextmanager
    def _skip_if_damaged(self, problem: str) -> Iterator[None]:
        try:
            yield
        except codec.MalformedError as error:
            self._log_damage(f"{problem} ({error})")

    def _log_damage(self, problem: str) -> None:
        LOGGER.warning(
            "The saved state of %r %s. That part is lost. A light with no state starts off",
            self._entry.title,
            problem,
        )

    @callback
    def async_save_soon(self) -> None:
        """Schedule a write. A write that is already scheduled is not put off."""
        if not self._has_changed:
            self._has_changed = True
            self._async_set_timer(_SAVE_DELAY)

    async def async_flush(self, *, fades_frozen: bool = False) -> None:
        """Write for the last time, before the chip is released.

        `fades_frozen` says that the chip keeps showing its long fades as they stand now.
        """
        if self._cancel_timer:  # without a timer, the file is already up to date
            await self._async_save(fades_frozen=fades_frozen)
            self._async_set_timer(None)

    async def async_remove(self) -> None:
        """Delete the file."""
        await async_remove_store(self._hass, self._entry.entry_id)

    @callback
    def _async_set_timer(self, seconds: float | None) -> None:
        if self._cancel_timer:
            self._cancel_timer()
        self._cancel_timer = (
            async_call_later(self._hass, seconds, self._async_save_if_outdated) if seconds else None
        )

    async def _async_save_if_outdated(self, _: datetime) -> None:
        # A long fade is saved once a minute. If the clock is behind after a power cut, the fade
        # then goes on from where it was instead of from its beginning.
        has_fades = "fades" in self._saved_data
        clock_jumped = abs(_boot_time() - self._boot_time_at_save) > _MAX_CLOCK_JUMP
        if self._has_changed or has_fades or clock_jumped:
            await self._async_save()
        else:
            self._async_set_timer(long_fades.LONG_FADE_SECONDS)

    async def _async_save(self, *, fades_frozen: bool = False) -> None:
        data = _file_data(*self._get_current(), fades_frozen=fades_frozen)
        self._has_changed = False
        self._boot_time_at_save = _boot_time()
        depends_on_wall_clock = "fades" in data or "layers" in data
        self._async_set_timer(long_fades.LONG_FADE_SECONDS if depends_on_wall_clock else None)
        if data != self._saved_data:
            self._saved_data = data
            await self._store.async_save(data)


def _boot_time() -> float:
    """Return the Unix time at which the monotonic clock read 0. It moves when the clock is set."""
    return dt_util.utcnow().timestamp() - clock.monotonic()


def _seconds_since(unix_time: float) -> float:
    return max(0, dt_util.utcnow().timestamp() - unix_time)


def _file_data(
    fixtures: Mapping[str, Fixture], status: ChipStatus, *, fades_frozen: bool
) -> dict[str, Any]:
    """Return the content of a chip's file. Sections that would be empty are left out."""
    now, saved_at = clock.monotonic(), dt_util.utcnow().timestamp()
    fades: dict[str, long_fades.SavedFade] = {}
    layers: dict[str, Timeline] = {}
    for key, timeline in status.timelines.items():
        if key in fixtures and (fade := long_fades.remaining_fade(fixtures[key], timeline, now)):
            fades[key] = fade
        hold, alerts = timeline.active_hold(now), timeline.active_alerts(now)
        if hold or alerts:
            layers[key] = Timeline(hold=hold, alerts=alerts).shifted(-now)
    faults = {
        output: fault_status
        for output, fault_status in status.fault_statuses.items()
        if fault_status.failed
    }

    data: dict[str, Any] = {
        "lights": {key: _state_data(timeline.state) for key, timeline in status.timelines.items()}
    }
    if fades:
        saved_fades = _SavedFades(saved_at, now if fades_frozen else None, fades)
        data["fades"] = codec.encode(_SavedFades, saved_fades, keep_defaults=True)
    if layers:
        data["layers"] = codec.encode(_SavedLayers, _SavedLayers(saved_at, layers))
    if faults:
        data["faults"] = codec.encode(dict[int, FaultStatus], faults)
    return data


def _state_data(state: LightState) -> dict[str, Any]:
    """Return a light's state as it is stored. What later releases added is there only if used."""
    in_full = codec.encode(LightState, state, keep_defaults=True)
    data: dict[str, Any] = {key: in_full[key] for key in _ALWAYS_WRITTEN_KEYS}
    data |= codec.encode(LightState, state)
    if _EFFECT_SETTINGS_KEY in data:
        data[_EFFECT_SETTINGS_KEY] = in_full[_EFFECT_SETTINGS_KEY]
    return data


def _read_light(data: Any) -> Timeline:
    """Return a light at rest in its saved state, or raise MalformedError."""
    state: LightState = codec.decode(LightState, data)
    if state.effect not in effects.EFFECTS:  # the rest of the state is still worth keeping
        state = replace(state, effect=None)
    light_validation.validate_timelines({"light": Timeline(state)})
    return Timeline(state)


def _resume_fades(
    saved: _SavedFades, fixtures: Mapping[str, Fixture], timelines: Mapping[str, Timeline]
) -> dict[str, Timeline]:
    """Return the lights that had a long fade, going on from where the fade would be now."""
    light_validation.validate_timelines(
        {
            key: Timeline(LightState(), fade.intensity_keyframes, fade.color_keyframes)
            for key, fade in saved.lights.items()
        }
    )
    now, elapsed = clock.monotonic(), _seconds_since(saved.saved_at)
    if saved.frozen_at_uptime is None:
        condition = long_fades.ChipCondition.UNKNOWN
    elif now >= saved.frozen_at_uptime:
        condition = long_fades.ChipCondition.FROZEN
    else:  # the machine has rebooted, so the chip may have lost its power
        condition = long_fades.ChipCondition.FROZEN_OR_DARK
    return {
        key: long_fades.resume_fade(fixtures[key], timelines[key], fade, elapsed, condition, now)
        for key, fade in saved.lights.items()
        if key in timelines and key in fixtures
    }


def _resume_layers(saved: _SavedLayers, timelines: Mapping[str, Timeline]) -> dict[str, Timeline]:
    """Return the lights that had a hold or alerts, with what is left of them."""
    light_validation.validate_timelines(saved.lights)
    saved_at_uptime = clock.monotonic() - _seconds_since(saved.saved_at)
    resumed = {}
    for key in saved.lights.keys() & timelines.keys():
        layers = saved.lights[key].shifted(saved_at_uptime)
        resumed[key] = replace(timelines[key], hold=layers.hold, alerts=layers.alerts)
    return resumed
