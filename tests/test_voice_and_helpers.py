"""Assist, groups, scenes and automations, checked against what the chip emits."""

from homeassistant.components import conversation
from homeassistant.core import Context
from homeassistant.helpers import area_registry as ar, device_registry as dr, entity_registry as er
from homeassistant.setup import async_setup_component
import pytest

from .rig import OUT1, OUT2, OUT3
from .test_light import add_light_group


@pytest.fixture
async def shelf(rig):
    assert await async_setup_component(rig.hass, "homeassistant", {})
    shelf = await rig.add()
    await rig.add_light(shelf.entry, "rgb", red=[4], green=[5], blue=[6])
    await rig.add_light(shelf.entry, "tunable_white", "Desk", cold_white=[7], warm_white=[8])
    return shelf


@pytest.fixture
async def say(rig, shelf):
    assert await async_setup_component(rig.hass, "conversation", {})

    async def say(text):
        result = await conversation.async_converse(rig.hass, text, None, Context())
        assert result.response.error_code is None, result.response.speech

    return say


async def test_on_off_and_percent(shelf, say):
    await say("turn on Shelf output 3")
    assert shelf.pwm(3) == 255
    await say("set Shelf output 3 to 50%")
    assert shelf.pwm(3) == 77
    await say("turn off Shelf output 3")
    assert not any(shelf.chip.pwm())


async def test_colour_and_colour_temperature_by_bare_name(shelf, say):
    await say("set Pantry to blue")
    assert shelf.pwm(4, 5, 6) == [0, 0, 255]
    await say("set Desk color temperature to warm white")
    assert shelf.pwm(7, 8) == [0, 255]


async def test_a_named_light_has_its_own_area(rig, shelf, say):
    kitchen = ar.async_get(rig.hass).async_create("Kitchen")
    device_id = er.async_get(rig.hass).async_get("light.pantry").device_id
    dr.async_get(rig.hass).async_update_device(device_id, area_id=kitchen.id)
    await say("turn on the lights in the kitchen")
    assert [n for n, level in enumerate(shelf.chip.pwm(), 1) if level] == [4, 5, 6]


async def test_a_group_of_different_kinds(rig, shelf):
    await add_light_group(rig.hass, [OUT1, "light.pantry"])
    await rig.on("light.group", color_name="red", brightness=128, transition=1)
    await rig.wait(1.01)
    assert shelf.pwm(1, 4, 5, 6) == [77, 77, 0, 0]


async def test_a_snapshot_scene_brings_everything_back(rig, shelf):
    await rig.set_up("scene")
    await rig.on(OUT1, brightness=40)
    await rig.on("light.pantry", rgb_color=(255, 90, 10), brightness=200)
    await rig.on("light.desk", color_temp_kelvin=3500)
    before = shelf.chip.pwm()
    lights = [OUT1, OUT2, "light.pantry", "light.desk"]
    await rig.call("scene.create", scene_id="before", snapshot_entities=lights)
    await rig.on(lights, effect="breathe", color_temp_kelvin=6000)
    await rig.wait(0.7)
    await rig.call("scene.turn_on", "scene.before", transition=1)
    await rig.wait(1.01)
    assert shelf.chip.pwm() == before


async def test_one_light_triggers_another(rig, shelf):
    automation = {
        "triggers": {"trigger": "state", "entity_id": OUT1, "to": "on"},
        "actions": {"action": "light.turn_on", "entity_id": OUT3, "data": {"brightness": 128}},
    }
    assert await async_setup_component(rig.hass, "automation", {"automation": automation})
    await rig.on(OUT1)
    await rig.hass.async_block_till_done()
    assert shelf.pwm(1, 3) == [255, 77]
