"""Fades with over a minute left outlive a restart and a power cut."""

from copy import deepcopy

import pytest

from .rig import OUT1, largest_step, levels_of
from .test_colors import PANTRY, pantry

pytestmark = pytest.mark.on("host")  # a node fades on while Home Assistant is down

SMOOTH = 2  # counts a frame, of 255


@pytest.fixture
def pass_time(rig, freezer):
    async def pass_time(seconds):
        freezer.tick(seconds)
        await rig.wait(seconds)
        await rig.run_timers(0)

    return pass_time


async def test_a_long_fade_holds_at_a_stop_and_joins_the_clock(rig, freezer, pass_time):
    shelf = await rig.add(gamma="linear")
    await rig.on(OUT1, transition=600)
    await pass_time(6)
    trace = rig.record(shelf.chip)
    await rig.stop()
    freezer.tick(284)
    await rig.start()
    assert levels_of(trace, 1) == [3]
    await pass_time(10)
    assert (shelf.pwm(1), rig.attributes(OUT1)["brightness"]) == (pytest.approx(128, abs=1), 255)
    await pass_time(301)
    assert levels_of(trace, 1) == sorted(levels_of(trace, 1))
    assert (largest_step(trace, 1) <= SMOOTH, shelf.pwm(1)) == (True, 255)


async def test_a_colour_fade_outlives_a_restart(rig, freezer, pass_time):
    shelf = await pantry(rig, "rgb")
    await rig.on(PANTRY, color_name="red")
    await rig.on(PANTRY, color_name="blue", transition=400)
    await pass_time(100)
    trace = rig.record(shelf.chip)
    await rig.stop()
    freezer.tick(90)
    await rig.start()
    assert shelf.pwm(1, 3) == pytest.approx([191, 64], abs=2)
    await pass_time(10)
    assert shelf.pwm(1, 3) == pytest.approx([128, 128], abs=2)
    assert largest_step(trace, 1) <= SMOOTH


@pytest.fixture
def power_cut(rig, hass_storage):
    async def power_cut(shelf):
        on_disk = deepcopy(hass_storage)
        await rig.stop()
        hass_storage.update(on_disk)
        shelf.chip.power_cycle()
        return rig.record(shelf.chip)

    return power_cut


@pytest.mark.parametrize(("away", "level"), [(140, 128), (86400 * 999, 0), (-86400 * 999, 189)])
async def test_a_sunset_after_a_power_cut_under_any_clock(
    rig, freezer, pass_time, power_cut, away, level
):
    shelf = await rig.add(gamma="linear")
    await rig.on(OUT1)
    await rig.off(OUT1, transition=600)
    for _ in range(30):
        await pass_time(5)
    trace = await power_cut(shelf)
    freezer.tick(away)
    await rig.start()
    await pass_time(10)
    assert shelf.pwm(1) == pytest.approx(level, abs=10 if away < 0 else 1)
    assert max(levels_of(trace, 1)) <= shelf.pwm(1) + 4
    assert largest_step(trace, 1) <= SMOOTH


@pytest.mark.parametrize(("away", "level"), [(86400 * 999, 255), (-86400 * 999, 7)])
async def test_a_clock_that_has_jumped_gives_no_flash(rig, freezer, pass_time, away, level):
    shelf = await rig.add(gamma="linear")
    await rig.on(OUT1, transition=600)
    await pass_time(6)
    trace = rig.record(shelf.chip)
    await rig.stop()
    freezer.tick(away)
    await rig.start()
    await pass_time(10)
    assert (shelf.pwm(1), largest_step(trace, 1) <= SMOOTH) == (level, True)


async def test_a_sunset_that_ended_while_the_host_was_off_stays_dark(rig, freezer, pass_time):
    shelf = await rig.add()
    await rig.on(OUT1)
    await rig.off(OUT1, transition=600)
    await pass_time(6)
    await rig.stop()
    shelf.chip.power_cycle()
    trace = rig.record(shelf.chip)
    freezer.tick(8 * 3600)
    rig.clock.now = 40  # seconds since the boot
    await rig.start()
    await pass_time(10)
    assert levels_of(trace, 1) == [0]


async def test_a_finished_fade_is_not_played_again(rig, freezer, pass_time, power_cut):
    shelf = await rig.add()
    await rig.on(OUT1)
    await rig.off(OUT1, transition=120)
    for _ in range(30):
        await pass_time(5)
    trace = await power_cut(shelf)
    freezer.tick(-86400)
    await rig.start()
    await pass_time(10)
    assert levels_of(trace, 1) == [0]


async def test_a_damaged_fade_leaves_the_light_on_its_target(rig, hass_storage, caplog):
    shelf = await rig.add()
    await rig.on(OUT1, brightness=128, transition=600)
    await rig.stop()
    saved = hass_storage[f"is31_led.{shelf.entry.entry_id}"]["data"]
    saved["fades"]["lights"]["output_1"]["levels"] = [[0, 7]]
    await rig.start()
    assert (shelf.pwm(1), "damaged fades" in caplog.text) == (77, True)
