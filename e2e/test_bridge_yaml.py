"""Gives the manual's YAML, and some mistakes, to the real ESPHome. Nothing is compiled."""

import os
import re
import subprocess

import pytest

from custom_components.is31_led.engine.chips.models import MODELS
from devtools.instance import ROOT

PAGE = (ROOT / "docs/esp32.md").read_text()
FIRST_EXAMPLE, BUSES_EXAMPLE = re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)
WITH_TWO_BUSES = FIRST_EXAMPLE[: FIRST_EXAMPLE.index("i2c:")] + BUSES_EXAMPLE
SECRETS = {"api_key": "a" * 43 + "=", "wifi_ssid": "home", "wifi_password": "not a secret"}


def generate_code(text, folder):
    """Return the finished ESPHome process. The code is in `folder`, under build/stairs/src."""
    text = re.sub(r"github://\S+", str(ROOT / "esphome/components"), text)
    (folder / "stairs.yaml").write_text(text)
    (folder / "secrets.yaml").write_text(str(SECRETS))
    esphome = ROOT / ".tools/env-esphome/bin/esphome"
    return subprocess.run(
        [esphome, "compile", "--only-generate", folder / "stairs.yaml"],
        env=os.environ | {"ESPHOME_DATA_DIR": str(folder)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )


@pytest.mark.parametrize("processor", ["ESP32", "ESP32-S3", "ESP32-C3", "ESP8266"])
def test_the_first_example(processor, tmp_path):
    table_row = rf"\| {processor} \| `(.+)` \| `(.+)` \| (\w+) \| (\w+) \|"
    block, line, sda, scl = re.search(table_row, PAGE).groups()
    text = FIRST_EXAMPLE
    for old, new in {"esp32:": block, "variant: esp32": line, "GPIO21": sda, "GPIO22": scl}.items():
        assert old in text
        text = text.replace(old, new)
    result = generate_code(text, tmp_path)
    assert result.returncode == 0, result.stdout

    source = tmp_path / "build/stairs/src"
    allowed = re.findall(r"->allow\((\w+)\)", (source / "main.cpp").read_text())
    supported = {
        address for model in MODELS.values() for address in getattr(model, "addresses", ())
    }
    assert {int(address, 0) for address in allowed} == supported
    assert "#define USE_API_CUSTOM_SERVICES" in (source / "esphome/core/defines.h").read_text()


def test_the_example_with_two_buses(tmp_path):
    result = generate_code(WITH_TWO_BUSES, tmp_path)
    assert result.returncode == 0, result.stdout
    code = (tmp_path / "build/stairs/src/main.cpp").read_text()
    assert re.findall(r'IS31Bridge\((\w+), "(\w+)"\)', code) == [
        ("left_channel", "is31_bridge_left"),
        ("right_channel", "is31_bridge_right"),
    ]


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("name: right", "name: Left", "Give each bus a 'name' of its own"),
        ("name: right", "name: far/right", "Use only letters, digits and single underscores"),
        ("i2c_id: right_channel", "i2c_id: left_channel", "Give each bus an 'i2c_id' of its own"),
    ],
)
def test_a_mistake_gets_a_message_that_says_what_to_do(right, wrong, message, tmp_path):
    result = generate_code(WITH_TWO_BUSES.replace(right, wrong), tmp_path)
    assert result.returncode != 0
    assert message in result.stdout
