"""Named lights in colour."""

from random import Random

from homeassistant.util.color import color_temperature_to_rgb
import pytest

from .datasheets import table_value
from .rig import levels_of

PANTRY = "light.pantry"
WIRING = {
    "tunable_white": {"cold_white": [4], "warm_white": [5]},
    "rgb": {"red": [1], "green": [2], "blue": [3]},
    "rgbw": {"red": [1], "green": [2], "blue": [3], "white": [4]},
    "rgbww": {"red": [1], "green": [2], "blue": [3], "cold_white": [4], "warm_white": [5]},
}
COLOURED = ["rgb", "rgbw", "rgbww"]


async def pantry(rig, kind, model="is31fl3218", tuning=None, **options):
    shelf = await rig.add(model, **options)
    await rig.add_light(shelf.entry, kind, tuning=tuning, **WIRING[kind])
    return shelf


@pytest.mark.parametrize("kind", COLOURED)
@pytest.mark.parametrize(("model", "full_scale"), [("is31fl3218", 255), ("is31fl3018", 16383)])
async def test_pure_red_is_a_single_colour_light(rig, kind, model, full_scale):
    shelf = await pantry(rig, kind, model)
    for brightness in range(1, 256):
        await rig.on(PANTRY, color_name="red", brightness=brightness)
        assert shelf.pwm(1, 2, 3, 4, 5) == [
            table_value(brightness, full_scale=full_scale),
            0,
            0,
            0,
            0,
        ]


async def test_a_colour_may_have_several_outputs(rig):
    shelf = await rig.add()
    await rig.add_light(shelf.entry, "rgb", red=[18, 1], green=[2], blue=[9, 7, 3])
    await rig.on(PANTRY, rgb_color=(0, 0, 255))
    assert [n for n, level in enumerate(shelf.chip.pwm(), 1) if level] == [3, 7, 9]


async def test_dimming_keeps_the_colour_and_its_mix(rig):
    shelf = await pantry(rig, "rgb", "is31fl3018")
    await rig.on(PANTRY, rgb_color=(255, 140, 60))
    red, green, blue = full = shelf.pwm(1, 2, 3)
    assert red == 16383 > green > blue > 0
    for brightness in (128, 30, 1):
        await rig.on(PANTRY, brightness=brightness)
        scale = shelf.pwm(1) / red
        assert shelf.pwm(2, 3) == pytest.approx([green * scale, blue * scale], abs=1)
        assert rig.attributes(PANTRY)["rgb_color"] == (255, 140, 60)
    await rig.on(PANTRY, brightness=255)
    assert shelf.pwm(1, 2, 3) == full


@pytest.mark.parametrize("kind", COLOURED)
async def test_a_light_that_is_on_is_never_dark(rig, kind):
    shelf = await pantry(rig, kind, tuning={"highest": 0.1, "balance_green": 0.1}, gamma="smooth")
    random = Random(1)
    for _ in range(100):
        color = [random.choice((0, 0, 1, 255)) for _ in kind]
        await rig.on(PANTRY, brightness=random.choice((1, 255)), **{f"{kind}_color": color})
        assert any(shelf.chip.pwm()) == any(color) == (rig.state(PANTRY) == "on")


@pytest.mark.parametrize("kind", ["tunable_white", "rgbww"])
async def test_two_whites_keep_their_total_and_clamp(rig, kind):
    shelf = await pantry(rig, kind, tuning={"warm_kelvin": 3000, "cold_kelvin": 6000})
    for brightness in (1, 9, 128, 255):
        warm = []
        for kelvin in range(2000, 7001, 125):
            await rig.on(PANTRY, color_temp_kelvin=kelvin, brightness=brightness)
            assert sum(shelf.chip.pwm()) == sum(shelf.pwm(4, 5)) == table_value(brightness)
            assert rig.attributes(PANTRY)["color_temp_kelvin"] == min(max(kelvin, 3000), 6000)
            warm.append(shelf.pwm(5))
        assert warm == sorted(warm, reverse=True)
        assert (warm[0], warm[-1]) == (table_value(brightness), 0)
    await rig.on(PANTRY, color_temp_kelvin=4000)  # half way in mireds
    assert shelf.pwm(4, 5) == pytest.approx([127.5, 127.5], abs=0.5)


async def test_rgb_makes_a_warm_white(rig):
    shelf = await pantry(rig, "rgb")
    await rig.on(PANTRY, color_temp_kelvin=2700)
    red, green, blue = shelf.pwm(1, 2, 3)
    assert red == 255 > green > 100 > blue > 20
    assert rig.attributes(PANTRY)["color_mode"] == "color_temp"


async def test_rgbw_makes_whites_around_its_white_led(rig):
    shelf = await pantry(rig, "rgbw", tuning={"white_kelvin": 3000})
    await rig.on(PANTRY, color_temp_kelvin=3000)
    assert shelf.pwm(1, 2, 3, 4) == [0, 0, 0, 255]
    await rig.on(PANTRY, color_temp_kelvin=2700)
    red, green, blue, white = shelf.pwm(1, 2, 3, 4)
    assert white == 255 > red > green > blue == 0
    await rig.on(PANTRY, color_temp_kelvin=6500)
    red, green, blue, white = shelf.pwm(1, 2, 3, 4)
    assert min(blue, white) > green > red == 0


async def test_all_five_colours_can_be_full_at_once(rig):
    shelf = await pantry(rig, "rgbww")
    await rig.on(PANTRY, rgbww_color=[255] * 5)
    assert shelf.pwm(1, 2, 3, 4, 5) == [255] * 5
    assert rig.attributes(PANTRY)["rgbww_color"] == (255,) * 5


@pytest.mark.parametrize("kind", WIRING)
async def test_a_new_light_comes_on_white(rig, kind):
    shelf = await pantry(rig, kind)
    await rig.on(PANTRY)
    lit = [output for output, level in enumerate(shelf.chip.pwm(), 1) if level]
    assert lit == {"rgb": [1, 2, 3], "rgbw": [4]}.get(kind, [4, 5])


async def test_limits_and_balance(rig):
    shelf = await pantry(rig, "rgb", tuning={"lowest": 20, "highest": 80, "balance_blue": 50})
    await rig.on(PANTRY, rgb_color=(255, 255, 255))
    assert shelf.pwm(1, 2, 3) == [204, 204, 102]
    await rig.on(PANTRY, brightness=1)
    assert shelf.pwm(1, 2, 3) == [52, 52, 26]
    await rig.off(PANTRY)
    assert shelf.pwm(1, 2, 3) == [0, 0, 0]


@pytest.mark.parametrize("kind", COLOURED)
async def test_a_transition_moves_the_colour_evenly_whatever_the_brightness_does(rig, kind):
    shelf = await pantry(rig, kind, "is31fl3018")
    await rig.on(PANTRY, color_name="red", brightness=60)
    trace, start = rig.record(shelf.chip), rig.clock.now
    await rig.on(PANTRY, color_name="blue", brightness=255, transition=1)
    await rig.wait(1.01)
    assert len(trace) > 55
    for time, (red, green, blue, *_) in trace:
        assert (blue / (red + blue), green) == (pytest.approx(time - start, abs=0.002), 0)
    totals = [sum(levels) for _, levels in trace]
    assert totals == sorted(totals)
    assert shelf.pwm(1, 2, 3) == [0, 0, 16383]


async def test_a_light_fades_in_in_its_new_colour(rig):
    shelf = await pantry(rig, "rgb")
    trace = rig.record(shelf.chip)
    await rig.on(PANTRY, color_name="blue", transition=1)
    await rig.wait(1.01)
    await rig.off(PANTRY, transition=1)
    await rig.wait(1.01)
    assert levels_of(trace, 1) == levels_of(trace, 2) == [0]
    assert max(levels_of(trace, 3)) == 255


@pytest.mark.parametrize("kind", COLOURED)
async def test_colorloop_goes_round_until_a_colour_is_chosen(rig, kind):
    shelf = await pantry(rig, kind)
    await rig.on(PANTRY, effect="colorloop", brightness=128)
    for expected in ([0, 77, 0], [0, 0, 77], [77, 0, 0]):
        await rig.wait(20 / 3)
        assert shelf.pwm(1, 2, 3, 4) == pytest.approx([*expected, 0], abs=1)
    await rig.on(PANTRY, color_name="blue")
    await rig.wait(3)
    assert (shelf.pwm(1, 2, 3), rig.attributes(PANTRY)["effect"]) == ([0, 0, 77], "off")


async def test_mixed_whites_are_those_that_home_assistant_draws(rig):
    shelf = await pantry(rig, "rgb", gamma="linear")
    for kelvin in range(2000, 6501, 250):
        await rig.on(PANTRY, color_temp_kelvin=kelvin)
        assert shelf.pwm(1, 2, 3) == [
            round(channel) for channel in color_temperature_to_rgb(kelvin)
        ]
