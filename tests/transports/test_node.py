"""What happens only with a node: discovery, lost and repeated messages, and hostile messages."""

import asyncio
from copy import deepcopy
import json
from random import Random
from unittest.mock import patch

from homeassistant.config_entries import ConfigEntryDisabler, ConfigEntryState
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
import pytest

from devtools.host.i2c import Eeprom
from tests.rig import OUT1, OUT2, Rig, created, field, largest_step, outputs, suggested

pytestmark = pytest.mark.on("node")

REQUEST, REPORT, PRESENCE = (
    f"is31_led/garage/{kind}" for kind in ("request", "report", "presence")
)


def discovered(rig):
    return rig.hass.config_entries.flow.async_progress_by_handler("is31_led")


def sent(rig, kind):
    """Return the requests of a type that were published."""
    requests = (json.loads(payload) for topic, payload in rig.broker.log if topic == REQUEST)
    return [envelope for envelope in requests if envelope["request"]["type"] == kind]


async def beat(rig, times=1):
    """Let the transport ping, and give up at once while the broker lets no answer through."""
    timeout = 0.05 if rig.broker.intercept else 60
    for _ in range(times):
        with patch("custom_components.is31_led.transports.mqtt.transport.REQUEST_TIMEOUT", timeout):
            rig.fire_timers(6)
            await rig.drain()


async def on_host(rig, result, *inputs, manager=None):
    return await Rig.submit(rig, result, *inputs, manager=manager)


async def test_a_node_is_discovered_and_its_first_chip_is_added_from_there(rig):
    chip = rig.wire_up("is31fl3218")
    (flow,) = discovered(rig)
    assert flow["context"]["title_placeholders"] == {"name": "garage"}
    form = await rig.hass.config_entries.flow.async_configure(flow["flow_id"], {"name": "Shelf"})
    assert suggested(form, "bus") == f"garage:{rig.host.dev}/i2c-1"
    listed = [option["value"] for option in field(form, "bus")[1].config["options"]]
    assert listed[-2:] == [suggested(form, "bus"), "garage:simulated"]
    entry = created(await on_host(rig, form, {"bus": " Garage : I2C 1"}))
    await rig.on(OUT1)
    assert (chip.pwm()[0], entry.unique_id, entry.data["bus"]) == (255, None, listed[-2])

    await rig.stop_node()
    await rig.start_node()
    assert discovered(rig) == []


async def test_adding_a_chip_by_hand_ends_the_discovery_and_nonsense_starts_none(rig):
    await rig.add()
    rig.broker.publish("is31_led/attic/presence", "{")
    rig.broker.publish(
        "is31_led/No Name/presence", '{"protocols":[1],"version":"","run":"a","online":true}'
    )
    await rig.drain()
    assert discovered(rig) == []


async def test_a_nodes_ports_and_gpio_chips_are_in_the_forms(rig):
    rig.wire_up_pulsed("serial"), rig.wire_up_pulsed("gpio")
    for connection, name, path in (
        ("serial", "port", "ttyUSB0"),
        ("gpio", "gpio_chip", "gpiochip0"),
    ):
        form = await rig.flow({"chip": "is31bl3228a"}, {"connection": connection})
        listed = [option["value"] for option in field(form, name)[1].config["options"]]
        assert listed[:2] == [f"{rig.host.dev / path}", f"garage:{rig.host.dev / path}"]


async def test_a_chip_moves_to_the_host_and_back_with_its_entities_but_not_its_sdb_line(rig):
    shelf, gpio, levels = await rig.add(), rig.host.add_gpio_chip(), []
    gpio.wired[4] = levels.append
    await rig.set_options(shelf.entry, sdb={"sdb_chip": "0", "sdb_line": 4})
    await rig.on(OUT1, brightness=128)
    entities, near = set(er.async_get(rig.hass).entities), rig.wire_up("is31fl3218", bus=2)

    await on_host(rig, await rig.reconfigure(shelf.entry), {"bus": "2"})
    assert (near.pwm()[0], shelf.pwm(1), levels[-1]) == (77, 0, False)
    stored = {"sdb": {"sdb_chip": shelf.entry.options["sdb_chip"], "sdb_line": 4}}
    assert (await rig.options_flow(shelf.entry, stored))["errors"] == {"base": "sdb_elsewhere"}
    await rig.reconfigure(shelf.entry, {"bus": "1"})
    assert (near.pwm()[0], shelf.pwm(1), levels[-1]) == (0, 77, True)
    assert set(er.async_get(rig.hass).entities) == entities


async def test_a_row_mixes_the_host_and_a_node(rig):
    shelf, near = await rig.add(), rig.wire_up("is31fl3218", bus=2)
    created(await on_host(rig, await rig.flow({"name": "Near"}), {"bus": "2"}))
    await rig.add_row(shelf.entry, [OUT1, "light.near_output_1", OUT2], step=1)
    await rig.on("light.stairs")
    await rig.wait(1.01)
    assert (shelf.pwm(1, 2), near.pwm()[0]) == ([255, 0], 255)


async def test_a_nodes_row_works_on_the_host_while_the_node_is_away_from_the_start(rig):
    shelf, near = await rig.add(), rig.wire_up("is31fl3218", bus=2)
    created(await on_host(rig, await rig.flow({"name": "Near"}), {"bus": "2"}))
    await rig.add_row(shelf.entry, [OUT1, "light.near_output_1"])
    await rig.on(OUT2)
    await rig.stop()
    shelf.chip.power_cycle()
    rig.node = "away"
    await rig.start()
    await rig.on("light.stairs")
    assert (near.pwm()[0], rig.state(OUT2)) == (255, "unavailable")
    await rig.start_node()
    assert (shelf.pwm(1, 2), rig.state(OUT2)) == ([255, 255], "on")  # it catches up with its row


async def test_a_whole_chips_change_is_one_message_each_way_and_frames_are_none(rig):
    await rig.add()
    rig.broker.log.clear()
    await rig.on(outputs("shelf", *range(1, 19)), transition=3, effect="candle")
    await rig.wait(20)
    assert [topic for topic, _ in rig.broker.log] == [REQUEST, REPORT]


async def test_a_fade_goes_on_while_home_assistant_restarts(rig):
    shelf = await rig.add(gamma="linear")
    await rig.on(OUT1, transition=25.5)
    await rig.on(OUT2, brightness=9)
    trace = rig.record(shelf.chip)
    await rig.stop(node=False)
    rig.clock.advance(10)
    await rig.start()
    await rig.wait(5)
    assert (shelf.pwm(1, 2), largest_step(trace, 1)) == ([150, 9], 1)
    assert rig.attributes(OUT2)["brightness"] == 9


async def test_a_node_that_returns_gets_its_lights_back_where_they_should_be(rig, caplog):
    shelf = await rig.add(gamma="linear")
    await rig.on(OUT1, transition=255)
    await rig.stop_node()
    shelf.chip.power_cycle()
    assert rig.state(OUT1) == "unavailable"
    await rig.wait(100)
    trace = rig.record(shelf.chip)
    await rig.start_node()
    await rig.wait(5)
    assert (shelf.pwm(1), largest_step(trace, 1), rig.state(OUT1)) == (105, 1, "on")
    assert caplog.text.count("'Shelf' is unavailable: node_offline at garage") == 1


async def test_a_node_that_is_away_at_the_start_is_set_up_as_it_comes(rig):
    shelf = await rig.add()
    await rig.on(OUT1)
    await rig.stop()
    shelf.chip.power_cycle()
    rig.node = "away"
    (entry,) = await rig.start()
    assert "garage is not connected" in entry.reason
    await rig.start_node()
    assert (entry.state, shelf.pwm(1)) == (ConfigEntryState.LOADED, 255)


async def test_a_node_that_returns_without_its_chip_keeps_trying(rig):
    shelf = await rig.add()
    await rig.on(OUT1)
    await rig.stop_node()
    shelf.disconnect()
    await rig.start_node()
    assert rig.state(OUT1) == "unavailable"
    shelf.connect()
    await beat(rig)
    assert rig.state(OUT1) == "on"


@pytest.mark.parametrize("gone", ["deleted", "disabled"])
async def test_a_silent_node_turns_unavailable_and_catches_up_with_what_it_missed(rig, gone):
    shelf, other = await rig.add(), await rig.add(name="Other", bus=2)
    await rig.on("all")
    rig.broker.intercept = lambda topic, payload: True
    await beat(rig, 2)
    assert rig.state(OUT1) == "on"
    await beat(rig)
    assert rig.state(OUT1) == "unavailable"
    entries, entry_id = rig.hass.config_entries, other.entry.entry_id
    if gone == "deleted":
        await entries.async_remove(entry_id)
    else:
        await entries.async_set_disabled_by(entry_id, ConfigEntryDisabler.USER)
    rig.broker.intercept = None
    await beat(rig)
    assert (rig.state(OUT1), shelf.pwm(1), other.pwm(1)) == (
        "on",
        255,
        0 if gone == "deleted" else 255,
    )
    assert len(rig.host.open_files()) == 1


async def give_up_on(rig, topic, action):
    """Hold back a topic's messages until an action has given up, and return them."""
    held = []
    rig.broker.intercept = lambda published_topic, payload: (
        published_topic == topic and not held.append(payload)
    )
    with (
        patch("custom_components.is31_led.transports.mqtt.transport.REQUEST_TIMEOUT", 0.2),
        pytest.raises(HomeAssistantError, match="garage did not answer in time"),
    ):
        await action
    while not held:
        await rig.wait(0)
    rig.broker.intercept = None
    return held


async def test_a_command_that_is_late_repeated_or_retained_changes_nothing(rig):
    shelf = await rig.add()
    await rig.on(OUT1)
    (repeated,) = map(json.dumps, sent(rig, "steer"))
    await rig.off(OUT1)
    rig.broker.publish(REQUEST, repeated, retain=True)
    (late,) = await give_up_on(rig, REQUEST, rig.on(OUT2))
    await rig.wait(5)
    rig.broker.publish(REQUEST, late)
    await rig.drain()
    assert shelf.pwm(1, 2) == [0, 0]
    await rig.stop_node()
    await rig.start_node()
    assert shelf.pwm(1, 2) == [0, 0]


async def test_a_lost_answer_is_put_right_and_a_repeated_one_is_passed_over(rig):
    shelf = await rig.add("is31fl3206")
    (lost,) = await give_up_on(rig, REPORT, rig.on(OUT1))
    await give_up_on(
        rig, REPORT, rig.call("select.select_option", "select.shelf_output_1_current", option="58")
    )
    await beat(rig)
    assert (rig.state(OUT1), shelf.pwm(1), shelf.chip.registers[0x17]) == ("on", 255, 0x10)
    await rig.off(OUT1)
    rig.broker.publish(REPORT, lost)
    await rig.drain()
    assert rig.state(OUT1) == "off"


async def test_an_action_on_a_new_connection_waits_until_its_answer_can_be_heard(rig):
    shelf = await rig.add()
    with rig.broker.reconnecting():
        action = asyncio.create_task(rig.on(OUT1))
        await rig.settle()
        assert shelf.pwm(1) == 0
    await action
    assert (shelf.pwm(1), rig.state(OUT1)) == (255, "on")


async def test_a_version_that_does_not_fit_raises_a_repair_until_it_does(rig):
    await rig.add()
    await rig.stop_node()
    rig.broker.publish(
        PRESENCE, '{"protocols":[2],"version":"9","run":"a","online":true,"new":1}', True
    )
    await rig.drain()
    assert rig.issues() == ["node_incompatible"]
    assert (await rig.flow({}, {"bus": "2"}))["errors"] == {"base": "node_incompatible"}
    await rig.start_node()
    assert (rig.issues(), rig.state(OUT1)) == ([], "off")


async def test_a_second_node_of_the_name_raises_a_repair_and_is_never_written_to(rig, caplog):
    shelf = await rig.add()
    with patch("custom_components.is31_led.transports.mqtt.transport._TWIN_WAIT", 0.02):
        twin = rig.broker.start_node([])
        await rig.drain()
        await rig.on(OUT1)
        assert (rig.issues(), shelf.pwm(1)) == (["node_twins"], 255)
        assert "Another node is named garage" in caplog.text
        await rig.stop_node()
        await beat(rig)
        assert (rig.issues(), rig.state(OUT1), len(sent(rig, "set_up"))) == (
            ["node_twins"],
            "unavailable",
            1,
        )
        await rig.broker.stop_node(twin)
        await rig.start_node()
    assert (rig.issues(), rig.state(OUT1)) == ([], "on")


@pytest.mark.parametrize("own", [False, True])
async def test_a_late_will_of_an_earlier_run_or_connection_is_answered(rig, own):
    await rig.add()
    will = rig.node.will if own else '{"protocols":[1],"version":"0","run":"old","online":false}'
    rig.broker.publish(PRESENCE, will, True)
    await rig.drain()
    announced = [json.loads(payload) for topic, payload in rig.broker.log if topic == PRESENCE]
    assert (announced[-1]["online"], rig.state(OUT1)) == (True, "off")


async def test_only_given_devices_are_opened_also_after_a_renumbering(rig):
    bus = rig.bus(3, "tiny_usb", "usb1/1-2")
    shelf = await rig.add(bus=3)
    rig.wire_up("is31fl3218", bus=77), rig.host.add_gpio_chip(77)
    assert (await rig.flow({}, {"bus": "77"}))["errors"] == {"base": "not_shared"}
    result = await rig.options_flow(shelf.entry, {"sdb": {"sdb_chip": "77", "sdb_line": 4}})
    assert (result["errors"], rig.bus(77).log) == ({"base": "not_shared"}, [])

    rig.host.unplug(bus)
    rig.host.plug(bus, 78)
    await rig.wait(10)
    assert (rig.issues(), rig.host.open_files()) == (["not_shared"], [])


async def test_the_safety_check_is_overridden_only_if_the_node_allows_it(rig):
    await rig.stop_node()
    await rig.start_node(may_override=False)
    eeprom = rig.bus().targets[0x54] = Eeprom()
    result = await rig.flow({}, {"bus": "1"}, {"bus": "1", "overrule": True})
    assert (result["errors"], eeprom.messages) == ({"base": "overrule_forbidden"}, [])


async def test_an_unknown_node_and_a_missing_mqtt_are_named(rig):
    assert (await on_host(rig, await rig.flow({}), {"bus": "attic:1"}))["errors"] == {
        "base": "node_offline"
    }
    (mqtt,) = rig.hass.config_entries.async_entries("mqtt")
    await rig.hass.config_entries.async_set_disabled_by(mqtt.entry_id, ConfigEntryDisabler.USER)
    assert (await rig.flow({}, {"bus": "1"}))["errors"] == {"base": "no_mqtt"}


async def test_garbage_is_refused_logged_once_and_survived(rig, caplog):
    shelf = await rig.add()
    for topic in (REQUEST, REPORT):
        for payload in (b"\xff", "[]", "[" * 9999, '{"protocol":1}', " " * 128 * 1024 + "{}"):
            rig.broker.publish(topic, payload)
    await rig.drain()
    await rig.on(OUT1)
    assert (shelf.pwm(1), caplog.text.count("Refused a message")) == (255, 2)


def leaves(data, path=()):
    children = (
        data.items()
        if isinstance(data, dict)
        else enumerate(data)
        if isinstance(data, list)
        else ()
    )
    return [path, *(leaf for key, child in children for leaf in leaves(child, (*path, key)))]


@pytest.mark.parametrize("model", ["is31fl3206", "is31fl3018"])
async def test_no_mangled_request_reaches_another_address_or_register(rig, model):
    """The rig checks that the chip saw nothing forbidden, and that no worker failed."""
    shelf, random = (
        await rig.add(model, unused_outputs=["6-12"], power={"resistor": 3300}),
        Random(model),
    )
    await rig.add_light(
        shelf.entry, "rgbww", red=[1], green=[2], blue=[3], cold_white=[4], warm_white=[5]
    )
    await rig.add_row(shelf.entry, ["light.pantry"])
    await rig.on("light.stairs", color_name="red")
    await rig.on("light.stairs", color_name="blue", brightness=9, transition=900, effect="rainbow")
    await rig.on("light.stairs", flash="long")
    await rig.call("is31_led.dim", "light.stairs", direction="up")
    await rig.hass.config_entries.async_reload(shelf.entry.entry_id)
    neighbour = shelf.interface.targets[0x50] = Eeprom()
    originals = [sent(rig, "set_up")[-1] | {}, *sent(rig, "steer")]
    originals[0]["request"]["afresh"] = True
    values = [
        None,
        True,
        -1,
        0,
        1,
        19,
        0x50,
        256,
        1e11,
        0.5,
        float("nan"),
        "",
        "wave",
        [],
        [19],
        [0, 0],
        {},
    ]
    for number in range(600):
        mangled = deepcopy(random.choice(originals[:1] * 4 + originals))
        *parents, last = random.choice(leaves(mangled["request"], ("request",)))
        parent = mangled
        for key in parents:
            parent = parent[key]
        parent[last] = random.choice(values)
        rig.broker.publish(
            REQUEST, json.dumps(mangled | {"id": str(number), "expires": rig.clock.now + 4})
        )
        await asyncio.sleep(0)
        await rig.wait(0.05)
    await beat(rig)
    await rig.on("light.pantry", color_name="lime", brightness=255, effect="off")
    await rig.hass.config_entries.async_reload(shelf.entry.entry_id)
    assert (neighbour.messages, [bool(level) for level in shelf.pwm(1, 2, 3)]) == (
        [],
        [False, True, False],
    )


async def test_a_command_that_comes_late_begins_without_a_jump_and_ends_on_time(rig):
    shelf = await rig.add(gamma="linear")
    trace = rig.record(shelf.chip)
    rig.broker.intercept = lambda topic, payload: topic == REQUEST and rig.clock.advance(0.4)
    await rig.on(OUT1, transition=1)
    rig.broker.intercept = None
    await rig.wait(0.601)
    assert (shelf.pwm(1), largest_step(trace, 1) <= 8) == (255, True)


async def test_a_forged_serial_number_is_outlived(rig):
    await rig.add()
    rig.broker.publish(REPORT, json.dumps({"run": sent(rig, "set_up")[0]["run"], "serial": 10**11}))
    await rig.on(OUT1)
    await beat(rig)
    assert rig.state(OUT1) == "on"


async def test_ever_later_commands_do_not_grow_a_lights_status(rig):
    await rig.add()
    await rig.on(OUT1, transition=900)
    (envelope,) = sent(rig, "steer")
    commands = [
        {"type": "change", "changes": {"on": True}, "delay": n, "transition": 0.5}
        for n in range(999)
    ]
    envelope["request"]["commands"] = {"output_1": commands[1:]}
    rig.broker.publish(REQUEST, json.dumps(envelope | {"id": "x"}))
    await rig.on(OUT2)
    assert max(len(payload) for topic, payload in rig.broker.log if topic == REPORT) < 3000
