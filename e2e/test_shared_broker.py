"""Tests nodes that share a broker with other Home Assistants, other releases and strangers."""

import time

import pytest
from requests import HTTPError

from devtools.network import released_integration, released_node

from .household import HALF, Household, assert_unbroken
from .waiting import until

pytestmark = pytest.mark.xdist_group("shared_broker")  # one worker, so one set of processes

RELEASED_NODE = released_node("0.2.0")
RELEASED_INTEGRATION = released_integration("0.2.0")
TWO_PINGS = 11  # seconds
RGB = {"red": ["7"], "green": ["8"], "blue": ["9"]}


@pytest.fixture(scope="module")
def house(tmp_path_factory):
    house = Household(tmp_path_factory.mktemp)
    yield house
    house.close()


@pytest.fixture(scope="module")
def main(house):
    return house.new_home()


@pytest.fixture(scope="module")
def second(house):
    """Return a Home Assistant whose clock is a day ahead, and whose MQTT discovery is off."""
    home, path = house.new_home(own_clock=True), "/api/config/config_entries"
    (mqtt,) = home.client.get(f"{path}/entry?domain=mqtt")
    form = home.client.post(f"{path}/options/flow", handler=mqtt["entry_id"])
    result = home.client.post(f"{path}/options/flow/{form['flow_id']}", discovery=False)
    assert result["type"] == "create_entry"
    return home


@pytest.fixture
def home(house, main):
    """Return the main Home Assistant. Each test has nodes and chips of its own."""
    yield main
    for running_home in house.homes:
        if running_home.instance.process.poll() is None:
            running_home.delete_chips()
    house.end_nodes()


def buses(home):
    form = home.client.add_chip({"chip": "is31fl3018"})
    (field,) = (form_field for form_field in form["data_schema"] if form_field["name"] == "bus")
    return [option["value"] for option in field["selector"]["select"]["options"]]


def pings(house, node, count):
    """Wait for some more of the owner's pings, which alone name the node's run."""

    def so_far():
        return sum("run" in ping for ping in house.requests(node, "ping"))

    before = so_far()
    until(lambda: so_far() >= before + count)


def test_with_discovery_off_and_every_message_repeated(house, home, second):
    house.echo, node = "is31_led/shed/", house.new_node("shed")
    until(lambda: "shed:simulated" in buses(second))
    assert "shed" not in second.offered()
    second.add("shed")
    since = time.monotonic()
    second.client.call("light.turn_on", "light.shed_output_4")
    second.client.call("light.turn_off", "light.shed_output_4")
    pings(house, "shed", 2)
    house.echo = None
    answered = [report.get("id") for report in house.messages("shed", "report")]
    asked = [
        envelope["id"] for kind in ("set_up", "steer") for envelope in house.requests("shed", kind)
    ]
    assert {(asked.count(request_id), answered.count(request_id)) for request_id in asked} == {
        (2, 2)
    }
    assert (second.state("shed", 4), node.frames()[-1][1][3]) == ("off", 0)
    assert_unbroken(node, since)


def test_other_home_assistants_that_add_nothing_change_nothing(house, home, second):
    nodes = {"new": house.new_node("new"), "old": house.new_node("old", RELEASED_NODE)}
    since = max(home.add(name) for name in nodes)
    until(lambda: {"new:simulated", "old:simulated"} < set(buses(second)))
    pings(house, "old", 2)
    set_ups = {name: house.requests(name, "set_up") for name in nodes}
    for brightness in range(100, 124):
        assert all(home.obeys(name, brightness) for name in nodes)
        time.sleep(0.25)  # so that they fall all over the other's pings
    for name, node in nodes.items():
        assert_unbroken(node, since)
        assert (second.repairs(name), house.requests(name, "set_up")) == ([], set_ups[name])


def test_a_newer_node_serves_the_released_integration(house, home):
    node, beside = house.new_node("newer"), house.new_node("beside")
    started = home.add("beside")
    released = house.new_home(RELEASED_INTEGRATION, own_clock=True)
    released.add("newer")
    released.client.add_row("newer", name="Row", lights=["light.newer_output_5"])
    until(lambda: released.client.state("light.row") == "off")
    released.client.call("is31_led.cascade", "light.row", state="on", brightness=128)
    released.client.call("button.press", "button.newer_test_leds")
    assert released.client.state("binary_sensor.newer_led_fault") == "off"
    assert home.try_to_add("newer") == "node_taken"
    assert released.obeys("newer")
    since = time.monotonic()
    until(lambda: node.frames(since) and node.frames()[-1][1][4] == HALF)
    assert [record for record in released.log() if "Refused" in record] == []

    assert (released.try_to_add("beside"), home.obeys("beside")) == ("node_refused", True)
    assert_unbroken(beside, started)
    released.delete_chips()
    released.instance.stop()


def test_another_that_adds_a_chip_is_told_how_to_take_over(house, home, second):
    nodes = {"porch": house.new_node("porch"), "cellar": house.new_node("cellar", RELEASED_NODE)}
    since = max(home.add(name) for name in nodes)
    for name, node in nodes.items():
        assert (second.try_to_add(name), second.repairs(name)) == ("node_taken", ["node_taken"])
        assert home.obeys(name)
        assert_unbroken(node, since)
    for name in nodes:
        second.take_over(name)
        second.add(name)
    for name in nodes:
        until(lambda name=name: home.repairs(name) == ["node_taken"])
        assert (home.state(name), second.repairs(name)) == ("unavailable", [])
        assert second.obeys(name)
        home.take_over(name)
        until(lambda name=name: home.obeys(name))


def test_a_restored_copy_waits_and_stands_in_until_the_owner_is_back(house, home):
    nodes = {"hall": house.new_node("hall"), "loft": house.new_node("loft", RELEASED_NODE)}
    since = max(home.add(name) for name in nodes)
    copy = house.restore(home)
    for name, node in nodes.items():
        until(lambda name=name: copy.repairs(name) == ["node_taken"])
        assert (home.obeys(name), home.repairs(name), copy.obeys(name)) == (True, [], False)
        assert_unbroken(node, since)

    home.instance.process.kill()  # as for a move to the copy's hardware
    until(lambda: all(copy.obeys(name, 20) and not copy.repairs(name) for name in nodes))
    home.start()
    until(lambda: all(home.obeys(name, 30) for name in nodes))
    until(lambda: all(copy.state(name) == "unavailable" for name in nodes))
    copy.instance.stop()
    assert [node.frames()[-1][1][1] for node in nodes.values()] == [HALF, HALF]


def test_an_older_node_does_what_it_did_and_refuses_the_rest(house, home):
    node, client = house.new_node("attic", RELEASED_NODE), home.client
    home.add("attic")
    client.add_chip({"chip": "is31fl3018", "name": "Near"}, {"bus": "simulated"})
    near, far = "light.near_output_1", "light.attic_output_5"
    client.add_row("Near", name="Stairs", lights=[near, far])
    until(lambda: client.state("light.stairs") == "off")
    for action, entity_id, data in [
        ("cascade", "light.stairs", {"state": "on", "hold": 60}),
        ("alert", "light.stairs", {}),
        ("alert", far, {}),
        ("play", "light.stairs", {"effect": "heartbeat"}),
    ]:
        with pytest.raises(HTTPError):
            client.call(f"is31_led.{action}", entity_id, **data)
        assert (client.state(near), client.attributes(near).get("alert")) == ("off", None)
    assert home.repairs("attic") == ["node_outdated"]
    assert {levels[4] for _, levels in node.frames()} == {0}

    def shows(level):
        until(lambda: node.frames()[-1][1][4] == level)

    client.call("is31_led.cascade", "light.stairs", state="on", brightness=128)
    shows(HALF)
    client.call("is31_led.show_level", "light.stairs", level=50)
    shows(0)
    client.call("is31_led.dim", far, direction="up", duration=1)
    shows(16383)
    client.call("light.turn_on", "light.stairs", effect="blink")
    shows(0)
    client.call("light.turn_on", far, effect="off", brightness=128, flash="short")
    client.call("button.press", "button.attic_test_leds")
    assert client.state("binary_sensor.attic_led_fault") == "off"
    assert "OUT18" in client.request("GET", "/api/image_proxy/image.attic_leds").text
    assert [record for record in home.log() if "Refused" in record and "attic" in record] == []

    node.kill()
    node = house.new_node("attic")
    until(lambda: home.repairs("attic") == [] and home.obeys("attic"))
    client.call("is31_led.alert", "light.stairs", effect="solid", brightness=255, id="door")
    shows(16383)
    assert client.attributes(far)["alert"] == "door"


def forge(house, node, change):
    """Publish the node's last statuses as its next, changed."""
    reports = house.messages(node, "report")
    statuses = [report for report in reports if "statuses" in report][-1]["statuses"]
    change(*statuses.values())
    forged = {"run": reports[-1]["run"], "serial": reports[-1]["serial"] + 1, "statuses": statuses}
    house.publish(node, "report", forged)


def test_a_status_with_a_lone_surrogate_is_refused(house, home):
    house.new_node("den")
    home.add("den")
    forge(
        house, "den", lambda status: status["motions"]["output_2"]["look"].update(effect="\ud800")
    )
    forge(
        house,
        "den",
        lambda status: status.update(outage={"cause": "not_shared", "place": "\ud800"}),
    )
    until(lambda: any("a text is not Unicode" in record for record in home.log()))
    assert (home.state("den"), "not_shared" in home.client.issues()) == ("on", False)
    assert home.obeys("den")


def test_a_strangers_set_up_and_colour_keyframes_do_not_last(house, home):
    node = house.new_node("study")
    home.add("study")
    home.client.add_light("study", {"name": "Lamp", "kind": "rgb"}, RGB)
    until(lambda: home.client.state("light.lamp") == "off")
    home.client.call("light.turn_on", "light.lamp", rgb_color=[255, 0, 0])

    def right():
        levels = node.frames()[-1][1]
        states = home.state("study"), home.client.attributes("light.lamp").get("rgb_color")
        return (levels[1], levels[6:9], states) == (HALF, [16383, 0, 0], ("on", [255, 0, 0]))

    def send_set_up(request_id, **more):
        before = len(house.requests("study", "steer"))
        assert home.obeys("study")
        until(lambda: house.requests("study", "steer")[before:])
        request = house.requests("study", "set_up")[-1]["request"] | {"afresh": True, "motions": {}}
        envelope = house.requests("study", "steer")[-1] | {"id": request_id, "request": request}
        house.publish("study", "request", envelope | more)
        until(
            lambda: request_id in [report.get("id") for report in house.messages("study", "report")]
        )

    since = time.monotonic()
    send_set_up("nameless", claim=None)
    assert_unbroken(node, since)
    send_set_up("with the owner's claim")
    assert 0 in {levels[1] for _, levels in node.frames(since)}
    until(right, TWO_PINGS)

    def bend(status):
        (key,) = (
            light_key for light_key in status["motions"] if not light_key.startswith("output")
        )
        status["motions"][key] = {"look": {"color": [0, 0, 9]}, "colors": [[0, [1]], [1e9, None]]}

    forge(house, "study", bend)
    pings(house, "study", 1)
    assert right()


def test_a_node_that_was_never_added_is_offered_only_while_it_is_there(house, home):
    node = house.new_node("barn")
    until(lambda: "barn" in home.offered())
    node.kill()
    until(lambda: "barn" not in home.offered())
    node.start()
    until(lambda: "barn" in home.offered())


def test_a_thousand_made_up_nodes(house, home):
    house.new_node("early")
    home.add("early")
    names = [f"made-up-{number}" for number in range(1000)]
    for name in names:
        presence = {"protocols": [1], "version": "0", "run": "a", "online": True}
        house.publish(name, "presence", presence, retain=True)
    house.new_node("late")
    until(lambda: "late" in home.offered())
    assert 10 < len(home.offered() - {None}) <= 20  # nodes of earlier tests count too
    home.add("late")
    assert (home.obeys("early"), home.obeys("late")) == (True, True)
    for name in names:
        house.publish(name, "presence", None, retain=True)
    until(lambda: not home.offered() & set(names))


def test_a_broker_that_is_down_is_named_in_one_line_each_way(house, home):
    names = ("north", "south")
    for name in names:
        house.new_node(name)
        home.add(name)
    pings(house, "south", 1)
    before = len(home.log())
    house.broker.process.terminate()
    until(lambda: {home.state(name) for name in names} == {"unavailable"})
    house.broker.start()
    until(lambda: all(map(home.obeys, names)))
    lines = [record for record in home.log()[before:] if "is31_led]" in record]
    broker_location = f"MQTT broker at 127.0.0.1:{house.broker.port}"
    assert [broker_location in line for line in lines] == [True, True], lines
