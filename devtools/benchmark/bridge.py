"""Compares an IS31FL3018 behind real bridge firmware ("Far") with one on the host ("Near").

Both buses run at 400 kHz.
"""

import asyncio
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import asynccontextmanager
from itertools import pairwise
from multiprocessing.managers import BaseManager
from pathlib import Path
from tempfile import mkdtemp
import time
from typing import Any
from unittest.mock import patch

from custom_components.is31_led.engine.bus.bridge import Bridge

from ..firmware import (
    BUS,
    ESPHOME_FORM,
    HERTZ,
    PORT,
    Board,
    Firmware,
    allow_multicast,
    network_down,
)
from .delays import added_delay
from .fades import FADE_SECONDS, compute, longest_gap
from .harness import Figure, Harness, Probe, cpu_share

STALLS = ("Home Assistant", "the network")

_ADDRESS = 0x34
_STALL_SECONDS = 2


class _BoardProcess(BaseManager):
    """A second process for the bridge's simulated chip, whose work must not be measured."""


_BoardProcess.register("Board", Board)


@asynccontextmanager
async def running_bridge(
    harness: Harness, models: Mapping[int, str], port: int
) -> AsyncIterator[Any]:
    """Run the firmware with a chip at each address, and connect to it. Yield the board."""
    folder, board_process = Path(mkdtemp()), _BoardProcess()
    await asyncio.to_thread(allow_multicast)
    await asyncio.to_thread(board_process.start)
    board = await asyncio.to_thread(board_process.Board, folder, models)
    firmware = await asyncio.to_thread(Firmware, folder)
    try:
        await harness.flow("esphome", ESPHOME_FORM | {"port": port})
        await asyncio.sleep(FADE_SECONDS)  # for the connection, and the work after a start
        yield board
    finally:
        firmware.kill()
        board_process.shutdown()


async def measure(harness: Harness) -> AsyncIterator[Figure]:
    """Yield what a bridge adds to commands and fades, and what a stall takes from them."""
    async with running_bridge(harness, {_ADDRESS: "is31fl3018"}, PORT) as board:
        harness.buses[0].hertz = HERTZ
        entry, probe = await harness.add("is31fl3018", "Near", 0, _ADDRESS)
        await harness.flow("is31_led", {"chip": "is31fl3018", "name": "Far"}, {"bus": BUS})
        await harness.add_row(entry, "Both", ["light.near_output_1", "light.far_output_1"])
        for part in (
            _commands(harness),
            _fades(harness),
            _stalls(harness, board),
            _row(harness, probe, board),
        ):
            async for figure in part:
                yield figure


async def _commands(harness: Harness) -> AsyncIterator[Figure]:
    yield "An action on a bridge takes longer by", await added_delay(harness), "ms"
    yield "  one that starts a fade", await added_delay(harness, transition=1), "ms"


def _lights(harness: Harness, name: str) -> list[str]:
    return [entity_id for entity_id in harness.lights if f".{name}_" in entity_id]


async def _fades(harness: Harness) -> AsyncIterator[Figure]:
    shares, messages, exchange = {"near": 0.0, "far": 0.0}, 0, Bridge.exchange

    def counted(bridge: Bridge, bus: str, sent: Sequence[bytes]) -> Sequence[Any]:
        nonlocal messages
        messages += len(sent) if name == "far" else 0
        return exchange(bridge, bus, sent)

    with patch.object(Bridge, "exchange", counted):
        for name in [*shares] * 2:  # in turns, as the machine's speed drifts
            await harness.call("light.turn_off", entity_id=harness.lights)
            await harness.fade(_lights(harness, name), FADE_SECONDS)
            shares[name] += await cpu_share(FADE_SECONDS) / 2
    yield "18 outputs fading on a bridge", 100 * shares["far"], "% of a core"
    yield "  against the host", shares["far"] / shares["near"], "times"
    yield "  with refreshes and checks of the LEDs", messages / (2 * FADE_SECONDS), "messages/s"


def _break_network(seconds: float) -> None:
    with network_down():
        time.sleep(seconds)


async def wait_through_stall(name: str) -> None:
    """Wait for 2 seconds, let one of `STALLS` stall for 2 seconds, and wait for 4 more."""
    await asyncio.sleep(_STALL_SECONDS)
    if name == "the network":
        await asyncio.to_thread(_break_network, _STALL_SECONDS)
    else:
        compute(_STALL_SECONDS)
    await asyncio.sleep(2 * _STALL_SECONDS)


async def _stalls(harness: Harness, board: Any) -> AsyncIterator[Figure]:
    for name in STALLS:
        await harness.fade(_lights(harness, "far"), FADE_SECONDS)
        start = time.monotonic()
        await wait_through_stall(name)
        seconds = time.monotonic() - start
        times, levels = zip(*await asyncio.to_thread(board.frames, _ADDRESS, start), strict=True)
        yield f"A fade while {name} stalls for 2 s", len(times) / seconds, "frames/s"
        yield f"  longest gap ({name})", longest_gap(times), "ms"
        yield f"  steps back ({name})", sum(b[0] < a[0] for a, b in pairwise(levels)), "frames"


async def _row(harness: Harness, probe: Probe, board: Any) -> AsyncIterator[Figure]:
    await harness.call("light.turn_off", entity_id=harness.lights)
    start = time.monotonic()
    await harness.call("light.turn_on", entity_id="light.both", effect="blink")
    await asyncio.sleep(2 * FADE_SECONDS)
    near = _edges([(at, any(pwm[:2])) for at, pwm in probe.latches.copy() if at >= start])
    frames = await asyncio.to_thread(board.frames, _ADDRESS, start)
    far = _edges([(at, bool(levels[0])) for at, levels in frames])
    apart = max(min(abs(at - far_edge) for far_edge in far) for at in near[:-1])
    yield "A row across host and bridge, worst in 20 s", 1e3 * apart, "ms"


def _edges(states: Sequence[tuple[float, bool]]) -> list[float]:
    return [at for (_, before), (at, lit) in pairwise(states) if lit != before]
