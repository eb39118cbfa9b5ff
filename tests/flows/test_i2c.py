"""Adding and moving an I2C chip."""

import errno
import re
from unittest.mock import patch

from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers import entity_registry as er
import pytest

from custom_components.is31_led.engine.errors import ChipError, ErrorCause
from devtools.host.i2c import Eeprom
from tests.datasheets import I2C_CHIPS
from tests.engine.test_outages import lose
from tests.rig import OUT1, created, field, suggested
from tests.test_packaging import ROOT

SN3218 = {"chip": "sn3218", "name": "Shelf"}


def labels(result, name):
    return [option["label"] for option in field(result, name)[1].config["options"]]


@pytest.mark.on("host")
async def test_buses_and_addresses_are_labelled_and_nothing_is_scanned(rig):
    buses = [rig.bus(10, "cp2112"), rig.bus(2)]
    result = await rig.flow({"chip": "is31fl3206"})
    assert labels(result, "bus") == [
        "simulated",
        f"{rig.host.dev}/i2c-2 (bcm2835 (i2c@7e804000))",
        f"{rig.host.dev}/i2c-10 (CP2112 SMBus Bridge on hidraw0)",
    ]
    pins = ["0x6c (AD → GND)", "0x6d (AD → SCL)", "0x6e (AD → SDA)", "0x6f (AD → VCC)"]
    assert labels(result, "address") == pins
    assert field(result, "board") is None
    assert [bus.log for bus in buses] == [[], []]


def offered(result):
    return [option["value"] for option in field(result, "bus")[1].config["options"]]


@pytest.mark.parametrize("typed", ["1", "leds"])
async def test_a_bus_without_a_free_address_is_not_offered(rig, typed):
    rig.wire_up("sn3218")
    rig.bus(2)
    (rig.host.dev / "leds").symlink_to("i2c-1")
    entry = created(await rig.flow(SN3218, {"bus": typed}))
    taken, free = (f"{rig.prefix}{rig.host.dev}/i2c-{number}" for number in (1, 2))

    form = await rig.flow(SN3218)
    assert (taken in offered(form), free in offered(form)) == (False, True)
    assert suggested(form, "bus") in offered(form)
    assert (await rig.submit(form, {"bus": "1"}))["reason"] == "already_configured"
    assert taken in offered(await rig.flow({"chip": "is31fl3206"}))
    assert taken in offered(await rig.reconfigure(entry))


@pytest.mark.on("host")
async def test_a_bus_is_offered_until_its_last_address_is_taken(rig):
    for address in ("0x6c", "0x6d", "0x6e", "0x6f"):
        assert "simulated" in offered(await rig.flow({"chip": "is31fl3206"}))
        await rig.add_simulated("is31fl3206", address=address)
    assert offered(await rig.flow({"chip": "is31fl3206"})) == ["simulated-2"]


@pytest.mark.on("host")
async def test_a_bus_is_not_offered_to_a_board_whose_only_address_is_taken(rig):
    created(await rig.flow({"chip": "led_shim"}, {"bus": "simulated"}))
    assert "simulated" not in offered(await rig.flow({"chip": "led_shim"}))
    assert "simulated" in offered(await rig.flow({"chip": "rgb_5x5"}))


@pytest.mark.on("bridge")
async def test_a_bridge_whose_address_is_taken_is_not_offered(rig):
    entry = (await rig.add()).entry
    assert entry.data["bus"] not in offered(await rig.flow(SN3218))
    assert entry.data["bus"] in offered(await rig.flow({"chip": "is31fl3206"}))


@pytest.mark.on("node")
async def test_the_form_opens_even_if_a_node_cannot_say_where_its_chip_is(rig):
    entry = (await rig.add()).entry
    error = ChipError(ErrorCause.NODE_TIMEOUT, "garage")
    with patch("custom_components.is31_led.engine.hub.hub.Hub._locate", side_effect=error):
        assert entry.data["bus"] in offered(await rig.flow(SN3218))


@pytest.mark.on("host")
async def test_a_host_without_a_bus_gets_a_link_to_the_manual_and_no_error(rig):
    new_chip = await rig.flow({})
    for form in (new_chip, await rig.reconfigure(await rig.add_simulated())):
        assert not form["errors"]
        notice = form["description_placeholders"]["notice"]
        assert (ROOT / re.search(r"\]\(https://\S+/(docs/\S+)\)", notice)[1]).exists()
    rig.bus()
    assert (await rig.flow({}))["description_placeholders"]["notice"] == ""


async def test_every_field_has_a_default(rig):
    entry = created(await rig.flow({}, {}))
    assert (entry.title, entry.data["bus"]) == ("IS31FL3218", "simulated")


@pytest.mark.parametrize(
    "typed", ["1", " 01 ", "i2c-1", "I2C 1", "/dev/i2c-1", "{dev}/./i2c-1", "{dev}/leds"]
)
async def test_a_chip_is_added_once_however_its_bus_is_spelled(rig, typed):
    chip = rig.wire_up("sn3218")
    (rig.host.dev / "leds").symlink_to("i2c-1")
    typed = typed.format(dev=rig.host.dev)
    created(await rig.flow(SN3218, {"bus": typed}))
    await rig.on(OUT1)
    assert chip.pwm()[0] == 255
    for again in (typed, "1", "leds"):
        result = await rig.flow({"chip": "is31fl3218"}, {"bus": again})
        assert result["reason"] == "already_configured"


@pytest.mark.on("host")
async def test_there_can_be_several_simulated_buses(rig):
    await rig.add_simulated("sn3218")
    assert (await rig.flow(SN3218, {"bus": " Simulated"}))["reason"] == "already_configured"
    assert created(await rig.flow(SN3218, {"bus": "simulated 2"})).data["bus"] == "simulated-2"


@pytest.mark.parametrize(
    "adapter",
    ["bcm2835", "designware", "i801", "piix4", "cp2112", "mcp2221", "tiny_usb", "bytes_only"],
)
@pytest.mark.parametrize("model", ["sn3218", "is31fl3206", "is31fl3018", "is31fl3236"])
async def test_every_adapter_works(rig, adapter, model):
    rig.bus(1, adapter)
    chip = rig.wire_up(model)
    result = await rig.flow({"chip": model, "name": "Shelf"}, {"bus": "1"})
    if model == "is31fl3018" and adapter in ("i801", "piix4"):
        assert (result["errors"], rig.bus().log) == ({"base": "pc_smbus"}, [])
        result = await rig.submit(result, {"bus": "1", "overrule": True})
    created(result)
    trace = rig.record(chip)
    await rig.on("all")
    await rig.wait(6)
    facts = I2C_CHIPS[model]
    assert [levels for _, levels in trace[1:]] == [[facts.full_scale] * facts.outputs]


async def test_without_sysfs_a_bus_works_and_a_pcs_smbus_is_still_suspected(rig):
    rig.bus(2, "i801")
    rig.wire_up("is31fl3018")
    rig.host.hide_sysfs()
    result = await rig.flow({"chip": "is31fl3018"}, {"bus": "2"})
    assert result["errors"] == {"base": "pc_smbus"}
    created(await rig.submit(result, {"bus": "1"}))


async def test_a_host_without_i2c(rig):
    assert (await rig.flow(SN3218, {"bus": "1"}))["errors"] == {"base": "no_i2c"}


@pytest.mark.parametrize(
    ("typed", "arrange", "error"),
    [
        ("  ", None, "path_missing"),
        ("9", None, "no_such_bus"),
        ("i2c-1/x", None, "no_such_bus"),
        ("text", lambda rig: (rig.host.dev / "text").touch(), "not_a_bus"),
        (".", None, "not_a_bus"),
        ("2", lambda rig: rig.host.forbidden.add(rig.bus(2).path), "permission_denied"),
        ("2", lambda rig: rig.bus(2).kernel_owned.add(0x54), "address_busy"),
        ("2", lambda rig: rig.bus(2), "no_answer"),
        ("2", lambda rig: rig.bus(2, "cp2112"), "no_answer"),
        ("2", lambda rig: rig.bus(2, "quick_only"), "adapter_unsuitable"),
        ("2", lambda rig: lose(rig.bus(2), *[True] * 9, number=errno.EAGAIN), "bus_error"),
    ],
)
async def test_each_cause_is_named_and_the_form_keeps_its_input(rig, typed, arrange, error):
    rig.wire_up("sn3218")
    if arrange:
        arrange(rig)
    result = await rig.flow(SN3218, {"bus": typed, "board": "piglow"})
    assert list(result["errors"].values()) == [error]
    assert field(result, "bus")[0].description == {"suggested_value": rig.prefix + typed}
    assert field(result, "board")[0].description == {"suggested_value": "piglow"}
    assert (field(result, "overrule"), rig.host.open_files()) == (None, [])
    assert created(await rig.submit(result, {"bus": "1"})).title == "Shelf"


async def test_the_is31fl3018_needs_an_adapter_that_reads(rig):
    rig.bus(1, "no_register_reads")
    result = await rig.flow({"chip": "is31fl3018"}, {"bus": "1"})
    assert result["errors"] == {"base": "adapter_unsuitable"}


@pytest.mark.parametrize("busy_for", [0, 0.005])
@pytest.mark.parametrize(("model", "error"), [("sn3218", "eeprom"), ("is31fl3206", "other_device")])
async def test_what_answers_a_read_is_never_written_to(rig, model, error, busy_for):
    eeprom = rig.bus().targets[I2C_CHIPS[model].address] = Eeprom()
    eeprom.busy_until = rig.clock.now + busy_for
    result = await rig.flow({"chip": model}, {"bus": "1"}, {"bus": "1", "overrule": False})
    assert (result["errors"], eeprom.messages) == ({"base": error}, [])


async def test_something_else_at_the_is31fl3018s_address_gets_no_data(rig):
    other = rig.bus().targets[0x34] = Eeprom()
    result = await rig.flow({"chip": "is31fl3018"}, {"bus": "1"})
    assert result["errors"] == {"base": "other_device"}
    assert {len(message) for message in other.messages} == {1}


async def test_an_override_applies_only_to_its_own_bus_address(rig):
    clone = rig.wire_up("sn3218")
    clone.read = lambda: 0
    eeprom = rig.bus(2).targets[0x54] = Eeprom()
    result = await rig.flow(SN3218, {"bus": "1"}, {"bus": "2", "overrule": True})
    assert result["errors"] == {"base": "eeprom"}
    created(await rig.submit(result, {"bus": "1"}, {"bus": "1", "overrule": True}))

    (entry,) = await rig.restart()
    assert (await rig.reconfigure(entry, {"bus": "i2c-1"}))["reason"] == "reconfigure_successful"
    await rig.on(OUT1)
    assert clone.pwm()[0] == 255
    assert (await rig.reconfigure(entry, {"bus": "2"}))["errors"] == {"base": "eeprom"}
    assert eeprom.messages == []


async def test_reconfigure_moves_a_chip_and_keeps_its_entities(rig):
    shelf = await rig.add("is31fl3206")
    await rig.add_light(shelf.entry, "single", outputs=[5])
    await rig.on(OUT1, brightness=128)
    entities = {key: entity.unique_id for key, entity in er.async_get(rig.hass).entities.items()}
    moved = rig.wire_up("is31fl3206", bus=2, address=0x6E)

    result = await rig.reconfigure(shelf.entry, {"bus": "2", "address": "0x6e"})
    assert result["reason"] == "reconfigure_successful"
    assert (moved.pwm()[0], shelf.pwm(1)) == (77, 0)
    assert {
        key: entity.unique_id for key, entity in er.async_get(rig.hass).entities.items()
    } == entities


async def test_reconfigure_to_the_same_chip_by_another_name_is_invisible(rig):
    shelf = await rig.add()
    await rig.on(OUT1)
    (rig.host.dev / "leds").symlink_to("i2c-1")
    trace = rig.record(shelf.chip)
    await rig.reconfigure(shelf.entry, {"bus": "leds"})
    assert (len(trace), shelf.entry.state) == (1, ConfigEntryState.LOADED)


async def test_reconfigure_refuses_another_entrys_chip(rig):
    shelf = await rig.add()
    await rig.add(name="Other", bus=2)
    assert (await rig.reconfigure(shelf.entry, {"bus": "2"}))["reason"] == "already_configured"
