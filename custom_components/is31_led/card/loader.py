"""Gets the dashboard card into the browser."""

from hashlib import sha256
from pathlib import Path

from aiohttp.web import HTTPFound
from homeassistant.components import frontend
from homeassistant.components.http import StaticPathConfig
from homeassistant.core import HomeAssistant

from .. import core_internals
from ..const import DOMAIN
from .websocket import async_setup_feed

_MODULES = Path(__file__).with_name("frontend")
_URL = f"/{DOMAIN}/card.js"

# A page learns of its scripts once, as it opens, and that may be before this integration is set up
# and serves any. So a dashboard resource, which is stored, holds a whole script that waits for it.
_LOADER_MARK = "data:text/javascript,/* The card of IS31 LED Drivers */"
_LOADER = (
    f"{_LOADER_MARK} const timer = setInterval(() => {{"
    " const { hass } = document.querySelector('home-assistant') || {};"
    f" if (!hass || !hass.config.components.includes('{DOMAIN}')) return;"
    " clearInterval(timer);"
    f" if (!customElements.get('is31-led-card')) import(hass.hassUrl('{_URL}')) }}, 500)"
)


async def async_setup_card(hass: HomeAssistant) -> None:
    """Offer the card in every dashboard."""
    async_setup_feed(hass)
    # Modules import each other by relative path, so a new folder gets all past a browser's cache.
    folder = f"/{DOMAIN}/{await hass.async_add_executor_job(fingerprint)}"
    await hass.http.async_register_static_paths([StaticPathConfig(folder, str(_MODULES))])
    hass.http.register_redirect(_URL, f"{folder}/card.js", redirect_exc=HTTPFound)
    if frontend.DOMAIN in hass.config.components:
        frontend.add_extra_js_url(hass, f"{folder}/card.js")


def fingerprint() -> str:
    """Return a name that changes whenever one of the card's modules does."""
    content = b"".join(path.read_bytes() for path in sorted(_MODULES.glob("*.js")))
    return sha256(content).hexdigest()[:12]


async def async_update_card_loader(hass: HomeAssistant) -> None:
    """Keep one loader among the dashboards' resources, for as long as there is a chip."""
    editable = core_internals.ResourceStorageCollection  # resources in YAML are not
    lovelace = editable and hass.data.get(core_internals.LOVELACE_DATA)
    if not lovelace or not isinstance(resources := lovelace.resources, editable):
        return
    await resources.async_get_info()  # loads them
    has_chips = hass.config_entries.async_has_entries(DOMAIN, include_ignore=False)
    wanted = _LOADER if has_chips else None
    ours = [each for each in resources.async_items() if each["url"].startswith(_LOADER_MARK)]
    for resource in ours:
        if resource["url"] != wanted:
            await resources.async_delete_item(resource["id"])
    if wanted and all(each["url"] != wanted for each in resources.async_items()):
        await resources.async_create_item({"res_type": "module", "url": wanted})
