"""Tests a tank gauge with a low-water alert, made from the blueprints, in real time."""

import json

from devtools.instance import link_checkout

from . import wired_hass
from .waiting import until

TANK, WATER = "light.tank", "input_number.water"
LOW, NIGHT = "input_boolean.low", "input_boolean.night"
HELPERS = {
    "input_number": {"water": {"min": 0, "max": 100, "initial": 50}},
    "input_boolean": {"low": {}, "night": {}},
}
BLUEPRINTS = {
    "level_bar": {"sensor": WATER, "row": TANK, "brightness": 20, "transition": 0.2},
    "alert": {
        "entity": LOW,
        "light": TANK,
        "effect": "solid",
        "keep_level": True,
        "quiet_entity": NIGHT,
    },
}


def test_a_gauge_with_an_alert_always_reads_true(new_instance):
    instance = new_instance(wired_hass.LAUNCHER)
    link_checkout(instance.folder)
    configuration = instance.folder / "configuration.yaml"
    configuration.write_text(json.dumps(HELPERS | {"automation": []}))
    client, bench = instance.start(), wired_hass.connect(instance)
    client.add_chip({"chip": "is31fl3206", "name": "Tank"}, {"bus": "1", "count": 4})
    client.set_options("Tank", gamma="linear")
    until(lambda: client.state(TANK) == "off")
    automations = [
        {"alias": name, "use_blueprint": {"path": f"is31_led/{name}.yaml", "input": inputs}}
        for name, inputs in BLUEPRINTS.items()
    ]
    configuration.write_text(json.dumps(HELPERS | {"automation": automations}))
    client.post("/api/services/automation/reload")

    def expect(*levels):
        until(lambda: tuple(bench.chip("is31fl3206", "pwm")[:4]) == levels)

    expect(51, 51, 0, 0)
    assert client.attributes(TANK)["device_class"] == "row"  # the picker filters on it
    client.call("light.turn_on", TANK, brightness=100)
    expect(100, 100, 0, 0)
    client.call("light.turn_off", TANK)
    expect(0, 0, 0, 0)
    client.call("light.turn_on", TANK)
    expect(100, 100, 0, 0)
    assert not any(any(levels[2:]) for levels in bench.take_trace("is31fl3206"))
    client.call("light.turn_on", "light.tank_4")
    expect(100, 100, 0, 0)

    client.call("input_boolean.turn_on", LOW)
    expect(255, 255, 0, 0)
    client.call("input_number.set_value", WATER, value=75)
    expect(255, 255, 255, 0)
    client.call("input_boolean.turn_on", NIGHT)
    expect(100, 100, 100, 0)
    client.call("input_boolean.turn_off", NIGHT)
    expect(255, 255, 255, 0)
    client.call("automation.turn_off", "automation.alert")
    client.call("input_boolean.turn_off", LOW)
    client.call("automation.turn_on", "automation.alert")
    expect(100, 100, 100, 0)

    client.call("automation.turn_off", "automation.level_bar")
    client.call("light.turn_off", TANK)
    bench.take_trace("is31fl3206")
    client.call("light.turn_on", TANK, effect="wipe")
    expect(100, 100, 100, 100)
    trace = bench.take_trace("is31fl3206")
    assert all(list(levels) == sorted(levels, reverse=True) for levels in trace[:10])
