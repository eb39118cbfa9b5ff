"""Serves the JavaScript of the dashboard card, and gets the browser to load it."""

from hashlib import sha256
from pathlib import Path

from aiohttp.web import HTTPFound
from homeassistant.components import frontend
from homeassistant.components.http import StaticPathConfig
from homeassistant.core import HomeAssistant

from .. import core_internals
from ..const import DOMAIN
from .websocket import async_setup_websocket

_MODULES = Path(__file__).with_name("frontend")
_URL = f"/{DOMAIN}/card.js"

# A page gets its list of scripts only once, when it opens. That may be before this integration is
# set up and serves the card. Dashboard resources are stored, and so are always there. We therefore
# add one whose URL contains a whole script, which waits for the integration and imports the card.
_LOADER_PREFIX = "data:text/javascript,/* The card of IS31 LED Drivers */"
_LOADER = (
    f"{_LOADER_PREFIX} const timer = setInterval(() => {{"
    " const { hass } = document.querySelector('home-assistant') || {};"
    f" if (!hass || !hass.config.components.includes('{DOMAIN}')) return;"
    " clearInterval(timer);"
    f" if (!customElements.get('is31-led-card')) import(hass.hassUrl('{_URL}')) }}, 500)"
)


async def async_setup_card(hass: HomeAssistant) -> None:
    """Offer the card in every dashboard."""
    async_setup_websocket(hass)
    # The folder's name changes with its content, so that a browser never uses outdated modules
    # from its cache. A query string would not do, because the modules import each other.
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
    """Add the loader script to the dashboard resources, or remove it once there is no chip."""
    storage_collection = core_internals.ResourceStorageCollection
    lovelace = storage_collection and hass.data.get(core_internals.LOVELACE_DATA)
    if not lovelace or not isinstance(lovelace.resources, storage_collection):
        return  # resources that are defined in YAML cannot be edited
    resources = lovelace.resources
    await resources.async_get_info()  # loads the resources from storage

    has_chips = hass.config_entries.async_has_entries(DOMAIN, include_ignore=False)
    wanted_url = _LOADER if has_chips else None
    outdated = [
        resource
        for resource in resources.async_items()
        if resource["url"].startswith(_LOADER_PREFIX) and resource["url"] != wanted_url
    ]
    for resource in outdated:
        await resources.async_delete_item(resource["id"])
    if wanted_url and all(resource["url"] != wanted_url for resource in resources.async_items()):
        await resources.async_create_item({"res_type": "module", "url": wanted_url})
