"""Ready-made boards, against Pimoroni's wiring."""

import pytest

RINGS = ["red", "orange", "yellow", "green", "blue", "white"]
ARMS = [(7, 8, 9, 6, 5, 10), (18, 17, 16, 14, 12, 11), (1, 2, 3, 4, 15, 13)]
SINGLES = {
    "piglow": {
        f"arm_{arm}_{ring}": [output]
        for arm, outputs in enumerate(ARMS, 1)
        for ring, output in zip(RINGS, outputs, strict=True)
    },
    "piglow_rings": {
        f"{ring}_ring": sorted(arm[n] for arm in ARMS) for n, ring in enumerate(RINGS)
    },
    "speaker_phat": {
        f"bar_{n}": [out] for n, out in enumerate((1, 2, 3, 5, 7, 9, 11, 13, 15, 17), 1)
    },
    "automation_hat": {
        name: [output]
        for output, name in enumerate(
            [
                "analog_1",
                "analog_2",
                "analog_3",
                "output_1_led",
                "output_2_led",
                "output_3_led",
                "relay_1_no",
                "relay_1_nc",
                "relay_2_no",
                "relay_2_nc",
                "relay_3_no",
                "relay_3_nc",
                "input_3",
                "input_2",
                "input_1",
                "warn",
                "comms",
                "power",
            ],
            1,
        )
    },
}
ZONES = {
    "dot3k": [(7, 8, 9), (4, 5, 6), (1, 2, 3)],
    "dothat": [(3, 2, 1), (6, 5, 4), (9, 8, 7), (12, 11, 10), (15, 14, 13), (18, 17, 16)],
    "gfx_hat": [(9, 8, 7), (6, 5, 4), (3, 2, 1), (18, 17, 16), (15, 14, 13), (12, 11, 10)],
}


async def lit_by(rig, shelf, light, **data):
    await rig.on(light, **data)
    lit = [output for output, level in enumerate(shelf.chip.pwm(), 1) if level]
    await rig.off(light)
    return lit


@pytest.mark.parametrize("board", SINGLES)
async def test_single_colour_boards(rig, board):
    shelf = await rig.add("sn3218", board=board)
    wiring = {
        light.removeprefix("light.shelf_"): await lit_by(rig, shelf, light)
        for light in rig.hass.states.async_entity_ids("light")
    }
    rows = {"light.shelf": sorted(n for outputs in SINGLES[board].values() for n in outputs)}
    if board == "piglow":
        rows |= {f"arm_{arm}": sorted(outputs) for arm, outputs in enumerate(ARMS, 1)}
    if board == "speaker_phat":
        rows["bar"] = rows["light.shelf"]
    assert wiring == SINGLES[board] | rows


@pytest.mark.parametrize("board", ZONES)
async def test_backlight_zones(rig, board):
    shelf = await rig.add("is31fl3218", board=board)
    for zone, outputs in enumerate(ZONES[board], 1):
        light = f"light.shelf_zone_{zone}"
        for color, output in zip(("red", "lime", "blue"), outputs, strict=True):
            assert await lit_by(rig, shelf, light, color_name=color) == [output]
        await rig.on(light, color_name="white")
        white = [255] * 3 if board == "gfx_hat" else [round(255 / 1.4), round(255 / 1.6), 255]
        assert shelf.pwm(*outputs) == white
        await rig.off(light)


async def test_the_display_o_trons_bar_is_held_low(rig):
    shelf = await rig.add("sn3218", board="dot3k")
    await rig.on([f"light.shelf_bar_{n}" for n in range(1, 10)])
    assert shelf.chip.pwm() == [0] * 9 + [10] * 9
    await rig.call("is31_led.show_level", "light.shelf_bar", level=100 / 3)
    assert shelf.chip.pwm() == [0] * 9 + [10] * 3 + [0] * 6


async def test_a_boards_light_can_be_edited_and_keeps_its_limit(rig):
    shelf = await rig.add("sn3218", board="dot3k")
    await rig.light_flow(shelf.entry, {"name": "Left"}, {"outputs": ["10"]}, edit="Shelf Bar 1")
    await rig.on("light.shelf_bar_1")
    assert shelf.pwm(10) == 10


async def test_the_automation_hat_is_held_to_the_vendors_limit(rig):
    shelf = await rig.add("sn3218", board="automation_hat")
    await rig.on("all")
    assert shelf.chip.pwm() == [15] * 18
