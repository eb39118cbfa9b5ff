"""The nodes on Home Assistant's MQTT broker.

The offers of nodes under "Discovered", beyond the first one that MQTT's discovery makes.
"""

import asyncio
from contextlib import suppress
from datetime import datetime, timedelta
import time
from typing import TYPE_CHECKING

from homeassistant.config_entries import SOURCE_MQTT
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import discovery_flow
from homeassistant.helpers.event import async_track_time_interval
from homeassistant.helpers.service_info.mqtt import MqttServiceInfo

from ...config.connection import remote_of
from ...const import DOMAIN, LOGGER
from ...engine import ChipError, RateLimitedLogger, codec, messages
from ..base import Transport, TransportListener
from .broker import MQTT, Broker
from .ownership import Session
from .transport import NodeTransport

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
            async_withdraw(self._hass, node.name)
        return self.get(name)

    async def _async_subscribe(self) -> bool:
        """Subscribe to all nodes' topics, and return whether that worked."""
        if not self._watching:
            self._watching = True
            await self._async_start_watching()
        topics = (
            messages.topic("+", kind)
            for kind in (messages.REPORT, messages.CLAIM, messages.PRESENCE)
        )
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
        self._broker.async_watch(
            messages.topic("+", messages.REPORT), self._async_see_connection, self._async_beat
        )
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
                async_withdraw(self._hass, name)
            elif node.answers and name in self._unoffered and self._discovering and node.presence:
                self._unoffered.remove(name)
                async_offer(self._hass, name, node.presence)

    @callback
    def _async_receive(self, message: ReceiveMessage) -> None:
        (_, name, kind), payload = message.topic.split("/"), message.payload
        try:
            if not messages.NODE_NAME.fullmatch(name):
                return
            if kind == messages.PRESENCE:
                self._async_see_presence(
                    name, messages.load(messages.Presence, payload) if payload else None
                )
            elif kind == messages.REPORT and not message.retain:
                self._async_see_report(name, messages.load(messages.Report, payload))
            elif name in self._nodes and not message.retain:
                self._nodes[name].async_see_claim(messages.load(messages.Claim, payload))
        except codec.MalformedError as error:
            self._log.warn(f"Refused a message on {message.topic!r}: {error}")
            if kind == messages.REPORT and name in self._nodes:
                self._nodes[name].async_doubt()

    @callback
    def _async_see_presence(self, name: str, presence: messages.Presence | None) -> None:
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
    def _async_see_report(self, name: str, report: messages.Report) -> None:
        if name in self._nodes:
            self._nodes[name].async_see_report(report)
        elif node := self._admit(name, has_spoken=True):
            self._unoffered.add(name)
            node.async_see_presence(
                messages.Presence((messages.PROTOCOL,), "", report.run, online=True)
            )


@callback
def async_withdraw(hass: HomeAssistant, node: str | None) -> None:
    """Stop offering a node."""
    flows = hass.config_entries.flow
    for flow in flows.async_progress_by_handler(DOMAIN, match_context={"unique_id": node or ""}):
        flows.async_abort(flow["flow_id"])


@callback
def async_offer(hass: HomeAssistant, node: str, presence: messages.Presence) -> None:
    """Offer a node whose announcement MQTT's discovery has seen before, and so passes over."""
    topics = messages.topic(node, messages.PRESENCE), messages.topic("+", messages.PRESENCE)
    found = MqttServiceInfo(
        topics[0], messages.dump(presence), 0, False, topics[1], time.monotonic()
    )
    # By this key, MQTT's discovery offers a node again that is no longer ignored.
    key = discovery_flow.DiscoveryKey(domain=MQTT, key=found.topic, version=1)
    discovery_flow.async_create_flow(
        hass, DOMAIN, {"source": SOURCE_MQTT}, found, discovery_key=key
    )
