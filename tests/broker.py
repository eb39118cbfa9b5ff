"""An in-memory MQTT broker between Home Assistant's real MQTT integration and real nodes.

Only the paho client is faked. The end-to-end tests use the real client and a real Mosquitto.
"""

import asyncio
from contextlib import ExitStack, contextmanager
from functools import cache
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

from paho.mqtt import client as paho
from pytest_homeassistant_custom_component.common import MockConfigEntry, MockMqttReasonCode

from custom_components.is31_led.engine.hub.access import AllowList
from custom_components.is31_led.engine.node.server import Server

topic_matches_sub = cache(paho.topic_matches_sub)

NODE = "garage"
DEVICES = [
    *(f"i2c-{number}" for number in range(11)),
    *(f"{name}{number}" for name in ("ttyUSB", "gpiochip") for number in range(8)),
    *("text", "x", ".", "i2c-1/x"),  # for the tests of wrong paths
]


class Broker:
    """A broker that delivers messages on the event loop, and also runs the nodes.

    A test reads all published messages from `log`, and can drop messages with `intercept`.
    """

    def __init__(self):
        self.log = []  # (topic, payload) of every published message
        self.intercept = None  # takes a topic and a payload, and returns True to drop them
        self._loop = asyncio.get_running_loop()
        self._retained = {}
        self._subscriptions = {}  # by client
        self._client = self._paho = None
        self._subscribing = None  # the subscriptions that are held back
        self.nodes = []

    def installed(self):
        """Return a context in which the MQTT integration uses this broker, without any waits."""
        stack = ExitStack()
        mqtt = "homeassistant.components.mqtt.client"
        stack.enter_context(patch(f"{mqtt}.AsyncMQTTClient", self._new_client))
        waits = ("DISCOVERY_COOLDOWN", "INITIAL_SUBSCRIBE_COOLDOWN", "SUBSCRIBE_COOLDOWN")
        stack.enter_context(patch.multiple(mqtt, **dict.fromkeys(waits, 0)))
        stack.enter_context(patch("homeassistant.config.load_yaml_config_file", return_value={}))
        stack.enter_context(
            patch("custom_components.is31_led.transports.mqtt.nodes._RETAINED_WAIT", 0)
        )
        stack.enter_context(
            patch("custom_components.is31_led.transports.mqtt.transport._TWIN_WAIT", 0)
        )
        return stack

    def publish(self, topic, payload, retain=False):
        payload = payload.encode() if isinstance(payload, str) else payload
        self.log.append((topic, payload))
        if self.intercept and self.intercept(topic, payload):
            return
        if retain:
            self._retained[topic] = payload
        for receive, patterns in self._subscriptions.items():
            if any(topic_matches_sub(pattern, topic) for pattern in patterns):
                self._loop.call_soon(receive, topic, payload, False)

    def subscribe(self, receive, pattern):
        """Call `receive(topic, payload, retained)` for matching messages, retained ones first."""
        self._subscriptions.setdefault(receive, []).append(pattern)
        for topic, payload in self._retained.items():
            if topic_matches_sub(pattern, topic):
                self._loop.call_soon(receive, topic, payload, True)

    def start_node(self, devices, name=NODE, may_override=True):
        """Start and return a node server that may use the given device files."""

        def publish(*message):
            if node in self.nodes:
                self.publish(*message)

        node = Server(name, "0", AllowList(map(str, devices)), publish, may_override=may_override)
        self.nodes.append(node)
        for kind in ("request", "presence"):
            self.subscribe(node.receive, f"is31_led/{name}/{kind}")
        node.announce()
        return node

    async def stop_node(self, node):
        del self._subscriptions[node.receive]
        await node.stop()
        self.nodes.remove(node)

    async def connect(self, hass):
        """Set up Home Assistant's MQTT integration."""
        data = {"broker": "memory", "protocol": "5"}
        entry = MockConfigEntry(
            domain="mqtt", data=data, options={"birth_message": {}}, version=2, minor_version=1
        )
        entry.add_to_hass(hass)
        assert await hass.config_entries.async_setup(entry.entry_id)

    @contextmanager
    def reconnecting(self):
        """Give Home Assistant a new connection, whose subscriptions arrive as the block ends."""
        del self._subscriptions[self._client]
        self._subscribing = []
        self._paho.on_disconnect(self._paho, None, 0, MockMqttReasonCode())
        self._paho.on_connect(self._paho, None, 0, MockMqttReasonCode())
        yield
        held, self._subscribing = self._subscribing, None
        for arrive in held:
            arrive()

    @contextmanager
    def down(self):
        """Disconnect Home Assistant from the broker until the block ends."""
        self._paho.on_disconnect(self._paho, None, 0, MockMqttReasonCode())
        yield
        self._paho.on_connect(self._paho, None, 0, MockMqttReasonCode())

    def _new_client(self, *arguments, **keywords):
        """Return a fake paho client for Home Assistant that is connected to this broker."""
        client, soon, ids = MagicMock(), self._loop.call_soon_threadsafe, iter(range(1, 10**9))
        success = MockMqttReasonCode()
        self._subscriptions.pop(self._client, None)

        def receive(topic, payload, retained):
            message = paho.MQTTMessage(topic=topic.encode())
            message.payload, message.retain = payload, retained
            client.on_message(client, None, message)

        def publish(topic, payload, qos, retain, properties):
            self.publish(topic, payload, retain)
            soon(client.on_publish, client, None, mid := next(ids), success, None)
            return SimpleNamespace(mid=mid, rc=0)

        def subscribe(patterns, qos=0, **keywords):
            def arrive():
                for pattern, _ in [(patterns, qos)] if isinstance(patterns, str) else patterns:
                    self.subscribe(receive, pattern)
                soon(client.on_subscribe, client, None, mid, [success], None)

            mid = next(ids)
            if self._subscribing is None:
                arrive()
            else:
                self._subscribing.append(arrive)
            return 0, mid

        def unsubscribe(patterns):
            soon(client.on_unsubscribe, client, None, mid := next(ids), [success], None)
            return 0, mid

        def connect(*arguments, **keywords):
            soon(client.on_connect, client, None, 0, success)
            return 0

        client.publish, client.subscribe, client.unsubscribe = publish, subscribe, unsubscribe
        client.connect, self._client, self._paho = connect, receive, client
        return client
