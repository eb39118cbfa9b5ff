"""Release 0.3.0 beside the working copy, as in a home that has updated only one of its machines.

Each test runs in both directions: the old node with the new integration, and the reverse.
Release 0.2.0, which has no holds and no alerts, is tested in test_shared_broker.py.

Release 0.3.0 does not note which row a light follows. While either side runs that release, a row
also reports the effect and the hold of an equally long row that shares a light at the same
position. The tests of crossing rows therefore check the LEDs and the row that was commanded.
"""

import time

import pytest

from devtools.instance import INTEGRATION
from devtools.network import NODE_BIN, released_integration, released_node

from .household import HALF, Household
from .waiting import until

pytestmark = pytest.mark.xdist_group("release_0_3_0")  # one worker, so one set of processes

DIRECTIONS = {
    "old_node": (INTEGRATION, released_node("0.3.0")),
    "old_integration": (released_integration("0.3.0"), NODE_BIN),
}
ACROSS, DOWN = "light.across", "light.down"
FULL = 16383  # the highest PWM value of an IS31FL3018


class Grid:
    """A chip on a node, with two rows: Across has outputs 1 and 2, and Down has outputs 1 and 3."""

    def __init__(self, house, integration, node_programs):
        self.node = house.new_node("grid", node_programs)
        self.home = house.new_home(integration, own_clock=True)
        until(lambda: not self.home.try_to_add("grid"))
        for name, outputs in {"Across": (1, 2), "Down": (1, 3)}.items():
            lights = [f"light.grid_output_{output}" for output in outputs]
            self.client.add_row("grid", name=name, lights=lights)
            self.wait_for(f"light.{name.lower()}", "off")

    @property
    def client(self):
        return self.home.client

    def wait_for(self, entity_id, state):
        until(lambda: self.client.state(entity_id) == state)

    def wait_for_pwm(self, *values):
        until(lambda: self.node.frames()[-1][1][:3] == list(values))

    def wait_for_movement(self, since, output):
        until(lambda: len(set(self.pwm_since(since, output))) > 5)

    def pwm_since(self, moment, output):
        return [pwm[output - 1] for _, pwm in self.node.frames(moment)]


@pytest.fixture(scope="module", params=DIRECTIONS)
def shared_grid(request, tmp_path_factory):
    house = Household(tmp_path_factory.mktemp)
    try:
        yield Grid(house, *DIRECTIONS[request.param])
    finally:
        house.close()


@pytest.fixture
def grid(shared_grid):
    """Return the grid with its lights off. Neither side may refuse a message of the other."""
    client = shared_grid.client
    for row in (ACROSS, DOWN):
        client.call("is31_led.clear_alert", row)
        client.call("is31_led.play", row, effect="solid", speed=100, reverse=False)
        client.call("light.turn_on", row, effect="off")
        client.call("light.turn_off", row)
    shared_grid.wait_for_pwm(0, 0, 0)
    yield shared_grid
    assert [record for record in shared_grid.home.log() if "Refused" in record] == []
    assert "Refused" not in shared_grid.node.log.read_text()
    assert shared_grid.home.repairs("grid") == []


def test_lights_fade_and_leds_are_tested(grid):
    start = time.monotonic()
    grid.client.call("light.turn_on", "light.grid_output_2", brightness=128, transition=1)
    grid.wait_for_pwm(0, HALF, 0)
    assert len(set(grid.pwm_since(start, output=2))) > 2

    grid.client.call("button.press", "button.grid_test_leds")
    assert grid.client.state("binary_sensor.grid_led_fault") == "off"


def test_a_hold_ends_by_itself(grid):
    client = grid.client
    client.call("is31_led.cascade", ACROSS, hold=900, step=0, brightness=128)
    grid.wait_for_pwm(HALF, HALF, 0)
    assert client.attributes(ACROSS)["held"]

    client.call("is31_led.cascade", ACROSS, hold=0.5, step=0)
    grid.wait_for_pwm(0, 0, 0)
    grid.wait_for(ACROSS, "off")
    assert "held" not in client.attributes(ACROSS)


def test_a_row_shows_alerts_in_the_order_of_their_priority(grid):
    client = grid.client
    client.call("light.turn_on", "light.grid_output_2", brightness=255)
    client.call("is31_led.alert", ACROSS, id="low", effect="solid", brightness=128, duration=0)
    grid.wait_for_pwm(HALF, HALF, 0)

    door = {"id": "door", "effect": "solid", "brightness": 255, "priority": 9}
    client.call("is31_led.alert", ACROSS, duration=900, **door)
    grid.wait_for_pwm(FULL, FULL, 0)
    assert client.attributes(ACROSS)["alert"] == "door"

    client.call("is31_led.alert", ACROSS, duration=0.5, **door)
    grid.wait_for_pwm(HALF, HALF, 0)
    until(lambda: client.attributes(ACROSS)["alert"] == "low")

    client.call("is31_led.clear_alert", ACROSS)
    grid.wait_for_pwm(0, FULL, 0)


def test_an_effect_keeps_its_settings(grid):
    client, start = grid.client, time.monotonic()
    client.call("is31_led.play", ACROSS, effect="chase", speed=300, reverse=True, brightness=255)
    grid.wait_for_movement(start, output=2)
    assert client.attributes(ACROSS)["effect"] == "chase"
    assert client.state("number.across_effect_speed") == "300"
    assert client.state("switch.across_reverse") == "on"

    client.call("number.set_value", "number.across_effect_speed", value=40)
    grid.wait_for("number.across_effect_speed", "40")
    assert client.state("switch.across_reverse") == "on"
    assert client.attributes(ACROSS)["effect"] == "chase"


def test_a_row_shows_a_palette_of_custom_colors(grid):
    client = grid.client
    for name, red in {"Left": 7, "Right": 10}.items():
        outputs = {"red": [str(red)], "green": [str(red + 1)], "blue": [str(red + 2)]}
        client.add_light("grid", {"name": name, "kind": "rgb"}, outputs)
        grid.wait_for(f"light.{name.lower()}", "off")
    client.add_row("grid", name="Pair", lights=["light.left", "light.right"])
    grid.wait_for("light.pair", "off")

    client.call("is31_led.play", "light.pair", colors=["red", "blue"], brightness=255)

    until(lambda: grid.node.frames()[-1][1][6:12] == [FULL, 0, 0, 0, 0, FULL])
    assert client.state("select.pair_palette") == "custom"


def test_two_crossing_rows_each_play_their_own_effect(grid):
    client = grid.client
    for row, effect, own_output, other_output in ((ACROSS, "chase", 2, 3), (DOWN, "wave", 3, 2)):
        start = time.monotonic()
        client.call("light.turn_on", row, effect=effect, brightness=255)
        grid.wait_for_movement(start, output=1)
        grid.wait_for_movement(start, own_output)
        assert set(grid.pwm_since(start, other_output)) == {0}
        assert client.attributes(row)["effect"] == effect
        client.call("light.turn_off", row)
        grid.wait_for_pwm(0, 0, 0)


def test_a_row_takes_over_the_light_that_a_crossing_row_holds(grid):
    client = grid.client
    client.call("is31_led.cascade", ACROSS, hold=900, step=0, brightness=128)
    grid.wait_for_pwm(HALF, HALF, 0)

    client.call("is31_led.cascade", DOWN, state="on", step=0, brightness=255)
    grid.wait_for_pwm(FULL, HALF, FULL)
    assert client.attributes(ACROSS)["held"]
    assert "held" not in client.attributes(DOWN)


def test_a_hold_an_alert_and_an_effect_survive_a_restart_of_the_node(grid):
    client = grid.client
    client.call("is31_led.cascade", ACROSS, hold=900, step=0, brightness=128)
    door = {"id": "door", "effect": "solid", "brightness": 255, "duration": 900}
    client.call("is31_led.alert", "light.grid_output_3", **door)
    client.call("is31_led.play", "light.grid_output_4", effect="heartbeat", speed=300)

    grid.node.kill()
    grid.wait_for(ACROSS, "unavailable")
    returned = time.monotonic()
    grid.node.start()

    grid.wait_for_movement(returned, output=4)
    grid.wait_for_pwm(HALF, HALF, FULL)
    grid.wait_for(ACROSS, "on")
    assert client.attributes(ACROSS)["held"]
    assert client.attributes("light.grid_output_3")["alert"] == "door"
    client.call("light.turn_off", "light.grid_output_4")
