"""The blueprints, run."""

from pathlib import Path
import shutil

from homeassistant.setup import async_setup_component
import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from custom_components.is31_led.simulator import Fault

from .rig import OUT1, levels_of
from .test_rows import STAIRS, build_stairs


@pytest.fixture
def use(rig, tmp_path):
    rig.hass.config.config_dir = str(tmp_path)
    shutil.copytree(Path(__file__).parent.parent / "blueprints", tmp_path / "blueprints")

    async def use(name, **inputs):
        automation = {"use_blueprint": {"path": f"is31_led/{name}.yaml", "input": inputs}}
        assert await async_setup_component(rig.hass, "automation", {"automation": automation})
        await rig.hass.async_block_till_done()

    yield use
    for automation in rig.hass.data["automation"].entities:
        rig.hass.async_create_task(automation.async_turn_off())


async def test_each_new_fault_is_told_once(rig, use):
    shelf = await rig.add("is31fl3018")
    await use("led_fault", fault_sensor="binary_sensor.shelf_led_fault")
    told = async_mock_service(rig.hass, "persistent_notification", "create")
    await rig.on("all")
    for output, fault in [(3, Fault.OPEN), (8, Fault.SHORT), (3, Fault.NONE)]:
        shelf.chip.set_fault(output, fault)
        await rig.wait(11)
    shelf.disconnect()
    await rig.wait(11)
    shelf.connect()
    await rig.wait(11)
    await rig.hass.config_entries.async_reload(shelf.entry.entry_id)
    await rig.wait(11)

    assert [call.data for call in told] == [
        {"title": "Shelf LED fault", "message": "Output 3: open."},
        {"title": "Shelf LED fault", "message": "Output 8: shorted."},
    ]


@pytest.fixture
async def monday_dawn(rig, freezer):
    await rig.hass.config.async_set_time_zone("UTC")
    freezer.move_to("2027-01-04 06:29:00+00:00")

    async def strike():
        freezer.tick(60)
        await rig.run_timers(0)

    return strike


async def test_a_sunrise_goes_from_a_warm_glow_to_daylight(rig, use, monday_dawn):
    shelf = await rig.add()
    await rig.add_light(shelf.entry, "rgb", red=[1], green=[2], blue=[3])
    await use("sunrise", light="light.pantry", minutes=10)
    trace = rig.record(shelf.chip)
    await monday_dawn()
    assert shelf.pwm(1, 2, 3) == [1, 0, 0]
    await rig.wait(300)
    assert 73 <= shelf.pwm(1) <= 78
    await rig.wait(301)
    assert levels_of(trace, 1) == list(range(256))
    assert shelf.pwm(3) > 150


@pytest.mark.parametrize(
    ("days", "lit", "end"), [(["mon"], False, 77), (["sun"], False, 0), (["mon"], True, 255)]
)
async def test_a_sunrise_keeps_to_its_days_and_leaves_a_lit_light(
    rig, use, monday_dawn, days, lit, end
):
    shelf = await rig.add()
    await use("sunrise", light=OUT1, minutes=1, brightness=50, days=days)
    if lit:
        await rig.on(OUT1)
    await monday_dawn()
    await rig.wait(61)
    assert shelf.pwm(1) == end


@pytest.fixture
def sense(rig):
    """Set a state, and let the automation run as far as it can. It may go on waiting."""

    async def sense(entity_id=None, state=None, *, timers=0, fading=0):
        if entity_id:
            rig.hass.states.async_set(entity_id, state)
        await rig.settle()
        if timers:
            rig.fire_timers(timers)
            await rig.settle()
        rig.clock.advance(fading)

    return sense


async def test_a_press_toggles_and_a_hold_dims(rig, use, sense):
    shelf, button = await rig.add(gamma="linear"), "binary_sensor.button"
    rig.hass.states.async_set(button, "off")
    await use("push_button", button=button, light=OUT1)

    async def hold(seconds):
        await sense(button, "on", timers=0.5 if seconds else 0, fading=seconds)
        await sense(button, "off", fading=9)
        assert rig.attributes(OUT1)["brightness"] == (shelf.pwm(1) or None)
        return shelf.pwm(1)

    assert [await hold(0), await hold(0)] == [255, 0]
    assert [await hold(2), await hold(1), await hold(3)] == pytest.approx([103, 52, 204], abs=1)
    await sense(timers=6)
    assert [await hold(20), await hold(0), await hold(0)] == [1, 0, 1]


@pytest.mark.parametrize(("hour", "level"), [(12, 255), (23, 38)])
async def test_stairs_light_from_where_someone_comes_and_go_out_after_the_hold(
    rig, use, sense, freezer, hour, level
):
    await rig.hass.config.async_set_time_zone("UTC")
    freezer.move_to(f"2027-01-04 {hour}:00:00+00:00")
    stairs, foot, top = await build_stairs(rig), "binary_sensor.foot", "binary_sensor.top"
    await use("stairs", row=STAIRS, start_sensor=foot, end_sensor=top, step=1)
    await sense(top, "on", fading=1.6)
    assert stairs.pwm() == [0, 0, 0, 0, level, level]
    await sense(foot, "on", fading=0.6)
    assert [bool(each) for each in stairs.pwm()] == [1, 0, 0, 1, 1, 1]
    await sense(top, "off", timers=60, fading=60)
    await sense(foot, "off", timers=25, fading=25)
    assert stairs.pwm() == [level] * 6
    await sense(timers=31, fading=2.001)
    assert stairs.pwm() == [0, 0, level, level, level, level]


@pytest.mark.parametrize(("empty", "full"), [(10, 70), (70, 10)])
async def test_a_bar_follows_a_sensor_between_its_bounds(rig, use, empty, full):
    stairs = await build_stairs(rig)
    await use("level_bar", sensor="sensor.tank", row=STAIRS, empty=empty, full=full)
    for value, lit in (("30", 2), ("-5", 0), ("99.5", 6), ("unavailable", None), ("40", 3)):
        rig.hass.states.async_set("sensor.tank", value)
        await rig.wait(0)
        await rig.wait(1.1)
        count = 0 if lit is None else lit if empty < full else 6 - lit
        assert stairs.pwm() == [255] * count + [0] * (6 - count)


@pytest.mark.parametrize("sensor", ["sensor.shelf_led_check", "binary_sensor.pantry_led_fault"])
async def test_a_daily_test_finds_a_dark_led_and_names_it(rig, use, monday_dawn, sensor):
    shelf = await rig.add("is31fl3018")
    await rig.add_light(shelf.entry, "rgb", "*Pantry*", red=[1], green=[2], blue=[3])
    await use("led_fault", fault_sensor=sensor, daily_test=True, test_time="06:30:00")
    told = async_mock_service(rig.hass, "persistent_notification", "create")
    shelf.chip.set_fault(1, Fault.OPEN)
    await monday_dawn()
    assert [call.data["message"] for call in told] == [r"\*Pantry\* red: open."]


async def test_the_message_says_what_was_not_judged(rig, use):
    shelf = await rig.add("is31fl3018")
    await use("led_fault", fault_sensor="sensor.shelf_led_check")
    told = async_mock_service(rig.hass, "persistent_notification", "create")
    shelf.chip.set_fault(1, Fault.OPEN)
    await rig.on(OUT1)
    await rig.wait(6)
    assert [call.data["message"] for call in told] == [
        "Output 1: open.\nNot judged: Outputs 2\N{EN DASH}18."
    ]
