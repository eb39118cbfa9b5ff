"""Homes that releases built, opened by this one. record_home.py makes them; none is ever edited."""

import json
from pathlib import Path

import pytest

from devtools.instance import link_checkout

from . import wired_hass
from .waiting import until

HOMES = sorted(Path(__file__).with_name("homes").glob("*.json"))


def kept(storage, key, name, fields):
    return {
        each["id" if "id" in each else "entry_id"]: [each[field] for field in fields]
        for each in storage[key]["data"][name]
    }


@pytest.mark.parametrize("fixture", HOMES, ids=lambda path: path.stem)
def test_every_entity_name_setting_and_light_is_as_it_was(new_instance, fixture):
    instance = new_instance(wired_hass.LAUNCHER)
    link_checkout(folder := instance.folder)
    home = json.loads(fixture.read_text().replace("{root}", str(folder)))
    for name, content in home["storage"].items():
        (folder / ".storage" / name).write_text(json.dumps(content))
    (folder / wired_hass.LIT_CHIPS).write_text(json.dumps(home["registers"]))
    client, bench = instance.start(), wired_hass.connect(instance)
    until(lambda: client.state("binary_sensor.shelf_output_1_open_circuit") is not None)

    now = {each["entity_id"]: each for each in client.get("/api/states")}
    for entity_id, (state, attributes) in home["states"].items():
        if entity_id.startswith(("light.", "number.", "select.")) or "current" in entity_id:
            assert now[entity_id]["state"] == state, entity_id
            assert attributes.items() <= now[entity_id]["attributes"].items(), entity_id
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
        ("core.entity_registry", "entities", ("entity_id", "unique_id", "device_id")),
        ("core.device_registry", "devices", ("name", "identifiers")),
    ):
        assert kept(home["storage"], *part).items() <= kept(stored, *part).items()
    assert all(
        stored[name] == each
        for name, each in home["storage"].items()
        if name.startswith("is31_led")
    )
