"""Measures how soon a failure of a node, the network or the broker is noticed and overcome."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from functools import partial
from pathlib import Path
from random import uniform
from tempfile import mkdtemp
import time

from homeassistant.exceptions import HomeAssistantError

from ..network import Mosquitto
from ..relay import Relay
from .harness import Figure, Harness
from .node import far_chip

_LIGHT = "light.far_output_1"
_POLL = 0.02  # seconds


async def _until(condition: Callable[[], Awaitable[object]]) -> float:
    """Return the seconds that pass before a condition holds."""
    start = time.monotonic()
    while not await condition():  # noqa: ASYNC110 - the condition is another process's
        await asyncio.sleep(_POLL)
    return time.monotonic() - start


async def _anywhere_in(seconds: float) -> None:
    """Wait, so that the next event falls anywhere between two pings or tries."""
    await asyncio.sleep(uniform(0, seconds))


async def measure(harness: Harness) -> AsyncIterator[Figure]:
    """Yield the time from each mishap until the light is unavailable, and until it is back."""

    async def obeys() -> bool:
        try:
            await harness.call("light.turn_on", entity_id=_LIGHT)
        except HomeAssistantError:
            return False
        return harness.hass.states.is_state(_LIGHT, "on")

    async def gone() -> bool:
        return harness.hass.states.is_state(_LIGHT, "unavailable")

    folder = Path(mkdtemp())
    settings = f"allow_anonymous true\npersistence true\npersistence_location {folder}"
    broker = await asyncio.to_thread(Mosquitto, folder, settings)
    relay = Relay(broker.port)
    async with far_chip(harness, broker, relay.port, folder) as node:
        await _until(obeys)

        await _anywhere_in(5)
        node.kill()
        yield "A killed node is unavailable after", await _until(gone), "s"
        lit = partial(asyncio.to_thread, node.frames, time.monotonic())
        await asyncio.to_thread(node.start)
        yield "  and lit, from its start", await _until(lit), "s"
        await _until(obeys)

        await _anywhere_in(5)
        relay.dropping = True
        yield "A silent node is unavailable after", await _until(gone), "s"
        await _anywhere_in(10)
        relay.dropping = False
        yield "  and obeys, from the network's return", await _until(obeys), "s"

        broker.process.terminate()
        await asyncio.to_thread(broker.process.wait)
        await _anywhere_in(30)
        await asyncio.to_thread(broker.start)
        yield "It obeys, from a restarted broker's return", await _until(obeys), "s"
