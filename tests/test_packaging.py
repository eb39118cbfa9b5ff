"""The manifest, translations and icons, read by Home Assistant's own loaders."""

import json
from pathlib import Path
import re
import tomllib

from homeassistant.helpers import entity_registry as er, icon, service, translation
from homeassistant.loader import async_get_integration
from homeassistant.setup import async_setup_component
import pytest

from custom_components.is31_led.engine.errors import ErrorCause
from custom_components.is31_led.engine.node import VERSION

from .datasheets import I2C_CHIPS
from .rig import field

pytestmark = pytest.mark.on("host")

ROOT = Path(__file__).parent.parent
SOURCE = ROOT / "custom_components/is31_led"
TEXTS = json.loads((SOURCE / "translations/en.json").read_text())


async def test_the_manifest(rig):
    integration = await async_get_integration(rig.hass, "is31_led")
    assert integration.requirements == (ROOT / "requirements/runtime.txt").read_text().split()
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert integration.version == project["version"] == VERSION
    assert project["dependencies"] == ["paho-mqtt==2.1.0", *integration.requirements]
    keys = list(json.loads((SOURCE / "manifest.json").read_text()))
    assert keys == ["domain", "name", *sorted(keys[2:])]


def test_pyserial_is_not_needed():
    """Home Assistant 2026.10 lacks it, and hassfest refuses it as one of 2026.12's own."""
    assert "pyserial" not in (SOURCE / "manifest.json").read_text()
    for path in SOURCE.rglob("*.py"):
        assert not re.search(r"(?m)^\s*(from|import) serial\b", path.read_text()), path


def assert_translated(result, texts):
    step = texts["step"][result["step_id"]]
    assert step["title"]

    def check(schema, part):
        for marker, selector in schema.schema.items():
            if hasattr(selector, "schema"):
                assert step["sections"][marker]["name"]
                check(selector.schema, step["sections"][marker])
                continue
            assert part["data"][marker]
            assert part["data_description"][marker]
            if key := selector.config.get("translation_key"):
                assert set(selector.config["options"]) <= set(TEXTS["selector"][key]["options"])

    check(result["data_schema"], step)


@pytest.mark.parametrize("model", I2C_CHIPS)
async def test_every_form_and_entity_of_a_chip_is_translated(rig, model):
    assert_translated(await rig.flow(), TEXTS["config"])
    assert_translated(await rig.flow({"chip": model}), TEXTS["config"])
    shelf = await rig.add(model)
    assert_translated(form := await rig.options_flow(shelf.entry), TEXTS["options"])
    if field(form, "resistor"):
        await rig.set_options(shelf.entry, power={"resistor": 3300})

    loaded = await translation.async_get_translations(rig.hass, "en", "entity", ["is31_led"])
    for entity in er.async_get(rig.hass).entities.values():
        prefix = f"component.is31_led.entity.{entity.domain}.{entity.translation_key}"
        assert f"{prefix}.name" in loaded
        for effect in (entity.capabilities or {}).get("effect_list", ()):
            assert f"{prefix}.state_attributes.effect.state.{effect}" in loaded


async def test_the_other_forms_are_translated(rig):
    chip = {"chip": "is31bl3228a"}
    for inputs in ([], [{"connection": "serial"}], [{"connection": "gpio"}]):
        assert_translated(await rig.flow(chip, *inputs), TEXTS["config"])
    entry, texts = await rig.add_simulated(), TEXTS["config_subentries"]["light"]
    assert_translated(await rig.row_flow(entry), TEXTS["config_subentries"]["row"])
    assert_translated(await rig.light_flow(entry), texts)
    for kind in TEXTS["selector"]["kind"]["options"]:
        assert_translated(await rig.light_flow(entry, {"name": "A", "kind": kind}), texts)


def test_every_cause_and_refusal_has_its_message():
    assert set(ErrorCause) <= set(TEXTS["exceptions"])
    assert set(ErrorCause) - set(TEXTS["config"]["error"]) == {"stopped", "pulse_overrun"}
    for module, errors in [
        ("connection_check", TEXTS["config"]["error"]),
        ("options", TEXTS["options"]["error"]),
        ("presets", TEXTS["config"]["error"]),
        ("outputs_field", TEXTS["options"]["error"]),
        ("outputs_field", TEXTS["config_subentries"]["light"]["error"]),
        ("light", TEXTS["config_subentries"]["light"]["error"]),
        ("row", TEXTS["config_subentries"]["row"]["error"]),
    ]:
        raised = re.findall(r'FormError\(\s*"(\w+)"', (SOURCE / f"flows/{module}.py").read_text())
        assert raised
        assert set(raised) <= set(errors)
    for key, message in TEXTS["config"]["error"].items():
        assert TEXTS["exceptions"].get(key, {"message": message}) == {"message": message}


async def test_icons_and_the_action_load(rig):
    assert await async_setup_component(rig.hass, "is31_led", {})
    icons = (await icon.async_get_icons(rig.hass, "entity", ["is31_led"]))["is31_led"]
    for platform, keys in icons.items():
        assert set(keys) <= set(TEXTS["entity"][platform])
    actions = (await service.async_get_all_descriptions(rig.hass))["is31_led"]
    assert set(actions) == set(
        (await icon.async_get_icons(rig.hass, "services", ["is31_led"]))["is31_led"]
    )
    for name, action in actions.items():
        fields = {
            field
            for key, value in action["fields"].items()
            for field in value.get("fields", [key])  # a section holds fields
        }
        assert fields == set(TEXTS["services"][name].get("fields", ()))
