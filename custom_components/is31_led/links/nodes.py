"""The nodes on Home Assistant's MQTT broker."""

import asyncio
from contextlib import suppress
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.event import async_track_time_interval

from ..const import DOMAIN, LOGGER
from ..driver.errors import ChipError
from ..entries.connection import remote_of
from ..protocol.codec import MalformedError
from ..protocol.messages import (
    CLAIM,
    NODE_NAME,
    PRESENCE,
    PROTOCOL,
    REPORT,
    Claim,
    Presence,
    Report,
    load,
    topic,
)
from ..protocol.sparing_log import RateLimitedLogger
from . import offers
from .broker import Broker
from .claims import Session
from .link import Transport, TransportListener
from .node import NodeTransport

if TYPE_CHECKING:
    from homeassistant.components.mqtt import ReceiveMessage

_PING_INTERVAL = timedelta(seconds=5)
_RETAINED_WAIT = 0.2  # seconds for the broker to send what it has kept
_MOST_UNUSED = 20  # nodes without a chip


class Nodes:
    """Listens for nodes from the first time that one matters, if MQTT is set up."""

    def __init__(self, hass: HomeAssistant, listener: TransportListener) -> None:
        """Start with none."""
        self._hass = hass
        self._listener = listener
        self._broker = Broker(hass)
        self._session = Session(hass)
        self._nodes: dict[str, NodeTransport] = {}
        self._discovering = False  # MQTT's discovery is on
        self._unoffered: set[str] = set()  # to be offered once they answer
        self._listening: asyncio.Task[bool] | None = None
        self._watching = False
        self._log = RateLimitedLogger(LOGGER)

    async def async_listen(self) -> bool:
        """Listen for nodes, and return whether that is possible."""
        if not self._broker.set_up:
            return False
        listening = self._listening or self._hass.async_create_task(self._async_subscribe())
        self._listening = listening
        subscribed = await asyncio.shield(listening)
        if not subscribed and self._listening is listening:
            self._listening = None  # the next caller tries again
        return subscribed

    async def async_online(self) -> dict[str, Transport]:
        """Return the nodes that answer, or have only just said that they are there, by name."""
        await self.async_listen()
        return {name: node for name, node in self._nodes.items() if node.promising}

    def get(self, name: str) -> NodeTransport:
        """Return the link to a node, whether or not it has been heard of."""
        if name not in self._nodes:
            self._nodes[name] = NodeTransport(
                self._hass, name, self._broker, self._session, self._listener
            )
        return self._nodes[name]

    @callback
    def async_may_offer(self, name: str) -> bool:
        """Return whether a discovered node is without a chip, and within the limit of those."""
        self._discovering = True
        self._unoffered.discard(name)
        return name not in self._used() and self._admit(name) is not None

    def _used(self) -> set[str | None]:
        entries = self._hass.config_entries.async_entries(DOMAIN, include_ignore=False)
        return {remote_of(entry.data) for entry in entries}

    def _admit(self, name: str, *, has_spoken: bool = False) -> NodeTransport | None:
        """Return a node's link, if there is room. Any that only say they are there can lose it."""
        if name in self._nodes or name in (used := self._used()):
            return self.get(name)
        unused = [node for node in self._nodes.values() if node.name not in used]
        if len(unused) >= _MOST_UNUSED:
            self._log.warn(
                f"Over {_MOST_UNUSED} nodes without a chip have announced themselves. "
                "The rest are passed over, unless they answer in place of one that does not"
            )
            idle = (node for node in unused if node.gone or (has_spoken and not node.answers))
            if not (node := next(idle, None)):
                return None
            self._nodes.pop(node.name).async_forget()
            self._unoffered.discard(node.name)
            offers.async_withdraw(self._hass, node.name)
        return self.get(name)

    async def _async_subscribe(self) -> bool:
        """Subscribe to all nodes' topics, and return whether that worked."""
        if not self._watching:
            self._watching = True
            await self._async_start_watching()
        topics = (topic("+", kind) for kind in (REPORT, CLAIM, PRESENCE))
        try:
            await self._broker.async_subscribe(topics, self._async_receive)
        except HomeAssistantError as error:
            self._log.warn(f"Could not subscribe to the nodes' MQTT topics yet: {error}")
            return False
        await asyncio.sleep(_RETAINED_WAIT)
        return True

    async def _async_start_watching(self) -> None:
        await self._session.async_start()
        # After each new connection, an answer to a ping can be heard only from then on.
        self._broker.async_watch(topic("+", REPORT), self._async_see_connection, self._async_beat)
        async_track_time_interval(
            self._hass, self._async_beat, _PING_INTERVAL, cancel_on_shutdown=True
        )

    @callback
    def _async_see_connection(self, connected: bool) -> None:
        for node in self._nodes.values() if connected else ():
            node.async_see_connection()

    @callback
    def _async_beat(self, _: datetime | None = None) -> None:
        for name, node in list(self._nodes.items()):
            node.async_beat()
            if node.gone and name not in self._unoffered:  # a will can be lost with its broker
                self._unoffered.add(name)
                offers.async_withdraw(self._hass, name)
            elif node.answers and name in self._unoffered and self._discovering and node.presence:
                self._unoffered.remove(name)
                offers.async_offer(self._hass, name, node.presence)

    @callback
    def _async_receive(self, message: ReceiveMessage) -> None:
        (_, name, kind), payload = message.topic.split("/"), message.payload
        try:
            if not NODE_NAME.fullmatch(name):
                return
            if kind == PRESENCE:
                self._async_see_presence(name, load(Presence, payload) if payload else None)
            elif kind == REPORT and not message.retain:
                self._async_see_report(name, load(Report, payload))
            elif name in self._nodes and not message.retain:
                self._nodes[name].async_see_claim(load(Claim, payload))
        except MalformedError as error:
            self._log.warn(f"Refused a message on {message.topic!r}: {error}")
            if kind == REPORT and name in self._nodes:
                self._nodes[name].async_doubt()

    @callback
    def _async_see_presence(self, name: str, presence: Presence | None) -> None:
        online = presence is not None and presence.online
        if node := self._admit(name) if online else self._nodes.get(name):
            node.async_see_presence(presence)
        elif online:
            self._hass.async_create_background_task(self._async_knock(name), "is31_led knock")

    async def _async_knock(self, name: str) -> None:
        """Give a node for which there is no room one chance to show that it is real."""
        with suppress(ChipError):  # it announces itself again on the next connection
            await self._broker.async_knock(name, confirm=False)

    @callback
    def _async_see_report(self, name: str, report: Report) -> None:
        if name in self._nodes:
            self._nodes[name].async_see_report(report)
        elif node := self._admit(name, has_spoken=True):
            self._unoffered.add(name)
            node.async_see_presence(Presence((PROTOCOL,), "", report.run, online=True))
