"""Chips on an ESPHome device: what they show, and how they get over trouble."""

import errno
from itertools import pairwise

from homeassistant.config_entries import ConfigEntryDisabler, ConfigEntryState
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
import pytest

from custom_components.is31_led.diagnostics import async_get_config_entry_diagnostics
from custom_components.is31_led.engine.simulator import Fault
from devtools.host.device_file import os_error
from devtools.host.i2c import Eeprom
from tests.bridge_rig import BUS, Player, RuntimeData
from tests.datasheets import I2C_CHIPS
from tests.rig import OUT1, OUT2, field, levels_of

pytestmark = pytest.mark.on("bridge")

WIDE = {"model": "is31fl3018", "gamma": "linear"}
FULL = 16383


def assert_smooth(trace, seconds):
    """Output 1 rose at 60 frames a second, with no gap and no step back."""
    times, levels = zip(*((time, levels[0]) for time, levels in trace[1:]), strict=True)
    assert list(levels) == sorted(levels)
    assert max(b - a for a, b in pairwise(times)) < 0.05
    assert len(times) == pytest.approx(60 * seconds, abs=4)


async def fading(rig, seconds, **options):
    shelf = await rig.add(**WIDE, **options)
    trace = rig.record(shelf.chip)
    await rig.on(OUT1, brightness=255, transition=seconds)
    return shelf, trace


@pytest.mark.parametrize("model", I2C_CHIPS)
async def test_every_chip_shows_what_it_shows_on_the_host(rig, model):
    far, near = await rig.add(model, "Far"), await rig.add(model, "Near", bus=2)
    assert far.entry.data["bus"] == BUS
    traces = rig.record(far.chip), rig.record(near.chip)
    await rig.on("all", brightness=200, transition=0.6)
    await rig.wait(1)
    assert all(far.chip.pwm())
    assert far.chip.drive() == near.chip.drive()
    assert levels_of(traces[0], 1) == levels_of(traces[1], 1)


async def test_the_form_offers_a_bridge_and_takes_it_typed(rig):
    rig.add_esphome("plug")
    options = field(await rig.flow({"chip": "sn3218"}), "bus")[1].config["options"]
    assert [option["label"] for option in options if "://" in option["value"]] == [f"{BUS} (Hall)"]
    shelf = await rig.add(bus=1, wired={"bus": " ESPHome:// Stairs/ "})
    assert shelf.entry.data["bus"] == BUS
    assert (await rig.flow({"chip": "sn3218"}, {"bus": BUS}))["reason"] == "already_configured"


async def test_the_form_says_what_is_wrong_and_writes_nothing(rig):
    async def error(bus=BUS, chip="sn3218", **more):
        return (await rig.flow({"chip": chip}, {"bus": bus, **more}))["errors"]["base"]

    assert await error() == "no_answer"
    eeprom = rig.bus().targets[0x54] = rig.bus().targets[0x6D] = Eeprom()
    assert await error() == "eeprom"
    assert await error(chip="is31fl3206", address="0x6d") == "bridge_forbidden"
    assert await error("esphome://cellar") == await error("esphome://") == "bridge_unknown"
    rig.device.tamper = lambda message: "02" + message[2:]
    assert await error() == "bridge_refused"
    rig.esphome.runtime_data = RuntimeData(rig.device, argument="other")
    assert await error() == "bridge_incompatible"
    rig.esphome.runtime_data.services.clear()
    assert await error() == "bridge_missing"
    await rig.set_connected(False)
    assert await error() == "bridge_offline"
    rig.add_esphome()
    assert await error() == "bridge_unknown"
    assert eeprom.messages == []


async def test_a_fade_takes_few_messages_and_a_command_one(rig):
    _, trace = await fading(rig, 10)
    rig.device.log.clear()
    await rig.wait(11)
    assert_smooth(trace, 10)
    assert len(rig.device.log) < 5 * 10
    assert max(len(message) for _, message, _ in rig.device.log) < 7680
    rig.device.log.clear()
    await rig.off(OUT1)
    await rig.wait(1)
    assert len(rig.device.log) == 1


@pytest.mark.parametrize("nth", range(0, 20, 6))
async def test_a_fade_goes_on_through_a_stall(rig, nth):
    _, trace = await fading(rig, 9)
    await rig.wait(2)
    rig.device.delays = [0] * nth + [3.3]
    await rig.wait(8)
    assert not rig.device.delays
    assert_smooth(trace, 9)
    assert rig.state(OUT1) == "on"


async def test_a_command_that_is_held_up_sets_no_other_light_back(rig):
    shelf, trace = await fading(rig, 6)
    await rig.wait(1)
    rig.device.delays = [2]
    await rig.on(OUT2, brightness=255)
    assert shelf.pwm(2) == FULL
    await rig.wait(4)
    assert_smooth(trace, 6)


async def test_a_fade_is_taken_up_after_the_queue_has_run_out(rig):
    shelf, _ = await fading(rig, 20)
    await rig.wait(1)
    rig.device.delays = [3.9]
    await rig.wait(9)
    assert shelf.pwm(1) == pytest.approx(FULL / 2, rel=0.01)


async def test_nothing_sent_ahead_plays_after_a_command(rig):
    shelf, trace = await fading(rig, 5)
    await rig.wait(1)
    await rig.off(OUT1)
    assert shelf.pwm(1) == 0
    count = len(trace)
    await rig.wait(6)
    assert len(trace) == count


@pytest.mark.parametrize("orderly", [True, False])
async def test_lights_come_to_rest_without_home_assistant(rig, orderly):
    shelf, _ = await fading(rig, 600)
    await rig.on(OUT2, brightness=255, effect="blink")
    await rig.on("light.shelf_output_3", brightness=255, transition=50)
    await rig.wait(3.6)
    if orderly:
        await rig.stop()
    else:
        rig.device.reachable = False
    at_the_end = shelf.pwm(1)
    rig.clock.now += 5
    rig.device.catch_up()
    assert shelf.pwm(2, 3) == [FULL, FULL]
    assert at_the_end <= shelf.pwm(1) <= at_the_end + (1 if orderly else 5 * FULL / 600)
    trace = rig.record(shelf.chip)
    rig.clock.now += 20
    rig.device.catch_up()
    assert len(trace) == 1


async def test_a_hold_on_a_row_across_host_and_bridge(rig):
    far, near = await rig.add(), await rig.add(name="Near", bus=2)
    await rig.add_row(far.entry, [OUT1, "light.near_output_1"])
    traces = rig.record(far.chip), rig.record(near.chip)
    await rig.call("is31_led.cascade", "light.stairs", brightness=255, step=0, hold=30)
    await rig.wait(5)
    rig.device.log.clear()
    await rig.wait(20)
    assert len(rig.device.log) < 20
    await rig.wait(10)
    assert (max(levels_of(traces[0], 1)), far.pwm(1)) == (255, 0)
    assert levels_of(traces[0], 1) == levels_of(traces[1], 1)
    assert traces[0][-1][0] == pytest.approx(traces[1][-1][0], abs=0.003)


async def test_an_alert_stays_until_home_assistant_dies_and_a_hold_beyond(rig):
    shelf = await rig.add()
    await rig.add_row(shelf.entry, [OUT2, "light.shelf_output_3"])
    await rig.on(OUT1, brightness=128)
    await rig.call("is31_led.cascade", "light.stairs", brightness=255, hold=30)
    await rig.call("is31_led.alert", OUT1, effect="solid", brightness=255, duration=0)
    trace = rig.record(shelf.chip)
    await rig.wait(20)
    assert levels_of(trace, 1) == [255]
    rig.clock.now += 60
    rig.device.catch_up()
    assert shelf.pwm(1, 2, 3) == [77, 255, 255]
    await rig.wait(1)
    assert shelf.pwm(1, 2, 3) == [255, 0, 0]


async def test_lights_return_as_they_were_after_a_reboot(rig):
    shelf = await rig.add()
    await rig.on(OUT1, brightness=128)
    await rig.on(OUT2, effect="blink")
    await rig.set_connected(False)
    assert rig.state(OUT1) == "unavailable"
    shelf.chip.power_cycle()
    rig.device.boot()
    await rig.wait(12)
    await rig.set_connected(True)
    assert (rig.state(OUT1), shelf.pwm(1), rig.issues()) == ("on", 77, [])
    trace = rig.record(shelf.chip)
    await rig.wait(3)
    assert len(levels_of(trace, 2)) > 3


async def test_the_chip_is_checked_again_after_a_reboot(rig):
    shelf = await rig.add()
    await rig.set_connected(False)
    eeprom = rig.bus().targets[0x54] = Eeprom()
    await rig.set_connected(True)
    await rig.wait(6)
    assert (eeprom.messages, rig.issues()) == ([], ["foreign_device"])
    shelf.connect()
    await rig.run_timers(6)
    assert (rig.state(OUT1), rig.issues()) == ("off", [])


async def test_a_device_that_falls_silent(rig):
    shelf = await rig.add()
    rig.device.reachable = False
    with pytest.raises(HomeAssistantError) as caught:
        await rig.on(OUT1)
    assert caught.value.translation_key == "bridge_offline"
    await rig.wait(5)
    assert rig.state(OUT1) == "unavailable"
    rig.device.reachable = True
    await rig.wait(6)
    assert (rig.state(OUT1), shelf.pwm(1)) == ("off", 0)


async def test_a_device_that_is_always_too_slow(rig):
    await rig.add()
    rig.device.latency = lambda: (4.5, 0)
    with pytest.raises(HomeAssistantError, match="did not answer in time"):
        await rig.on(OUT1, transition=5)
    await rig.wait(6)
    assert rig.state(OUT1) == "unavailable"


async def test_a_chip_that_is_set_up_before_its_device_connects(rig):
    shelf = await rig.add()
    await rig.set_connected(False)
    await rig.hass.config_entries.async_reload(shelf.entry.entry_id)
    assert (shelf.entry.state, rig.issues()) == (ConfigEntryState.SETUP_RETRY, [])
    await rig.set_connected(True)
    assert rig.state(OUT1) == "off"


@pytest.mark.parametrize("effect", [{}, {"effect": "breathe"}])
async def test_a_chip_that_stops_answering(rig, effect):
    shelf = await rig.add()
    await rig.on(OUT1, brightness=128)
    await rig.on(OUT2, **effect)
    shelf.disconnect()
    await rig.wait(10)
    assert rig.state(OUT1) == "unavailable"
    shelf.chip.power_cycle()
    shelf.connect()
    await rig.wait(5.1)
    assert (rig.state(OUT1), shelf.pwm(1)) == ("on", 77)


@pytest.mark.parametrize("model", ["is31fl3218", "is31fl3018"])
@pytest.mark.parametrize("light_data", [{}, {"effect": "breathe"}, {"transition": 6000}])
async def test_a_brown_out_is_mended_within_five_seconds(rig, model, light_data):
    shelf = await rig.add(model)
    await rig.on(OUT1, brightness=128)
    await rig.on(OUT2, **light_data)
    lit = shelf.chip.drive()[0]
    shelf.chip.power_cycle()
    await rig.wait(5.2)
    assert shelf.chip.drive()[0] == lit > 0


@pytest.mark.parametrize(("failures", "longest_gap"), [(1, 0.05), (3, 1.1)])
async def test_a_fade_goes_on_after_failed_writes(rig, failures, longest_gap):
    shelf, trace = await fading(rig, 3)
    await rig.wait(1)
    errors = [os_error(errno.EREMOTEIO)] * failures

    def interfere(address, written):
        if errors:
            raise errors.pop()

    rig.bus().interfere = interfere
    await rig.wait(2.1)
    assert not errors
    assert max(b - a for (a, _), (b, _) in pairwise(trace)) < longest_gap
    assert shelf.pwm(1) == FULL


async def test_the_esphome_entry_is_reloaded_renamed_disabled_and_deleted(rig):
    shelf, entries = await rig.add(), rig.hass.config_entries

    async def seen():
        await rig.wait(0)
        return rig.state(OUT1), rig.issues()

    await rig.on(OUT1)
    rig.unload_esphome()
    assert await seen() == ("unavailable", [])
    rig.load_esphome(rig.esphome)
    entries.async_update_entry(rig.esphome, title="Landing")
    assert await seen() == ("on", [])
    await rig.set_connected(False)
    assert await seen() == ("unavailable", [])

    rig.esphome.disabled_by = ConfigEntryDisabler.USER
    rig.unload_esphome()
    assert await seen() == ("unavailable", ["bridge_unknown"])
    rig.esphome = rig.add_esphome()
    assert await seen() == ("on", [])

    entries.async_update_entry(rig.esphome, data={"device_name": "landing"})
    assert await seen() == ("unavailable", ["bridge_unknown"])
    await rig.reconfigure(shelf.entry, {"bus": "esphome://landing"})
    assert await seen() == ("on", [])
    assert shelf.pwm(1) == 255


async def test_firmware_without_the_bridge_or_with_another_version(rig, monkeypatch):
    await rig.add()
    data = rig.esphome.runtime_data
    actions, data.services = data.services, {}
    await rig.run_timers(6)
    assert (rig.state(OUT1), rig.issues()) == ("unavailable", ["bridge_missing"])
    data.services = actions
    with monkeypatch.context() as patch:
        patch.setattr(Player, "handle", lambda *_: "0205")
        await rig.run_timers(12)
    assert (rig.state(OUT1), rig.issues()) == ("unavailable", ["bridge_incompatible"])
    await rig.run_timers(18)
    assert (rig.state(OUT1), rig.issues()) == ("off", [])


@pytest.mark.parametrize("pace", [0.999, 1.001])
async def test_a_clock_that_drifts_and_wraps(rig, pace):
    rig.device.pace = pace
    rig.device.boot(at_ms=2**32 - 203_000)
    shelf = await rig.add(**WIDE)
    await rig.wait(200)
    trace, start = rig.record(shelf.chip), rig.clock.now
    await rig.on(OUT1, brightness=255, transition=6)
    await rig.wait(7)
    assert rig.device.log[-1][0] < 10_000
    assert_smooth(trace, 6)
    assert trace[-1][0] - start == pytest.approx(6, abs=0.01)


@pytest.mark.parametrize(("frames", "stall"), [(720, 2), (240, 0)])
async def test_four_chips_share_the_queue(rig, frames, stall):
    rig.device.boot(frames=frames)
    chips = [await rig.add(name=f"Chip {n}", address=0x34 + n, **WIDE) for n in range(4)]
    traces = [rig.record(bench.chip) for bench in chips]
    await rig.on([f"light.chip_{n}_output_1" for n in range(4)], brightness=255, transition=6)
    await rig.wait(2.5)
    rig.device.delays = [stall]
    await rig.wait(4)
    for trace in traces:
        assert_smooth(trace, 6)


async def test_leds_are_checked_while_frames_play(rig):
    shelf = await rig.add("is31fl3018")
    shelf.chip.set_fault(1, Fault.OPEN)
    await rig.on(OUT1, brightness=255)
    await rig.on(OUT2, brightness=255, effect="blink")
    rig.device.delays = [0.11] * 200  # so that checks span the blinks
    for _ in range(3):
        await rig.wait(7)
        assert rig.attributes("binary_sensor.shelf_led_fault")["open_outputs"] == [1]
    shelf.chip.set_fault(5, Fault.SHORT)
    await rig.call("button.press", "button.shelf_test_leds")
    attributes = rig.attributes("binary_sensor.shelf_led_fault")
    assert (attributes["open_outputs"], attributes["shorted_outputs"]) == ([1], [5])
    assert shelf.pwm(1, 5) == [FULL, 0]


async def test_an_output_in_dc_mode_blinks_through_a_late_refresh(rig):
    far = await rig.add("is31fl3018", "Far", pwm={"dc_outputs": ["1"]})
    near = await rig.add("is31fl3018", "Near", bus=2, pwm={"dc_outputs": ["1"]})
    traces = [rig.record(bench.chip, bench.chip.drive) for bench in (far, near)]
    await rig.on(["light.far_output_1", "light.near_output_1"], effect="blink")
    await rig.wait(2)
    rig.device.delays = [0.3] * 20
    await rig.wait(10.2)
    edges = [
        [time for (_, a), (time, b) in pairwise(trace) if (a[0] == 1) != (b[0] == 1)]
        for trace in traces
    ]
    assert len(edges[0]) > 10
    assert {round(b - a, 1) for a, b in pairwise(edges[0])} == {round(edges[1][2] - edges[1][1], 1)}


async def test_settings_change_under_an_effect(rig):
    shelf = await rig.add(**WIDE)
    await rig.on(OUT1, brightness=255, effect="blink")
    await rig.wait(1)
    await rig.set_options(shelf.entry, pwm={"pwm_mode": "16bit_500hz"})
    trace = rig.record(shelf.chip)
    await rig.wait(4)
    assert max(levels_of(trace, 1)) == 0xFFFF
    assert FULL not in levels_of(trace, 1)


async def test_an_idle_chip_shuts_down_and_wakes(rig):
    shelf = await rig.add(power={"idle_shutdown": True})
    await rig.wait(36)
    assert shelf.chip.registers[0] == 0
    await rig.on(OUT1, brightness=255, transition=1)
    await rig.wait(1.1)
    assert shelf.pwm(1) == 255


async def test_a_chip_moves_to_a_bridge_and_back_and_is_deleted(rig):
    shelf, far = await rig.add(bus=2), rig.wire_up("is31fl3218")
    entities = set(er.async_get(rig.hass).entities)
    await rig.on(OUT1, brightness=255)
    await rig.on(OUT2, effect="blink")
    for bus, lit, dark in ((BUS, far, shelf.chip), ("2", shelf.chip, far), (BUS, far, shelf.chip)):
        await rig.reconfigure(shelf.entry, {"bus": bus})
        await rig.wait(4)
        assert (lit.pwm()[0], any(dark.pwm())) == (255, False)
    assert set(er.async_get(rig.hass).entities) == entities
    interface = (await async_get_config_entry_diagnostics(rig.hass, shelf.entry))["wire"]
    assert (interface["place"], interface["frames_capacity"]) == (f"{BUS} (0x54)", 720)
    await rig.hass.config_entries.async_remove(shelf.entry.entry_id)
    await rig.wait(5)
    assert (any(far.registers[1:0x13]), far.registers[0]) == (False, 0)


async def test_a_shutdown_pin_stays_behind_on_the_host(rig):
    rig.host.add_gpio_chip()
    shelf = await rig.add(bus=2, sdb={"sdb_chip": "0", "sdb_line": 4})
    far = rig.wire_up("is31fl3218")
    await rig.reconfigure(shelf.entry, {"bus": BUS})
    assert field(await rig.options_flow(shelf.entry), "sdb_chip") is None
    await rig.set_options(shelf.entry, gamma="linear")
    await rig.on(OUT1, brightness=128)
    assert (far.pwm()[0], rig.host.open_files()) == (128, [])


async def test_lights_return_after_a_restart_without_a_flicker(rig):
    shelf = await rig.add()
    await rig.on(OUT1, brightness=128)
    trace = rig.record(shelf.chip)
    await rig.restart()
    await rig.wait(6)
    assert (rig.state(OUT1), levels_of(trace, 1)) == ("on", [77])
