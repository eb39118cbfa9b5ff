"""A chip is identified by its current bus address, even if Linux has renumbered its adapter."""

import pytest

from tests.rig import OUT1, created
from tests.virtual_clock import workers

from .test_is31bl3228 import SHELF, rested
from .test_stale_connections import BY_ID, SERIAL, USB


@pytest.mark.parametrize("stored_stable", [True, False])
async def test_a_renumbered_port_can_be_confirmed_without_a_blink(rig, stored_stable):
    shelf = await rig.add_pulsed("serial", link=BY_ID if stored_stable else None)
    if not stored_stable:
        await rig.stop()
        shelf.interface.unplug()
        shelf.interface = rig.host.add_uart(shelf.chip, link=BY_ID)
        (shelf.entry,) = await rig.start()
    await rig.on(SHELF, brightness=183)
    rig.host.replug_uart(shelf.interface, "ttyUSB1")
    await rig.wait(10)

    currents = rested(rig, shelf)
    assert (await rig.flow(*SERIAL, {"port": "ttyUSB1"}))["reason"] == "already_configured"
    result = await rig.reconfigure(shelf.entry, SERIAL[1], {"port": "ttyUSB1"})
    assert (result["reason"], currents()) == ("reconfigure_successful", [10])


async def test_a_renumbered_bus_can_be_confirmed_without_a_blink_and_keeps_one_thread(rig):
    bus = rig.bus(3, *USB)
    shelf = await rig.add(bus=3)
    await rig.on(OUT1, brightness=128)
    rig.host.unplug(bus)
    rig.host.plug(bus, 7)
    await rig.wait(10)

    trace = rig.record(shelf.chip)
    bus.targets[0x6C] = rig.simulate("is31fl3206")
    created(await rig.flow({"chip": "is31fl3206"}, {"bus": "7"}))
    assert (await rig.reconfigure(shelf.entry, {"bus": "7"}))["reason"] == "reconfigure_successful"
    assert (len(trace), len(workers())) == (1, 1)
