"""Adding, editing and deleting a row."""

from homeassistant.helpers import device_registry as dr, entity_registry as er
import pytest

from tests.rig import OUT1, OUT2, OUT3, created, field, outputs, subentry_id


async def test_the_form_starts_with_the_chips_lights_in_order(rig):
    shelf = await rig.add("is31fl3206", unused_outputs=[str(n) for n in range(7, 13)])
    await rig.add_light(shelf.entry, "rgb", red=[4], green=[3], blue=[2])
    form = await rig.row_flow(shelf.entry)
    assert field(form, "lights")[0].default() == [OUT1, "light.pantry", *outputs("shelf", 5, 6)]

    created(await rig.row_flow(shelf.entry, {"name": " Stairs "}))
    await rig.on("light.stairs")
    assert shelf.chip.pwm() == [255] * 6 + [0] * 6
    device_id = er.async_get(rig.hass).async_get("light.stairs").device_id
    assert dr.async_get(rig.hass).async_get(device_id).name == "Stairs"


@pytest.mark.parametrize(
    ("given", "errors"),
    [
        ({"name": " "}, {"name": "name_missing"}),
        ({"lights": []}, {"lights": "lights_missing"}),
        ({"lights": [OUT1, OUT2, OUT1]}, {"lights": "light_twice"}),
        ({"lights": [OUT1, "light.stairs"]}, {"lights": "light_is_row"}),
        ({"lights": ["light.hue_bulb"]}, {"lights": "light_foreign"}),
        ({"lights": ["select.shelf_identify_output"]}, {"lights": "light_foreign"}),
    ],
)
async def test_errors_keep_the_input(rig, given, errors):
    shelf = await rig.add()
    await rig.add_row(shelf.entry, [OUT1])
    given = {"name": "Hall", "lights": [OUT2], "step": 0.5} | given
    result = await rig.row_flow(shelf.entry, given)
    assert result["errors"] == errors
    assert {name: field(result, name)[0].description["suggested_value"] for name in given} == given


async def test_editing_keeps_the_entity_and_deleting_keeps_the_lights(rig):
    shelf = await rig.add()
    await rig.add_row(shelf.entry, [OUT2, OUT1], step=0.5)
    form = await rig.row_flow(shelf.entry, edit="Stairs")
    assert (field(form, "lights")[0].default(), field(form, "step")[0].default()) == (
        [OUT2, OUT1],
        0.5,
    )
    await rig.row_flow(shelf.entry, {"name": "Steps", "lights": [OUT3, OUT1]}, edit="Stairs")
    await rig.on("light.stairs")
    assert shelf.pwm(1, 2, 3) == [0, 0, 255]

    rig.hass.config_entries.async_remove_subentry(shelf.entry, subentry_id(shelf.entry, "Steps"))
    await rig.wait(1)
    assert (rig.hass.states.get("light.stairs"), shelf.pwm(1, 2, 3)) == (None, [255, 0, 255])
