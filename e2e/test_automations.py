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
    until(
        lambda: (
            client.state("input_text.told")
            == "Output 2: open.\nNot judged: Outputs 3\N{EN DASH}18."
        )
    )
    until(lambda: 100 < level(3) < 16383)


def test_steering_rows_and_a_long_fade_through_a_restart(new_instance):
    instance = new_instance(wired_hass.LAUNCHER)
    link_checkout(instance.folder)
    shutil.copytree(ROOT / "blueprints", instance.folder / "blueprints")
    configure(
        instance,
        push_button={"button": "binary_sensor.button", "light": "light.shelf_1"},
        stairs={
            "row": "light.stairs",
            "start_sensor": "binary_sensor.foot",
            "end_sensor": "binary_sensor.top",
            "hold": 4,
            "night_brightness": 100,  # whatever the hour
        },
    )
    client, bench = instance.start(), wired_hass.connect(instance)
    client.add_chip(
        {"chip": "is31fl3018", "name": "Shelf"}, {"bus": "1", "layout": "tunable_white"}
    )
    client.add_chip({"chip": "is31fl3236a", "name": "Stairs"}, {"bus": "4", "count": 14})
    client.set_options("Stairs", power={"resistor": 3300, "current_limit": 20})
    until(lambda: client.state("sensor.stairs_calculated_current") == "0.0")

    def sense(name, state):
        client.post(f"/api/states/binary_sensor.{name}", state=state)

    def shelf():
        return bench.chip("is31fl3018", "pwm")

    sense("top", "on")
    sense("top", "off")
    until(lambda: client.state("light.stairs") == "on")
    until(
        lambda: client.state("light.stairs") == "off" and not any(bench.chip("is31fl3236a", "pwm"))
    )
    frames = bench.take_trace("is31fl3236a")
    lit_at = [next(n for n, frame in enumerate(frames) if frame[step]) for step in range(14)]
    assert lit_at == sorted(set(lit_at), reverse=True)
    assert 19 < max(map(sum, frames)) * 23.05 / 256 <= 20.01

    sense("button", "off")
    sense("button", "on")
    until(lambda: sum(shelf()[:2]) > 1000)
    sense("button", "off")
    until(lambda: client.attributes("light.shelf_1")["brightness"] < 255)

    client.call("light.turn_on", "light.stairs", effect="scanner")
    client.call("light.turn_on", "light.shelf_2", brightness=255, transition=600)
    client.call("light.turn_on", "light.shelf_2", color_temp_kelvin=2700, transition=1)
    until(lambda: shelf()[2] == 0 < shelf()[3] < 500)
    instance.stop()
    client, bench = instance.start(), wired_hass.connect(instance)
    until(lambda: shelf()[3] > 150)
    sunrise = [frame[3] for frame in bench.take_trace("is31fl3018")]
    assert (sunrise == sorted(sunrise), sunrise[-1] < 1000) == (True, True)
    assert client.attributes("light.stairs")["effect"] == "scanner"
    assert len(bench.take_trace("is31fl3236a")) > 10
