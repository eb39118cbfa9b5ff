"""Runs automations made from the blueprints for failed LEDs and for a sunrise."""

from homeassistant.exceptions import ServiceValidationError
import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from custom_components.is31_led.engine.simulator import Fault
from tests.rig import OUT1, levels_of


async def test_each_new_fault_is_told_once(rig, home):
    shelf = await rig.add("is31fl3018")
    await home.use("led_fault", fault_sensor="binary_sensor.shelf_led_fault")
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
async def monday_dawn(rig, home, freezer):
    freezer.move_to("2027-01-11 06:29:00+00:00")

    async def strike():
        freezer.tick(60)
        await rig.run_timers(0)

    return strike


async def test_a_sunrise_goes_from_a_warm_glow_to_daylight(rig, home, monday_dawn):
    shelf = await rig.add()
    await rig.add_light(shelf.entry, "rgb", red=[1], green=[2], blue=[3])
    await home.use("sunrise", light="light.pantry", minutes=10)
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
    rig, home, monday_dawn, days, lit, end
):
    shelf = await rig.add()
    await home.use("sunrise", light=OUT1, minutes=1, brightness=50, days=days)
    if lit:
        await rig.on(OUT1)
    await monday_dawn()
    await rig.wait(61)
    assert shelf.pwm(1) == end


@pytest.mark.parametrize("sensor", ["sensor.shelf_led_check", "binary_sensor.pantry_led_fault"])
async def test_a_daily_test_finds_a_dark_led_and_names_it(rig, home, monday_dawn, sensor):
    shelf = await rig.add("is31fl3018")
    await rig.add_light(shelf.entry, "rgb", "*Pantry*", red=[1], green=[2], blue=[3])
    await home.use("led_fault", fault_sensor=sensor, daily_test=True, test_time="06:30:00")
    told = async_mock_service(rig.hass, "persistent_notification", "create")
    shelf.chip.set_fault(1, Fault.OPEN)
    await monday_dawn()
    assert [call.data["message"] for call in told] == [r"\*Pantry\* red: open."]


async def test_the_daily_test_presses_no_other_button(rig, home, monday_dawn):
    await rig.add("is31fl3018")
    await rig.call("is31_led.alert", OUT1, id="leak", duration=0)
    sensor = "sensor.shelf_led_check"
    await home.use("led_fault", fault_sensor=sensor, daily_test=True, test_time="06:30:00")
    await monday_dawn()
    assert rig.attributes(OUT1)["alert"] == "leak"


async def test_only_a_chip_that_detects_faults_can_test_its_leds(rig):
    await rig.add()
    with pytest.raises(ServiceValidationError, match="cannot be tested"):
        await rig.call("is31_led.test_leds", sensor=OUT1)


async def test_the_message_says_what_was_not_checked(rig, home):
    shelf = await rig.add("is31fl3018")
    await home.use("led_fault", fault_sensor="sensor.shelf_led_check")
    told = async_mock_service(rig.hass, "persistent_notification", "create")
    shelf.chip.set_fault(1, Fault.OPEN)
    await rig.on(OUT1)
    await rig.wait(6)
    assert [call.data["message"] for call in told] == [
        "Output 1: open.\nNot judged: Outputs 2\N{EN DASH}18."
    ]
