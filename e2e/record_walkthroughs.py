"""Follows the manual's walk-throughs in Chromium, on simulated chips, and retakes their pictures.

Run it with `scripts/test-e2e e2e/record_walkthroughs.py`.
"""

from datetime import UTC, datetime
import json
import re

from playwright.sync_api import expect
import pytest

from devtools.instance import ROOT, link_checkout

from .browser import Form, logged_in
from .dashboard import CARD, ask, colors, opacities
from .waiting import until

IMAGES = ROOT / "docs/images"
SENSORS = {"bottom": {"name": "Bottom motion"}, "top": {"name": "Top motion"}}
HUE = ["initial_press", "repeat", "short_release", "long_press", "long_release"]


class Reader:
    """Someone who does what the manual says."""

    def __init__(self, page, client, url):
        self.page, self.client, self._url = page, client, url

    def go(self, page, *links):
        self.page.goto(f"{self._url}/config/dashboard")
        self.page.get_by_role("link", name=page).first.click()
        for link in links:
            self.page.get_by_role("link", name=link, exact=True).first.click()

    def press(self, button):
        self.page.get_by_role("button", name=button).last.click()

    def add_chip(self, chip, name, *, count=None, wired=None):
        self.go("Devices & services")
        self.press("Add integration")
        self.page.get_by_placeholder("Search all brands").last.fill("IS31")
        self.page.get_by_text("IS31 LED Drivers").last.click()
        form = Form(self.page)
        form.choose("Chip", f"{chip} (")
        form.fill("Name", name)
        form.submit("Where is the chip?")
        form.pick("I2C bus", "simulated")
        if count:
            form.fill("How many lights", str(count), "spinbutton")
        if wired:
            form.choose("What is wired", re.compile(f"^{wired}:"))
        form.submit("Name and assign")
        form.press("Skip and finish")

    def use(self, blueprint, entities, numbers=(), picture=None):
        self.go("Automations & scenes", "Blueprints")
        self.page.get_by_text(blueprint, exact=True).click()
        for label, name in entities.items():
            (last := self._input(label)).get_by_role("button").first.click()
            search = self.page.locator("ha-picker-combo-box")
            search.get_by_role("textbox").fill(name)
            self.page.wait_for_timeout(800)  # for the list to be filtered
            search.get_by_role("option", name=name).first.click()
            expect(search).to_have_count(0)
        for label, number in numbers:
            (last := self._input(label)).get_by_role("spinbutton").fill(str(number))
        self.press("Save")
        expect(self.page.get_by_text("Traces").first).to_be_visible()
        if picture:
            self.page.mouse.click(600, 115)  # takes the focus off the last field
            self.shoot(picture, self.page.locator("blueprint-automation-editor ha-card"), last)

    def _input(self, label):
        return self.page.locator("ha-settings-row", has=self.page.get_by_text(label, exact=True))

    def shoot(self, name, first, last):
        """Take a picture from the top of one element to the bottom of another."""
        self.page.wait_for_timeout(700)  # for animations
        top, bottom = first.first.bounding_box(), last.bounding_box()
        clip = top | {"height": bottom["y"] + bottom["height"] - top["y"]}
        self.page.screenshot(path=IMAGES / f"{name}.png", clip=clip)

    def open_row(self, model):
        self.go("Devices & services", "Devices")
        self.page.get_by_text(model).first.click()

    def add_card(self, name):
        view = {"type": "sections", "sections": [{"type": "grid", "cards": []}]}
        ask(self.page, "lovelace/dashboards/create", url_path="my-leds", title="LEDs")
        ask(self.page, "lovelace/config/save", url_path="my-leds", config={"views": [view]})
        self.page.goto(f"{self._url}/my-leds/0?edit=1")
        self.page.get_by_role("button", name="Add card").click()
        picker = self.page.locator("hui-dialog-create-card")
        picker.get_by_role("textbox").first.fill(name)
        picker.get_by_text(name, exact=True).first.click()
        picker.locator(CARD).first.click(force=True)
        expect(picker.get_by_role("dialog")).to_have_count(0)
        self.press("Done")
        return self.show_card()

    def show_card(self):
        self.page.goto(f"{self._url}/my-leds/0")
        until(lambda: opacities(self.page.locator(CARD)))
        return self.page.locator(CARD)

    def send(self, *events):
        for event in events:
            attributes = {"friendly_name": "Shelf button", "event_types": HUE, "event_type": event}
            state = datetime.now(UTC).isoformat()
            self.client.post("/api/states/event.shelf_button", state=state, attributes=attributes)

    def measure(self, litres):
        attributes = {"friendly_name": "Water", "unit_of_measurement": "L"}
        self.client.post("/api/states/sensor.water", state=str(litres), attributes=attributes)


@pytest.fixture
def reader(new_instance):
    instance = new_instance()
    link_checkout(instance.folder)
    noon = f"Etc/GMT{datetime.now(UTC).hour - 12:+d}"  # the stairs are dimmer at night
    (instance.folder / "automations.yaml").write_text("[]")
    (instance.folder / "configuration.yaml").write_text(
        f"homeassistant: {{country: GB, time_zone: {noon}}}\n"
        f"automation: !include automations.yaml\ninput_boolean: {json.dumps(SENSORS)}\n"
    )
    client = instance.start()
    with logged_in(instance.url, instance.password) as page:
        page.set_default_timeout(40_000)
        yield Reader(page, client, instance.url)


def lit(card):
    return [opacity > 0 for opacity in opacities(card)]


def test_stairs(reader):
    reader.add_chip("IS31FL3218", "Stairs", count=14)
    entities = {
        "Row": "Stairs",
        "Motion sensor at the row's start": "Bottom motion",
        "Motion sensor at the row's end (optional)": "Top motion",
    }
    reader.use("Stair lights", entities, picture="stairs-blueprint")
    card = reader.add_card("Stairs")
    reader.client.call("input_boolean.turn_on", "input_boolean.bottom")
    until(lambda: lit(card)[4])
    reader.page.screenshot(path=IMAGES / "stairs-card.png", clip=card.bounding_box())
    until(lambda: all(lit(card)))
    reader.client.call("input_boolean.turn_on", "input_boolean.top")
    reader.client.call("input_boolean.turn_off", ["input_boolean.bottom", "input_boolean.top"])
    until(lambda: not all(lit(card)))
    assert lit(card)[::13] == [False, True]
    until(lambda: not any(lit(card)))


def test_shelf(reader):
    page, client = reader.page, reader.client
    reader.send("short_release")
    reader.add_chip("IS31FL3218", "Shelf", wired="RGB")
    reader.open_row("Row of 6")
    page.get_by_role("switch", name="Toggle Shelf", exact=True).click(force=True)
    page.get_by_role("button", name="Palette").click()
    page.get_by_role("menuitem", name="Sunset").click()
    until(lambda: client.state("select.shelf_palette") == "sunset")
    cards = page.locator("ha-device-entities-card")
    reader.shoot("shelf-device", cards, cards.last)
    cards.first.get_by_text("Shelf", exact=True).first.click(force=True)
    reader.press("Effect")
    page.get_by_role("menuitem", name="Flow").click()
    until(lambda: client.attributes("light.shelf")["effect"] == "flow")
    card = reader.add_card("Shelf")
    first = colors(card)
    until(lambda: colors(card) != first)
    card.screenshot(path=IMAGES / "shelf-card.png")

    entities = {"Button": "Shelf button", "Light": "Shelf"}
    reader.use("Push button, hold to dim", entities, picture="shelf-blueprint")
    card = reader.show_card()
    reader.send("initial_press", "short_release")
    until(lambda: not any(lit(card)))
    reader.send("initial_press", "short_release")
    until(lambda: all(lit(card)))
    for seconds, expected in ((2.5, range(2, 200)), (5, [255])):
        reader.send("initial_press", "long_press")
        page.wait_for_timeout(seconds * 1000)
        reader.send("long_release")
        until(lambda: client.attributes("light.shelf")["brightness"] in expected)  # noqa: B023
    assert len({color[:3] for color in colors(card)}) > 3


def test_tank(reader):
    page, bar = reader.page, [True] * 6 + [False] * 4
    reader.measure(600)
    reader.add_chip("IS31FL3206", "Tank", count=10)
    full = [("Value of a full bar", 1000)]
    reader.use("Level bar", {"Sensor": "Water", "Row": "Tank"}, full, "tank-blueprint")
    card = reader.add_card("Tank")
    until(lambda: lit(card) == bar)
    card.screenshot(path=IMAGES / "tank-card.png")

    reader.go("Devices & services", "Helpers")
    reader.press("Create helper")
    page.locator("dialog-helper-detail").get_by_text("Threshold").first.click()
    form = Form(page)
    form.fill("Name", "Water low")
    form.fill("Hysteresis", "20", "spinbutton")
    form.fill("Lower limit", "200", "spinbutton")
    form.pick("Input sensor", "Water")
    form.press("Submit")
    until(lambda: reader.client.state("binary_sensor.water_low") == "off")
    reader.use("Alert while something is wrong", {"Entity": "Water low", "Light": "Tank"})

    card = reader.show_card()
    reader.measure(179)
    until(lambda: all(lit(card)))
    until(lambda: not any(lit(card)))
    reader.measure(221)
    until(lambda: sum(lit(card)) == 3)
    reader.measure(100)
    until(lambda: all(lit(card)))
    reader.open_row("Row of 10")
    page.get_by_role("listitem").filter(has_text="Clear alerts").get_by_text("Press").click()
    card = reader.show_card()
    until(lambda: sum(lit(card)) == 1)
