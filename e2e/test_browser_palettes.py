"""Tests palettes, alerts and boards on the card in Chromium, and the image of a simulated chip."""

from math import dist
import time

from playwright.sync_api import expect
import pytest

from devtools.instance import Instance, link_checkout

from .dashboard import CARD, card, colors, led, opacities
from .test_browser_card import (
    MEASURE,
    PHONE,
    assert_all_fit,
    at_home,
    our_errors,
    ours,
    screenshot,
    show,
    sizes,
)
from .waiting import until

SHELF, IMAGE = "light.shelf", "image.shelf_leds"
BOARDS = {"led_shim": "Shim", "rgb_5x5": "Square", "encoder_wheel": "Wheel"}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    instance = Instance(tmp_path_factory.mktemp("config"))
    link_checkout(instance.folder)
    try:
        client = instance.start()
        wired = {"bus": "simulated", "layout": "rgb", "one_device": True}
        client.add_chip({"chip": "is31fl3218", "name": "Shelf"}, wired)
        until(lambda: client.state(SHELF) == "off")
        with at_home(instance, client) as home:
            yield home
    finally:
        instance.stop()
    assert not our_errors(instance)


def test_a_palette_its_speed_and_a_scene(home):
    page, client = home.page, home.client
    client.call("light.turn_on", SHELF, color_name="blue", brightness_pct=10)
    fields = {"type": "entities", "entities": [SHELF, "select.shelf_palette", "text.shelf_colors"]}
    show(home, [ours(SHELF), fields], size=PHONE)
    shelf = card(page, "Shelf")
    until(lambda: min(opacities(shelf), default=0) > 0.4)
    screenshot(page, "dim")
    speed = shelf.get_by_role("slider", name="Speed")
    expect(speed).to_be_hidden()

    client.call("light.turn_on", SHELF, brightness=255)
    shelf.get_by_role("button", name="Sunset").click()
    expect(shelf.get_by_role("button", name="Sunset")).to_have_attribute("aria-pressed", "true")
    red, _, blue = client.attributes(SHELF)["rgb_color"]
    assert red > 4 * blue
    client.post("/api/services/scene/create", scene_id="evening", snapshot_entities=[SHELF])

    text = page.locator("hui-text-entity-row").get_by_role("textbox")
    text.fill("lime, #08f")
    text.press("Enter")
    until(lambda: colors(shelf)[0] == (0, 255, 0, 1))
    expect(shelf.get_by_role("button", name="Own colours")).to_have_attribute(
        "aria-pressed", "true"
    )
    client.call("scene.turn_on", "scene.evening")
    until(lambda: client.state("select.shelf_palette") == "sunset")

    client.call("light.turn_on", SHELF, effect="flow")
    speed.press("ArrowLeft")
    until(lambda: client.state("number.shelf_effect_speed") == "75")
    speed.blur()
    screenshot(page, "palette-phone")
    client.call("light.turn_on", SHELF, effect="off")
    expect(speed).to_be_hidden()


def test_an_alert_is_named_and_can_be_dismissed_at_every_size(home):
    page, client = home.page, home.client
    client.call("light.turn_off", SHELF)
    client.call("is31_led.alert", SHELF, id="mail", effect="solid", color_name="#08f", duration=0)
    door = {"id": "<b>The front door is open</b>", "duration": 0, "priority": 5}
    client.call("is31_led.alert", SHELF, effect="solid", color_name="red", **door)
    show(home, [ours(SHELF)], size=PHONE)
    shelf = card(page, "Shelf")
    expect(shelf.get_by_role("alert")).to_contain_text(f"Alert: {door['id']}")
    expect(led(shelf, "Shelf 1")).to_have_accessible_description("Alert")
    expect(shelf.locator("ha-tile-info")).not_to_contain_text("Off")
    screenshot(page, "alert-phone")
    shelf.get_by_role("button", name="Dismiss").click()
    expect(shelf.get_by_role("alert")).to_contain_text("Alert: Mail")

    client.call("light.turn_on", SHELF, effect="wave")
    show(home, *(sizes([SHELF], (wide,), (2, 3, 4, 5, 6))[0] for wide in (6, 12)))
    assert_all_fit(page, [6] * 10)
    screenshot(page, "alert-sizes")
    page.get_by_role("button", name="Dismiss").first.click()
    expect(page.get_by_role("button", name="Dismiss")).to_have_count(0)
    assert_all_fit(page, [6] * 10)
    screenshot(page, "palette-sizes")


def test_the_image_is_quiet_while_no_page_shows_it(home):
    def count_states():
        states = set()
        for _ in range(15):
            states.add(home.client.state(IMAGE))
            time.sleep(0.1)
        return len(states)

    home.client.call("light.turn_on", SHELF, effect="rainbow")
    show(home, [{"type": "picture-entity", "entity": IMAGE}])
    until(lambda: count_states() > 2)
    show(home, [ours(SHELF)])
    until(lambda: count_states() == 1)
    assert count_states() == 1
    home.client.call("light.turn_off", SHELF)


def test_the_boards_are_a_line_a_grid_and_a_ring(home):
    page, client = home.page, home.client
    lights = [f"light.{name.lower()}" for name in BOARDS.values()]
    for bus, (board, name) in enumerate(BOARDS.items(), 2):
        client.add_chip({"chip": board, "name": name}, {"bus": f"simulated-{bus}"})
    until(lambda: all(client.state(light) == "off" for light in lights))
    client.call("is31_led.show_level", lights, level=80, palette="traffic")
    images = [
        {"type": "picture-entity", "entity": f"image.{name.lower()}_leds", "show_state": False}
        for name in BOARDS.values()
    ]
    show(home, *([ours(light), image] for light, image in zip(lights, images, strict=True)))
    assert_all_fit(page, [28, 25, 24])
    screenshot(page, "boards")

    show(home, [ours(light) for light in lights], size=(PHONE[0], 1400))
    assert_all_fit(page, [28, 25, 24])
    screenshot(page, "boards-phone")
    line, grid, ring = (
        [(round(box["x"]), round(box["y"])) for box in measured["leds"]]
        for measured in page.locator(CARD).evaluate_all(MEASURE)
    )
    assert len({y for _, y in line}) == 1
    assert (len({x for x, _ in grid}), len({y for _, y in grid})) == (5, 5)
    diameters = [dist(ring[index], ring[index + 12]) for index in range(12)]
    assert max(diameters) - min(diameters) < 3
