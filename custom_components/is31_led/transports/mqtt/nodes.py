"""All the nodes on Home Assistant's MQTT broker. `Transports` and the discovery flow use it.

`Nodes` subscribes to the topics of all nodes, passes each message to the transport of its node,
and starts the regular pings.

It also keeps the offers under "Discovered" up to date. MQTT's discovery makes the first offer of a
node. This module withdraws the offer when the node goes offline, and repeats it when it returns.

Any client of the broker can announce any number of nodes, so only a limited number of nodes
without a chip get a transport. A node that answers can take the place of one that does not.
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
from ..ownership import Session
from .broker import MQTT_DOMAIN, Broker
from .transport import NodeTransport

if TYPE_CHECKING:
    from homeassistant.components.mqtt import ReceiveMessage

_PING_INTERVAL = timedelta(seconds=5)
_RETAINED_WAIT = 0.2  # seconds for the broker to send its retained messages
_MAX_UNUSED_NODES = 20  # nodes without a chip


class Nodes:
    """The transports to all nodes. MQTT is not touched until a node is first needed."""

    def __init__(self, hass: HomeAssistant, listener: TransportListener) -> None:
        self._hass = hass
        self._listener = listener
        self._broker = Broker(hass)
        self._session = Session(hass, "nodes")
        self._nodes: dict[str, NodeTransport] = {}
        self._discovery_is_on = False  # known once MQTT's discovery has found a node
        self._to_offer: set[str] = set()  # the names of nodes to offer as soon as they answer
        self._subscribe_task: asyncio.Task[bool] | None = None
        self._is_started = False
        self._log = RateLimitedLogger(LOGGER)

    def get(self, name: str) -> NodeTransport:
        """Return the transport to a node, whether or not such a node exists."""
        if name not in self._nodes:
            self._nodes[name] = NodeTransport(
                self._hass, name, self._broker, self._session, self._listener
            )
        return self._nodes[name]

    async def async_get_online(self) -> dict[str, Transport]:
        """Return the nodes that answer or have just announced themselves, by name."""
        await self.async_listen()
        return {name: node for name, node in self._nodes.items() if node.may_be_online}

    async def async_listen(self) -> bool:
        """Start listening for nodes if that has not been done. Return False if it is impossible."""
        if not self._broker.is_set_up:
            return False
        task = self._subscribe_task or self._hass.async_create_task(self._async_subscribe())
        self._subscribe_task = task
        subscribed = await asyncio.shield(task)  # other callers wait for the same task
        if not subscribed and self._subscribe_task is task:
            self._subscribe_task = None  # the next caller tries again
        return subscribed

    @callback
    def async_may_offer(self, name: str) -> bool:
        """Return whether to offer a node that MQTT's discovery has found."""
        self._discovery_is_on = True
        self._to_offer.discard(name)
        return name not in self._names_in_use() and self._get_if_room(name) is not None

    async def _async_subscribe(self) -> bool:
        """Subscribe to the topics of all nodes, and return whether that worked."""
        if not self._is_started:
            self._is_started = True
            await self._async_start()
        kinds = (messages.REPORT, messages.CLAIM, messages.PRESENCE)
        topics = [messages.topic("+", kind) for kind in kinds]
        try:
            await self._broker.async_subscribe(topics, self._async_handle_message)
        except HomeAssistantError as error:
            self._log.warn(f"Could not subscribe to the nodes' MQTT topics yet: {error}")
            return False
        await asyncio.sleep(_RETAINED_WAIT)
        return True

    async def _async_start(self) -> None:
        await self._session.async_start()
        # After each new connection, ping as soon as the answers can be received.
        self._broker.async_watch(
            messages.topic("+", messages.REPORT),
            on_connection_change=self._async_handle_connection_change,
            on_subscribed=self._async_check_nodes,
        )
        async_track_time_interval(
            self._hass, self._async_check_nodes, _PING_INTERVAL, cancel_on_shutdown=True
        )

    @callback
    def _async_handle_connection_change(self, connected: bool) -> None:
        if connected:
            for node in self._nodes.values():
                node.async_handle_connect()

    @callback
    def _async_check_nodes(self, _: datetime | None = None) -> None:
        """Ping the nodes, and update their offers."""
        for name, node in list(self._nodes.items()):
            node.async_ping_if_seen()
            # Discovery withdraws an offer at a last-will message, but a broker can lose that.
            if node.is_gone and name not in self._to_offer:
                self._to_offer.add(name)
                async_withdraw_offer(self._hass, name)
            elif (
                node.is_online
                and node.presence
                and name in self._to_offer
                and self._discovery_is_on
            ):
                self._to_offer.remove(name)
                _async_offer(self._hass, name, node.presence)

    @callback
    def _async_handle_message(self, message: ReceiveMessage) -> None:
        _, name, kind = message.topic.split("/")
        payload = message.payload
        if not messages.NODE_NAME.fullmatch(name):
            return
        if message.retain and kind != messages.PRESENCE:  # a retained report or claim is stale
            return
        try:
            if kind == messages.PRESENCE:
                presence = messages.load(messages.Presence, payload) if payload else None
                self._async_handle_presence(name, presence)
            elif kind == messages.REPORT:
                self._async_handle_report(name, messages.load(messages.Report, payload))
            elif node := self._nodes.get(name):
                node.old_node.async_handle_claim(messages.load(messages.Claim, payload))
        except codec.MalformedError as error:
            self._log.warn(f"Refused a message on {message.topic!r}: {error}")
            if kind == messages.REPORT and name in self._nodes:
                self._nodes[name].async_handle_malformed_report()

    @callback
    def _async_handle_presence(self, name: str, presence: messages.Presence | None) -> None:
        online = presence is not None and presence.online
        node = self._get_if_room(name) if online else self._nodes.get(name)
        if node:
            node.async_handle_presence(presence)
        elif online:
            self._hass.async_create_background_task(self._async_ping_once(name), "is31_led knock")

    async def _async_ping_once(self, name: str) -> None:
        """Give a node for which there is no room one chance to show that it is real."""
        with suppress(ChipError):  # its presence message comes again on the next connection
            await self._broker.async_send_bare_ping(name, confirm=False)

    @callback
    def _async_handle_report(self, name: str, report: messages.Report) -> None:
        if name in self._nodes:
            self._nodes[name].async_handle_report(report)
        elif node := self._get_if_room(name, has_answered=True):
            # The node's real presence message was dropped while there was no room.
            self._to_offer.add(name)
            node.async_handle_presence(
                messages.Presence((messages.PROTOCOL,), version="", run=report.run, online=True)
            )

    def _names_in_use(self) -> set[str | None]:
        entries = self._hass.config_entries.async_entries(DOMAIN, include_ignore=False)
        return {remote_of(entry.data) for entry in entries}

    def _get_if_room(self, name: str, *, has_answered: bool = False) -> NodeTransport | None:
        """Return the transport to a node, or None if there are too many nodes without a chip.

        Any new node can replace a node that is gone. A new node that has answered can also replace
        a node that has only announced itself.
        """
        if name in self._nodes:
            return self._nodes[name]
        names_in_use = self._names_in_use()
        unused = [node for node in self._nodes.values() if node.name not in names_in_use]
        if name in names_in_use or len(unused) < _MAX_UNUSED_NODES:
            return self.get(name)

        self._log.warn(
            f"Over {_MAX_UNUSED_NODES} nodes without a chip have announced themselves. "
            "The rest are passed over, unless they answer in place of one that does not"
        )
        for node in unused:
            if node.is_gone or (has_answered and not node.is_online):
                self._async_drop(node.name)
                return self.get(name)
        return None

    @callback
    def _async_drop(self, name: str) -> None:
        self._nodes.pop(name).async_discard()
        self._to_offer.discard(name)
        async_withdraw_offer(self._hass, name)


@callback
def async_withdraw_offer(hass: HomeAssistant, node: str | None) -> None:
    """Remove a node from the list under "Discovered"."""
    flows = hass.config_entries.flow
    for flow in flows.async_progress_by_handler(DOMAIN, match_context={"unique_id": node or ""}):
        flows.async_abort(flow["flow_id"])


@callback
def _async_offer(hass: HomeAssistant, node: str, presence: messages.Presence) -> None:
    """Start a discovery flow. MQTT's discovery does not, for a message that it has seen before."""
    discovery_info = MqttServiceInfo(
        topic=messages.topic(node, messages.PRESENCE),
        payload=messages.dump(presence),
        qos=0,
        retain=False,
        subscribed_topic=messages.topic("+", messages.PRESENCE),
        timestamp=time.monotonic(),
    )
    # With this key, MQTT's discovery offers the node again when the user stops ignoring it.
    key = discovery_flow.DiscoveryKey(domain=MQTT_DOMAIN, key=discovery_info.topic, version=1)
    discovery_flow.async_create_flow(
        hass, DOMAIN, {"source": SOURCE_MQTT}, discovery_info, discovery_key=key
    )
