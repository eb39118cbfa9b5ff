"""Follows the manual's three walk-throughs in Chromium, and takes their pictures.

The walk-throughs run one after another in one empty Home Assistant, with simulated chips. Every
step is done in the browser.
"""

from datetime import UTC, datetime
import re

from playwright.sync_api import expect

from devtools.instance import link_checkout

from .browser import SCREENSHOTS, logged_in
from .dashboard import colors, opacities
from .manual_reader import Reader
from .waiting import until

RED = (255, 0, 0)


def lit(card):
    return [opacity > 0 for opacity in opacities(card)]


def brightest(card):
    return max(opacities(card))


def watch_wiring_test(reader):
    """Check that the picture of the simulated chip shows one LED, and then a later one."""
    picture = reader.start_wiring_test()

    def first_lit():
        svg = picture.evaluate("image => fetch(image.src).then(answer => answer.text())")
        shown = map(float, re.findall(r'<circle r="21" [^>]*opacity="([\d.]+)"', svg))
        return next((index for index, opacity in enumerate(shown) if opacity), None)

    seen = []
    until(lambda: seen.append(first_lit()) or len(set(seen) - {None}) > 1)
    order = [index for index in seen if index is not None]
    assert order == sorted(order)
    reader.close_dialog()


def set_water(reader, level):
    slider = reader.tile("Water slider").get_by_role("slider")
    box = slider.bounding_box()
    slider.click(position={"x": box["width"] * level / 100, "y": box["height"] / 2})
    until(lambda: abs(float(reader.client.state("sensor.water")) - level) <= 1)


def build_the_tank_gauge(reader):
    page = reader.page
    reader.read("tank", "Add the SHIM")
    reader.start_adding_chip("Pimoroni LED SHIM", "Tank", "simulated")
    reader.finish_adding_chip("Tank")
    reader.read("tank", "Test the LEDs")
    watch_wiring_test(reader)

    reader.read("tank", "Make a dashboard")
    page.reload()
    reader.go_to_settings("Dashboards")
    reader.press("Add dashboard")
    reader.press("New dashboard from scratch")
    reader.enter("Title", "LEDs")
    reader.press("Create")
    reader.read("tank", "Add the card")
    reader.add_card("Tank", "IS31 LEDs")

    reader.read("tank", "Make a stand-in for the sensor", "Add the card")
    reader.create_simple_helper("Number", "Water slider")
    reader.start_helper("Template")
    reader.press("Sensor")
    reader.enter("Name", "Water")
    template = reader.typed("{{ states('input_number.water_slider') }}")
    page.locator("ha-code-editor").get_by_role("textbox").fill(template)
    reader.finish_helper()
    reader.add_card("Water slider", "Tile - Numeric input")
    set_water(reader, 60)

    reader.read("tank", "Show the level")
    reader.open_blueprint("Level bar")
    reader.pick("Sensor", "Water")
    reader.pick("Row", "Tank")
    reader.input("Colours").get_by_role("button").first.click()
    reader.choose("Ocean")
    reader.save()
    reader.picture_of_blueprint("tank-blueprint", "Sensor", "Colours")
    tank = reader.show_card("Tank")
    until(lambda: lit(tank) == [True] * 17 + [False] * 11)
    reader.picture_of_card("tank-card", tank)


def add_the_tank_alert(reader):
    page = reader.page
    reader.read("tank", "Blink when the tank is low")
    reader.start_helper("Threshold Sensor")
    reader.enter("Name", "Water low")
    reader.enter("Hysteresis", "2", "spinbutton")
    reader.enter("Lower limit", "20", "spinbutton")
    reader.press("Input sensor")
    reader.pick_from_open_list("Water")
    reader.finish_helper()
    reader.open_blueprint("Alert while something is wrong")
    reader.pick("Entity", "Water low")
    reader.pick("Light", "Tank")
    reader.input("Keep the level readable").get_by_role("switch").click(force=True)
    reader.save()
    page.get_by_role("button", name="Menu").last.click()
    reader.choose("Rename")
    page.get_by_role("textbox", name="Name").fill(reader.typed("Water is low"))
    reader.press("Rename")
    reader.save()

    reader.read("tank", "Try it")
    tank = reader.show_card("Tank")

    def shows_three_red_leds():
        return [color[:3] for color in colors(tank) if color[3]] == [RED] * 3

    set_water(reader, 10)
    expect(tank.get_by_role("alert")).to_contain_text("Water is low")
    until(shows_three_red_leds)
    until(lambda: not any(lit(tank)))
    reader.picture_of_card("tank-alert", tank, when=shows_three_red_leds)
    set_water(reader, 60)
    until(lambda: sum(lit(tank)) == 17 and all(red <= blue for red, _, blue, _ in colors(tank)))
    set_water(reader, 10)
    reader.press("Dismiss")
    expect(tank.get_by_role("button", name="Dismiss")).to_have_count(0)
    until(lambda: sum(lit(tank)) == 3 and not shows_three_red_leds())
    assert reader.client.state("binary_sensor.water_low") == "on"


def build_the_stairs(reader):
    reader.read("stairs", "Add the chip")
    reader.start_adding_chip("IS31FL3218 (18 outputs)", "Stairs", "simulated")
    reader.enter("How many lights", "14", "spinbutton")
    reader.finish_adding_chip("Stairs")
    reader.read("stairs", "Test the wiring")
    watch_wiring_test(reader)
    reader.read("stairs", "Put the stairs on a dashboard")
    reader.add_card("Stairs", "IS31 LEDs")

    reader.read("stairs", "Make stand-ins for the motion sensors", "Put the stairs on a dashboard")
    sensors = ("Bottom motion", "Top motion")
    for name in sensors:
        reader.create_simple_helper("Toggle", name)
    for name in sensors:
        reader.add_card(name, "Tile - Toggle")

    reader.read("stairs", "Let the light follow you")
    reader.open_blueprint("Stair lights")
    reader.pick("Row", "Stairs")
    reader.pick("Motion sensor at the row's start", "Bottom motion")
    reader.pick("Motion sensor at the row's end (optional)", "Top motion")
    reader.input("Hold time").get_by_role("spinbutton").fill(reader.typed("5"))
    reader.save()
    reader.picture_of_blueprint("stairs-blueprint", "Row", "Hold time")

    reader.read("stairs", "Try it")
    stairs = reader.show_card("Stairs")

    def bottom_and_top():
        return lit(stairs)[::13]

    for name, lighting in zip(sensors, ([True, False], [False, True]), strict=True):
        switch = reader.tile(reader.label(name)).get_by_role("switch")
        switch.click()
        until(lambda lighting=lighting: bottom_and_top() == lighting)
        if name == "Bottom motion":
            reader.picture_of_card("stairs-card", stairs, when=lambda: lit(stairs)[5])
        until(lambda: all(lit(stairs)))
        switch.click()
        until(lambda lighting=lighting: bottom_and_top() == lighting[::-1])
        until(lambda: not any(lit(stairs)))


def build_the_shelf(reader):
    page, client = reader.page, reader.client
    reader.read("shelf", "Add the chip")
    reader.start_adding_chip("IS31FL3218 (18 outputs)", "Shelf", "simulated-2")
    reader.select("What is wired", "RGB: red, green, blue")
    reader.finish_adding_chip("Shelf")
    reader.read("shelf", "Test the wiring")
    watch_wiring_test(reader)
    reader.read("shelf", "Put the shelf on a dashboard")
    reader.add_card("Shelf", "IS31 LEDs")
    shelf = reader.show_card("Shelf")

    def is_colorful():
        return all(lit(shelf)) and len({color[:3] for color in colors(shelf)}) > 3

    reader.read("shelf", "Give it colours")
    shelf.get_by_role("switch").click()
    shelf.get_by_role("button", name=reader.label("Sunset")).click()
    until(is_colorful)
    shelf.get_by_role("button", name=reader.label("Effect")).click()
    reader.choose("Flow")
    standing = colors(shelf)
    until(lambda: colors(shelf) != standing)
    speed = shelf.get_by_role("slider", name="Speed")
    speed.press("ArrowLeft")
    until(lambda: float(client.state("number.shelf_effect_speed")) < 100)
    speed.blur()
    reader.picture_of_card("shelf-card", shelf)

    reader.read("shelf", "Make a stand-in for the button", "Put the shelf on a dashboard")
    reader.create_simple_helper("Toggle", "Shelf button")
    reader.add_card("Shelf button", "Tile - Toggle")
    reader.read("shelf", "Connect the button")
    reader.open_blueprint("Push button, hold to dim")
    reader.pick("Button", "Shelf button")
    reader.pick("Light", "Shelf")
    reader.save()
    reader.picture_of_blueprint("shelf-blueprint", "Button", "Light")

    reader.read("shelf", "Try it")
    reader.show_card("Shelf")
    button = reader.tile("Shelf button").get_by_role("switch")
    button.dblclick()
    until(lambda: not any(lit(shelf)))
    page.wait_for_timeout(500)  # a quicker press would count as a second report of the first one
    button.dblclick()
    until(lambda: is_colorful() and brightest(shelf) == 1)
    button.click()
    until(lambda: brightest(shelf) < 0.8)
    button.click()
    until(lambda: client.state("input_boolean.shelf_button") == "off")
    page.wait_for_timeout(500)  # for the last frame of the dimming
    dimmed = client.attributes("light.shelf")["brightness"]
    assert dimmed < 230
    button.click()
    until(lambda: brightest(shelf) == 1)
    button.click()
    until(lambda: client.attributes("light.shelf")["brightness"] > dimmed and is_colorful())


def check_that_each_build_is_one_device_and_one_light(page, url):
    """Screenshots of these pages, at the width of a desktop and of a phone, are kept to look at."""
    for name, path, elements in [
        ("integration", "config/integrations/integration/is31_led", "ha-config-entry-device-row"),
        ("lights", "light", "hui-tile-card"),
    ]:
        page.goto(f"{url}/{path}")
        expect(page.locator(elements)).to_have_count(3)
        for width in (380, 1100):
            page.set_viewport_size({"width": width, "height": 1000})
            page.wait_for_timeout(500)  # for the new layout
            page.screenshot(path=SCREENSHOTS / f"three-builds-{name}-{width}.png")


def test_the_three_walkthroughs_one_after_another(new_instance):
    instance = new_instance()
    link_checkout(instance.folder)
    noon = f"Etc/GMT{datetime.now(UTC).hour - 12:+d}"  # the stairs are dimmer at night
    (instance.folder / "automations.yaml").write_text("[]")
    (instance.folder / "configuration.yaml").write_text(
        f"homeassistant: {{country: GB, time_zone: {noon}}}\n"
        "automation: !include automations.yaml\n"
    )
    client = instance.start()
    with logged_in(instance.url, instance.password) as page:
        reader = Reader(page, client)
        build_the_tank_gauge(reader)
        add_the_tank_alert(reader)
        build_the_stairs(reader)
        build_the_shelf(reader)
        check_that_each_build_is_one_device_and_one_light(page, instance.url)
    assert client.issues() == []
