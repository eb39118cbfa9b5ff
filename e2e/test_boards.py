"""An LED SHIM in a real Home Assistant: on its host, on a node, and on a node of release 0.3.0."""

from devtools.instance import link_checkout
from devtools.network import Mosquitto, Node, released_node

from . import wired_hass
from .waiting import until

CHIP = "is31fl3731"
DARK = [0] * 144
# The red LEDs of all 28 pixels, from Pimoroni's library.
RED_LEDS = {*range(8, 14), 15, *range(112, 119), *range(121, 135)}
RED = [255 if led in RED_LEDS else 0 for led in range(144)]


def add_shim(client, name, bus):
    """Choose the board by its name, and return the form's error if there is one."""
    result = client.add_chip({"chip": "led_shim", "name": name}, {"bus": bus})
    return (result.get("errors") or {}).get("base")


def test_a_shim(new_instance, run, tmp_path_factory):
    new_folder = tmp_path_factory.mktemp
    broker = run(Mosquitto(new_folder("broker")))
    url = f"mqtt://127.0.0.1:{broker.port}"
    node = run(Node(new_folder("node"), "--broker", url))
    run(Node(new_folder("old"), "--broker", url, name="old", programs=released_node("0.3.0")))
    instance = new_instance(wired_hass.LAUNCHER)
    link_checkout(instance.folder)
    client, bench = instance.start(), wired_hass.connect(instance)
    client.add_mqtt(broker.port)

    # On the host, with a loose contact from the start.
    bench.add_shim()
    bench.loosen(1, 20)
    assert add_shim(client, "Shelf", "1") is None
    until(lambda: client.state("light.shelf") == "off")
    client.call("light.turn_on", "light.shelf", rgb_color=[255, 0, 0], brightness=255)
    bench.chip(CHIP, "power_cycle")
    until(lambda: bench.chip(CHIP, "pwm") == RED)
    assert bench.take_trace(CHIP) == [RED, DARK, RED]
    client.call("light.turn_on", "light.shelf", effect="rainbow")

    # On nodes.
    until(lambda: add_shim(client, "Garage", "garage:simulated") is None)
    until(lambda: client.state("light.garage") == "off")
    client.call("light.turn_on", "light.garage", rgb_color=[255, 0, 0], brightness=255)
    assert node.frames()[-1][1] == RED
    until(lambda: add_shim(client, "Old", "old:simulated") == "node_outdated")

    until(lambda: "loose_contact" in client.issues())
    assert len(bench.take_trace(CHIP)) > 100
    client.call("light.turn_on", "light.shelf", effect="off", rgb_color=[255, 0, 0])
    until(lambda: bench.chip(CHIP, "pwm") == RED)
    assert bench.harm() == []
