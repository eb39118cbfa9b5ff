"""Puts the blueprints into the user's folder, and keeps those up to date that are unedited."""

import asyncio
from codecs import BOM_UTF8
from hashlib import sha256
import logging
from pathlib import Path

from homeassistant.components import automation
from homeassistant.const import SERVICE_RELOAD, STATE_UNAVAILABLE
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.singleton import singleton
from homeassistant.setup import async_wait_component
from homeassistant.util.file import write_utf8_file

from .. import core_internals
from ..const import DOMAIN
from ..storage import DamagedStoreError, async_get_store, async_remove_store

_LOGGER = logging.getLogger(__name__)

_SHIPPED = Path(__file__).parent
_STORE = "blueprints"
# These releases had no installer, so nothing records the copies that users made of them.
_COPIED_BY_HAND = {
    "bd61832a77f8847f",  # led_fault of 0.2.0
    "239eb17638e16832",  # level_bar of 0.2.0
    "09aca5304d35a5d1",  # push_button of 0.2.0
    "a6e71271494626fc",  # stairs of 0.2.0
    "c808adf9b190cb5b",  # sunrise of 0.2.0
    "85888be9e718e6b9",  # led_fault of 0.1.0
}


class Installer:
    """Records the fingerprint of each file that it wrote, by name."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Install nothing yet."""
        self._hass = hass
        self._lock = asyncio.Lock()
        self._done = False

    async def _async_load_record(self) -> dict[str, str] | None:
        try:
            return await async_get_store(self._hass, _STORE).async_load_checked()
        except DamagedStoreError as error:
            _LOGGER.warning(
                "The record of the installed blueprints is damaged (%s), and is started again. "
                "Blueprints that you deleted come back. A blueprint from an earlier release is "
                "no longer updated: delete it and .storage/is31_led.blueprints to get the new one",
                error,
            )
            return None

    async def async_install(self) -> None:
        """Install and update, once. A failure is logged, as the lights work without blueprints."""
        async with self._lock:
            if self._done or not core_internals.async_get_blueprints:
                return
            self._done = True
            blueprints = core_internals.async_get_blueprints(self._hass)
            stored = await self._async_load_record()
            record = dict(stored or {})
            folder = blueprints.blueprint_folder / DOMAIN
            try:
                await blueprints.async_populate()  # core adds its own only while there is no folder
            except OSError as error:
                _LOGGER.warning("Could not create %s: %s", folder.parent, error)
                return
            written = await self._hass.async_add_executor_job(_install_all, folder, record)
            if record != stored:
                await async_get_store(self._hass, _STORE).async_save(record)
            if written:
                await blueprints.async_reset_cache()
                self._hass.async_create_task(self._async_reload_automations(written))

    async def async_forget(self) -> None:
        """Drop the record, so that a new start with the integration brings all blueprints."""
        async with self._lock:
            self._done = False
            await async_remove_store(self._hass, _STORE)

    async def _async_reload_automations(self, names: list[str]) -> None:
        """Reload if an automation runs on an older copy, or may have failed for want of one."""
        hass = self._hass
        if await async_wait_component(hass, automation.DOMAIN) and (
            any(automation.automations_with_blueprint(hass, f"{DOMAIN}/{name}") for name in names)
            or any(each.state == STATE_UNAVAILABLE for each in hass.states.async_all("automation"))
        ):
            await hass.services.async_call(automation.DOMAIN, SERVICE_RELOAD)


@singleton(f"{DOMAIN}_blueprints")
@callback
def async_get_installer(hass: HomeAssistant) -> Installer:
    """Return the one installer."""
    return Installer(hass)


def _install_all(folder: Path, record: dict[str, str]) -> list[str]:
    """Bring the folder and the record up to date, and return the names of the files written."""
    written = []
    for source in sorted(_SHIPPED.glob("*.yaml")):
        target, shipped = folder / source.name, _fingerprint(source)
        try:
            present = _fingerprint(target) if target.exists() else None
            if present != shipped:
                if target.is_symlink() or not _is_ours(present, record.get(source.name)):
                    continue
                folder.mkdir(parents=True, exist_ok=True)
                write_utf8_file(str(target), source.read_text(encoding="utf-8"))
                written.append(source.name)
        except (OSError, HomeAssistantError) as error:
            _LOGGER.warning("Could not install the blueprint %s: %s", target, error)
        else:
            record[source.name] = shipped
    return written


def _is_ours(present: str | None, recorded: str | None) -> bool:
    """Return whether the user has neither edited nor deleted a file."""
    return present == recorded or (recorded is None and present in _COPIED_BY_HAND)


def _fingerprint(path: Path) -> str:
    """Leave out what an editor changes by merely saving a file."""
    content = path.read_bytes().removeprefix(BOM_UTF8).replace(b"\r\n", b"\n").strip()
    return sha256(content).hexdigest()[:16]
