"""Measures how much longer an action takes on a node or a bridge than on the host."""

import asyncio
from statistics import median
import time
from typing import Any

from .harness import Harness

_ROUNDS = 300


async def added_delay(harness: Harness, **data: Any) -> float:
    """Return the ms by which an action on the chip Far takes longer than one on Near."""
    seconds: dict[str, list[float]] = {"near": [], "far": []}
    for index in range(_ROUNDS):
        for name, taken in seconds.items():
            await asyncio.sleep(0.01)
            light, brightness = f"light.{name}_output_1", 100 + index % 2 * 50
            start = time.monotonic()
            await harness.call("light.turn_on", entity_id=light, brightness=brightness, **data)
            taken.append(time.monotonic() - start)
    return 1e3 * (median(seconds["far"]) - median(seconds["near"]))
