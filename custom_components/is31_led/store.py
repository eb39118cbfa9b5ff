"""The saved state of a chip's lights."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.storage import Store
import voluptuous as vol

from .const import DOMAIN, LOGGER
from .driver.look import Look

_VERSION = 1
_SAVE_DELAY = 5  # seconds

_CHANNELS = vol.All([vol.All(int, vol.Range(0, 255))], vol.Coerce(tuple))
_LOOK = vol.Schema(
    {
        "on": bool,
        "brightness": vol.All(int, vol.Range(1, 255)),
        "color": vol.Any(None, int, _CHANNELS),
        "effect": vol.Any(None, str),
    },
    required=True,
    extra=vol.REMOVE_EXTRA,
)


class LookStore:
    """Writes at most once in a save delay, and at most that long after a change."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        """Take the entry whose lights are saved."""
        self._hass = hass
        self._entry = entry
        self._store = Store[dict[str, Any]](
            hass, _VERSION, f"{DOMAIN}.{entry.entry_id}", atomic_writes=True
        )
        self._unsaved: Mapping[str, Look] | None = None

    async def async_load(self) -> dict[str, Look]:
        """Return the looks that can be read."""
        try:
            saved = await self._store.async_load()
            lights = None if saved is None else saved["lights"].items()
        # Store assumes its own layout, and fails in all these ways on another.
        except (
            HomeAssistantError,
            AttributeError,
            KeyError,
            NotImplementedError,
            TypeError,
        ) as error:
            self._warn(f"is damaged ({error!r})")
            return {}
        if lights is None:
            if er.async_entries_for_config_entry(er.async_get(self._hass), self._entry.entry_id):
                self._warn("is missing or unreadable")
            return {}
        looks = {}
        for key, look in lights:
            try:
                looks[key] = Look(**_LOOK(look))
            except vol.Invalid as error:
                self._warn(f"is damaged at {key!r} ({error})")
        return looks

    def _warn(self, problem: str) -> None:
        LOGGER.warning(
            "The saved state of %r %s; lights without one start off", self._entry.title, problem
        )

    @callback
    def async_save_soon(self, looks: Mapping[str, Look]) -> None:
        """Note the latest looks."""
        # Asking again would put the write off again, for as long as changes keep coming.
        if self._unsaved is None:
            self._store.async_delay_save(self._take_unsaved, _SAVE_DELAY)
        self._unsaved = looks

    def _take_unsaved(self) -> dict[str, Any]:
        looks, self._unsaved = self._unsaved, None
        assert looks is not None
        return {"lights": {key: asdict(look) for key, look in looks.items()}}

    async def async_flush(self) -> None:
        """Write what is waiting."""
        if self._unsaved is not None:
            await self._store.async_save(self._take_unsaved())

    async def async_remove(self) -> None:
        """Delete the file."""
        await self._store.async_remove()
