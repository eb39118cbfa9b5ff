"""Brightness, from the action to the registers."""

import asyncio

from homeassistant.helpers import area_registry as ar, device_registry as dr
from homeassistant.setup import async_setup_component
import pytest

from .datasheets import GAMMA_32, GAMMA_64, I2C_CHIPS, table_value
from .rig import OUT1, OUT2, OUT3

ALL = [f"light.shelf_output_{output}" for output in range(1, 19)]


@pytest.mark.parametrize(("gamma", "table"), [("steps_64", GAMMA_64), ("steps_32", GAMMA_32)])
@pytest.mark.parametrize("model", I2C_CHIPS)
@pytest.mark.on("host")  # the property test covers each model on a node
async def test_every_brightness_reaches_its_register(rig, model, gamma, table):
    facts = I2C_CHIPS[model]
    shelf = await rig.add(model, gamma=gamma)
    width = 2 if facts.full_scale > 255 else 1
    expected = [0] * facts.outputs
    for brightness in range(1, 256):
        index = brightness % facts.outputs
        await rig.on(light := f"light.shelf_output_{index + 1}", brightness=brightness)

        expected[index] = table_value(brightness, table, facts.full_scale)
        register = facts.first_pwm + index * width
        assert int.from_bytes(shelf.chip.registers[register:][:width], "little") == expected[index]
        assert shelf.chip.pwm() == expected
        assert rig.attributes(light)["brightness"] == brightness


@pytest.mark.parametrize(
    ("model", "gamma", "brightness", "pwm"),
    [
        ("is31fl3218", "steps_64", 128, 77),
        ("is31fl3218", "steps_32", 128, 78),
        ("is31fl3018", "steps_64", 128, 4947),
        ("is31fl3018", "smooth", 128, 4850),  # 0.624 of the way from 73 to 77, in 14 bits
        ("is31fl3218", "smooth", 1, 1),
        ("is31fl3218", "linear", 128, 128),
        ("is31fl3018", "linear", 255, 16383),
    ],
)
async def test_worked_examples(rig, model, gamma, brightness, pwm):
    shelf = await rig.add(model, gamma=gamma)
    await rig.on(OUT3, brightness=brightness)
    assert shelf.pwm(3) == pwm


async def test_smooth_gives_every_brightness_its_own_level(rig):
    shelf = await rig.add("is31fl3018", gamma="smooth")
    levels = [0]
    for brightness in range(1, 256):
        await rig.on(OUT1, brightness=brightness)
        levels.append(shelf.pwm(1))
    assert levels == sorted(set(levels))


async def test_turning_on_returns_to_the_last_brightness(rig):
    shelf = await rig.add()
    await rig.on(OUT1, brightness=128)
    await rig.off(OUT1)
    assert (rig.state(OUT1), shelf.pwm(1)) == ("off", 0)
    await rig.on([OUT1, OUT2])
    assert shelf.pwm(1, 2) == [77, 255]


@pytest.mark.parametrize("model", I2C_CHIPS)
async def test_unused_outputs_have_no_entities_and_stay_dark(rig, model):
    shelf = await rig.add(model)
    await rig.on("all")
    await rig.set_options(shelf.entry, unused_outputs=["2", "12"])
    await rig.on("all")

    dark = [output for output, share in enumerate(shelf.chip.emitted(), 1) if not share]
    assert dark == [2, 12]
    assert not [
        entity_id for entity_id in rig.hass.states.async_entity_ids() if "output_12" in entity_id
    ]

    await rig.set_options(shelf.entry, unused_outputs=[])
    await rig.on(OUT2)
    assert shelf.chip.emitted()[1] > 0.99


async def test_chips_on_one_bus_and_on_several(rig):
    chips = [
        await rig.add("is31fl3206", "A", bus=1, address=0x6C),
        await rig.add("is31fl3206", "B", bus=1, address=0x6F),
        await rig.add("is31fl3206", "C", bus=2, address=0x6C),
    ]
    for name, brightness in zip("abc", (1, 128, 255), strict=True):
        await rig.on(f"light.{name}_output_1", brightness=brightness)
    assert [bench.pwm(1) for bench in chips] == [1, 77, 255]


async def test_one_change_takes_six_bytes(rig):
    shelf = await rig.add()
    await rig.on(OUT3)
    shelf.interface.log.clear()
    await rig.on(OUT3, brightness=128)
    assert [transfer.written for transfer in shelf.interface.log] == [b"\x03\x4d", b"\x16\x00"]


@pytest.mark.parametrize("way", ["action", "group", "area", "scene", "parallel calls"])
async def test_all_outputs_change_in_one_frame(rig, way):
    shelf, hass = await rig.add(), rig.hass
    await async_setup_component(hass, "scene", {})
    await async_setup_component(hass, "homeassistant", {})
    await add_light_group(hass, ALL)
    area = ar.async_get(hass).async_create("Hall")
    (device,) = dr.async_entries_for_config_entry(dr.async_get(hass), shelf.entry.entry_id)
    dr.async_get(hass).async_update_device(device.id, area_id=area.id)
    shelf.interface.log.clear()
    latches = shelf.chip.latches

    if way == "scene":
        await rig.call(
            "scene.apply", entities={light: {"state": "on", "brightness": 128} for light in ALL}
        )
    elif way == "area":
        await rig.on(None, area_id=area.id, brightness=128)
    elif way == "parallel calls":
        await asyncio.gather(*(rig.on(light, brightness=128) for light in ALL))
    else:
        await rig.on("light.group" if way == "group" else ALL, brightness=128)

    assert shelf.chip.pwm() == [77] * 18
    assert shelf.chip.latches == latches + 1
    assert sum(transfer.bus_bytes for transfer in shelf.interface.log) <= 24


async def add_light_group(hass, entities):
    flows = hass.config_entries.flow
    result = await flows.async_init("group", context={"source": "user"})
    for step in ({"next_step_id": "light"}, {"name": "Group", "entities": entities}):
        result = await flows.async_configure(result["flow_id"], step)
    await hass.async_block_till_done()


async def test_commands_in_one_turn_add_up(rig):
    shelf = await rig.add()
    trace = rig.record(shelf.chip)
    await asyncio.gather(rig.on(OUT1, brightness=128), rig.off(OUT1))
    assert len(trace) == 1
    await rig.on(OUT1)
    assert shelf.pwm(1) == 77


async def test_a_cancelled_action_does_not_fail_the_others_in_its_frame(rig):
    shelf = await rig.add()
    first, second = (rig.hass.async_create_task(rig.on(light)) for light in (OUT1, OUT2))
    first.cancel()
    await second
    assert shelf.pwm(2) == 255
