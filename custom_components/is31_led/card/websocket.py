"""Streams the colours of LEDs to the dashboard card, over Home Assistant's WebSocket.

The card subscribes with `is31_led/watch`. It then gets up to 30 events a second, but only while
something changes. An event holds all colours, and also the layout or the alert if that has
changed.

The card acknowledges frames with `is31_led/seen`. While too many are unacknowledged, new frames
are dropped, so that a slow browser does not fill the connection's queue.
"""

import asyncio
from typing import Any

from homeassistant.auth.permissions.const import POLICY_READ
from homeassistant.components import websocket_api
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import device_registry as dr, entity_registry as er
import voluptuous as vol

from ..const import DOMAIN
from ..engine import clock
from ..errors import validation_error
from .view import View

_FRAME_SECONDS = 1 / 30
_MAX_UNSEEN_FRAMES = 12


@callback
def async_setup_websocket(hass: HomeAssistant) -> None:
    """Register the WebSocket commands."""
    websocket_api.async_register_command(hass, _websocket_watch)
    websocket_api.async_register_command(hass, _websocket_seen)


class _Subscription:
    """The stream of frames to one card. Home Assistant calls this object to unsubscribe."""

    def __init__(
        self,
        hass: HomeAssistant,
        connection: websocket_api.ActiveConnection,
        watch_id: int,
        entity: er.RegistryEntry,
    ) -> None:
        self.frames_seen = 0
        self._frames_sent = 0
        self._hass = hass
        self._connection = connection
        self._id = watch_id
        self._entity = entity
        self._view: View | None = None
        self._layout: dict[str, Any] = {}
        self._colors: list[str] = []
        self._alert: dict[str, Any] | None = None
        self._unsubscribes = [
            hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, self._async_reset_view),
            hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, self._async_reset_view),
        ]
        self._next_frame: asyncio.Handle = hass.loop.call_soon(self._async_send_frame)

    def __call__(self) -> None:
        self._next_frame.cancel()
        for unsubscribe in self._unsubscribes:
            unsubscribe()

    @callback
    def _async_reset_view(self, _: Event[Any]) -> None:
        """Have the view built again, because a light may have a new name or entity id."""
        self._view = None

    @callback
    def _async_send_frame(self) -> None:
        loop = self._hass.loop
        # All subscriptions use the same ticks, and so share one wake-up of the event loop.
        next_tick = round(loop.time() / _FRAME_SECONDS) + 1
        self._next_frame = loop.call_at(next_tick * _FRAME_SECONDS, self._async_send_frame)
        if self._frames_sent - self.frames_seen >= _MAX_UNSEEN_FRAMES:
            return
        event: dict[str, Any] = {}
        if not self._view or self._view.outdated:
            self._view = View(self._hass, self._entity)
            if (layout := self._view.layout()) != self._layout:
                self._layout = event["layout"] = layout
        now = clock.monotonic()
        if (alert := self._view.alert(now)) != self._alert or not self._frames_sent:
            self._alert = event["alert"] = alert
        colors = self._view.colors(now)
        if event or colors != self._colors:
            self._colors = colors
            self._frames_sent += 1
            event |= {"watch": self._id, "frame": self._frames_sent, "colors": colors}
            self._connection.send_event(self._id, event)


@websocket_api.websocket_command(
    {vol.Required("type"): f"{DOMAIN}/watch", vol.Required("entity_id"): str}
)
@callback
def _websocket_watch(
    hass: HomeAssistant, connection: websocket_api.ActiveConnection, msg: dict[str, Any]
) -> None:
    """Subscribe to the picture for an entity."""
    entity_id = msg["entity_id"]
    if not connection.user.permissions.check_entity(entity_id, POLICY_READ):
        raise Unauthorized(entity_id=entity_id, permission=POLICY_READ)
    entity = er.async_get(hass).async_get(entity_id)
    if not entity or entity.platform != DOMAIN:
        raise validation_error("not_ours", entity_id=entity_id)
    connection.subscriptions[msg["id"]] = _Subscription(hass, connection, msg["id"], entity)
    connection.send_result(msg["id"])


@websocket_api.websocket_command(
    {vol.Required("type"): f"{DOMAIN}/seen", vol.Required("watch"): int, vol.Required("frame"): int}
)
@callback
def _websocket_seen(
    hass: HomeAssistant, connection: websocket_api.ActiveConnection, msg: dict[str, Any]
) -> None:
    """Record the number of the latest frame that a card has painted."""
    subscription = connection.subscriptions.get(msg["watch"])
    if isinstance(subscription, _Subscription):
        subscription.frames_seen = msg["frame"]
    connection.send_result(msg["id"])
