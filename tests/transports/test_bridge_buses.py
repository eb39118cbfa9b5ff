"""A bridge with several I2C buses."""

import pytest

from tests.bridge_rig import BUS
from tests.rig import OUT1, field

from .test_bridge import WIDE, assert_smooth

pytestmark = pytest.mark.on("bridge")

LEFT = f"{BUS}/left"


async def add_on_the_left(rig, name="Left", typed=LEFT, **more):
    return await rig.add(name=name, bus=2, wired={"bus": typed}, **more)


async def test_two_chips_with_the_same_address(rig):
    await rig.flash({"": 1, "left": 2})
    options = field(await rig.flow({"chip": "sn3218"}), "bus")[1].config["options"]
    labels = [option["label"] for option in options if "://" in option["value"]]
    assert labels == [f"{BUS} (Hall)", f"{LEFT} (Hall)"]
    shelf, left = await rig.add(), await add_on_the_left(rig, typed="ESPHome://Stairs / Left/")
    assert left.entry.data["bus"] == LEFT
    await rig.on(OUT1, brightness=255)
    await rig.on("light.left_output_2", brightness=255)
    assert (shelf.pwm(1, 2), left.pwm(1, 2)) == ([255, 0], [0, 255])
    assert (await rig.flow({"chip": "sn3218"}, {"bus": LEFT}))["reason"] == "already_configured"


async def test_the_buses_share_the_frames(rig):
    await rig.flash({"": 1, "left": 2})
    chips = [await rig.add(name=f"Chip {n}", address=0x34 + n, **WIDE) for n in range(2)]
    chips += [
        await add_on_the_left(rig, f"Chip {n + 2}", address=0x34 + n, **WIDE) for n in range(2)
    ]
    traces = [rig.record(bench.chip) for bench in chips]
    await rig.on([f"light.chip_{n}_output_1" for n in range(4)], brightness=255, transition=6)
    await rig.wait(7)
    for trace in traces:
        assert_smooth(trace, 6)
    assert {answer[2:4] for _, _, answer in rig.device.log} == {"00"}


async def test_a_bus_that_the_firmware_does_not_have(rig):
    form = await rig.flow({"chip": "sn3218"}, {"bus": LEFT})
    assert form["errors"] == {"base": "bridge_no_such_bus"}

    await rig.flash({"": 1, "left": 2})
    shelf, left = await rig.add(), await add_on_the_left(rig)
    await rig.on("light.left_output_1", brightness=255)
    await rig.flash({"": 1, "lower": 2})
    assert (rig.state("light.left_output_1"), rig.issues()) == (
        "unavailable",
        ["bridge_no_such_bus"],
    )
    await rig.on(OUT1, brightness=255)
    assert shelf.pwm(1) == 255

    left.chip.power_cycle()
    await rig.reconfigure(left.entry, {"bus": f"{BUS}/lower"})
    assert (rig.state("light.left_output_1"), rig.issues(), left.pwm(1)) == ("on", [], 255)
