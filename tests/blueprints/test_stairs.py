"""Runs automations made from the stairs blueprint. A cascade takes 1.5 s, and the hold is 30 s."""

import pytest

from tests.rig import OUT1, OUT2, levels_of
from tests.rows.test_row_light import STAIRS, build_stairs

on_host = pytest.mark.on("host")

FOOT, TOP, LUX = "binary_sensor.foot", "binary_sensor.top", "sensor.lux"
STILL = {FOOT: "off", TOP: "off"}
LIT, DARK = [255] * 6, [0] * 6


@pytest.fixture
def save(home):
    async def save(**inputs):
        await home.use("stairs", row=STAIRS, start_sensor=FOOT, end_sensor=TOP, **inputs)

    return save


@pytest.fixture
async def stairs(rig, home, save):
    stairs = await build_stairs(rig)
    for sensor in STILL:
        await home.set(sensor, "off")
    await home.wait(60)
    await save()
    return stairs


@pytest.fixture
def passes(home):
    async def passes(sensor, then=0):
        await home.set(sensor, "on", then=2)
        await home.set(sensor, "off", then=then)

    return passes


@pytest.fixture
def goes_out_in(rig, home, stairs):
    async def goes_out_in(seconds):
        await home.wait(seconds - 0.1)
        assert stairs.pwm() == LIT
        await home.wait(1.7)
        assert (stairs.pwm(), rig.state(STAIRS)) == (DARK, "off")

    return goes_out_in


@pytest.mark.parametrize(("hours", "level"), [(0, 255), (11, 38)])
async def test_they_light_from_where_someone_comes_and_go_out_behind_them(
    home, freezer, stairs, save, hours, level
):
    freezer.tick(hours * 3600)
    await save(step=1)
    await home.set(TOP, "on", then=1.6)
    assert stairs.pwm() == [0, 0, 0, 0, level, level]
    await home.set(FOOT, "on", then=0.6)
    assert [bool(level) for level in stairs.pwm()] == [1, 0, 0, 1, 1, 1]
    await home.set(TOP, "off", then=60)
    await home.set(FOOT, "off", then=29.9)
    assert stairs.pwm() == [level] * 6
    await home.wait(1.7)
    assert stairs.pwm() == [level, level, level, level, 0, 0]


async def test_the_shortest_pulse_gives_one_hold(rig, stairs, goes_out_in):
    rig.hass.states.async_set(FOOT, "on")
    rig.hass.states.async_set(FOOT, "off")
    await goes_out_in(30)


@on_host
async def test_a_restart_during_the_hold(home, stairs, passes, goes_out_in):
    await passes(FOOT, then=10)
    await home.restart(STILL, down=10)
    await goes_out_in(10)


@on_host
async def test_a_restart_that_outlasts_the_hold(home, stairs, passes):
    await passes(FOOT, then=10)
    await home.restart(STILL, down=60)
    await home.wait(2)
    assert stairs.pwm() == DARK


@on_host
@pytest.mark.parametrize(("state", "left"), [("off", 30), ("unavailable", 30), ("on", 50)])
async def test_a_restart_while_a_sensor_is_on(home, stairs, save, goes_out_in, state, left):
    await save(longest=2)
    await home.set(FOOT, "on", then=10)
    await home.restart(STILL | {FOOT: state}, down=60)
    await goes_out_in(left)


@on_host
async def test_an_edit_during_the_hold(stairs, save, passes, goes_out_in):
    await passes(FOOT, then=10)
    await save(brightness=50)
    await goes_out_in(20)


@on_host
async def test_an_edit_while_a_sensor_is_on(home, stairs, save, goes_out_in):
    await home.set(FOOT, "on", then=40)
    await save(hold=10)
    await home.wait(40)
    await home.set(FOOT, "off")
    await goes_out_in(10)


@pytest.mark.parametrize("absent", [("other",), ("shelf", "other")])
async def test_a_chip_that_misses_the_end_comes_back_dark(rig, home, stairs, absent):
    await home.set(FOOT, "on", then=2)
    for name in absent:
        getattr(stairs, name).disconnect()
    await home.wait(11)
    await home.set(FOOT, "off", then=60)
    for name in absent:
        getattr(stairs, name).connect()
    await home.wait(11)
    await home.wait(2)
    assert (stairs.pwm(), rig.state(STAIRS)) == (DARK, "off")


@on_host
async def test_a_stuck_sensor_holds_for_15_minutes_and_the_other_works_on(
    home, stairs, passes, goes_out_in
):
    await home.set(FOOT, "on")
    await goes_out_in(900)
    await passes(TOP)
    await goes_out_in(30)
    await home.set(FOOT, "off", then=2)
    assert stairs.pwm() == DARK


@on_host
async def test_someone_who_is_seen_again_and_again_keeps_the_light(home, stairs, save):
    await save(longest=1)
    await home.set(FOOT, "on", then=2)
    trace = stairs.record()
    for _ in range(4):
        await home.set(FOOT, "off", then=20)
        await home.set(FOOT, "on", then=50)
    assert trace == [(0, LIT)]


@on_host
async def test_lights_that_were_set_by_hand_are_neither_dimmed_nor_turned_off(
    rig, home, stairs, save, passes
):
    await save(brightness=50)
    await rig.on(OUT1, brightness=200)
    await rig.on(OUT2, brightness=20)
    await passes(FOOT)
    assert stairs.pwm() == [200, 128, 128, 128, 128, 128]
    await home.wait(32)
    assert stairs.pwm() == [200, 20, 0, 0, 0, 0]


@on_host
async def test_a_person_at_the_switch_has_the_last_word(rig, home, stairs):
    for switch, levels in ((rig.off, DARK), (rig.on, LIT)):
        await home.set(FOOT, "on", then=2)
        await switch(STAIRS)
        await home.set(FOOT, "off", then=5)
        assert stairs.pwm() == levels
        await home.wait(30)
        assert stairs.pwm() == levels


@on_host
async def test_a_sensor_that_returns_as_on_is_no_motion(home, stairs, passes, goes_out_in):
    await home.set(TOP, "unavailable")
    await home.set(TOP, "on", then=10)
    assert stairs.pwm() == DARK
    await passes(FOOT, then=10)
    await home.set(TOP, "unavailable")
    await home.set(TOP, "on")
    await goes_out_in(20)


@on_host
async def test_a_sensor_that_drops_out_while_on_sees_nobody(home, stairs, goes_out_in):
    await home.set(FOOT, "on", then=5)
    await home.set(FOOT, "unavailable")
    await goes_out_in(30)


@on_host
async def test_one_sensor_and_one_light_make_a_pantry(rig, home, stairs, passes):
    await home.use("stairs", row=OUT1, start_sensor=FOOT)
    trace = rig.record(stairs.shelf.chip)
    await passes(FOOT, then=29.9)
    assert stairs.pwm() == [255, 0, 0, 0, 0, 0]
    await home.wait(1)
    assert levels_of(trace, 1)[-1] == 0


@on_host
async def test_run_actions_in_the_editor_gives_one_hold(rig, stairs, goes_out_in):
    await rig.call("automation.trigger", "automation.it")
    await goes_out_in(30)


@on_host
@pytest.mark.parametrize(
    ("entity_id", "inputs", "bright", "dark"),
    [
        ("sun.sun", {}, "above_horizon", ["below_horizon"]),
        (LUX, {"light_sensor": LUX, "dark_below": 10}, "10,5", ["9.5", "unavailable"]),
    ],
)
async def test_only_when_dark(home, stairs, save, passes, entity_id, inputs, bright, dark):
    await save(only_when_dark=True, **inputs)
    for state in (bright, *dark, bright):
        await home.set(entity_id, state)
        await passes(FOOT)
        assert stairs.pwm() == (DARK if state == bright else LIT)
        await home.wait(35)


@on_host
async def test_their_own_light_on_the_sensor_cuts_no_walk_short(
    home, stairs, save, passes, goes_out_in
):
    await save(only_when_dark=True, light_sensor=LUX)
    await home.set(LUX, "2")
    await passes(FOOT)
    await home.set(LUX, "150", then=25)
    await passes(TOP)
    await goes_out_in(30)
    await passes(FOOT)  # the sensor is slow, and has not reported since
    await goes_out_in(30)
    await home.wait(120)
    await passes(FOOT)
    assert stairs.pwm() == DARK
