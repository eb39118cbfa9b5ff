"""A real Home Assistant with real bridge firmware, for the tests in test_bridge*.py.

The firmware listens on a fixed port, and some tests take the network down. So scripts/test-bridge
gives each test file a network namespace of its own.
"""

from contextlib import contextmanager
import shutil

from requests import HTTPError

from devtools.firmware import BUS, ESPHOME_FORM, PORT, Board, Firmware, allow_multicast
from devtools.instance import INTEGRATION

from .waiting import until

ENTRIES = "/api/config/config_entries"
FULL = 16383  # the highest PWM value of an IS31FL3018


@contextmanager
def running_board(folder, models, release=None):
    """Yield a board with firmware. In the end it must still run, and no chip may be harmed."""
    allow_multicast()
    board = Board(folder, models)
    board.firmware = Firmware(folder, release)
    try:
        yield board
        assert board.firmware.process.poll() is None
    finally:
        board.firmware.kill()
    assert not [violation for chip in board.chips.values() for violation in chip.violations]


class BridgeHome:
    """A running Home Assistant that can use the ESPHome device "stairs"."""

    def __init__(self, instance, integration=INTEGRATION):
        self.instance = instance
        (instance.folder / "custom_components/is31_led").symlink_to(integration)
        self.start()

    def start(self):
        self.client = self.instance.start()

    def back_up_into(self, instance):
        """Copy this Home Assistant's stored files to an instance that has not started yet."""
        storage = self.instance.folder / ".storage"
        registry = storage / "core.entity_registry"  # Home Assistant saves this file last

        def is_saved(entry):
            entry_id = entry["entry_id"]
            files = storage / f"is31_led.{entry_id}", registry
            return all(file.exists() for file in files) and entry_id in registry.read_text()

        until(lambda: all(map(is_saved, self.client.entries().values())))
        left_out = shutil.ignore_patterns("tmp*", "http")  # the copy keeps a port of its own
        shutil.copytree(storage, instance.folder / ".storage", ignore=left_out, dirs_exist_ok=True)
        instance.password = self.instance.password

    def add_device(self, port=PORT):
        """Add the device to the ESPHome integration, and wait until our form offers its bus."""
        flow = self.client.post(f"{ENTRIES}/flow", handler="esphome")
        form = ESPHOME_FORM | {"port": port}
        result = self.client.post(f"{ENTRIES}/flow/{flow['flow_id']}", **form)
        assert result["type"] == "create_entry"
        label = f"{BUS} (Stairs bridge)"
        until(lambda: label in str(self.client.add_chip({"chip": "is31fl3018"})))

    def try_to_add(self, chip, name, **fields):
        """Fill in the forms for a chip on the bridge, and return the error if there is one."""
        result = self.client.add_chip({"chip": chip, "name": name}, {"bus": BUS, **fields})
        return (result.get("errors") or {}).get("base")

    def add(self, chip, name, **fields):
        """Add a chip, and wait until Home Assistant has started it."""
        assert self.try_to_add(chip, name, **fields) is None
        until(lambda: self.client.entries()[name]["state"] == "loaded")

    def delete(self, name):
        self.client.request("DELETE", f"{ENTRIES}/entry/{self.client.entries()[name]['entry_id']}")

    def wait_for(self, entity_id, state, *issues):
        """Wait until an entity has a state, and exactly these repairs are shown."""
        client = self.client
        until(lambda: (client.state(entity_id), set(client.issues())) == (state, set(issues)))

    def can_turn_on(self, light, brightness=255):
        """Try to turn a light on, and return whether that has worked."""
        try:
            self.client.call("light.turn_on", light, brightness=brightness)
            return self.client.attributes(light).get("brightness") == brightness
        except HTTPError:
            return False

    def take_over(self):
        """Confirm the repair that takes the bridge from another Home Assistant."""
        path = "/api/repairs/issues/fix"
        form = self.client.post(path, handler="is31_led", issue_id="bridge_taken_stairs")
        assert self.client.post(f"{path}/{form['flow_id']}")["type"] == "create_entry"
