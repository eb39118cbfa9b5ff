"""What a user does right after adding a chip: the wiring test, and speaking to it."""

from itertools import groupby

import pytest

from devtools.network import released_node

from .household import Household
from .waiting import until

pytestmark = pytest.mark.xdist_group("first_steps")  # one worker, so one set of processes

BUTTON = "button.shelf_wiring_test"


@pytest.fixture(scope="module")
def house(tmp_path_factory):
    """Return a household whose shelf has two GRB lights, on a node of release 0.3.0."""
    house = Household(tmp_path_factory.mktemp)
    try:
        house.new_node("garage", released_node("0.3.0"))
        home = house.new_home()
        chip = {"chip": "sn3218", "name": "Shelf"}
        wiring = {"bus": "garage:simulated", "layout": "grb", "count": 2, "one_device": True}
        until(lambda: "result" in home.client.add_chip(chip, wiring))
        until(lambda: home.client.state("light.shelf") == "off")
        yield house
    finally:
        house.close()


def test_the_wiring_test_outlives_a_restart_and_then_the_shelf_is_spoken_to(house):
    (node,), (home,) = house.nodes, house.homes
    home.client.call("light.turn_on", "light.shelf", rgb_color=[0, 0, 255])
    until(lambda: node.frames()[-1][1][:6] == [0, 0, 255, 0, 0, 255])
    home.client.call("button.press", BUTTON)
    home.instance.stop()
    with (home.instance.folder / "configuration.yaml").open("a") as file:
        file.write("automation:\n  - use_blueprint: {path: is31_led/voice.yaml}\n")
    home.start()

    def lit_outputs():
        # The periodic refresh repeats frames.
        frames = [levels for levels, _ in groupby(pwm for _, pwm in node.frames()) if any(levels)]
        return [[output for output, level in enumerate(levels, 1) if level] for levels in frames]

    until(lambda: lit_outputs() == [[3, 6], [2], [1], [3], [5], [4], [6], [3, 6]])
    until(lambda: home.client.state("light.shelf") == "on")
    assert "alert" not in home.client.attributes("light.shelf")

    for sentence, answer in [
        ("set Shelf effect to fire", "Shelf now plays the effect Fire."),
        ("set the shelf palette to ocean", "Shelf now has the palette Ocean."),
        ("set Shelf speed to fifty", "The speed of Shelf is now 50 percent."),
        ("set the sofa effect to fire", "I know no LED light called sofa."),
    ]:
        assert home.client.say(sentence)["speech"]["plain"]["speech"].startswith(answer)
    assert home.client.attributes("light.shelf")["effect"] == "fire"
    assert home.client.state("select.shelf_palette") == "ocean"
    assert home.client.state("number.shelf_effect_speed") == "50"
    assert "Detected blocking call" not in home.instance.log.read_text()
