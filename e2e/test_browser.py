"""Tests the integration's forms in Chromium."""

import re

from playwright.sync_api import expect
import pytest

from devtools.instance import link_checkout
from devtools.network import Mosquitto, Node

from . import wired_hass
from .browser import SCREENSHOTS, Visit, logged_in
from .waiting import until

ADDED = "Name and assign"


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
    visit.lacks("7-bit address")
    visit.choose("What is wired", "GRB: ")
    visit.fill("How many lights", "4", "spinbutton")
    for bus, error in [
        ("i2c-77", "There is no I2C bus at"),
        ("gpiochip0", "is not an I2C bus"),
        ("i2c-4", "Nothing answers at"),
        ("i2c-5", "cannot send a kind of message"),
        ("i2c-6", "has no permission to open"),
        ("i2c-2", "answers like an EEPROM"),
    ]:
        visit.pick("I2C bus", bus)
        visit.submit(error, f"error-{bus}")
    visit.shows("GRB: green")
    visit.holds("How many lights", "4", "spinbutton")
    visit.pick("I2C bus", "i2c-1")
    visit.choose("What is wired", "order unknown")
    for output, answer in [(1, "Blue"), (2, "Red")]:
        visit.submit(f"LED on output {output}", "colour-order")
        until(lambda: visit.bench.chip("sn3218", "pwm")[output - 1])  # noqa: B023
        visit.tick(answer)
    visit.submit("BRG: blue")
    visit.choose("Board", "GFX HAT")
    visit.lacks("How many lights")
    visit.submit(ADDED, "added")
    visit.close()

    visit.start_chip("IS31FL3206", "AD → VCC")
    visit.pick("I2C bus", "i2c-2")
    visit.tick("0x6c")
    visit.submit("A Linux driver already uses")
    visit.tick("0x6d")
    visit.submit("does not behave like this chip", "overrule")
    visit.is_ticked("0x6d")
    visit.close()
    visit.start_chip("IS31FL3018", "AD → VCC")
    visit.pick("I2C bus", "i2c-3")
    visit.tick("0x34")
    visit.submit("on a PC's SMBus")
    visit.pick("I2C bus", "i2c-1")
    visit.submit("Shelf already uses this connection", "duplicate")
    visit.close()

    visit.start_chip("IS31BL3228B", "What drives the EN/SET pin?")
    visit.choose("Connection", "GPIO line")
    visit.shows("Choose a serial port", "connection")
    visit.submit("Wire that pin")
    for line, expected in [("99", "does not exist"), ("5", "is in use"), ("17", ADDED)]:
        visit.fill("Line", line, "spinbutton")
        visit.submit(expected, f"line-{line}")
        if expected != ADDED:
            visit.holds("Line", line, "spinbutton")
    visit.close()

    visit.start_chip("IS31BL3228A", "What drives the EN/SET pin?")
    visit.choose("Connection", "Serial port")
    visit.submit("TX pin", "serial")
    for port, expected in [
        ("socket://hub:1", "serial port on the network"),
        ("ttyUSB7", "There is no serial port"),
        ("ttyUSB0", ADDED),
    ]:
        visit.press("Port")
        visit.enter("Enter manually")
        visit.fill("Port", port)
        visit.submit(expected, f"port-{port[:6]}")
        if expected != ADDED:
            visit.shows(port)
    assert (len(visit.client.entries()), visit.bench.harm()) == (4, [])


def test_a_colour_light_and_the_options(visit):
    visit.open("Add light")
    visit.fill("Name", "Pantry")
    visit.tick(re.compile("^RGB$"))
    visit.submit("Outputs of Pantry")
    visit.choose("Blink an output", re.compile("^Output 5$"))
    visit.submit("Outputs of Pantry")
    until(lambda: visit.bench.chip("is31fl3018", "pwm")[4])
    visit.press("Remove Output 1")
    visit.press("Remove Output 2")
    visit.submit("No output is chosen")
    for color, output in [("Red", "Output 2"), ("Green", "Output 4")]:
        visit.add(color, output)
    visit.submit("Created configuration")
    visit.close()

    visit.open("Edit light")
    visit.submit("Outputs of Pantry")
    visit.picture("colour-light")
    visit.add("Blue", "Output 2")
    visit.submit("Red has it already", "twice")
    visit.page.get_by_role("button", name="Remove Output 2").last.click()
    visit.press("Limits and colour tuning")
    visit.fill("Lowest power", "50", "spinbutton")
    visit.fill("Highest power", "50", "spinbutton")
    visit.submit("The lowest power must be below the highest")
    visit.holds("Highest power", "50", "spinbutton")
    visit.fill("Lowest power", "0", "spinbutton")
    visit.shows("Blue balance", "tuning")
    visit.submit("was successful")
    visit.close()
    visit.client.say("set Pantry to blue")
    assert visit.bench.chip("is31fl3018", "pwm")[:4] == [0, 0, 8192, 0]

    visit.open("Configure")
    visit.shows("Brightness curve")
    visit.open_list("Unused outputs")
    visit.enter("3-5")
    visit.submit("Output 3 belongs to Pantry", "range")
    visit.press("Remove 3-5")
    for section in ("Dimming", "Radio interference", "Current and power", "Shutdown pin"):
        visit.press(section)
    visit.choose("Resolution and frequency", "12 bits, 8 kHz")
    visit.fill("Current-setting resistor", "1000", "spinbutton")
    visit.fill("Line", "4", "spinbutton")
    visit.submit("needs both a GPIO chip and a line", "sdb")
    visit.holds("Current-setting resistor", "1000", "spinbutton")
    visit.shows("12 bits, 8 kHz")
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


def test_first_steps_on_a_host_without_i2c_then_a_row_and_a_node(new_instance, run, tmp_path):
    instance = new_instance()
    link_checkout(instance.folder)
    client = instance.start()
    build = {"layout": "rgb", "one_device": True, "hide_members": True}
    client.add_chip({"chip": "is31fl3018", "name": "<i>First</i>"}, build)
    url = f"{instance.url}/config/integrations/integration/is31_led"
    with logged_in(url, instance.password) as page:
        visit = Visit(page, client, None)
        visit.open("Configure")
        visit.shows("Flip the direction")
        visit.picture("options")
        visit.close()
        visit.take_clicks()

        for chip, name, layout, count in [
            ("IS31FL3218", "Shelf", "RGB: ", 6),
            ("IS31FL3236A", "Stairs", None, 14),
        ]:
            visit.open("Add device")
            visit.choose("Chip", f"{chip} (")
            visit.fill("Name", name)
            visit.submit("No I2C bus was found")
            if layout:
                visit.choose("What is wired", layout)
                visit.picture("setup")
            visit.fill("How many lights", str(count), "spinbutton")
            visit.shows("How many lights", f"setup-{count}")
            visit.submit(ADDED)
            visit.press(re.compile("finish", re.IGNORECASE))
            clicks = visit.take_clicks()
            print(f"\n{count} lights: {clicks} clicks")  # noqa: T201
            assert 5 < clicks <= 12
            entity_ids = [state["entity_id"] for state in client.get("/api/states")]
            row = f"light.{name.lower()}"
            assert row in entity_ids
            assert sum(entity_id.startswith(f"{row}_") for entity_id in entity_ids) == count
            page.goto(url)
            visit = Visit(page, client, None)

        visit.start_chip("IS31FL3218", "Where is the chip?")
        visit.press("I2C bus")
        picker = page.locator("ha-picker-combo-box")
        picker.get_by_role("textbox").fill("simulated")  # the list leaves out a bus that is full
        picker.get_by_role("option", name=re.compile("simulated(?!-)")).click()
        visit.submit("Shelf already uses this connection")
        visit.close()

        visit.open("Add row")
        visit.choose_entry("Stairs")
        visit.shows("Lights, in order", "row")
        visit.fill("Name", " ")
        visit.fill("Step", "0.3", "spinbutton")
        visit.tick("Flip", "switch")
        visit.submit("The name is empty")
        visit.holds("Step", "0.3", "spinbutton")
        visit.is_ticked("Flip", "switch")
        visit.press("Add entity")
        picker.get_by_role("textbox").fill("Shelf")
        expect(picker.get_by_role("option")).to_have_count(6)  # its lights, and not their row
        picker.get_by_role("option", name="1 Shelf").click()  # the light's name, then its device's
        expect(picker).to_have_count(0)
        visit.fill("Name", "Landing")
        visit.submit("Created configuration")
        visit.close()
        until(lambda: client.state("light.landing") == "off")
        assert client.attributes("light.landing")["group_entities"][0] == "light.shelf_1"

        broker = run(Mosquitto(tmp_path))
        node = run(Node(tmp_path / "node", "--broker", f"mqtt://127.0.0.1:{broker.port}"))
        client.add_mqtt(broker.port)
        page.goto(f"{instance.url}/config/integrations/dashboard")
        expect(page.locator("ha-config-flow-card").get_by_text("garage")).to_be_visible()
        page.screenshot(path=SCREENSHOTS / "discovered.png")
        page.locator("ha-config-flow-card").get_by_role("button", name="Add").click()
        visit.fill("Name", "<b>Far</b>")
        visit.submit("garage:simulated", "node")
        visit.submit(ADDED)
        client.call("light.turn_on", entity_id="light.b_far_b_output_2")
        assert node.frames()[-1][1][:3] == [0, 255, 0]
