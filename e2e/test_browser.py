"""The demo and the forms, in Chromium."""

from contextlib import contextmanager
import re
import subprocess

from playwright.sync_api import expect
import pytest

from devtools.instance import ROOT, link_checkout

from . import wired_hass
from .browser import SCREENSHOTS, Form, logged_in
from .waiting import until

ADDED = "Name and assign"


@contextmanager
def demo(folder):
    """Run the demo, and yield the address and the password that it prints."""
    command = [ROOT / "scripts/demo", "--config", folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            lines = (re.match(r" +(?:Open|Password) +(\S+)", line) for line in process.stdout)
            printed = (match[1] for match in lines if match)
            yield next(printed), next(printed)
        finally:
            process.terminate()


def picture(page):
    """Return the SVG that the dashboard is showing for Shelf."""
    source = page.locator("hui-picture-entity-card img").first.evaluate("image => image.src")
    return page.request.get(source).text()


def test_the_demo(tmp_path):
    with demo(tmp_path) as login, logged_in(*login) as page:
        image = page.locator("hui-picture-entity-card img").first
        before = image.get_attribute("src")
        page.locator("hui-tile-card", has_text="Output 1").get_by_role("slider").press("End")
        expect(image).not_to_have_attribute("src", before)
        assert "99.6%" in picture(page)

        page.get_by_role("button", name=re.compile("^Assist")).click()
        chat = page.locator("ha-assist-chat")
        for sentence in (
            "set Shelf output 3 to 50%",
            "set Pantry to blue",
            "turn on PiGlow orange ring",
        ):
            chat.get_by_role("textbox").fill(sentence)
            chat.get_by_role("textbox").press("Enter")
            expect(chat.get_by_text("…")).to_have_count(0)
        until(lambda: "30.1%" in picture(page))
        page.keyboard.press("Escape")

        page.get_by_role("button", name="Open LED 3").click()
        expect(page.locator("hui-tile-card", has_text="LED fault")).to_contain_text("Problem")
        page.get_by_role("button", name="Mend LED 3").click()
        expect(page.locator("hui-tile-card", has_text="LED fault")).to_contain_text("OK")
        page.wait_for_timeout(700)  # for animations
        page.screenshot(
            path=SCREENSHOTS / "demo.png", clip={"x": 256, "y": 60, "width": 844, "height": 500}
        )

    with demo(tmp_path) as again, logged_in(*again) as page:
        assert again == login
        until(lambda: "30.1%" in picture(page))


class Visit(Form):
    """The integration's page."""

    def __init__(self, page, client, bench):
        super().__init__(page)
        self.page, self.client, self.bench = page, client, bench

    def open(self, button):
        self.page.get_by_role("button", name=button).first.click()

    def start_chip(self, chip, expected):
        self.open("Add device")
        self.choose("Chip", f"{chip} (")
        self.submit(expected)


@pytest.fixture
def visit(new_instance):
    instance = new_instance(wired_hass.LAUNCHER)
    link_checkout(instance.folder)
    client = instance.start()
    client.add_chip({"chip": "is31fl3018", "name": "Shelf"}, {"bus": "1"})
    url = f"{instance.url}/config/integrations/integration/is31_led"
    with logged_in(url, instance.password) as page:
        yield Visit(page, client, wired_hass.connect(instance))


def test_adding_each_kind_of_chip(visit):
    visit.start_chip("SN3218", "Where is the chip?")
    for bus, error in [
        ("i2c-77", "There is no I2C bus at"),
        ("gpiochip0", "is not an I2C bus"),
        ("i2c-4", "Nothing answers at"),
        ("i2c-5", "lacks a kind of transfer"),
        ("i2c-6", "may not open"),
        ("i2c-2", "answers like an EEPROM"),
    ]:
        visit.pick("I2C bus", bus)
        visit.submit(error, f"error-{bus}")
    visit.pick("I2C bus", "i2c-1")
    visit.choose("Board", "GFX HAT")
    visit.submit(ADDED, "added")
    visit.close()

    visit.start_chip("IS31FL3206", "AD → VCC")
    visit.pick("I2C bus", "i2c-2")
    visit.submit("A kernel driver owns")
    visit.tick("0x6d")
    visit.submit("not as this chip would", "overrule")
    visit.close()
    visit.start_chip("IS31FL3018", "AD → VCC")
    visit.pick("I2C bus", "i2c-3")
    visit.submit("on a PC's SMBus")
    visit.pick("I2C bus", "i2c-1")
    visit.submit("has been added already")
    visit.close()

    visit.start_chip("IS31BL3228B", "What drives the EN/SET pin?")
    visit.choose("Connection", "GPIO line")
    visit.shows("Choose a serial port", "connection")
    visit.submit("Wire the line")
    for line, expected in [("99", "does not exist"), ("5", "is in use"), ("17", ADDED)]:
        visit.fill("Line", line, "spinbutton")
        visit.submit(expected, f"line-{line}")
    visit.close()

    visit.start_chip("IS31BL3228A", "What drives the EN/SET pin?")
    visit.choose("Connection", "Serial port")
    visit.submit("TX pin", "serial")
    for port, expected in [("ttyUSB7", "There is no serial port"), ("ttyUSB0", ADDED)]:
        visit.fill("Port", port)
        visit.submit(expected, f"port-{port}")
    assert (len(visit.client.entries()), visit.bench.harm()) == (4, [])


def test_a_colour_light_and_the_options(visit):
    visit.open("Add light")
    visit.fill("Name", "Pantry")
    visit.tick(re.compile("^RGB$"))
    visit.submit("Outputs of Pantry")
    visit.submit("No output is chosen")
    for color, output in [("Red", "OUT2"), ("Green", "OUT4"), ("Blue", "OUT3")]:
        visit.add(color, output)
    visit.submit("Created configuration")
    visit.close()

    visit.open("Edit light")
    visit.submit("Outputs of Pantry", "colour-light")
    visit.add("Blue", "OUT2")
    visit.submit("Red has it already", "twice")
    visit.page.get_by_role("button", name="Remove OUT2").last.click()
    visit.press("Limits and colour tuning")
    visit.fill("Lowest power", "50", "spinbutton")
    visit.fill("Highest power", "50", "spinbutton")
    visit.submit("The lowest power is not below the highest")
    visit.fill("Lowest power", "0", "spinbutton")
    visit.shows("Blue balance", "tuning")
    visit.submit("was successful")
    visit.close()
    visit.client.say("set Pantry to blue")
    assert visit.bench.chip("is31fl3018", "pwm")[:4] == [0, 0, 8192, 0]

    visit.open("Configure")
    visit.shows("Brightness curve", "options")
    visit.add("Unused outputs", "OUT3")
    visit.submit("Output 3 belongs to Pantry")
    visit.press("Remove OUT3")
    for section in ("Dimming", "Radio interference", "Current and power", "Shutdown pin"):
        visit.press(section)
    visit.choose("Resolution and frequency", "12 bits, 8 kHz")
    visit.fill("Current-setting resistor", "1000", "spinbutton")
    visit.fill("Line", "4", "spinbutton")
    visit.submit("needs both a GPIO chip and a line", "sdb")
    visit.pick("GPIO chip", "gpiochip0")
    visit.submit("Options successfully saved")
    visit.close()
    until(lambda: visit.bench.chip("is31fl3018", "pwm")[2] == 2048)
    with_sdb = len(visit.bench.held())

    visit.open("Configure")
    visit.press("Shutdown pin")
    visit.press("Clear")
    visit.fill("Line", "", "spinbutton")
    visit.submit("Options successfully saved")
    until(lambda: len(visit.bench.held()) < with_sdb)

    visit.page.goto(visit.page.url.replace("integrations/integration/is31_led", "repairs"))
    expect(visit.page.get_by_text("The resistor of Shelf is too small")).to_be_visible()
