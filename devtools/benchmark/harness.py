"""The benchmark's harness: it controls the measured Home Assistant and reads CPU and memory use."""

import asyncio
from collections import deque
from collections.abc import Sequence
import gc
import os
from pathlib import Path
import resource
import time
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..host import Host
from ..host.i2c import BITS_PER_BYTE, I2cBus

HERTZ = 100_000

type Figure = tuple[str, float, str]  # a name, a value and its unit


def bus_seconds(bus_bytes: int) -> float:
    """Return the time that some bytes take on the bus."""
    return bus_bytes * BITS_PER_BYTE / HERTZ


class Probe:
    """A minimal fake chip that only records its latches, so that it costs almost no CPU.

    A latch is a write to the update register, which makes a chip show a new frame.
    """

    def __init__(self, bus: I2cBus, update: int, *, readable: bool) -> None:
        """Create a chip whose update register has the address `update`."""
        self._bus = bus
        self.latches: deque[tuple[float, bytearray]] = deque(maxlen=4000)  # with the PWM registers
        self._registers = bytearray(0x100)
        self._update = update
        self._readable = readable

    def write(self, message: bytes) -> None:
        """Take a message."""
        first, end = message[0], message[0] + len(message) - 1
        self._registers[first:end] = message[1:]
        if first <= self._update < end:
            self.latches.append((self._bus.stop_time, self._registers[1:0x25]))

    def read(self) -> int | None:
        """Report no faults, or refuse."""
        return 0 if self._readable else None


class Harness:
    """The Home Assistant under measurement, with methods to add chips and command lights."""

    soak_seconds = 0.0

    def __init__(self, hass: HomeAssistant, host: Host) -> None:
        """Set up three buses."""
        self.hass = hass
        self.buses: list[I2cBus] = [host.add_bus(number) for number in range(3)]
        for bus in self.buses:
            bus.hertz, bus.log = HERTZ, None

    @property
    def lights(self) -> list[str]:
        """Return the lights of single outputs."""
        return [
            entity_id
            for entity_id in self.hass.states.async_entity_ids("light")
            if "_output_" in entity_id
        ]

    async def flow(self, domain: str, *inputs: dict[str, Any]) -> ConfigEntry:
        """Go through a config flow."""
        flows = self.hass.config_entries.flow
        result = await flows.async_init(domain, context={"source": "user"})
        for user_input in inputs:
            result = await flows.async_configure(result["flow_id"], user_input)
        await self.hass.async_block_till_done()
        return result["result"]

    async def add(
        self, chip: str, name: str, bus: int, address: int, **wired: str
    ) -> tuple[ConfigEntry, Probe]:
        """Wire up a chip and add it."""
        wide = chip == "is31fl3018"
        probe = Probe(self.buses[bus], 0x16 if chip == "is31fl3218" else 0x25, readable=wide)
        self.buses[bus].targets[address] = probe
        connection_form = {"bus": str(bus), "address": hex(address), **wired}
        return await self.flow("is31_led", {"chip": chip, "name": name}, connection_form), probe

    async def add_row(self, entry: ConfigEntry, name: str, lights: Sequence[str]) -> None:
        """Add a row to a chip."""
        flows = self.hass.config_entries.subentries
        result = await flows.async_init((entry.entry_id, "row"), context={"source": "user"})
        await flows.async_configure(result["flow_id"], {"name": name, "lights": lights})
        await self.hass.async_block_till_done()

    async def call(self, action: str, **data: Any) -> None:
        """Perform an action."""
        await self.hass.services.async_call(*action.split("."), data, blocking=True)

    async def fade(self, lights: Sequence[str], seconds: float) -> None:
        """Start lights fading up from dark, each to a brightness of its own."""
        await self.call("light.turn_off", entity_id=lights)
        targets = {
            light: {"state": "on", "brightness": 255 - 5 * (index % 18)}
            for index, light in enumerate(lights)
        }
        await self.call("scene.apply", entities=targets, transition=seconds)


async def cpu_share(seconds: float) -> float:
    """Return the whole process's use of one core over the coming seconds."""
    used, start = time.process_time(), time.monotonic()
    await asyncio.sleep(seconds)
    return (time.process_time() - used) / (time.monotonic() - start)


def stolen_seconds() -> float:
    """Return how long this virtual machine's cores have waited for its host, all told."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def resident_megabytes() -> float:
    """Return the process's resident memory, after collecting garbage."""
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 1e6
