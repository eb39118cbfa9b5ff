"""Diagnostics, as downloaded."""

from homeassistant.exceptions import HomeAssistantError
import pytest
from pytest_homeassistant_custom_component.components.diagnostics import (
    get_diagnostics_for_config_entry,
)

from .engine.test_outages import lose
from .rig import OUT1, OUT2


async def test_a_running_chip(rig, hass_client):
    shelf = await rig.add("is31fl3018", unused_outputs=["9"], pwm={"phase_delay": True})
    lose(shelf.interface, True, True, True)
    with pytest.raises(HomeAssistantError):
        await rig.on(OUT1)
    await rig.on(OUT1, brightness=128)
    await rig.on(OUT2, transition=20)
    await rig.wait(7.005)

    found = await get_diagnostics_for_config_entry(rig.hass, hass_client, shelf.entry)
    assert (found["settings"]["phase_delay"], found["settings"]["unused_outputs"]) == (True, [9])
    assert (found["wire"]["adapter"], found["wire"]["retries"]) == ("bcm2835 (i2c@7e804000)", 2)
    assert (found["shadow"]["0x01"], found["shadow"]["0x02"]) == ("0x53", "0x13")  # 4947
    assert (found["errors"], found["frames_per_second"]) == ({"no_answer": 1}, 60)
    assert found["verdicts"]["1"] == {"open": False, "short": False}


async def test_a_pulsed_chip_loaded_and_not(rig, hass_client):
    shelf = await rig.add_pulsed("serial")
    await rig.on("light.shelf")
    found = await get_diagnostics_for_config_entry(rig.hass, hass_client, shelf.entry)
    assert found["shadow"] == {"level": 14}

    await rig.hass.config_entries.async_unload(shelf.entry.entry_id)
    await rig.hass.async_block_till_done()
    found = await get_diagnostics_for_config_entry(rig.hass, hass_client, shelf.entry)
    assert (found["connection"]["connection"], found.get("shadow")) == ("serial", None)
