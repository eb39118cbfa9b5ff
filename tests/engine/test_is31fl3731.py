"""The IS31FL3731 on an LED SHIM, on a bad day: noise, brown-outs, a loose contact, other chips."""

import errno
from itertools import count
import logging
from random import Random
from unittest.mock import patch

import pytest

from custom_components.is31_led.engine import (
    ChipSettings,
    Connection,
    Fixture,
    Interface,
    codec,
    requests,
    validation,
)
from custom_components.is31_led.engine.protocol.revisions import REVISION_0_3_0
from devtools.host.device_file import os_error
from devtools.host.i2c import Barometer, Multiplexer
from tests.datasheets import SHIM_PIXELS
from tests.rig import created

SHIM = "light.shelf"
ADDRESS = 0x75
FUNCTION_PAGE = 0x0B
HEALS_WITHIN = 5.001  # seconds; the virtual clock wakes a worker a moment late
DARK = [0] * 144
FITTED = [any(led in pixel for pixel in SHIM_PIXELS) for led in range(144)]


def all_pixels(color):
    """Return the PWM value of every LED while all pixels have one colour."""
    levels = DARK.copy()
    for pixel in SHIM_PIXELS:
        for led, level in zip(pixel, color, strict=True):
            levels[led] = level
    return levels


RED, BLUE = all_pixels((255, 0, 0)), all_pixels((0, 0, 255))


def shown(trace):
    return [levels for _, levels in trace]


async def submit_shim(rig, address=ADDRESS):
    form = {"bus": "1", "board": "led_shim", "address": hex(address)}
    return await rig.flow({"chip": "is31fl3731", "name": "Shelf"}, form)


async def add_red_shim(rig, **options):
    shim = await rig.add("is31fl3731", address=ADDRESS, board="led_shim", **options)
    await rig.on(SHIM, rgb_color=(255, 0, 0), brightness=255)
    assert shim.chip.pwm() == RED
    return shim


def lose_transfers(bus, is_lost):
    """Let transfers go unacknowledged, and return a list that gains each lost one.

    `is_lost` is given the transfer's number, counted from 0.
    """
    lost, numbers = [], count()

    def interfere(address, written):
        if is_lost(next(numbers)):
            lost.append(written)
            raise os_error(errno.EREMOTEIO)

    bus.interfere = interfere
    return lost


@pytest.mark.parametrize("power_up_page", [0, 7, FUNCTION_PAGE])
async def test_a_first_start_shows_no_noise_and_masks_the_unfitted_leds(rig, power_up_page):
    chip = rig.wire_up("is31fl3731", address=ADDRESS)
    chip.page = power_up_page
    trace = rig.record(chip)
    created(await submit_shim(rig))
    await rig.wait(6)
    assert (shown(trace), chip.enabled()) == ([DARK], FITTED)
    await rig.on(SHIM, rgb_color=(255, 0, 0), brightness=255)
    assert shown(trace) == [DARK, RED]


async def test_a_brown_out_heals_within_5_seconds_without_noise(rig):
    shim = await add_red_shim(rig)
    for pause in (0.1, 2, 4.9):
        await rig.wait(pause)
        trace = rig.record(shim.chip)
        shim.chip.power_cycle()
        await rig.wait(HEALS_WITHIN)
        assert shown(trace) == [RED, DARK, RED]


async def test_a_command_after_a_brown_out_shows_at_once(rig):
    shim = await add_red_shim(rig)
    shim.chip.power_cycle()
    trace = rig.record(shim.chip)
    await rig.on(SHIM, rgb_color=(0, 0, 255))
    assert shown(trace) == [DARK, BLUE]


@pytest.mark.parametrize("power_up_page", [0, FUNCTION_PAGE])
async def test_a_second_brown_out_at_any_transfer_of_the_recovery_shows_no_noise(
    rig, power_up_page
):
    shim = await add_red_shim(rig)
    chip = shim.chip
    chip.power_up_page = power_up_page
    trace = rig.record(chip)
    for fatal_transfer in count():
        chip.power_cycle()

        def loses_power(number, fatal_transfer=fatal_transfer):
            if number == fatal_transfer:
                chip.power_cycle()
            return number == fatal_transfer

        lost = lose_transfers(shim.interface, loses_power)
        await rig.wait(HEALS_WITHIN)
        shim.interface.interfere = None
        await rig.wait(HEALS_WITHIN)
        assert chip.pwm() == RED
        if not lost:
            break
    assert fatal_transfer > 20
    assert all(levels in (DARK, RED) for levels in shown(trace))
    # PWM values can reach a chip that has just woken up in the function page. It has no such
    # registers, so they do no harm.
    assert all(int(violation.split()[-1], 16) >= 0x24 for violation in chip.violations)
    chip.violations.clear()


async def test_a_chip_that_never_keeps_its_registers_is_not_switched_on(rig):
    shim = await add_red_shim(rig)
    shim.chip.power_cycle()
    trace = rig.record(shim.chip)

    def interfere(address, written):
        if written[:1] == b"\x24":
            shim.chip.power_cycle()

    shim.interface.interfere = interfere
    await rig.wait(10)
    assert (shown(trace), rig.state(SHIM)) == ([DARK], "unavailable")


async def test_no_blink_at_a_refresh_a_reload_or_a_restart(rig):
    shim = await add_red_shim(rig)
    trace = rig.record(shim.chip)
    await rig.wait(11)
    await rig.hass.config_entries.async_reload(shim.entry.entry_id)
    await rig.restart()
    await rig.wait(11)
    assert (shown(trace), rig.state(SHIM)) == ([RED], "on")


async def test_the_refresh_undoes_what_another_program_has_set(rig):
    shim = await add_red_shim(rig)
    for message in (b"\x00" + b"\xff" * 180, b"\xfd\x0b", b"\x01\x01", b"\x0a\x00"):
        shim.chip.write(message)
    await rig.wait(HEALS_WITHIN)
    assert (shim.chip.pwm(), shim.chip.enabled()) == (RED, FITTED)


async def test_changing_one_light_takes_at_most_20_bytes(rig):
    shim = await add_red_shim(rig)
    for number, pixel in enumerate(SHIM_PIXELS, 1):
        shim.interface.log.clear()
        await rig.on(f"{SHIM}_{number}", rgb_color=(0, 255, 255))
        assert sum(transfer.bus_bytes for transfer in shim.interface.log) <= 20
        assert [shim.chip.pwm()[led] for led in pixel] == [0, 255, 255]


@pytest.mark.parametrize("adapter", ["bcm2835", "cp2112", "i801"])
async def test_50_frames_of_an_effect_fit_into_three_quarters_of_a_slow_bus(rig, adapter):
    bus = rig.bus(1, adapter)
    await add_red_shim(rig)
    await rig.on(SHIM, effect="rainbow")
    await rig.wait(1)
    bus.log.clear()
    await rig.wait(1)
    bytes_per_frame = sum(transfer.bus_bytes for transfer in bus.log) / 60
    assert 60 < bytes_per_frame <= 0.75 * 100_000 / 9 / 50


@pytest.mark.parametrize("adapter", ["i801", "piix4", "bytes_only", "short_messages", "mcp2221"])
async def test_an_adapter_with_short_writes_works(rig, adapter):
    bus = rig.bus(1, adapter)
    shim = await add_red_shim(rig)
    bus.hertz = 100_000
    await rig.on(SHIM, effect="rainbow")
    pictures = set()
    for _ in range(20):
        await rig.wait(0.3)
        pictures.add(tuple(shim.chip.pwm()))
    await rig.on(SHIM, effect="off", rgb_color=(0, 0, 255))
    await rig.wait(6)
    assert (len(pictures), shim.chip.pwm(), shim.chip.enabled()) == (20, BLUE, FITTED)


async def test_an_adapter_that_cannot_read_registers_is_refused(rig):
    rig.bus(1, "no_register_reads")
    rig.wire_up("is31fl3731", address=ADDRESS)
    assert (await submit_shim(rig))["errors"] == {"base": "adapter_unsuitable"}


@pytest.mark.parametrize(("adapter", "at_random"), [("bcm2835", True), ("bytes_only", False)])
async def test_a_loose_contact_puts_no_byte_in_the_wrong_page(rig, caplog, adapter, at_random):
    bus = rig.bus(1, adapter)
    chip = rig.wire_up("is31fl3731", address=ADDRESS)
    other_frames = [bytes(frame) for frame in chip.frames[1:]]
    chance = Random(1)
    lost = lose_transfers(
        bus, lambda number: chance.random() < 0.05 if at_random else number % 20 == 5
    )
    created(await submit_shim(rig))
    caplog.clear()
    # A stray byte would change the on/off bits or the functions.
    trace = rig.record(chip, lambda: (bytes(chip.frames[0][:0x24]), bytes(chip.functions)))
    await rig.on(SHIM, effect="rainbow")
    await rig.wait(2)
    for color, levels in [((255, 0, 0), RED), ((0, 0, 255), BLUE)] * 10:
        await rig.on(SHIM, effect="off", rgb_color=color, brightness=255)
        await rig.wait(2)
        assert chip.pwm() == levels
    assert {b"\xfd\x00", b"\xfd\x0b"} <= set(lost)
    assert (len(trace), chip.frames[1:]) == (1, other_frames)
    ours = [record for record in caplog.records if "is31_led" in record.name]
    assert not [record for record in ours if record.levelno > logging.DEBUG]


async def test_a_contact_that_stays_loose_raises_a_repair_until_it_is_sound(rig):
    shim = await add_red_shim(rig)
    lose_transfers(shim.interface, lambda number: number % 20 == 0)
    await rig.wait(20)
    assert rig.issues() == []
    await rig.wait(70)
    assert (rig.issues(), rig.state(SHIM)) == (["loose_contact"], "on")
    shim.interface.interfere = None
    await rig.wait(200)
    assert rig.issues() == ["loose_contact"]
    await rig.wait(110)
    assert rig.issues() == []


async def test_the_repair_for_a_loose_contact_goes_with_the_chip(rig):
    shim = await add_red_shim(rig)
    lose_transfers(shim.interface, lambda number: number % 20 == 0)
    await rig.wait(90)
    assert rig.issues() == ["loose_contact"]
    await rig.hass.config_entries.async_remove(shim.entry.entry_id)
    assert (rig.issues(), shim.chip.pwm(), shim.chip.functions[0x0A]) == ([], DARK, 0)


async def test_a_board_that_was_unplugged_once_is_no_loose_contact(rig):
    shim = await add_red_shim(rig)
    shim.disconnect()
    await rig.wait(60)
    assert rig.state(SHIM) == "unavailable"
    shim.chip.power_cycle()
    shim.connect()
    await rig.wait(20)
    assert (shim.chip.pwm(), rig.state(SHIM), rig.issues()) == (RED, "on", [])


async def test_shutting_down_when_dark(rig):
    shim = await add_red_shim(rig, power={"idle_shutdown": True})
    await rig.off(SHIM)
    await rig.wait(45)
    assert shim.chip.functions[0x0A] == 0
    trace = rig.record(shim.chip)
    await rig.on(SHIM)
    assert shown(trace) == [DARK, RED]


@pytest.mark.parametrize(
    "registers",
    [
        {0xD0: 0x55},
        {0xD0: 0x58},
        {0xD0: 0x60},
        {0xD0: 0x61},
        {0: 0x50, 3: 0x10},
        {0: 0x60, 3: 0x70},
    ],
    ids=["BMP180", "BMP280", "BME280", "BME680", "BMP388", "BMP390"],
)
async def test_a_barometer_is_refused_with_no_register_written(rig, registers):
    barometer = rig.bus().targets[0x77] = Barometer(registers)
    result = await submit_shim(rig, 0x77)
    assert (result["errors"], barometer.registers_written) == ({"base": "other_device"}, [])


async def test_noise_that_equals_a_barometers_id_is_no_reason_to_refuse(rig):
    chip = rig.wire_up("is31fl3731", address=ADDRESS)
    chip.frames[chip.page][:4] = b"\x50\x13\x9c\x47"
    created(await submit_shim(rig))


@pytest.mark.parametrize(("channels", "channel_count"), [(0, 8), (0x24, 8), (0xD0, 8), (2, 4)])
async def test_a_multiplexer_is_refused_and_keeps_its_channels(rig, channels, channel_count):
    multiplexer = rig.bus().targets[ADDRESS] = Multiplexer(channels, channel_count)
    result = await submit_shim(rig)
    assert (result["errors"], multiplexer.channels) == ({"base": "other_device"}, channels)


async def test_a_barometer_that_takes_the_boards_place_is_not_written_to(rig):
    shim = await add_red_shim(rig)
    shim.disconnect()
    await rig.wait(12)
    barometer = shim.interface.targets[ADDRESS] = Barometer({0xD0: 0x60})
    await rig.wait(12)
    assert (rig.issues(), barometer.registers_written) == (["foreign_device"], [])


@pytest.mark.on("node")
async def test_the_form_asks_to_update_a_node_that_does_not_know_the_chip(rig):
    rig.wire_up("is31fl3731", address=ADDRESS)
    await rig.stop_node()
    with patch("custom_components.is31_led.engine.node.server.NEWEST_REVISION", REVISION_0_3_0):
        await rig.start_node()
        assert (await submit_shim(rig))["errors"] == {"base": "node_outdated"}
        await rig.stop_node()
    await rig.start_node()
    created(await submit_shim(rig))
    assert rig.issues() == []


@pytest.mark.parametrize(
    ("address", "unused_outputs", "output", "refusal"),
    [(0x54, {1}, 2, "address"), (ADDRESS, set(), 2, "board"), (ADDRESS, {1}, 145, "output")],
)
def test_a_node_refuses_a_set_up_that_no_form_could_give(address, unused_outputs, output, refusal):
    connection = Connection(chip="is31fl3731", interface=Interface.I2C, path="1", address=address)
    settings = ChipSettings(unused_outputs=frozenset(unused_outputs))
    fixture = Fixture(outputs=((output,),), curve="linear")
    request = requests.SetUp("id", connection, settings, {"x": fixture})
    with pytest.raises(codec.MalformedError, match=refusal):
        validation.validate_request(request, None)
