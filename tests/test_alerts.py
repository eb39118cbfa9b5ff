"""Alerts, which are shown on top of a light for a time, and `adjust`, which switches nothing."""

from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.exceptions import ServiceValidationError
import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from .rig import OUT1, OUT2, largest_step, levels_of
from .rows.test_row_light import STAIRS, build_stairs

PANTRY = "light.pantry"


async def alert(rig, target=OUT1, **data):
    await rig.call("is31_led.alert", target, **data)


async def pantry(rig):
    shelf = await rig.add(gamma="linear")
    await rig.add_light(shelf.entry, "rgb", red=[1], green=[2], blue=[3])
    return shelf


@pytest.mark.parametrize("beneath", [0, 40])
async def test_it_blinks_for_ten_seconds_and_the_light_state_is_unchanged(rig, beneath):
    shelf = await rig.add(gamma="linear")
    await rig.on(OUT1, brightness=beneath)
    before, trace = rig.hass.states.get(OUT1), rig.record(shelf.chip)
    await alert(rig)
    assert rig.state(OUT1) == before.state
    assert rig.attributes(OUT1) == {**before.attributes, "alert": "alert"}
    events = async_capture_events(rig.hass, EVENT_STATE_CHANGED)
    await rig.wait(9.9)
    assert (levels_of(trace, 1), events) == ([beneath, *[255, 0] * 10], [])
    await rig.live(0.2)
    await rig.run_timers(10)
    assert (shelf.pwm(1), rig.attributes(OUT1)) == (beneath, before.attributes)


async def test_commands_fades_and_holds_go_on_beneath(rig):
    shelf = await rig.add(gamma="linear")
    await alert(rig, [OUT1, OUT2], effect="Solid", brightness=7, duration=20)
    trace = rig.record(shelf.chip)
    await rig.on(OUT1, transition=255)
    await rig.on(OUT1, flash="long")
    await rig.call("is31_led.cascade", OUT2, hold=30)
    await rig.wait(19.9)
    assert (len(trace), rig.state(OUT1)) == (1, "on")
    await rig.wait(0.101)
    assert shelf.pwm(1, 2) == [20, 255]
    await rig.wait(10)
    assert shelf.pwm(1, 2) == [30, 0]


async def test_the_highest_shows_then_the_newer_and_the_same_id_replaces(rig):
    shelf = await pantry(rig)

    async def raise_(name, color, **data):
        await alert(
            rig, PANTRY, id=name, color_name=color, effect="solid", **{"duration": 0} | data
        )

    def shown():
        return shelf.pwm(1, 2, 3), rig.attributes(PANTRY).get("alert")

    await raise_("smoke", "red", priority=90, duration=5)
    await raise_("mail", "blue")
    await raise_("Front door", "lime")
    assert shown() == ([255, 0, 0], "smoke")
    await rig.live(5.1)
    assert shown() == ([0, 255, 0], "Front door")
    await raise_("MAIL", "Yellow ")
    assert shown() == ([255, 255, 0], "MAIL")
    for name in ("unheard of", "mail"):
        await rig.call("is31_led.clear_alert", PANTRY, id=name)
    await rig.live(60)
    assert shown() == ([0, 255, 0], "Front door")
    await rig.call("is31_led.clear_alert", PANTRY, id=" front  DOOR")
    assert shown() == ([0, 0, 0], None)


@pytest.mark.on("host")
async def test_a_scene_saved_during_an_alert_does_not_keep_it(rig):
    shelf = await pantry(rig)
    await rig.set_up("scene")
    await rig.on(PANTRY, color_name="blue", brightness=9)
    await alert(rig, PANTRY, color_name="red")
    await rig.call("scene.create", scene_id="saved", snapshot_entities=[PANTRY])
    await rig.off(PANTRY)
    await rig.live(11)
    await rig.call("scene.turn_on", "scene.saved")
    assert (shelf.pwm(1, 2, 3), rig.attributes(PANTRY)["effect"]) == ([0, 0, 9], "off")


@pytest.mark.on("host")
@pytest.mark.parametrize(
    ("button", "left"), [("shelf", [0, 0, 255]), ("pantry", [0, 255, 255]), ("stairs", [255, 0, 0])]
)
async def test_a_button_clears_those_of_a_chip_a_named_light_or_a_row(rig, button, left):
    shelf, other = await pantry(rig), await rig.add(name="Other", bus=2)
    await rig.add_row(shelf.entry, ["light.shelf_output_4", "light.other_output_1"])
    for name in "ab":
        await alert(rig, [PANTRY, STAIRS], id=name, effect="solid", duration=0)
    await rig.call("button.press", f"button.{button}_clear_alerts")
    assert [*shelf.pwm(1, 4), other.pwm(1)] == left


async def test_a_rows_effect_runs_along_it_at_a_speed_of_its_own(rig):
    stairs = await build_stairs(rig)
    await alert(rig, STAIRS, effect="wave", speed=300, id="door")
    first = stairs.pwm()
    await rig.wait(0.5)
    assert stairs.pwm() == pytest.approx(first[3:] + first[:3], abs=13)
    assert (len(set(first)) > 2, rig.attributes(STAIRS)["alert"]) == (True, "door")


@pytest.mark.usefixtures("saved_in_virtual_time")
async def test_it_gives_way_at_a_stop_and_returns_for_the_time_that_is_left(rig):
    shelf = await rig.add(gamma="linear")
    await rig.set_options(shelf.entry, power_on="off")
    await alert(rig, effect="solid", duration=0, brightness=9, id="low")
    await alert(rig, effect="solid", duration=60, priority=1)
    await rig.stop()
    assert shelf.pwm(1) == 0
    rig.clock.advance(20)
    await rig.start()
    await rig.wait(39.9)
    assert shelf.pwm(1) == 255
    await rig.wait(0.2)
    assert shelf.pwm(1) == 9


async def test_a_chip_that_was_absent_gets_what_is_left_of_its_rows_alerts(rig):
    stairs = await build_stairs(rig)
    await alert(rig, STAIRS, effect="solid", id="replaced", duration=0, priority=9)
    stairs.other.disconnect()
    await rig.wait(10)
    await alert(rig, STAIRS, effect="solid", id="replaced", duration=1, priority=9)
    await alert(rig, STAIRS, effect="solid", duration=20, brightness=9)
    await rig.wait(5)
    stairs.other.connect()
    await rig.live(6)
    assert stairs.pwm() == [9] * 6
    await rig.wait(9.1)
    assert stairs.pwm() == [0] * 6


async def test_the_current_limit_holds(rig):
    shelf = await rig.add(power={"resistor": 3300, "current_limit": 50})
    await alert(rig, "all", effect="solid")
    assert 45 < sum(shelf.chip.pwm()) * 23.05 / 256 <= 50


@pytest.mark.on("host")
async def test_a_ninth_alert_and_bad_input_are_refused_for_all_targets(rig):
    shelf = await rig.add()
    for number in (*range(8), 7):
        await alert(rig, OUT2, id=number)
    for data, words in [
        ({"id": "ninth"}, "light.shelf_output_2 already has 8 alerts"),
        ({"effect": "chase"}, "Use one of: off, breathe"),
        ({"priority": 101}, "Allowed: 0\N{EN DASH}100"),
        ({"duration": -1}, "duration cannot be -1"),
        ({"speed": 5}, "Allowed: 10\N{EN DASH}1000"),
        ({"brightness": 256}, "Allowed: 1\N{EN DASH}255"),
        ({"color_name": "blurple"}, "Did you mean purple"),
        ({"rgb_color": [0, 0, 300]}, "rgb_color cannot be"),
        ({"color_name": "black"}, "Black cannot be shown"),
        ({"id": None}, "1 to 100 printable"),
        ({"effect": ["blink", "candle"]}, "has no effect"),
        ({"id": " "}, "1 to 100 printable"),
        ({"id": "\ud800"}, "1 to 100 printable"),
    ]:
        with pytest.raises(ServiceValidationError, match=words):
            await alert(rig, [OUT1, OUT2], **data)
    assert (shelf.pwm(1), rig.attributes(OUT2)["alert"]) == (0, "7")


async def test_adjust_changes_a_lit_light_and_leaves_a_dark_one_for_next_time(rig):
    shelf = await pantry(rig)
    await rig.on(PANTRY, color_name="red")
    await rig.call("is31_led.adjust", PANTRY, brightness=55, transition=2)
    await rig.wait(1.001)
    assert (shelf.pwm(1), rig.attributes(PANTRY)["brightness"]) == (pytest.approx(155, abs=2), 55)

    await rig.off(PANTRY, transition=2)
    trace = rig.record(shelf.chip)
    await rig.call("is31_led.adjust", PANTRY, brightness_pct=10, color_name="blue")
    await rig.wait(3)
    assert (largest_step(trace, 1), levels_of(trace, 3), rig.state(PANTRY)) == (2, [0], "off")
    await rig.restart()
    await rig.on(PANTRY)
    assert shelf.pwm(1, 2, 3) == [0, 0, 26]


async def test_adjust_keeps_a_rows_dark_lights_dark_its_effect_and_its_hold(rig):
    stairs = await build_stairs(rig)
    await rig.on(STAIRS, effect="wave")
    await rig.off(OUT1)
    await rig.call("is31_led.adjust", "all", brightness=50)
    trace = stairs.record()
    await rig.wait(3)
    assert [max(levels_of(trace, step)) for step in (1, 2, 6)] == [0, 50, 50]
    assert rig.attributes(STAIRS)["effect"] == "wave"

    await rig.call("is31_led.cascade", OUT1, hold=5)
    await rig.call("is31_led.adjust", OUT1, brightness=9)
    assert stairs.pwm()[0] == 9
    await rig.wait(5.1)
    assert stairs.pwm()[0] == 0
