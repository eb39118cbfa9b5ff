"""Compares a simulated chip on a real node ("Far") with one on the host ("Near").

The node is reached through a real Mosquitto.
"""

import asyncio
from bisect import bisect
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from itertools import pairwise
from pathlib import Path
from statistics import median
from tempfile import mkdtemp
import time
from unittest.mock import patch

from custom_components.is31_led.engine.simulator import RegisterChip
from custom_components.is31_led.transports.mqtt.request_tracker import RequestTracker

from .. import watched_node
from ..client import mqtt_form
from ..network import Mosquitto, Node
from .delays import added_delay
from .fades import longest_gap
from .harness import Figure, Harness

_FROZEN_SECONDS = 4


@asynccontextmanager
async def far_chip(
    harness: Harness, broker: Mosquitto, port: int, folder: Path
) -> AsyncIterator[Node]:
    """Add the chip Far on a node that connects to `port`. End the node and broker afterwards."""
    node = await asyncio.to_thread(Node, folder, "--broker", f"mqtt://127.0.0.1:{port}")
    try:
        await harness.flow("mqtt", mqtt_form(broker.port))
        await asyncio.sleep(8)  # for the MQTT integration's own start
        await _add(harness, "Far", "garage:simulated")
        yield node
    finally:
        node.kill()
        broker.kill()


async def _add(harness: Harness, name: str, bus: str) -> None:
    await harness.flow("is31_led", {"chip": "is31fl3018", "name": name}, {"bus": bus})


@asynccontextmanager
async def _near_and_far(harness: Harness) -> AsyncIterator[tuple[Mosquitto, Node, Path]]:
    """Add the chips Near and Far, and yield the broker, the node and Near's trace."""
    folder = Path(mkdtemp())
    await asyncio.to_thread(watched_node.watch, RegisterChip, folder / "near")
    await _add(harness, "Near", "simulated")
    broker = await asyncio.to_thread(Mosquitto, folder)
    async with far_chip(harness, broker, broker.port, folder) as node:
        yield broker, node, folder / "near"


async def measure(harness: Harness) -> AsyncIterator[Figure]:
    """Yield what the network adds to a command, and what a frozen broker takes from a fade."""
    async with _near_and_far(harness) as (broker, node, _):
        yield "An action on a node takes longer by", await added_delay(harness), "ms"

        far, counts = [entity_id for entity_id in harness.lights if "far" in entity_id], []
        with (
            patch.object(
                RequestTracker, "send", autospec=True, side_effect=RequestTracker.send
            ) as out,
            patch.object(
                RequestTracker, "deliver", autospec=True, side_effect=RequestTracker.deliver
            ) as back,
        ):
            for brightness in range(10, 250, 16):  # the median leaves out the pings
                before = out.call_count, back.call_count
                await harness.call("light.turn_on", entity_id=far, brightness=brightness)
                await asyncio.sleep(0.1)
                counts.append((out.call_count - before[0], back.call_count - before[1]))
        for count, way in zip(median(counts), ("out", "back"), strict=True):
            yield "Changing all 18 outputs of a node", count, f"messages {way}"

        await harness.fade(far, 2 * _FROZEN_SECONDS)
        broker.freeze()
        start = time.monotonic()
        await asyncio.sleep(_FROZEN_SECONDS)
        times = [at for at, _ in await asyncio.to_thread(node.frames, start)]
        broker.freeze(False)
        yield "A fade with the broker frozen", len(times) / (times[-1] - start), "frames/s"
        yield "  longest gap", longest_gap(times), "ms"
        status = await asyncio.to_thread(Path(f"/proc/{node.process.pid}/status").read_text)
        yield (
            "The node's peak memory",
            int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6,
            "MB",
        )


async def measure_drift(harness: Harness) -> AsyncIterator[Figure]:
    """Yield how far apart a row blinks, on a node whose clock gains 100 parts in a million."""
    async with _near_and_far(harness) as (_, node, near_trace):
        entry = harness.hass.config_entries.async_entries("is31_led")[0]
        await harness.add_row(entry, "Both", ["light.near_output_1", "light.far_output_1"])
        await harness.call("light.turn_on", entity_id="light.both", effect="blink")
        await asyncio.sleep(harness.soak_seconds)
        near = _edges(await asyncio.to_thread(watched_node.read, near_trace))
        far = _edges(await asyncio.to_thread(node.frames))
        apart = [
            min(abs(at - far_edge) for far_edge in far[max(0, bisect(far, at) - 1) :][:2])
            for at in near[:-1]
        ]
        yield (
            f"A row across host and node, worst in {harness.soak_seconds:g} s",
            1e3 * max(apart),
            "ms",
        )


def _edges(frames: list[tuple[float, list[int]]]) -> list[float]:
    return [at for (_, before), (at, levels) in pairwise(frames) if levels[0] != before[0]]
