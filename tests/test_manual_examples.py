"""Every YAML example of the manual is loaded by what would load it in a user's home."""

import re

from homeassistant.components.automation.config import async_validate_config_item
from homeassistant.helpers import config_validation as cv, service
import pytest
import yaml

from .test_manual import PAGES
from .test_packaging import SOURCE

pytestmark = pytest.mark.on("host")


async def test_every_example_is_valid(rig):
    await rig.add()
    hass, card = rig.hass, (SOURCE / "card/frontend/options.js").read_text()
    found = [
        (path.name, text)
        for path, page in PAGES.items()
        for text in re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)
    ]
    assert found
    for name, text in found:
        if "is31_bridge" in text:  # ESPHome's own tags are not Home Assistant's
            assert "is31_bridge" in yaml.load(text, yaml.BaseLoader), name
        elif "triggers" in (example := yaml.safe_load(text)) or "use_blueprint" in example:
            assert await async_validate_config_item(hass, "automation", example), name
        elif "type" in example:
            assert all(option in card for option in example.keys() - {"type"}), name
        else:
            for action in cv.SCRIPT_SCHEMA(example):
                call = service.async_prepare_call_from_config(hass, action)
                schema = hass.services.async_services()[call["domain"]][call["service"]].schema
                assert schema(call["service_data"] | call["target"]), name
