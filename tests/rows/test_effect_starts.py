"""An effect that travels along a row enters a dark row at its start."""

from unittest.mock import patch

import pytest

from custom_components.is31_led.engine.protocol.revisions import REVISION_0_2_0
from tests.rig import outputs

SHELF = "light.shelf"
on_host = pytest.mark.on("host")


async def order_of_lighting(rig, trace, count):
    """Return the outputs in the order in which they first get light."""
    await rig.wait(4)
    first_lit = {
        output: next(time for time, levels in trace if levels[output - 1])
        for output in range(1, count + 1)
    }
    # Lights that come on together are put in the wrong order, so that a test notices them.
    return sorted(first_lit, key=lambda output: (first_lit[output], -output))


@on_host
@pytest.mark.parametrize("effect", ["wipe", "chase"])
@pytest.mark.parametrize("count", [3, 18])
@pytest.mark.parametrize("reverse", [False, True])
async def test_it_starts_from_the_first_light(rig, effect, count, reverse):
    shelf = await rig.add(wired={"count": count})
    await rig.wait(1.234)
    trace = rig.record(shelf.chip)
    await rig.call("is31_led.play", SHELF, effect=effect, reverse=reverse, speed=150)
    assert await order_of_lighting(rig, trace, count) == sorted(
        range(1, count + 1), reverse=reverse
    )


@pytest.mark.on("host", "node", "bridge")
@pytest.mark.parametrize("effect", ["wipe", "chase"])
async def test_it_starts_there_again_after_off_and_on(rig, effect):
    shelf = await rig.add(wired={"count": 6})
    for data in ({"effect": effect}, {}):
        await rig.wait(0.7)
        trace = rig.record(shelf.chip)
        await rig.on(SHELF, **data)
        assert await order_of_lighting(rig, trace, 6) == [1, 2, 3, 4, 5, 6]
        await rig.off(SHELF)


@on_host
async def test_an_alert_wipes_from_the_first_light(rig):
    shelf = await rig.add(wired={"count": 6})
    await rig.wait(0.7)
    trace = rig.record(shelf.chip)
    await rig.call("is31_led.alert", SHELF, effect="wipe")
    assert await order_of_lighting(rig, trace, 6) == [1, 2, 3, 4, 5, 6]


@on_host
async def test_a_scene_with_some_of_the_members_leaves_all_in_step(rig):
    shelf = await rig.add()
    await rig.add_row(shelf.entry, outputs("shelf", 1, 2, 3), "Shelf")
    await rig.add_row(shelf.entry, outputs("shelf", 4, 5, 6), "Twin")
    await rig.set_up("scene")
    await rig.on([SHELF, "light.twin"], effect="chase")
    await rig.call("scene.create", scene_id="a", snapshot_entities=[SHELF, *outputs("shelf", 2)])
    await rig.off(SHELF)
    await rig.wait(0.7)
    await rig.call("scene.turn_on", "scene.a")
    await rig.wait(1)
    assert shelf.pwm(1, 2, 3) == shelf.pwm(4, 5, 6)


@pytest.mark.on("node")
async def test_a_node_of_0_2_0_still_plays_a_chase(rig):
    await rig.stop_node()
    with patch("custom_components.is31_led.engine.node.server.NEWEST_REVISION", REVISION_0_2_0):
        await rig.start_node()
        shelf = await rig.add(wired={"count": 6})
        await rig.on(SHELF, effect="chase")
        assert (any(shelf.chip.pwm()), rig.issues()) == (True, [])
