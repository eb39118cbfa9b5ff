"""Fades, effects, a group and the blueprints, on a real clock."""

from datetime import UTC, datetime, timedelta
import json
import shutil

from devtools.instance import ROOT, link_checkout

from . import wired_hass
from .waiting import until

FIRST, SECOND, THIRD = (f"light.shelf_output_{output}" for output in (1, 2, 3))
CONFIGURATION = {
    "homeassistant": {"time_zone": "UTC"},
    "light": [{"platform": "group", "name": "Pair", "entities": [FIRST, SECOND]}],
    "input_text": {"told": {}},
}
TELL = {
    "action": "input_text.set_value",
    "data": {"entity_id": "input_text.told", "value": "{{ message }}"},
}


def configure(instance, **blueprints):
    automations = [
        {"use_blueprint": {"path": f"is31_led/{name}.yaml", "input": inputs}}
        for name, inputs in blueprints.items()
    ]
    text = json.dumps(CONFIGURATION | {"automation": automations})
    (instance.folder / "configuration.yaml").write_text(text)


def test_fades_effects_and_blueprints(new_instance):
    instance = new_instance(wired_hass.LAUNCHER)
    link_checkout(instance.folder)
    shutil.copytree(ROOT / "blueprints", instance.folder / "blueprints")
    configure(instance)
    client, bench = instance.start(), wired_hass.connect(instance)
    client.add_chip({"chip": "is31fl3018", "name": "Shelf"}, {"bus": "1"})
    until(lambda: client.state("light.pair") == "off")

    def level(output):
        return bench.chip("is31fl3018", "pwm")[output - 1]

    client.call("light.turn_on", "light.pair", brightness=128, transition=2)
    until(lambda: level(1) == 4947)
    first, second, *_ = zip(*bench.take_trace("is31fl3018"), strict=True)
    assert first == second == tuple(sorted(first))
    assert first[0] < first[-1]

    client.call("light.turn_on", "light.pair", effect="breathe")
    until(lambda: level(1) < 500)
    until(lambda: level(1) > 4000)
    client.call("light.turn_on", "light.pair", effect="off")
    assert level(1) == level(2) == 4947

    dawn = datetime.now(UTC) + timedelta(seconds=5)
    sunrise = {"light": THIRD, "start": f"{dawn:%X}", "days": [f"{dawn:%a}".lower()], "minutes": 1}
    fault = {"fault_sensor": "binary_sensor.shelf_led_fault", "notify": [TELL]}
    configure(instance, sunrise=sunrise, led_fault=fault)
    client.post("/api/services/automation/reload")
    bench.break_led("is31fl3018", 2)
    until(lambda: client.state("input_text.told") == "The LED on output 2 is open.")
    until(lambda: 100 < level(3) < 16383)
