"""Tests holds, level bars, effect settings and alerts on a row across the host and a node."""

import time

import pytest
from requests import HTTPError

from devtools.instance import link_checkout
from devtools.network import Mosquitto, Node

from . import wired_hass
from .waiting import until

ROW, NEAR, OTHER = "light.stairs", "is31fl3236a", "sn3218"
LIGHTS = [f"light.{chip}_{n}" for chip in ("near", "other", "far") for n in (1, 2)]
DARK, RED, BLUE = (0, 0, 0), (255, 0, 0), (0, 0, 255)


class Home:
    """Six colour lights: two on each of two chips on the host, and two on a node."""

    def __init__(self, instance, broker, node):
        self.instance, self.node = instance, node
        link_checkout(instance.folder)
        self.start()
        client, wired = self.client, {"layout": "rgb", "count": 2}
        client.add_mqtt(broker.port)
        client.add_chip({"chip": NEAR, "name": "Near"}, {"bus": "4", **wired})
        client.add_chip({"chip": OTHER, "name": "Other"}, {"bus": "1", **wired})
        far = {"chip": "is31fl3218", "name": "Far"}, {"bus": "garage:simulated", **wired}
        until(lambda: "result" in client.add_chip(*far))
        until(lambda: client.state(LIGHTS[-1]) == "off")
        client.add_row("Near", name="Stairs", lights=LIGHTS)
        until(lambda: client.state(ROW) == "off")

    def start(self):
        self.client, self.bench = self.instance.start(), wired_hass.connect(self.instance)

    def act(self, action, target=ROW, **data):
        self.client.call(action if "." in action else f"is31_led.{action}", target, **data)

    def shown(self):
        chips = [self.bench.chip(model, "pwm") for model in (NEAR, OTHER)]
        chips.append(self.node.frames()[-1][1])
        return [tuple(levels[at : at + 3]) for levels in chips for at in (0, 3)]

    def shows(self, *colours):
        until(lambda: self.shown() == list(colours) * (6 // len(colours)))


@pytest.fixture
def home(new_instance, run, tmp_path):
    broker = run(Mosquitto(tmp_path))
    node = run(Node(tmp_path / "node", "--broker", f"mqtt://127.0.0.1:{broker.port}"))
    return Home(new_instance(wired_hass.LAUNCHER), broker, node)


def test_a_household_uses_them_through_an_outage_and_a_restart(home):
    for job in (hold, bar, change_effect_settings, alert, outage_and_restart):
        job(home)


def hold(home):
    client = home.client
    home.act("adjust", color_name="blue")
    with pytest.raises(HTTPError):
        home.act("cascade", hold=5, state="off")
    assert (home.shown(), client.attributes(ROW)["entity_id"]) == ([DARK] * 6, LIGHTS)

    home.act("cascade", hold=900, step=100, brightness=128)
    home.act("light.turn_on", brightness=255, color_name="red")
    home.shows(RED, *[DARK] * 5)
    home.act("cascade", hold=900, step=0, origin="end")
    home.shows(RED)
    home.act("cascade", hold=0.5, step=0)
    home.shows(DARK, *[RED] * 5)  # in the order, and at the pace, of the first call
    until(lambda: client.state(ROW) == "off")
    home.act("light.turn_off")
    home.shows(DARK)

    home.act("light.turn_on", LIGHTS[5])
    home.shows(*[DARK] * 5, BLUE)
    member, row = (
        client.get(f"/api/states/{entity_id}")["context"] for entity_id in (LIGHTS[5], ROW)
    )
    assert (row, bool(row["user_id"])) == (member, True)
    home.act("cascade", LIGHTS[0], hold=1)
    until(lambda: client.state(LIGHTS[0]) == "off")
    home.shows(*[DARK] * 5, BLUE)


def bar(home):
    home.act("light.turn_off")
    home.bench.take_trace(NEAR)
    for level in (90, 20, 100, 5, 60, 10, 0):
        home.act("show_level", level=level, transition=1, palette="traffic")
        time.sleep(0.15)
    home.shows(DARK)
    lit = {(any(frame[:3]), any(frame[3:6])) for frame in home.bench.take_trace(NEAR)}
    assert ((True, True) in lit, (False, True) in lit) == (True, False)
    home.act("show_level", level=100, style="dot")
    home.shows(*[DARK] * 5, RED)
    assert home.client.attributes(ROW)["level"] == 100


def change_effect_settings(home):
    client = home.client
    home.act("play", colors=["red", "blue"])
    assert home.shown() == [*[DARK] * 5, BLUE]  # new colours keep the level
    home.act("light.turn_on")
    assert (home.shown()[::5], client.state("select.stairs_palette")) == ([RED, BLUE], "custom")
    for effect in ("flow", "fire", "wipe", "heartbeat"):
        home.act("play", effect=effect, speed=300)
        since, state = time.monotonic(), client.get(f"/api/states/{ROW}")
        home.bench.take_trace(NEAR)
        until(lambda since=since: len(home.node.frames(since)) > 10)
        until(lambda: home.bench.take_trace(NEAR))
        assert client.get(f"/api/states/{ROW}") == state
    home.act("number.set_value", "number.stairs_effect_speed", value=40)
    home.act("switch.turn_on", "switch.stairs_reverse")
    home.act("select.select_option", "select.stairs_palette", option="ocean")
    home.act("light.turn_on", effect="off")
    until(lambda: home.shown()[0][::2] == (0, 255) and home.shown()[5][:2] == (0, 255))
    home.act("light.turn_off")


def alert(home):
    home.act("alert", id="low", effect="solid", color_name="blue", duration=0)
    home.act("alert", id="door", effect="solid", color_name="red", duration=900, priority=9)
    home.shows(RED)
    assert (home.client.state(ROW), home.client.attributes(ROW)["alert"]) == ("off", "door")
    home.act("alert", id="door", color_name="red", duration=1, priority=9)
    until(lambda: home.client.attributes(ROW)["alert"] == "low")
    home.shows(BLUE)
    home.act("button.press", "button.stairs_clear_alerts")
    home.shows(DARK)


def outage_and_restart(home):
    home.act("light.turn_on", color_name="red")
    home.node.kill()
    until(lambda: home.client.state(LIGHTS[5]) == "unavailable")
    home.act("light.turn_off")
    home.act("alert", LIGHTS[0], effect="solid", color_name="blue", duration=0)
    home.act("cascade", LIGHTS[1], hold=900)
    home.instance.stop()
    home.start()
    returned = time.monotonic()
    home.node.start()
    until(lambda: home.node.frames(returned))
    home.shows(BLUE, RED, *[DARK] * 4)
    settings = ("number.stairs_effect_speed", "switch.stairs_reverse", "select.stairs_palette")
    assert list(map(home.client.state, settings)) == ["40", "on", "none"]
