"""The faults that the housekeeping property test has found, each as a plain test."""

from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.helpers import entity_registry as er
import pytest

from tests.rig import OUT1, OUT2, subentry_id

pytestmark = pytest.mark.on("host")

ROW = "light.stairs"


async def test_a_lit_row_outlives_its_only_colour_light(rig, caplog):
    shelf, porch = await rig.add(), await rig.add(name="Porch", bus=2)
    await rig.add_light(porch.entry, "rgb", red=[1], green=[2], blue=[3])
    await rig.add_row(shelf.entry, [OUT1, "light.pantry"])
    await rig.on(ROW, color_name="red")

    rig.hass.config_entries.async_remove_subentry(porch.entry, subentry_id(porch.entry, "Pantry"))
    await rig.wait(0)
    assert (rig.state(ROW), rig.attributes(ROW)["color_mode"]) == ("on", "brightness")
    assert "Traceback" not in caplog.text


async def test_an_absent_chip_is_not_started_while_home_assistant_stops(rig):
    shelf, _ = await rig.add(), await rig.add(name="Porch", bus=2)
    await rig.add_row(shelf.entry, [OUT1, "light.porch_output_1"])
    await rig.on(OUT1)
    shelf.disconnect()
    await rig.restart()

    shelf.chip.power_cycle()
    shelf.connect()
    rig.hass.bus.async_fire(EVENT_HOMEASSISTANT_STOP)
    await rig.run_timers(6)
    assert (shelf.pwm(1), rig.host.open_files()) == (0, [])


@pytest.mark.parametrize(
    "damage",
    [
        {"details": True},
        {"details": {"on": True}},
        {"params": {"brightness": "junk"}},
        {"named": {"speed": 0}},
        {"tuning": -1},
    ],
)
async def test_a_row_works_although_a_missed_command_is_damaged(rig, hass_storage, caplog, damage):
    await rig.stop()
    await rig.start_with_registries()
    shelf = await rig.add()
    await rig.add_row(shelf.entry, [OUT1, OUT2])
    er.async_get(rig.hass).async_update_entity(OUT2, disabled_by=er.RegistryEntryDisabler.USER)
    await rig.wait(0)
    await rig.on(ROW)
    er.async_get(rig.hass).async_update_entity(OUT2, disabled_by=None)
    await rig.stop()

    last_states = hass_storage["core.restore_state"]["data"]
    (saved,) = (saved for saved in last_states if saved["state"]["entity_id"] == ROW)
    saved["extra_data"]["missed"][0].update(damage)
    await rig.start_with_registries()
    assert "What was saved of light.stairs is damaged" in caplog.text
    assert "Traceback" not in caplog.text
    await rig.off(ROW)
    await rig.on(ROW)
    assert shelf.pwm(1, 2) == [255, 255]


@pytest.mark.on("host", "node")
@pytest.mark.parametrize(
    ("damage", "level"),
    [
        ({"place": {"index": -1, "count": 2}}, 0),
        ({"color": 10**15}, 0),
        ({"effect": "junk"}, 255),
    ],
)
async def test_one_bad_saved_value_does_not_stop_the_whole_chip(rig, hass_storage, damage, level):
    shelf = await rig.add()
    await rig.on([OUT1, OUT2])
    await rig.stop()

    hass_storage[f"is31_led.{shelf.entry.entry_id}"]["data"]["lights"]["output_1"].update(damage)
    await rig.start()
    assert (rig.state(OUT2), shelf.pwm(1, 2)) == ("on", [level, 255])
