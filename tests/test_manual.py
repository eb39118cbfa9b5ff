"""The manual's examples run, and its tables and links match the product."""

import json
import re

from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.service import async_call_from_config
from homeassistant.setup import async_setup_component
from homeassistant.util.yaml import parse_yaml
import pytest

from .rig import field, levels_of
from .test_packaging import ROOT, TEXTS

pytestmark = pytest.mark.on("host")

PAGES = {path: path.read_text() for path in (ROOT / "README.md", *ROOT.glob("docs/*.md"))}


def page(name):
    return PAGES[ROOT / f"docs/{name}.md"]


def examples(name):
    return [parse_yaml(block) for block in re.findall(r"```yaml\n(.*?)```", page(name), re.DOTALL)]


async def test_the_automations(rig):
    shelf = await rig.add()
    await rig.add_light(shelf.entry, "rgb", red=[1], green=[2], blue=[3])
    assert await async_setup_component(rig.hass, "automation", {"automation": examples("lights")})

    async def sense(state):
        rig.hass.states.async_set("binary_sensor.pantry_door", state)
        await rig.hass.async_block_till_done()
        trace = rig.record(shelf.chip)
        await rig.wait(2)
        return trace

    trace = await sense("on")
    red, green, blue = shelf.pwm(1, 2, 3)
    assert 255 == red > green > blue > 0
    assert len(levels_of(trace, 1)) > 50
    await sense("off")
    assert not any(shelf.chip.pwm())


async def test_the_rows_actions(rig):
    shelf = await rig.add("is31fl3206", "Stairs", wired={"count": 4}, gamma="linear")
    for action, levels in zip(examples("rows"), ([200] * 4, [200, 160, 0, 0]), strict=True):
        await async_call_from_config(rig.hass, action, blocking=True)
        await rig.wait(2)
        assert shelf.pwm(1, 2, 3, 4) == levels


async def test_the_alert_and_the_effect(rig):
    shelf = await rig.add(wired={"layout": "rgb"})
    er.async_get(rig.hass).async_update_entity("light.shelf_1", new_entity_id="light.pantry")
    await rig.wait(0)
    trace = rig.record(shelf.chip)
    for action in (*examples("alerts"), *examples("effects")):
        await async_call_from_config(rig.hass, action, blocking=True)
    await rig.wait(4.9)
    assert (levels_of(trace, 3), levels_of(trace, 2)) == ([0, *[255, 0] * 5], [0])
    await rig.wait(10)
    assert (levels_of(trace, 1), len(levels_of(trace, 2)) > 100) == ([0], True)


async def test_breaking_a_simulated_led(rig):
    await rig.add_simulated()
    (action,) = examples("faults")
    await async_call_from_config(rig.hass, action, blocking=True)
    await rig.call("button.press", "button.shelf_test_leds")
    assert rig.attributes("binary_sensor.shelf_led_fault")["open_outputs"] == [3]


@pytest.mark.parametrize(("percent", "state"), [(45, "unknown"), (46, "off")])
async def test_the_brightness_from_which_leds_are_checked(rig, percent, state):
    assert "46% brightness" in page("faults")
    await rig.add("is31fl3018")
    await rig.on("all", brightness_pct=percent)
    await rig.wait(6)
    assert rig.state("binary_sensor.shelf_led_fault") == state


async def test_the_tables_of_options_are_the_forms(rig):
    form = TEXTS["options"]["step"]["init"]
    parts = (form, *form["sections"].values())
    labels = {key: label for part in parts for key, label in part["data"].items()}
    rows = re.findall(r"^\| ([A-Z][^|]+) \| `(\w+)` \| ([^|]+) \|", page("options"), re.MULTILINE)
    assert {key: label for label, key, _ in rows} == labels

    build = await rig.add("is31fl3018", wired={"layout": "rgb", "one_device": True})
    pulsed = await rig.add_pulsed("gpio")
    forms = [await rig.options_flow(chip.entry) for chip in (build, pulsed)]
    for _, key, default in rows:
        if default in ("On", "Off"):
            marker, _ = field(forms[0], key) or field(forms[1], key)
            assert marker.default() is (default == "On"), key


@pytest.mark.parametrize(
    ("selector", "path"),
    [
        ("chip", "README.md"),
        ("board", "docs/lights.md"),
        ("kind", "docs/lights.md"),
        ("gamma", "docs/options.md"),
        ("layout", "docs/setup.md"),
        ("origin", "docs/rows.md"),
        ("style", "docs/rows.md"),
        ("effect", "docs/effects.md"),
        ("palette", "docs/effects.md"),
    ],
)
def test_every_choice_is_in_the_manual(selector, path):
    words = set(re.findall(r"\w+", PAGES[ROOT / path].lower()))
    options = set(TEXTS["selector"][selector]["options"])
    if selector == "chip":  # that field lists the boards too
        options -= set(TEXTS["selector"]["board"]["options"])
    if selector == "board":
        words |= set(re.findall(r"\w+", page("boards")))
    assert options <= words


def test_troubleshooting_quotes_real_messages():
    symptoms = re.findall(r"^\| ([^|]+) \|", page("troubleshooting"), re.MULTILINE)
    quotes = re.findall(r'"(.+?)"', " ".join(symptoms))
    assert quotes
    messages = json.dumps(TEXTS).lower()
    assert [quote for quote in quotes if quote.lower() not in messages] == []


def test_links_lead_somewhere():
    for path, text in PAGES.items():
        for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
            target = (path.parent / name).resolve() if name else path
            assert target.exists(), (path, name)
            if anchor:
                headings = re.findall(r"^#+ (.+)", PAGES[target].lower(), re.MULTILINE)
                slugs = [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]
                assert anchor in slugs, (path, anchor)
