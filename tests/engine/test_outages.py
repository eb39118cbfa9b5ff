"""Lost transfers, absent chips, stuck buses and renumbered adapters."""

import asyncio
import errno
import logging
import threading

from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import HomeAssistantError
import pytest

from devtools.host.device_file import os_error
from devtools.host.i2c import Eeprom
from tests.datasheets import I2C_CHIPS
from tests.rig import OUT1, OUT2
from tests.virtual_clock import workers

OTHER = "light.other_output_1"


def lose(bus, *pattern, number=errno.EREMOTEIO):
    """Fail the coming transfers for which the pattern is true."""
    lost = iter(pattern)

    def interfere(address, written):
        if next(lost, False):
            raise os_error(number)

    bus.interfere = interfere


def own_log(caplog):
    return [
        record.getMessage().split(":")[0]
        for record in caplog.records
        if record.name.startswith("custom_components.is31_led") and record.levelno >= logging.INFO
    ]


@pytest.mark.parametrize("model", I2C_CHIPS)
async def test_a_brown_out_heals_within_5_seconds(rig, model):
    shelf = await rig.add(model)
    await rig.on(OUT1, brightness=128)
    before = shelf.chip.drive()
    shelf.chip.power_cycle()
    trace = rig.record(shelf.chip, shelf.chip.drive)
    await rig.wait(5.01)
    assert [levels for _, levels in trace[1:]] == [before]


@pytest.mark.parametrize("number", [errno.EREMOTEIO, errno.EAGAIN, errno.ETIMEDOUT, errno.ENXIO])
async def test_a_lost_transfer_is_retried(rig, number):
    shelf = await rig.add()
    lose(shelf.interface, True, True, False, True, number=number)
    await rig.on(OUT1)
    assert shelf.pwm(1) == 255


async def test_a_failed_command_leaves_the_light_as_it_was(rig):
    shelf = await rig.add()
    await rig.on(OUT1, brightness=128)
    lose(shelf.interface, False, True, True, True)  # the value arrives, but not the update
    with pytest.raises(HomeAssistantError, match=r"Nothing answers at .*i2c-1 \(0x54\)") as error:
        await rig.on(OUT1, brightness=255)
    assert error.value.translation_key == "no_answer"
    assert rig.attributes(OUT1)["brightness"] == 128

    await rig.on(OUT2)
    assert shelf.pwm(1, 2) == [77, 255]


async def test_a_command_that_changes_no_register_still_needs_an_answer(rig):
    shelf = await rig.add()
    await rig.on(OUT1, brightness=128)
    shelf.disconnect()
    with pytest.raises(HomeAssistantError):
        await rig.on(OUT1, brightness=129)


@pytest.mark.parametrize("model", ["is31fl3218", "is31fl3018"])
@pytest.mark.parametrize("since_refresh", [0.1, 4.9])
async def test_a_chip_leaves_and_returns(rig, caplog, model, since_refresh):
    shelf, other = await rig.add(model), await rig.add("is31fl3206", "Other")
    await rig.on(OUT1, brightness=128)
    before = shelf.chip.drive()
    await rig.wait(since_refresh)
    shelf.disconnect()
    shelf.chip.power_cycle()
    await rig.wait(10)
    assert rig.state(OUT1) == "unavailable"

    await rig.wait(100)
    trace = rig.record(other.chip)
    await rig.on(OTHER, transition=2)
    await rig.wait(2.01)
    assert (len(trace) > 100, other.pwm(1)) == (True, 255)

    shelf.connect()
    await rig.wait(10)
    assert (shelf.chip.drive(), rig.attributes(OUT1)["brightness"]) == (before, 128)
    assert own_log(caplog) == ["'Shelf' is unavailable", "'Shelf' is available again"]


async def test_a_chip_absent_at_the_start_is_retried(rig):
    shelf = await rig.add()
    await rig.on(OUT1, brightness=128)
    await rig.stop()
    shelf.disconnect()
    shelf.chip.power_cycle()
    (entry,) = await rig.start()
    assert entry.state is ConfigEntryState.SETUP_RETRY
    assert "Nothing answers" in entry.reason

    shelf.connect()
    await rig.run_timers(30)
    assert shelf.pwm(1) == 77


async def test_a_usb_adapter_is_reopened_under_its_new_number(rig):
    bus = rig.bus(3, "tiny_usb", "pci0000:00/usb1/1-2/1-2:1.0")
    shelf = await rig.add(bus=3)
    await rig.on(OUT1, brightness=128)
    rig.host.unplug(bus)
    shelf.chip.power_cycle()
    await rig.wait(10)
    assert (rig.state(OUT1), rig.issues()) == ("unavailable", ["bus_vanished"])
    assert rig.host.open_files() == []

    bus.adapter = bus.adapter._replace(name="i2c-tiny-usb at bus 001 device 009")
    rig.host.plug(bus, 7)
    await rig.wait(10)
    assert (shelf.pwm(1), rig.state(OUT1), rig.issues()) == (77, "on", [])


async def test_buses_that_swap_numbers_between_boots_are_followed(rig):
    shelf, other = await rig.add(bus=1), await rig.add(name="Other", bus=2)
    await rig.stop()
    for bench in (shelf, other):
        rig.host.unplug(bench.interface)
    rig.host.plug(shelf.interface, 2)
    rig.host.plug(other.interface, 1)
    await rig.start()
    await rig.on(OUT1)
    assert (shelf.pwm(1), other.pwm(1)) == (255, 0)
    assert (await rig.flow({"chip": "sn3218"}, {"bus": "2"}))["reason"] == "already_configured"


@pytest.mark.parametrize("number", [1, 4])
async def test_an_uncertain_adapter_gets_a_repair_and_no_transfer(rig, number):
    shelf = await rig.add()
    await rig.on(OUT1)
    await rig.stop()
    rig.host.unplug(shelf.interface)
    lookalike = rig.host.add_bus(number, parent="platform/elsewhere")
    chip = lookalike.targets[0x54] = rig.simulate("is31fl3218")
    (entry,) = await rig.start()
    assert (rig.issues(), lookalike.log) == (["adapter_uncertain"], [])

    await rig.reconfigure(entry, {"bus": str(number)})
    assert (rig.issues(), chip.pwm()[0]) == ([], 255)


async def test_an_eeprom_found_at_a_start_is_not_written_to(rig):
    shelf = await rig.add()
    await rig.stop()
    eeprom = shelf.interface.targets[0x54] = Eeprom()
    (entry,) = await rig.start()
    assert (entry.state, rig.issues()) == (ConfigEntryState.SETUP_ERROR, ["foreign_device"])
    await rig.hass.config_entries.async_remove(entry.entry_id)
    assert eeprom.messages == []


async def test_an_eeprom_that_appears_during_an_outage_is_not_written_to(rig):
    shelf = await rig.add()
    shelf.disconnect()
    await rig.wait(10)
    eeprom = shelf.interface.targets[0x54] = Eeprom()
    await rig.wait(60)
    assert (eeprom.messages, rig.issues()) == ([], ["foreign_device"])


async def test_all_chips_of_a_stuck_bus_are_unavailable_within_10_seconds(rig):
    for n in range(4):
        await rig.add("is31fl3206", f"Chip {n}", address=0x6C + n)
    await rig.on("all", effect="breathe")

    def time_out(address, written):
        rig.clock.now += 1
        raise os_error(errno.ETIMEDOUT)

    rig.bus().interfere = time_out
    with pytest.raises(HomeAssistantError, match="The I2C bus is stuck"):
        await rig.on("light.chip_0_output_1", brightness=9)
    await rig.wait(8)
    assert {light.state for light in rig.hass.states.async_all("light")} == {"unavailable"}
    rig.bus().interfere = None
    await rig.wait(10)
    assert {light.state for light in rig.hass.states.async_all("light")} == {"on"}


@pytest.fixture
async def jam(rig):
    """Return a function that blocks a bus's next transfer, and the event that frees it."""
    freed = threading.Event()

    async def jam(bus):
        blocked = threading.Event()

        def block(address, written):
            blocked.set()
            freed.wait()

        bus.interfere = block
        command = rig.hass.async_create_background_task(rig.on(OUT2), "blocked")
        await rig.hass.async_add_executor_job(blocked.wait)
        return command

    yield jam, freed
    freed.set()


@pytest.mark.on("host")
async def test_a_blocked_bus_delays_no_other_and_frames_do_not_pile_up(rig, jam):
    jam, freed = jam
    shelf, other = await rig.add(), await rig.add(name="Other", bus=2)
    commands, latches = [await jam(shelf.interface)], shelf.chip.latches
    for brightness in range(1, 129):
        commands.append(asyncio.create_task(rig.on(OUT1, brightness=brightness)))
        await rig.on(OTHER, brightness=brightness)
    assert other.pwm(1) == 77

    freed.set()
    await asyncio.gather(*commands)
    assert (shelf.pwm(1), shelf.chip.latches - latches) == (77, 2)


@pytest.mark.on("host")
async def test_a_blocked_bus_does_not_hold_up_the_stop(rig, jam, caplog):
    jam, freed = jam
    shelf = await rig.add()
    await jam(shelf.interface)
    await rig.stop()
    assert "The last write to 'Shelf' did not arrive" in caplog.text

    freed.set()
    for thread in workers():
        assert thread.daemon
        thread.join()


@pytest.mark.on("host")
async def test_a_stop_in_the_middle_of_a_set_up_loses_no_saved_light(rig):
    shelf, blocked, freed = await rig.add(), threading.Event(), threading.Event()
    await rig.on(OUT1, brightness=128)
    await rig.stop()

    def block(address, written):
        blocked.set()
        freed.wait()

    shelf.interface.interfere = block
    starting = asyncio.create_task(rig.start())
    await asyncio.to_thread(blocked.wait)
    await rig.stop()
    starting.cancel()  # as Home Assistant does with what is left
    freed.set()
    await asyncio.wait([starting])
    for thread in workers():
        thread.join()

    shelf.chip.power_cycle()
    await rig.start()
    assert (rig.attributes(OUT1)["brightness"], shelf.pwm(1)) == (128, 77)
