"""The confirmation before a named light, or an option, replaces lights that the user has."""

from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
import pytest

from tests.rig import OUT1, OUT2, OUT3, created

pytestmark = pytest.mark.on("host")

RGB = {"red": ["1"], "green": ["2"], "blue": ["3"]}


def edit(rig, entity_id, **changes):
    er.async_get(rig.hass).async_update_entity(entity_id, **changes)


def asked(form):
    assert form["step_id"] == "confirm"
    return form["description_placeholders"]["removed"]


async def test_a_colour_light_names_the_edited_and_the_used_lights_that_it_replaces(rig):
    shelf, manager = await rig.add(), rig.hass.config_entries.subentries
    edit(rig, OUT1, name="*Porch*")
    script = {"sequence": {"action": "light.turn_on", "target": {"entity_id": OUT3}}}
    assert await async_setup_component(rig.hass, "script", {"script": {"bell": script}})
    form = await rig.light_flow(shelf.entry, {"name": "Jam", "kind": "rgb"}, dict(RGB))
    form = await rig.submit(form, None, manager=manager)  # fetched again
    assert asked(form).endswith("&#42;Porch&#42;, Shelf Output 3")
    assert (rig.state(OUT1), shelf.entry.subentries) == ("off", {})

    created(await rig.submit(form, {}, manager=manager))
    await rig.on("light.jam", color_name="blue")
    assert (shelf.pwm(1, 2, 3), rig.hass.states.get(OUT1)) == ([0, 0, 255], None)


async def test_a_light_that_moves_to_an_edited_output_names_it(rig):
    shelf = await rig.add()
    await rig.add_light(shelf.entry, "single", outputs=[1])
    edit(rig, OUT2, icon="mdi:stairs")
    form = await rig.light_flow(shelf.entry, {"name": "Pantry"}, {"outputs": ["2"]}, edit="Pantry")
    assert asked(form) == "Shelf Output 2"


@pytest.mark.parametrize(
    "change", [{"aliases": ["porch"]}, {"new_entity_id": "light.porch"}, {"labels": {"outside"}}]
)
async def test_unused_outputs_name_the_edited_lights_that_go(rig, change):
    shelf = await rig.add(wired={"count": 4, "hide_members": True})
    edit(rig, OUT2, **change)
    form = await rig.options_flow(shelf.entry, {"unused_outputs": ["2-18"]})
    assert (asked(form), len(rig.hass.states.async_all("light"))) == ("Shelf Output 2", 5)
    created(await rig.submit(form, {}, manager=rig.hass.config_entries.options))
    assert set(rig.hass.states.async_entity_ids("light")) == {OUT1, "light.shelf"}
