"""What people do in Home Assistant's own screens: ignoring, renaming, disabling and restarting.

The tests share one Home Assistant, one broker and one node. Each test adds the chips that it needs.
"""

import re
import time

import pytest
from requests import HTTPError

from devtools.instance import Instance, link_checkout
from devtools.network import Mosquitto, Node

from . import wired_hass
from .blinking import assert_blinks_after
from .waiting import until

pytestmark = pytest.mark.xdist_group("housekeeping")  # one worker, so one set of processes

ENTRIES = "/api/config/config_entries"
NODE_BUS = "garage:simulated"
FULL = 16383  # the highest PWM value of an IS31FL3018
HALF = 4947  # its PWM value at a brightness of 128


class Home:
    """A Home Assistant with chips wired to its host, and the node "garage"."""

    def __init__(self, new_folder):
        self.broker = Mosquitto(new_folder("broker"))
        self.broker_url = f"mqtt://127.0.0.1:{self.broker.port}"
        self.node = Node(new_folder("node"), "--broker", self.broker_url)
        self.instance = Instance(new_folder("config"), launcher=wired_hass.LAUNCHER)
        link_checkout(self.instance.folder)
        self.log_start = 0

    def start(self):
        self.client = self.instance.start()
        self.bench = wired_hass.connect(self.instance)

    def restart(self):
        self.instance.stop()
        self.start()

    def add_chip(self, model, name, bus):
        inputs = {"chip": model, "name": name}, {"bus": bus}
        until(lambda: "result" in self.client.add_chip(*inputs))
        self.wait_for(f"light.{name.lower()}_output_1", "off")

    def add_row(self, chip, name, lights):
        self.client.add_row(chip, name=name, lights=lights)
        self.wait_for(f"light.{name.lower()}", "off")

    def wait_for(self, entity_id, state):
        until(lambda: self.client.state(entity_id) == state)

    def edit_entity(self, entity_id, **changes):
        self.client.ask("config/entity_registry/update", entity_id=entity_id, **changes)

    def unavailable_entities(self):
        states = self.client.get("/api/states")
        return [state["entity_id"] for state in states if state["state"] == "unavailable"]

    def discoveries(self):
        """Return the id of each discovered node's flow, by the node's name."""
        flows = self.client.ask("config_entries/flow/progress")
        return {flow["context"].get("unique_id"): flow["flow_id"] for flow in flows}

    def log(self):
        """Return the records that name the integration, since the start of the test."""
        text = self.instance.log.read_text()[self.log_start :]
        records = re.split(r"\n(?=\S*\d{4}-\d\d-\d\d )", text)
        return [record for record in records if "is31_led" in record]


@pytest.fixture(scope="module")
def shared_home(tmp_path_factory):
    home = Home(tmp_path_factory.mktemp)
    try:
        home.start()
        home.client.add_mqtt(home.broker.port)
        yield home
    finally:
        home.instance.stop()
        home.node.kill()
        home.broker.kill()


@pytest.fixture
def home(shared_home):
    """Return the home without chips. The test must log no error of the integration's."""
    shared_home.log_start = len(shared_home.instance.log.read_text())
    yield shared_home
    for entry in shared_home.client.entries().values():
        shared_home.client.request("DELETE", f"{ENTRIES}/entry/{entry['entry_id']}")
    alarming = re.compile(r"ERROR|Detected|deprecated")
    assert [record for record in shared_home.log() if alarming.search(record)] == []


def test_a_chip_catches_up_with_a_row_that_was_renamed(home):
    client, bench = home.client, home.bench
    home.add_chip("is31fl3018", "Shelf", "1")
    home.add_chip("is31fl3236a", "Usb", "4")
    home.add_row("Shelf", "Stairs", ["light.shelf_output_1", "light.usb_output_1"])
    home.edit_entity("light.stairs", new_entity_id="light.staircase")
    home.wait_for("light.staircase", "off")

    # The fault is so short that the chip stays available. Only the row can repeat the command.
    bench.disconnect("is31fl3236a")
    with pytest.raises(HTTPError):
        client.call("light.turn_on", "light.staircase", brightness=255)
    bench.connect("is31fl3236a")

    assert bench.chip("is31fl3018", "pwm")[0] == FULL
    until(lambda: bench.chip("is31fl3236a", "pwm")[0] == 255)
    home.wait_for("light.usb_output_1", "on")


@pytest.mark.parametrize("lit", ["light.shelf_output_2", "light.stairs"])
def test_a_row_follows_the_members_that_remain_after_one_is_disabled(home, lit):
    client, bench = home.client, home.bench
    home.add_chip("is31fl3018", "Shelf", "1")
    home.add_row("Shelf", "Stairs", [f"light.shelf_output_{output}" for output in (1, 2, 3)])
    client.call("light.turn_on", lit, brightness=255)
    assert client.state("light.stairs") == "on"

    home.edit_entity("light.shelf_output_2", disabled_by="user")
    home.wait_for("light.shelf_output_2", None)
    client.call("light.turn_off", "light.stairs")
    home.wait_for("light.stairs", "off")
    until(lambda: bench.chip("is31fl3018", "pwm")[:3] == [0, 0, 0])

    client.call("light.turn_on", "light.stairs", brightness=255)
    assert client.state("light.stairs") == "on"
    assert bench.chip("is31fl3018", "pwm")[:3] == [FULL, 0, FULL]


def test_the_led_of_a_disabled_light_is_turned_off(home):
    home.add_chip("is31fl3018", "Shelf", "1")
    lights = ["light.shelf_output_1", "light.shelf_output_2"]
    home.client.call("light.turn_on", lights, brightness=255)

    home.edit_entity("light.shelf_output_2", disabled_by="user")

    until(lambda: home.bench.chip("is31fl3018", "pwm")[:2] == [FULL, 0])


@pytest.fixture(params=["host", "node"])
def grid_pwm(request, home):
    """Add the rows Across (outputs 1 and 2) and Down (1 and 3). Return what reads the outputs."""
    on_host = request.param == "host"
    home.add_chip("is31fl3018", "Grid", "1" if on_host else NODE_BUS)
    home.add_row("Grid", "Across", ["light.grid_output_1", "light.grid_output_2"])
    home.add_row("Grid", "Down", ["light.grid_output_1", "light.grid_output_3"])
    if on_host:
        return lambda: home.bench.chip("is31fl3018", "pwm")[:3]
    return lambda: home.node.frames()[-1][1][:3]


def test_a_row_does_not_report_the_effect_of_a_row_that_crosses_it(home, grid_pwm):
    client = home.client

    def effects():
        return [client.attributes(row)["effect"] for row in ("light.across", "light.down")]

    client.call("light.turn_on", "light.across", effect="chase", brightness=255)
    until(lambda: grid_pwm()[1] > 0)
    assert effects() == ["chase", "off"]

    client.call("light.turn_off", "light.across")
    client.call("light.turn_on", "light.down", effect="wave", brightness=255)
    until(lambda: grid_pwm()[2] > 0)
    assert effects() == ["off", "wave"]


def test_a_row_is_not_held_by_a_row_that_crosses_it(home, grid_pwm):
    client = home.client
    client.call("is31_led.cascade", "light.across", hold=900, step=0, brightness=128)
    until(lambda: grid_pwm() == [HALF, HALF, 0])
    assert client.attributes("light.across")["held"]
    assert "held" not in client.attributes("light.down")

    client.call("light.turn_on", "light.down", brightness=255)
    until(lambda: grid_pwm() == [FULL, HALF, FULL])


def test_a_chip_on_a_node_keeps_blinking_while_its_color_order_is_asked_for(home):
    until(lambda: NODE_BUS in str(home.client.add_chip({"chip": "sn3218"})))
    form = home.client.add_chip({"chip": "sn3218"}, {"bus": NODE_BUS, "layout": "unknown"})
    assert form["step_id"] == "color"
    try:
        assert_blinks_after(time.monotonic() + 8, home.node.frames)
    finally:
        home.client.request("DELETE", f"{ENTRIES}/flow/{form['flow_id']}")  # close the dialog
    until(lambda: not any(home.node.frames()[-1][1]))


def test_all_entities_return_with_a_chip_that_was_absent_at_the_start(home):
    home.add_chip("is31fl3018", "Shelf", "1")
    home.add_chip("is31fl3236a", "Usb", "4")
    home.add_row("Shelf", "Stairs", ["light.shelf_output_1", "light.usb_output_1"])
    assert home.unavailable_entities() == []

    absent_chips = home.instance.folder / wired_hass.ABSENT_CHIPS
    absent_chips.write_text('["is31fl3018"]')
    home.restart()
    absent_chips.unlink()
    home.wait_for("light.stairs", "off")
    expected = {"light.shelf_output_1", "binary_sensor.shelf_led_fault", "sensor.shelf_led_check"}
    assert expected <= set(home.unavailable_entities())

    home.bench.connect("is31fl3018")
    home.wait_for("light.shelf_output_1", "off")
    until(lambda: home.unavailable_entities() == [])


def test_the_lights_work_although_the_record_of_blueprints_is_damaged(home):
    home.add_chip("is31fl3018", "Shelf", "1")
    home.instance.stop()
    # Home Assistant itself sets a file aside that is not JSON, but not a file like this one.
    (home.instance.folder / ".storage/is31_led.blueprints").write_text('{"key": "damaged"}')
    home.start()

    assert home.client.entries()["Shelf"]["state"] == "loaded"
    home.client.call("light.turn_on", "light.shelf_output_1", brightness=255)
    assert home.bench.chip("is31fl3018", "pwm")[0] == FULL
    first_lines = [record.splitlines()[0] for record in home.log()]
    assert [line for line in first_lines if re.search(r"WARNING.*is31_led.*\] .*blueprint", line)]


def test_entries_are_listed_after_a_node_was_ignored_and_after_a_restart(home, run, tmp_path):
    def assert_entries_are_listed():
        expected = {("is31_led", "user"), ("is31_led", "ignore"), ("mqtt", "user")}
        for entries in (home.client.get(f"{ENTRIES}/entry"), home.client.ask("config_entries/get")):
            assert expected <= {(entry["domain"], entry["source"]) for entry in entries}

    home.add_chip("is31fl3018", "Shelf", "1")
    run(Node(tmp_path, "--broker", home.broker_url, name="shed"))
    until(lambda: "shed" in home.discoveries())
    home.client.ask("config_entries/ignore_flow", flow_id=home.discoveries()["shed"], title="shed")
    assert_entries_are_listed()

    home.restart()
    assert_entries_are_listed()
    home.client.call("light.turn_on", "light.shelf_output_1", brightness=255)
    assert home.bench.chip("is31fl3018", "pwm")[0] == FULL
    until(lambda: "shed:simulated" in str(home.client.add_chip({"chip": "sn3218"})))
    assert "shed" not in home.discoveries()
