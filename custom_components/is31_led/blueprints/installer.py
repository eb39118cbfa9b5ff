"""Copies the blueprints into the user's configuration folder, and keeps them up to date.

A stored record holds the fingerprint of every file that was installed. A file that still has that
fingerprint is replaced when a release brings a new version. A file that the user has edited or
deleted is left alone.
"""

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
# The fingerprints of blueprints from releases without an installer, which users copied by hand.
_COPIED_BY_HAND = {
    "bd61832a77f8847f",  # led_fault of 0.2.0
    "239eb17638e16832",  # level_bar of 0.2.0
    "09aca5304d35a5d1",  # push_button of 0.2.0
    "a6e71271494626fc",  # stairs of 0.2.0
    "c808adf9b190cb5b",  # sunrise of 0.2.0
    "85888be9e718e6b9",  # led_fault of 0.1.0
}


class Installer:
    """Installs the blueprints, once in each run of Home Assistant."""

    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        self._lock = asyncio.Lock()
        self._has_run = False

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
        """Install or update the blueprints. A failure is only logged: the lights still work."""
        async with self._lock:
            if self._has_run or not core_internals.async_get_blueprints:
                return
            self._has_run = True
            blueprints = core_internals.async_get_blueprints(self._hass)
            stored = await self._async_load_record()
            record = dict(stored or {})
            folder = blueprints.blueprint_folder / DOMAIN
            try:
                # Core installs its own blueprints only if the folder does not exist yet.
                await blueprints.async_populate()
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
        """Delete the record, so that adding the integration again restores deleted blueprints."""
        async with self._lock:
            self._has_run = False
            await async_remove_store(self._hass, _STORE)

    async def _async_reload_automations(self, names: list[str]) -> None:
        """Reload the automations if any of them may be affected by the new blueprints."""
        hass = self._hass
        if not await async_wait_component(hass, automation.DOMAIN):
            return
        uses_old_version = any(
            automation.automations_with_blueprint(hass, f"{DOMAIN}/{name}") for name in names
        )
        # An automation is unavailable if its blueprint was missing when it was loaded.
        if uses_old_version or any(
            state.state == STATE_UNAVAILABLE for state in hass.states.async_all(automation.DOMAIN)
        ):
            await hass.services.async_call(automation.DOMAIN, SERVICE_RELOAD)


@singleton(f"{DOMAIN}_blueprints")
@callback
def async_get_installer(hass: HomeAssistant) -> Installer:
    """Return the installer."""
    return Installer(hass)


def _install_all(folder: Path, record: dict[str, str]) -> list[str]:
    """Bring the folder and the record up to date, and return the names of the files written."""
    written = []
    for source in sorted(_SHIPPED.glob("*.yaml")):
        target = folder / source.name
        shipped = _fingerprint(source)
        try:
            on_disk = _fingerprint(target) if target.exists() else None
            if on_disk != shipped:
                if target.is_symlink() or not _is_untouched(on_disk, record.get(source.name)):
                    continue
                folder.mkdir(parents=True, exist_ok=True)
                write_utf8_file(str(target), source.read_text(encoding="utf-8"))
                written.append(source.name)
        except (OSError, HomeAssistantError) as error:
            _LOGGER.warning("Could not install the blueprint %s: %s", target, error)
        else:
            record[source.name] = shipped
    return written


def _is_untouched(on_disk: str | None, recorded: str | None) -> bool:
    """Return whether the user has neither edited nor deleted a file.

    Both arguments are fingerprints. They are both None for a file that was never installed.
    """
    return on_disk == recorded or (recorded is None and on_disk in _COPIED_BY_HAND)


def _fingerprint(path: Path) -> str:
    """Return a hash of a file that ignores what an editor changes by merely saving it."""
    content = path.read_bytes().removeprefix(BOM_UTF8).replace(b"\r\n", b"\n").strip()
    return sha256(content).hexdigest()[:16]
