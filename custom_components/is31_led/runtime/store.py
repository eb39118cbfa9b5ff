"""The saved state of a chip: its lights' looks, long fades, holds and alerts, and failed LEDs."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.json import json_bytes
from homeassistant.util import dt as dt_util
from homeassistant.util.json import json_loads
import voluptuous as vol

from ..const import LOGGER
from ..driver import clock
from ..driver.chips.base import Verdict
from ..driver.controller import Status
from ..protocol.codec import MalformedError, decode, define_format, encode
from ..protocol.light_vetting import vet_motions
from ..render.effects import EFFECTS
from ..render.fixture import Fixture
from ..render.long_fades import LONG_FADE, Found, Remainder, rejoined, remainder
from ..render.look import FASTEST, SLOWEST, UNTUNED, Look, Place, Tuning
from ..render.motion import Motion
from ..render.palettes import CUSTOM, PALETTES
from ..upkeep.stores import DamagedStoreError, async_get_store, async_remove_store

_SAVE_DELAY = 5  # seconds
_LARGEST_CLOCK_STEP = 2  # seconds that the wall clock may jump before the file is written again

_SHARE = vol.All(vol.Coerce(float), vol.Range(0, 1))
_CHANNELS = vol.All([vol.All(int, vol.Range(0, 255))], vol.Coerce(tuple))
_COLOR = vol.Any(None, int, _CHANNELS)


def _path(value: Any) -> Any:
    point = vol.All(vol.ExactSequence([vol.Coerce(float), value]), vol.Coerce(tuple))
    return vol.All([point], vol.Coerce(tuple))


def _record(kind: Callable[..., Any], schema: dict[Any, Any]) -> Any:
    fields = vol.Schema(schema, required=True, extra=vol.REMOVE_EXTRA)
    return vol.All(fields, lambda values: kind(**values))


_TUNING = _record(
    Tuning,
    {
        "speed": vol.All(int, vol.Range(SLOWEST, FASTEST)),
        "reverse": bool,
        "palette": vol.In((None, CUSTOM, *PALETTES)),
        "colors": vol.All([vol.All(_CHANNELS, vol.Length(3, 3))], vol.Coerce(tuple)),
        "origin": vol.Coerce(float),
    },
)
_LOOK = _record(
    Look,
    {
        "on": bool,
        "brightness": vol.All(int, vol.Range(1, 255)),
        "color": _COLOR,
        "effect": vol.Any(None, vol.All(str, lambda name: name if name in EFFECTS else None)),
        vol.Optional("fill"): _SHARE,
        vol.Optional("place"): _record(
            Place,
            {
                "index": int,
                "count": vol.All(int, vol.Range(1)),
                vol.Optional("row"): vol.Any(None, str),
            },
        ),
        vol.Optional("tuning"): _TUNING,
        vol.Optional("level"): vol.All(vol.Coerce(float), vol.Range(0, 100)),
    },
)
_EXTRAS = vol.Schema(
    {
        vol.Optional("fades"): {
            vol.Required("saved_at"): vol.Coerce(float),  # Unix time, at which the paths begin
            vol.Required("held_at_uptime"): vol.Any(None, vol.Coerce(float)),
            vol.Required("lights"): {
                str: _record(Remainder, {"levels": _path(_SHARE), "colors": _path(_COLOR)})
            },
        },
        vol.Optional("faults"): {vol.Coerce(int): _record(Verdict, {"open": bool, "short": bool})},
    },
    extra=vol.REMOVE_EXTRA,
)
_USUAL = {"fill": 1, "place": None, "tuning": asdict(UNTUNED), "level": None}  # and left out


@dataclass(frozen=True)
class _Layers:
    """Holds and alerts, in the form that a node takes them in."""

    saved_at: float  # Unix time, which is their time 0
    lights: dict[str, Motion]


define_format(_Layers, "layers", saved_at="saved_at", lights="lights")


def _boot_time() -> float:
    """Return the Unix time at which the monotonic clock read 0. It moves when the clock is set."""
    return dt_util.utcnow().timestamp() - clock.monotonic()


def _stored_look(look: Look) -> dict[str, Any]:
    return {
        name: value for name, value in asdict(look).items() if (name, value) not in _USUAL.items()
    }


class StateStore:
    """Writes at most once in a save delay, and at most that long after a change."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        present: Callable[[], tuple[Mapping[str, Fixture], Status]],
    ) -> None:
        """Take the entry, and a function that returns its lights and their status."""
        self._hass = hass
        self._entry = entry
        self._present = present
        self._store = async_get_store(hass, entry.entry_id)
        self._boot_time_at_save = 0.0
        self._written: dict[str, Any] | None = None
        self._cancel_save: CALLBACK_TYPE | None = None
        self._changed = False

    async def async_load(self, fixtures: Mapping[str, Fixture]) -> Status:
        """Return what can be read, with long fades taken up where the clock puts them."""
        saved = await self._async_read()
        motions = {}
        for key, look in saved.get("lights", {}).items():
            try:
                motions[key] = Motion(_LOOK(look))
            except vol.Invalid as error:
                self._warn(f"is damaged at {key!r} ({error})")
        try:
            extras = _EXTRAS(saved)
        except vol.Invalid as error:
            self._warn(f"has damaged fades or faults ({error})")
            extras = {}
        if fades := extras.get("fades"):
            now, found = clock.monotonic(), Found.UNKNOWN
            if (uptime := fades["held_at_uptime"]) is not None:
                found = Found.HELD if now >= uptime else Found.HELD_OR_DARK
            elapsed = max(0, dt_util.utcnow().timestamp() - fades["saved_at"])
            for key in fades["lights"].keys() & motions.keys() & fixtures.keys():
                left = fades["lights"][key]
                motions[key] = rejoined(fixtures[key], motions[key], left, elapsed, found, now)
        if "layers" in saved:
            motions |= self._covered(motions, saved["layers"])
        usable = {key: motion for key, motion in motions.items() if self._is_usable(key, motion)}
        return Status(usable, verdicts=extras.get("faults", {}))

    def _is_usable(self, key: str, motion: Motion) -> bool:
        """Check a light as a node does. A node refuses the whole chip over one bad value."""
        try:
            vet_motions({key: decode(Motion, json_loads(json_bytes(encode(Motion, motion))))})
        except MalformedError as error:
            self._warn(f"is damaged at {key!r} ({error})")
            return False
        return True

    def _covered(self, motions: Mapping[str, Motion], saved: Any) -> dict[str, Motion]:
        """Return the lights that had a hold or alerts, with what is left of those."""
        try:
            layers: _Layers = decode(_Layers, saved)
            vet_motions(layers.lights)
        except MalformedError as error:
            self._warn(f"has damaged holds or alerts ({error})")
            return {}
        then = clock.monotonic() - max(0, dt_util.utcnow().timestamp() - layers.saved_at)
        covers = {key: each.shifted(then) for key, each in layers.lights.items() if key in motions}
        return {
            key: replace(motions[key], hold=each.hold, alerts=each.alerts)
            for key, each in covers.items()
        }

    async def _async_read(self) -> dict[str, Any]:
        try:
            saved = await self._store.async_load_checked()
            if saved is not None:
                return {**saved, "lights": {**saved["lights"]}}
        except (DamagedStoreError, KeyError, TypeError) as error:
            self._warn(f"is damaged ({error!r})")
            return {}
        if er.async_entries_for_config_entry(er.async_get(self._hass), self._entry.entry_id):
            self._warn("is missing or unreadable")
        return {}

    def _warn(self, problem: str) -> None:
        LOGGER.warning(
            "The saved state of %r %s; lights without one start off", self._entry.title, problem
        )

    @callback
    def async_save_soon(self) -> None:
        """Note that the status has changed."""
        if not self._changed:  # a further change must not put the write off
            self._changed = True
            self._async_save_in(_SAVE_DELAY)

    @callback
    def _async_save_in(self, seconds: float | None) -> None:
        if self._cancel_save:
            self._cancel_save()
        self._cancel_save = (
            async_call_later(self._hass, seconds, self._async_save_if_outdated) if seconds else None
        )

    async def _async_save_if_outdated(self, _: datetime) -> None:
        # Kept up to date, a long fade is not played again under a clock that has gone back.
        has_fades = "fades" in (self._written or {})
        clock_jumped = abs(_boot_time() - self._boot_time_at_save) > _LARGEST_CLOCK_STEP
        if self._changed or has_fades or clock_jumped:
            await self._async_save()
        else:
            self._async_save_in(LONG_FADE)

    async def _async_save(self, *, held: bool = False) -> None:
        data, self._changed = self._data(held), False
        self._boot_time_at_save = _boot_time()
        depends_on_wall_clock = "fades" in data or "layers" in data
        self._async_save_in(LONG_FADE if depends_on_wall_clock else None)
        if data != self._written:
            self._written = data
            await self._store.async_save(data)

    def _data(self, held: bool) -> dict[str, Any]:
        (fixtures, status), now = self._present(), clock.monotonic()
        data: dict[str, Any] = {
            "lights": {key: _stored_look(motion.look) for key, motion in status.motions.items()}
        }
        if fades := {
            key: asdict(left)
            for key, motion in status.motions.items()
            if key in fixtures and (left := remainder(fixtures[key], motion, now))
        }:
            data["fades"] = {
                "saved_at": dt_util.utcnow().timestamp(),
                "held_at_uptime": now if held else None,
                "lights": fades,
            }
        if covers := {
            key: Motion(hold=motion.held(now), alerts=motion.alerting(now)).shifted(-now)
            for key, motion in status.motions.items()
            if motion.held(now) or motion.alerting(now)
        }:
            data["layers"] = encode(_Layers, _Layers(dt_util.utcnow().timestamp(), covers))
        if faults := {str(n): asdict(each) for n, each in status.verdicts.items() if each.failed}:
            data["faults"] = faults
        return data

    async def async_flush(self, *, held: bool = False) -> None:
        """Write for the last time. `held` says that the chip holds its long fades from now on."""
        if self._cancel_save:
            await self._async_save(held=held)
            self._async_save_in(None)

    async def async_remove(self) -> None:
        """Delete the file."""
        await async_remove_store(self._hass, self._entry.entry_id)
