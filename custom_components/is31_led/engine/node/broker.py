"""The node's connection to the MQTT broker. It carries messages to and from the node's server.

The first connection must succeed, or the node exits with advice for the user. After that, paho-mqtt
reconnects every second for as long as it takes, and the lights carry on. Only a refused login or a
refused subscription to requests then ends the node.
"""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
import logging
import secrets
import socket
import ssl
from threading import Semaphore
from typing import Any

from paho.mqtt.client import Client, ConnectFlags, DisconnectFlags, MQTTMessage, MQTTv5
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode
from paho.mqtt.subscribeoptions import SubscribeOptions

from ..protocol.messages import MAX_MESSAGE_BYTES, PRESENCE, REQUEST, topic
from ..rate_limited_logger import RateLimitedLogger
from .server import Server

_LOGGER = logging.getLogger(__name__)

_KEEPALIVE_SECONDS = 5  # the broker gives up on a silent client after one and a half of these
_MAX_CONNECT_TRIES = 4  # for the first connection, a second apart
_CONNECT_TIMEOUT_SECONDS = 10
_FIRST_REQUEST_TIMEOUT_SECONDS = 15  # Home Assistant pings every 5 s
_MAX_QUEUED_MESSAGES = 8  # handed to the event loop, and not yet handled there
_SUBSCRIBED_TOPICS = (REQUEST, PRESENCE)

# MQTT 5's reason codes.
_UNSUPPORTED_PROTOCOL_VERSION = 132
_BAD_LOGIN = (134, 135)  # bad user name or password, not authorized


class BrokerError(Exception):
    """The broker cannot be used. The text names the cause and the fix."""


@dataclass(frozen=True)
class BrokerAddress:
    """Where the broker is, and how to log in."""

    host: str
    port: int
    tls: ssl.SSLContext | None
    username: str | None
    password: str | None = field(repr=False)

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


class _Client(Client):
    """A paho client that reconnects after a packet that it cannot parse.

    paho's own client lets the exception end its network thread for good.
    """

    on_unreadable: Callable[[Exception], object]

    def loop_read(self, max_packets: int = 1) -> MQTTErrorCode:
        try:
            return super().loop_read(max_packets)
        except Exception as error:  # noqa: BLE001 - its parser raises many kinds
            self.on_unreadable(error)
            return MQTTErrorCode.MQTT_ERR_PROTOCOL


class Broker:
    """The MQTT client of a node. It recovers from a lost connection and a broker's restart.

    The `_on_...` callbacks run on paho's network thread, and hand their work to the event loop.
    Everything else runs on the event loop.
    """

    _server: Server

    def __init__(self, address: BrokerAddress, give_up: Callable[[], None]) -> None:
        """Create the client. `give_up` is called when the broker refuses a running node."""
        self.fatal_problem: str | None = None  # why `give_up` was called
        self._give_up = give_up
        self._has_had_request = False
        self._address = address
        self._loop = asyncio.get_running_loop()
        # The outcome of the first connection: None, or the problem to tell the user.
        self._first_outcome: asyncio.Future[str | None] = self._loop.create_future()
        self._log = RateLimitedLogger(_LOGGER)
        self._queue_slots = Semaphore(_MAX_QUEUED_MESSAGES)
        # A random client id, so that two nodes of one name do not throw each other off the broker.
        self._client = _Client(
            CallbackAPIVersion.VERSION2, f"is31-led-{secrets.token_hex(6)}", protocol=MQTTv5
        )

    def publish(self, to_topic: str, payload: bytes, retain: bool) -> None:
        """Send a message, or drop it while disconnected. Reports are numbered, so a loss shows."""
        if self._client.is_connected():
            self._client.publish(to_topic, payload, qos=int(retain), retain=retain)

    async def connect(self, server: Server) -> None:
        """Connect for the first time, or raise BrokerError."""
        self._server = server
        address = self._address
        client = self._client
        if address.tls:
            client.tls_set_context(address.tls)
        client.username_pw_set(address.username, address.password)
        client.will_set(topic(server.name, PRESENCE), server.will, qos=1, retain=True)
        client.reconnect_delay_set(min_delay=1, max_delay=1)
        client.on_connect = self._on_connect
        client.on_disconnect = self._on_disconnect
        client.on_message = self._on_message
        client.on_publish = self._on_publish
        client.on_subscribe = self._on_subscribe
        client.on_unreadable = self._on_unreadable

        await self._open_socket()
        client.loop_start()
        try:
            async with asyncio.timeout(_CONNECT_TIMEOUT_SECONDS):
                problem = await self._first_outcome
        except TimeoutError:
            problem = self._not_a_broker_text
        if problem:
            raise BrokerError(problem)
        self._loop.call_later(_FIRST_REQUEST_TIMEOUT_SECONDS, self._warn_if_no_request)

    async def close(self) -> None:
        """Send what is waiting, and disconnect."""
        self._client.on_disconnect = None
        self._client.disconnect()
        await asyncio.to_thread(self._client.loop_stop)

    @property
    def _not_a_broker_text(self) -> str:
        fix = "Check the port, and whether it needs mqtts://."
        return f"{self._address} does not answer as an MQTT 5 broker. {fix}"

    async def _open_socket(self) -> None:
        """Open the first TCP or TLS connection, or raise BrokerError."""
        address = self._address
        properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        properties.MaximumPacketSize = 8 * MAX_MESSAGE_BYTES  # the broker drops what is larger
        for tries_left in reversed(range(_MAX_CONNECT_TRIES)):
            try:
                await asyncio.to_thread(
                    self._client.connect,
                    address.host,
                    address.port,
                    _KEEPALIVE_SECONDS,
                    clean_start=True,
                    properties=properties,
                )
            except ssl.SSLCertVerificationError as error:
                raise BrokerError(
                    f"The certificate of {address} is not trusted ({error.verify_message}). "
                    "Use the name that it was issued for, and give its authority's certificate "
                    "with --ca-file."
                ) from error
            except (ssl.SSLError, ConnectionResetError) as error:
                raise BrokerError(
                    f"{address} does not speak TLS ({error}). Check the port, or use mqtt://."
                ) from error
            except (OSError, UnicodeError) as error:
                if not tries_left:
                    if isinstance(error, socket.gaierror | UnicodeError):
                        cause = f"The name {address.host} is unknown"
                    else:
                        cause = f"Cannot connect to {address}"
                    raise BrokerError(
                        f"{cause} ({error}). Check --broker, and that the broker is running."
                    ) from error
                await asyncio.sleep(1)
            else:
                return

    def _report_outcome(self, problem: str | None) -> None:
        """Hand the first connection's outcome to `connect`, and log the problems of later ones."""
        if not self._first_outcome.done():
            self._first_outcome.set_result(problem)
        elif problem:
            self._log.warn(problem)

    def _fail(self, problem: str) -> None:
        """End the node instead of retrying. systemd passes a changed password only at a start."""
        if self._first_outcome.done():
            self.fatal_problem = problem
            self._give_up()
        else:
            self._first_outcome.set_result(problem)

    def _acl_line(self, kind: str) -> str:
        """Return the line of Mosquitto's ACL file that allows one of the node's topics."""
        access = "read" if kind == REQUEST else "readwrite"
        return f"'topic {access} {topic(self._server.name, kind)}'"

    def _warn_if_no_request(self) -> None:
        """Hint at the ACL: Mosquitto grants a forbidden subscription, and then sends nothing."""
        if not self._has_had_request:
            _LOGGER.warning(
                "No request has come yet. If Home Assistant is looking for this node, "
                "the broker's ACL may lack %s",
                self._acl_line(REQUEST),
            )

    def _on_connect(
        self, client: Client, _: Any, flags: ConnectFlags, reason: ReasonCode, properties: Any
    ) -> None:
        if reason.value == _UNSUPPORTED_PROTOCOL_VERSION:
            self._loop.call_soon_threadsafe(self._report_outcome, self._not_a_broker_text)
            return
        if reason.is_failure:
            refused = f"The broker at {self._address} refused the login ({reason})."
            if reason.value in _BAD_LOGIN:
                # paho calls this next, and it would wrongly log that the lights carry on.
                client.on_disconnect = None
                fix = "Check --username and the password."
                self._loop.call_soon_threadsafe(self._fail, f"{refused} {fix}")
            else:
                self._loop.call_soon_threadsafe(self._report_outcome, f"{refused} Check its log.")
            return
        connection = client.socket()
        assert isinstance(connection, socket.socket)
        # Send each small message at once, instead of waiting to fill a packet.
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # Ask for no retained messages. An unreadable one would end every new connection too.
        options = SubscribeOptions(retainHandling=SubscribeOptions.RETAIN_DO_NOT_SEND)
        client.subscribe([(topic(self._server.name, kind), options) for kind in _SUBSCRIBED_TOPICS])

    def _on_subscribe(
        self, client: Client, _: Any, mid: int, reasons: list[ReasonCode], properties: Any
    ) -> None:
        answers = zip(_SUBSCRIBED_TOPICS, reasons, strict=True)
        if refused := {kind: reason for kind, reason in answers if reason.is_failure}:
            problem = (
                f"The broker refused a subscription ({next(iter(refused.values()))}). "
                f"Add {' and '.join(map(self._acl_line, refused))} to this user's ACL."
            )
            if REQUEST in refused:
                self._loop.call_soon_threadsafe(self._fail, problem)
                return
            _LOGGER.warning("%s", problem)
        _LOGGER.info("Connected to %s as the node %s", self._address, self._server.name)
        self._loop.call_soon_threadsafe(self._server.announce)
        self._loop.call_soon_threadsafe(self._report_outcome, None)

    def _on_disconnect(
        self, client: Client, _: Any, flags: DisconnectFlags, reason: ReasonCode, properties: Any
    ) -> None:
        self._report_lost_connection(str(reason))

    def _on_unreadable(self, error: Exception) -> None:
        self._report_lost_connection(f"an unreadable message: {error!r}"[:200])

    def _report_lost_connection(self, reason: str) -> None:
        lost = f"Lost the broker at {self._address} ({reason}). The lights carry on."
        self._loop.call_soon_threadsafe(
            lambda: self._report_outcome(
                lost if self._first_outcome.done() else self._not_a_broker_text
            )
        )

    def _on_publish(
        self, client: Client, _: Any, mid: int, reason: ReasonCode, properties: Any
    ) -> None:
        if reason.is_failure:
            allowed = topic(self._server.name, "#")
            self._loop.call_soon_threadsafe(
                self._log.warn,
                f"The broker refused a message ({reason}). Allow {allowed} in its ACL.",
            )

    def _on_message(self, client: Client, _: Any, message: MQTTMessage) -> None:
        # This blocks while the event loop is behind, so a flood stays with the broker.
        self._queue_slots.acquire()
        self._loop.call_soon_threadsafe(self._deliver, message)

    def _deliver(self, message: MQTTMessage) -> None:
        self._queue_slots.release()
        if message.topic.endswith(REQUEST):
            self._has_had_request = True
        self._server.receive(message.topic, message.payload, bool(message.retain))
