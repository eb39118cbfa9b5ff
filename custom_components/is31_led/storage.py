"""The integration's files in `.storage`, made safe against damage and a full disk."""

from typing import Any, override

from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.storage import Store
from homeassistant.util.file import WriteError
from homeassistant.util.hass_dict import HassKey

from .const import DOMAIN

_VERSION = 1  # each format only adds to the one before
_RETRY_SECONDS = 60


class DamagedStoreError(Exception):
    """A stored file exists, but its content cannot be used."""


class RetryingStore(Store[dict[str, Any]]):
    """A store that repeats a failed write once a minute, and once more at shutdown."""

    _latest: dict[str, Any]

    async def async_load_checked(self) -> dict[str, Any] | None:
        """Return the stored data, or None if there is no file. Raise DamagedStoreError."""
        try:
            data: object = await self.async_load()
        # Home Assistant expects its own layout in the file, and fails in all these ways on another.
        except (
            HomeAssistantError,
            AttributeError,
            KeyError,
            NotImplementedError,
            TypeError,
            ValueError,
        ) as error:
            raise DamagedStoreError(repr(error)) from error
        if data is None or isinstance(data, dict):
            return data
        raise DamagedStoreError(f"it holds a {type(data).__name__} instead of a dictionary")

    @override
    async def async_save(self, data: dict[str, Any]) -> None:
        self._latest = data
        await super().async_save(data)

    @override
    async def _async_write_data(self, data: dict[str, Any]) -> None:
        try:
            await super()._async_write_data(data)
        except (OSError, WriteError) as error:
            self.async_delay_save(lambda: self._latest, _RETRY_SECONDS)
            raise WriteError(error) from error  # Home Assistant logs this kind of error


_STORES: HassKey[dict[str, RetryingStore]] = HassKey(f"{DOMAIN}_stores")


@callback
def async_get_store(hass: HomeAssistant, name: str) -> RetryingStore:
    """Return the store for the file `is31_led.<name>`.

    There is one store for each file, so that a repeated write cannot replace newer data.
    """
    stores = hass.data.setdefault(_STORES, {})
    if name not in stores:
        stores[name] = RetryingStore(hass, _VERSION, f"{DOMAIN}.{name}", atomic_writes=True)
    return stores[name]


async def async_remove_store(hass: HomeAssistant, name: str) -> None:
    """Delete the file `is31_led.<name>`, and cancel any write that is waiting."""
    store = async_get_store(hass, name)
    del hass.data[_STORES][name]
    await store.async_remove()
