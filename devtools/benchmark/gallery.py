"""Draws the manual's pictures of effects and palettes from the frames that a row renders."""

import asyncio
from collections.abc import Sequence
from itertools import batched
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from PIL import Image

from custom_components.is31_led.engine import clock
from custom_components.is31_led.engine.render.effects import EFFECTS, ROW_EFFECTS
from custom_components.is31_led.engine.render.palettes import PALETTES
from custom_components.is31_led.engine.render.state import MAX_SPEED, MIN_SPEED, NORMAL_SPEED

from .harness import Harness

_COUNTS = (6, 36)
_SECONDS = {MIN_SPEED: 20, NORMAL_SPEED: 6, MAX_SPEED: 2}  # that are shown, by speed
_COLUMNS = 240
_SCREEN_GAMMA = 2.2

type Picture = list[list[tuple[float, ...]]]  # each frame's colours


async def draw(harness: Harness, folder: Path) -> None:
    """Play each effect and palette on a short and a long row, and draw them."""
    entries = [
        (await harness.add("is31fl3236", f"Rgb {number}", 2, 0x3C + number, layout="rgb"))[0]
        for number in range(3)
    ]
    for count in _COUNTS:
        lights = [f"light.rgb_{number // 12}_{number % 12 + 1}" for number in range(count)]
        await harness.add_row(entries[0], f"Row {count}", lights)

    async def record(count: int, seconds: float, **fields: Any) -> Picture:
        await harness.call("is31_led.play", entity_id=f"light.row_{count}", **fields)
        start, picture = clock.monotonic() + 1, []
        for column in range(_COLUMNS if seconds else 1):
            at = start + seconds * column / _COLUMNS
            levels = [level for entry in entries for level in entry.runtime_data.renderer.frame(at)]
            seen = [(level / 255) ** (1 / _SCREEN_GAMMA) for level in levels]
            picture.append(list(batched(seen, 3, strict=True))[:count])
        return picture

    settings = [(count, speed) for count in _COUNTS for speed in _SECONDS]
    effects = {
        effect: [
            await record(count, _SECONDS[speed], effect=effect, speed=speed, color_name="orange")
            for count, speed in settings
        ]
        for effect in (*(name for name in EFFECTS if name in ROW_EFFECTS), "heartbeat")
    }
    titles = [f"{count} lights, {speed}%, {_SECONDS[speed]} s" for count, speed in settings]
    await asyncio.to_thread(_draw, folder / "row-effects.png", effects, titles, 0.8)
    palettes = {
        name: [_turned(await record(number, 0, effect="solid", palette=name)) for number in _COUNTS]
        + [
            await record(
                number, _SECONDS[NORMAL_SPEED], effect="flow", palette=name, speed=NORMAL_SPEED
            )
            for number in _COUNTS
        ]
        for name in PALETTES
    }
    titles = [f"{count} lights{how}" for how in ("", ", flow, 6 s") for count in _COUNTS]
    await asyncio.to_thread(_draw, folder / "palettes.png", palettes, titles, 0.45)


def _turned(picture: Picture) -> Picture:
    return [list(line) for line in zip(*picture, strict=True)]


def _draw(path: Path, rows: dict[str, list[Picture]], titles: Sequence[str], inches: float) -> None:
    """Draw each picture with time from left to right, and the row's start at the bottom."""
    figure = Figure(figsize=(10, 0.3 + inches * len(rows)), layout="constrained")
    grid = figure.subplots(len(rows), len(titles), subplot_kw={"xticks": [], "yticks": []})
    for line, (name, pictures) in zip(grid, rows.items(), strict=True):
        line[0].set_ylabel(name, rotation=0, ha="right", va="center")
        for axes, picture in zip(line, pictures, strict=True):
            axes.imshow(_turned(picture), aspect="auto", interpolation="nearest", origin="lower")
    for axes, title in zip(grid[0], titles, strict=True):
        axes.set_title(title, fontsize=9)
    figure.savefig(path)
    Image.open(path).convert("RGB").save(path, optimize=True)
