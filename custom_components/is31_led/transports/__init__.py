"""All the links. This is the one place that tells this host, a node and a bridge apart."""

import asyncio

from homeassistant.core import HomeAssistant

from ..config.connection import on_node
from ..const import LOGGER
from ..engine import (
    BRIDGE,
    SIMULATED,
    ChipError,
    DeviceAccess,
    DeviceFiles,
    ErrorCause,
    Hub,
    requests,
)
from .base import Transport, TransportListener
from .esphome.transport import Bridges
from .local import LocalTransport
from .mqtt.nodes import Nodes


class Transports:
    """Finds the way to a chip."""

    def __init__(self, hass: HomeAssistant, listener: TransportListener) -> None:
        """Start with the host's link."""
        self.nodes = Nodes(hass, listener)
        self._bridges = Bridges(hass, listener)
        self._host = LocalTransport(listener, lambda report: Hub(report, DeviceAccess()))

    def get(self, node: str | None) -> Transport:
        """Return the link to a node, to a bridge, or to this host."""
        if node is None:
            return self._host
        return self._bridges.get(node) if node.startswith(BRIDGE) else self.nodes.get(node)

    async def async_ready(self, node: str | None) -> Transport:
        """Return a link that has had the time to hear of its node, or raise WireError."""
        if node and not node.startswith(BRIDGE) and not await self.nodes.async_listen():
            raise ChipError(ErrorCause.NO_MQTT, node)
        return self.get(node)

    async def async_list_device_files(self) -> DeviceFiles:
        """Return the device files of this host and of each node that answers, and the bridges."""
        online = await self.nodes.async_online()
        found = await self._host.request(requests.ListBuses())
        buses, ports, gpio_chips = dict(found.buses), list(found.ports), list(found.gpio_chips)
        names = sorted(online)
        surveys = await asyncio.gather(
            *(online[name].request(requests.ListBuses()) for name in names), return_exceptions=True
        )
        for name, its in zip(names, surveys, strict=True):
            if isinstance(its, BaseException):
                LOGGER.warning("The devices of the node %s cannot be listed: %s", name, its)
                continue
            buses |= {
                on_node(name, path): label for path, label in (*its.buses.items(), (SIMULATED, ""))
            }
            ports += [on_node(name, path) for path in its.ports]
            gpio_chips += [on_node(name, path) for path in its.gpio_chips]
        buses |= self._bridges.devices.bridges()
        return DeviceFiles(buses=buses, ports=tuple(ports), gpio_chips=tuple(gpio_chips))
