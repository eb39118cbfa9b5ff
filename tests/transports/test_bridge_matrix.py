"""An IS31FL3731 on a bridge. Its frames are long, and its registers lie in pages."""

import errno
from itertools import pairwise

import pytest

from devtools.host.device_file import os_error
from devtools.host.i2c import Barometer, Multiplexer
from tests.engine.test_is31fl3731 import (
    ADDRESS,
    BLUE,
    DARK,
    RED,
    SHIM,
    add_red_shim,
    shown,
    submit_shim,
)

pytestmark = pytest.mark.on("bridge")


def assert_full_rate(trace, seconds):
    """Check that the chip changed 60 times a second. One frame's transfers count as one change."""
    ticks = sorted({round((time - trace[1][0]) * 60) for time, _ in trace[1:]})
    assert len(ticks) == pytest.approx(60 * seconds, abs=10)
    assert max(later - earlier for earlier, later in pairwise(ticks)) <= 2


@pytest.mark.parametrize(("stall", "latency"), [(3.3, 0), (0, 0.5)])
async def test_an_effect_runs_through_a_stall_and_on_a_slow_link(rig, stall, latency):
    shim = await add_red_shim(rig)
    rig.device.latency = lambda: (latency / 2, latency / 2)
    await rig.on(SHIM, effect="rainbow")
    await rig.wait(2)
    start, trace = rig.clock.now, rig.record(shim.chip)
    rig.device.delays = [stall]
    await rig.wait(8)
    assert rig.clock.now - start < 20  # the clock runs on for as long as the worker is busy
    assert_full_rate(trace, rig.clock.now - start)
    assert max(len(message) for _, message, _ in rig.device.log) <= 7680
    assert {answer[2:4] for _, _, answer in rig.device.log} <= {"00", "08"}


async def test_frames_that_play_during_a_refresh_put_no_byte_in_the_wrong_page(rig):
    shim = await add_red_shim(rig)
    controls = bytes(shim.chip.functions), bytes(shim.chip.frames[0][:0x24])
    await rig.on(SHIM, effect="rainbow")
    rig.device.latency = lambda: (0.02, 0.02)  # so a frame plays between any two messages
    seen = rig.record(
        shim.chip, lambda: (bytes(shim.chip.functions), bytes(shim.chip.frames[0][:0x24]))
    )
    await rig.wait(6)
    assert shown(seen) == [controls]


async def test_a_lost_page_selection_repeats_its_sequence(rig):
    shim = await add_red_shim(rig)
    errors = [os_error(errno.EREMOTEIO)]

    def interfere(address, written):
        if written == b"\xfd\x0b" and errors:
            raise errors.pop()

    rig.bus().interfere = interfere
    trace = rig.record(shim.chip)
    await rig.wait(6)
    assert (errors, shown(trace)) == ([], [RED])


async def test_a_brown_out_heals_without_noise(rig):
    shim = await add_red_shim(rig)
    shim.chip.power_cycle()
    trace = rig.record(shim.chip)
    await rig.on(SHIM, rgb_color=(0, 0, 255))
    await rig.wait(5.1)
    assert shown(trace) == [DARK, BLUE]


async def test_two_boards_share_the_frames(rig):
    boards = [
        await rig.add("is31fl3731", f"Board {n}", address=0x74 + n, board=board)
        for n, board in enumerate(("rgb_5x5", "led_shim"))
    ]
    await rig.on(["light.board_0", "light.board_1"], effect="rainbow", brightness=255)
    await rig.wait(1)
    traces = [rig.record(board.chip) for board in boards]
    await rig.wait(3)
    for trace in traces:
        assert_full_rate(trace, 3)


async def test_other_devices_are_refused_as_on_the_host(rig):
    barometer = rig.bus().targets[ADDRESS] = Barometer({0xD0: 0x60})
    assert (await submit_shim(rig))["errors"] == {"base": "other_device"}
    assert not barometer.registers_written

    multiplexer = rig.bus().targets[ADDRESS] = Multiplexer(0b101)
    assert (await submit_shim(rig))["errors"] == {"base": "other_device"}
    assert multiplexer.read() == 0b101


@pytest.mark.parametrize("addresses", [b"\x54", b"\x75"])
async def test_firmware_of_0_3_0_gets_an_error_that_says_how_to_update(rig, addresses):
    rig.wire_up("is31fl3731", address=ADDRESS)
    rig.device.boot(addresses=addresses)
    rig.device.act_as_release_0_3_0()
    assert (await submit_shim(rig))["errors"] == {"base": "bridge_outdated"}
    assert rig.bus().log == []


async def test_an_address_that_new_firmware_does_not_allow(rig):
    rig.device.boot(addresses=b"\x54")
    assert (await submit_shim(rig))["errors"] == {"base": "bridge_forbidden"}
