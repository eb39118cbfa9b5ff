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

from ..const import LOGGER
from ..driver import clock
from ..driver.chips.base import Verdict
from ..driver.controller import Status
from ..protocol.codec import MalformedError, decode, define_format, encode
from ..protocol.light_vetting import vet_motions
from ..render.effects import EFFECTS
from ..render.fixture import Fixture
from ..render.long_fades import LONG_FADE, Found, Remainder, rejoined, remainder
from ..render.look import Look
from ..render.motion import Motion
from ..upkeep.stores import DamagedStoreError, async_get_store, async_remove_store

_SAVE_DELAY = 5  # seconds
_MAX_CLOCK_JUMP = 2  # seconds that the wall clock may jump before the file is written again

# Later releases added these keys to a light's state. They are written only if they are in use.
_OPTIONAL_KEYS = ("fill", "place", "tuning", "level")
_DEFAULT_STATE_DATA = encode(Look, Look(), keep_defaults=True)


@dataclass(frozen=True)
class _SavedFades:
    """The long fades of a chip. Their times count from `saved_at`."""

    saved_at: float  # Unix time
    frozen_at_uptime: float | None  # set if the chip was left showing the fades as they stood
    lights: dict[str, Remainder]


@dataclass(frozen=True)
class _SavedLayers:
    """The holds and alerts of a chip. Their times count from `saved_at`."""

    saved_at: float  # Unix time
    lights: dict[str, Motion]


define_format(
    _SavedFades, "fades", saved_at="saved_at", frozen_at_uptime="held_at_uptime", lights="lights"
)
define_format(_SavedLayers, "layers", saved_at="saved_at", lights="lights")


class StateStore:
    """The saved state of one chip.

    A change is written after 5 seconds, together with all changes that follow it in that time.
    """

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        get_current: Callable[[], tuple[Mapping[str, Fixture], Status]],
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

    async def async_load(self, fixtures: Mapping[str, Fixture]) -> Status:
        """Return all that can be read. Fades, holds and alerts have moved on by the time passed."""
        data = await self._async_read_file()
        motions: dict[str, Motion] = {}
        verdicts: dict[int, Verdict] = {}
        for key, state_data in data.get("lights", {}).items():
            with self._skip_if_damaged(f"is damaged at {key!r}"):
                motions[key] = _read_light(state_data)
        if "fades" in data:
            with self._skip_if_damaged("has damaged fades"):
                motions |= _resume_fades(decode(_SavedFades, data["fades"]), fixtures, motions)
        if "layers" in data:
            with self._skip_if_damaged("has damaged holds or alerts"):
                motions |= _resume_layers(decode(_SavedLayers, data["layers"]), motions)
        with self._skip_if_damaged("has damaged faults"):
            verdicts = decode(dict[int, Verdict], data.get("faults", {}))
        return Status(motions, verdicts=verdicts)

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
        except MalformedError as error:
            self._log_damage(f"{problem} ({error})")

    def _log_damage(self, problem: str) -> None:
        LOGGER.warning(
            "The saved state of %r %s; lights without one start off", self._entry.title, problem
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
        if self._cancel_timer:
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
            self._async_set_timer(LONG_FADE)

    async def _async_save(self, *, fades_frozen: bool = False) -> None:
        data = _file_data(*self._get_current(), fades_frozen=fades_frozen)
        self._has_changed = False
        self._boot_time_at_save = _boot_time()
        depends_on_wall_clock = "fades" in data or "layers" in data
        self._async_set_timer(LONG_FADE if depends_on_wall_clock else None)
        if data != self._saved_data:
            self._saved_data = data
            await self._store.async_save(data)


def _boot_time() -> float:
    """Return the Unix time at which the monotonic clock read 0. It moves when the clock is set."""
    return dt_util.utcnow().timestamp() - clock.monotonic()


def _seconds_since(unix_time: float) -> float:
    return max(0, dt_util.utcnow().timestamp() - unix_time)


def _file_data(
    fixtures: Mapping[str, Fixture], status: Status, *, fades_frozen: bool
) -> dict[str, Any]:
    """Return the content of a chip's file. Sections that would be empty are left out."""
    now, saved_at = clock.monotonic(), dt_util.utcnow().timestamp()
    fades: dict[str, Remainder] = {}
    layers: dict[str, Motion] = {}
    for key, motion in status.motions.items():
        if key in fixtures and (fade := remainder(fixtures[key], motion, now)):
            fades[key] = fade
        hold, alerts = motion.held(now), motion.alerting(now)
        if hold or alerts:
            layers[key] = Motion(hold=hold, alerts=alerts).shifted(-now)
    faults = {output: verdict for output, verdict in status.verdicts.items() if verdict.failed}

    data: dict[str, Any] = {
        "lights": {key: _state_data(motion.look) for key, motion in status.motions.items()}
    }
    if fades:
        saved_fades = _SavedFades(saved_at, now if fades_frozen else None, fades)
        data["fades"] = encode(_SavedFades, saved_fades, keep_defaults=True)
    if layers:
        data["layers"] = encode(_SavedLayers, _SavedLayers(saved_at, layers))
    if faults:
        data["faults"] = encode(dict[int, Verdict], faults)
    return data


def _state_data(look: Look) -> dict[str, Any]:
    return {
        key: value
        for key, value in encode(Look, look, keep_defaults=True).items()
        if key not in _OPTIONAL_KEYS or value != _DEFAULT_STATE_DATA[key]
    }


def _read_light(data: Any) -> Motion:
    """Return a light at rest in its saved state, or raise MalformedError."""
    look: Look = decode(Look, data)
    if look.effect not in EFFECTS:  # the rest of the state is still worth keeping
        look = replace(look, effect=None)
    vet_motions({"light": Motion(look)})
    return Motion(look)


def _resume_fades(
    saved: _SavedFades, fixtures: Mapping[str, Fixture], motions: Mapping[str, Motion]
) -> dict[str, Motion]:
    """Return the lights that had a long fade, going on from where the fade would be now."""
    vet_motions(
        {key: Motion(Look(), fade.levels, fade.colors) for key, fade in saved.lights.items()}
    )
    now, elapsed = clock.monotonic(), _seconds_since(saved.saved_at)
    if saved.frozen_at_uptime is None:
        condition = Found.UNKNOWN
    elif now >= saved.frozen_at_uptime:
        condition = Found.HELD
    else:  # the machine has rebooted, so the chip may have lost its power
        condition = Found.HELD_OR_DARK
    return {
        key: rejoined(fixtures[key], motions[key], fade, elapsed, condition, now)
        for key, fade in saved.lights.items()
        if key in motions and key in fixtures
    }


def _resume_layers(saved: _SavedLayers, motions: Mapping[str, Motion]) -> dict[str, Motion]:
    """Return the lights that had a hold or alerts, with what is left of them."""
    vet_motions(saved.lights)
    saved_at_uptime = clock.monotonic() - _seconds_since(saved.saved_at)
    resumed = {}
    for key in saved.lights.keys() & motions.keys():
        layers = saved.lights[key].shifted(saved_at_uptime)
        resumed[key] = replace(motions[key], hold=layers.hold, alerts=layers.alerts)
    return resumed
