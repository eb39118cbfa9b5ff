"""No frame draws more than the limit. Currents are the datasheets', for 3.3 kΩ."""

from homeassistant.const import EVENT_STATE_CHANGED
import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.is31_led.engine.simulator import Fault
from tests.rig import OUT1, OUT2, created, open_sections

SENSOR = "sensor.shelf_calculated_current"
MILLIAMPS = {"is31fl3218": 23.05, "is31fl3206": 23.05, "is31fl3236a": 23.05, "is31fl3018": 25}


async def limited(rig, model, limit, **options):
    """Return a chip, and a list that gains its draw after every transfer."""
    shelf = await rig.add(model, power={"resistor": 3300, "current_limit": limit}, **options)
    return shelf, rig.record(shelf.chip, lambda: sum(shelf.chip.drive()) * MILLIAMPS[model])


def most(trace):
    return max(milliamps for _, milliamps in trace) - 0.03  # as the table above is rounded


@pytest.mark.parametrize("model", MILLIAMPS)
async def test_fades_effects_and_flashes_keep_within_it(rig, model):
    shelf, drawn = await limited(rig, model, 100)
    await rig.on(OUT1)
    assert shelf.chip.drive()[0] > 0.99
    for data in ({"flash": "short"}, {"transition": 1}, {"effect": "candle"}, {"effect": "blink"}):
        await rig.on("all", **data)
        await rig.wait(1.3)
    await rig.call("select.select_option", "select.shelf_identify_output", option="2")
    await rig.wait(6)
    assert 96 < most(drawn) <= 100


async def test_colours_hold_and_lit_stays_lit(rig):
    shelf, _ = await limited(rig, "is31fl3218", 40)
    await rig.add_light(shelf.entry, "rgb", red=[3], green=[4], blue=[5])
    await rig.on("light.pantry", rgb_color=(255, 128, 0))
    red, green = shelf.pwm(3, 4)
    await rig.on(OUT1, brightness=1)
    await rig.on([f"light.shelf_output_{n}" for n in range(6, 10)])
    assert shelf.pwm(1, 2, 5) == [1, 0, 0]
    assert shelf.pwm(3) == shelf.pwm(6) < 100
    assert shelf.pwm(4) == pytest.approx(shelf.pwm(3) * green / red, abs=1)


async def test_it_holds_while_currents_and_dc_outputs_change(rig):
    shelf, drawn = await limited(rig, "is31fl3018", 60, pwm={"dc_outputs": ["1", "2"]})
    await rig.on([f"light.shelf_output_{n}" for n in range(3, 19)])
    for percent in (10, 100):
        await rig.call("number.set_value", "number.shelf_blue_group_current", value=percent)
        await rig.on([OUT1, OUT2])
        assert shelf.chip.drive()[:2] == [1, 1]
        await rig.off([OUT1, OUT2])
    assert 59.9 < most(drawn) <= 60


async def test_the_led_test_checks_all_outputs_in_turns(rig):
    shelf, drawn = await limited(rig, "is31fl3018", 5, pwm={"pwm_mode": "8bit_32000hz"})
    await rig.on(OUT1)
    for output in (2, 18):
        shelf.chip.set_fault(output, Fault.OPEN)
    await rig.call("button.press", "button.shelf_test_leds")
    assert rig.attributes("binary_sensor.shelf_led_fault")["failed_outputs"] == [2, 18]
    assert most(drawn) <= 5


async def test_the_sensor_shows_the_lights_at_rest_and_follows_no_frames(rig):
    await limited(rig, "is31fl3206", 50)
    assert rig.state(SENSOR) == "0.0"
    await rig.on(OUT1, transition=5, effect="breathe")
    assert float(rig.state(SENSOR)) == pytest.approx(23.05 * 255 / 256, abs=0.01)
    events = async_capture_events(rig.hass, EVENT_STATE_CHANGED)
    await rig.wait(12)
    assert events == []
    await rig.call("select.select_option", "select.shelf_output_1_current", option="75")
    assert float(rig.state(SENSOR)) == pytest.approx(23.05 * 255 / 256 * 0.75, abs=0.01)
    await rig.on("all")
    assert 49 < float(rig.state(SENSOR)) <= 50


@pytest.mark.parametrize(
    ("power", "pwm", "error", "named"),
    [
        ({"current_limit": 50}, {}, "limit_needs_resistor", {}),
        (
            {"resistor": 3300, "current_limit": 49},
            {"dc_outputs": ["1", "2"]},
            "limit_below_dc",
            {"milliamps": "50", "least": "51"},
        ),
        (
            {"resistor": 3300, "current_limit": 1},
            {"pwm_mode": "8bit_32000hz"},
            "limit_too_low",
            {"least": "2"},
        ),
    ],
)
async def test_a_limit_that_cannot_be_kept_is_refused(rig, power, pwm, error, named):
    shelf = await rig.add("is31fl3018")
    result = await rig.options_flow(shelf.entry, {"power": power, "pwm": pwm})
    assert (result["errors"], result["description_placeholders"]) == ({"base": error}, named)
    assert "power" in open_sections(result)
    fixed = {"power": {"resistor": 3300, "current_limit": 51}, "pwm": pwm}
    created(await rig.submit(result, fixed, manager=rig.hass.config_entries.options))
