"""An IS31FL3018 behind real firmware, beside one on the host. Both buses run at 400 kHz."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from itertools import pairwise
from multiprocessing.managers import BaseManager
from pathlib import Path
from tempfile import mkdtemp
import time
from typing import Any
from unittest.mock import patch

from custom_components.is31_led.engine.bus.bridge import Bridge

from ..firmware import BUS, ESPHOME_FORM, HERTZ, Board, Firmware, allow_multicast, network_down
from .delays import added_delay
from .fades import FADE_SECONDS, compute, longest_gap
from .stage import Figure, Probe, Stage, cpu_share

_ADDRESS = 0x34
_STALL_SECONDS = 2


class _Elsewhere(BaseManager):
    """Keeps the far chip's work out of the process that is measured."""


_Elsewhere.register("Board", Board)


async def measure(stage: Stage) -> AsyncIterator[Figure]:
    """Yield what a bridge adds to commands and fades, and what a stall takes from them."""
    folder, elsewhere = Path(mkdtemp()), _Elsewhere()
    await asyncio.to_thread(allow_multicast)
    await asyncio.to_thread(elsewhere.start)
    board = await asyncio.to_thread(elsewhere.Board, folder, {_ADDRESS: "is31fl3018"})
    firmware = await asyncio.to_thread(Firmware, folder)
    try:
        await stage.flow("esphome", ESPHOME_FORM)
        await asyncio.sleep(FADE_SECONDS)  # for the connection, and the work after a start
        stage.buses[0].hertz = HERTZ
        entry, probe = await stage.add("is31fl3018", "Near", 0, _ADDRESS)
        await stage.flow("is31_led", {"chip": "is31fl3018", "name": "Far"}, {"bus": BUS})
        await stage.add_row(entry, "Both", ["light.near_output_1", "light.far_output_1"])
        for part in (
            _commands(stage),
            _fades(stage),
            _stalls(stage, board),
            _row(stage, probe, board),
        ):
            async for figure in part:
                yield figure
    finally:
        firmware.kill()
        elsewhere.shutdown()


async def _commands(stage: Stage) -> AsyncIterator[Figure]:
    yield "An action on a bridge takes longer by", await added_delay(stage), "ms"
    yield "  one that starts a fade", await added_delay(stage, transition=1), "ms"


def _lights(stage: Stage, name: str) -> list[str]:
    return [each for each in stage.lights if f".{name}_" in each]


async def _fades(stage: Stage) -> AsyncIterator[Figure]:
    shares, messages, exchange = {"near": 0.0, "far": 0.0}, 0, Bridge.exchange

    def counted(bridge: Bridge, message: bytes) -> tuple[int, int]:
        nonlocal messages
        messages += name == "far"
        return exchange(bridge, message)

    with patch.object(Bridge, "exchange", counted):
        for name in [*shares] * 2:  # in turns, as the machine's speed drifts
            await stage.call("light.turn_off", entity_id=stage.lights)
            await stage.fade(_lights(stage, name), FADE_SECONDS)
            shares[name] += await cpu_share(FADE_SECONDS) / 2
    yield "18 outputs fading on a bridge", 100 * shares["far"], "% of a core"
    yield "  against the host", shares["far"] / shares["near"], "times"
    yield "  with refreshes and checks of the LEDs", messages / (2 * FADE_SECONDS), "messages/s"


def _break_network(seconds: float) -> None:
    with network_down():
        time.sleep(seconds)


async def _stalls(stage: Stage, board: Any) -> AsyncIterator[Figure]:
    for name in ("Home Assistant", "the network"):
        await stage.fade(_lights(stage, "far"), FADE_SECONDS)
        start = time.monotonic()
        await asyncio.sleep(_STALL_SECONDS)
        if name == "the network":
            await asyncio.to_thread(_break_network, _STALL_SECONDS)
        else:
            compute(_STALL_SECONDS)
        await asyncio.sleep(2 * _STALL_SECONDS)
        seconds = time.monotonic() - start
        times, levels = zip(*await asyncio.to_thread(board.frames, _ADDRESS, start), strict=True)
        yield f"A fade while {name} stalls for 2 s", len(times) / seconds, "frames/s"
        yield f"  longest gap ({name})", longest_gap(times), "ms"
        yield f"  steps back ({name})", sum(b[0] < a[0] for a, b in pairwise(levels)), "frames"


async def _row(stage: Stage, probe: Probe, board: Any) -> AsyncIterator[Figure]:
    await stage.call("light.turn_off", entity_id=stage.lights)
    start = time.monotonic()
    await stage.call("light.turn_on", entity_id="light.both", effect="blink")
    await asyncio.sleep(2 * FADE_SECONDS)
    near = _edges([(at, any(pwm[:2])) for at, pwm in probe.latches.copy() if at >= start])
    frames = await asyncio.to_thread(board.frames, _ADDRESS, start)
    far = _edges([(at, bool(levels[0])) for at, levels in frames])
    apart = max(min(abs(at - each) for each in far) for at in near[:-1])
    yield "A row across host and bridge, worst in 20 s", 1e3 * apart, "ms"


def _edges(states: Sequence[tuple[float, bool]]) -> list[float]:
    return [at for (_, before), (at, lit) in pairwise(states) if lit != before]
