"""The IS31BL3228, through a pseudo-terminal and through a GPIO line."""

from contextlib import ExitStack
from itertools import cycle
import os
import resource

from homeassistant.exceptions import HomeAssistantError
import pytest

from tests.datasheets import PULSED_MILLIAMPS
from tests.rig import levels_of

SHELF = "light.shelf"
both = pytest.mark.parametrize("connection", ["serial", "gpio"])


def rested(rig, shelf):
    """Return a list of the currents that the chip holds for long enough to latch."""
    trace = rig.record(shelf.chip, lambda: [shelf.chip.milliamps()])

    def currents():
        ends = [time for time, _ in trace[1:]] + [float("inf")]
        held = [frame for frame, end in zip(trace, ends, strict=True) if end - frame[0] > 500e-6]
        return levels_of(trace[:1] + held, 1)

    return currents


@both
@pytest.mark.parametrize("model", ["is31bl3228a", "is31bl3228b"])
async def test_brightness_spreads_over_all_14_currents(rig, connection, model):
    shelf = await rig.add_pulsed(connection, model)
    buttons = {"button.shelf_clear_alerts", "button.shelf_wiring_test"}
    assert set(rig.hass.states.async_entity_ids()) == {SHELF, *buttons}
    assert shelf.chip.milliamps() == 0
    seen = []
    for brightness in range(1, 256):
        await rig.on(SHELF, brightness=brightness)
        seen.append(shelf.chip.milliamps())
    assert seen == sorted(seen)
    assert sorted(set(seen), reverse=True) == PULSED_MILLIAMPS
    await rig.off(SHELF)
    assert shelf.chip.milliamps() == 0


async def test_the_uart_sends_each_train_in_one_write(rig):
    shelf = await rig.add_pulsed("serial")
    for brightness in (255, 183, 164, 1):
        await rig.on(SHELF, brightness=brightness)
    assert shelf.interface.trains == [b"\xff", b"\x55", b"\x55\xff", b"\x55\x55\xd5"]


@both
async def test_a_fade_steps_through_every_current(rig, connection):
    shelf = await rig.add_pulsed(connection)
    await rig.on(SHELF)
    currents = rested(rig, shelf)
    await rig.off(SHELF, transition=7)
    await rig.wait(7.1)
    assert currents() == [*PULSED_MILLIAMPS, 0]


@both
async def test_an_effect_and_a_brown_out(rig, connection):
    shelf = await rig.add_pulsed(connection)
    if connection == "gpio":
        await rig.set_options(shelf.entry, resend=True)
    await rig.on(SHELF, brightness=183, effect="breathe")
    currents = rested(rig, shelf)
    await rig.wait(2)
    assert (min(currents()), max(currents())) == (1.8, 10)
    await rig.on(SHELF, effect="off")
    shelf.chip.power_cycle()
    await rig.wait(5.1)
    assert shelf.chip.milliamps() == 10


@both
async def test_a_reload_keeps_the_interface_and_a_restart_restores(rig, connection):
    shelf = await rig.add_pulsed(connection)
    await rig.on(SHELF, brightness=183)
    currents = rested(rig, shelf)
    await rig.set_options(shelf.entry, default_transition=1)
    await rig.wait(11)
    assert currents() == [10]
    await rig.restart()
    assert (shelf.chip.milliamps(), rig.attributes(SHELF)["brightness"]) == (10, 183)


def stall(rig, shelf, seconds, *, before):
    """Hold up each GPIO write by the next of some times, before or after its edge."""
    drive = shelf.interface.wired[17]

    def stalled(high):
        delay = next(seconds, 0)
        rig.clock.now += delay * before
        drive(high)
        rig.clock.now += delay * (not before)

    shelf.interface.wired[17] = stalled
    return lambda: shelf.interface.wired.update({17: drive})


@pytest.mark.parametrize("before", [True, False])
@pytest.mark.parametrize("seconds", [80e-6, 300e-6, 5e-3])
async def test_a_stall_anywhere_in_a_train_restarts_it(rig, seconds, before):
    shelf = await rig.add_pulsed("gpio")
    for position in range(28):
        await rig.on(SHELF, brightness=255)
        undo = stall(rig, shelf, iter([0] * position + [seconds]), before=before)
        await rig.on(SHELF, brightness=1)
        assert shelf.chip.milliamps() == 1.8
        undo()
    shelf.chip.violations.clear()  # a long stall latches a part of the train, for a moment


async def test_a_steady_light_on_a_busy_host_is_left_alone(rig):
    shelf = await rig.add_pulsed("gpio")
    await rig.on(SHELF, brightness=183)
    stall(rig, shelf, cycle([5e-3]), before=True)
    trace = rig.record(shelf.chip, lambda: shelf.chip.high)
    await rig.wait(60)
    await rig.set_options(shelf.entry, default_transition=1)
    await rig.on(SHELF, brightness=183)
    await rig.wait(60)
    assert (len(trace), shelf.chip.milliamps(), rig.state(SHELF)) == (1, 10, "on")


async def test_a_host_that_always_stalls_gives_an_error_and_recovers(rig):
    shelf = await rig.add_pulsed("gpio")
    await rig.on(SHELF, brightness=183)
    undo = stall(rig, shelf, cycle([100e-6]), before=True)
    with pytest.raises(HomeAssistantError, match="too busy to send correctly timed pulses"):
        await rig.on(SHELF, brightness=1)
    undo()
    await rig.wait(1)
    assert (shelf.chip.milliamps(), rig.attributes(SHELF)["brightness"]) == (10, 183)


async def test_a_serial_adapter_fails_and_returns(rig):
    shelf = await rig.add_pulsed("serial")
    await rig.on(SHELF, brightness=183)
    shelf.interface.broken = True
    with pytest.raises(HomeAssistantError, match="does not work"):
        await rig.on(SHELF, brightness=1)
    await rig.wait(10)
    assert rig.state(SHELF) == "unavailable"
    shelf.interface.broken = False
    shelf.chip.power_cycle()
    await rig.wait(10)
    assert (shelf.chip.milliamps(), rig.state(SHELF)) == (10, "on")


async def test_a_line_on_a_replugged_adapter_is_requested_again(rig):
    shelf = await rig.add_pulsed("gpio")
    await rig.on(SHELF, brightness=183)
    shelf.interface.replug()
    await rig.wait(6)
    assert shelf.chip.milliamps() == 10


async def test_a_port_works_in_a_process_with_many_open_files(rig):
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 4096), most))
    rig.host.add_uart(chip := rig.simulate("is31bl3228a"))
    with ExitStack() as files:
        for _ in range(1024):
            files.callback(os.close, os.open(os.devnull, os.O_RDONLY))
        await rig.flow(
            {"chip": "is31bl3228a", "name": "Shelf"}, {"connection": "serial"}, {"port": "ttyUSB0"}
        )
        await rig.on(SHELF, brightness=183)
    assert chip.milliamps() == 10
