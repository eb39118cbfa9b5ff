"""Wraps Home Assistant's MQTT integration for the other modules of this package.

MQTT is optional, and its requirements may not be installed. Each method therefore imports the
integration only when it is called.
"""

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

MQTT_DOMAIN = "mqtt"

_DEFAULT_PORT = 1883
_SUBSCRIBE_TIMEOUT = 3  # seconds


class Broker:
    """The MQTT broker that all nodes share. Its outage is logged here, once for all of them."""

    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        self._outage_logged = False

    @property
    def is_set_up(self) -> bool:
        """Return whether the MQTT integration is loaded."""
        return bool(self._hass.config_entries.async_loaded_entries(MQTT_DOMAIN))

    @property
    def connected(self) -> bool:
        """Return whether the MQTT integration believes that it is connected."""
        if not self.is_set_up:
            return False
        from homeassistant.components import mqtt  # noqa: PLC0415

        return mqtt.is_connected(self._hass)

    def outage(self, node: str) -> ChipError:
        """Return the error that says that the broker is down, or that MQTT is not set up."""
        entries = self._hass.config_entries.async_loaded_entries(MQTT_DOMAIN)
        if not entries:
            return ChipError(ErrorCause.NO_MQTT, node)
        data = entries[0].data
        location = f"{data.get('broker')}:{data.get(CONF_PORT, _DEFAULT_PORT)}"
        return ChipError(ErrorCause.NO_BROKER, location)

    @callback
    def async_log_outage(self, error: ChipError) -> None:
        """Log an error if it says that the broker is down, once for each outage."""
        if error.cause is ErrorCause.NO_BROKER and not self._outage_logged:
            self._outage_logged = True
            LOGGER.warning(
                "The lights on nodes are unavailable. %s", to_home_assistant_error(error)
            )

    @callback
    def async_log_recovery(self) -> None:
        """Log that the broker is back, if its outage was logged."""
        if self._outage_logged:
            self._outage_logged = False
            LOGGER.info("The MQTT broker at %s is back", self.outage("").location)

    async def async_publish(self, node: str, topic: str, payload: bytes, *, confirm: bool) -> None:
        """Publish a message, or raise ChipError. With `confirm`, wait until the broker has it."""
        from homeassistant.components import mqtt  # noqa: PLC0415

        if not self.connected:  # paho would keep a message of QoS 1, and send it late
            raise self.outage(node)
        try:
            await mqtt.async_publish(self._hass, topic, payload, qos=1 if confirm else 0)
        except HomeAssistantError as error:
            raise self.outage(node) from error

    async def async_send_bare_ping(self, node: str, *, confirm: bool) -> None:
        """Send a ping without a claim, and do not wait for its answer. May raise ChipError."""
        payload = messages.dump(messages.Envelope(messages.PROTOCOL, "knock", messages.Ping()))
        topic = messages.topic(node, messages.REQUEST)
        await self.async_publish(node, topic, payload, confirm=confirm)

    async def async_subscribe(
        self, topics: Iterable[str], on_message: Callable[[ReceiveMessage], None]
    ) -> None:
        """Subscribe until Home Assistant stops, and wait briefly for the broker to confirm it."""
        from homeassistant.components import mqtt  # noqa: PLC0415

        confirmations = {topic: asyncio.Event() for topic in topics}
        with ExitStack() as undo:  # after a failure, the next try must not subscribe twice
            for topic, confirmed in confirmations.items():
                undo.callback(
                    await mqtt.async_subscribe(self._hass, topic, on_message, encoding=None)
                )
                on_confirmed = partial(_async_set_event, confirmed)
                undo.callback(mqtt.async_on_subscribe_done(self._hass, topic, 0, on_confirmed))
            undo.pop_all()
        with suppress(TimeoutError):  # if the broker is down, each request reports that
            async with asyncio.timeout(_SUBSCRIBE_TIMEOUT):
                for confirmed in confirmations.values():
                    await confirmed.wait()

    @callback
    def async_watch(
        self,
        topic: str,
        on_connection_change: Callable[[bool], None],
        on_subscribed: Callable[[], None],
    ) -> None:
        """Call back when the connection comes or goes, and each time `topic` is subscribed to."""
        from homeassistant.components import mqtt  # noqa: PLC0415

        mqtt.async_subscribe_connection_status(self._hass, on_connection_change)
        mqtt.async_on_subscribe_done(self._hass, topic, 0, on_subscribed)


@callback
def _async_set_event(event: asyncio.Event) -> None:
    event.set()
