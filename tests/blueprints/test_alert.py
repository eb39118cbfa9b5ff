"""Runs automations made from the alert blueprint."""

import pytest

from tests.rig import levels_of

on_host = pytest.mark.on("host")

DOOR, PANTRY = "binary_sensor.door", "light.pantry"
RED, BLUE = [255, 0, 0], [0, 0, 255]


@pytest.fixture
async def shelf(rig, home):
    """Return the chip of a blue light, which turns red while a door is open."""
    shelf = await rig.add()
    await rig.add_light(shelf.entry, "rgb", red=[1], green=[2], blue=[3])
    await rig.on(PANTRY, rgb_color=BLUE)
    await home.use("alert", entity=DOOR, light=PANTRY, effect="solid")
    return shelf


@on_host
async def test_it_shows_while_the_state_lasts_and_through_an_outage_of_the_entity(home, shelf):
    for state, color in [
        ("on", RED),
        ("unavailable", RED),
        ("off", BLUE),
        ("unknown", BLUE),
        ("on", RED),
    ]:
        await home.set(DOOR, state, then=30)
        assert shelf.pwm(1, 2, 3) == color


@on_host
@pytest.mark.parametrize(
    ("typed", "state"), [(" Jammed ", "jammed"), (True, "on"), (3, "3"), ("unavailable",) * 2]
)
async def test_a_white_led_blinks_in_the_state_that_was_typed(rig, home, shelf, typed, state):
    await home.set(DOOR, "other")
    await home.use("alert", entity=DOOR, light="light.shelf_output_4", state=typed)
    trace = rig.record(shelf.chip)
    await home.set(DOOR, state, then=3)
    assert levels_of(trace, 4)[:5] == [0, 255, 0, 255, 0]


@on_host
async def test_it_follows_what_changed_while_home_assistant_was_down(home, shelf):
    for state, color in [("on", RED), ("unavailable", RED), ("off", BLUE)]:
        await home.restart({DOOR: state}, down=60)
        await home.wait(1)
        assert shelf.pwm(1, 2, 3) == color


async def test_it_follows_what_changed_while_the_chip_was_absent(home, shelf):
    for state, color in [("on", RED), ("off", BLUE)]:
        shelf.disconnect()
        await home.wait(11)
        await home.set(DOOR, state)
        shelf.connect()
        await home.wait(11)
        assert shelf.pwm(1, 2, 3) == color


@on_host
async def test_an_edit_replaces_the_alert_and_others_are_left_alone(rig, home, shelf):
    await rig.call("is31_led.alert", PANTRY, effect="solid", color_name="lime", duration=0)
    await home.set(DOOR, "on", then=100)
    await home.use("alert", entity=DOOR, light=PANTRY, effect="solid", color=[255, 0, 255])
    await home.wait(1)
    assert shelf.pwm(1, 2, 3) == [255, 0, 255]
    await home.set(DOOR, "off", then=1)
    assert shelf.pwm(1, 2, 3) == [0, 255, 0]


@on_host
async def test_a_cleared_alert_stays_away_when_other_automations_are_saved(rig, home, shelf):
    await home.set(DOOR, "on", then=100)
    await rig.call("is31_led.clear_alert", PANTRY)
    await rig.call("automation.reload")
    await home.wait(1)
    assert shelf.pwm(1, 2, 3) == BLUE
