"""The button that lights each light in turn."""

from itertools import pairwise

from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import entity_registry as er
import pytest

from .rig import OUT1, OUT2, OUT3

BUTTON = "button.shelf_wiring_test"
RGB = {"layout": "rgb"}
EVERYWHERE = pytest.mark.on("host", "node", "bridge")


def lit_outputs(levels):
    return [output for output, level in enumerate(levels, 1) if level]


def steps(trace):
    """Return the outputs that were lit together, for each frame that was not dark."""
    return [lit for _, levels in trace[1:] if (lit := lit_outputs(levels))]


async def watch(rig, bench, seconds=40):
    trace = rig.record(bench.chip)
    await rig.call("button.press", BUTTON)
    await rig.wait(seconds)
    return trace


@EVERYWHERE
async def test_each_light_shows_red_green_and_blue_alone_and_then_goes_back(rig):
    shelf = await rig.add(wired={"layout": "grb", "count": 2})
    await rig.on("light.shelf_2", rgb_color=(255, 0, 255), brightness=128)
    before = dict(rig.attributes("light.shelf_2"))
    trace = await watch(rig, shelf, 6)
    assert steps(trace) == [[2], [1], [3], [5], [4], [6], [5, 6]]
    assert shelf.pwm(4, 5, 6) == [0, 77, 77]
    assert (rig.state("light.shelf_1"), rig.state("light.shelf_2")) == ("off", "on")
    await rig.live(0)
    assert rig.attributes("light.shelf_2") == before


async def test_every_kind_of_light_in_the_order_of_its_outputs(rig):
    shelf = await rig.add("is31fl3018", pwm={"dc_outputs": ["1"]}, unused_outputs=["13-18"])
    await rig.add_light(shelf.entry, "tunable_white", "Desk", cold_white=[12], warm_white=[11])
    await rig.add_light(
        shelf.entry, "rgbww", red=[2], green=[3], blue=[4], cold_white=[5], warm_white=[6]
    )
    await rig.add_light(shelf.entry, "rgbw", "Hall", red=[7], green=[8], blue=[9], white=[10])
    assert steps(await watch(rig, shelf)) == [[output] for output in (*range(1, 11), 12, 11)]


async def test_a_row_of_all_lights_gives_the_order_and_a_disabled_light_stays_dark(rig):
    shelf = await rig.add(unused_outputs=["5-18"])
    await rig.add_row(shelf.entry, [OUT2, OUT1], "Pair")
    await rig.add_row(shelf.entry, [OUT3, OUT1, "light.shelf_output_4", OUT2])
    er.async_get(rig.hass).async_update_entity(OUT1, disabled_by=er.RegistryEntryDisabler.USER)
    await rig.wait(0)
    assert steps(await watch(rig, shelf)) == [[3], [4], [2]]


async def test_a_chip_with_one_light(rig):
    shelf = await rig.add_pulsed("serial")
    await rig.call("button.press", BUTTON)
    await rig.wait(1)
    assert any(shelf.chip.emitted())
    await rig.wait(1)
    assert not any(shelf.chip.emitted())


@EVERYWHERE
async def test_28_colour_lights_take_half_a_minute(rig):
    shelf = await rig.add("is31fl3731", address=0x75, board="led_shim")
    trace = await watch(rig, shelf, 31)
    # This chip takes a frame in several transfers, so only what lasts can be seen.
    seen = [
        lit_outputs(levels)
        for (start, levels), (end, _) in pairwise(trace)
        if end - start > 0.2 and any(levels)
    ]
    assert ({len(lit) for lit in seen}, len({lit[0] for lit in seen})) == ({1}, 84)
    assert not any(shelf.chip.pwm())


async def test_the_current_limit_holds(rig):
    shelf = await rig.add(wired={"count": 2}, power={"resistor": 3300, "current_limit": 5})
    await rig.on(OUT1)
    allowed = shelf.pwm(1)
    trace = await watch(rig, shelf)
    assert max(sum(levels) for _, levels in trace) == allowed < 255


async def test_a_command_during_the_test_shows_afterwards(rig):
    shelf = await rig.add(wired=RGB)
    await rig.on("light.shelf_1")
    await watch(rig, shelf, 1)
    await rig.off("light.shelf_1")
    await rig.on("light.shelf_2", rgb_color=(0, 0, 255))
    assert lit_outputs(shelf.chip.pwm()) == [1]
    await rig.wait(14)
    assert lit_outputs(shelf.chip.pwm()) == [6]


async def test_a_second_press_starts_again_and_clear_alerts_ends_the_test(rig):
    shelf = await rig.add(wired=RGB)
    await rig.on("light.shelf_6")
    await watch(rig, shelf, 4)
    assert steps(await watch(rig, shelf, 3)) == [[1], [2], [3], [4]]
    await rig.call("button.press", "button.shelf_clear_alerts")
    await rig.wait(0.1)
    assert lit_outputs(shelf.chip.pwm()) == [16, 17, 18]


async def test_an_alert_is_covered_and_comes_back_but_a_new_one_shows_at_once(rig):
    shelf = await rig.add(wired={"count": 3})
    await rig.call("is31_led.alert", OUT2, effect="off", duration=0, priority=80)
    await watch(rig, shelf, 1)
    assert shelf.pwm(1, 2, 3) == [255, 0, 0]
    await rig.call("is31_led.alert", OUT3, effect="off")
    assert shelf.pwm(1, 2, 3) == [255, 0, 255]
    await rig.wait(11)
    assert shelf.pwm(1, 2, 3) == [0, 255, 0]


@EVERYWHERE
@pytest.mark.parametrize("event", ["outage", "reload", "restart"])
async def test_the_lights_go_back_whatever_interrupts_the_test(rig, saved_in_virtual_time, event):
    shelf = await rig.add(wired=RGB)
    await rig.on("light.shelf_3", brightness=128)
    before = shelf.chip.pwm()
    await watch(rig, shelf, 2)
    if event == "outage":
        shelf.disconnect()
        await rig.wait(20)
        assert rig.state(BUTTON) == "unavailable"
        shelf.connect()
    elif event == "reload":
        await rig.hass.config_entries.async_reload(shelf.entry.entry_id)
    else:
        await rig.restart()
    await rig.wait(15)
    assert shelf.chip.pwm() == before


@pytest.mark.on("host")
async def test_an_old_blueprint_that_presses_all_buttons_does_not_start_the_test(rig):
    shelf = await rig.add("is31fl3018")
    await rig.call("button.press", rig.hass.states.async_entity_ids("button"))
    await rig.wait(1)
    assert (rig.state("binary_sensor.shelf_led_fault"), any(shelf.chip.pwm())) == ("off", False)
    await rig.call("button.press", [BUTTON])
    await rig.wait(1)
    assert lit_outputs(shelf.chip.pwm()) == [1]


@pytest.mark.on("host")
async def test_a_test_that_cannot_run_says_why(rig):
    shelf = await rig.add(wired={"count": 1})
    for number in range(6):
        await rig.call("is31_led.alert", OUT1, id=str(number))
    with pytest.raises(ServiceValidationError, match="Clear alerts"):
        await rig.call("button.press", BUTTON)
    await rig.call("is31_led.clear_alert", OUT1)

    shelf.disconnect()
    await rig.wait(6)
    with pytest.raises(HomeAssistantError, match="Nothing answers"):
        await rig.call("button.press", BUTTON)
    shelf.connect()

    er.async_get(rig.hass).async_update_entity(OUT1, disabled_by=er.RegistryEntryDisabler.USER)
    await rig.wait(1)
    with pytest.raises(ServiceValidationError, match="no light to test"):
        await rig.call("button.press", BUTTON)
