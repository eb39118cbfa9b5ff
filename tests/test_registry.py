"""Areas that follow, hidden entities, and a step that is given a name."""

from unittest.mock import patch

from homeassistant.components import conversation
from homeassistant.core import Context
from homeassistant.helpers import area_registry as ar, device_registry as dr, entity_registry as er
from homeassistant.setup import async_setup_component
import pytest

from .rig import OUT1, OUT2, OUT3, created, field, outputs, subentry_id

pytestmark = pytest.mark.on("host")

CHIP, ROW = "select.shelf_identify_output", "light.shelf"


def entity(rig, entity_id):
    return er.async_get(rig.hass).async_get(entity_id)


def area_of(rig, entity_id):
    return dr.async_get(rig.hass).async_get(entity(rig, entity_id).device_id).area_id


def move(rig, entity_id, name):
    area_id = name and ar.async_get(rig.hass).async_get_or_create(name).id
    dr.async_get(rig.hass).async_update_device(entity(rig, entity_id).device_id, area_id=area_id)


def hide(rig, entity_id, by=er.RegistryEntryHider.USER):
    er.async_get(rig.hass).async_update_entity(entity_id, hidden_by=by)


def on_show(rig, domain="light"):
    entities = er.async_get(rig.hass).entities.values()
    return {
        entity.entity_id for entity in entities if entity.domain == domain and not entity.hidden
    }


async def reload(rig, entry):
    await rig.hass.config_entries.async_reload(entry.entry_id)
    await rig.hass.async_block_till_done()


async def test_the_lights_in_the_chips_area_answer_to_it(rig):
    await rig.set_up("homeassistant", "conversation")
    shelf = await rig.add(wired={"layout": "rgb", "count": 2})
    move(rig, CHIP, "larder")
    await conversation.async_converse(rig.hass, "turn on the lights in the larder", None, Context())
    assert shelf.chip.pwm()[:7] == [255] * 6 + [0]

    await rig.reconfigure(shelf.entry, {"count": 3})
    assert [area_of(rig, entity_id) for entity_id in (ROW, "light.shelf_3")] == ["larder"] * 2


async def test_an_area_of_its_own_stays_until_it_is_cleared(rig):
    shelf = await rig.add(wired={"layout": "rgb", "count": 2})
    move(rig, CHIP, "larder")
    move(rig, "light.shelf_1", "kitchen")
    for area in ("kitchen", "hall", None, "larder"):
        move(rig, CHIP, area)
        await reload(rig, shelf.entry)
        assert (area_of(rig, "light.shelf_1"), area_of(rig, "light.shelf_2")) == ("kitchen", area)
    move(rig, "light.shelf_1", None)
    assert area_of(rig, "light.shelf_1") == "larder"
    ar.async_get(rig.hass).async_delete("larder")
    assert {area_of(rig, entity_id) for entity_id in (CHIP, ROW, "light.shelf_1")} == {None}


async def test_an_upgrade_moves_no_light_until_its_chip_is_moved(rig):
    shelf = await rig.add(wired={"layout": "rgb", "count": 2})
    devices, larder = dr.async_get(rig.hass), ar.async_get(rig.hass).async_create("larder")
    with patch("custom_components.is31_led.registry._async_follow_chip_area"):  # as in 0.2.0
        devices.async_update_device(entity(rig, CHIP).device_id, area_id=larder.id)
    await reload(rig, shelf.entry)
    assert [area_of(rig, entity_id) for entity_id in (CHIP, ROW, "light.shelf_1")] == [
        "larder",
        None,
        None,
    ]
    move(rig, CHIP, "hall")
    assert [area_of(rig, entity_id) for entity_id in (ROW, "light.shelf_1")] == ["hall"] * 2


async def test_steps_added_in_an_area_get_ids_like_the_others(rig):
    shelf = await rig.add("is31fl3018", wired={"count": 2})
    move(rig, CHIP, "larder")
    await rig.reconfigure(shelf.entry, {"count": 3})
    assert rig.attributes(ROW)["group_entities"] == [OUT1, OUT2, OUT3]
    assert entity(rig, "binary_sensor.shelf_output_3_open_circuit")

    registry = er.async_get(rig.hass)
    registry.async_update_entity(OUT1, new_entity_id="light.bottom_output_1")
    for number in (2, 3):
        old, new = outputs("shelf", number) + outputs("larder_stairs", number)
        registry.async_update_entity(old, new_entity_id=new)
    await rig.reconfigure(shelf.entry, {"count": 4})
    assert rig.attributes(ROW)["group_entities"][1:] == outputs("larder_stairs", 2, 3, 4)


@pytest.mark.parametrize("wired", [{"count": 14}, {"layout": "rgb"}, {"board": "piglow"}, {}])
async def test_a_new_chip_can_show_its_rows_alone(rig, wired):
    shelf = await rig.add(wired=wired | {"hide_members": True})
    arms = {f"light.shelf_arm_{n}" for n in (1, 2, 3) if "board" in wired}
    assert on_show(rig) == {ROW, *arms}
    await rig.call("light.turn_on", ROW)
    assert shelf.pwm(14) == 255


async def test_what_a_user_hid_or_unhid_stays_so(rig):
    shelf = await rig.add(wired={"count": 3})
    hide(rig, OUT1)
    for hidden, shown in [(True, {ROW}), (False, {ROW, OUT2, OUT3}), (True, {ROW, OUT2})]:
        await rig.row_flow(shelf.entry, {"name": "Shelf", "hide_members": hidden}, edit="Shelf")
        assert on_show(rig) == shown
        hide(rig, OUT2, None)
        await reload(rig, shelf.entry)
    await rig.reconfigure(shelf.entry, {"count": 4})
    await rig.add_light(shelf.entry, "single", outputs=[2])
    await rig.add_light(shelf.entry, "single", "Hall", outputs=[3])
    assert on_show(rig) == {ROW, OUT2}


async def test_what_a_group_helper_hid_stays_hidden(rig):
    shelf = await rig.add(wired={"count": 2})
    flow = await rig.hass.config_entries.flow.async_init("group", context={"source": "user"})
    group = {"name": "Pair", "entities": [OUT1], "hide_members": True}
    flow = await rig.hass.config_entries.flow.async_configure(
        flow["flow_id"], {"next_step_id": "light"}
    )
    created(await rig.submit(flow, group))
    for hidden, shown in [(False, {OUT2}), (True, set()), (False, {OUT2})]:
        await rig.row_flow(shelf.entry, {"name": "Shelf", "hide_members": hidden}, edit="Shelf")
        await reload(rig, shelf.entry)
        assert on_show(rig) & {OUT1, OUT2} == shown


@pytest.mark.parametrize("end", ["edit", "delete the row", "delete its chip"])
async def test_a_light_shows_again_when_no_row_stands_for_it(rig, end):
    shelf, entries = await rig.add(wired={"count": 3}), rig.hass.config_entries
    far = await rig.add(name="Far", bus=2, wired={"count": 1})
    await rig.add_row(far.entry, [OUT1, OUT2], hide_members=True)
    await rig.add_row(shelf.entry, [OUT2], "Hall", hide_members=True)
    assert on_show(rig) & {OUT1, OUT2, OUT3} == {OUT3}
    if end == "edit":
        await rig.row_flow(far.entry, {"name": "Stairs", "lights": [OUT2]}, edit="Stairs")
    elif end == "delete the row":
        entries.async_remove_subentry(far.entry, subentry_id(far.entry, "Stairs"))
    else:
        await entries.async_remove(far.entry.entry_id)
    await rig.wait(0)
    assert on_show(rig) & {OUT1, OUT2, OUT3} == {OUT1, OUT3}


async def test_one_fault_sensor_starts_on_show_and_those_on_show_stay(rig):
    shelf = await rig.add("is31fl3018", wired={"layout": "rgb"})
    assert len(rig.hass.states.async_entity_ids("binary_sensor")) == 43
    assert on_show(rig, "binary_sensor") == {"binary_sensor.shelf_led_fault"}
    for entity_id in rig.hass.states.async_entity_ids("binary_sensor"):
        hide(rig, entity_id, None)
    await reload(rig, shelf.entry)
    assert len(on_show(rig, "binary_sensor")) == 43


@pytest.mark.on("host", "node")
async def test_a_step_with_a_name_keeps_its_row_positions_its_id_its_area_and_its_state(rig):
    shelf, far = await rig.add(wired={"count": 3}), await rig.add(name="Far", bus=2)
    await rig.add_row(far.entry, [OUT2, "light.far_output_1"])
    area = ar.async_get(rig.hass).async_create("landing")
    er.async_get(rig.hass).async_update_entity(OUT2, area_id=area.id, name="Middle")
    await rig.on(OUT2, brightness=128)
    trace = rig.record(shelf.chip)

    await rig.add_light(shelf.entry, "single", "Landing", outputs=[2])
    assert (rig.attributes(OUT2)["friendly_name"], area_of(rig, OUT2)) == ("Landing", "landing")
    assert (rig.attributes(OUT2)["brightness"], len(trace)) == (128, 1)
    for _ in range(2):
        assert rig.attributes(ROW)["group_entities"] == [OUT1, OUT2, OUT3]
        await rig.off(ROW)
        await rig.call("is31_led.show_level", "light.stairs", level=50, brightness=255)
        assert (shelf.pwm(1, 2, 3), far.pwm(1), rig.issues()) == ([0, 255, 0], 0, [])
        for light in shelf.entry.get_subentries_of_type("light"):  # and back again
            rig.hass.config_entries.async_remove_subentry(shelf.entry, light.subentry_id)
        await rig.wait(0)


async def test_an_output_keeps_its_id_only_if_something_uses_it(rig):
    shelf = await rig.add()
    automation = {
        "triggers": {"trigger": "event", "event_type": "bell"},
        "actions": {"action": "light.turn_on", "target": {"entity_id": OUT1}},
    }
    assert await async_setup_component(rig.hass, "automation", {"automation": automation})
    await rig.add_light(shelf.entry, "single", "Porch", outputs=[1])
    await rig.add_light(shelf.entry, "single", "Hall", outputs=[2])
    rig.hass.bus.async_fire("bell")
    await rig.wait(0)
    assert (shelf.pwm(1, 2), rig.state("light.hall"), entity(rig, OUT2)) == ([255, 0], "off", None)


async def test_a_colour_light_replaces_its_outputs(rig):
    shelf = await rig.add(wired={"count": 5})
    await rig.add_light(shelf.entry, "rgb", red=[2], green=[3], blue=[4])
    assert rig.attributes(ROW)["group_entities"] == [OUT1, "light.pantry", "light.shelf_output_5"]


async def test_a_flipped_row_starts_at_its_last_light(rig):
    shelf = await rig.add(wired={"count": 3})
    for edit in ({"flip": True}, {"step": 0}):
        await rig.row_flow(shelf.entry, {"name": "Shelf"} | edit, edit="Shelf")
        await rig.call("is31_led.show_level", ROW, level=100 / 3)
        assert shelf.pwm(1, 2, 3) == [0, 0, 255]
    form = await rig.row_flow(shelf.entry, edit="Shelf")
    assert field(form, "lights")[0].default() == [OUT1, OUT2, OUT3]
