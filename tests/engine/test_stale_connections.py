"""An open device file can go stale without an error. The periodic refresh must notice that."""

import errno

from homeassistant.exceptions import HomeAssistantError
import pytest

from devtools.host.i2c import Eeprom
from tests.rig import OUT1, created

from .test_is31bl3228 import SHELF, rested

BY_ID = "by-id/usb-FTDI_FT232R_A1-if00-port0"
SERIAL = ({"chip": "is31bl3228a", "name": "Shelf"}, {"connection": "serial"})
USB = ("tiny_usb", "pci0000:00/usb1/1-2/1-2:1.0")


@pytest.mark.parametrize("effect", ["off", "breathe"])
@pytest.mark.parametrize("model", ["is31fl3218", "is31fl3018"])
async def test_deleting_a_multiplexer_ends_and_its_lights_turn_unavailable(rig, model, effect):
    shelf = await rig.add(model)
    await rig.add("is31fl3206", "Other")
    await rig.on("all", effect=effect)
    rig.host.delete(shelf.interface)
    assert rig.host.holds_up_removal(shelf.interface.path)
    await rig.wait(10)
    assert not rig.host.holds_up_removal(shelf.interface.path)
    assert {light.state for light in rig.hass.states.async_all("light")} == {"unavailable"}


async def test_another_bus_under_the_same_name_is_not_written_to(rig):
    shelf = await rig.add()
    rig.host.delete(shelf.interface)
    other = rig.host.add_bus(1, parent="platform/elsewhere")
    other.targets[0x54] = Eeprom()
    await rig.wait(10)
    assert (other.log, rig.issues()) == ([], ["adapter_uncertain"])


async def test_a_driver_that_binds_later_gets_its_device_to_itself(rig, caplog):
    shelf = await rig.add()
    await rig.on(OUT1)
    shelf.interface.kernel_owned.add(0x54)
    eeprom = shelf.interface.targets[0x54] = Eeprom()
    with pytest.raises(HomeAssistantError, match="A Linux driver already uses"):
        await rig.off(OUT1)
    await rig.wait(10)
    assert (eeprom.messages, rig.state(OUT1)) == ([], "unavailable")
    assert rig.issues() == ["address_claimed"]
    assert "address_busy" in caplog.text


@pytest.mark.parametrize("effect", ["off", "breathe"])
@pytest.mark.parametrize("model", ["is31fl3218", "is31fl3018"])
async def test_the_refresh_finds_a_drivers_claim(rig, model, effect):
    shelf = await rig.add(model)
    await rig.on("all", effect=effect)
    shelf.interface.kernel_owned.add(shelf.address)
    await rig.wait(5.1 if effect == "breathe" else 0)
    shelf.interface.log.clear()
    await rig.wait(10)
    assert (shelf.interface.log, rig.state(OUT1)) == ([], "unavailable")

    shelf.interface.kernel_owned.clear()
    await rig.wait(6)
    assert (rig.state(OUT1), rig.issues()) == ("on", [])


@pytest.fixture
async def with_sdb(rig):
    shelf, gpio = await rig.add(), rig.host.add_gpio_chip()
    gpio.wired[4] = lambda high: setattr(shelf.chip, "sdb_high", high)
    await rig.set_options(shelf.entry, sdb={"sdb_chip": "0", "sdb_line": 4})
    await rig.on(OUT1)
    return shelf, gpio


async def test_a_dead_sdb_line_is_taken_again(rig, with_sdb):
    shelf, gpio = with_sdb
    gpio.replug()
    assert shelf.pwm(1) == 0
    await rig.wait(5.1)
    assert (shelf.pwm(1), rig.state(OUT1)) == (255, "on")


async def test_an_sdb_line_whose_chip_has_a_new_number_is_an_outage(rig, with_sdb):
    shelf, gpio = with_sdb
    rig.host.replug_gpio_chip(gpio)
    await rig.wait(10)
    assert (rig.state(OUT1), rig.issues()) == ("unavailable", ["wire_vanished"])
    await rig.set_options(shelf.entry, sdb={"sdb_chip": "1", "sdb_line": 4})
    assert (shelf.pwm(1), rig.state(OUT1), rig.issues()) == (255, "on", [])


async def test_a_ports_speed_is_put_right_without_a_visible_change(rig):
    shelf = await rig.add_pulsed("serial")
    await rig.on(SHELF, brightness=183)
    currents = rested(rig, shelf)
    shelf.interface.set_speed(9600)
    await rig.wait(11)
    shelf.interface.set_speed(9600)
    await rig.on(SHELF, brightness=1)
    assert currents() == [10, 1.8]


@pytest.mark.parametrize("link", [BY_ID, "by-path/pci-0000:00:14.0-usb-0:2:1.0-port0"])
async def test_a_ports_stable_path_is_stored_and_followed(rig, link):
    uart = rig.host.add_uart(chip := rig.simulate("is31bl3228a"), link=link)
    entry = created(await rig.flow(*SERIAL, {"port": "ttyUSB0"}))
    assert entry.data["port"].endswith(f"/dev/serial/{link}")
    await rig.on(SHELF, brightness=183)
    rig.host.replug_uart(uart, "ttyUSB1")
    await rig.wait(10)
    assert (chip.milliamps(), rig.state(SHELF)) == (10, "on")


@pytest.mark.parametrize("number", [errno.ENOTTY, errno.EOPNOTSUPP])
async def test_a_port_without_break_is_refused_on_the_form(rig, number):
    rig.host.add_uart(rig.simulate("is31bl3228a")).break_error = number
    assert (await rig.flow(*SERIAL, {"port": "ttyUSB0"}))["errors"] == {"base": "port_no_break"}


@pytest.mark.parametrize("url", ["socket://bridge:6638", " ESPHome://x/?port=1"])
async def test_a_remote_port_is_refused_as_such(rig, url):
    assert (await rig.flow(*SERIAL, {"port": url}))["errors"] == {"port": "port_remote"}


async def test_a_hung_adapter_is_stuck_rather_than_unsuitable(rig):
    rig.bus(1, *USB).hung = True
    assert (await rig.flow({"chip": "sn3218"}, {"bus": "1"}))["errors"] == {"base": "bus_stuck"}


async def test_enodev_on_a_bus_that_is_there_means_that_nothing_answers(rig):
    rig.bus(1, "stub")
    result = await rig.flow({"chip": "sn3218"}, {"bus": "1"})
    assert result["errors"] == {"base": "no_answer"}
    rig.wire_up("sn3218")
    created(await rig.submit(result, {"bus": "1"}))
