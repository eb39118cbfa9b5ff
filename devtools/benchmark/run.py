"""Lists the benchmark's parts, and runs one part in a new Home Assistant in a scratch folder."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
import logging
from pathlib import Path
from tempfile import mkdtemp
import time

from homeassistant import bootstrap, runner

from ..host import Host
from ..instance import link_checkout, prepare
from ..network import free_port
from . import bridge, commands, effects, fades, node, recovery, rows, shim, slow_link
from .harness import Figure, Harness, stolen_seconds

SHORT_PARTS: dict[str, Callable[[Harness], AsyncIterator[Figure]]] = {
    "commands": commands.measure,
    "fades": fades.measure,
    "gaps": fades.measure_gaps,
}
PARTS = SHORT_PARTS | {
    "rows": rows.measure,
    "effects": effects.measure,
    "shim": shim.measure,
    "cascade": rows.measure_cascade,
    "node": node.measure,
    "drift": node.measure_drift,
    "bridge": bridge.measure,
    "slow-link": slow_link.measure,
    "recovery": recovery.measure,
    "many": fades.measure_many,
    "soak": fades.measure_soak,
}


def one_run(part: str, soak_seconds: float) -> list[Figure]:
    """Return one part's figures."""

    async def measure(harness: Harness) -> list[Figure]:
        harness.soak_seconds = soak_seconds
        return [figure async for figure in PARTS[part](harness)]

    stolen, start = stolen_seconds(), time.monotonic()
    figures = _run_in_home_assistant(measure)
    share = (stolen_seconds() - stolen) / (time.monotonic() - start)
    return [*figures, ("  taken meanwhile by the machine's host", 100 * share, "% of a core")]


def draw(folder: Path) -> None:
    """Draw the manual's plots."""
    from . import plots  # noqa: PLC0415 - matplotlib would weigh on the measurements

    _run_in_home_assistant(lambda harness: plots.draw_all(harness, folder))


def _run_in_home_assistant[T](work: Callable[[Harness], Awaitable[T]]) -> T:
    async def run() -> T:
        hass = await bootstrap.async_setup_hass(runner.RuntimeConfig(str(folder), skip_pip=True))
        assert hass
        await hass.async_start()
        await hass.async_block_till_done()
        try:
            return await work(await asyncio.to_thread(Harness, hass, host))
        finally:
            await hass.async_stop()

    logging.disable(logging.ERROR)  # offline, Home Assistant logs errors that do not matter here
    folder = Path(mkdtemp())  # scripts/benchmark removes it
    prepare(folder, free_port())
    link_checkout(folder)
    with (host := Host(folder / "host")).installed():
        return asyncio.run(run(), loop_factory=runner.create_event_loop)
