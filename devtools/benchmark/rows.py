"""Measures the cost and the timing of a row across two IS31FL3018s on two buses."""

import asyncio
from collections.abc import AsyncIterator
from threading import Event
from unittest.mock import patch

from custom_components.is31_led.engine.hub.worker import Worker

from .fades import FADE_SECONDS, compute, fade_all, keep_blocking
from .harness import Figure, Harness, Probe, cpu_share

_STEP = 0.2  # seconds
_STEPS = [
    (number % 2, number // 2) for number in range(14)
]  # chips and outputs, on the two buses in turn


async def _add_rows(harness: Harness) -> list[Probe]:
    chips = [await harness.add("is31fl3018", f"Chip {number}", number, 0x34) for number in range(2)]
    await harness.add_row(
        chips[0][0], "All", [_light(number, out) for number in range(2) for out in range(18)]
    )
    await harness.add_row(chips[0][0], "Stairs", [_light(*step) for step in _STEPS])
    await asyncio.sleep(FADE_SECONDS)

    return [probe for _, probe in chips]


async def measure(harness: Harness) -> AsyncIterator[Figure]:
    """Yield the cost of an effect beside a fade's."""
    probes, fading, waving = await _add_rows(harness), 0.0, 0.0
    for _ in range(2):
        fading += (await fade_all(harness, probes))[0] / 2
        await harness.call("light.turn_on", entity_id="light.all", effect="wave", brightness=255)
        waving += await cpu_share(FADE_SECONDS) / 2
        await harness.call("light.turn_on", entity_id="light.all", effect="off")
    yield "Wave on 36 lights", 100 * waving, "% of a core"
    yield "  against a fade of them", waving / fading, "times"


async def measure_cascade(harness: Harness) -> AsyncIterator[Figure]:
    """Yield a cascade's worst timing error while the event loop is blocked."""
    probes = await _add_rows(harness)
    for name, block in (("in a call", Event().wait), ("computing", compute)):
        await harness.call("light.turn_off", entity_id="light.all")
        for probe in probes:
            probe.latches.clear()
        with patch.object(Worker, "send", autospec=True, side_effect=Worker.send) as send:
            await harness.call(
                "is31_led.cascade", entity_id="light.stairs", step=_STEP, brightness=255
            )
        start = send.call_args.args[-1]
        await keep_blocking(block, 0.002, 15 * _STEP)
        errors = [
            abs(_lit_at(probes[chip], output) - start - turn * _STEP)
            for turn, (chip, output) in enumerate(_STEPS)
        ]
        yield f"14-step cascade's worst error, loop {name}", 1e3 * max(errors), "ms"


def _light(chip: int, index: int) -> str:
    return f"light.chip_{chip}_output_{index + 1}"


def _lit_at(probe: Probe, index: int) -> float:
    return next(at for at, pwm in probe.latches if pwm[2 * index])
