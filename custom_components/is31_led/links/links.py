"""All the links. This is the one place that tells this host from a node."""

import asyncio
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from typing import TYPE_CHECKING

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.event import async_track_time_interval

from ..const import LOGGER
from ..driver.errors import Cause, WireError
from ..entries.connection import on_node
from ..protocol.codec import MalformedError
from ..protocol.messages import NAME, PRESENCE, REPORT, Presence, Report, load, topic
from ..protocol.sparing_log import SparingLog
from ..station.access import Inventory
from ..station.connection import SIMULATED
from ..station.requests import Survey
from .link import HostLink, Link, Listener
from .node import NodeLink

if TYPE_CHECKING:
    from homeassistant.components.mqtt import ReceiveMessage

_MQTT = "mqtt"
_PING_INTERVAL = timedelta(seconds=5)
_SUBSCRIBE_WAIT = 3  # seconds
_RETAINED_WAIT = 0.2  # seconds for the broker to send what it has kept
_MOST_NODES = 100


class Links:
    """Listens for nodes from the first time that one matters, if MQTT is set up."""

    def __init__(self, hass: HomeAssistant, listener: Listener) -> None:
        """Start with the host's link."""
        self._hass = hass
        self._listener = listener
        self._host = HostLink(listener)
        self._nodes: dict[str, NodeLink] = {}
        self._listening: asyncio.Task[None] | None = None
        self._log = SparingLog(LOGGER)

    def get(self, node: str | None) -> Link:
        """Return the link to a node, or to this host."""
        return self._host if node is None else self._node(node)

    async def async_ready(self, node: str | None) -> Link:
        """Return a link that has had the time to hear of its node, or raise WireError."""
        if node and not await self.async_listen():
            raise WireError(Cause.NO_MQTT, node)
        return self.get(node)

    async def async_listen(self) -> bool:
        """Listen for nodes, and return whether that is possible."""
        if not self._hass.config_entries.async_loaded_entries(_MQTT):
            return False
        self._listening = self._listening or self._hass.async_create_task(self._async_subscribe())
        await asyncio.shield(self._listening)
        return True

    async def async_survey(self) -> Inventory:
        """Return the device files of this host and of each node that answers."""
        await self.async_listen()
        found = await self._host.ask(Survey())
        buses, ports, gpio_chips = dict(found.buses), list(found.ports), list(found.gpio_chips)
        names = sorted(
            name for name, each in self._nodes.items() if each.presence and each.presence.online
        )
        surveys = await asyncio.gather(
            *(self._nodes[name].ask(Survey()) for name in names), return_exceptions=True
        )
        for name, its in zip(names, surveys, strict=True):
            if isinstance(its, BaseException):
                LOGGER.warning("The devices of the node %s cannot be listed: %s", name, its)
                continue
            buses |= {
                on_node(name, path): label for path, label in (*its.buses.items(), (SIMULATED, ""))
            }
            ports += [on_node(name, path) for path in its.ports]
            gpio_chips += [on_node(name, path) for path in its.gpio_chips]
        return Inventory(buses=buses, ports=tuple(ports), gpio_chips=tuple(gpio_chips))

    def _node(self, name: str) -> NodeLink:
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
                self._node(name).async_see_presence(load(Presence, payload) if payload else None)
        except MalformedError as error:
            self._log.warn(f"Refused a message on {message.topic!r}: {error}")


@callback
def _async_set(event: asyncio.Event) -> None:
    event.set()
