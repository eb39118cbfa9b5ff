"""Tests both ways of installing the integration, each into an empty configuration folder."""

import json
import shutil
import subprocess
from zipfile import ZipFile

from homeassistant.components.marketplace.repositories import integration
from homeassistant.components.marketplace.utils import validate
import pytest

from devtools.instance import INTEGRATION, ROOT

from .waiting import until


def from_zip(target, scratch):
    subprocess.run([ROOT / "scripts/package"], check=True)
    with ZipFile(ROOT / "dist/is31_led.zip") as archive:
        assert "manifest.json" in archive.namelist()
        assert not [name for name in archive.namelist() if "__pycache__" in name]
        archive.extractall(target)


def from_clone(target, scratch):
    subprocess.run(["git", "clone", "--quiet", ROOT.as_uri(), scratch], check=True)
    (folder,) = (scratch / "custom_components").iterdir()
    shutil.copytree(folder, target)


@pytest.mark.parametrize("install", [from_zip, from_clone])
def test_a_light_a_spoken_command_and_a_fault(new_instance, tmp_path, install):
    instance = new_instance()
    install(target := instance.folder / "custom_components/is31_led", tmp_path / "clone")
    integration._check_loadable_manifest(target, "is31_led")  # noqa: SLF001
    client = instance.start()

    def picture():
        return client.request("GET", "/api/image_proxy/image.shelf_leds").text

    result = client.add_chip({"chip": "is31fl3018", "name": "Shelf"}, {"bus": "simulated"})
    assert result["result"]["state"] == "loaded"
    client.call("light.turn_on", "light.shelf_output_1")
    assert "99.6%" in picture()
    assert client.say("set Shelf output 3 to 50%")["response_type"] == "action_done"
    assert "30.1%" in picture()  # 4947 of 16384, at 255 of 256 current

    client.call("is31_led.simulate_fault", "image.shelf_leds", output=3, fault="open")
    until(lambda: client.state("binary_sensor.shelf_output_3_open_circuit") == "on")
    icon = client.request("GET", "/api/brands/integration/is31_led/icon.png").content
    assert icon == (INTEGRATION / "brand/icon.png").read_bytes()


def test_the_manifests_pass_marketplaces_validators():
    hacs = json.loads((ROOT / "hacs.json").read_text())
    assert {key: validate.REPOSITORY_MANIFEST_VALUES[key](hacs[key]) for key in hacs} == hacs
    manifest = json.loads((INTEGRATION / "manifest.json").read_text())
    for key, validator in validate.INTEGRATION_MANIFEST_VALUES.items():
        assert validator(manifest[key]) == manifest[key]
