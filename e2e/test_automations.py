"""Tests fades, effects, a group and the blueprints in real time."""

from datetime import UTC, datetime, timedelta
import json
import shutil
import time

import pytest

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


def test_row_actions_and_a_long_fade_through_a_restart(new_instance):
    instance = new_instance(wired_hass.LAUNCHER)
    link_checkout(instance.folder)
    configure(instance)
    client, bench = instance.start(), wired_hass.connect(instance)
    client.add_chip(
        {"chip": "is31fl3018", "name": "Shelf"}, {"bus": "1", "layout": "tunable_white"}
    )
    client.add_chip({"chip": "is31fl3236a", "name": "Stairs"}, {"bus": "4", "count": 14})
    client.set_options("Stairs", power={"resistor": 3300, "current_limit": 20})
    until(lambda: client.state("sensor.stairs_calculated_current") == "0.0")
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
    client.post("/api/services/automation/reload")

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


class Household:
    """Automations that are saved as the editor saves them, on three chips."""

    def __init__(self, instance):
        self.instance = instance
        link_checkout(instance.folder)
        (instance.folder / "automations.yaml").write_text("[]")

    def start(self, *, leak, tank):
        helpers = {
            "input_boolean": {"foot": {}, "top": {}, "awake": {}, "leak": {"initial": leak}},
            "input_text": {"tank": {"initial": tank}},
        }
        lines = (f"{domain}: {json.dumps(config)}\n" for domain, config in helpers.items())
        text = "".join(lines) + "automation: !include automations.yaml\n"
        (self.instance.folder / "configuration.yaml").write_text(text)
        self.client, self.bench = self.instance.start(), wired_hass.connect(self.instance)

    def save(self, alias, name, **inputs):
        blueprint = {"path": f"is31_led/{name}.yaml", "input": inputs}
        entity_id, client = f"automation.{alias}", self.client
        before = client.state(entity_id) and client.get(f"/api/states/{entity_id}")["last_changed"]
        client.post(f"/api/config/automation/config/{alias}", alias=alias, use_blueprint=blueprint)
        until(
            lambda: (
                client.state(entity_id) == "on"
                and client.get(f"/api/states/{entity_id}")["last_changed"] != before
            )
        )

    def levels(self, chip, count):
        return list(self.bench.chip(chip, "pwm")[:count])

    def seconds_left(self, entity_id):
        end = self.client.attributes(entity_id).get("held_until")
        return (datetime.fromisoformat(end) - datetime.now(UTC)).total_seconds() if end else 0

    def press(self, *events):
        types = ["initial_press", "repeat", "short_release", "long_press", "long_release"]
        for event in events:
            attributes = {"event_type": event, "event_types": types}
            state = datetime.now(UTC).isoformat()
            self.client.post("/api/states/event.button", state=state, attributes=attributes)


def test_a_households_blueprints_through_an_update_edits_and_a_restart(new_instance):
    home = Household(new_instance(wired_hass.LAUNCHER))
    folder = home.instance.folder / "blueprints/automation/is31_led"
    shutil.copytree(ROOT / "tests/fixtures/blueprints-0.2.0", folder)
    home.start(leak=True, tank="45,5")
    stairs = {
        "row": "light.stairs",
        "start_sensor": "input_boolean.foot",
        "end_sensor": "input_boolean.top",
        "night_brightness": 100,  # whatever the hour
    }
    home.save("stairs", "stairs", hold=600, **stairs)
    home.client.add_chip({"chip": "is31fl3236a", "name": "Stairs"}, {"bus": "4", "count": 6})
    home.client.add_chip({"chip": "is31fl3206", "name": "Tank"}, {"bus": "1", "count": 4})
    home.client.add_chip({"chip": "sn3218", "name": "Shelf"}, {"bus": "1"})
    (folder / "sunrise.yaml").unlink()

    bar = {"sensor": "input_text.tank", "row": "light.tank", "switch": "input_boolean.awake"}
    home.save("tank", "level_bar", full=91, **bar)
    home.save("leak", "alert", entity="input_boolean.leak", light=FIRST, effect="solid")
    home.save("pantry", "stairs", hold=8, **stairs | {"row": SECOND, "end_sensor": []})
    home.client.post("/api/states/event.button", state="unknown")
    home.save("button", "push_button", button="event.button", light=THIRD, duration=30)
    until(lambda: home.levels("sn3218", 3) == [255, 0, 0])
    assert home.levels("is31fl3206", 4) == [0] * 4
    home.client.call("input_boolean.turn_on", "input_boolean.awake")
    until(lambda: home.levels("is31fl3206", 4) == [255, 255, 0, 0])

    home.press("initial_press", "short_release")
    until(lambda: home.levels("sn3218", 3)[2] == 255)
    home.press("initial_press", "long_press", "repeat")
    until(lambda: home.levels("sn3218", 3)[2] < 230)
    home.press("repeat", "long_release")
    until(lambda: home.client.attributes(THIRD)["brightness"] > 1)
    dimmed = home.levels("sn3218", 3)[2]

    home.client.call("input_boolean.turn_on", "input_boolean.foot")
    until(lambda: home.seconds_left("light.stairs") > 600)
    home.client.call("input_boolean.turn_off", "input_boolean.foot")
    until(lambda: home.seconds_left("light.stairs") < 600 and 0 < home.seconds_left(SECOND) < 8)
    until(lambda: home.levels("is31fl3236a", 6) == [255] * 6)
    end = time.time() + home.seconds_left("light.stairs")
    home.save("stairs", "stairs", hold=600, step=0.1, **stairs)

    home.instance.stop()
    home.start(leak=False, tank="91")
    until(lambda: home.levels("is31fl3206", 4) == [255] * 4)
    until(lambda: home.levels("sn3218", 3) == [0, 0, dimmed])
    assert home.levels("is31fl3236a", 6) == [255] * 6
    left = home.seconds_left("light.stairs")
    assert time.time() + left == pytest.approx(end, abs=1)
    assert not (folder / "sunrise.yaml").exists()

    home.bench.take_trace("is31fl3236a")
    home.save("stairs", "stairs", hold=1, **stairs)
    until(lambda: home.client.state("light.stairs") == "off")
    until(lambda: not any(home.levels("is31fl3236a", 6)))
    frames = home.bench.take_trace("is31fl3236a")
    dark_at = [next(n for n, frame in enumerate(frames) if not frame[step]) for step in range(6)]
    assert dark_at == sorted(dark_at)
    assert dark_at[0] < dark_at[-1]
