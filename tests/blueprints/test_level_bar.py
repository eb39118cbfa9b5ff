"""Runs automations made from the level bar blueprint."""

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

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


@pytest.fixture
async def tank(home, stairs):
    """Return the stairs, on which the blueprint shows half a tank."""
    await home.set(TANK, "50 %")
    await home.use("level_bar", sensor=TANK, row=STAIRS)
    await home.wait(1.1)
    assert stairs.pwm() == bar(3)
    return stairs


async def test_a_bar_that_is_dimmed_keeps_its_level_and_then_its_brightness(rig, home, tank):
    trace = tank.record()
    await rig.on(STAIRS, brightness=50)
    await home.wait(1.1)
    assert [levels for _, levels in trace] == [bar(3), [50, 50, 50, 0, 0, 0]]
    await home.set(TANK, "0", then=1.1)
    await home.set(TANK, "100", then=1.1)
    assert tank.pwm() == [50] * 6
    await home.use("level_bar", sensor=TANK, row=STAIRS, brightness=40)
    await home.wait(1.1)
    assert tank.pwm() == [102] * 6


@pytest.mark.on("host", "node", "bridge")
async def test_off_and_on_never_reads_full(rig, home):
    shelf = await rig.add(name="Stairs", wired={"count": 6}, gamma="linear")
    await home.set(TANK, "50")
    await home.use("level_bar", sensor=TANK, row=STAIRS)
    trace = rig.record(shelf.chip)
    for action, data, brightness in [
        ("light.turn_on", {}, 255),
        ("light.turn_on", {"brightness": 50}, 50),
        ("is31_led.dim", {"direction": "up"}, 50),
    ]:
        await rig.off(STAIRS)
        await home.wait(2)
        assert not any(shelf.chip.pwm())
        await rig.call(action, STAIRS, **data)
        await home.wait(2)
        assert shelf.pwm(1, 2, 3) == [brightness] * 3
    assert not any(any(levels[3:]) for _, levels in trace)


async def test_a_bar_on_two_chips_can_be_turned_off(rig, home, tank):
    for lights in (STAIRS, tank.lights[::-1]):
        await rig.off(lights)
        await home.wait(2)
        assert tank.pwm() == bar(0)
        await rig.on(STAIRS)


@on_host
async def test_an_empty_tank_stays_dark(rig, home, tank):
    await home.set(TANK, "0", then=1.1)
    trace = tank.record()
    await rig.on(STAIRS, brightness=50)
    await home.wait(1.1)
    assert trace == [(0, bar(0))]


@on_host
async def test_the_level_returns_after_anything_else(rig, home, tank):
    for action, light, data in [
        ("light.turn_on", tank.lights[5], {"brightness": 9}),
        ("light.turn_off", tank.lights[2], {}),
        ("light.turn_on", STAIRS, {"effect": "chase"}),
        ("is31_led.cascade", STAIRS, {}),
        ("is31_led.show_level", STAIRS, {"level": 100}),
    ]:
        await rig.call(action, light, **data)
        await home.wait(0.5)
        assert (tank.pwm(), rig.attributes(STAIRS)["level"]) == (bar(3), 50), (action, data)


@on_host
async def test_a_hold_runs_its_time(rig, home, tank):
    await rig.call("is31_led.cascade", STAIRS, hold=10, step=0)
    await home.wait(5)
    assert tank.pwm() == bar(6)
    await home.wait(6)
    assert tank.pwm() == bar(3)


@on_host
async def test_a_disabled_automation_frees_the_row_and_catches_up_later(rig, home, tank):
    await rig.call("automation.turn_off", "automation.it")
    await rig.on(STAIRS)
    await home.set(TANK, "17", then=1.1)
    assert tank.pwm() == bar(6)
    await home.set(TANK, "50")
    await rig.call("automation.turn_on", "automation.it")
    await home.wait(1.1)
    assert tank.pwm() == bar(3)


@on_host
async def test_running_the_actions_lights_a_bar_that_was_turned_off(rig, home, tank):
    await rig.off(STAIRS)
    await rig.call("automation.trigger", "automation.it")
    await home.wait(1.1)
    assert tank.pwm() == bar(3)


@on_host
async def test_bars_that_share_lights_do_not_fight(rig, home, tank):
    await rig.add_row(tank.shelf.entry, tank.lights[2:], "Crossing")
    for number, row in enumerate((STAIRS, "light.crossing"), 2):
        inputs = {"sensor": "sensor.other", "row": row}
        blueprint = {"path": "is31_led/level_bar.yaml", "input": inputs}
        home.config["automation"].append({"id": str(number), "use_blueprint": blueprint})
    await rig.call("automation.reload")
    await home.set("sensor.other", "100", then=2)
    runs = async_capture_events(rig.hass, "automation_triggered")
    await home.wait(2)
    assert (tank.pwm(), runs) == (bar(6), [])


@on_host
async def test_a_single_light_is_refused(home, stairs, caplog):
    await home.use("level_bar", sensor=TANK, row=stairs.lights[0])
    assert "is not a row" in caplog.text
    caplog.clear()


@on_host
@pytest.mark.parametrize("palette", ["keep", "ocean"])
async def test_the_bar_is_drawn_again_after_its_row_was_edited(rig, home, palette):
    shelf = await rig.add(wired={"layout": "rgb", "one_device": True})

    def lit_lights():
        return [light for light in range(6) if any(shelf.chip.pwm()[3 * light : 3 * light + 3])]

    await home.set(TANK, "50")
    await home.use("level_bar", sensor=TANK, row="light.shelf", palette=palette)
    await home.wait(1.1)
    assert lit_lights() == [0, 1, 2]
    await rig.set_options(shelf.entry, flip=True)
    await home.wait(1.1)
    assert lit_lights() == [3, 4, 5]
    await rig.reconfigure(shelf.entry, {"bus": "1", "address": "0x54", "count": 4}, {})
    await home.wait(1.1)
    assert lit_lights() == [2, 3]


@on_host
async def test_an_unavailable_switch_keeps_its_last_state(rig, home, stairs):
    await home.set(SWITCH, "on")
    await home.use("level_bar", sensor=TANK, row=STAIRS, switch=SWITCH)
    for entity_id, state, lit in [
        (TANK, "50", 3),
        (SWITCH, "unavailable", 3),
        (TANK, "0", 0),
        (TANK, "50", 3),
        (SWITCH, "off", 0),
    ]:
        await home.set(entity_id, state, then=1.1)
        assert stairs.pwm() == bar(lit), (entity_id, state)
    await rig.on(STAIRS)  # as a lamp
    await home.set(SWITCH, "unavailable", then=1.1)
    assert stairs.pwm() == bar(6)
