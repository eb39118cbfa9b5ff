"""The node's connection to the broker, through paho-mqtt and its thread."""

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

# In seconds. The broker gives up on a silent client after one and a half keep-alives.
_KEEPALIVE = 5
_FIRST_TRIES = 4  # a second apart
_ANSWER_WAIT = 10
_REQUEST_WAIT = 15  # Home Assistant pings every 5 s

_MOST_UNREAD = 8  # messages
_READ = (REQUEST, PRESENCE)

# MQTT 5's reason codes.
_OLD_BROKER = 132
_BAD_LOGIN = (134, 135)


class BrokerError(Exception):
    """The broker cannot be used. The text names the cause and the fix."""


@dataclass(frozen=True)
class Address:
    """Where the broker is, and how to log in."""

    host: str
    port: int
    tls: ssl.SSLContext | None
    username: str | None
    password: str | None = field(repr=False)

    def __str__(self) -> str:
        """Return the place, for messages."""
        return f"{self.host}:{self.port}"


class _Client(Client):
    """Connects anew after a packet that paho cannot read, which would end its thread for good."""

    on_unreadable: Callable[[Exception], object]

    def loop_read(self, max_packets: int = 1) -> MQTTErrorCode:
        try:
            return super().loop_read(max_packets)
        except Exception as error:  # noqa: BLE001 - its parser raises many kinds
            self.on_unreadable(error)
            return MQTTErrorCode.MQTT_ERR_PROTOCOL


class Broker:
    """Once connected, it connects again for as long as it takes, unless it is refused."""

    _server: Server

    def __init__(self, address: Address, give_up: Callable[[], None]) -> None:
        """Take the address, and what to call once there is a `refusal`."""
        self.refusal: str | None = None
        self._give_up = give_up
        self._asked = False
        self._address = address
        self._loop = asyncio.get_running_loop()
        self._first: asyncio.Future[str | None] = self._loop.create_future()
        self._log = RateLimitedLogger(_LOGGER)
        self._room = Semaphore(_MOST_UNREAD)
        # Its own id, so that two nodes of one name do not throw each other off the broker.
        self._client = _Client(
            CallbackAPIVersion.VERSION2, f"is31-led-{secrets.token_hex(6)}", protocol=MQTTv5
        )

    def publish(self, to_topic: str, payload: bytes, retain: bool) -> None:
        """Send a message. A report that is lost shows in the next one's serial number."""
        if self._client.is_connected():
            self._client.publish(to_topic, payload, qos=int(retain), retain=retain)

    async def connect(self, server: Server) -> None:
        """Connect for the first time, or raise BrokerError."""
        address, client, self._server = self._address, self._client, server
        if address.tls:
            client.tls_set_context(address.tls)
        client.username_pw_set(address.username, address.password)
        client.will_set(topic(server.name, PRESENCE), server.will, qos=1, retain=True)
        client.reconnect_delay_set(1, 1)
        client.on_connect, client.on_disconnect = self._on_connect, self._on_disconnect
        client.on_message, client.on_publish = self._on_message, self._on_publish
        client.on_subscribe, client.on_unreadable = self._on_subscribe, self._on_unreadable
        await self._open_socket()
        client.loop_start()
        try:
            async with asyncio.timeout(_ANSWER_WAIT):
                problem = await self._first
        except TimeoutError:
            problem = self._no_broker
        if problem:
            raise BrokerError(problem)
        self._loop.call_later(_REQUEST_WAIT, self._wonder)

    async def close(self) -> None:
        """Send what is waiting, and disconnect."""
        self._client.on_disconnect = None
        self._client.disconnect()
        await asyncio.to_thread(self._client.loop_stop)

    @property
    def _no_broker(self) -> str:
        fix = "Check the port, and whether it needs mqtts://."
        return f"{self._address} does not answer as an MQTT 5 broker. {fix}"

    async def _open_socket(self) -> None:
        address, properties = self._address, Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        properties.MaximumPacketSize = 8 * MAX_MESSAGE_BYTES  # the broker drops what is larger
        for tries_left in reversed(range(_FIRST_TRIES)):
            try:
                await asyncio.to_thread(
                    self._client.connect,
                    address.host,
                    address.port,
                    _KEEPALIVE,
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
                    unknown = isinstance(error, socket.gaierror | UnicodeError)
                    what = (
                        f"The name {address.host} is unknown"
                        if unknown
                        else f"Cannot connect to {address}"
                    )
                    raise BrokerError(
                        f"{what} ({error}). Check --broker, and that the broker is running."
                    ) from error
                await asyncio.sleep(1)
            else:
                return

    def _settle(self, problem: str | None) -> None:
        """Hand the first connection's outcome to `connect`, and log later ones."""
        if not self._first.done():
            self._first.set_result(problem)
        elif problem:
            self._log.warn(problem)

    def _refuse(self, problem: str) -> None:
        """End the node: systemd hands over a changed password only at a start."""
        if self._first.done():
            self.refusal = problem
            self._give_up()
        else:
            self._first.set_result(problem)

    def _acl_line(self, kind: str) -> str:
        access = "read" if kind == REQUEST else "readwrite"
        return f"'topic {access} {topic(self._server.name, kind)}'"

    def _wonder(self) -> None:
        """Mosquitto grants a subscription that its ACL file forbids, and then sends nothing."""
        if not self._asked:
            _LOGGER.warning(
                "No request has come yet. If Home Assistant is looking for this node, "
                "the broker's ACL may lack %s",
                self._acl_line(REQUEST),
            )

    def _on_connect(
        self, client: Client, _: Any, flags: ConnectFlags, reason: ReasonCode, properties: Any
    ) -> None:
        if reason.value == _OLD_BROKER:
            self._loop.call_soon_threadsafe(self._settle, self._no_broker)
            return
        if reason.is_failure:
            refused = f"The broker at {self._address} refused the login ({reason})."
            if reason.value in _BAD_LOGIN:
                client.on_disconnect = None  # paho calls it next, but the lights do not carry on
                fix = "Check --username and the password."
                self._loop.call_soon_threadsafe(self._refuse, f"{refused} {fix}")
            else:
                self._loop.call_soon_threadsafe(self._settle, f"{refused} Check its log.")
            return
        connection = client.socket()
        assert isinstance(connection, socket.socket)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # A retained message that cannot be read would end every new connection too.
        live = SubscribeOptions(retainHandling=SubscribeOptions.RETAIN_DO_NOT_SEND)
        client.subscribe([(topic(self._server.name, kind), live) for kind in _READ])

    def _on_subscribe(
        self, client: Client, _: Any, mid: int, reasons: list[ReasonCode], properties: Any
    ) -> None:
        answers = zip(_READ, reasons, strict=True)
        if refused := {kind: reason for kind, reason in answers if reason.is_failure}:
            problem = (
                f"The broker refused a subscription ({next(iter(refused.values()))}). "
                f"Add {' and '.join(map(self._acl_line, refused))} to this user's ACL."
            )
            if REQUEST in refused:
                self._loop.call_soon_threadsafe(self._refuse, problem)
                return
            _LOGGER.warning("%s", problem)
        _LOGGER.info("Connected to %s as the node %s", self._address, self._server.name)
        self._loop.call_soon_threadsafe(self._server.announce)
        self._loop.call_soon_threadsafe(self._settle, None)

    def _on_disconnect(
        self, client: Client, _: Any, flags: DisconnectFlags, reason: ReasonCode, properties: Any
    ) -> None:
        self._lose(str(reason))

    def _on_unreadable(self, error: Exception) -> None:
        self._lose(f"an unreadable message: {error!r}"[:200])

    def _lose(self, reason: str) -> None:
        lost = f"Lost the broker at {self._address} ({reason}). The lights carry on."
        self._loop.call_soon_threadsafe(
            lambda: self._settle(lost if self._first.done() else self._no_broker)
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
        self._room.acquire()  # while the loop is behind, the backlog stays with the broker
        self._loop.call_soon_threadsafe(self._deliver, message)

    def _deliver(self, message: MQTTMessage) -> None:
        self._room.release()
        self._asked |= message.topic.endswith(REQUEST)
        self._server.receive(message.topic, message.payload, bool(message.retain))
