"""Draws the manual's plots of the gamma curves and of a fade."""

import asyncio
from collections.abc import Sequence
from pathlib import Path
import time

from matplotlib.figure import Figure

from custom_components.is31_led.engine.render.gamma import GAMMA_CURVES, MAX_BRIGHTNESS

from . import gallery
from .harness import Harness


async def draw_all(harness: Harness, folder: Path) -> None:
    """Record frames on the bus, and draw every plot."""
    await asyncio.to_thread(_draw_curves, folder / "curves.png")
    await asyncio.to_thread(_draw_fade, folder / "fade.png", await _record_fade(harness))
    await gallery.draw(harness, folder)


async def _record_fade(harness: Harness) -> list[tuple[float, int]]:
    """Return OUT1's latches while a 2 s fade up is interrupted by a 1 s fade to off."""
    _, probe = await harness.add("is31fl3018", "Chip", 0, 0x34)
    probe.latches.clear()
    start = time.monotonic()
    await harness.call("light.turn_on", entity_id="light.chip_output_1", transition=2)
    await asyncio.sleep(1.6)
    await harness.call("light.turn_off", entity_id="light.chip_output_1", transition=1)
    await asyncio.sleep(1.1)
    return [(at - start, int.from_bytes(pwm[:2], "little")) for at, pwm in probe.latches]


def _draw_curves(path: Path) -> None:
    """Plot each curve whole, and its dim end enlarged."""
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    for axes, max_brightness in zip(figure.subplots(1, 2), (MAX_BRIGHTNESS, 48), strict=True):
        brightnesses = range(1, max_brightness + 1)
        for name, curve in GAMMA_CURVES.items():
            values = [255 * curve.duty(curve.intensity(brightness)) for brightness in brightnesses]
            axes.step(brightnesses, values, where="mid", label=name, linewidth=1.2)
        axes.set(xlabel="Brightness", ylabel="PWM value of 255")
    axes.set(ylim=(0, 18))
    axes.legend(loc="upper left")
    figure.savefig(path)


def _draw_fade(path: Path, latches: Sequence[tuple[float, int]]) -> None:
    """Plot recorded frames."""
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    axes = figure.subplots()
    axes.plot(*zip(*latches, strict=True), ".", markersize=4)
    axes.set(xlabel="Seconds", ylabel="PWM value of 16383")
    figure.savefig(path)
