"""The colour that a row reports for a palette, the text of its own colours, and scenes of both."""

from colorsys import rgb_to_hsv
from contextlib import suppress
from itertools import permutations

from homeassistant.exceptions import ServiceValidationError
import pytest

from .test_effect_settings import BLUE, PALETTE, RED, SHELF, colours, play

COLORS = "text.shelf_colors"
MEMBERS = [f"light.shelf_{number}" for number in range(1, 7)]


@pytest.fixture(params=[False, True], ids=["devices", "one_device"])
async def shelf(rig, request):
    await rig.set_up("scene")
    return await rig.add(wired={"layout": "rgb", "one_device": request.param}, gamma="linear")


def hue_and_saturation(rig, entity_id=SHELF):
    hue, saturation, _ = rgb_to_hsv(*rig.attributes(entity_id)["rgb_color"])
    return round(360 * hue), saturation


async def type_colors(rig, text):
    await rig.call("text.set_value", COLORS, value=text)


async def save(rig, name, entity_ids):
    await rig.call("scene.create", scene_id=name, snapshot_entities=list(entity_ids))


async def restore(rig, name):
    await rig.call("scene.turn_on", f"scene.{name}")
    await rig.wait(1)


@pytest.mark.on("host")
async def test_a_row_reports_a_colour_of_its_palette_and_then_its_own_again(rig, shelf):
    await rig.on(SHELF, color_temp_kelvin=3000)
    for settings, lowest_hue, highest_hue in [
        ({"palette": "sunset"}, 0, 40),
        ({"palette": "ocean"}, 180, 240),
        ({"palette": "forest"}, 80, 150),
        ({"palette": "ice"}, 190, 230),
        ({"palette": "traffic"}, 30, 50),
        ({"colors": "red, white, white, white, red"}, 0, 0),
        ({"colors": "blue, black"}, 240, 240),
        ({"palette": "none", "effect": "fire"}, 0, 40),
    ]:
        await play(rig, SHELF, **settings)
        hue, saturation = hue_and_saturation(rig)
        assert (lowest_hue <= hue <= highest_hue, saturation > 0.3) == (True, True), settings
    await play(rig, SHELF, effect="off")
    assert rig.attributes(SHELF)["color_temp_kelvin"] == 3000


async def test_members_and_other_rows_report_what_the_leds_show(rig, shelf):
    await rig.add_row(shelf.entry, MEMBERS[4:][::-1], name="End")
    await play(rig, SHELF, colors="red, blue")
    hues = [hue_and_saturation(rig, light)[0] for light in (*MEMBERS, "light.end")]
    assert hues == [0, 336, 312, 288, 264, 240, 240]


@pytest.mark.on("host")
async def test_lights_with_white_leds_report_and_restore_a_palette(rig):
    await rig.set_up("scene")
    await rig.add(wired={"layout": "rgbw"})
    await play(rig, SHELF, palette="ocean")
    assert rig.attributes(SHELF)["color_mode"] == "rgbw"
    assert 180 < hue_and_saturation(rig)[0] < 240
    await save(rig, "sea", [SHELF])
    await rig.on(SHELF, color_name="red")
    await restore(rig, "sea")
    assert rig.state(PALETTE) == "ocean"


@pytest.mark.on("host")
async def test_scenes_restore_a_palette_and_keep_the_colour_beneath_it(rig, shelf):
    for entity_ids in ([SHELF], [SHELF, PALETTE], [SHELF, COLORS], [*MEMBERS, PALETTE, SHELF]):
        await play(rig, SHELF, palette="sunset")
        sunset = shelf.chip.pwm()
        await save(rig, "evening", entity_ids)
        for meanwhile in ({"color_name": "blue"}, {"colors": "lime, cyan"}, {"palette": "ice"}):
            await play(rig, SHELF, **meanwhile)
            await restore(rig, "evening")
            assert (shelf.chip.pwm(), rig.state(PALETTE)) == (sunset, "sunset"), entity_ids
        await rig.off(SHELF)
        await restore(rig, "evening")
        assert shelf.chip.pwm() == sunset
        await play(rig, SHELF, palette="none")
        assert colours(shelf.chip.pwm()) == [BLUE] * 6


@pytest.mark.on("host")
async def test_a_scene_of_a_plain_colour_ends_a_palette_that_has_that_colour(rig, shelf):
    for entity_ids in ([SHELF], [SHELF, COLORS], [SHELF, PALETTE, COLORS, *MEMBERS]):
        await rig.on(SHELF, color_name="red")
        await save(rig, "red", entity_ids)
        for meanwhile in ("red", "red, red, blue"):
            await rig.on(SHELF, color_name="lime")
            await type_colors(rig, meanwhile)
            await restore(rig, "red")
            assert (colours(shelf.chip.pwm()), rig.state(PALETTE)) == ([RED] * 6, "none")


@pytest.mark.on("host")
async def test_a_scene_of_an_effect_in_its_own_colours_chooses_no_palette(rig, shelf):
    await rig.on(SHELF, color_name="blue")
    await play(rig, SHELF, effect="fire")
    await save(rig, "fire", [SHELF])
    await play(rig, SHELF, effect="off", palette="ocean")
    await restore(rig, "fire")
    assert (rig.attributes(SHELF)["effect"], rig.state(PALETTE)) == ("fire", "none")
    await play(rig, SHELF, effect="off")
    assert colours(shelf.chip.pwm()) == [BLUE] * 6


async def test_typed_colours_become_the_palette_and_outlive_a_restart(rig, shelf):
    assert rig.state(COLORS) == ""
    await type_colors(rig, " Red,#FF8800 , gold")
    assert (rig.state(PALETTE), any(shelf.chip.pwm())) == ("custom", False)
    await rig.restart()
    await rig.on(SHELF)
    assert rig.state(COLORS) == "red, #ff8800, gold"
    assert colours(shelf.chip.pwm())[::5] == [RED, (255, 215, 0)]

    with pytest.raises(ServiceValidationError, match="Did you mean blue"):
        await type_colors(rig, "red, bleu")
    assert rig.state(COLORS) == "red, #ff8800, gold"
    await play(rig, SHELF, colors=["lightgoldenrodyellow"] * 16)
    assert rig.state(COLORS) == ", ".join(["#fafad2"] * 16)

    await type_colors(rig, " ")
    assert (rig.state(COLORS), rig.state(PALETTE)) == ("", "none")
    await play(rig, SHELF, palette="ice")
    await type_colors(rig, "")
    assert rig.state(PALETTE) == "ice"


@pytest.mark.on("host")
async def test_two_scenes_keep_two_gradients_in_any_order_of_their_entities(rig, shelf):
    orders = [*permutations([SHELF, PALETTE, COLORS]), *permutations([SHELF, COLORS]), [COLORS]]
    await rig.on(SHELF)
    for entity_ids in orders:
        shown = {}
        for name, text in {"warm": "red, gold", "cold": "blue, cyan"}.items():
            await type_colors(rig, text)
            await save(rig, name, entity_ids)
            shown[name] = shelf.chip.pwm()
        for name in ("warm", "cold"):
            await restore(rig, name)
            assert shelf.chip.pwm() == shown[name], entity_ids
        await type_colors(rig, "")
        await restore(rig, "warm")
        assert (shelf.chip.pwm(), rig.state(PALETTE)) == (shown["warm"], "custom"), entity_ids


@pytest.mark.on("host")
async def test_a_written_scene_may_give_the_colours_with_or_without_the_palette(rig, shelf):
    await rig.call("scene.apply", entities={SHELF: "on", COLORS: "Red, #00f"})
    assert colours(shelf.chip.pwm())[::5] == [RED, BLUE]
    await rig.call("scene.apply", entities={PALETTE: "ocean", COLORS: "gold"})
    assert (rig.state(PALETTE), rig.state(COLORS)) == ("ocean", "gold")
    await rig.call("scene.apply", entities={PALETTE: "ocean", COLORS: "pink"})
    assert (rig.state(PALETTE), rig.state(COLORS)) == ("ocean", "pink")
    with pytest.raises(ServiceValidationError, match="is not a colour"):
        await rig.call("scene.apply", entities={COLORS: "bleu"})


@pytest.mark.on("host")
async def test_a_scene_that_empties_the_custom_palette_ends_it(rig, shelf):
    await play(rig, colors="lime, blue")
    with suppress(ServiceValidationError):  # the select objects only if it acts after the text
        await rig.call("scene.apply", entities={PALETTE: "custom", COLORS: ""})
    assert (rig.state(PALETTE), rig.state(COLORS)) == ("none", "")
    await play(rig, speed=50)  # a custom palette without colours would refuse this
