"""What released versions stored must open whole. Add a fixture for a new format; edit none."""

from itertools import batched
import json
from pathlib import Path

from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers import entity_registry as er
import pytest

from custom_components.is31_led.diagnostics import async_get_config_entry_diagnostics

FIXTURES = Path(__file__).parent / "fixtures"


@pytest.mark.on("host")
async def test_format_1(rig, hass_storage):
    text = (FIXTURES / "format_1.json").read_text()
    stored = json.loads(text.replace("{root}", str(rig.host.dev.parent)))
    rig.bus(2, "tiny_usb", "pci0000:00/usb1/1-2/1-2:1.0")
    shelf, piglow = rig.wire_up("is31fl3018"), rig.wire_up("sn3218")
    clone = rig.wire_up("is31fl3206", 2, 0x6D)
    clone.read = lambda: 0
    shelf.sdb_high = False
    rig.host.add_gpio_chip(1).wired[4] = lambda high: setattr(shelf, "sdb_high", high)
    serial, line = rig.wire_up_pulsed("serial")[0], rig.wire_up_pulsed("gpio")[0]

    hass_storage.update(stored["storage"])
    for entry in stored["entries"]:
        assert (await rig.load(entry)).state is ConfigEntryState.LOADED

    registered = {key: entity.unique_id for key, entity in er.async_get(rig.hass).entities.items()}
    assert stored["entities"].items() <= registered.items()
    pantry, desk, hall, stairs = [2048, 0, 1024], [0, 4095], [0, 0, 0, 4095], [0, 4095, 0, 4095, 0]
    assert shelf.pwm() == [*pantry, *desk, *hall, *stairs, 0, 0, 4095, 0]
    assert shelf.registers[0x00] == 0b0111_0101
    assert shelf.registers[0x26:0x2E] == bytes([0xFF, 0x40, 0xFF, 0, 0, 0, 0b01_0000, 0b01_01_01])
    assert [n for n, level in enumerate(piglow.pwm(), 1) if level == 77] == [1, 7, 18]
    assert (clone.pwm(), clone.registers[0x18], clone.registers[0x27]) == ([255] * 12, 0x12, 1)
    assert serial.milliamps() == line.milliamps() == 10

    await rig.on("light.shelf_output_15")
    attributes = rig.attributes("light.shelf_output_15")
    assert (attributes["brightness"], attributes["effect"]) == (40, "candle")


@pytest.mark.on("host")
async def test_format_2(rig, hass_storage, freezer):
    """Half of a long fade has passed since it was saved."""
    stored = json.loads((FIXTURES / "format_2.json").read_text())
    freezer.move_to("2027-01-04 06:38:14+00:00")
    hass_storage.update(stored["storage"])
    await rig.load(*stored["entries"])
    await rig.wait(6)
    await rig.call("is31_led.stop", "light.shelf_1")
    first = rig.attributes("light.shelf_1")
    assert (first["brightness"], *first["rgb_color"]) == pytest.approx((129, 174, 0, 174), abs=2)
    assert rig.attributes("light.shelf")["group_entities"] == [
        f"light.shelf_{n}" for n in (1, 2, 3)
    ]
    assert (rig.attributes("light.shelf")["effect"], rig.state("sensor.shelf_failed_leds")) == (
        "wave",
        "Shelf 3 blue: shorted",
    )


@pytest.mark.on("host")
async def test_format_3(rig, hass_storage, freezer):
    """Five minutes have passed, of a hold with 598 s left and an alert with 398."""
    stored = json.loads((FIXTURES / "format_3.json").read_text())
    freezer.move_to("2027-01-04 06:35:00+00:00")
    hass_storage.update(stored["storage"])
    entry = await rig.load(*stored["entries"])

    async def shown():
        diagnostics = await async_get_config_entry_diagnostics(rig.hass, entry)
        return list(batched(diagnostics["levels"][:15], 3, strict=True))

    meter = rig.attributes("light.meter")
    assert (meter["entity_id"], meter["level"]) == ([f"light.shelf_{n}" for n in (3, 2, 1)], 100)
    settings = ("number.meter_effect_speed", "switch.meter_reverse", "select.meter_palette")
    assert list(map(rig.state, settings)) == ["250", "on", "custom"]
    assert rig.attributes("light.shelf_5")["alert"] == "Front door"
    await rig.wait(297)
    blue, red = (0, 0, 255), (255, 0, 0)
    assert await shown() == [blue, (255, 0, 255), red, (0, 200, 0), blue]
    await rig.wait(3)
    assert (await shown())[3] == (0, 0, 0)
    await rig.on("light.shelf_4")
    assert (await shown())[3] == (0, 7, 0)


@pytest.mark.on("host")
async def test_format_4(rig, hass_storage, freezer):
    """Two chips that are one device each. Five minutes have passed of an alert with 598 s left.

    The shelf has three lights, wired green, red and blue. It is flipped, and limited to 40%.
    """
    stored = json.loads((FIXTURES / "format_4.json").read_text())
    freezer.move_to("2027-01-04 06:35:00+00:00")
    hass_storage.update(stored["storage"])
    shelf, _ = [await rig.load(entry) for entry in stored["entries"]]

    async def shown():
        diagnostics = await async_get_config_entry_diagnostics(rig.hass, shelf)
        return list(batched(diagnostics["levels"][:9], 3, strict=True))

    registered = {entity.unique_id for entity in er.async_get(rig.hass).entities.values()}
    assert set(stored["entities"].values()) <= registered
    assert rig.state("light.pantry") == "on"
    dark, blue, red = (0, 0, 0), (0, 0, 102), (0, 102, 0)
    await rig.wait(297)
    assert await shown() == [dark, blue, blue]
    await rig.wait(3)
    assert await shown() == [dark, red, red]
    wheel = rig.attributes("light.wheel")
    assert (wheel["effect"], wheel["rgb_color"]) == ("wave", (0, 255, 0))


@pytest.mark.on("host")
async def test_untouched_lights_of_format_3_are_saved_again_as_they_were(rig, hass_storage):
    stored = json.loads((FIXTURES / "format_3.json").read_text())
    ((key, saved),) = stored["storage"].items()
    lights = json.loads(json.dumps(saved["data"]["lights"]))
    hass_storage.update(stored["storage"])
    await rig.load(*stored["entries"])
    del hass_storage[key]
    await rig.stop()
    assert hass_storage[key]["data"]["lights"] == lights
