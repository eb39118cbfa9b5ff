"""The plots in the manual."""

import asyncio
from bisect import bisect
from collections.abc import Sequence
from operator import itemgetter
from pathlib import Path
import time

from matplotlib.figure import Figure

from custom_components.is31_led.driver.curves import CURVES, MAX_BRIGHTNESS

from .stage import Stage

_RECORDED_SECONDS = 6


async def draw_all(stage: Stage, folder: Path) -> None:
    """Record frames on the bus, and draw every plot."""
    await asyncio.to_thread(_draw_curves, folder / "curves.png")
    await asyncio.to_thread(_draw_fade, folder / "fade.png", await _record_fade(stage))
    await asyncio.to_thread(_draw_effects, folder / "row-effects.png", await _record_effects(stage))


async def _record_effects(stage: Stage) -> dict[tuple[str, int], list[list[float]]]:
    """Return some seconds of each row effect's frames, as the eye sees them, by row length."""
    entry, probe = await stage.add("is31fl3236", "Long", 1, 0x3C)
    frames = {}
    for count in (6, 36):
        await stage.add_row(
            entry, f"Row {count}", [f"light.long_output_{n + 1}" for n in range(count)]
        )
        for effect in ("chase", "scanner", "wave", "twinkle"):
            await stage.call("light.turn_on", entity_id=f"light.row_{count}", effect=effect)
            await asyncio.sleep(0.5)
            start = time.monotonic()
            await asyncio.sleep(_RECORDED_SECONDS)
            latches = list(probe.latches)
            times = (start + tick / 60 for tick in range(60 * _RECORDED_SECONDS))
            shown = (latches[bisect(latches, at, key=itemgetter(0)) - 1][1] for at in times)
            frames[effect, count] = [
                [(level / 255) ** 0.45 for level in pwm[:count]] for pwm in shown
            ]
    return frames


def _draw_effects(path: Path, frames: dict[tuple[str, int], list[list[float]]]) -> None:
    """Plot each light's brightness against time."""
    figure = Figure(figsize=(10, 4.4), layout="constrained")
    for axes, ((effect, count), each) in zip(
        figure.subplots(2, 4).flat, frames.items(), strict=True
    ):
        extent = (0, _RECORDED_SECONDS, 0.5, count + 0.5)
        by_light = list(zip(*each, strict=True))
        axes.imshow(
            by_light,
            "inferno",
            aspect="auto",
            interpolation="nearest",
            origin="lower",
            extent=extent,
            vmin=0,
            vmax=1,
        )
        axes.set_title(f"{effect}, {count} lights", fontsize=10)
    figure.supxlabel("Seconds", fontsize=10)
    figure.savefig(path)


async def _record_fade(stage: Stage) -> list[tuple[float, int]]:
    """Return OUT1's latches while a 2 s fade up is overruled by a 1 s fade to off."""
    _, probe = await stage.add("is31fl3018", "Chip", 0, 0x34)
    probe.latches.clear()
    start = time.monotonic()
    await stage.call("light.turn_on", entity_id="light.chip_output_1", transition=2)
    await asyncio.sleep(1.6)
    await stage.call("light.turn_off", entity_id="light.chip_output_1", transition=1)
    await asyncio.sleep(1.1)
    return [(at - start, int.from_bytes(pwm[:2], "little")) for at, pwm in probe.latches]


def _draw_curves(path: Path) -> None:
    """Plot each curve whole, and its dim end enlarged."""
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    for axes, most in zip(figure.subplots(1, 2), (MAX_BRIGHTNESS, 48), strict=True):
        brightnesses = range(1, most + 1)
        for name, curve in CURVES.items():
            values = [255 * curve.duty(curve.position(each)) for each in brightnesses]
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
