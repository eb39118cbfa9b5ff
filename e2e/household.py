"""Several Home Assistants and nodes on one real Mosquitto, for tests of a shared broker."""

from itertools import pairwise
import json
import re
import shutil
import time

from paho.mqtt.client import Client as MqttClient
from paho.mqtt.enums import CallbackAPIVersion
from requests import HTTPError

from devtools.instance import INTEGRATION, Instance
from devtools.network import NODE_BIN, Mosquitto, Node

from .waiting import until

HALF = 4947  # of 16383, at a brightness of 128

_A_DAY_AHEAD = (
    "import runpy, time; true = time.monotonic; time.monotonic = lambda: true() + 86400; "
    "runpy.run_module('homeassistant', run_name='__main__', alter_sys=True)"
)


class Home:
    """A running Home Assistant. Each of its chips has the name of the node that it is on."""

    def __init__(self, folder, source=INTEGRATION, *, own_clock=False):
        self.instance = Instance(folder, launcher=("-c", _A_DAY_AHEAD) if own_clock else ())
        (folder / "configuration.yaml").write_text(
            "logger:\n  default: warning\n  logs:\n    custom_components.is31_led: info\n"
        )
        (folder / "custom_components/is31_led").symlink_to(source)
        self.start()

    def start(self):
        self.client = self.instance.start()

    def repairs(self, node):
        issues = self.client.ask("repairs/list_issues")["issues"]
        return [
            issue["translation_key"] for issue in issues if issue["issue_id"].endswith(f"_{node}")
        ]

    def offered(self):
        flows = self.client.ask("config_entries/flow/progress")
        return {flow["context"].get("unique_id") for flow in flows if flow["handler"] == "is31_led"}

    def take_over(self, node):
        path = "/api/repairs/issues/fix"
        form = self.client.post(path, handler="is31_led", issue_id=f"node_taken_{node}")
        assert self.client.post(f"{path}/{form['flow_id']}")["type"] == "create_entry"

    def try_to_add(self, node):
        """Return the form's error, if there is one."""
        inputs = {"chip": "is31fl3018", "name": node}, {"bus": f"{node}:simulated"}
        return (self.client.add_chip(*inputs).get("errors") or {}).get("base")

    def add(self, node):
        """Add a chip whose first output is in a long fade, and whose second is steady."""
        until(lambda: not self.try_to_add(node))
        self.client.call("light.turn_on", f"light.{node}_output_2", brightness=128)
        self.client.call("light.turn_on", f"light.{node}_output_1", transition=600)
        return time.monotonic()

    def state(self, node, output=2):
        return self.client.state(f"light.{node}_output_{output}")

    def obeys(self, node, brightness=9):
        light = f"light.{node}_output_3"
        try:
            self.client.call("light.turn_on", light, brightness=brightness)
            return self.client.attributes(light).get("brightness") == brightness
        except HTTPError:
            return False

    def delete_chips(self):
        for entry in self.client.entries().values():
            self.client.request("DELETE", f"/api/config/config_entries/entry/{entry['entry_id']}")

    def log(self):
        records = re.split(r"\n(?=\S*\d{4}-\d\d-\d\d )", self.instance.log.read_text())
        return [record for record in records if "is31_led" in record]


class Household:
    """A broker with its Home Assistants and nodes.

    An extra client, the stranger, records every message and can publish any message.
    """

    def __init__(self, new_folder):
        self._new_folder = new_folder
        self.broker = Mosquitto(new_folder("broker"))
        self.homes, self.nodes, self.heard, self.echo = [], [], [], None
        stranger = self._stranger = MqttClient(CallbackAPIVersion.VERSION2)
        stranger.on_connect = lambda *_: stranger.subscribe("is31_led/#")
        stranger.on_message = self._hear
        stranger.reconnect_delay_set(1, 1)
        stranger.connect("127.0.0.1", self.broker.port)
        stranger.loop_start()

    def _hear(self, client, _, message):
        heard = message.topic, message.payload
        if self.echo and message.topic.startswith(self.echo) and heard not in self.heard:
            client.publish(*heard)
        self.heard.append(heard)

    def messages(self, node, kind):
        topic = f"is31_led/{node}/{kind}"
        return [
            json.loads(payload)
            for heard_topic, payload in self.heard.copy()
            if heard_topic == topic
        ]

    def requests(self, node, kind):
        return [
            envelope
            for envelope in self.messages(node, "request")
            if envelope["request"]["type"] == kind
        ]

    def publish(self, node, kind, message, retain=False):
        payload = json.dumps(message) if message else b""
        self._stranger.publish(f"is31_led/{node}/{kind}", payload, retain=retain).wait_for_publish()

    def new_home(self, source=INTEGRATION, *, own_clock=False):
        self.homes.append(home := Home(self._new_folder("config"), source, own_clock=own_clock))
        home.client.add_mqtt(self.broker.port)
        return home

    def restore(self, original):
        """Start a copy of a running Home Assistant, on a machine with another clock."""
        storage, folder = original.instance.folder / ".storage", self._new_folder("copy")
        for entry in original.client.entries().values():
            until(lambda entry=entry: (storage / f"is31_led.{entry['entry_id']}").exists())
        shutil.copytree(storage, folder / ".storage", ignore=shutil.ignore_patterns("tmp*"))
        shutil.copy(original.instance.folder / "password", folder)
        self.homes.append(copy := Home(folder, own_clock=True))
        return copy

    def new_node(self, name, programs=NODE_BIN):
        url = f"mqtt://127.0.0.1:{self.broker.port}"
        node = Node(self._new_folder(name), "--broker", url, name=name, programs=programs)
        self.nodes.append(node)
        until(lambda: self.messages(name, "presence"))
        return node

    def end_nodes(self):
        while self.nodes:
            self.nodes.pop().kill()

    def close(self):
        """End all, and check that no Home Assistant has logged an error of the integration's."""
        for home in self.homes:
            home.instance.stop()
        self.end_nodes()
        self._stranger.loop_stop()
        self.broker.kill()
        alarming = re.compile(r"ERROR(?!.*too old for this)|Detected|deprecated")
        assert not [
            record for home in self.homes for record in home.log() if alarming.search(record)
        ]


def assert_unbroken(node, since):
    """Check that `Home.add`'s fade went on without a jump, and its steady light stood still."""
    until(lambda: len({levels[0] for _, levels in node.frames(since)}) > 1)
    frames = [levels for _, levels in node.frames(since)]
    assert {levels[1] for levels in frames} == {HALF}
    # A correction of the clock can take it back by one count.
    assert [(a[0], b[0]) for a, b in pairwise(frames) if not -1 <= b[0] - a[0] < 50] == []
