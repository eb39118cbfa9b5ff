"""What the dashboard card is sent. The browser test covers the card itself."""

import asyncio
from math import dist
import re
import shutil

from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.setup import async_setup_component
import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.is31_led.card import loader
from custom_components.is31_led.engine.simulator import Fault
from custom_components.is31_led.saved_state import StateStore
from tests.rig import OUT1, OUT2
from tests.rows.test_row_light import STAIRS, build_stairs
from tests.test_packaging import SOURCE, TEXTS

DARK = "#00000000"
MODULES = SOURCE / "card/frontend"


@pytest.fixture
def watch(rig, hass_ws_client):
    """Return a function that subscribes, and returns the socket and the first event."""

    async def watch(entity_id):
        socket = await hass_ws_client(rig.hass)
        await socket.send_json_auto_id({"type": "is31_led/watch", "entity_id": entity_id})
        result = await socket.receive_json()
        return socket, (await socket.receive_json())["event"] if result["success"] else result[
            "error"
        ]

    return watch


async def next_event(socket):
    while "event" not in (message := await socket.receive_json()):
        pass
    return message["event"]


async def test_a_chip_is_shown_in_its_colours_with_its_faults(rig, watch):
    shelf = await rig.add("is31fl3018", unused_outputs=["6-18"])
    await rig.add_light(shelf.entry, "rgb", "<b>", red=[2], green=[3], blue=[4])
    await rig.on("light.b", color_name="magenta")
    socket, first = await watch(OUT1)
    leds = [(led["name"], led["entity_id"]) for led in first["layout"]["leds"]]
    assert leds == [("Output 1", OUT1), ("<b>", "light.b"), ("Output 5", "light.shelf_output_5")]
    assert first["colors"] == [DARK, "#ff00ffff", DARK]

    shelf.chip.set_fault(2, Fault.OPEN)
    await rig.wait(6)
    event = await next_event(socket)
    assert (event["layout"]["leds"][1]["faults"], event["colors"][1]) == (
        ["<b> red: open"],
        "#0000ffff",
    )
    shelf.disconnect()
    await rig.wait(10)
    assert (await next_event(socket))["colors"] == [DARK] * 3


async def test_a_row_names_its_chips_that_are_unavailable(rig, watch):
    stairs = await build_stairs(rig)
    socket, first = await watch(STAIRS)
    assert (first["layout"]["shape"], first["layout"]["unavailable"]) == ("line", [])
    name = stairs.other.entry.title
    stairs.other.disconnect()
    await rig.wait(10)
    assert (await next_event(socket))["layout"]["unavailable"] == [name]
    stairs.other.connect()
    await rig.wait(30)
    assert (await next_event(socket))["layout"]["unavailable"] == []

    await rig.hass.config_entries.async_unload(stairs.other.entry.entry_id)
    assert (await watch(STAIRS))[1]["layout"]["unavailable"] == [name]


async def test_a_card_that_subscribes_while_its_chip_starts_gets_the_leds(rig, watch, monkeypatch):
    shelf = await rig.add(wired={"count": 2})
    await rig.on(OUT1)
    await rig.hass.config_entries.async_unload(shelf.entry.entry_id)
    await rig.wait(0)
    loading, may_load, load = asyncio.Event(), asyncio.Event(), StateStore.async_load

    async def load_slowly(*arguments):
        loading.set()
        await may_load.wait()
        return await load(*arguments)

    monkeypatch.setattr(StateStore, "async_load", load_slowly)
    starting = asyncio.create_task(rig.hass.config_entries.async_setup(shelf.entry.entry_id))
    await loading.wait()
    try:
        socket, first = await watch("light.shelf")
    finally:
        may_load.set()
        await starting
    assert (len(first["layout"]["leds"]), first["colors"]) == (2, [DARK, DARK])
    assert [color[-2:] for color in (await next_event(socket))["colors"]] == ["ff", "00"]


async def test_renamed_lights_are_followed(rig, watch):
    shelf = await rig.add(unused_outputs=["5-18"])
    await rig.add_light(shelf.entry, "rgb", "Pantry", red=[2], green=[3], blue=[4])
    socket, first = await watch("light.pantry")
    assert first["layout"]["shape"] == "grid"
    entities = er.async_get(rig.hass)
    entities.async_update_entity(OUT1, new_entity_id="light.door", name="Door")
    device_id = entities.async_get("light.pantry").device_id
    dr.async_get(rig.hass).async_update_device(device_id, name_by_user="Larder")
    leds = (await next_event(socket))["layout"]["leds"]
    assert [(led["name"], led["entity_id"]) for led in leds] == [
        ("Door", "light.door"),
        ("Larder", "light.pantry"),
    ]


async def test_a_row_is_a_line_across_its_chips_with_gaps_for_what_is_gone(rig, watch):
    stairs = await build_stairs(rig)
    await rig.call("is31_led.show_level", STAIRS, level=200 / 3)
    socket, first = await watch(STAIRS)
    assert [led["entity_id"] for led in first["layout"]["leds"]] == stairs.lights
    assert len({led["y"] for led in first["layout"]["leds"]}) == 1
    assert [color[-2:] for color in first["colors"]] == ["ff"] * 4 + ["00"] * 2

    await rig.hass.config_entries.async_remove(stairs.other.entry.entry_id)
    while (event := await next_event(socket))["colors"][3] != DARK:
        pass
    assert ["name" in led for led in event["layout"]["leds"]] == [True] * 3 + [False] * 3


@pytest.mark.parametrize("board", ["piglow", "piglow_rings"])
async def test_a_piglow_is_a_spiral_from_white_out_to_red(rig, watch, board):
    await rig.add("sn3218", board=board)
    layout = (await watch("light.shelf"))[1]["layout"]
    centre, points = (
        (layout["width"] / 2, layout["height"] / 2),
        [(e["x"], e["y"]) for e in layout["leds"]],
    )
    outwards = sorted(layout["leds"], key=lambda led: dist(centre, (led["x"], led["y"])))
    for index, color in enumerate(("White", "Blue", "Green", "Yellow", "Orange", "Red")):
        assert all(color in led["name"] for led in outwards[3 * index :][:3])
    assert min(dist(a, b) for a in points for b in points if a != b) > 0.8


@pytest.mark.parametrize(
    ("board", "lines"), [("dot3k", [3, 9]), ("gfx_hat", [6]), ("speaker_phat", [10])]
)
async def test_other_boards_have_their_lines(rig, watch, board, lines):
    await rig.add("sn3218", board=board)
    heights = [led["y"] for led in (await watch("light.shelf"))[1]["layout"]["leds"]]
    assert [heights.count(y) for y in sorted(set(heights))] == lines


@pytest.mark.on("host")
async def test_the_boards_of_pixels_are_a_line_a_grid_and_a_ring(rig, watch):
    async def draw(board):
        await rig.flow({"chip": board, "name": board}, {"bus": f"simulated-{next(buses)}"})
        layout = (await watch(f"light.{board}"))[1]["layout"]
        numbers = range(1, len(layout["leds"]) + 1)
        assert [led["entity_id"] for led in layout["leds"]] == [
            f"light.{board}_{number}" for number in numbers
        ]
        return layout, [(led["x"], led["y"]) for led in layout["leds"]]

    buses = iter((2, 3, 4))
    layout, points = await draw("led_shim")
    assert (layout["shape"], layout["wraps"]) == ("line", False)
    assert points == [(index + 0.5, 0.5) for index in range(28)]

    layout, points = await draw("rgb_5x5")
    left, top = points[0]
    assert layout["shape"] == "board"
    assert points == [(left + x, top + y) for y in range(5) for x in range(5)]

    layout, points = await draw("encoder_wheel")
    centre = layout["width"] / 2, layout["height"] / 2
    radius = dist(centre, points[0])
    assert [dist(centre, point) for point in points] == pytest.approx([radius] * 24)
    assert points[0] == pytest.approx((centre[0], centre[1] - radius))
    assert points[6] == pytest.approx((centre[0] + radius, centre[1]))


@pytest.mark.parametrize("one_device", [False, True])
async def test_a_row_comes_with_the_entities_of_its_settings(rig, watch, one_device):
    await rig.add(wired={"layout": "rgb", "one_device": one_device})
    layout = (await watch("light.shelf"))[1]["layout"]
    assert [led["name"] for led in layout["leds"]] == [f"Shelf {number}" for number in range(1, 7)]
    settings = layout["settings"]
    assert settings.pop("palettes")["traffic"] == "#00ff00, #ffdc00, #ff0000"
    assert (layout["shape"], *settings.values()) == (
        "line",
        "select.shelf_palette",
        "text.shelf_colors",
        "number.shelf_effect_speed",
    )
    assert (await watch("light.shelf_2"))[1]["layout"]["settings"] is None


@pytest.mark.on("host")
async def test_a_renamed_build_does_not_give_its_name_to_every_led(rig, watch):
    await rig.add(wired={"layout": "rgb", "count": 2, "one_device": True})
    device_id = er.async_get(rig.hass).async_get("light.shelf").device_id
    dr.async_get(rig.hass).async_update_device(device_id, name_by_user="Books")
    leds = (await watch("light.shelf"))[1]["layout"]["leds"]
    assert len({led["name"] for led in leds}) == 2


@pytest.mark.on("host")
async def test_the_alert_on_show_is_named_for_a_person(rig, watch):
    await rig.add(wired={"layout": "rgb", "one_device": True})
    automation = {"id": "1712", "alias": "Door open", "triggers": [], "actions": []}
    assert await async_setup_component(rig.hass, "automation", {"automation": automation})
    for alert_id, name in {
        "1712": "Door open",
        "automation.door_open": "Door open",
        "washing_done": "Washing done",
        "alert": "",
        "1999": "",
    }.items():
        await rig.call("is31_led.alert", "light.shelf", id=alert_id)
        alert = (await watch("light.shelf"))[1]["alert"]
        assert alert == {"name": name, "ids": [alert_id], "entity_ids": ["light.shelf"]}

    await rig.call("is31_led.clear_alert", "light.shelf")
    await rig.call("button.press", "button.shelf_wiring_test")
    alert = (await watch("light.shelf"))[1]["alert"]
    assert alert["name"] == "Wiring test"
    for alert_id in alert["ids"]:
        await rig.call("is31_led.clear_alert", alert["entity_ids"], id=alert_id)
    assert (await watch("light.shelf"))[1]["alert"] is None


async def test_a_chip_shows_the_alert_of_any_of_its_lights_until_it_ends(rig, watch):
    await rig.add()
    socket, _ = await watch(OUT1)
    await rig.call("is31_led.alert", OUT2, id="mail", effect="solid", duration=5)
    assert (await next_event(socket))["alert"]["entity_ids"] == [OUT2]
    await rig.wait(6)
    assert (await next_event(socket))["alert"] is None


async def test_a_pulsed_chip_shows_all_its_leds(rig, watch):
    await rig.add_pulsed("serial")
    await rig.on("light.shelf", brightness=183)
    opacities = [int(color[-2:], 16) / 255 for color in (await watch("light.shelf"))[1]["colors"]]
    assert opacities == pytest.approx([(10 / 20) ** (1 / 2.2)] * 4, abs=0.02)


async def test_a_slow_viewer_drops_frames_and_then_gets_the_newest(rig, watch):
    await rig.add(gamma="linear")
    socket, first = await watch(OUT1)
    for brightness in range(11, 122, 10):
        await rig.on(OUT2, brightness=brightness)
        if brightness < 121:
            event = await next_event(socket)
    await asyncio.sleep(0.1)  # three frames' time, in which none may be sent
    await rig.on(OUT2, brightness=255)
    await socket.send_json_auto_id(
        {"type": "is31_led/seen", "watch": first["watch"], "frame": event["frame"]}
    )
    assert (await socket.receive_json())["type"] == "result"
    event = await next_event(socket)
    assert (event["frame"], event["colors"][1][-2:]) == (13, "ff")


async def test_only_our_entities_and_only_for_those_who_may_read_them(rig, watch, hass_admin_user):
    await rig.add()
    er.async_get(rig.hass).async_get_or_create("light", "hue", "1", suggested_object_id="bulb")
    assert (await watch("light.bulb"))[1]["translation_key"] == "not_ours"
    hass_admin_user.groups = []
    assert (await watch(OUT1))[1]["code"] == "unauthorized"


@pytest.mark.on("host")
async def test_the_modules_are_served_from_a_folder_that_changes_with_them(
    rig, hass_client_no_auth, tmp_path, monkeypatch
):
    await rig.add()
    client = await hass_client_no_auth()
    entry = await client.get("/is31_led/card.js?0.2.0")
    assert [response.status for response in (*entry.history, entry)] == [302, 200]
    for module in MODULES.glob("*.js"):
        served = await client.get(f"{entry.url.parent.path}/{module.name}")
        assert await served.read() == module.read_bytes()

    copy = shutil.copytree(MODULES, tmp_path / "frontend")
    monkeypatch.setattr(loader, "_MODULES", copy)
    assert loader.fingerprint() == entry.url.parent.name
    (copy / "style.js").write_text("")
    assert loader.fingerprint() != entry.url.parent.name


def test_each_of_the_cards_words_has_a_text():
    code = "".join(module.read_text() for module in MODULES.glob("*.js"))
    options = ("entity", "title", "labels", "vertical", "controls")
    used = {*re.findall(r'say\("(\w+)"', code), *options, *(f"{option}_help" for option in options)}
    assert {f"card_{key}" for key in used} == {
        key for key in TEXTS["common"] if key.startswith("card_")
    }


@pytest.mark.on("host")
async def test_the_dashboards_have_one_loader_while_there_is_a_chip(rig, hass_ws_client):
    await rig.set_up("lovelace")
    socket = await hass_ws_client(rig.hass)

    async def resources(command="list", **fields):
        await socket.send_json_auto_id({"type": f"lovelace/resources/{command}", **fields})
        return (await socket.receive_json())["result"]

    theirs = await resources("create", res_type="module", url="/local/theirs.js")
    older = "data:text/javascript,/* The card of IS31 LED Drivers */ older()"
    await resources("create", res_type="module", url=older)
    MockConfigEntry(domain="is31_led", source="ignore").add_to_hass(rig.hass)  # a node
    first, second = await rig.add(), await rig.add("is31fl3206", "Tank")
    await rig.hass.config_entries.async_remove(first.entry.entry_id)
    kept, loader = await resources()
    assert (kept, "/is31_led/card.js" in loader["url"]) == (theirs, True)
    await rig.hass.config_entries.async_remove(second.entry.entry_id)
    assert await resources() == [theirs]
