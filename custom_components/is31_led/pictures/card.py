"""Serves the dashboard card, and streams frames to it over the signed-in WebSocket."""

import asyncio
from pathlib import Path
from typing import Any

from homeassistant.auth.permissions.const import POLICY_READ
from homeassistant.components import frontend, websocket_api
from homeassistant.components.http import StaticPathConfig
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import ServiceValidationError, Unauthorized
from homeassistant.helpers import entity_registry as er
from homeassistant.loader import async_get_loaded_integration
import voluptuous as vol

from ..const import DOMAIN
from ..driver import clock
from .view import View

_URL = f"/{DOMAIN}/card.js"
_FRAME_SECONDS = 1 / 30
_WINDOW = 12  # frames that a viewer may be behind before the next are dropped


async def async_setup_card(hass: HomeAssistant) -> None:
    """Offer the card in every dashboard."""
    websocket_api.async_register_command(hass, _watch)
    websocket_api.async_register_command(hass, _seen)
    script = StaticPathConfig(_URL, str(Path(__file__).with_name("card.js")))
    await hass.http.async_register_static_paths([script])
    if frontend.DOMAIN in hass.config.components:
        frontend.add_extra_js_url(
            hass, f"{_URL}?{async_get_loaded_integration(hass, DOMAIN).version}"
        )


class _Watch:
    """One viewer's stream. Calling it ends it."""

    def __init__(
        self,
        hass: HomeAssistant,
        connection: websocket_api.ActiveConnection,
        watch_id: int,
        entity: er.RegistryEntry,
    ) -> None:
        self.seen = 0
        self._hass, self._connection, self._id, self._entity = hass, connection, watch_id, entity
        self._sent = 0
        self._view: View | None = None
        self._colors: list[str] = []
        self._next: asyncio.Handle = hass.loop.call_soon(self._async_frame)

    def __call__(self) -> None:
        self._next.cancel()

    @callback
    def _async_frame(self) -> None:
        loop = self._hass.loop
        tick = round(loop.time() / _FRAME_SECONDS) + 1
        self._next = loop.call_at(tick * _FRAME_SECONDS, self._async_frame)
        if self._sent - self.seen >= _WINDOW:
            return
        event: dict[str, Any] = {}
        if not self._view or self._view.outdated:
            self._view = View(self._hass, self._entity)
            event["layout"] = self._view.layout()
        if (colors := self._view.colors(clock.monotonic())) != self._colors or event:
            self._colors, self._sent = colors, self._sent + 1
            event |= {"watch": self._id, "frame": self._sent, "colors": colors}
            self._connection.send_event(self._id, event)


@websocket_api.websocket_command(
    {vol.Required("type"): f"{DOMAIN}/watch", vol.Required("entity_id"): str}
)
@callback
def _watch(
    hass: HomeAssistant, connection: websocket_api.ActiveConnection, msg: dict[str, Any]
) -> None:
    entity_id = msg["entity_id"]
    if not connection.user.permissions.check_entity(entity_id, POLICY_READ):
        raise Unauthorized(entity_id=entity_id, permission=POLICY_READ)
    entity = er.async_get(hass).async_get(entity_id)
    if not entity or entity.platform != DOMAIN:
        raise ServiceValidationError(
            translation_domain=DOMAIN,
            translation_key="not_ours",
            translation_placeholders={"entity_id": entity_id},
        )
    connection.subscriptions[msg["id"]] = _Watch(hass, connection, msg["id"], entity)
    connection.send_result(msg["id"])


@websocket_api.websocket_command(
    {vol.Required("type"): f"{DOMAIN}/seen", vol.Required("watch"): int, vol.Required("frame"): int}
)
@callback
def _seen(
    hass: HomeAssistant, connection: websocket_api.ActiveConnection, msg: dict[str, Any]
) -> None:
    if isinstance(watch := connection.subscriptions.get(msg["watch"]), _Watch):
        watch.seen = msg["frame"]
    connection.send_result(msg["id"])
