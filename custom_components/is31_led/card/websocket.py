"""Streams frames to the dashboard card over the signed-in WebSocket."""

import asyncio
from typing import Any

from homeassistant.auth.permissions.const import POLICY_READ
from homeassistant.components import websocket_api
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.exceptions import ServiceValidationError, Unauthorized
from homeassistant.helpers import device_registry as dr, entity_registry as er
import voluptuous as vol

from ..const import DOMAIN
from ..engine import clock
from .view import View

_FRAME_SECONDS = 1 / 30
_WINDOW = 12  # frames that a viewer may be behind before the next are dropped


@callback
def async_setup_feed(hass: HomeAssistant) -> None:
    """Register the WebSocket commands."""
    websocket_api.async_register_command(hass, _watch)
    websocket_api.async_register_command(hass, _seen)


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
        self._layout: dict[str, Any] = {}
        self._colors: list[str] = []
        self._listeners = [
            hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, self._async_look_again),
            hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, self._async_look_again),
        ]
        self._next: asyncio.Handle = hass.loop.call_soon(self._async_frame)

    def __call__(self) -> None:
        self._next.cancel()
        for remove in self._listeners:
            remove()

    @callback
    def _async_look_again(self, _: Event[Any]) -> None:
        """Catch up with a light's new name or entity id."""
        self._view = None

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
            if (layout := self._view.layout()) != self._layout:
                self._layout = event["layout"] = layout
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
