"""Effects with a speed, a direction and a palette."""

from colorsys import rgb_to_hsv
from itertools import batched, pairwise

from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.exceptions import ServiceValidationError
import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from tests.rig import OUT1, largest_step, levels_of
from tests.test_packaging import TEXTS

from .test_row_effects import brightest
from .test_row_light import STAIRS, build_stairs

SHELF, PALETTE = "light.shelf", "select.shelf_palette"
SPEED, REVERSE = "number.stairs_effect_speed", "switch.stairs_reverse"
RED, YELLOW, GREEN, BLUE = (255, 0, 0), (255, 255, 0), (0, 255, 0), (0, 0, 255)


async def play(rig, target=STAIRS, **data):
    await rig.call("is31_led.play", target, **data)


async def colour_shelf(rig, model="is31fl3218", **wired):
    return await rig.add(model, wired={"layout": "rgb", **wired}, gamma="linear")


def colours(levels, count=None):
    return list(batched(levels, 3, strict=True))[:count]


def whole_frames(trace):
    return list({round(time * 60): (time, levels) for time, levels in trace}.values())


@pytest.mark.parametrize(("speed", "blinks"), [(10, 1), (100, 10), (500, 50)])
async def test_speed_is_in_percent_of_the_effects_pace(rig, speed, blinks):
    shelf = await rig.add()
    trace = rig.record(shelf.chip)
    await play(rig, OUT1, effect=" BLINK", speed=speed)
    await rig.wait(9.95)
    assert levels_of(trace, 1).count(255) == blinks


@pytest.mark.parametrize("effect", ["chase", "wave"])
async def test_reverse_runs_from_the_end(rig, effect):
    stairs = await build_stairs(rig)
    await play(rig, effect=effect, reverse=True)
    trace = stairs.record()
    await rig.wait(9)
    assert "543210543" in "".join(map(str, brightest(whole_frames(trace))))
    if effect == "chase":  # its tail follows it
        frames = [levels for _, levels in whole_frames(trace) if levels[2] > 245]
        assert all(levels[3] > levels[1] for levels in frames)


@pytest.mark.parametrize(
    "effect", ["chase", "scanner", "wave", "twinkle", "wipe", "fire", "breathe"]
)
async def test_new_settings_carry_on_with_no_jump_and_in_step_across_chips(rig, effect):
    shelf, other = (
        await rig.add(wired={"count": 6}),
        await rig.add(name="Other", bus=2, wired={"count": 6}),
    )
    rows = ["light.shelf", "light.other"]
    await play(rig, rows, effect=effect, speed=30)
    await rig.wait(1.3)
    trace = rig.record(shelf.chip)
    for settings in ({"speed": 60}, {"reverse": True}, {"effect": effect, "speed": 20}):
        await play(rig, rows, **settings)
        await rig.wait(1.7)
        assert shelf.chip.pwm() == other.chip.pwm()
    assert 0 < max(largest_step(trace, step) for step in range(1, 7)) < 30


async def test_the_settings_are_entities_that_switch_nothing_and_outlive_a_restart(rig):
    stairs = await build_stairs(rig)
    assert (rig.state(SPEED), rig.state(REVERSE)) == ("100", "off")
    assert rig.hass.states.get("select.stairs_palette") is None
    await rig.call("number.set_value", SPEED, value=300)
    await rig.call("switch.turn_on", REVERSE)
    await rig.restart()
    assert (rig.state(SPEED), rig.state(REVERSE), stairs.pwm()) == ("300", "on", [0] * 6)

    await rig.on(STAIRS, effect="wave")
    trace = stairs.record()
    await rig.wait(2)
    assert "543210543" in "".join(map(str, brightest(whole_frames(trace))))
    await rig.call("switch.turn_off", REVERSE)
    await play(rig, speed=50)
    assert (rig.state(SPEED), rig.state(REVERSE)) == ("50", "off")
    stairs.shelf.disconnect(), stairs.other.disconnect()
    await rig.wait(10)
    assert rig.state(SPEED) == "unavailable"


async def test_a_chip_that_missed_a_new_speed_is_in_step_when_it_returns(rig):
    stairs = await build_stairs(rig)
    await play(rig, effect="wave")
    stairs.other.disconnect()
    await rig.wait(10)
    for speed in (370, 40):
        await play(rig, speed=speed)
        await rig.wait(0.7)
    stairs.other.connect()
    await rig.live(6)
    levels = stairs.pwm()  # lights half a wave apart add up to twice its mean
    assert [levels[n] + levels[n + 3] for n in range(3)] == pytest.approx([275.4] * 3, abs=1)


async def test_colours_stand_along_the_row_until_one_colour_is_chosen(rig):
    shelf = await colour_shelf(rig, count=5)
    await play(rig, SHELF, colors=["Red", [0, 255, 0], "blue "])
    await rig.restart()
    assert colours(shelf.chip.pwm(), 5) == [RED, YELLOW, GREEN, (0, 255, 255), BLUE]
    wakeups = rig.clock.wakeups
    await rig.wait(4)
    assert (rig.state(PALETTE), rig.clock.wakeups - wakeups < 3) == ("custom", True)

    await rig.on("light.shelf_2", color_name="blue")
    assert (colours(shelf.chip.pwm(), 3), rig.state(PALETTE)) == ([RED, BLUE, GREEN], "custom")
    await rig.on(SHELF, color_name="red")
    assert (colours(shelf.chip.pwm(), 5), rig.state(PALETTE)) == ([RED] * 5, "none")
    await rig.call("select.select_option", PALETTE, option="custom")
    assert colours(shelf.chip.pwm(), 2) == [RED, YELLOW]


@pytest.mark.on("host")
async def test_no_palette_has_a_dark_or_grey_dip(rig):
    shelf = await colour_shelf(rig, "is31fl3236")
    for palette in TEXTS["selector"]["palette"]["options"].keys() - {"none", "custom"}:
        await play(rig, SHELF, palette=palette.upper())
        shown = colours(shelf.chip.pwm())
        assert (len(set(shown)) > 9, min(map(max, shown))) == (True, 255), palette
    await play(rig, SHELF, colors="red, cyan, yellow, blue")
    assert {(min(rgb), max(rgb)) for rgb in colours(shelf.chip.pwm())} == {(0, 255)}
    await play(rig, SHELF, colors=["white", "blue", "black", "red"])
    shown = colours(shelf.chip.pwm())
    assert all(red == green <= blue for red, green, blue in shown[:8]), shown
    assert {rgb[1:] for rgb in shown[8:]} == {(0, 0)}


async def test_a_new_palette_takes_its_transition(rig):
    shelf = await colour_shelf(rig)
    await play(rig, SHELF, colors=["red"])
    trace = rig.record(shelf.chip)
    await play(rig, SHELF, colors=["blue"], transition=2)
    await rig.wait(2.1)
    assert (shelf.pwm(1, 2, 3), largest_step(trace, 1)) == ([0, 0, 255], 3)


@pytest.mark.on("host")
async def test_white_and_single_colour_lights_show_what_they_can(rig):
    stairs = await build_stairs(rig)
    await play(rig, colors=["yellow", "lime", "blue"])
    levels = stairs.pwm()
    assert (levels[0], levels[5] > 70, levels[1] > levels[2] > levels[5]) == (255, True, True)

    whites = await rig.add(name="Desk", bus=3, wired={"layout": "tunable_white", "count": 2})
    await play(rig, "light.desk", colors=["red", "blue"])
    assert [bool(level) for level in whites.pwm(1, 2, 3, 4)] == [False, True, True, False]


async def test_a_meter_runs_from_green_to_red(rig):
    shelf = await colour_shelf(rig)
    await rig.call("is31_led.show_level", SHELF, level=50, palette="traffic")
    hues = [rgb_to_hsv(*rgb)[0] * 360 for rgb in colours(shelf.chip.pwm(), 3)]
    assert (hues[0], hues == sorted(hues, reverse=True), any(shelf.pwm(*range(10, 19)))) == (
        120,
        True,
        False,
    )
    await rig.call("is31_led.show_level", SHELF, level=100, style="dot")
    assert colours(shelf.chip.pwm()) == [(0, 0, 0)] * 5 + [RED]


@pytest.mark.parametrize("effect", ["flow", "fire", "wipe", "heartbeat", "rainbow"])
async def test_an_effect_plays_in_its_palette_publishes_nothing_and_outlives_a_restart(rig, effect):
    shelf = await colour_shelf(rig)
    await play(rig, SHELF, effect=effect, colors=["blue", "lime"])
    await rig.restart()
    events, trace = async_capture_events(rig.hass, EVENT_STATE_CHANGED), rig.record(shelf.chip)
    await rig.wait(10)
    assert {rgb[0] for _, levels in trace for rgb in colours(levels)} == {0}
    assert (
        min(len(levels_of(trace, n)) + len(levels_of(trace, n + 1)) for n in range(2, 18, 3)) > 30
    )
    assert (events, rig.attributes(SHELF)["effect"]) == ([], effect)


@pytest.mark.on("host")
async def test_the_new_effects_do_what_their_names_say(rig):
    shelf = await colour_shelf(rig)

    async def watch(seconds, **data):
        await play(rig, SHELF, **data)
        await rig.wait(1)
        trace = rig.record(shelf.chip)
        await rig.wait(seconds)
        return [colours(levels) for _, levels in trace]

    fire = await watch(10, effect="fire")
    heat = [sum(frame[n][0] for frame in fire) for n in range(6)]
    assert heat == sorted(heat, reverse=True)
    assert all(red >= green >= blue for frame in fire for red, green, blue in frame)

    flow = await watch(10, effect="flow", colors=["red", "blue"])
    reddest = [
        max(range(len(flow)), key=lambda at: flow[at][n][0] - flow[at][n][2]) for n in range(6)
    ]
    assert all(
        0 < (later - earlier) % len(flow) < len(flow) / 5 for earlier, later in pairwise(reddest)
    )

    wipe = await watch(8, effect="wipe", color_name="red")
    shapes = "|".join(
        dict.fromkeys("".join(".#"[light[0] > 0] for light in frame) for frame in wipe * 2)
    )
    assert all(shape in shapes for shape in ("......", "##....", "######", "...###"))
    assert "#.#" not in shapes

    beats = [frame[0][0] for frame in await watch(2.4, effect="heartbeat")]
    peaks = [b for a, b, c in zip(beats, beats[1:], beats[2:], strict=False) if a < b > c]
    assert peaks == pytest.approx([255, 186] * 2, abs=4)


@pytest.mark.on("host")
@pytest.mark.parametrize("effect", ["flow", "fire"])
async def test_a_light_plays_flow_and_fire_alone_and_through_a_new_brightness(rig, effect):
    shelf = await rig.add()
    await rig.on(OUT1, effect=effect)
    await rig.on(OUT1, brightness=200)
    trace = rig.record(shelf.chip)
    await rig.wait(10)
    assert (len(levels_of(trace, 1)) > 100, min(levels_of(trace, 1)) > 0) == (True, True)


@pytest.mark.on("host")
@pytest.mark.parametrize("members", [[], ["light.shelf_1", "light.shelf_2"]])
async def test_a_scene_brings_back_the_effect_and_all_three_settings(rig, members):
    shelf = await colour_shelf(rig)
    await rig.set_up("scene")
    settings = [PALETTE, "number.shelf_effect_speed", "switch.shelf_reverse"]
    await play(rig, SHELF, effect="flow", palette="ocean", speed=40, reverse=True)
    await rig.call("scene.create", scene_id="sea", snapshot_entities=[*settings, SHELF, *members])
    for meanwhile in ({"color_name": "red", "speed": 900, "reverse": False}, {"brightness": 9}):
        await play(rig, SHELF, **meanwhile)
        await rig.call("scene.turn_on", "scene.sea")
        await rig.wait(1)
        assert [rig.state(entity_id) for entity_id in settings] == ["ocean", "40", "on"]
        assert (
            rig.attributes(SHELF)["effect"],
            {rgb[0] for rgb in colours(shelf.chip.pwm())},
        ) == ("flow", {0})


@pytest.mark.on("host")
async def test_an_edited_row_keeps_its_effect_and_palette_in_its_new_order(rig):
    shelf = await colour_shelf(rig)
    await play(rig, SHELF, effect="wave", colors=["red", "blue"], speed=50)
    lights = [f"light.shelf_{n}" for n in (3, 2, 1)]
    await rig.row_flow(shelf.entry, {"name": "Shelf", "lights": lights}, edit="Shelf")
    await rig.wait(1)
    assert (rig.attributes(SHELF)["effect"], rig.state("number.shelf_effect_speed")) == (
        "wave",
        "50",
    )
    assert [bool(level) for level in shelf.pwm(1, 3, 7, 9)] == [False, True, True, False]


@pytest.mark.on("host")
async def test_bad_input_lists_what_is_allowed_and_changes_nothing(rig):
    shelf = await colour_shelf(rig)
    for data, words in [
        ({"effect": "disco"}, "flow, fire, wipe, heartbeat"),
        ({"palette": "lava"}, "Allowed: none, ember, sunset, ocean, forest, ice, pastel, festive"),
        ({"palette": "custom"}, "no colours of your own"),
        ({"palette": "ice", "colors": ["red"]}, "not both"),
        ({"colors": ["red", "blurple"]}, "'blurple' is not a colour. Did you mean purple"),
        ({"colors": [[1, 2]]}, "colors cannot be"),
        ({"colors": []}, "1 to 16 colours"),
        ({"colors": ["red"] * 17}, "1 to 16 colours"),
        ({"speed": 1001}, "Allowed: 10\N{EN DASH}1000"),
        ({"reverse": "maybe"}, "Allowed: true, false"),
    ]:
        with pytest.raises(ServiceValidationError, match=words):
            await play(rig, SHELF, **data)
    assert not any(shelf.chip.pwm())
