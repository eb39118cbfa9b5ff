"""A launcher like wired_hass.py that delays the integration's setup while the file GATE exists."""

import asyncio
from pathlib import Path

from homeassistant import setup

from . import wired_hass

GATE = Path("gate")  # in the configuration folder
LAUNCHER = tuple(
    argument.replace(wired_hass.__name__, __name__) for argument in wired_hass.LAUNCHER
)


def main():
    set_up = setup._async_setup_component  # noqa: SLF001

    async def set_up_late(hass, domain, *arguments):
        while domain == "is31_led" and GATE.exists():  # noqa: ASYNC110, ASYNC240
            await asyncio.sleep(0.1)
        return await set_up(hass, domain, *arguments)

    setup._async_setup_component = set_up_late  # noqa: SLF001
    return wired_hass.main()
