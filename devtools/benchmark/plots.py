"""The plots in the manual."""

import asyncio
from bisect import bisect
from collections.abc import Sequence
from itertools import batched
from operator import itemgetter
from pathlib import Path
import time
from typing import Any

from matplotlib.figure import Figure

from custom_components.is31_led.render.curves import CURVES, MAX_BRIGHTNESS

from .stage import Probe, Stage

_RECORDED_SECONDS = 6


async def draw_all(stage: Stage, folder: Path) -> None:
    """Record frames on the bus, and draw every plot."""
    await asyncio.to_thread(_draw_curves, folder / "curves.png")
    await asyncio.to_thread(_draw_fade, folder / "fade.png", await _record_fade(stage))
    await asyncio.to_thread(_draw_effects, folder / "row-effects.png", await _record_effects(stage))


async def _record_effects(stage: Stage) -> dict[tuple[str, int], list[list[Any]]]:
    """Return some seconds of each row effect's frames, as the eye sees them, by row length."""
    entry, plain = await stage.add("is31fl3236", "Long", 1, 0x3C)
    chips = [await stage.add("is31fl3236", f"Rgb {n}", 2, 0x3C + n, layout="rgb") for n in range(3)]
    frames = {}
    for count in (6, 36):
        singles = [f"light.long_output_{n + 1}" for n in range(count)]
        await stage.add_row(entry, f"Plain {count}", singles)
        colored = [f"light.rgb_{n // 12}_{n % 12 + 1}" for n in range(count)]
        await stage.add_row(entry, f"Colored {count}", colored)
        for effect in ("chase", "scanner", "wave", "twinkle"):
            recorded = await _record(stage, f"light.plain_{count}", effect, [plain])
            frames[effect, count] = [frame[:count] for frame in recorded]
        recorded = await _record(
            stage, f"light.colored_{count}", "rainbow", [each for _, each in chips]
        )
        frames["rainbow", count] = [
            list(batched(frame, 3, strict=True))[:count] for frame in recorded
        ]
    return frames


async def _record(
    stage: Stage, row: str, effect: str, probes: Sequence[Probe]
) -> list[list[float]]:
    await stage.call("light.turn_on", entity_id=row, effect=effect)
    await asyncio.sleep(0.5)
    start = time.monotonic()
    await asyncio.sleep(_RECORDED_SECONDS)
    traces = [list(probe.latches) for probe in probes]

    def shown(at: float) -> list[float]:
        latched = (each[bisect(each, at, key=itemgetter(0)) - 1][1] for each in traces)
        return [(level / 255) ** 0.45 for pwm in latched for level in pwm]

    return [shown(start + tick / 60) for tick in range(60 * _RECORDED_SECONDS)]


def _draw_effects(path: Path, frames: dict[tuple[str, int], list[list[Any]]]) -> None:
    """Plot each light's brightness against time."""
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    for axes, ((effect, count), each) in zip(
        figure.subplots(2, 5).flat, frames.items(), strict=True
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
