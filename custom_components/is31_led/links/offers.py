"""The offers of nodes under "Discovered", beyond the first one that MQTT's discovery makes."""

import time

from homeassistant.config_entries import SOURCE_MQTT
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import discovery_flow
from homeassistant.helpers.service_info.mqtt import MqttServiceInfo

from ..const import DOMAIN
from ..protocol.messages import PRESENCE, Presence, dump, topic
from .broker import MQTT


@callback
def async_withdraw(hass: HomeAssistant, node: str | None) -> None:
    """Stop offering a node."""
    flows = hass.config_entries.flow
    for flow in flows.async_progress_by_handler(DOMAIN, match_context={"unique_id": node or ""}):
        flows.async_abort(flow["flow_id"])


@callback
def async_offer(hass: HomeAssistant, node: str, presence: Presence) -> None:
    """Offer a node whose announcement MQTT's discovery has seen before, and so passes over."""
    topics = topic(node, PRESENCE), topic("+", PRESENCE)
    found = MqttServiceInfo(topics[0], dump(presence), 0, False, topics[1], time.monotonic())
    # By this key, MQTT's discovery offers a node again that is no longer ignored.
    key = discovery_flow.DiscoveryKey(domain=MQTT, key=found.topic, version=1)
    discovery_flow.async_create_flow(
        hass, DOMAIN, {"source": SOURCE_MQTT}, found, discovery_key=key
    )
