"""The nodes on Home Assistant's MQTT broker."""

import asyncio
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from typing import TYPE_CHECKING

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.event import async_track_time_interval

from ..const import LOGGER
from ..protocol.codec import MalformedError
from ..protocol.messages import NAME, PRESENCE, REPORT, Presence, Report, load, topic
from ..protocol.sparing_log import SparingLog
from .link import Link, Listener
from .node import NodeLink

if TYPE_CHECKING:
    from homeassistant.components.mqtt import ReceiveMessage

_MQTT = "mqtt"
_PING_INTERVAL = timedelta(seconds=5)
_SUBSCRIBE_WAIT = 3  # seconds
_RETAINED_WAIT = 0.2  # seconds for the broker to send what it has kept
_MOST_NODES = 100


class Nodes:
    """Listens for nodes from the first time that one matters, if MQTT is set up."""

    def __init__(self, hass: HomeAssistant, listener: Listener) -> None:
        """Start with none."""
        self._hass = hass
        self._listener = listener
        self._nodes: dict[str, NodeLink] = {}
        self._listening: asyncio.Task[None] | None = None
        self._log = SparingLog(LOGGER)

    async def async_listen(self) -> bool:
        """Listen for nodes, and return whether that is possible."""
        if not self._hass.config_entries.async_loaded_entries(_MQTT):
            return False
        self._listening = self._listening or self._hass.async_create_task(self._async_subscribe())
        await asyncio.shield(self._listening)
        return True

    async def async_online(self) -> dict[str, Link]:
        """Return the nodes that say that they are there, by name."""
        await self.async_listen()
        return {
            name: node
            for name, node in self._nodes.items()
            if node.presence and node.presence.online
        }

    def get(self, name: str) -> NodeLink:
        """Return the link to a node, whether or not it has been heard of."""
        if name not in self._nodes:
            self._nodes[name] = NodeLink(self._hass, name, self._async_publish, self._listener)
        return self._nodes[name]

    async def _async_subscribe(self) -> None:
        from homeassistant.components import mqtt  # noqa: PLC0415 - it is optional, and loaded by now

        hass, subscribed = self._hass, {kind: asyncio.Event() for kind in (REPORT, PRESENCE)}
        for kind, event in subscribed.items():
            await mqtt.async_subscribe(hass, topic("+", kind), self._async_receive, encoding=None)
            mqtt.async_on_subscribe_done(hass, topic("+", kind), 0, partial(_async_set, event))
        mqtt.async_subscribe_connection_status(hass, self._async_see_connection)
        # After each new connection, an answer to a ping can be heard only from then on.
        mqtt.async_on_subscribe_done(hass, topic("+", REPORT), 0, self._async_beat)
        async_track_time_interval(hass, self._async_beat, _PING_INTERVAL, cancel_on_shutdown=True)
        with suppress(TimeoutError):  # without a broker, each request says so
            async with asyncio.timeout(_SUBSCRIBE_WAIT):
                for event in subscribed.values():
                    await event.wait()
        await asyncio.sleep(_RETAINED_WAIT)

    async def _async_publish(self, to_topic: str, payload: bytes) -> None:
        from homeassistant.components import mqtt  # noqa: PLC0415

        await mqtt.async_publish(self._hass, to_topic, payload)

    @callback
    def _async_see_connection(self, connected: bool) -> None:
        for node in self._nodes.values() if connected else ():
            node.async_see_connection()

    @callback
    def _async_beat(self, _: datetime | None = None) -> None:
        for node in self._nodes.values():
            node.async_beat()

    @callback
    def _async_receive(self, message: ReceiveMessage) -> None:
        (_, name, kind), payload = message.topic.split("/"), message.payload
        try:
            if kind == REPORT and name in self._nodes and not message.retain:
                self._nodes[name].async_see_report(load(Report, payload))
            elif (
                kind == PRESENCE
                and NAME.fullmatch(name)
                and (name in self._nodes or len(self._nodes) < _MOST_NODES)
            ):
                self.get(name).async_see_presence(load(Presence, payload) if payload else None)
        except MalformedError as error:
            self._log.warn(f"Refused a message on {message.topic!r}: {error}")


@callback
def _async_set(event: asyncio.Event) -> None:
    event.set()
