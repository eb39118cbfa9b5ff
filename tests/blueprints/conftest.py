"""Fixtures that create an automation from a blueprint and run it."""

import asyncio
from copy import deepcopy
from datetime import timedelta
from unittest.mock import patch

from homeassistant.components.automation import EVENT_AUTOMATION_RELOADED
from homeassistant.const import EVENT_HOMEASSISTANT_STARTED
from homeassistant.setup import async_setup_component
import pytest


class Home:
    """Home Assistant's time and the chips' pass together, and only when a test says so."""

    def __init__(self, rig, freezer):
        self._rig, self._freezer = rig, freezer
        self.config = {}

    async def use(self, name, folder="is31_led", **inputs):
        """Save the one automation, as the editor does."""
        hass = self._rig.hass
        blueprint = {"path": f"{folder}/{name}.yaml", "input": inputs}
        self.config = {"automation": [{"id": "1", "alias": "It", "use_blueprint": blueprint}]}
        if "automation" in hass.config.components:
            await self._rig.call("automation.reload")
        else:
            assert await async_setup_component(hass, "automation", self.config)
            hass.bus.async_fire(EVENT_AUTOMATION_RELOADED)
        await self._rig.wait(0)

    async def set(self, entity_id, state, then=0, **attributes):
        """Set a state, and let the automation run as far as it can. It may go on waiting."""
        self._rig.hass.states.async_set(entity_id, state, attributes)
        await self.wait(then)

    async def wait(self, seconds):
        await self._settle()
        if seconds:
            self._freezer.tick(timedelta(seconds=seconds))
            self._rig.clock.advance(seconds)
            self._rig.fire_timers(0)
            await self._settle()

    async def _settle(self):
        """Settle as the rig does, but no longer than the automation runs."""
        for _ in range(20):
            self._rig.clock.advance(0)
            for _ in range(10):
                await asyncio.sleep(0)
            automations = self._rig.hass.states.async_all("automation")
            if not any(automation.attributes.get("current") for automation in automations):
                return

    async def restart(self, states, down=0):
        """Stop for some seconds, and start with other integrations' entities in some states."""
        await self._rig.stop()
        self._freezer.tick(timedelta(seconds=down))
        self._rig.clock.advance(down)
        await self._rig.start()
        hass = self._rig.hass
        for entity_id, state in states.items():
            hass.states.async_set(entity_id, state)
        assert await async_setup_component(hass, "automation", self.config)
        hass.bus.async_fire(EVENT_HOMEASSISTANT_STARTED)
        await self._rig.wait(0)


@pytest.fixture
async def home(rig, freezer, caplog):
    """Begin at noon on a Monday. No automation may log a complaint that the test did not take."""
    await rig.hass.config.async_set_time_zone("UTC")
    freezer.move_to("2027-01-04 12:00:00+00:00")
    home = Home(rig, freezer)
    with patch("homeassistant.config.load_yaml_config_file", lambda *_: deepcopy(home.config)):
        yield home
    if "automation" in rig.hass.config.components:
        await rig.call("automation.turn_off", "all")
    assert not [
        record.getMessage()
        for record in caplog.get_records("call")
        if record.levelname in ("WARNING", "ERROR")
        and ("automation" in record.name or "template" in record.name)
    ]
