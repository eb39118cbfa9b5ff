"""Runs automations made from the stairs blueprint. A cascade takes 1.5 s, and the hold is 30 s."""

import shutil

import pytest

from tests.rig import OUT1, OUT2, levels_of
from tests.rows.test_row_light import STAIRS, build_stairs
from tests.test_packaging import ROOT

on_host = pytest.mark.on("host")

FOOT, TOP, LUX = "binary_sensor.foot", "binary_sensor.top", "sensor.lux"
DOOR, CAMERA, MODE = "binary_sensor.door", "event.camera", "input_boolean.mode"
STILL = {FOOT: "off", TOP: "off"}
LIT, DARK = [255] * 6, [0] * 6


@pytest.fixture
def save(home):
    async def save(**inputs):
        await home.use("stairs", row=STAIRS, **{"start_sensor": FOOT, "end_sensor": TOP} | inputs)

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


@on_host
async def test_an_automation_that_is_enabled_again_notices_that_the_motion_has_ended(
    rig, home, stairs, goes_out_in
):
    await home.set(FOOT, "on", then=5)
    await rig.call("automation.turn_off", "automation.it")
    await home.set(FOOT, "off", then=5)
    await rig.call("automation.turn_on", "automation.it")
    await home.wait(0)
    await goes_out_in(30)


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


@on_host
@pytest.mark.parametrize("hours", [1, -1])
async def test_a_step_of_the_clock_does_not_change_when_they_go_out(
    home, freezer, stairs, passes, goes_out_in, hours
):
    await passes(TOP)
    await home.set(FOOT, "on", then=5)
    freezer.tick(hours * 3600)
    await home.set(FOOT, "off")
    await goes_out_in(30)


@on_host
@pytest.mark.parametrize(
    ("entity_id", "inputs", "bright", "dark"),
    [("sun.sun", {}, "above_horizon", "below_horizon"), (LUX, {"light_sensor": LUX}, "80", "3,5")],
)
async def test_darkness_that_is_reported_after_the_motion_lights_them(
    home, stairs, save, passes, goes_out_in, entity_id, inputs, bright, dark
):
    await home.set(entity_id, bright)
    await save(only_when_dark=True, **inputs)
    await passes(TOP)
    await home.set(entity_id, dark, then=2)
    assert stairs.pwm() == DARK  # nobody is there any more

    await home.set(entity_id, bright)
    await home.set(TOP, "on", then=0.5)
    await home.set(entity_id, dark, then=0.3)
    assert [bool(level) for level in stairs.pwm()] == [0, 0, 0, 0, 1, 1]
    await home.wait(60)
    await home.set(TOP, "off")
    await goes_out_in(30)


@on_host
async def test_an_event_entity_gives_one_hold_for_each_event(home, stairs, save, goes_out_in):
    await save(start_sensor=CAMERA)
    for state in ("2027-01-04T08:00:00", "unavailable", "2027-01-04T08:00:00", "unknown"):
        await home.set(CAMERA, state, then=2)
        assert stairs.pwm() == DARK
    await home.set(CAMERA, "2027-01-04T12:01:08", then=20)
    await home.set(CAMERA, "2027-01-04T12:01:28")
    await goes_out_in(30)


@on_host
@pytest.mark.parametrize(("seconds", "levels"), [(0.5, LIT), (10, DARK)])
async def test_an_event_waits_a_moment_for_darkness(home, stairs, save, seconds, levels):
    await home.set(LUX, "80")
    await home.set(CAMERA, "unknown")
    await save(start_sensor=CAMERA, only_when_dark=True, light_sensor=LUX)
    await home.set(CAMERA, "2027-01-04T12:01:00", then=seconds)
    await home.set(LUX, "3", then=2)
    assert stairs.pwm() == levels


@on_host
@pytest.mark.parametrize(
    ("inputs", "first_lit"),
    [
        ({"start_sensor": [FOOT], "end_sensor": [TOP, DOOR]}, [0, 0, 0, 0, 1, 1]),
        ({"more_end_sensors": [DOOR]}, [0, 0, 0, 0, 1, 1]),
        ({"more_start_sensors": [DOOR]}, [1, 1, 0, 0, 0, 0]),
    ],
)
async def test_several_sensors_at_one_end(
    home, stairs, save, passes, goes_out_in, inputs, first_lit
):
    await save(**inputs)
    await home.set(DOOR, "on", then=0.3)
    assert [bool(level) for level in stairs.pwm()] == first_lit
    await passes(TOP, then=60)
    await home.set(DOOR, "off")
    await goes_out_in(30)


async def test_a_step_that_was_turned_off_stays_off_when_the_motion_ends(rig, home, stairs):
    await home.set(FOOT, "on", then=2)
    await rig.off(OUT2)
    await home.set(FOOT, "off", then=29)
    assert stairs.pwm() == [255, 0, 255, 255, 255, 255]
    await home.wait(3)
    assert stairs.pwm() == DARK


@on_host
async def test_a_reload_spares_the_hold_of_another_automation(
    rig, home, stairs, save, passes, goes_out_in
):
    await passes(FOOT, then=5)
    await rig.call("is31_led.cascade", STAIRS, hold=600)
    await save(step=0.1)
    await goes_out_in(600)


@on_host
async def test_the_fade(home, stairs, save):
    await save(fade=4, step=0)
    await home.set(FOOT, "on", then=1.001)
    assert stairs.pwm() == pytest.approx([64] * 6, abs=1)
    await home.set(FOOT, "off", then=32.001)
    assert stairs.pwm() == pytest.approx([128] * 6, abs=1)


@on_host
@pytest.mark.parametrize(
    ("inputs", "by_day", "at_night"),
    [
        ({"color": [0, 0, 255], "night_color": [255, 0, 0]}, [0, 0, 255], [38, 0, 0]),
        ({"color": [0, 0, 255], "night_color": [0, 0, 0]}, [0, 0, 255], [0, 0, 38]),
        ({"color": [0, 0, 0], "night_color": [255, 0, 0]}, [255, 255, 255], [38, 0, 0]),
    ],
)
async def test_the_colors_by_day_and_at_night(rig, home, passes, inputs, by_day, at_night):
    shelf = await rig.add(gamma="linear")
    await rig.add_light(shelf.entry, "rgb", red=[2], green=[3], blue=[4])
    await rig.add_row(shelf.entry, [OUT1, "light.pantry"])
    await home.use("stairs", row=STAIRS, start_sensor=FOOT, night_entity=MODE, **inputs)
    for mode, white, color in (("on", 38, at_night), ("off", 255, by_day)):
        await home.set(MODE, mode)
        await passes(FOOT, then=1)
        assert shelf.pwm(1, 2, 3, 4) == [white, *color]
        await home.wait(35)


@on_host
@pytest.mark.parametrize(("state", "level"), [("off", 255), ("unavailable", 38)])
async def test_the_night_entity_replaces_the_times_unless_it_is_unavailable(
    home, freezer, stairs, save, passes, state, level
):
    freezer.tick(11 * 3600)
    await home.set(MODE, state)
    await save(night_entity=MODE)
    await passes(FOOT)
    assert stairs.pwm() == [level] * 6


@on_host
async def test_motion_lights_nothing_during_a_pause(home, stairs, save, passes, goes_out_in):
    await save(disable_entity=MODE)
    await home.set(FOOT, "on", then=2)
    await home.set(MODE, "on")
    await home.set(FOOT, "off", then=10)  # the walk that is under way ends as usual
    await passes(TOP)
    await goes_out_in(18)
    await home.set(TOP, "on", then=2)
    assert stairs.pwm() == DARK
    await home.set(MODE, "off", then=2)
    assert stairs.pwm() == LIT


@on_host
@pytest.mark.parametrize("release", ["0.2.0", "0.3.0"])
async def test_a_copy_of_an_earlier_blueprint_keeps_working(rig, home, stairs, passes, release):
    folder = rig.hass.config.path("blueprints/automation/copy")
    shutil.copytree(ROOT / f"tests/fixtures/blueprints-{release}", folder)
    await home.use("stairs", "copy", row=STAIRS, start_sensor=FOOT, end_sensor=TOP)
    await passes(FOOT, then=1)
    assert stairs.pwm() == LIT
    await home.wait(30)
    await home.wait(3)
    assert stairs.pwm() == DARK


@on_host
@pytest.mark.parametrize(("state", "levels"), [("on", LIT), ("off", DARK)])
async def test_motion_during_an_outage_lights_them_if_it_lasts(home, stairs, state, levels):
    for chip in (stairs.shelf, stairs.other):
        chip.disconnect()
    await home.wait(11)
    await home.set(FOOT, "on", then=2)
    await home.set(FOOT, state)
    for chip in (stairs.shelf, stairs.other):
        chip.connect()
    await home.wait(11)
    await home.wait(2)
    assert stairs.pwm() == levels


async def test_a_row_that_is_flipped_while_a_sensor_is_on_goes_out_on_time(rig, home):
    shelf = await rig.add(wired={"count": 6, "one_device": True})
    await home.set(FOOT, "off")
    await home.use("stairs", row="light.shelf", start_sensor=FOOT)
    await home.set(FOOT, "on", then=2)
    await rig.set_options(shelf.entry, flip=True)
    await home.wait(60)
    await home.set(FOOT, "off", then=29.9)
    assert shelf.chip.pwm()[:6] == LIT
    await home.wait(1.7)
    assert shelf.chip.pwm()[:6] == DARK
