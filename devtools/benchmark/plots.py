"""The plots in the manual."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from custom_components.is31_led.driver.curves import CURVES, MAX_BRIGHTNESS


def draw_curves(path: Path) -> None:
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


def draw_fade(path: Path, latches: Sequence[tuple[float, int]]) -> None:
    """Plot recorded frames."""
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    axes = figure.subplots()
    axes.plot(*zip(*latches, strict=True), ".", markersize=4)
    axes.set(xlabel="Seconds", ylabel="PWM value of 16383")
    figure.savefig(path)
