"""Reloads, restarts, saved state and removal."""

from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import HomeAssistantError
import pytest

from .datasheets import I2C_CHIPS
from .rig import OUT1, OUT2, OUT3, levels_of
from .virtual_clock import workers


@pytest.mark.parametrize("model", I2C_CHIPS)
async def test_reloads_option_changes_and_restarts_are_invisible(rig, model):
    shelf = await rig.add(model)
    await rig.add_light(shelf.entry, "rgb", red=[4], green=[5], blue=[6])
    await rig.on(OUT1, brightness=128)
    await rig.on("light.pantry", rgb_color=(255, 120, 0), brightness=90)
    trace = rig.record(shelf.chip, shelf.chip.drive)

    await rig.hass.config_entries.async_reload(shelf.entry.entry_id)
    await rig.set_options(shelf.entry, default_transition=3)
    await rig.add_light(shelf.entry, "single", "Hall", outputs=[9])
    await rig.restart()
    await rig.wait(20)

    assert len(trace) == 1
    assert rig.attributes(OUT1)["brightness"] == 128
    assert rig.attributes("light.pantry")["rgb_color"] == (255, 120, 0)


async def test_a_fade_and_an_effect_run_on_through_a_reload(rig):
    shelf, other = await rig.add(), await rig.add(name="Other", bus=2)
    await rig.on([OUT1, "light.other_output_1"], transition=10)
    await rig.on([OUT2, "light.other_output_2"], effect="breathe")
    await rig.wait(3.3)
    await rig.set_options(shelf.entry, power_on="off")
    for _ in range(10):
        await rig.wait(0.77)
        assert shelf.chip.pwm() == other.chip.pwm()


async def test_a_new_curve_applies_at_once(rig):
    shelf = await rig.add()
    await rig.on(OUT1, brightness=128)
    await rig.set_options(shelf.entry, gamma="steps_32")
    assert shelf.pwm(1) == 78


async def test_a_stop_lands_every_light_on_its_target(rig):
    shelf = await rig.add()
    await rig.on(OUT2)
    await rig.off(OUT2, transition=60)
    await rig.on(OUT1, brightness=128, transition=60)
    await rig.on(OUT3, brightness=128, effect="blink")
    await rig.wait(5.7)
    await rig.stop()
    assert shelf.pwm(1, 2, 3) == [77, 0, 77]
    assert (workers(), rig.host.open_files()) == ([], [])

    await rig.start()
    trace = rig.record(shelf.chip)
    await rig.wait(1.1)
    assert levels_of(trace, 3) == [77, 0, 77]


@pytest.mark.on("host")
async def test_a_command_after_the_stop_is_an_error(rig):
    await rig.add()
    rig.hass.bus.async_fire("homeassistant_stop")
    await rig.hass.async_block_till_done()
    with pytest.raises(HomeAssistantError, match="reloaded or stopped"):
        await rig.on(OUT1)


@pytest.mark.parametrize(
    ("power_on", "levels"), [("restore", [77, 0, 0]), ("off", [0, 0, 0]), ("on", [77, 1, 255])]
)
async def test_power_on_applies_at_a_start_and_not_at_a_reload(rig, power_on, levels):
    shelf = await rig.add(power_on=power_on)
    await rig.on(OUT1, brightness=128)
    await rig.on(OUT2, brightness=1)
    await rig.off(OUT2)
    await rig.hass.config_entries.async_unload(shelf.entry.entry_id)
    await rig.hass.async_block_till_done()
    await rig.hass.config_entries.async_setup(shelf.entry.entry_id)
    assert shelf.pwm(1, 2, 3) == [77, 0, 0]
    await rig.restart()
    assert shelf.pwm(1, 2, 3) == levels


async def test_a_light_that_is_off_keeps_its_light_state(rig):
    shelf = await rig.add()
    await rig.add_light(shelf.entry, "rgb", red=[1], green=[2], blue=[3])
    await rig.on("light.pantry", color_name="blue", brightness=128, effect="candle")
    await rig.off("light.pantry")
    await rig.restart()
    await rig.on("light.pantry")
    assert (shelf.pwm(1, 2, 3), rig.attributes("light.pantry")["effect"]) == ([0, 0, 77], "candle")


async def test_saves_are_merged_but_not_put_off(rig, hass_storage, freezer):
    shelf = await rig.add()
    key, saved = f"is31_led.{shelf.entry.entry_id}", []
    for second in range(1, 31):
        await rig.on(OUT1, brightness=second)
        freezer.tick(1)
        await rig.run_timers(0)
        if stored := hass_storage.pop(key, None):
            saved.append(stored["data"]["lights"]["output_1"]["brightness"])
    assert saved == [5, 10, 15, 20, 25, 30]


LIGHT_STATE = {"on": True, "brightness": 128, "color": None, "effect": None}


@pytest.mark.parametrize(
    ("data", "levels"),
    [
        (None, [0, 0]),
        ([], [0, 0]),
        ({}, [0, 0]),
        ({"lights": 7}, [0, 0]),
        ({"lights": {"output_1": "on", "output_2": LIGHT_STATE}}, [0, 77]),
        (
            {"lights": {"output_1": LIGHT_STATE | {"brightness": 999}, "output_2": LIGHT_STATE}},
            [0, 77],
        ),
        ({"lights": {"output_1": LIGHT_STATE | {"color": [-1]}, "output_2": LIGHT_STATE}}, [0, 77]),
    ],
)
async def test_damaged_or_missing_state_gives_dark_lights(rig, hass_storage, caplog, data, levels):
    shelf = await rig.add()
    assert "saved state" not in caplog.text
    await rig.on([OUT1, OUT2])
    await rig.hass.config_entries.async_unload(shelf.entry.entry_id)
    await rig.hass.async_block_till_done()
    key = f"is31_led.{shelf.entry.entry_id}"
    hass_storage[key]["data"] = data
    if data is None:
        del hass_storage[key]
    await rig.hass.config_entries.async_setup(shelf.entry.entry_id)

    assert shelf.entry.state is ConfigEntryState.LOADED
    assert shelf.pwm(1, 2) == levels
    assert caplog.text.count("The saved state of 'Shelf'") == 1


async def test_unloading_leaves_the_leds_lit_and_nothing_open(rig):
    shelf, other = await rig.add(), await rig.add("is31fl3206", "Other")
    await rig.on("all", transition=9)
    assert len(workers()) == 1
    for bench, left in ((shelf, 1), (other, 0)):
        await rig.hass.config_entries.async_unload(bench.entry.entry_id)
        await rig.hass.async_block_till_done()
        assert bench.pwm(1) == 255
        assert len(workers()) == len(rig.host.open_files()) == left


@pytest.mark.parametrize("loaded", [True, False])
@pytest.mark.parametrize("model", ["is31fl3218", "is31fl3018"])
async def test_deleting_turns_the_chip_off_and_removes_its_state(rig, hass_storage, model, loaded):
    shelf = await rig.add(model, power={"resistor": 100})
    await rig.on("all")
    await rig.run_timers(6)
    if not loaded:
        await rig.hass.config_entries.async_unload(shelf.entry.entry_id)
        await rig.hass.async_block_till_done()
    await rig.hass.config_entries.async_remove(shelf.entry.entry_id)
    await rig.run_timers(60)

    assert (any(shelf.chip.drive()), shelf.chip.registers[0x00]) == (False, 0)
    assert not [key for key in hass_storage if key.startswith("is31_led")]
    assert (workers(), rig.issues()) == ([], [])


async def test_a_chip_that_is_gone_can_be_deleted(rig, caplog):
    shelf = await rig.add()
    shelf.disconnect()
    assert await rig.hass.config_entries.async_remove(shelf.entry.entry_id) == {
        "require_restart": False
    }
    assert "The last write to 'Shelf' did not arrive" in caplog.text
