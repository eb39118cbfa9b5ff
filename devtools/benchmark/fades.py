"""What fades and effects cost on IS31FL3018s: one, then ten on three buses."""

import asyncio
from collections.abc import AsyncIterator, Callable, Sequence
from functools import partial
import gc
from itertools import pairwise
from statistics import median
from threading import Event
import time

from smbus2 import SMBus

from custom_components.is31_led.driver.scene import FRAME_RATE

from .stage import Probe, Stage, cpu_share, resident_megabytes, wire_seconds

_FADE_SECONDS = 10
_FADES = 3
_BLOCKED_SECONDS = 0.2
_BLOCKS = 20
_FRAME_BYTES = 41  # 36 of PWM and the update, in two transfers


async def measure(stage: Stage, soak_seconds: float) -> AsyncIterator[tuple[str, str]]:
    """Yield a name and a result for each measurement."""
    probes = [(await stage.add("is31fl3018", "Chip 0", 0, 0x34))[1]]
    yield "Idle", f"{await cpu_share(_FADE_SECONDS):.2%} of a core"
    one, summary = await _fading(stage, probes)
    yield "18 outputs fading", summary
    yield "  the wire's limit", f"{1 / wire_seconds(_FRAME_BYTES):.0f} frames/s"
    with SMBus(str(stage.buses[0].path)) as port:
        yield "  the same writes alone", await _each_frame(partial(_write_frame, port))
    yield "  the same waits alone", await _each_frame(_wait_out_frame)
    yield "Loop blocked in a call", await _longest_gap(stage, probes[0], Event().wait)
    yield "Loop blocked computing", await _longest_gap(stage, probes[0], _compute)

    before = resident_megabytes()
    for index in range(1, 10):
        address, bus = divmod(index, 3)
        probes.append((await stage.add("is31fl3018", f"Chip {index}", bus, 0x34 + address))[1])
    ten, summary = await _fading(stage, probes)
    yield "180 outputs fading", f"{summary}, {ten / one:.1f} times one chip's"
    yield "  more memory than one chip", f"{resident_megabytes() - before:.1f} MB"
    yield f"{soak_seconds:g} s of effects", await _soak(stage, probes, soak_seconds)


async def record(stage: Stage, probe: Probe) -> list[tuple[float, int]]:
    """Return OUT1's latches while a 2 s fade up is overruled by a 1 s fade to off."""
    light = "light.chip_0_output_1"
    await stage.call("light.turn_on", entity_id="all", effect="off")
    await stage.call("light.turn_off", entity_id="all")
    probe.latches.clear()
    start = time.monotonic()
    await stage.call("light.turn_on", entity_id=light, brightness=255, transition=2)
    await asyncio.sleep(1.6)
    await stage.call("light.turn_off", entity_id=light, transition=1)
    await asyncio.sleep(1.1)
    return [(at - start, int.from_bytes(level, "little")) for at, level in probe.latches]


def _lights(stage: Stage) -> list[str]:
    return stage.hass.states.async_entity_ids("light")


async def _fading(stage: Stage, probes: Sequence[Probe]) -> tuple[float, str]:
    shares, rates = [], []
    for _ in range(_FADES):
        await stage.fade(_lights(stage), _FADE_SECONDS)
        for probe in probes:
            probe.latches.clear()
        shares.append(await cpu_share(_FADE_SECONDS))
        rates += [len(probe.latches) / _FADE_SECONDS for probe in probes]
    frames = " to ".join(dict.fromkeys(f"{rate:.0f}" for rate in (min(rates), max(rates))))
    return median(shares), f"{frames} frames/s on {median(shares):.2%} of a core"


async def _each_frame(work: Callable[[], None]) -> str:
    """Return the cost of a thread that does nothing but some work at the frame rate."""

    def repeat() -> None:
        for _ in range(_FADE_SECONDS * FRAME_RATE):
            time.sleep(-time.monotonic() % (1 / FRAME_RATE))
            work()

    shares = []
    for _ in range(_FADES):
        share, _ = await asyncio.gather(cpu_share(_FADE_SECONDS), asyncio.to_thread(repeat))
        shares.append(share)
    return f"{median(shares):.2%} of a core"


def _write_frame(port: SMBus) -> None:
    port.write_i2c_block_data(0x34, 0x01, [0] * 32)
    port.write_i2c_block_data(0x34, 0x21, [0] * 5)


def _wait_out_frame() -> None:
    time.sleep(wire_seconds(34))
    time.sleep(wire_seconds(7))


def _compute(seconds: float) -> None:
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        pass


async def _longest_gap(stage: Stage, probe: Probe, block: Callable[[float], object]) -> str:
    await stage.fade(_lights(stage), _FADE_SECONDS)
    probe.latches.clear()
    for _ in range(_BLOCKS):
        block(_BLOCKED_SECONDS)
        await asyncio.sleep(_BLOCKED_SECONDS)
    gaps = [later - earlier for (earlier, _), (later, _) in pairwise(list(probe.latches))]
    return f"longest gap {max(gaps) * 1e3:.1f} ms"


def _live_objects() -> int:
    gc.collect()
    return len(gc.get_objects())


async def _soak(stage: Stage, probes: Sequence[Probe], seconds: float) -> str:
    lights, effects = _lights(stage), ("breathe", "breathe_fast", "blink", "candle")
    for index, effect in enumerate(effects):
        await stage.call("light.turn_on", entity_id=lights[index :: len(effects)], effect=effect)
    await asyncio.sleep(_FADE_SECONDS)  # for the save and the first verdicts
    kept = [probe.latches for probe in probes]
    for probe in probes:
        probe.latches = type(probe.latches)(maxlen=0)  # the instruments must not grow either
    objects, memory = _live_objects(), resident_megabytes()  # counting takes memory, so it is first
    share = await cpu_share(seconds)
    growth = f"{resident_megabytes() - memory:+.1f} MB, {_live_objects() - objects:+} objects"
    for probe, latches in zip(probes, kept, strict=True):
        probe.latches = latches
    return f"{growth}, on {share:.2%} of a core"
