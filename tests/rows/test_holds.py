"""A cascade with a hold, which goes back by itself. The curve is linear, so PWM is brightness."""

from datetime import timedelta

from homeassistant.exceptions import ServiceValidationError
from homeassistant.util import dt as dt_util
import pytest

from tests.rig import OUT1, OUT2, OUT3, largest_step, levels_of

from .test_cascades_and_levels import turns
from .test_row_light import STAIRS, build_stairs

DARK = [0] * 6


async def hold(rig, seconds, target=STAIRS, **data):
    await rig.call("is31_led.cascade", target, hold=seconds, **{"step": 1} | data)


def never_fell(trace):
    return all(levels_of(trace, step) == sorted(levels_of(trace, step)) for step in range(1, 7))


async def test_it_lights_and_goes_back_in_turn_without_the_event_loop(rig):
    stairs = await build_stairs(rig)
    await rig.call("is31_led.adjust", STAIRS, brightness=200)
    trace = stairs.record()
    await hold(rig, 20, origin="end", brightness=40)
    attributes = rig.attributes(STAIRS)
    assert (rig.state(STAIRS), attributes["brightness"], attributes["held"]) == ("on", 40, True)
    assert dt_util.parse_datetime(attributes["held_until"]) - dt_util.utcnow() > timedelta(0, 15)
    rig.clock.advance(10)
    assert (turns(trace), stairs.pwm()) == (pytest.approx([5, 4, 3, 2, 1, 0], abs=1e-3), [40] * 6)
    trace = stairs.record()
    rig.clock.advance(20)
    assert turns(trace) == pytest.approx([15, 14, 13, 12, 11, 10], abs=1e-3)
    await rig.run_timers(30)
    assert (stairs.pwm(), rig.state(STAIRS), rig.state(OUT1)) == (DARK, "off", "off")
    assert "held" not in rig.attributes(STAIRS)
    await rig.on(STAIRS)
    assert stairs.pwm() == [200] * 6


async def test_each_light_fades_back_to_its_own_state_and_a_brighter_one_stays(rig):
    stairs = await build_stairs(rig)
    await rig.on(OUT1, brightness=20)
    await rig.on(OUT2, brightness=250)
    trace = stairs.record()
    await hold(rig, 10, step=0, brightness=120, transition=2)
    await rig.wait(11.001)
    assert stairs.pwm() == [70, 250, 60, 60, 60, 60]
    await rig.live(2)
    assert (stairs.pwm(), levels_of(trace, 2)) == ([20, 250, 0, 0, 0, 0], [250])
    assert (rig.attributes(OUT1)["brightness"], rig.state(OUT3)) == (20, "off")


async def test_a_fade_beneath_keeps_its_time_and_is_never_dimmed(rig):
    stairs = await build_stairs(rig)
    await rig.on(OUT1, transition=255)
    await hold(rig, 100, step=0, brightness=50)
    trace = stairs.record()
    await rig.wait(20.001)
    assert stairs.pwm()[0] == 50
    await rig.wait(100)
    assert (stairs.pwm()[:2], levels_of(trace, 1)) == ([120, 0], list(range(50, 121)))


async def test_no_light_goes_back_before_it_has_come_on(rig):
    stairs = await build_stairs(rig)
    trace = stairs.record()
    await hold(rig, 0.1, transition=1)
    await rig.wait(8)
    assert ([max(levels_of(trace, step)) for step in range(1, 7)], stairs.pwm()) == (
        [255] * 6,
        DARK,
    )


@pytest.mark.parametrize("seconds", [3, 60])
async def test_another_call_sets_the_end_anew_and_keeps_the_first_order(rig, seconds):
    stairs = await build_stairs(rig)
    trace = stairs.record()
    await hold(rig, 30)
    await rig.wait(1.5)
    await hold(rig, seconds, origin="end", brightness=9)
    await rig.wait(2.9)
    assert turns(trace) == pytest.approx([0, 1, 2, 3, 2.5, 1.5], abs=1e-3)
    assert stairs.pwm() == [255] * 6
    trace = stairs.record()
    await rig.wait(70)
    assert turns(trace) == pytest.approx([seconds - 2.9 + n for n in range(6)], abs=1e-3)


async def test_a_call_while_they_go_out_lights_them_again_and_darkens_nothing(rig):
    stairs = await build_stairs(rig)
    await hold(rig, 10, transition=2)
    await rig.live(13)
    await hold(rig, 10, transition=2, origin="end")
    assert stairs.pwm() == pytest.approx([0, 0, 127, 255, 255, 255], abs=3)
    trace = stairs.record()
    await rig.wait(9)
    assert (never_fell(trace), stairs.pwm()) == (True, [255] * 6)
    await rig.wait(3.1)
    assert [bool(level) for level in stairs.pwm()] == [0, 1, 1, 1, 1, 1]


async def test_a_brightness_shows_at_once_where_it_is_lit_and_the_timing_stays(rig):
    stairs = await build_stairs(rig)
    await hold(rig, 10)
    await rig.wait(2.5)
    await rig.off(OUT1)
    await rig.on(STAIRS, brightness=80)
    assert stairs.pwm() == [0, 80, 80, 0, 0, 0]
    await rig.wait(1)
    assert stairs.pwm() == [0, 80, 80, 80, 0, 0]
    await hold(rig, 6.5, brightness=255, step=0, target=[OUT2, OUT3])
    await rig.wait(9)
    assert stairs.pwm() == [0, 0, 0, 80, 80, 80]
    await rig.live(3)
    await rig.on(STAIRS)
    assert stairs.pwm() == [255] * 6


@pytest.mark.on("host")
async def test_a_colour_or_an_effect_lasts_as_long_as_the_hold(rig):
    shelf = await rig.add()
    await rig.add_light(shelf.entry, "rgb", red=[1], green=[2], blue=[3])
    await rig.call("is31_led.adjust", "light.pantry", color_name="blue")
    await hold(rig, 10, "light.pantry", color_name="lime", transition=1)
    await rig.wait(2)
    await rig.on("light.pantry", color_name="red", effect="breathe")
    trace = rig.record(shelf.chip)
    await rig.live(10)
    assert (len(levels_of(trace, 1)) > 100, levels_of(trace, 3)) == (True, [0])
    assert (shelf.pwm(1, 2, 3), rig.state("light.pantry")) == ([0, 0, 0], "off")
    await rig.on("light.pantry")
    assert (shelf.pwm(1, 2, 3), rig.attributes("light.pantry")["effect"]) == ([0, 0, 255], "off")


@pytest.mark.parametrize(
    ("action", "data", "level"),
    [
        ("light.turn_on", {}, 40),
        ("is31_led.cascade", {"brightness": 90}, 90),
        ("is31_led.show_level", {"level": 100}, 40),
        ("light.turn_off", {}, 0),
    ],
)
async def test_a_person_at_the_switch_ends_the_hold(rig, action, data, level):
    stairs = await build_stairs(rig)
    await hold(rig, 10, brightness=40)
    await rig.wait(2.5)
    await rig.call(action, STAIRS, **data)
    assert "held" not in rig.attributes(STAIRS)
    await rig.wait(2)
    assert stairs.pwm() == [level] * 6
    await rig.live(60)
    assert (stairs.pwm(), rig.state(STAIRS)) == ([level] * 6, "on" if level else "off")


async def test_turning_on_as_they_go_out_takes_over_from_what_is_on_show(rig):
    stairs = await build_stairs(rig)
    await hold(rig, 10, transition=2)
    await rig.live(13)
    await rig.on(STAIRS, transition=2)
    assert stairs.pwm() == pytest.approx([1, 1, 127, 255, 255, 255], abs=3)
    trace = stairs.record()
    await rig.live(60)
    assert (never_fell(trace), stairs.pwm()) == (True, [255] * 6)


@pytest.mark.parametrize(("away", "left"), [(20, 30), (500, 0)])
@pytest.mark.usefixtures("saved_in_virtual_time")
async def test_it_stays_lit_through_a_stop_and_goes_back_on_time(rig, away, left):
    stairs = await build_stairs(rig)
    await hold(rig, 60, brightness=40)
    await rig.wait(10)
    await rig.stop()
    assert stairs.pwm() == [40] * 6
    rig.clock.advance(away)
    await rig.start()
    if left:
        await rig.wait(left - 0.1)
        assert (stairs.pwm(), rig.attributes(STAIRS)["held"]) == ([40] * 6, True)
        await rig.wait(2.2)
        assert stairs.pwm() == [0, 0, 0, 40, 40, 40]
        await rig.live(left)
    assert (stairs.pwm(), rig.state(STAIRS)) == (DARK, "off")


@pytest.mark.on("node")
async def test_a_node_goes_back_while_home_assistant_is_down(rig):
    stairs = await build_stairs(rig)
    await hold(rig, 10)
    await rig.stop(node=False)
    rig.clock.advance(16)
    assert stairs.pwm() == DARK
    await rig.start()
    assert (stairs.pwm(), rig.state(STAIRS)) == (DARK, "off")


async def test_a_chip_that_is_absent_at_the_end_comes_back_dark(rig):
    stairs = await build_stairs(rig)
    await hold(rig, 20, step=0)
    stairs.other.disconnect()
    stairs.other.chip.power_cycle()
    await rig.live(30)
    trace = stairs.record()
    stairs.other.connect()
    await rig.live(6)
    assert ([levels for _, levels in trace], rig.state(stairs.lights[5])) == ([DARK], "off")


@pytest.mark.parametrize("absent", [0, 10])
@pytest.mark.parametrize(("back_after", "level"), [(1, 255), (30, 0)])
async def test_a_chip_that_misses_an_earlier_end_catches_up(rig, absent, back_after, level):
    stairs = await build_stairs(rig)
    await hold(rig, 900, step=0)
    stairs.other.disconnect()
    await rig.wait(absent)
    await hold(rig, 20, step=0)
    await rig.live(back_after)
    stairs.other.connect()
    await rig.live(6)
    assert stairs.pwm() == [level] * 6
    await rig.live(14)
    assert stairs.pwm() == DARK


@pytest.mark.on("host")
async def test_a_single_light_is_a_row_of_one_but_gives_way_to_rows_in_an_area(rig):
    stairs = await build_stairs(rig)
    lamp = await rig.add_pulsed("serial", name="Lamp")
    await hold(rig, 5, "light.lamp")
    assert (lamp.chip.milliamps(), rig.state("light.lamp")) == (20, "on")
    await rig.live(5.1)
    assert (lamp.chip.milliamps(), rig.state("light.lamp")) == (0, "off")
    await hold(rig, 5, "all")
    assert (stairs.pwm()[:2], stairs.shelf.pwm(4), lamp.chip.milliamps()) == ([255, 0], 0, 0)


@pytest.mark.on("host")
async def test_bad_input_is_refused_in_words_and_changes_nothing(rig):
    stairs = await build_stairs(rig)
    for data, words in [
        ({"hold": -1}, "hold cannot be -1. Allowed: 0\N{EN DASH}86400"),
        ({"hold": 86401}, "hold cannot be"),
        ({"hold": "nan"}, "hold cannot be"),
        ({"hold": 5, "state": "off"}, "cannot be combined with"),
        ({"hold": 5, "brightness": 0}, "cannot be combined with"),
        ({"origin": "top"}, "Allowed: start, end, center"),
    ]:
        with pytest.raises(ServiceValidationError, match=words):
            await rig.call("is31_led.cascade", STAIRS, **data)
    assert (stairs.pwm(), rig.state(STAIRS)) == (DARK, "off")


@pytest.mark.on("host")
async def test_a_damaged_hold_is_dropped_and_the_light_states_are_kept(rig, hass_storage, caplog):
    shelf = await rig.add(gamma="linear")
    await rig.on(OUT1, brightness=9)
    await hold(rig, 60, OUT1, brightness=99)
    await rig.stop()
    saved = hass_storage[f"is31_led.{shelf.entry.entry_id}"]["data"]
    saved["layers"]["lights"]["output_1"]["hold"]["lag"] = -1
    await rig.start()
    assert (shelf.pwm(1), "has damaged holds or alerts" in caplog.text) == (9, True)


async def test_a_brightness_that_arrives_after_the_end_lights_nothing(rig):
    stairs = await build_stairs(rig)
    await hold(rig, 900)
    stairs.other.disconnect()
    await rig.wait(10)
    await hold(rig, 5)
    await rig.on(STAIRS, brightness=80)
    await rig.live(20)
    stairs.other.connect()
    await rig.wait(5.1)
    assert stairs.pwm() == DARK


@pytest.mark.on("node")
async def test_a_brightness_that_crosses_the_end_on_the_network_lights_nothing(rig):
    stairs = await build_stairs(rig)
    for target in (STAIRS, OUT1):
        await hold(rig, 1, step=0)
        rig.broker.intercept = lambda topic, _: topic.endswith("request") and rig.clock.advance(1.1)
        await rig.on(target, brightness=80)
        rig.broker.intercept = None
        assert stairs.pwm() == DARK


@pytest.mark.on("host")
async def test_a_stop_as_they_go_out_leaves_none_lit(rig):
    stairs = await build_stairs(rig)
    await hold(rig, 10, transition=1)
    await rig.live(11.5)
    await rig.call("is31_led.stop", STAIRS)
    await rig.live(6)
    assert stairs.pwm() == DARK


@pytest.mark.on("host")
async def test_a_row_is_not_held_by_a_light_that_is_held_by_itself_or_another_row(rig):
    stairs = await build_stairs(rig)
    await rig.add_row(stairs.shelf.entry, [OUT2, "light.shelf_output_4"], "Landing")
    await hold(rig, 10, [OUT1, "light.landing"])
    assert "held" not in rig.attributes(STAIRS)
    await rig.on(STAIRS, brightness=100)
    assert stairs.pwm() == [100] * 6


@pytest.mark.on("host")
async def test_a_call_on_the_way_back_neither_jumps_in_colour_nor_dims(rig):
    shelf = await rig.add(gamma="linear")
    await rig.add_light(shelf.entry, "rgb", red=[1], green=[2], blue=[3])
    await rig.on("light.pantry", color_name="blue", brightness=100)
    await hold(rig, 5, "light.pantry", color_name="red", brightness=200, transition=2)
    await rig.wait(2)
    await rig.on("light.pantry", brightness=20)
    await rig.live(4.8)
    trace = rig.record(shelf.chip)
    await hold(rig, 5, "light.pantry", color_name="red", brightness=200, transition=2)
    await rig.wait(3)
    assert (shelf.pwm(1, 2, 3), largest_step(trace, 1) < 10) == ([200, 0, 0], True)
