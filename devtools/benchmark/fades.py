"""Measures the cost of fades and effects on one IS31FL3018, and on ten across three buses."""

import asyncio
from collections.abc import AsyncIterator, Callable, Sequence
import gc
from itertools import pairwise
from threading import Event
import time

from smbus2 import SMBus, i2c_msg

from custom_components.is31_led.engine.render.renderer import FRAME_RATE

from .harness import Figure, Harness, Probe, cpu_share, resident_megabytes

FADE_SECONDS = 10
_BLOCKED_SECONDS = 0.2
_BLOCKS = 20
_FRAME = bytes([0x01, *[0] * 37])  # the register number, 36 bytes of PWM and the update


async def measure(harness: Harness) -> AsyncIterator[Figure]:
    """Yield the CPU of 18 fading outputs, and of a thread that only makes the same transfers."""
    _, probe = await harness.add("is31fl3018", "Chip 0", 0, 0x34)
    yield "Idle", 100 * await cpu_share(FADE_SECONDS), "% of a core"
    fading = bare = 0.0
    with SMBus(str(harness.buses[0].path)) as port:

        def transfer_frames() -> None:
            for _ in range(FADE_SECONDS * FRAME_RATE):
                time.sleep(-time.monotonic() % (1 / FRAME_RATE))
                port.i2c_rdwr(i2c_msg.write(0x34, _FRAME))

        for _ in range(2):  # in turns, as the machine's speed drifts
            share, (rate,) = await fade_all(harness, [probe])
            alone, _ = await asyncio.gather(
                cpu_share(FADE_SECONDS), asyncio.to_thread(transfer_frames)
            )
            fading, bare = fading + share / 2, bare + alone / 2
    yield "18 outputs fading", rate, "frames/s"
    yield "18 outputs fading", 100 * fading, "% of a core"
    yield "  a bare loop with the same transfers", 100 * bare, "% of a core"
    yield "  against the bare loop", fading / bare, "times"


async def measure_gaps(harness: Harness) -> AsyncIterator[Figure]:
    """Yield the longest gaps between frames while the event loop is blocked."""
    _, probe = await harness.add("is31fl3018", "Chip 0", 0, 0x34)
    await asyncio.sleep(FADE_SECONDS)  # for Home Assistant's own work after a start
    for name, block, pause, lights in (
        ("in a call", Event().wait, _BLOCKED_SECONDS, harness.lights),
        ("computing", compute, _BLOCKED_SECONDS, harness.lights),
        ("computing through a refresh", compute, 0.002, harness.lights),
        ("computing, every third output", compute, _BLOCKED_SECONDS, harness.lights[::3]),
    ):
        await harness.call("light.turn_off", entity_id=harness.lights)
        await harness.fade(lights, FADE_SECONDS)
        probe.latches.clear()
        await keep_blocking(block, pause, _BLOCKS * 2 * _BLOCKED_SECONDS)
        yield f"Longest gap, loop {name}", longest_gap([at for at, _ in probe.latches]), "ms"


async def measure_many(harness: Harness) -> AsyncIterator[Figure]:
    """Yield what ten chips cost beside one."""
    probes = await _add_chips(harness, range(1))
    one, _ = await fade_all(harness, probes)
    before = _without_instruments(probes)
    probes += await _add_chips(harness, range(1, 10))
    ten, rates = await fade_all(harness, probes)
    yield "180 outputs fading", 100 * ten, "% of a core"
    yield "  against one chip", ten / one, "times"
    yield "  the slowest chip", min(rates), "frames/s"
    yield "  more memory than one chip", _without_instruments(probes) - before, "MB"


async def measure_soak(harness: Harness) -> AsyncIterator[Figure]:
    """Yield what grows while ten chips play effects."""
    for probe in await _add_chips(harness, range(10)):
        probe.latches = type(probe.latches)(maxlen=0)  # the instruments must not grow either
    effects = ("breathe", "breathe_fast", "blink", "candle")
    for index, effect in enumerate(effects):
        await harness.call("light.turn_on", entity_id=harness.lights[index::4], effect=effect)
    await asyncio.sleep(FADE_SECONDS)  # for the save and the first fault detection
    objects, memory = _live_objects(), resident_megabytes()  # counting takes memory, so it is first
    await asyncio.sleep(harness.soak_seconds)
    yield f"Growth in {harness.soak_seconds:g} s of effects", resident_megabytes() - memory, "MB"
    yield f"Growth in {harness.soak_seconds:g} s of effects", _live_objects() - objects, "objects"


async def _add_chips(harness: Harness, numbers: range) -> list[Probe]:
    return [
        (await harness.add("is31fl3018", f"Chip {number}", number % 3, 0x34 + number // 3))[1]
        for number in numbers
    ]


async def fade_all(harness: Harness, probes: Sequence[Probe]) -> tuple[float, list[float]]:
    """Return the share of a core, and each chip's frame rate, while all outputs fade."""
    await harness.fade(harness.lights, FADE_SECONDS)
    for probe in probes:
        probe.latches.clear()
    share = await cpu_share(FADE_SECONDS)
    return share, [len(probe.latches) / FADE_SECONDS for probe in probes]


def compute(seconds: float) -> None:
    """Hold the interpreter lock for as long as it lets us."""
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        pass


async def keep_blocking(block: Callable[[float], object], pause: float, seconds: float) -> None:
    """Block the event loop again and again."""
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        block(_BLOCKED_SECONDS)
        await asyncio.sleep(pause)


def longest_gap(times: Sequence[float]) -> float:
    """Return the longest time between two frames, in ms."""
    return 1e3 * max(later - earlier for earlier, later in pairwise(times))


def _without_instruments(probes: Sequence[Probe]) -> float:
    for probe in probes:
        probe.latches.clear()
    return resident_megabytes()


def _live_objects() -> int:
    gc.collect()
    return len(gc.get_objects())
