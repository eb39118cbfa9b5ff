"""A level bar stays true when it is dimmed, coloured, covered by an alert or replayed."""

from unittest.mock import patch

from homeassistant.exceptions import HomeAssistantError
import pytest

from custom_components.is31_led.engine.protocol.revisions import REVISION_0_3_0
from tests.rig import OUT1, levels_of

from .test_replay import find_other, level, lose_other
from .test_row_light import STAIRS, build_stairs

on_host = pytest.mark.on("host")
SHELF = "light.shelf"


def node_of_0_3_0():
    return patch("custom_components.is31_led.engine.node.server.NEWEST_REVISION", REVISION_0_3_0)


async def alert(rig, **data):
    await rig.call("is31_led.alert", STAIRS, **{"keep_level": True, "duration": 0} | data)


@pytest.mark.parametrize("action", ["light.turn_on", "is31_led.play"])
async def test_a_brightness_keeps_the_level(rig, action):
    stairs = await build_stairs(rig)
    await level(rig, 25, brightness=200)
    await rig.call(action, STAIRS, brightness=100)
    assert (stairs.pwm(), rig.attributes(STAIRS)["level"]) == ([100, 50, 0, 0, 0, 0], 25)
    await level(rig, 75)
    assert stairs.pwm() == [100, 100, 100, 100, 50, 0]


@on_host
async def test_a_colour_keeps_the_level_and_is_there_when_the_bar_grows(rig):
    shelf = await rig.add(wired={"layout": "rgb"})
    await rig.call("is31_led.show_level", SHELF, level=50, palette="traffic")
    await rig.on(SHELF, color_name="blue")
    await rig.wait(1)
    assert list(shelf.chip.pwm()) == [0, 0, 255] * 3 + [0] * 9
    await rig.call("is31_led.show_level", SHELF, level=100)
    assert list(shelf.chip.pwm()) == [0, 0, 255] * 6


@on_host
async def test_brightness_0_turns_a_bar_off_and_a_member_is_still_a_light_of_its_own(rig):
    stairs = await build_stairs(rig)
    await level(rig, 10, brightness=200)
    await rig.call("is31_led.play", OUT1, brightness=100)
    assert stairs.pwm() == [100, 0, 0, 0, 0, 0]
    await level(rig, 50)
    await rig.on(STAIRS, brightness=0)
    assert stairs.pwm() == [0] * 6


async def test_dimming_with_a_button_keeps_the_level(rig):
    stairs = await build_stairs(rig)
    await level(rig, 25, brightness=200)
    await rig.call("is31_led.dim", STAIRS, direction="down", duration=25.4)
    await rig.wait(10.001)
    await rig.call("is31_led.stop", STAIRS)
    await rig.wait(20)
    assert (stairs.pwm(), rig.attributes(STAIRS)["level"]) == ([100, 50, 0, 0, 0, 0], 25)


@on_host
async def test_stop_ends_a_bars_colour_fade_too(rig):
    shelf = await rig.add(wired={"layout": "rgb"}, gamma="linear")
    await rig.call("is31_led.show_level", SHELF, level=50, color_name="red")
    await rig.on(SHELF, color_name="blue", brightness=255, transition=10)
    await rig.wait(5)
    halfway = shelf.pwm(1, 2, 3)
    await rig.call("is31_led.stop", SHELF)
    await rig.wait(10)
    assert shelf.pwm(1, 2, 3) == pytest.approx(halfway, abs=2)
    assert (min(shelf.pwm(1, 3)) > 50, rig.attributes(SHELF)["level"]) == (True, 50)


@on_host
async def test_a_bar_that_is_stopped_on_its_way_claims_no_level(rig):
    await build_stairs(rig)
    await level(rig, 10)
    await rig.on(STAIRS, brightness=200)
    await level(rig, 100, transition=10)
    await rig.wait(5)
    await rig.call("is31_led.stop", STAIRS)
    assert "level" not in rig.attributes(STAIRS)


async def test_a_member_that_missed_an_effect_and_then_levels_shows_the_level(rig):
    stairs = await build_stairs(rig)
    await lose_other(rig, stairs)
    await rig.on(STAIRS, effect="flow", brightness=200)
    await level(rig, 20)
    await level(rig, 75)
    await find_other(rig, stairs)
    trace = stairs.record()
    await rig.wait(5)
    assert trace == [(0, [200, 200, 200, 200, 100, 0])]


@on_host
async def test_a_member_that_missed_a_palette_and_then_a_colour_shows_the_colour(rig):
    shelf, other = await rig.add(), await rig.add(name="Other", bus=2)
    await rig.add_light(other.entry, "rgb", red=[1], green=[2], blue=[3])
    await rig.add_row(shelf.entry, [OUT1, "light.pantry"])
    other.disconnect()
    await rig.wait(10)
    await level(rig, 100, palette="ember")
    await rig.on(STAIRS, color_name="blue")
    other.connect()
    await rig.live(7)
    assert other.pwm(1, 2, 3) == [0, 0, 255]


@pytest.mark.on("host", "node", "bridge")
async def test_an_alert_covers_only_the_lit_part_while_the_level_changes(rig):
    shelf = await rig.add(name="Stairs", wired={"count": 6}, gamma="linear")
    await level(rig, 25, brightness=20)
    await alert(rig, effect="solid", brightness=200)
    for percent, expected in [
        (75, [200, 200, 200, 200, 100, 0]),
        (0, [200, 0, 0, 0, 0, 0]),
        (50, [200, 200, 200, 0, 0, 0]),
    ]:
        await level(rig, percent, brightness=20, transition=1)
        await rig.wait(1.5)
        assert shelf.pwm(*range(1, 7)) == expected
    await rig.call("is31_led.clear_alert", STAIRS)
    await rig.wait(0.5)
    assert shelf.pwm(*range(1, 7)) == [20, 20, 20, 0, 0, 0]


async def test_such_an_alert_blinks_and_outlasts_an_outage_and_a_restart(rig):
    stairs = await build_stairs(rig)
    await level(rig, 75, brightness=20)
    await lose_other(rig, stairs)
    await alert(rig, brightness=200)
    await rig.hass.config_entries.async_reload(stairs.shelf.entry.entry_id)  # saves the queue
    await find_other(rig, stairs)
    await rig.restart()
    trace = stairs.record()
    await rig.wait(2)
    levels = [set(levels_of(trace, step)) for step in range(1, 7)]
    assert levels == [{0, 200}] * 4 + [{0, 100}, {0}]


@pytest.mark.on("node")
async def test_a_node_of_0_3_0_dims_a_bar_and_asks_for_an_update_to_keep_a_level(rig):
    await rig.stop_node()
    with node_of_0_3_0():
        await rig.start_node()
        stairs = await build_stairs(rig)
        await level(rig, 50)
        await rig.on(STAIRS, brightness=100)
        with pytest.raises(HomeAssistantError, match="Update it"):
            await alert(rig)
        assert (stairs.pwm(), rig.issues()) == ([100] * 3 + [0] * 3, ["node_outdated"])
        await alert(rig, keep_level=False, effect="solid")
        assert stairs.pwm() == [255] * 6
