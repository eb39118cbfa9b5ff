"""Tests one Home Assistant with chips on I2C, serial and GPIO interfaces, through failures."""

import json

import pytest
from requests import HTTPError

from devtools.instance import link_checkout

from . import wired_hass
from .waiting import until

SHELF = "light.shelf_output_1"
RGB = {"red": ["4"], "green": ["5"], "blue": ["6"]}


@pytest.fixture
def instance(new_instance):
    instance = new_instance(wired_hass.LAUNCHER)
    link_checkout(instance.folder)
    return instance


def test_every_kind_of_chip_with_its_settings(instance):
    client, bench = instance.start(), wired_hass.connect(instance)
    assert client.add_chip({"chip": "sn3218"}, {"bus": "2"})["errors"] == {"base": "eeprom"}
    client.add_chip({"chip": "sn3218", "name": "Hat"}, {"bus": "1", "board": "gfx_hat"})
    client.add_chip({"chip": "is31fl3018", "name": "Shelf"}, {"bus": "1"})
    client.add_chip({"chip": "is31fl3206", "name": "Small"}, {"bus": "1"})
    client.add_chip({"chip": "is31bl3228a"}, {"connection": "serial"}, {"port": "ttyUSB0"})
    client.add_chip({"chip": "is31bl3228b"}, {"connection": "gpio"}, {"gpio_line": 17})
    client.add_light("Shelf", {"name": "Pantry", "kind": "rgb"}, RGB)
    client.set_options("Small", power={"resistor": 3300}, sdb={"sdb_chip": "0", "sdb_line": 4})
    until(lambda: client.state("sensor.small_output_1_peak_current") == "23.05")
    until(lambda: client.state("light.pantry") == "off")

    assert client.say("set Pantry to blue")["response_type"] == "action_done"
    assert bench.chip("is31fl3018", "pwm")[3:6] == [0, 0, 16383]
    client.say("set Hat zone 1 to red")
    assert bench.chip("sn3218", "pwm")[6:9] == [0, 0, 255]
    client.call("select.select_option", "select.small_output_1_current", option="75")
    assert bench.register("is31fl3206", 0x17) == 0x12
    client.set_options("Shelf", pwm={"pwm_mode": "12bit_8000hz"})
    until(lambda: bench.chip("is31fl3018", "pwm")[5] == 4095)
    for model in ("is31bl3228a", "is31bl3228b"):
        client.call("light.turn_on", f"light.{model}", brightness=183, transition=1)
        until(lambda model=model: bench.chip(model, "milliamps") == 10)

    for entry in client.entries().values():
        client.request("DELETE", f"/api/config/config_entries/entry/{entry['entry_id']}")
    assert not any(bench.chip("sn3218", "pwm") + bench.chip("is31fl3018", "pwm"))
    assert bench.held() == bench.harm() == []


def test_outages_and_a_kill(instance):
    client, bench = instance.start(), wired_hass.connect(instance)
    client.add_chip({"chip": "sn3218", "name": "Shelf"}, {"bus": "1"})
    client.add_chip({"chip": "is31fl3236a", "name": "Usb"}, {"bus": "4"})
    lights, lit = [SHELF, "light.usb_output_1"], [77] + [0] * 17
    client.call("light.turn_on", lights, brightness=128)
    assert bench.take_trace("sn3218") == [lit]
    client.add_light("Shelf", {"name": "Pantry", "kind": "rgb"}, RGB)
    until(lambda: client.state("light.pantry") == "off")
    assert bench.take_trace("sn3218") == []

    bench.disconnect("sn3218")
    bench.unplug(4)
    with pytest.raises(HTTPError):
        client.call("light.turn_off", SHELF)
    until(lambda: {client.state(light) for light in lights} == {"unavailable"})
    bench.connect("sn3218")
    bench.plug(4, 9)
    until(lambda: {client.state(light) for light in lights} == {"on"})
    assert bench.chip("sn3218", "pwm") == lit

    entry_id = client.entries()["Usb"]["entry_id"]
    diagnostics = client.get(f"/api/diagnostics/config_entry/{entry_id}")["data"]
    assert diagnostics["wire"]["place"].endswith("i2c-9 (0x3c)")
    assert diagnostics["errors"]["no_such_bus"]

    saved = instance.folder / f".storage/is31_led.{client.entries()['Shelf']['entry_id']}"
    assert json.loads(saved.read_text())["data"]["lights"]["output_1"]["brightness"] == 128
    instance.process.kill()
    instance.process.wait()
    client, bench = instance.start(), wired_hass.connect(instance)
    until(lambda: client.state(SHELF) == "on")
    assert bench.take_trace("sn3218") == [lit]

    bench.jam(4)
    client.call("light.turn_off", SHELF)
    until(lambda: client.state("light.usb_output_1") == "unavailable")
    assert bench.harm() == []
    instance.stop()
    assert instance.process.returncode == 0


def test_interfaces_that_go_stale(instance):
    client, bench = instance.start(), wired_hass.connect(instance)
    client.add_chip({"chip": "sn3218", "name": "Shelf"}, {"bus": "1"})
    client.add_chip({"chip": "is31fl3236a", "name": "Usb"}, {"bus": "4"})
    client.add_chip({"chip": "is31fl3206", "name": "Small"}, {"bus": "1"})
    client.add_chip({"chip": "is31bl3228a"}, {"connection": "serial"}, {"port": "ttyUSB0"})
    client.set_options("Small", sdb={"sdb_chip": "0", "sdb_line": 4})
    until(lambda: any("gpiochip0" in resource for resource in bench.held()))
    until(lambda: client.state("light.small_output_1") == "off")
    client.call("light.turn_on", "all", brightness=183)

    bench.make_stale()
    until(lambda: sorted(client.issues()) == ["address_claimed", "bus_vanished"])
    assert not bench.holds_up_removal(4)
    until(
        lambda: bench.chip("is31fl3206", "pwm")[0] and bench.chip("is31bl3228a", "milliamps") == 10
    )
    bench.set_speed(9600)
    client.call("light.turn_on", "light.is31bl3228a", brightness=1)
    assert bench.chip("is31bl3228a", "milliamps") == 1.8
