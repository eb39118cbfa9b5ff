"""Tests the installed node with a real Mosquitto and Home Assistant, through failures."""

from itertools import pairwise
import json
import re
import time
from types import SimpleNamespace

from paho.mqtt.client import MQTTv5
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.publish import multiple as publish_all, single as publish
from paho.mqtt.subscribe import simple as listen
import pytest
from requests import HTTPError

from devtools.instance import ROOT, link_checkout
from devtools.network import Mosquitto, Node
from devtools.relay import Relay

from .waiting import until

FIRST, SECOND = "light.shelf_output_1", "light.shelf_output_2"
PASSWORDS = {"homeassistant": "first", "garage": "second"}
ACL = re.search(r"```text\n(user .*?)```", (ROOT / "docs/node.md").read_text(), re.DOTALL)[1]


@pytest.fixture
def home(new_instance, run, tmp_path):
    """Put a chip on a node, behind the manual's ACL. Its first output is in a long fade."""
    (acl := tmp_path / "acl").touch(0o600)
    acl.write_text(ACL)
    passwords = Mosquitto.password_file(tmp_path / "passwords", PASSWORDS)
    broker = run(Mosquitto(tmp_path, f"password_file {passwords}\nacl_file {acl}"))
    relay = Relay(broker.port)

    def start_node(folder):
        login = ("--broker", f"mqtt://127.0.0.1:{relay.port}", "--username", "garage")
        return run(Node(tmp_path / folder, *login, env={"IS31_LED_NODE_PASSWORD": "second"}))

    node, instance = start_node("node"), new_instance()
    link_checkout(instance.folder)
    client = instance.start()
    client.add_mqtt(broker.port, username="homeassistant", password="first")
    until(
        lambda: (
            "result"
            in client.add_chip({"chip": "is31fl3018", "name": "Shelf"}, {"bus": "garage:simulated"})
        )
    )
    client.call("light.turn_on", SECOND, brightness=128)
    client.call("light.turn_on", FIRST, transition=240)
    where = {
        "hostname": "127.0.0.1",
        "port": broker.port,
        "auth": {"username": "homeassistant", "password": "first"},
    }
    return SimpleNamespace(**locals(), since=time.monotonic())


def assert_unbroken(home):
    """Check that the fade went on without a jump, and that the steady light stood still."""
    frames = [levels for _, levels in home.node.frames(home.since)]
    assert {levels[1] for levels in frames} == {4947}
    steps = [(earlier[0], later[0]) for earlier, later in pairwise(frames)]
    # A correction of the clock can take it back by one count of 16383.
    assert [step for step in steps if not -1 <= step[1] - step[0] < 50] == []
    assert len(frames) > 5 * (time.monotonic() - home.since)


def obeys(home, brightness):
    try:
        home.client.call("light.turn_on", "light.shelf_output_3", brightness=brightness)
    except HTTPError:
        return False
    return home.client.attributes("light.shelf_output_3").get("brightness") == brightness


def test_restarts_and_a_dropped_network_show_nothing(home):
    home.broker.kill()
    home.broker.start()
    until(lambda: obeys(home, 1))

    (mqtt,) = home.client.get("/api/config/config_entries/entry?domain=mqtt")
    home.client.post(f"/api/config/config_entries/entry/{mqtt['entry_id']}/reload")
    until(lambda: obeys(home, 7))

    home.instance.stop()
    home.client = home.instance.start()
    until(lambda: home.client.state(FIRST) == "on")
    assert home.client.attributes(SECOND)["brightness"] == 128

    home.relay.dropping = True
    with pytest.raises(HTTPError):
        home.client.call("light.turn_off", SECOND)
    until(lambda: home.client.state(FIRST) == "unavailable")
    home.relay.dropping = False
    until(lambda: obeys(home, 2))
    assert_unbroken(home)


def test_a_node_that_is_killed_or_falls_silent(home):
    client, node = home.client, home.node
    node.kill()
    until(lambda: client.state(FIRST) == "unavailable")
    returned = time.monotonic()
    node.start()
    until(lambda: node.frames(returned))
    assert node.frames(returned)[0][1][1] == 4947
    until(lambda: client.state(FIRST) == "on")

    node.freeze()
    with pytest.raises(HTTPError):
        client.call("light.turn_off", SECOND)  # it is read long after its action gave up
    until(lambda: client.state(FIRST) == "unavailable")
    node.freeze(False)
    until(lambda: obeys(home, 3))
    assert (node.frames()[-1][1][1], client.state(SECOND)) == (4947, "on")

    node.process.terminate()
    assert node.process.wait() == 0
    until(lambda: client.state(FIRST) == "unavailable")
    assert "second" not in node.log.read_text()


def test_bad_messages_twins_and_other_versions(home):
    client, where, request = home.client, home.where, "is31_led/garage/request"
    ping = listen(request, **where).payload
    commands_request = {
        "type": "steer",
        "chip_id": client.entries()["Shelf"]["entry_id"],
        "start": 0,
    }
    commands_request["commands"] = {"output_2": [{"type": "change", "changes": {"on": False}}]}
    publish(
        request, json.dumps(json.loads(ping) | {"request": commands_request}), retain=True, **where
    )  # its id is used
    raw_write = json.loads(ping) | {"id": "x", "request": {"type": "write", "register": 1}}
    for payload in (b"\xff", json.dumps(raw_write), " " * 200_000, " " * 20_000_000):
        publish(request, payload, **where)
    until(lambda: obeys(home, 4))
    assert home.node.log.read_text().count("Refused a message") == 1

    # MQTT allows U+FEFF in a property and Mosquitto passes it on, but paho cannot read it.
    (marked := Properties(PacketTypes.PUBLISH)).ContentType = "\ufeffjson"
    unreadable = {"topic": request, "payload": "{}", "retain": True, "properties": marked}
    publish_all([unreadable], protocol=MQTTv5, **where)
    until(lambda: obeys(home, 6))
    assert home.node.log.read_text().count("Connected to") == 2

    twin = home.start_node("twin")
    until(lambda: client.issues() == ["node_twins"])
    assert obeys(home, 5)
    twin.kill()
    until(lambda: client.issues() == [])
    assert twin.frames() == []

    newer = {"protocols": [2], "version": "9", "run": "a", "online": True}
    publish("is31_led/attic/presence", json.dumps(newer), retain=True, **where)
    until(lambda: client.issues() == ["node_incompatible"])
    assert_unbroken(home)
