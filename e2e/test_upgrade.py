"""Tests that this release opens the configurations that earlier releases stored.

record_home.py records those configurations in homes/. They are never edited.
"""

from datetime import UTC, datetime, timedelta
import json
from pathlib import Path
import subprocess

import pytest

from devtools.instance import ROOT, link_checkout

from . import wired_hass
from .waiting import until

HOMES = sorted(Path(__file__).with_name("homes").glob("*.json"))
SHOWN = ("name", "original_name", "area_id", "hidden_by", "disabled_by")
# Release 0.3.0 reported white for these lights, although they show a palette.
IN_A_PALETTE = ("light.meter", "light.hat_zone_4", "light.hat_zone_5", "light.hat_zone_6")
COLORS = {"hs_color", "rgb_color", "xy_color"}
# Where git has the blueprints of each earlier release.
BLUEPRINTS = {
    "0.1.0": "b84fb07:blueprints/automation/is31_led",
    "0.2.0": "5f7bb0c:blueprints/automation/is31_led",
    "0.3.0": "10b268f:custom_components/is31_led/blueprints",
}


def kept(storage, key, name, fields):
    return {
        item["id" if "id" in item else "entry_id"]: [item[field] for field in fields]
        for item in storage[key]["data"][name]
    }


def move_in(instance, fixture):
    link_checkout(folder := instance.folder)
    home = json.loads(fixture.read_text().replace("{root}", str(folder)))
    for name, content in home["storage"].items():
        (folder / ".storage" / name).write_text(json.dumps(content))
    (folder / wired_hass.LIT_CHIPS).write_text(json.dumps(home["registers"]))
    return home


@pytest.mark.parametrize("fixture", HOMES, ids=lambda path: path.stem)
def test_every_entity_name_setting_and_light_is_as_it_was(new_instance, fixture):
    instance = new_instance(wired_hass.LAUNCHER)
    folder, home = instance.folder, move_in(instance, fixture)
    client, bench = instance.start(), wired_hass.connect(instance)
    until(lambda: client.state("binary_sensor.shelf_output_1_open_circuit") is not None)

    now = {state["entity_id"]: state for state in client.get("/api/states")}
    for entity_id, (state, attributes) in home["states"].items():
        if (
            entity_id.startswith(("light.", "number.", "select.", "text."))
            or "current" in entity_id
        ):
            assert now[entity_id]["state"] == state, entity_id
            present = now[entity_id]["attributes"]
            if effects := attributes.get("effect_list"):  # new ones come after the old
                present["effect_list"] = present["effect_list"][: len(effects)]
            if fixture.stem == "0.3.0" and entity_id in IN_A_PALETTE:
                attributes.update({key: present[key] for key in COLORS})
            assert attributes.items() <= present.items(), entity_id
        elif entity_id.startswith(("binary_sensor.", "button.")):
            assert now[entity_id]["attributes"]["friendly_name"] == attributes["friendly_name"]
            assert (now[entity_id]["state"] == "on") == (state == "on"), entity_id
    for chip, registers in home["registers"].items():
        assert bench.take_trace(chip) == []
        assert bench.register(chip, slice(0x29)).hex() == registers[: 2 * 0x29]
    assert [bench.chip(chip, "milliamps") for chip in ("is31bl3228a", "is31bl3228b")] == [10, 10]

    instance.stop()
    stored = {
        name: json.loads((folder / ".storage" / name).read_text()) for name in home["storage"]
    }
    for part in (
        ("core.config_entries", "entries", ("title", "data", "options", "subentries")),
        ("core.entity_registry", "entities", ("entity_id", "unique_id", "device_id", *SHOWN)),
        ("core.device_registry", "devices", ("name", "identifiers", "area_id")),
    ):
        assert kept(home["storage"], *part).items() <= kept(stored, *part).items()
    for name, content in home["storage"].items():
        # Each release adds its own blueprints to the record of the installed ones.
        if name.startswith("is31_led") and name != "is31_led.blueprints":
            assert stored[name] == content, name


@pytest.mark.parametrize("release", BLUEPRINTS)
def test_its_automations_run_on_the_blueprints_of_its_own_release(new_instance, release):
    """They lie where an import by address puts them, which is a folder that no update touches."""
    instance = new_instance(wired_hass.LAUNCHER)
    move_in(instance, HOMES[0].with_stem(release))
    (imported := instance.folder / "blueprints/automation/imported").mkdir(parents=True)
    configuration = instance.folder / "configuration.yaml"
    configuration.write_text(json.dumps(common := {"homeassistant": {"time_zone": "UTC"}}))
    client, bench = instance.start(), wired_hass.connect(instance)
    until(lambda: client.state("binary_sensor.shelf_output_1_open_circuit") is not None)

    def sense(entity_id, *states):
        for state in states:
            client.post(f"/api/states/{entity_id}", state=state)

    def automate(**blueprints):
        for name in blueprints:
            source = f"{BLUEPRINTS[release]}/{name}.yaml"
            text = subprocess.check_output(["git", "-C", ROOT, "show", source])
            (imported / f"{name}.yaml").write_bytes(text)
        automations = [
            {"use_blueprint": {"path": f"imported/{name}.yaml", "input": inputs}}
            for name, inputs in blueprints.items()
        ]
        configuration.write_text(json.dumps(common | {"automation": automations}))
        client.post("/api/services/automation/reload")

    def steps():
        return [bench.chip("is31fl3236a", "pwm")[2], bench.chip("is31fl3206", "pwm")[4]]

    dawn = datetime.now(UTC) + timedelta(seconds=8)
    when = {"start": f"{dawn:%X}", "days": [f"{dawn:%a}".lower()], "minutes": 1}
    tell = {"action": "light.turn_on", "target": {"entity_id": "light.shelf_output_3"}}
    automate(
        sunrise={"light": "light.shelf_output_2", **when},
        led_fault={"fault_sensor": "binary_sensor.shelf_led_fault", "notify": [tell]},
    )
    bench.break_led("is31fl3018", 1)
    client.call("light.turn_on", "light.shelf_output_1", brightness=255)  # enough to be checked
    until(lambda: all(bench.chip("is31fl3018", "pwm")[1:3]))
    if release == "0.1.0":
        return

    client.call("light.turn_off", "light.stairs")
    sensors = {"start_sensor": "binary_sensor.foot", "end_sensor": "binary_sensor.top"}
    automate(
        stairs={"row": "light.stairs", **sensors, "hold": 1, "night_brightness": 100},
        push_button={"button": "binary_sensor.button", "light": "light.shelf_output_7"},
    )
    sense("binary_sensor.foot", "on")
    until(
        lambda: steps()[0] == 255 and client.attributes("light.small_output_5")["brightness"] == 255
    )
    sense("binary_sensor.foot", "off")
    until(lambda: steps() == [0, 0])
    sense("binary_sensor.button", "off", "on", "off")
    until(lambda: bench.chip("is31fl3018", "pwm")[6])
    automate(level_bar={"sensor": "sensor.tank", "row": "light.stairs"})
    sense("sensor.tank", "50")
    until(lambda: steps() == [255, 0])
    if release == "0.2.0":
        return

    automate(alert={"entity": "binary_sensor.door", "light": "light.shelf_output_8"})
    sense("binary_sensor.door", "off", "on")
    until(lambda: bench.chip("is31fl3018", "pwm")[7])
    sense("binary_sensor.door", "off")
    until(lambda: not client.attributes("light.shelf_output_8").get("alert"))
