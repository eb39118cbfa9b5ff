"""Runs automations made from the level bar blueprint."""

import pytest

from tests.rows.test_row_light import STAIRS, build_stairs
from tests.test_packaging import TEXTS

on_host = pytest.mark.on("host")

TANK, SWITCH = "sensor.tank", "zone.switch"


def bar(count):
    return [255] * count + [0] * (6 - count)


@pytest.fixture
async def stairs(rig, home):
    return await build_stairs(rig)


@pytest.mark.parametrize(("empty", "full"), [(10, 70), (70, 10)])
async def test_a_bar_follows_a_sensor_between_its_bounds(home, stairs, empty, full):
    await home.use("level_bar", sensor=TANK, row=STAIRS, empty=empty, full=full)
    for value, lit in (("30", 2), ("-5", 0), ("99.5", 6), ("unavailable", None), ("40", 3)):
        await home.set(TANK, value, then=1.1)
        assert stairs.pwm() == bar(0 if lit is None else lit if empty < full else 6 - lit)


@on_host
async def test_a_comma_is_a_decimal_point_and_other_text_no_number(rig, home, stairs):
    await home.use("level_bar", sensor=TANK, row=STAIRS, full=91)
    for value, lit in (("45,5", 3), ("nan", 0), (" 45.5 ", 3), ("4,5,5", 0)):
        await home.set(TANK, value, then=1.1)
        assert stairs.pwm() == bar(lit)


@on_host
async def test_it_follows_an_attribute_and_no_other(rig, home, stairs):
    player = "media_player.radio"
    await home.use("level_bar", sensor=player, attribute=" volume_level ", row=STAIRS, full=1)
    for volume, lit in ((0.5, 3), (1, 6), (None, 0), (0.5, 3)):
        await home.set(player, "playing", then=1.1, volume_level=volume)
        assert stairs.pwm() == bar(lit)
    await rig.off(STAIRS)
    await home.set(player, "paused", then=1.1, volume_level=0.5, media_title="News")
    assert stairs.pwm() == bar(0)


@on_host
@pytest.mark.parametrize(
    ("shown", "dark", "inputs"),
    [
        ("on", "off", {}),
        ("2", "0", {}),
        ("above_horizon", "below_horizon", {}),
        ("off", "on", {"off_states": [" On"]}),
    ],
)
async def test_an_entity_switches_it_off(rig, home, stairs, shown, dark, inputs):
    await home.set(SWITCH, shown)
    await home.use("level_bar", sensor=TANK, row=STAIRS, switch=SWITCH, **inputs)
    for entity_id, state, lit in [
        (TANK, "50", 3),
        (SWITCH, dark, 0),
        (TANK, "100", 0),
        (SWITCH, "unavailable", 0),
        (TANK, "50", 0),
        (SWITCH, shown, 3),
        (SWITCH, "unavailable", 3),
        (TANK, "100", 6),
        (SWITCH, dark, 0),
    ]:
        await home.set(entity_id, state, then=1.1)
        assert stairs.pwm() == bar(lit)
    await rig.on(STAIRS)
    await home.set(TANK, "0", then=1.1)
    assert stairs.pwm() == bar(6)


@on_host
async def test_it_catches_up_after_a_restart(home, stairs):
    await home.set(SWITCH, "on")
    await home.use("level_bar", sensor=TANK, row=STAIRS, switch=SWITCH)
    await home.set(TANK, "100", then=1.1)
    for switch, lit in (("on", 3), ("off", 0)):
        await home.restart({TANK: "50", SWITCH: switch})
        await home.wait(1.1)
        assert stairs.pwm() == bar(lit)


@on_host
async def test_a_meter_runs_from_green_to_red(rig, home):
    shelf = await rig.add(wired={"layout": "rgb"})
    await home.use("level_bar", sensor=TANK, row="light.shelf", palette="traffic")
    await home.set(TANK, "100", then=1.1)
    assert shelf.pwm(2) > 4 * shelf.pwm(1)
    assert shelf.pwm(16) > 4 * shelf.pwm(17)


@on_host
async def test_an_empty_range_is_refused_and_changes_nothing(rig, home, stairs, caplog):
    await rig.on(STAIRS)
    await home.use("level_bar", sensor=TANK, row=STAIRS, empty=5, full=5)
    await home.set(TANK, "0", then=1.1)
    assert stairs.pwm() == bar(6)
    assert TEXTS["exceptions"]["empty_range"]["message"].format(value=5)[:-1] in caplog.text
    caplog.clear()
