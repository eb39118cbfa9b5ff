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


@on_host
async def test_it_is_quiet_at_night_and_catches_up_afterwards(home, shelf):
    night = "schedule.night"
    await home.use("alert", entity=DOOR, light=PANTRY, effect="solid", quiet_entity=night)
    for entity_id, state, color in [
        (night, "on", BLUE),
        (DOOR, "on", BLUE),
        (night, "off", RED),
        (night, "on", BLUE),
        (DOOR, "off", BLUE),
        (night, "off", BLUE),
        # The door's last known state counts while it is unavailable.
        (DOOR, "on", RED),
        (DOOR, "unavailable", RED),
        (night, "on", BLUE),
        (night, "off", RED),
        (night, "on", BLUE),
        (night, "unavailable", RED),
    ]:
        await home.set(entity_id, state, then=1)
        assert shelf.pwm(1, 2, 3) == color, (entity_id, state)


@on_host
async def test_an_automation_that_is_enabled_again_catches_up(rig, home, shelf):
    await home.wait(100)
    for state, color in [("on", RED), ("off", BLUE)]:
        await rig.call("automation.turn_off", "automation.it")
        await home.set(DOOR, state)
        await rig.call("automation.turn_on", "automation.it")
        await home.wait(1)
        assert shelf.pwm(1, 2, 3) == color


@on_host
async def test_it_can_keep_a_level_readable(rig, home):
    tank = await rig.add(name="Tank", wired={"count": 4}, gamma="linear")
    await home.use("alert", entity=DOOR, light="light.tank", effect="solid", keep_level=True)
    await home.set(DOOR, "on")
    for level, expected in [(50, [255, 255, 0, 0]), (0, [255, 0, 0, 0])]:
        await rig.call("is31_led.show_level", "light.tank", level=level, brightness=10)
        assert tank.pwm(1, 2, 3, 4) == expected
