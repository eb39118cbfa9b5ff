"""The simulated bus: its picture and its fault action."""

from math import dist
import re
from xml.etree import ElementTree as ET

from homeassistant.components.image import async_get_image
from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.exceptions import ServiceValidationError
import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from .datasheets import I2C_CHIPS
from .rig import OUT3

PICTURE = "image.shelf_leds"


async def picture(rig):
    """Return each cell's colour, opacity and last line of text, by its title."""
    image = await async_get_image(rig.hass, PICTURE)
    assert image.content_type == "image/svg+xml"
    return {
        cell.findtext("{*}title"): (
            cell.findall("{*}circle")[-1].get("fill"),
            float(cell.findall("{*}circle")[-1].get("opacity")),
            cell.findall("{*}text")[-1].text,
        )
        for cell in ET.fromstring(image.content).findall("{*}g")
    }


@pytest.mark.parametrize("model", I2C_CHIPS)
async def test_the_picture_follows_each_chip(rig, model):
    await rig.add_simulated(model)
    await rig.on(OUT3, brightness=128)
    cells = await picture(rig)
    assert len(cells) == I2C_CHIPS[model].outputs
    assert [title for title, (_, opacity, _) in cells.items() if opacity] == ["OUT3"]
    assert cells["OUT3"][2] == "30.1%"  # 77/256


async def test_the_picture_of_a_pulsed_chip(rig):
    await rig.add_simulated("is31bl3228b")
    await rig.on("light.shelf", brightness=183)
    assert [text for _, _, text in (await picture(rig)).values()] == ["50.0%"] * 6  # 10 of 20 mA


async def test_the_picture_is_announced_only_when_it_changes(rig):
    await rig.add_simulated()
    first = rig.state(PICTURE)
    await rig.wait(11)
    await rig.run_timers(1)
    assert rig.state(PICTURE) == first
    await rig.on(OUT3)
    await rig.run_timers(1)
    assert rig.state(PICTURE) != first


async def test_an_effect_changes_the_state_only_while_the_picture_is_fetched(rig):
    await rig.add_simulated()
    await rig.on(OUT3, effect="breathe")
    await rig.live(0.3)
    events = async_capture_events(rig.hass, EVENT_STATE_CHANGED)

    async def count_new_pictures(*, fetching):
        events.clear()
        for _ in range(20):
            if fetching:
                await picture(rig)
            await rig.live(0.3)
        return sum(event.data["entity_id"] == PICTURE for event in events)

    assert await count_new_pictures(fetching=False) == 0
    assert await count_new_pictures(fetching=True) >= 15
    assert await count_new_pictures(fetching=False) <= 1


async def test_a_dim_led_looks_lit(rig):
    await rig.add_simulated()
    opacities = []
    for percent in (1, 10, 30, 60, 100):
        await rig.on(OUT3, brightness_pct=percent)
        opacities.append((await picture(rig))["OUT3"][1])
    assert (opacities[0] > 1 / 3, sorted(set(opacities))) == (True, opacities)


@pytest.mark.on("host")
@pytest.mark.parametrize(
    ("board", "count", "lines"),
    [("led_shim", 28, 1), ("rgb_5x5", 25, 5), ("encoder_wheel", 24, 13)],
)
async def test_a_board_of_pixels_is_drawn_in_its_shape(rig, board, count, lines):
    await rig.flow({"chip": board, "name": "Shelf"}, {"bus": "simulated"})
    await rig.on("light.shelf_2", color_name="magenta")
    cells = ET.fromstring((await async_get_image(rig.hass, PICTURE)).content).findall("{*}g")
    points = [tuple(map(float, re.findall(r"[\d.]+", cell.get("transform"))[:2])) for cell in cells]
    assert (len(points), len({y for _, y in points})) == (count, lines)
    assert points[0][0] < points[1][0]
    assert (dist(points[0], points[-1]) < 64) == (board == "encoder_wheel")
    lit = {
        cell.findtext("{*}title"): circle.get("fill")
        for cell in cells
        if float((circle := cell.findall("{*}circle")[-1]).get("opacity"))
    }
    assert lit == {"Shelf 2": "#ff00ff"}


async def test_named_lights_are_drawn_in_their_colours_and_names_stay_text(rig):
    entry = await rig.add_simulated()
    name = '<script>"&"</script>'
    await rig.add_light(entry, "rgb", name + "\x07", red=[1], green=[2], blue=[3])
    await rig.on("all", color_name="magenta")
    cells = await picture(rig)
    assert cells[name + " "][0] == "#ff00ff"
    assert (cells["OUT1"][0], cells["OUT3"][0], cells["OUT2"][1]) == ("#ff0000", "#0000ff", 0)


async def test_a_piglows_leds_keep_their_colours_when_edited(rig):
    entry = await rig.add_simulated("sn3218", board="piglow_rings")
    await rig.light_flow(entry, {"name": "Ring"}, {"outputs": ["8"]}, edit="Shelf Orange Ring")
    await rig.on("light.shelf_orange_ring")
    assert (await picture(rig))["Ring"][0] == "#ffa500"


async def test_breaking_and_mending_an_led(rig):
    entry = await rig.add_simulated()
    await rig.on(OUT3)
    await rig.call("is31_led.simulate_fault", PICTURE, output=3, fault=" Open ")
    await rig.hass.config_entries.async_reload(entry.entry_id)
    await rig.wait(6)
    assert rig.state("binary_sensor.shelf_output_3_open_circuit") == "on"
    assert (await picture(rig))["OUT3"][1:] == (0, "open")

    await rig.call("is31_led.simulate_fault", PICTURE, output=3, fault="none")
    await rig.wait(6)
    assert rig.state("binary_sensor.shelf_led_fault") == "off"


@pytest.mark.parametrize("output", [0, 19])
async def test_an_output_that_the_chip_lacks(rig, output):
    await rig.add_simulated()
    with pytest.raises(ServiceValidationError, match="Use a number from 1 to 18"):
        await rig.call("is31_led.simulate_fault", PICTURE, output=output, fault="open")


async def test_a_real_chip_has_no_picture(rig):
    entry = await rig.add_simulated()
    rig.wire_up("is31fl3018")
    await rig.reconfigure(entry, {"bus": "1"})
    assert rig.hass.states.get(PICTURE) is None
