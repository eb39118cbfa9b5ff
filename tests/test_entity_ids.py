"""The entity ids of one chip have one pattern, whenever the user chooses an area."""

from datetime import timedelta

from homeassistant.helpers import area_registry as ar, device_registry as dr, entity_registry as er
import pytest

from .rig import DOMAIN
from .test_one_device import add_build, entities, reconfigure

pytestmark = pytest.mark.on("host")


async def move_to_kitchen(rig, entry, *, renew_ids):
    """Put the chip's own device into an area. The last dialog then also renews its entity ids."""
    devices, registry = dr.async_get(rig.hass), er.async_get(rig.hass)
    chip = devices.async_get_device_by_identifier((DOMAIN, entry.entry_id), entry.entry_id)
    devices.async_update_device(chip.id, area_id=ar.async_get(rig.hass).async_create("Kitchen").id)
    for entity in er.async_entries_for_device(registry, chip.id) if renew_ids else ():
        new_id = registry.async_regenerate_entity_id(entity)
        registry.async_update_entity(entity.entity_id, new_entity_id=new_id)
    await rig.run_timers(2)


def first_words(rig, entry):
    return {entity_id.split(".")[1].split("_")[0] for entity_id in entities(rig, entry)}


@pytest.mark.parametrize("one_device", [True, False])
async def test_an_area_chosen_in_the_last_dialog_is_in_every_id(rig, one_device):
    shelf = await rig.add(wired={"layout": "rgb", "count": 2, "one_device": one_device})
    await move_to_kitchen(rig, shelf.entry, renew_ids=True)
    assert first_words(rig, shelf.entry) == {"kitchen"}
    await rig.on("light.kitchen_shelf", rgb_color=[255, 0, 0])
    assert shelf.pwm(1, 4) == [255, 255]


@pytest.mark.parametrize("renew_ids", [True, False])
async def test_later_entities_follow_the_pattern_of_the_earlier_ones(rig, renew_ids):
    shelf = await add_build(rig, count=2)
    await move_to_kitchen(rig, shelf.entry, renew_ids=renew_ids)
    await reconfigure(rig, shelf, {}, layout="rgb", count=2)  # new lights, and a palette
    await reconfigure(rig, shelf, count=3)
    prefix = "kitchen_shelf" if renew_ids else "shelf"
    assert {f"light.{prefix}_3", f"select.{prefix}_palette"} < entities(rig, shelf.entry).keys()
    assert len(first_words(rig, shelf.entry)) == 1


@pytest.mark.parametrize("reason", ["old chip", "edited light"])
async def test_ids_that_the_user_may_rely_on_are_not_renewed(rig, reason):
    shelf = await rig.add(wired={"layout": "rgb", "count": 2})
    if reason == "old chip":
        object.__setattr__(shelf.entry, "created_at", shelf.entry.created_at - timedelta(hours=1))
    else:
        er.async_get(rig.hass).async_update_entity("light.shelf_1", new_entity_id="light.vase")
    lights = entities(rig, shelf.entry, "light").keys()
    await move_to_kitchen(rig, shelf.entry, renew_ids=True)
    assert entities(rig, shelf.entry, "light").keys() == lights


@pytest.mark.parametrize("choice", [{}, {"count": 3, "one_device": True}])
async def test_the_buttons_of_a_named_light_have_its_name(rig, choice):
    kept_id = "light.shelf_output_2"
    shelf = await rig.add(wired=choice)
    er.async_get(rig.hass).async_update_entity(kept_id, icon="mdi:lamp")  # so the id is kept
    await rig.add_light(shelf.entry, "single", "Pantry", outputs=[2])
    expected = {kept_id, "button.pantry_identify", "button.pantry_clear_alerts"}
    assert expected < entities(rig, shelf.entry).keys()
