"""What people do in Home Assistant's own screens: ignoring, renaming, disabling and restarting."""

from datetime import timedelta
import importlib
import sys
from unittest.mock import patch

from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util
from homeassistant.util.file import WriteError
import pytest

from custom_components.is31_led import core_internals
from tests.flows.test_color_order import UNKNOWN, blinking
from tests.rig import OUT1, OUT2, OUT3, outputs
from tests.rows.test_row_light import STAIRS, build_stairs

BY_USER = er.RegistryEntryDisabler.USER


async def update_entity(rig, entity_id, **changes):
    er.async_get(rig.hass).async_update_entity(entity_id, **changes)
    await rig.hass.async_block_till_done()


@pytest.mark.on("node")
async def test_an_ignored_node_can_be_listed_also_after_a_restart(rig):
    result = await rig.hass.config_entries.flow.async_init(
        "is31_led", context={"source": "ignore"}, data={"unique_id": "garage", "title": "garage"}
    )
    ignored = result["result"]
    assert (ignored.supported_subentry_types, ignored.supports_options) == ({}, False)
    assert ignored.as_json_fragment
    shelf = await rig.add()
    await rig.on(OUT1)
    assert shelf.pwm(1) == 255


@pytest.mark.parametrize("failure_before_rename", [False, True])
async def test_a_renamed_row_still_catches_up(rig, failure_before_rename):
    stairs = await build_stairs(rig)
    if failure_before_rename:
        stairs.other.disconnect()
        with pytest.raises(HomeAssistantError):
            await rig.on(STAIRS, brightness=5)
    await update_entity(rig, STAIRS, new_entity_id="light.steps")
    if not failure_before_rename:
        stairs.other.disconnect()
    with pytest.raises(HomeAssistantError):
        await rig.on("light.steps", brightness=99)
    stairs.other.connect()
    await rig.live(3)
    assert stairs.pwm() == [99] * 6


@pytest.mark.on("host")
async def test_a_row_that_gets_its_old_id_back_does_not_repeat_old_commands(rig):
    stairs = await build_stairs(rig)
    stairs.other.disconnect()
    with pytest.raises(HomeAssistantError):
        await rig.on(STAIRS, brightness=99)
    await update_entity(rig, STAIRS, new_entity_id="light.steps")
    stairs.other.connect()
    await rig.live(3)
    await rig.call("is31_led.adjust", "light.steps", brightness=20)
    await update_entity(rig, "light.steps", new_entity_id=STAIRS)
    await rig.live(3)
    assert stairs.pwm() == [20] * 6


@pytest.mark.on("host")
async def test_renaming_the_only_lit_member_does_not_switch_the_rows_state(rig):
    await build_stairs(rig)
    await rig.on(OUT1)
    switched_at = rig.hass.states.get(STAIRS).last_changed
    await update_entity(rig, OUT1, new_entity_id="light.first_step")
    assert rig.hass.states.get(STAIRS).last_changed == switched_at
    assert rig.attributes(STAIRS)["entity_id"][0] == "light.first_step"


@pytest.mark.on("host")
async def test_a_renamed_identify_select_goes_back_to_none(rig):
    await rig.add()
    await rig.call("select.select_option", "select.shelf_identify_output", option="2")
    await update_entity(rig, "select.shelf_identify_output", new_entity_id="select.blink")
    await rig.live(4)
    assert rig.state("select.blink") == "none"


@pytest.mark.on("host", "node", "bridge")
@pytest.mark.parametrize("lit_by", ["turn_on", "hold", "alert", "slow turn_off"])
async def test_a_disabled_light_goes_dark_and_its_row_follows_the_others(rig, lit_by):
    shelf = await rig.add(gamma="linear")
    await rig.add_row(shelf.entry, [OUT1, OUT2])
    if lit_by == "hold":
        await rig.call("is31_led.cascade", STAIRS, hold=600, step=0)
    else:
        await rig.on(STAIRS)
    if lit_by == "alert":
        await rig.call("is31_led.alert", OUT1, effect="off", duration=0)
    if lit_by == "slow turn_off":
        await rig.off(OUT1, transition=600)
    await update_entity(rig, OUT1, disabled_by=BY_USER)
    await rig.wait(1)
    assert (shelf.pwm(1, 2), rig.state(STAIRS)) == ([0, 255], "on")
    await rig.off(STAIRS)
    await rig.wait(1)
    assert (shelf.pwm(1, 2), rig.state(STAIRS)) == ([0, 0], "off")


@pytest.mark.parametrize("seconds_away", [0, 10])
async def test_a_light_that_is_disabled_while_its_chip_is_away_goes_dark_later(rig, seconds_away):
    shelf = await rig.add()
    await rig.on([OUT1, OUT2])
    shelf.disconnect()
    await rig.wait(seconds_away)
    await update_entity(rig, OUT1, disabled_by=BY_USER)
    shelf.connect()
    await rig.live(6)
    await rig.wait(1)
    assert shelf.pwm(1, 2) == [0, 255]


@pytest.mark.on("host")
async def test_a_disabled_light_is_never_lit_by_a_start(rig):
    await rig.stop()
    await rig.start_with_registries()
    shelf = await rig.add(power_on="on")
    await rig.add_light(shelf.entry, "single", outputs=[1])
    await rig.on("light.pantry")
    device_id = er.async_get(rig.hass).async_get("light.pantry").device_id
    dr.async_get(rig.hass).async_update_device(device_id, disabled_by=dr.DeviceEntryDisabler.USER)
    await rig.hass.async_block_till_done()
    assert shelf.pwm(1) == 0

    for _ in range(2):  # the device registry cleans up after 10 s, and then waits 10 s more
        await rig.run_timers(11)
    await rig.stop()
    trace = rig.record(shelf.chip)
    await rig.start_with_registries()
    assert ({levels[0] for _, levels in trace}, shelf.pwm(2)) == ({0}, 255)


@pytest.mark.on("host")
async def test_a_row_whose_members_are_all_disabled_is_unavailable_and_takes_a_level(rig):
    shelf = await rig.add()
    await rig.add_row(shelf.entry, [OUT1, OUT2])
    for light in (OUT1, OUT2):
        er.async_get(rig.hass).async_update_entity(light, disabled_by=BY_USER)
    await rig.call("is31_led.show_level", STAIRS, level=50)
    await rig.hass.async_block_till_done()
    assert (rig.state(STAIRS), shelf.pwm(1, 2)) == ("unavailable", [0, 0])
    assert rig.state("number.stairs_effect_speed") == "unavailable"


async def build_grid(rig):
    """Return a chip with the rows Across and Down, which share their first light."""
    shelf = await rig.add(gamma="linear")
    await rig.add_row(shelf.entry, [OUT1, OUT2, OUT3], "Across")
    await rig.add_row(shelf.entry, outputs("shelf", 1, 4, 7), "Down")
    return shelf


@pytest.mark.usefixtures("saved_in_virtual_time")
@pytest.mark.parametrize("restart", [False, True])
async def test_rows_that_cross_do_not_report_each_others_hold(rig, restart):
    shelf = await build_grid(rig)
    await rig.call("is31_led.cascade", "light.across", hold=600, step=0)
    if restart:
        await rig.restart()
    assert rig.attributes("light.across")["held"]
    assert "held" not in rig.attributes("light.down")
    await rig.on("light.down", brightness=50)
    assert shelf.pwm(1, 4, 7) == [50, 50, 50]


@pytest.mark.parametrize("restart", [False, True])
async def test_rows_that_cross_do_not_report_each_others_effect(rig, restart):
    shelf = await build_grid(rig)
    await rig.call("is31_led.play", "light.across", effect="chase", speed=200)
    if restart:
        await rig.restart()
    assert [rig.attributes(f"light.{row}")["effect"] for row in ("across", "down")] == [
        "chase",
        "off",
    ]
    assert rig.state("number.down_effect_speed") == "100"
    await rig.on("light.down", brightness=50)
    await rig.wait(1)
    trace = rig.record(shelf.chip, lambda: shelf.pwm(1, 4, 7))
    await rig.wait(3)
    assert [levels for _, levels in trace] == [[50, 50, 50]]


@pytest.mark.on("host")
async def test_all_entities_of_a_chip_that_was_absent_at_the_start_return(rig):
    shelf, _ = await rig.add("is31fl3018"), await rig.add(name="Other", bus=2)
    await rig.add_row(shelf.entry, [OUT1, "light.other_output_1"])
    shelf.disconnect()
    await rig.restart()
    assert rig.state("sensor.shelf_led_check") == "unavailable"
    shelf.connect()
    await rig.live(6)
    states = rig.hass.states.async_all()
    assert [state.entity_id for state in states if state.state == "unavailable"] == []


@pytest.mark.on("host", "node", "bridge")
async def test_a_new_chip_blinks_for_as_long_as_the_colour_question_is_open(rig):
    chip = rig.wire_up("is31fl3218")
    form = await rig.flow({}, UNKNOWN)
    for _ in range(3):
        await rig.live(5)
    assert await blinking(rig, chip) == {1}
    rig.hass.config_entries.flow.async_abort(form["flow_id"])
    await rig.run_timers(0)


@pytest.mark.on("host")
@pytest.mark.parametrize(
    "damaged",
    [{"version": 99, "data": {}}, {"version": "x", "data": {}}, {"version": 1, "data": 7}],
)
async def test_a_damaged_record_of_blueprints_is_logged(rig, hass_storage, caplog, damaged):
    hass_storage["is31_led.blueprints"] = damaged
    shelf = await rig.add()
    await rig.on(OUT1)
    assert shelf.pwm(1) == 255
    assert "The record of the installed blueprints is damaged" in caplog.text
    assert "stairs.yaml" in hass_storage["is31_led.blueprints"]["data"]


@pytest.mark.on("node")
async def test_a_failed_mqtt_subscription_is_tried_again(rig):
    shelf = await rig.add()
    await rig.stop(node=False)
    with (
        patch.object(rig, "prepare", lambda: rig.broker.connect(rig.hass)),
        patch("homeassistant.components.mqtt.async_subscribe", side_effect=HomeAssistantError),
    ):
        (entry,) = await rig.start()
    assert entry.state is ConfigEntryState.SETUP_RETRY
    await rig.live(6)
    await rig.on(OUT1)
    assert shelf.pwm(1) == 255


@pytest.mark.on("host")
@pytest.mark.parametrize("then", ["a minute passes", "Home Assistant stops"])
async def test_a_failed_save_is_repeated(rig, hass_storage, then):
    shelf = await rig.add()
    await rig.on(OUT1, brightness=42)
    with patch.object(Store, "_async_write_data", side_effect=WriteError("No space left")):
        await rig.run_timers(6)
    key = f"is31_led.{shelf.entry.entry_id}"
    assert key not in hass_storage
    await (rig.run_timers(70) if then == "a minute passes" else rig.stop())
    assert hass_storage[key]["data"]["lights"]["output_1"]["brightness"] == 42


@pytest.mark.on("host")
@pytest.mark.parametrize("ending", ["stop", "power cut"])
async def test_a_hold_and_an_alert_outlive_a_jump_of_the_clock(rig, hass_storage, freezer, ending):
    shelf = await rig.add()
    await rig.call("is31_led.cascade", OUT1, hold=600)
    await rig.call("is31_led.alert", OUT2, duration=600, id="door")
    await rig.run_timers(6)
    freezer.move_to(dt_util.utcnow() + timedelta(hours=1))
    key = f"is31_led.{shelf.entry.entry_id}"
    if ending == "power cut":
        await rig.run_timers(61)
    on_disk = hass_storage[key]
    await rig.stop()
    if ending == "power cut":
        hass_storage[key] = on_disk
    await rig.start()
    assert (rig.attributes(OUT1).get("held"), rig.attributes(OUT2).get("alert")) == (True, "door")


@pytest.mark.on("host")
@pytest.mark.usefixtures("saved_in_virtual_time")
async def test_a_standing_alert_is_not_saved_again_and_again(rig, hass_storage):
    shelf = await rig.add()
    await rig.call("is31_led.alert", OUT2, duration=0, effect="off")
    await rig.live(6)
    del hass_storage[key := f"is31_led.{shelf.entry.entry_id}"]
    await rig.live(130)
    assert key not in hass_storage


@pytest.mark.on("host")
@pytest.mark.parametrize(
    "module", ["automation.helpers", "homeassistant.scene", "lovelace.const", "lovelace.resources"]
)
async def test_the_lights_work_if_home_assistant_moves_an_internal_module(rig, caplog, module):
    await rig.set_up("homeassistant", "scene")
    with patch.dict(sys.modules, {f"homeassistant.components.{module}": None}):
        importlib.reload(core_internals)
    try:
        shelf = await rig.add()
        await rig.add_light(shelf.entry, "single", outputs=[2])
        await rig.call("scene.create", scene_id="evening", entities={OUT1: "on"})
        await rig.call("scene.turn_on", "scene.evening")
    finally:
        importlib.reload(core_internals)
    assert shelf.pwm(1) == 255
    assert "This version of Home Assistant does not allow" in caplog.text
    assert "Traceback" not in caplog.text


@pytest.mark.on("host")
@pytest.mark.parametrize(
    "module", ["unicode_rbnf", "homeassistant.components.homeassistant.exposed_entities"]
)
async def test_the_lights_work_if_a_part_of_assist_is_missing(rig, caplog, module):
    with patch.dict(sys.modules, {module: None}):
        sys.modules.pop("custom_components.is31_led.blueprints.voice", None)
        shelf = await rig.add()
    await rig.on(OUT1)
    assert shelf.pwm(1) == 255
    assert "Effects by voice could not be set up" in caplog.text


@pytest.mark.on("host")
async def test_the_lights_work_if_an_internal_function_has_changed(rig, caplog):
    with patch.object(core_internals, "async_get_blueprints", lambda: None):
        shelf = await rig.add()
    await rig.on(OUT1)
    assert shelf.pwm(1) == 255
    assert "The blueprints could not be set up" in caplog.text
