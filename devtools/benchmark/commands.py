"""Measures the bytes and the delay of a command to an IS31FL3218, and of Pimoroni's sn3218."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from statistics import median, quantiles
import time
from typing import Any
from unittest.mock import patch

from homeassistant.helpers import area_registry as ar, device_registry as dr
from smbus2 import SMBus
from sn3218 import SN3218

from custom_components.is31_led.light import OutputLight

from .harness import Figure, Harness, bus_seconds

LIGHTS = [f"light.small_output_{output}" for output in range(1, 19)]
_ONE_CHANGE = 6  # bytes at least: address, register and value, for the PWM and for the update
_ALL_CHANGE = 23
_ROUNDS = 500


async def measure(harness: Harness) -> AsyncIterator[Figure]:
    """Yield the bytes and the delay of commands."""
    hass, bus = harness.hass, harness.buses[0]
    entry, probe = await harness.add("is31fl3218", "Small", 0, 0x54)
    group = await harness.flow(
        "group", {"next_step_id": "light"}, {"name": "All", "entities": LIGHTS}
    )
    area = ar.async_get(hass).async_create("Bench")
    (device,) = dr.async_entries_for_config_entry(dr.async_get(hass), entry.entry_id)
    dr.async_get(hass).async_update_device(device.id, area_id=area.id)

    async def traffic(name: str, change: Callable[[int], Awaitable[None]]) -> list[Figure]:
        samples = []
        for brightness in range(100, 250, 10):  # the median leaves out the periodic refresh
            bus.log = []
            probe.latches.clear()
            await change(brightness)
            samples.append(
                (sum(transfer.bus_bytes for transfer in bus.log), len(bus.log), len(probe.latches))
            )
        bus.log = None
        units = ("bytes", "transfers", "latches")
        return [(name, value, unit) for value, unit in zip(median(samples), units, strict=True)]

    def turn_on(**target: Any) -> Callable[[int], Awaitable[None]]:
        return lambda brightness: harness.call("light.turn_on", brightness=brightness, **target)

    async def scene(brightness: int) -> None:
        states = {light: {"state": "on", "brightness": brightness} for light in LIGHTS}
        await harness.call("scene.apply", entities=states)

    for name, change in {
        "One output": turn_on(entity_id=LIGHTS[2]),
        "All 18, one action": turn_on(entity_id=LIGHTS),
        "All 18, a group": turn_on(entity_id="light.all"),
        "All 18, an area": turn_on(area_id=area.id),
        "All 18, a scene": scene,
    }.items():
        for figure in await traffic(name, change):
            yield figure
    await hass.config_entries.async_remove(group.entry_id)
    delays = await latencies(harness, LIGHTS[2], lambda: probe.latches[-1][0])
    yield "Command to latch, beyond the wire", beyond_bus_time(delays), "ms"
    yield "  99% within", (quantiles(delays, n=100)[-1] - bus_seconds(_ONE_CHANGE)) * 1e3, "ms"
    await hass.config_entries.async_remove(entry.entry_id)

    with SMBus(str(bus.path)) as port:
        peer = SN3218(i2c_dev=port)

        async def peer_change(brightness: int) -> None:
            peer.output_raw([brightness] + [0] * 17)

        for figure in await traffic("sn3218, one output or all", peer_change):
            yield figure
        delays = []
        for brightness in range(_ROUNDS):
            await asyncio.sleep(0.01)
            start = time.monotonic()
            await peer_change(brightness % 256)
            delays.append(probe.latches[-1][0] - start)
        yield "sn3218, call to latch", beyond_bus_time(delays, _ALL_CHANGE), "ms"


async def latencies(harness: Harness, entity_id: str, latched: Callable[[], float]) -> list[float]:
    """Return the seconds from the call of the entity's method to the latch, for many commands."""
    turn_on, delays = OutputLight.async_turn_on, []

    async def timed(light: OutputLight, **kwargs: Any) -> None:
        start = time.monotonic()
        await turn_on(light, **kwargs)
        delays.append(latched() - start)

    with patch.object(OutputLight, "async_turn_on", timed):
        for index in range(_ROUNDS):
            await asyncio.sleep(0.01)
            await harness.call(
                "light.turn_on", entity_id=entity_id, brightness=100 + index % 2 * 50
            )
    return delays


def beyond_bus_time(delays: list[float], bus_bytes: int = _ONE_CHANGE) -> float:
    """Return the median delay in ms, less the time that the bytes take on the bus."""
    return (median(delays) - bus_seconds(bus_bytes)) * 1e3
