"""Decides whether a node that announces itself is worth offering."""

from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.helpers.service_info.mqtt import MqttServiceInfo

from ..engine import codec, messages
from ..manager import async_get_manager
from ..transports.mqtt.nodes import async_withdraw

__all__ = ["async_new_node", "async_withdraw"]


async def async_new_node(hass: HomeAssistant, found: MqttServiceInfo) -> str:
    """Return the name of a node that has no chip yet, or raise AbortFlow."""
    nodes, name = async_get_manager(hass).transports.nodes, found.topic.split("/")[1]
    await nodes.async_listen()
    try:
        presence = messages.load(messages.Presence, found.payload) if found.payload else None
    except codec.MalformedError as error:
        raise AbortFlow("no_new_node") from error
    if not (presence and presence.online):
        async_withdraw(hass, name)
    elif (
        messages.NODE_NAME.fullmatch(name)
        and messages.PROTOCOL in presence.protocols
        and nodes.async_may_offer(name)
    ):
        return name
    raise AbortFlow("no_new_node")
