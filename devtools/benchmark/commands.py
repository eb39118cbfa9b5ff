"""What one command costs on an IS31FL3218, beside Pimoroni's sn3218 package."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from statistics import median, quantiles
import time
from typing import Any
from unittest.mock import patch

from homeassistant.helpers import area_registry as ar, device_registry as dr
from smbus2 import SMBus
from sn3218 import SN3218

from custom_components.is31_led.light import Is31Light

from .stage import Probe, Stage, wire_seconds

LIGHTS = [f"light.small_output_{output}" for output in range(1, 19)]
_ONE_CHANGE = 6  # bytes at least: address, register and value, for the PWM and for the update
_ALL_CHANGE = 23
_ROUNDS = 500


async def measure(stage: Stage) -> AsyncIterator[tuple[str, str]]:
    """Yield a name and a result for each measurement."""
    hass, bus = stage.hass, stage.buses[0]
    entry, probe = await stage.add("is31fl3218", "Small", 0, 0x54)
    group = await stage.flow(
        "group", {"next_step_id": "light"}, {"name": "All", "entities": LIGHTS}
    )
    area = ar.async_get(hass).async_create("Bench")
    (device,) = dr.async_entries_for_config_entry(dr.async_get(hass), entry.entry_id)
    dr.async_get(hass).async_update_device(device.id, area_id=area.id)

    async def traffic(change: Callable[[int], Awaitable[None]]) -> str:
        samples = []
        for brightness in range(100, 250, 10):  # the median leaves out the periodic refresh
            bus.log = []
            probe.latches.clear()
            await change(brightness)
            samples.append(
                (sum(each.wire_bytes for each in bus.log), len(bus.log), len(probe.latches))
            )
        bus.log = None
        return "{} bytes, {} transfers, {} latch".format(*median(samples))

    def turn_on(**target: Any) -> Callable[[int], Awaitable[None]]:
        return lambda brightness: stage.call("light.turn_on", brightness=brightness, **target)

    async def scene(brightness: int) -> None:
        states = {light: {"state": "on", "brightness": brightness} for light in LIGHTS}
        await stage.call("scene.apply", entities=states)

    yield "One output", await traffic(turn_on(entity_id=LIGHTS[2]))
    yield "All 18, one action", await traffic(turn_on(entity_id=LIGHTS))
    yield "All 18, a group", await traffic(turn_on(entity_id="light.all"))
    yield "All 18, an area", await traffic(turn_on(area_id=area.id))
    yield "All 18, a scene", await traffic(scene)
    yield "  the wire's limit", f"{_ONE_CHANGE} bytes for one, {_ALL_CHANGE} for all"
    await hass.config_entries.async_remove(group.entry_id)
    yield "Command to latch", await _latency(stage, probe)
    await hass.config_entries.async_remove(entry.entry_id)

    with SMBus(str(bus.path)) as port:
        peer = SN3218(i2c_dev=port)

        async def peer_change(brightness: int) -> None:
            peer.output_raw([brightness] + [0] * 17)

        yield "  sn3218, one output or all", await traffic(peer_change)
        delays = []
        for brightness in range(_ROUNDS):
            await asyncio.sleep(0.01)
            start = time.monotonic()
            await peer_change(brightness % 256)
            delays.append(probe.latches[-1][0] - start)
        yield "  sn3218, call to latch", _summary(delays, _ALL_CHANGE)


async def _latency(stage: Stage, probe: Probe) -> str:
    """Time from where Home Assistant hands over, which is the entity's method."""
    turn_on, delays = Is31Light.async_turn_on, []

    async def timed(light: Is31Light, **kwargs: Any) -> None:
        start = time.monotonic()
        await turn_on(light, **kwargs)
        delays.append(probe.latches[-1][0] - start)

    with patch.object(Is31Light, "async_turn_on", timed):
        for index in range(_ROUNDS):
            await asyncio.sleep(0.01)
            await stage.call("light.turn_on", entity_id=LIGHTS[2], brightness=100 + index % 2 * 50)
    return _summary(delays, _ONE_CHANGE)


def _summary(delays: list[float], wire_bytes: int) -> str:
    wire = wire_seconds(wire_bytes)
    middle, tail = median(delays) - wire, quantiles(delays, n=100)[-1] - wire
    return f"{wire * 1e3:.2f} ms on the wire + median {middle * 1e3:.2f} ms (99%: {tail * 1e3:.2f})"
