"""Prints the figures of docs/performance.md."""

import argparse
import asyncio
import logging
from pathlib import Path
from tempfile import mkdtemp

from homeassistant import bootstrap, runner
from homeassistant.const import __version__

from ..host import Host
from ..instance import link_checkout, prepare
from . import commands, fades, plots
from .stage import Stage


async def run(folder: Path, host: Host, arguments: argparse.Namespace) -> None:
    """Start Home Assistant as its own launcher does, and measure."""
    hass = await bootstrap.async_setup_hass(runner.RuntimeConfig(str(folder), skip_pip=True))
    assert hass
    await hass.async_start()
    await hass.async_block_till_done()
    logging.disable(logging.NOTSET)
    print(f"Home Assistant {__version__}")
    stage = await asyncio.to_thread(Stage, hass, host)
    try:
        for measurements in (commands.measure(stage), fades.measure(stage, arguments.soak)):
            async for name, result in measurements:
                print(f"{name:30}{result}", flush=True)
        if arguments.plots:
            latches = await fades.record(stage, stage.buses[0].targets[0x34])
            await asyncio.to_thread(plots.draw_fade, arguments.plots / "fade.png", latches)
            await asyncio.to_thread(plots.draw_curves, arguments.plots / "curves.png")
    finally:
        await hass.async_stop()


def main() -> None:
    """Run in a scratch folder."""
    parser = argparse.ArgumentParser("scripts/benchmark", description=__doc__)
    parser.add_argument("--soak", type=float, default=600, help="seconds of effects (600)")
    parser.add_argument("--plots", type=Path, help="a folder for the plots, such as docs/images")
    arguments = parser.parse_args()
    logging.disable(logging.ERROR)  # offline, the start logs errors that do not matter here
    folder = Path(mkdtemp())  # scripts/benchmark removes it
    prepare(folder, 8123)
    link_checkout(folder)
    with (host := Host(folder / "host")).installed():
        asyncio.run(run(folder, host, arguments), loop_factory=runner.create_event_loop)


main()
