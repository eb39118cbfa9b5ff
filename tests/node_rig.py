"""The test rig for chips on a node.

The real node server runs in the test's process, and talks to Home Assistant through the in-memory
broker of broker.py. The methods are those of `Rig`, so the same test runs on both rigs.
"""

import asyncio

from custom_components.is31_led.manager import async_get_manager

from .broker import DEVICES, NODE
from .rig import Rig


def on_node(user_input):
    """Return a form's input with the node's name before each device, as in "garage:1"."""
    if "gpio_line" in user_input:
        user_input = {"gpio_chip": "0"} | user_input
    paths = user_input.keys() & {"bus", "port", "gpio_chip"}
    return user_input | {key: f"{NODE}:{user_input[key]}" for key in paths}


class NodeRig(Rig):
    """A rig whose chips are all connected to one node.

    Stopping and starting the rig also stops and starts the node, unless a test passes `node=False`.
    """

    prefix = f"{NODE}:"

    def __init__(self, hass, host, clock, broker):
        super().__init__(hass, host, clock)
        self.broker, self.node = broker, None

    async def start_node(self, **keywords):
        self.node = self.broker.start_node([self.host.dev / name for name in DEVICES], **keywords)
        await self.drain()

    async def stop_node(self):
        await self.broker.stop_node(self.node)
        self.node = None
        await self.drain()

    async def prepare(self):
        await self.broker.connect(self.hass)
        await async_get_manager(self.hass).transports.nodes.async_listen()
        await self.drain()
        if not self.node:
            await self.start_node()

    async def drain(self):
        """Wait until all MQTT messages have arrived, and the work that they started has ended."""
        seen = None
        while seen != len(self.broker.log):
            seen = len(self.broker.log)
            for _ in range(12):
                await asyncio.sleep(0)
            await self.hass.async_block_till_done(wait_background_tasks=True)

    async def submit(self, result, *inputs, manager=None):
        """Continue a flow, with inputs that were written for the host redirected to the node."""
        if inputs[-1:] == ({"connection": "simulated"},):
            inputs = (*inputs[:-1], {"connection": "serial"}, {"port": "simulated"})
        return await super().submit(result, *map(on_node, inputs), manager=manager)

    async def wait(self, seconds):
        await super().wait(seconds)
        await self.drain()

    async def stop(self, node=True):
        await super().stop()
        if node:
            await self.broker.stop_node(self.node)
            self.node = None

    async def close(self):
        await super().close()
        for node in self.broker.nodes.copy():
            await self.broker.stop_node(node)
        await self.hass.async_stop(force=True)
