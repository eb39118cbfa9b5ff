"""A row as a light: its state, its members, and scenes that hold both."""

from homeassistant.components import conversation
from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import Context
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import area_registry as ar, device_registry as dr, entity_registry as er
from homeassistant.setup import async_setup_component
import pytest

from devtools.host.i2c import Eeprom
from tests.rig import OUT1, OUT2, OUT3, largest_step, levels_of, outputs, subentry_id

STAIRS = "light.stairs"


class Stairs:
    """Six steps: three on Shelf, then three on Other, on another bus."""

    def __init__(self, rig, shelf, other):
        self.rig, self.shelf, self.other = rig, shelf, other
        self.lights = outputs("shelf", 1, 2, 3) + outputs("other", 1, 2, 3)

    def pwm(self):
        return self.shelf.pwm(1, 2, 3) + self.other.pwm(1, 2, 3)

    def record(self):
        """Return a list that gains (seconds from now, levels) with each change on either chip."""
        start, trace = self.rig.clock.now, [(0, self.pwm())]

        def note():
            if (levels := self.pwm()) != trace[-1][1]:
                trace.append((self.rig.clock.now - start, levels))

        self.shelf.chip.on_change = self.other.chip.on_change = note
        return trace


async def build_stairs(rig, **row):
    stairs = Stairs(
        rig, await rig.add(gamma="linear"), await rig.add(name="Other", bus=2, gamma="linear")
    )
    await rig.add_row(stairs.shelf.entry, stairs.lights, **row)
    return stairs


async def test_it_is_on_if_any_member_is_and_members_keep_true_states(rig):
    stairs = await build_stairs(rig)
    assert (rig.state(STAIRS), rig.attributes(STAIRS)["group_entities"]) == ("off", stairs.lights)
    await rig.on(stairs.lights[4], brightness=40)
    assert (rig.state(STAIRS), rig.attributes(STAIRS)["brightness"]) == ("on", 40)
    await rig.on(STAIRS, brightness=100, transition=2)
    assert [rig.attributes(light)["brightness"] for light in stairs.lights] == [100] * 6
    await rig.wait(1.001)
    assert stairs.pwm() == [50, 50, 50, 50, 70, 50]
    await rig.off(STAIRS)
    assert (stairs.pwm(), rig.state(stairs.lights[5])) == ([0] * 6, "off")


async def test_members_of_mixed_kinds(rig):
    shelf = await rig.add("is31fl3018", pwm={"dc_outputs": ["18"], "pwm_mode": "8bit_32000hz"})
    pulsed = await rig.add_pulsed("serial", name="Lamp")
    await rig.add_light(shelf.entry, "rgb", red=[2], green=[3], blue=[4])
    await rig.add_light(shelf.entry, "rgbw", "Hall", red=[5], green=[6], blue=[7], white=[8])
    await rig.add_light(shelf.entry, "tunable_white", "Desk", cold_white=[9], warm_white=[10])
    lights = [
        OUT1,
        "light.pantry",
        "light.hall",
        "light.desk",
        "light.shelf_output_18",
        "light.lamp",
    ]
    await rig.add_row(pulsed.entry, lights)
    assert rig.attributes(STAIRS)["supported_color_modes"] == ["color_temp", "rgb", "rgbw"]

    await rig.on(STAIRS, color_name="blue", brightness=128)
    assert (shelf.pwm(*range(1, 9), 18), pulsed.chip.milliamps()) == (
        [77, 0, 0, 77, 0, 0, 77, 0, 255],
        6,
    )
    assert rig.attributes(STAIRS)["rgb_color"] == (0, 0, 255)
    await rig.on(STAIRS, brightness=255, transition=100)
    await rig.on(STAIRS, color_temp_kelvin=2700)
    assert (shelf.pwm(1, 2, 9, 10), rig.attributes(STAIRS)["color_temp_kelvin"]) == (
        [77, 77, 0, 77],
        2700,
    )
    await rig.on(STAIRS, rgb_color=(0, 0, 0))
    assert not any(shelf.chip.pwm())


async def test_flash_dim_and_stop(rig):
    stairs = await build_stairs(rig, step=1)
    trace = stairs.record()
    await rig.on(STAIRS, flash="short")
    await rig.wait(2)
    assert levels_of(trace, 1) == levels_of(trace, 6) == [0, 255, 0, 255, 0]

    await rig.call("is31_led.dim", STAIRS, direction="up")
    await rig.wait(2.501)
    await rig.call("is31_led.stop", STAIRS)
    await rig.wait(9)
    assert (stairs.pwm(), rig.attributes(STAIRS)["brightness"]) == ([128] * 6, 128)
    await rig.off(OUT2)
    await rig.call("is31_led.dim", STAIRS, direction="up")
    await rig.wait(9)
    assert stairs.pwm() == [255, 0, 255, 255, 255, 255]


async def test_assist_knows_its_bare_name(rig):
    await rig.set_up("homeassistant", "conversation")
    board = await rig.add("sn3218", "PiGlow", board="piglow")
    for text, level in (("turn on the PiGlow", 255), ("turn off the PiGlow", 0)):
        await conversation.async_converse(rig.hass, text, None, Context())
        assert board.chip.pwm() == [level] * 18


@pytest.mark.parametrize("way", ["apply", "turn_on"])
async def test_a_scene_gives_what_the_members_were_told_in_one_frame(rig, way):
    stairs = await build_stairs(rig, step=1)
    await rig.set_up("scene")
    # Output 2 is off already, so the scene sends it nothing.
    told = {
        STAIRS: {"state": "on", "brightness": 200},
        OUT1: {"state": "on", "brightness": 9},
        OUT2: "off",
    }
    await rig.call("scene.create", scene_id="evening", entities=told)
    latches, context = stairs.shelf.chip.latches, Context()
    data = {"entities": told} if way == "apply" else {"entity_id": "scene.evening"}
    await rig.hass.async_create_task(
        rig.hass.services.async_call("scene", way, data, True, context)
    )
    assert (stairs.shelf.pwm(1, 2), stairs.shelf.chip.latches) == ([9, 0], latches + 1)
    await rig.wait(6)
    assert stairs.pwm() == [9, 0, 200, 200, 200, 200]

    await rig.hass.services.async_call("light", "turn_on", {"entity_id": STAIRS}, True, context)
    await rig.wait(6)
    assert stairs.pwm()[1] == 255


@pytest.mark.parametrize("way", ["area", "all"])
async def test_an_area_or_all_lights_switch_a_stepped_row_at_once(rig, way):
    stairs = await build_stairs(rig, step=1)
    area = ar.async_get(rig.hass).async_create("Hall")
    for light in (STAIRS, *stairs.lights):
        device_id = er.async_get(rig.hass).async_get(light).device_id
        dr.async_get(rig.hass).async_update_device(device_id, area_id=area.id)
    latches = stairs.shelf.chip.latches
    await (rig.on("all") if way == "all" else rig.on(None, area_id=area.id))
    assert (stairs.pwm(), stairs.shelf.chip.latches) == ([255] * 6, latches + 1)


async def test_a_renamed_member_stays_and_can_be_in_two_rows(rig):
    stairs = await build_stairs(rig)
    await rig.add_row(stairs.other.entry, [OUT3], "Landing")
    er.async_get(rig.hass).async_update_entity(OUT3, new_entity_id="light.third")
    await rig.wait(0)
    await rig.on(STAIRS, brightness=9)
    assert (stairs.pwm(), rig.state("light.landing"), rig.issues()) == ([9] * 6, "on", [])


async def test_a_failing_chip_raises_and_an_unavailable_one_leaves_a_gap(rig):
    stairs = await build_stairs(rig, step=1)
    stairs.shelf.disconnect()
    with pytest.raises(HomeAssistantError, match="Nothing answers"):
        await rig.on(STAIRS)
    await rig.wait(10)
    assert stairs.pwm() == [0, 0, 0, 255, 255, 255]

    await rig.off(STAIRS)
    await rig.wait(3.5)
    assert (stairs.pwm()[3:], rig.state(STAIRS)) == ([0, 255, 255], "off")
    stairs.other.disconnect()
    await rig.wait(10)
    assert rig.state(STAIRS) == "unavailable"


@pytest.mark.parametrize("absent_at", ["start", "reload"])
@pytest.mark.parametrize(("power_on", "level"), [("restore", 9), ("off", 0)])
async def test_it_works_without_the_chip_that_it_was_added_to(
    rig, caplog, absent_at, power_on, level
):
    stairs = await build_stairs(rig)
    await rig.set_options(stairs.shelf.entry, power_on=power_on)
    await rig.on([OUT1, "light.shelf_output_4"], brightness=9)
    stairs.shelf.disconnect()
    stairs.shelf.chip.power_cycle()
    if absent_at == "start":
        await rig.restart()
    else:
        await rig.hass.config_entries.async_reload(stairs.shelf.entry.entry_id)
        level = 9
    await rig.run_timers(6)
    await rig.on(STAIRS)
    assert (stairs.pwm(), rig.state(OUT1)) == ([0, 0, 0, 255, 255, 255], "unavailable")

    stairs.shelf.connect()
    await rig.run_timers(6)
    assert (stairs.pwm(), stairs.shelf.pwm(4)) == ([9, 255, 255, 255, 255, 255], level)
    await rig.on(STAIRS, brightness=50)
    await rig.run_timers(6)
    assert (stairs.pwm(), caplog.text.count("'Shelf' is unavailable")) == ([50] * 6, 1)


async def test_a_chip_that_was_absent_joins_its_long_fade_and_can_be_disabled_meanwhile(rig):
    stairs = await build_stairs(rig)
    await rig.on(OUT1, transition=255)
    await rig.stop()
    stairs.shelf.disconnect()
    entry, _ = await rig.start()
    await rig.hass.config_entries.async_unload(entry.entry_id)
    stairs.shelf.connect()
    await rig.run_timers(6)
    assert len(rig.host.open_files()) == 1

    stairs.shelf.disconnect()
    await rig.hass.config_entries.async_setup(entry.entry_id)
    await rig.wait(100)
    stairs.shelf.connect()
    trace = rig.record(stairs.shelf.chip)
    await rig.run_timers(6)
    await rig.wait(5)
    assert (stairs.shelf.pwm(1), largest_step(trace, 1)) == (pytest.approx(105, abs=2), 1)


async def test_a_foreign_device_in_place_of_a_rows_chip_still_stops_the_setup(rig):
    stairs = await build_stairs(rig)
    await rig.stop()
    eeprom = stairs.shelf.interface.targets[0x54] = Eeprom()
    entry, _ = await rig.start()
    assert (entry.state, eeprom.messages) == (ConfigEntryState.SETUP_ERROR, [])


@pytest.mark.parametrize("mend", ["edit", "delete the row", "delete its chip"])
@pytest.mark.parametrize("loss", ["chip", "output"])
async def test_a_deleted_member_leaves_a_gap_and_raises_a_repair(rig, loss, mend):
    stairs, entries = await build_stairs(rig), rig.hass.config_entries
    if loss == "chip":
        await entries.async_remove(stairs.other.entry.entry_id)
    else:
        await rig.set_options(stairs.other.entry, unused_outputs=["1", "2", "3"])
    await rig.call("is31_led.show_level", STAIRS, level=100 / 3)
    assert (stairs.pwm(), rig.issues()) == ([255, 255, 0, 0, 0, 0], ["row_member_deleted"])

    entry = stairs.shelf.entry
    if mend == "edit":
        await rig.row_flow(entry, {"name": "Stairs"}, edit="Stairs")
    elif mend == "delete the row":
        entries.async_remove_subentry(entry, subentry_id(entry, "Stairs"))
    else:
        await entries.async_remove(entry.entry_id)
    await rig.wait(0)
    assert rig.issues() == []


async def test_a_rows_action_refuses_a_named_light_and_passes_over_others(rig):
    stairs = await build_stairs(rig)
    with pytest.raises(ServiceValidationError, match="is not a row"):
        await rig.call("is31_led.show_level", OUT1, level=50)
    await rig.call("is31_led.show_level", "all", level=50)
    assert stairs.pwm() == [255] * 3 + [0] * 3


@pytest.mark.parametrize("row_state", ["on", "off"])
async def test_a_scene_from_a_state_trigger_and_the_next_step_of_its_automation(rig, row_state):
    stairs = await build_stairs(rig)
    await rig.set_up("scene")
    actions = [
        {"action": "scene.apply", "data": {"entities": {STAIRS: row_state, OUT2: "off"}}},
        {"action": "light.turn_on", "target": {"entity_id": STAIRS}, "data": {"brightness": 9}},
    ]
    automation = {"triggers": {"trigger": "state", "entity_id": "sensor.door"}, "actions": actions}
    assert await async_setup_component(rig.hass, "automation", {"automation": automation})
    trace = stairs.record()
    rig.hass.states.async_set("sensor.door", "open")
    await rig.hass.async_block_till_done()
    assert (levels_of(trace, 1), levels_of(trace, 2)) == (
        [0, 255, 9] if row_state == "on" else [0, 9],
        [0, 9],
    )
