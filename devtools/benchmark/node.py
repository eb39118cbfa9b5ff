"""A simulated chip on a real node, over a real Mosquitto, beside one on the host."""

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

from custom_components.is31_led.links.exchange import Exchange
from custom_components.is31_led.simulator import RegisterChip

from .. import watched_node
from ..client import mqtt_form
from ..network import Mosquitto, Node
from .fades import longest_gap
from .stage import Figure, Stage

_ROUNDS = 300
_FROZEN_SECONDS = 4


@asynccontextmanager
async def _near_and_far(stage: Stage) -> AsyncIterator[tuple[Mosquitto, Node, Path]]:
    """Add the chips Near and Far, and yield the broker, the node and Near's trace."""
    folder = Path(mkdtemp())
    broker = await asyncio.to_thread(Mosquitto, folder)
    node = await asyncio.to_thread(Node, folder, "--broker", f"mqtt://127.0.0.1:{broker.port}")
    try:
        await asyncio.to_thread(watched_node.watch, RegisterChip, folder / "near")
        await stage.flow("mqtt", mqtt_form(broker.port))
        await asyncio.sleep(8)  # for the MQTT integration's own start
        for name, bus in (("Near", "simulated"), ("Far", "garage:simulated")):
            await stage.flow("is31_led", {"chip": "is31fl3018", "name": name}, {"bus": bus})
        yield broker, node, folder / "near"
    finally:
        node.kill()
        broker.kill()


async def measure(stage: Stage) -> AsyncIterator[Figure]:
    """Yield what the network adds to a command, and what a frozen broker takes from a fade."""
    async with _near_and_far(stage) as (broker, node, _):
        seconds: dict[str, list[float]] = {"near": [], "far": []}
        for index in range(_ROUNDS):
            for name, taken in seconds.items():
                await asyncio.sleep(0.01)
                start = time.monotonic()
                await stage.call(
                    "light.turn_on",
                    entity_id=f"light.{name}_output_1",
                    brightness=100 + index % 2 * 50,
                )
                taken.append(time.monotonic() - start)
        yield (
            "An action on a node takes longer by",
            1e3 * (median(seconds["far"]) - median(seconds["near"])),
            "ms",
        )

        far, counts = [each for each in stage.lights if "far" in each], []
        with (
            patch.object(Exchange, "send", autospec=True, side_effect=Exchange.send) as out,
            patch.object(Exchange, "deliver", autospec=True, side_effect=Exchange.deliver) as back,
        ):
            for brightness in range(10, 250, 16):  # the median leaves out the pings
                before = out.call_count, back.call_count
                await stage.call("light.turn_on", entity_id=far, brightness=brightness)
                await asyncio.sleep(0.1)
                counts.append((out.call_count - before[0], back.call_count - before[1]))
        for count, way in zip(median(counts), ("out", "back"), strict=True):
            yield "Changing all 18 outputs of a node", count, f"messages {way}"

        await stage.fade(far, 2 * _FROZEN_SECONDS)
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


async def measure_drift(stage: Stage) -> AsyncIterator[Figure]:
    """Yield how far apart a row blinks, on a node whose clock gains 100 parts in a million."""
    async with _near_and_far(stage) as (_, node, near_trace):
        entry = stage.hass.config_entries.async_entries("is31_led")[0]
        await stage.add_row(entry, "Both", ["light.near_output_1", "light.far_output_1"])
        await stage.call("light.turn_on", entity_id="light.both", effect="blink")
        await asyncio.sleep(stage.soak_seconds)
        near = _edges(await asyncio.to_thread(watched_node.read, near_trace))
        far = _edges(await asyncio.to_thread(node.frames))
        apart = [
            min(abs(at - each) for each in far[max(0, bisect(far, at) - 1) :][:2])
            for at in near[:-1]
        ]
        yield (
            f"A row across host and node, worst in {stage.soak_seconds:g} s",
            1e3 * max(apart),
            "ms",
        )


def _edges(frames: list[tuple[float, list[int]]]) -> list[float]:
    return [at for (_, before), (at, levels) in pairwise(frames) if levels[0] != before[0]]
