"""An Encoder Wheel on a real node plays an effect round its ring, period after period."""

from statistics import mean

from devtools.instance import link_checkout
from devtools.network import Mosquitto, Node

from . import wired_hass
from .waiting import until

# The red LEDs of the wheel's pixels, in order round the ring, from Pimoroni's library.
RED_LEDS = [*range(128, 135), *range(112, 119), 127, *range(121, 127), 15, 8, 9]
PERIOD_FRAMES = 180  # a wave takes 3 seconds


def test_a_wave_goes_round_without_a_seam(new_instance, run, tmp_path_factory):
    broker = run(Mosquitto(tmp_path_factory.mktemp("broker")))
    node = run(Node(tmp_path_factory.mktemp("node"), "--broker", f"mqtt://127.0.0.1:{broker.port}"))
    instance = new_instance(wired_hass.LAUNCHER)
    link_checkout(instance.folder)
    client = instance.start()
    client.add_mqtt(broker.port)
    inputs = {"chip": "encoder_wheel", "name": "Wheel"}, {"bus": "garage:simulated"}
    until(lambda: "result" in client.add_chip(*inputs))
    until(lambda: client.state("light.wheel") == "off")

    client.call("light.turn_on", "light.wheel", effect="wave", rgb_color=[255, 0, 0])
    until(lambda: len(node.frames()) > 2 * PERIOD_FRAMES)
    pictures = [[levels[led] for led in RED_LEDS] for _, levels in node.frames()[-PERIOD_FRAMES:]]

    differences = [
        mean(abs(picture[pixel] - picture[pixel - 1]) for picture in pictures)
        for pixel in range(24)
    ]
    assert 0 < differences[0] < 1.3 * max(differences[1:])
