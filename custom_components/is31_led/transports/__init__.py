"""Transports: the ways from Home Assistant to a hub, which runs the chips of one machine.

Only this package knows whether a chip is on this host, on a node or on a bridge. The rest of the
integration gets a transport from `Transports`, and sends requests through it.

- `base` defines `Transport`, and the listener that hears back from it.
- `local` reaches the chips on the machine that runs Home Assistant.
- `mqtt` reaches nodes, which are other Linux machines that run our program.
- `esphome` reaches bridges, which are ESPHome devices that pass I2C transfers on.
- `ownership` handles several Home Assistants that want the same node or bridge.
"""

import asyncio

from homeassistant.core import HomeAssistant

from ..config.connection import with_node_prefix
from ..const import LOGGER
from ..engine import (
    BRIDGE_PREFIX,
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
    """All transports of the integration.

    A `remote` says where a chip is: a node's name, a bridge's bus such as "esphome://stairs", or
    None for this host.
    """

    def __init__(self, hass: HomeAssistant, listener: TransportListener) -> None:
        self.nodes = Nodes(hass, listener)
        self._bridges = Bridges(hass, listener)
        self._host = LocalTransport(listener, lambda on_status: Hub(on_status, DeviceAccess()))

    def get(self, remote: str | None) -> Transport:
        """Return the transport to this host, a bridge or a node."""
        if remote is None:
            return self._host
        if remote.startswith(BRIDGE_PREFIX):
            return self._bridges.get(remote)
        return self.nodes.get(remote)

    async def async_get_when_ready(self, remote: str | None) -> Transport:
        """Return a transport. For a node, first start listening to MQTT, or raise ChipError."""
        if remote and not remote.startswith(BRIDGE_PREFIX) and not await self.nodes.async_listen():
            raise ChipError(ErrorCause.NO_MQTT, remote)
        return self.get(remote)

    async def async_take_over(self, remote: str) -> None:
        """Take a node or a bridge from another Home Assistant, or raise ChipError."""
        if remote.startswith(BRIDGE_PREFIX):
            await self._bridges.get(remote).async_take_over()
        else:
            await self.nodes.get(remote).async_take_over()

    async def async_list_device_files(self) -> DeviceFiles:
        """Return the buses, ports and GPIO chips of this host, the online nodes and the bridges."""
        nodes = await self.nodes.async_get_online()
        host_files = await self._host.request(requests.ListBuses())
        buses = dict(host_files.buses)
        ports = list(host_files.ports)
        gpio_chips = list(host_files.gpio_chips)

        names = sorted(nodes)
        answers = await asyncio.gather(
            *(nodes[name].request(requests.ListBuses()) for name in names), return_exceptions=True
        )
        for name, answer in zip(names, answers, strict=True):
            if isinstance(answer, BaseException):
                LOGGER.warning("The devices of the node %s cannot be listed: %s", name, answer)
                continue
            buses |= {with_node_prefix(name, path): label for path, label in answer.buses.items()}
            buses[with_node_prefix(name, SIMULATED)] = ""
            ports += [with_node_prefix(name, path) for path in answer.ports]
            gpio_chips += [with_node_prefix(name, path) for path in answer.gpio_chips]

        buses |= self._bridges.devices.list_bridges()
        return DeviceFiles(buses=buses, ports=tuple(ports), gpio_chips=tuple(gpio_chips))
