"""An MCP2221 that fails long writes."""

import errno

import pytest

from devtools.host.device_file import os_error
from tests.rig import OUT1, outputs

pytestmark = pytest.mark.on("host")


def fail_over(bus, data_bytes):
    """Fail longer writes with EIO, and return a list that gains each one."""
    failed = []

    def interfere(address, written):
        if len(written) - 1 > data_bytes:
            failed.append(written)
            raise os_error(errno.EIO)

    bus.interfere = interfere
    return failed


@pytest.mark.parametrize("limit", [1, 10, 32])
@pytest.mark.parametrize(("model", "full"), [("is31fl3018", 16383), ("is31fl3218", 255)])
async def test_shorter_writes_are_found_and_kept_through_an_outage(rig, model, full, limit):
    failed = fail_over(rig.bus(1, "mcp2221"), limit)
    shelf = await rig.add(model)
    await rig.on(outputs("shelf", *range(1, 19)), transition=1)
    await rig.wait(6)
    assert shelf.chip.pwm() == [full] * 18

    failed.clear()
    shelf.disconnect()
    await rig.wait(12)
    assert rig.state(OUT1) == "unavailable"
    shelf.chip.power_cycle()
    shelf.connect()
    await rig.wait(6)
    assert (shelf.chip.pwm(), rig.state(OUT1), failed) == ([full] * 18, "on", [])


async def test_an_adapter_that_fails_every_write_for_a_while_keeps_its_long_ones(rig):
    bus = rig.bus(1, "mcp2221")
    await rig.add("is31fl3018")
    await rig.on(outputs("shelf", *range(1, 19)), effect="candle")
    fail_over(bus, -2)
    await rig.wait(1)
    bus.interfere = None
    await rig.wait(6)
    bus.log.clear()
    await rig.on(outputs("shelf", *range(1, 19)), effect="off")
    assert max(transfer.bus_bytes for transfer in bus.log) == 39
