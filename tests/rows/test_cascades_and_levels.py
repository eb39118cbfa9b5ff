"""Cascades and level bars."""

from random import Random

from homeassistant.exceptions import ServiceValidationError
import pytest

from tests.rig import levels_of

from .test_row_light import STAIRS, build_stairs


def turns(trace):
    """Return the seconds after which each step first changed."""
    first = trace[0][1]
    return [next((t for t, levels in trace if levels[n] != first[n]), None) for n in range(6)]


async def cascade(rig, **data):
    await rig.call("is31_led.cascade", STAIRS, **data)


@pytest.mark.parametrize(
    ("origin", "order"),
    [("start", [0, 1, 2, 3, 4, 5]), (" End", [5, 4, 3, 2, 1, 0]), ("center", [2, 1, 0, 0, 1, 2])],
)
async def test_the_workers_keep_the_time_without_the_event_loop(rig, origin, order):
    stairs = await build_stairs(rig)
    for state in ("on", False):
        trace = stairs.record()
        await cascade(rig, state=state, origin=origin, step=0.31)
        rig.clock.advance(2)
        assert turns(trace) == pytest.approx([0.31 * turn for turn in order], abs=1e-3)


async def test_each_step_has_its_own_fade(rig):
    stairs = await build_stairs(rig)
    await cascade(rig, transition=1, brightness=200)
    await rig.wait(1.001)
    assert stairs.pwm() == [200, 160, 120, 80, 40, 1]


async def test_with_a_step_on_and_off_run_along_and_a_slider_does_not(rig):
    stairs = await build_stairs(rig, step=0.5)
    along = [0, 0.5, 1, 1.5, 2, 2.5]
    for action, data, expected in [
        (rig.on, {"brightness": 99}, along),
        (rig.on, {"brightness": 200}, [0] * 6),
        (rig.off, {}, along),
    ]:
        trace = stairs.record()
        await action(STAIRS, **data)
        await rig.wait(3)
        assert turns(trace) == pytest.approx(expected, abs=1e-3)


async def test_someone_from_the_other_end_darkens_no_step_and_delays_none(rig):
    stairs = await build_stairs(rig)
    trace = stairs.record()
    await cascade(rig, step=1, transition=1.5)
    await rig.wait(1.2)
    await cascade(rig, step=1, transition=1.5, origin="end")
    await rig.wait(8)
    assert turns(trace) == pytest.approx([0, 1, 2, 3, 2.2, 1.2], abs=1e-3)
    for step in range(1, 7):
        assert levels_of(trace, step) == sorted(levels_of(trace, step))
    assert stairs.pwm() == [255] * 6


async def test_on_during_an_off_cascade_keeps_the_lit_steps_lit(rig):
    stairs = await build_stairs(rig)
    await rig.on(STAIRS)
    await cascade(rig, state="off", step=1, transition=1)
    await rig.wait(1.5)
    trace = stairs.record()
    await cascade(rig, origin="end", step=1, transition=1)
    await rig.wait(7)
    for step in range(1, 7):
        assert levels_of(trace, step) == sorted(levels_of(trace, step))
    assert stairs.pwm() == [255] * 6


@pytest.mark.parametrize("way", ["turn_off", "cascade", "stop"])
async def test_off_cancels_what_is_still_to_come(rig, way):
    stairs = await build_stairs(rig, step=1)
    trace = stairs.record()
    await rig.on(STAIRS)
    await rig.wait(1.5)
    if way == "stop":
        await rig.call("is31_led.stop", STAIRS)
    else:
        await (cascade(rig, state="off") if way == "cascade" else rig.off(STAIRS))
    await rig.wait(9)
    assert turns(trace)[2:] == [None] * 4
    assert [rig.state(light) == "on" for light in stairs.lights] == [bool(x) for x in stairs.pwm()]


@pytest.mark.parametrize(
    ("level", "bar"),
    [(0, [0] * 6), (0.01, [1, 0, 0, 0, 0, 0]), (45, [200, 200, 140, 0, 0, 0]), (100, [200] * 6)],
)
async def test_a_level_is_a_bar_whose_last_led_is_partly_lit(rig, level, bar):
    stairs = await build_stairs(rig)
    await rig.on(STAIRS, effect="chase")
    await rig.call("is31_led.show_level", STAIRS, level=level, brightness=200)
    assert (
        stairs.pwm() == [rig.attributes(light)["brightness"] or 0 for light in stairs.lights] == bar
    )


async def test_a_partly_lit_led_does_not_dim_what_follows(rig):
    stairs = await build_stairs(rig)
    await rig.call("is31_led.show_level", STAIRS, level=5, brightness=200)
    await rig.restart()
    assert (stairs.pwm()[0], rig.attributes(STAIRS)["brightness"]) == (60, 200)
    await rig.call("is31_led.show_level", STAIRS, level=25)
    assert stairs.pwm() == [200, 100, 0, 0, 0, 0]
    await rig.on(STAIRS)
    assert stairs.pwm()[:2] == [200, 200]


async def test_with_a_transition_the_bar_grows_and_shrinks_along_the_row(rig):
    stairs = await build_stairs(rig)
    length = 0
    for level, seconds, waited in ((100, 6, 4.5), (10, 2, 2.1), (75, 3, 3.1)):
        trace, goal = stairs.record(), level * 6 / 100
        await rig.call("is31_led.show_level", STAIRS, level=level, transition=seconds)
        await rig.wait(waited)
        for time, levels in trace[::7]:
            edge = length + (goal - length) * min(1, time / seconds)
            bar = [255 * min(max(edge - index, 0), 1) for index in range(6)]
            assert levels == pytest.approx(bar, abs=10)  # the two chips latch one after the other
        length += (goal - length) * min(1, waited / seconds)


async def test_a_bar_takes_a_colour(rig):
    board = await rig.add("sn3218", board="gfx_hat")
    await rig.call("is31_led.show_level", "light.shelf", level=25, color_name="red")
    assert {n: level for n, level in enumerate(board.chip.pwm(), 1) if level} == {9: 255, 6: 77}


@pytest.mark.parametrize("fade", [0, 45])
async def test_a_new_brightness_in_mid_cascade_keeps_its_timing(rig, fade):
    stairs = await build_stairs(rig)
    trace = stairs.record()
    await cascade(rig, step=1, transition=0.5, brightness=200)
    await rig.wait(2.25)
    await rig.on(STAIRS, brightness=110, transition=fade)
    await rig.wait(3.3)
    assert turns(trace) == pytest.approx(range(6), abs=1e-3)
    assert stairs.pwm() == pytest.approx([200 - 90 * 3.3 / fade if fade else 110] * 6, abs=1)
    await rig.wait(45)
    assert stairs.pwm() == [110] * 6


async def test_a_new_colour_in_mid_cascade_keeps_its_timing(rig):
    board = await rig.add("sn3218", board="gfx_hat")
    await rig.call("is31_led.cascade", "light.shelf", step=1, color_name="red")
    await rig.wait(1.5)
    await rig.on("light.shelf", color_name="blue")
    for lit in ([4, 7], [1, 4, 7]):
        assert [n for n, level in enumerate(board.chip.pwm(), 1) if level] == lit
        await rig.wait(1)


async def test_a_bar_that_is_updated_faster_than_it_moves_is_one_run_in_every_frame(rig):
    shelf, random = await rig.add(wired={"count": 18}), Random(1)
    trace = rig.record(shelf.chip)
    for _ in range(150):
        data = {"level": random.choice((0, 100, *range(101))), "transition": random.choice((1, 3))}
        await rig.call("is31_led.show_level", "light.shelf", **data)
        rig.clock.advance(random.choice((0, 0.02, 0.1, 0.3, 0.9)))
    runs = {"".join("#" if level else " " for level in levels).rstrip() for _, levels in trace}
    assert runs == {"#" * length for length in range(19)}


@pytest.mark.on("host")
@pytest.mark.parametrize(("level", "lit"), [(0, None), (1, 0), (50, 2), (51, 3), (100, 5)])
async def test_a_dot_is_the_tip_of_the_bar(rig, level, lit):
    stairs = await build_stairs(rig)
    await rig.on(STAIRS)
    await rig.call("is31_led.show_level", STAIRS, level=level, style=" Dot", transition=1)
    await rig.wait(1.1)
    assert stairs.pwm() == [255 * (step == lit) for step in range(6)]


@pytest.mark.on("host")
async def test_a_level_can_be_a_reading_on_any_scale_but_an_empty_one(rig):
    stairs = await build_stairs(rig)
    for reading, lit in ((-5, 6), (999, 0), (50, 2)):
        await rig.call("is31_led.show_level", STAIRS, level=reading, empty=70, full=10)
        assert stairs.pwm() == [255] * lit + [0] * (6 - lit)
    for data, words in [
        ({"level": 5, "empty": 5, "full": 5}, "both empty and full at 5"),
        ({"level": 101}, "Allowed: 0\N{EN DASH}100"),
        ({"level": "inf", "full": 9}, "level cannot be"),
    ]:
        with pytest.raises(ServiceValidationError, match=words):
            await rig.call("is31_led.show_level", STAIRS, **data)
    assert stairs.pwm() == [255] * 2 + [0] * 4


@pytest.mark.on("host")
async def test_a_light_that_cannot_dim_does_not_set_a_bars_brightness(rig):
    pwm = {"dc_outputs": ["1"], "pwm_mode": "8bit_32000hz"}
    shelf = await rig.add("is31fl3018", wired={"count": 3}, gamma="linear", pwm=pwm)
    await rig.call("is31_led.show_level", "light.shelf", level=70, brightness=40)
    await rig.call("is31_led.show_level", "light.shelf", level=100)
    assert shelf.pwm(2, 3) == [40, 40]
