"""Measures real bridge firmware behind a bad network: first an LED SHIM, then two IS31FL3018.

A relay between Home Assistant and the firmware holds the data up. The bus runs at 400 kHz.
"""

import asyncio
from collections.abc import AsyncIterator, Sequence
import random
import time
from typing import Any

from ..firmware import BUS, PORT
from ..relay import Relay
from .bridge import STALLS, running_bridge, wait_through_stall
from .fades import longest_gap
from .harness import Figure, Harness

_SHIM_ADDRESS = 0x74
_CHIP_ADDRESSES = (0x34, 0x35)
_SECONDS = 8  # for which each network is measured
_START_SECONDS = 1  # not measured, as an effect's first frames were planned for the network before
# For each round trip, the delay on the way to the bridge and on the way back, in seconds.
_NETWORKS = {
    "0.5 s": (lambda: 0.25, lambda: 0.25),
    "0.5 s, all one way": (lambda: 0.5, lambda: 0),
    "1 s": (lambda: 0.5, lambda: 0.5),
    "10 to 800 ms": (lambda: random.uniform(0.005, 0.4),) * 2,
}


async def measure(harness: Harness) -> AsyncIterator[Figure]:
    """Yield what is left of the frame rate and of a command's speed."""
    relay = await asyncio.to_thread(Relay, PORT)
    models = dict.fromkeys(_CHIP_ADDRESSES, "is31fl3018") | {_SHIM_ADDRESS: "is31fl3731"}
    async with running_bridge(harness, models, relay.port) as board:
        for part in (_shim(harness, relay, board), _two_chips(harness, relay, board)):
            async for figure in part:
                yield figure
            relay.set_delays(0, 0)


async def _shim(harness: Harness, relay: Relay, board: Any) -> AsyncIterator[Figure]:
    connection_form = {"bus": BUS, "address": hex(_SHIM_ADDRESS)}
    entry = await harness.flow("is31_led", {"chip": "led_shim", "name": "Shim"}, connection_form)
    await harness.call("light.turn_on", entity_id="light.shim", brightness=255, effect="rainbow")
    for name in STALLS:
        start = time.monotonic()
        await wait_through_stall(name)
        rate, gap = await _rate_and_gap(board, [_SHIM_ADDRESS], start)
        yield f"A SHIM while {name} stalls for 2 s", rate, "frames/s"
        yield f"  longest gap ({name})", gap, "ms"

    for network in ("0.5 s", "1 s"):
        relay.delay_there, relay.delay_back = _NETWORKS[network]
        start = time.monotonic()
        await asyncio.sleep(_SECONDS)
        rate, gap = await _rate_and_gap(board, [_SHIM_ADDRESS], start)
        yield f"A SHIM, round trip of {network}", rate, "frames/s"
        yield f"  longest gap (SHIM, {network})", gap, "ms"
    relay.set_delays(0, 0)
    await harness.hass.config_entries.async_remove(entry.entry_id)


async def _two_chips(harness: Harness, relay: Relay, board: Any) -> AsyncIterator[Figure]:
    for address in _CHIP_ADDRESSES:
        chip = {"chip": "is31fl3018", "name": f"Far {address}"}
        await harness.flow("is31_led", chip, {"bus": BUS, "address": hex(address)})
    lights = harness.lights
    for network, delays in _NETWORKS.items():
        relay.delay_there, relay.delay_back = delays
        called_at = time.monotonic()
        await harness.call("light.turn_on", entity_id=lights, brightness=255, effect="breathe")
        answered_at = time.monotonic()
        await asyncio.sleep(_START_SECONDS + _SECONDS)
        rate, gap = await _rate_and_gap(board, _CHIP_ADDRESSES, answered_at + _START_SECONDS)
        yield f"Two chips, round trip of {network}", rate, "frames/s"
        yield f"  longest gap ({network})", gap, "ms"
        yield f"  the action takes ({network})", 1e3 * (answered_at - called_at), "ms"
        await harness.call("light.turn_on", entity_id=lights, effect="off")


async def _rate_and_gap(board: Any, addresses: Sequence[int], start: float) -> tuple[float, float]:
    """Return the lowest frame rate of these chips since `start`, and their longest gap in ms."""
    end = time.monotonic()
    times_by_chip = [
        [at for at, _ in await asyncio.to_thread(board.frames, address, start) if at < end]
        for address in addresses
    ]
    return min(map(len, times_by_chip)) / (end - start), max(map(longest_gap, times_by_chip))
