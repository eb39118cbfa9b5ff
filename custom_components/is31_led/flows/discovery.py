"""Decides whether a node that announces itself is worth offering."""

from homeassistant.core import HomeAssistant, callback
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.helpers.service_info.mqtt import MqttServiceInfo

from ..const import DOMAIN
from ..entries.connection import node_of
from ..protocol.codec import MalformedError
from ..protocol.messages import NAME, PROTOCOL, Presence, load
from ..runtime.lifecycle import async_get_lifecycle


async def async_new_node(hass: HomeAssistant, found: MqttServiceInfo) -> str:
    """Return the name of a node that has no chip yet, or raise AbortFlow."""
    await async_get_lifecycle(hass).links.nodes.async_listen()
    name = found.topic.split("/")[1]
    try:
        presence = load(Presence, found.payload)
    except MalformedError as error:
        raise AbortFlow("no_new_node") from error
    entries = hass.config_entries.async_entries(DOMAIN, include_ignore=False)
    in_use = any(node_of(entry.data) == name for entry in entries)
    if in_use or not (NAME.fullmatch(name) and presence.online and PROTOCOL in presence.protocols):
        raise AbortFlow("no_new_node")
    return name


@callback
def async_withdraw(hass: HomeAssistant, node: str | None) -> None:
    """Stop offering a node, as it has a chip now."""
    flows = hass.config_entries.flow
    for flow in flows.async_progress_by_handler(DOMAIN, match_context={"unique_id": node or ""}):
        flows.async_abort(flow["flow_id"])
