"""Measures the cost of palette effects on the 12 colour lights of an IS31FL3236."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator

from .fades import FADE_SECONDS
from .harness import Figure, Harness, cpu_share

_EFFECTS = ("flow", "fire")
_ROW = "light.shelf"
_LIGHTS = [f"{_ROW}_{number}" for number in range(1, 13)]
_TURNS = 2  # the machine's speed drifts


async def measure(harness: Harness) -> AsyncIterator[Figure]:
    """Yield each effect's frame rate, and its cost beside a fade of the same lights."""
    _, probe = await harness.add("is31fl3236", "Shelf", 0, 0x3C, layout="rgb")
    await asyncio.sleep(FADE_SECONDS)  # for Home Assistant's own work after a start
    shares, frames = Counter[str](), Counter[str]()
    for name in ("fade", *_EFFECTS) * _TURNS:
        if name == "fade":
            await harness.call("light.turn_on", entity_id=_ROW, rgb_color=(255, 190, 120))
            await harness.fade(_LIGHTS, FADE_SECONDS)
        else:
            await harness.call("light.turn_on", entity_id=_ROW, effect=name, brightness=255)
        probe.latches.clear()
        shares[name] += await cpu_share(FADE_SECONDS) / _TURNS
        frames[name] += len(probe.latches) / _TURNS / FADE_SECONDS
    for name in ("fade", *_EFFECTS):
        yield f"{name} on 12 RGB lights", frames[name], "frames/s"
        yield f"{name} on 12 RGB lights", 100 * shares[name], "% of a core"
    for name in _EFFECTS:
        yield f"{name} against the fade", shares[name] / shares["fade"], "times"
