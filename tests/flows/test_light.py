"""Adding, editing and deleting a named light."""

from homeassistant.helpers import device_registry as dr, entity_registry as er
import pytest

from tests.rig import OUT1, OUT2, created, field, levels_of, open_sections, subentry_id, suggested

RGB = {"red": ["1"], "green": ["2"], "blue": ["3"]}
WHITES = {"cold_white": ["1"], "warm_white": ["2"]}


async def test_a_light_takes_its_outputs_and_gives_them_back(rig):
    shelf, entities, devices = await rig.add(), er.async_get(rig.hass), dr.async_get(rig.hass)
    chip_device_id = entities.async_get(OUT1).device_id
    await rig.on(OUT1)
    await rig.add_light(shelf.entry, "single", "  Pantry ", outputs=[1, 2])
    assert (entities.async_get(OUT1), rig.hass.states.get(OUT2), shelf.pwm(1)) == (None, None, 0)
    device = devices.async_get(entities.async_get("light.pantry").device_id)
    assert (device.name, device.via_device_id) == ("Pantry", chip_device_id)

    await rig.on("light.pantry")
    rig.hass.config_entries.async_remove_subentry(shelf.entry, subentry_id(shelf.entry, "Pantry"))
    await rig.hass.async_block_till_done()
    assert (rig.hass.states.get("light.pantry"), devices.async_get(device.id)) == (None, None)
    await rig.on(OUT2)
    assert shelf.pwm(1, 2) == [0, 255]


async def test_an_edited_light_keeps_its_entity_id_and_its_state(rig):
    shelf = await rig.add()
    await rig.add_light(shelf.entry, "rgb", red=[1], green=[2], blue=[3], tuning={"highest": 40})
    await rig.on("light.pantry", color_name="blue")
    first = {"name": "Larder", "kind": "rgbw"}
    form = await rig.light_flow(shelf.entry, first, edit="Pantry")
    assert field(form, "blue")[0].description == {"suggested_value": ["3"]}

    result = await rig.light_flow(
        shelf.entry, first, RGB | {"blue": ["7"], "white": ["8"]}, edit="Pantry"
    )
    assert result["reason"] == "reconfigure_successful"
    assert shelf.pwm(3, 7, 8) == [0, 102, 0]
    assert rig.attributes("light.pantry")["friendly_name"] == "Larder"
    assert rig.attributes("light.pantry")["rgbw_color"] == (0, 0, 255, 0)
    assert rig.state("light.shelf_output_3") == "off"


async def test_a_light_needs_a_name(rig):
    shelf = await rig.add()
    assert (await rig.light_flow(shelf.entry, {"name": " "}))["errors"] == {"name": "name_missing"}


@pytest.mark.parametrize(
    ("kind", "given", "errors", "named"),
    [
        ("rgb", RGB | {"blue": []}, {"blue": "outputs_missing"}, {}),
        ("rgb", RGB | {"red": ["9"]}, {"red": "output_taken"}, {"output": "9", "holder": "Hall"}),
        ("rgb", RGB | {"red": ["18"]}, {"red": "output_unused"}, {"output": "18"}),
        ("rgb", RGB | {"blue": ["3", "2"]}, {"blue": "output_twice_green"}, {"output": "2"}),
        ("rgb", RGB | {"blue": ["17"]}, {"blue": "output_dc"}, {"output": "17"}),
        (
            "single",
            {"outputs": ["19"]},
            {"outputs": "no_such_output"},
            {"output": "19", "outputs": "18"},
        ),
        ("single", {"outputs": ["1", "1"]}, {"outputs": "output_twice_outputs"}, {"output": "1"}),
        ("single", {"outputs": ["1", "17"]}, {"outputs": "output_dc"}, {"output": "17"}),
        ("rgb", RGB | {"tuning": {"lowest": 50, "highest": 50}}, {"base": "limits_crossed"}, {}),
        (
            "tunable_white",
            WHITES | {"tuning": {"warm_kelvin": 6500}},
            {"base": "kelvins_crossed"},
            {},
        ),
    ],
)
async def test_errors_name_the_cause_and_keep_the_input(rig, kind, given, errors, named):
    shelf = await rig.add("is31fl3018", unused_outputs=["18"], pwm={"dc_outputs": ["17"]})
    await rig.add_light(shelf.entry, "single", "Hall", outputs=[9])
    result = await rig.light_flow(shelf.entry, {"name": "Pantry", "kind": kind}, given)
    assert result["errors"] == errors
    assert result["description_placeholders"] == {"name": "Pantry", **named}
    assert open_sections(result) == given.keys() & {"tuning"}
    color = next(iter(given))
    assert field(result, color)[0].description == {"suggested_value": given[color]}

    fixed = {"rgb": RGB, "single": {"outputs": ["17"]}, "tunable_white": WHITES}[kind]
    created(await rig.submit(result, fixed, manager=rig.hass.config_entries.subentries))


async def test_the_next_free_outputs_are_suggested_and_no_others_offered(rig):
    shelf = await rig.add("is31fl3018", unused_outputs=["3", "8-18"], pwm={"dc_outputs": ["5"]})
    await rig.add_light(shelf.entry, "single", "Hall", outputs=[1])
    form = await rig.light_flow(shelf.entry, {"name": "Pantry", "kind": "rgb"})
    assert field(form, "red")[1].config["options"] == ["2", "4", "6", "7"]
    assert [suggested(form, color) for color in RGB] == [["2"], ["4"], ["6"]]
    result = await rig.light_flow(shelf.entry, {"name": "Pantry", "kind": "rgbww"})
    assert result["errors"] == {"base": "too_few_outputs"}


async def test_an_output_blinks_and_the_form_stays_as_it_was(rig):
    shelf, manager = await rig.add(), rig.hass.config_entries.subentries
    trace = rig.record(shelf.chip)
    form = await rig.light_flow(shelf.entry, {"name": "Hall"}, {"outputs": ["9"], "blink": "4"})
    await rig.wait(4)
    assert levels_of(trace, 4) == [0, 255] * 6 + [0]
    assert (form["errors"], suggested(form, "outputs"), suggested(form, "blink")) == (
        None,
        ["9"],
        None,
    )

    shelf.disconnect()
    for _ in range(2):  # failing, then not running
        assert (await rig.submit(form, {"blink": "4"}, manager=manager))["errors"] == {
            "base": "blink_failed"
        }
        await rig.hass.config_entries.async_reload(shelf.entry.entry_id)
