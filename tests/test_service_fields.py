"""The forms in which the actions take numbers and colours."""

from homeassistant.exceptions import ServiceValidationError
import pytest

from .rows.test_effect_settings import SHELF, colour_shelf

pytestmark = pytest.mark.on("host")

ORANGE = [255, 136, 0]


async def test_a_level_may_have_a_decimal_comma_and_a_percent_sign(rig):
    await colour_shelf(rig)
    for typed, level in {"45,5": 45.5, "45 %": 45, " 12,5%": 12.5, "7\xa0%": 7, 30: 30}.items():
        await rig.call("is31_led.show_level", SHELF, level=typed)
        assert rig.attributes(SHELF)["level"] == level
    await rig.call("is31_led.show_level", SHELF, level="\N{MINUS SIGN}2,5", empty="-5", full="5,0")
    assert rig.attributes(SHELF)["level"] == 25
    for typed in ("%", "1,000.5", "4 5", "45 °C", "nan %"):
        with pytest.raises(ServiceValidationError, match="level cannot be"):
            await rig.call("is31_led.show_level", SHELF, level=typed)


@pytest.mark.parametrize(
    ("action", "fields"),
    [
        ("play", {}),
        ("cascade", {"step": 0}),
        ("adjust", {}),
        ("show_level", {"level": 100}),
        ("alert", {"effect": "solid"}),
    ],
)
async def test_every_action_takes_a_colour_as_a_name_or_a_code(rig, action, fields):
    shelf = await colour_shelf(rig)
    await rig.on(SHELF)
    for color, expected in [
        ({"color_name": "#ff8800"}, ORANGE),
        ({"color_name": "Deep Pink"}, [255, 20, 147]),
        ({"rgb_color": " #F80 "}, ORANGE),
        ({"rgb_color": "gold"}, [255, 215, 0]),
        ({"rgb_color": ORANGE}, ORANGE),
    ]:
        await rig.call(f"is31_led.{action}", SHELF, **fields, **color)
        assert shelf.pwm(1, 2, 3) == expected


@pytest.mark.parametrize(
    "colors", ["#ff8800, blue,", ["#ff8800", [0, 0, 255]], ["#FF8800, Blue"], [ORANGE, "#00f"]]
)
async def test_a_palette_may_mix_names_codes_and_lists(rig, colors):
    shelf = await colour_shelf(rig)
    await rig.call("is31_led.play", SHELF, colors=colors)
    assert (shelf.pwm(1, 2, 3), shelf.pwm(16, 17, 18)) == (ORANGE, [0, 0, 255])


async def test_an_unknown_colour_gets_a_short_error_with_the_nearest_names(rig):
    shelf = await colour_shelf(rig)
    for typed, words in [
        ("Ornage", "'Ornage' is not a colour. Did you mean orange"),
        ("ff8800", "Did you mean #ff8800?"),
        ("#ff88", "Use an English name such as gold"),
        (None, "In YAML, the code needs its quotes"),
        ("x" * 500, "Use an English name"),
    ]:
        for fields in ({"color_name": typed}, {"rgb_color": typed}, {"colors": ["red", typed]}):
            with pytest.raises(ServiceValidationError) as raised:
                await rig.call("is31_led.play", SHELF, **fields)
            assert words in str(raised.value)
            assert len(str(raised.value)) < 160
    assert not any(shelf.chip.pwm())
