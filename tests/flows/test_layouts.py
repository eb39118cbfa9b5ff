"""Choosing a layout while adding a chip, and the bus and address that the form suggests."""

from homeassistant.helpers import device_registry as dr, entity_registry as er
import pytest

from tests.rig import created, field, outputs, suggested

COLORS = {"r": "red", "g": "lime", "b": "blue"}


def lit(shelf):
    return [output for output, level in enumerate(shelf.chip.pwm(), 1) if level]


@pytest.mark.parametrize("layout", ["rgb", "rbg", "grb", "gbr", "brg", "bgr", "rgbw", "grbw"])
async def test_a_colour_layout_makes_as_many_lights_as_fit_and_their_row(rig, layout):
    shelf, width = await rig.add(wired={"layout": layout}), len(layout)
    lights = [f"light.shelf_{n + 1}" for n in range(18 // width)]
    assert rig.hass.states.async_entity_ids("light") == [*lights, "light.shelf"]
    assert rig.attributes("light.shelf")["group_entities"] == lights
    for output, letter in enumerate(layout, width + 1):
        await rig.on("light.shelf_2", color_name=COLORS.get(letter, "white"))
        assert lit(shelf) == [output]


async def test_tunable_whites_are_cold_then_warm(rig):
    shelf = await rig.add(wired={"layout": "tunable_white", "count": 2})
    await rig.on("all", color_temp_kelvin=2700)
    assert lit(shelf) == [2, 4]


@pytest.mark.parametrize(("wired", "count"), [({"count": 14}, 14), ({"layout": "outputs"}, 36)])
async def test_single_leds_keep_their_names_and_the_rest_is_unused(rig, wired, count):
    shelf = await rig.add("is31fl3236", wired=wired)
    assert rig.hass.states.async_entity_ids("light") == [
        *outputs("shelf", *range(1, count + 1)),
        "light.shelf",
    ]
    await rig.on("light.shelf")
    assert lit(shelf) == list(range(1, count + 1))


async def test_the_released_fields_alone_give_no_row_and_a_board_decides_for_itself(rig):
    entry = (await rig.add()).entry
    assert (entry.options, dict(entry.subentries)) == ({}, {})
    await rig.add(name="Hat", bus=2, board="gfx_hat", wired={"layout": "rgbw", "count": 9})
    assert rig.attributes("light.hat")["group_entities"] == [
        f"light.hat_zone_{n}" for n in range(1, 7)
    ]


async def test_more_lights_than_fit_are_refused(rig):
    result = await rig.flow({}, {"layout": "rgb", "count": 7})
    assert (result["errors"], result["description_placeholders"]["most"]) == (
        {"count": "count_too_large"},
        "6",
    )
    assert suggested(result, "layout") == "rgb"


@pytest.mark.on("host")
async def test_the_form_suggests_a_free_bus_address(rig):
    async def suggestion(chip):
        form = await rig.flow({"chip": chip})
        return suggested(form, "bus").removeprefix(f"{rig.host.dev}/"), suggested(form, "address")

    rig.bus(0, "i801")
    assert await suggestion("is31fl3206") == ("simulated", "0x6c")
    rig.bus(1)
    assert await suggestion("is31fl3206") == ("i2c-1", "0x6c")
    await rig.add("is31fl3206")
    assert await suggestion("is31fl3206") == ("i2c-1", "0x6d")
    assert [created(await rig.flow({}, {})).data["bus"] for _ in range(2)] == [
        "simulated",
        "simulated-2",
    ]
    assert await suggestion("sn3218") == ("simulated-3", "0x54")
    listed = [option["value"] for option in field(await rig.flow({}), "bus")[1].config["options"]]
    assert listed[0] == "simulated-3"


async def test_a_duplicate_is_told_who_has_the_bus_address_as_text(rig):
    await rig.add(name="[Hall](x)")
    result = await rig.flow({}, {"bus": "1"})
    assert result["description_placeholders"] == {"name": "&#91;Hall&#93;&#40;x&#41;"}


async def test_device_pages_say_where_things_are(rig):
    await rig.add(wired={"layout": "rgb"})

    def device(entity_id):
        return dr.async_get(rig.hass).async_get(
            er.async_get(rig.hass).async_get(entity_id).device_id
        )

    assert device("select.shelf_identify_output").model_id.endswith("/i2c-1, 0x54")
    assert (device("light.shelf_2").model, device("light.shelf").model) == (
        "Outputs 4\N{EN DASH}6",
        "Row of 6",
    )


@pytest.mark.on("host")
async def test_pickers_offer_only_what_can_work(rig):
    entry = (await rig.add("is31fl3018", wired={"layout": "rgb", "count": 2})).entry
    assert (await rig.light_flow(entry))["reason"] == "no_free_outputs"
    await rig.set_options(entry, unused_outputs=["9-18"])
    kinds = field(await rig.light_flow(entry), "kind")[1]
    assert kinds.config["options"] == ["single", "tunable_white"]
    assert field(await rig.options_flow(entry), "dc_outputs")[1].config["options"] == ["7", "8"]
    lights = field(await rig.row_flow(entry), "lights")[1]
    assert lights.config["exclude_entities"] == ["light.shelf"]
