"""Home Assistant's MQTT integration, as nodes need it. It is optional, so it is imported late."""

import asyncio
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from functools import partial
from typing import TYPE_CHECKING

from homeassistant.const import CONF_PORT
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError

from ...const import LOGGER
from ...engine import ChipError, ErrorCause, messages
from ...errors import to_home_assistant_error

if TYPE_CHECKING:
    from homeassistant.components.mqtt import ReceiveMessage

MQTT = "mqtt"

_DEFAULT_PORT = 1883
_SUBSCRIBE_WAIT = 3  # seconds


class Broker:
    """Its outage is logged here, once for all nodes and their chips."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Start without touching MQTT."""
        self._hass = hass
        self._missed = False

    @property
    def set_up(self) -> bool:
        """Return whether the MQTT integration is loaded."""
        return bool(self._hass.config_entries.async_loaded_entries(MQTT))

    @property
    def connected(self) -> bool:
        """Return whether the MQTT integration takes itself to be connected."""
        if not self.set_up:
            return False
        from homeassistant.components import mqtt  # noqa: PLC0415

        return mqtt.is_connected(self._hass)

    def outage(self, node: str) -> ChipError:
        """Return the error for a node that is cut off at this end."""
        for entry in self._hass.config_entries.async_loaded_entries(MQTT):
            location = f"{entry.data.get('broker')}:{entry.data.get(CONF_PORT, _DEFAULT_PORT)}"
            return ChipError(ErrorCause.NO_BROKER, location)
        return ChipError(ErrorCause.NO_MQTT, node)

    @callback
    def async_log_loss(self, error: ChipError) -> None:
        """Say that lights are unavailable for want of the broker, unless that has been said."""
        if error.cause is ErrorCause.NO_BROKER and not self._missed:
            self._missed = True
            LOGGER.warning(
                "The lights on nodes are unavailable. %s", to_home_assistant_error(error)
            )

    @callback
    def async_log_return(self) -> None:
        """Say that the broker is back, if it was missed."""
        if self._missed:
            self._missed = False
            LOGGER.info("The MQTT broker at %s is back", self.outage("").location)

    async def async_publish(self, node: str, to: str, payload: bytes, *, confirm: bool) -> None:
        """Send a message, perhaps until the broker has confirmed it, or raise WireError."""
        from homeassistant.components import mqtt  # noqa: PLC0415

        if not self.connected:
            raise self.outage(node)  # paho would keep one that is to be confirmed, and send it late
        try:
            await mqtt.async_publish(self._hass, to, payload, qos=int(confirm))
        except HomeAssistantError as error:
            raise self.outage(node) from error

    async def async_knock(self, node: str, *, confirm: bool) -> None:
        """Send a ping that claims nothing and that nobody waits for, or raise WireError."""
        ping = messages.dump(messages.Envelope(messages.PROTOCOL, "knock", messages.Ping()))
        await self.async_publish(
            node, messages.topic(node, messages.REQUEST), ping, confirm=confirm
        )

    async def async_subscribe(
        self, topics: Iterable[str], receive: Callable[[ReceiveMessage], None]
    ) -> None:
        """Subscribe for good, and wait a while for that to take effect."""
        from homeassistant.components import mqtt  # noqa: PLC0415

        subscribed = {each: asyncio.Event() for each in topics}
        with ExitStack() as undo:  # after a failure, the next try must not subscribe twice
            for pattern, event in subscribed.items():
                undo.callback(
                    await mqtt.async_subscribe(self._hass, pattern, receive, encoding=None)
                )
                done = partial(_async_set, event)
                undo.callback(mqtt.async_on_subscribe_done(self._hass, pattern, 0, done))
            undo.pop_all()
        with suppress(TimeoutError):  # without a broker, each request says so
            async with asyncio.timeout(_SUBSCRIBE_WAIT):
                for event in subscribed.values():
                    await event.wait()

    @callback
    def async_watch(
        self, pattern: str, connection: Callable[[bool], None], subscribed: Callable[[], None]
    ) -> None:
        """Hear of each new or lost connection, and of when a topic can be heard on a new one."""
        from homeassistant.components import mqtt  # noqa: PLC0415

        mqtt.async_subscribe_connection_status(self._hass, connection)
        mqtt.async_on_subscribe_done(self._hass, pattern, 0, subscribed)


@callback
def _async_set(event: asyncio.Event) -> None:
    event.set()
