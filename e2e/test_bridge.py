"""Tests the real firmware with a real Home Assistant.

Run these tests with scripts/test-bridge.
"""

import asyncio
from contextlib import closing
import signal
import sqlite3
import time

from aioesphomeapi import APIClient
import pytest

from custom_components.is31_led.engine.simulator import Fault, simulate
from devtools.firmware import BUS, PORT, network_down
from devtools.host.i2c import Eeprom
from devtools.network import Mosquitto, Node
from tests.datasheets import I2C_CHIPS

from .blinking import assert_blinks_after
from .bridge_home import ENTRIES, FULL, BridgeHome, running_board
from .waiting import until

WIDE, SMALL = 0x34, 0x54
OUT1, OUT2, OUT3 = (f"light.wide_output_{output}" for output in (1, 2, 3))
# A test checks that a fade adds nothing to the database. The recorder's own events would.
CONFIGURATION = """
logbook:
recorder:
  commit_interval: 0
  exclude:
    event_types: [recorder_5min_statistics_generated, recorder_hourly_statistics_generated]
"""


@pytest.fixture
def board(tmp_path_factory):
    models = {WIDE: "is31fl3018", SMALL: "sn3218"}
    with running_board(tmp_path_factory.mktemp("board"), models) as board:
        yield board


@pytest.fixture
def home(new_instance, board):
    """Home Assistant, with the ESPHome device and the chip Wide on it."""
    instance = new_instance()
    (instance.folder / "configuration.yaml").write_text(CONFIGURATION)
    home = BridgeHome(instance)
    home.add_device()
    home.add("is31fl3018", "Wide")
    yield home
    instance.stop()  # while the firmware still answers


def levels(board, since, output=1):
    return [levels[output - 1] for _, levels in board.frames(WIDE, since)]


def recorded_rows(home):
    with closing(sqlite3.connect(home.instance.folder / "home-assistant_v2.db")) as database:
        return [
            database.execute(f"SELECT * FROM {table}").fetchall() for table in ("events", "states")
        ]


def test_lights_through_stalls_and_the_end_of_home_assistant(home, board):
    client, chip = home.client, board.chips[WIDE]
    eeprom = board.targets[0x6C] = Eeprom()
    for address, error in (("0x6c", "other_device"), ("0x6d", "bridge_forbidden")):
        result = client.add_chip({"chip": "is31fl3206"}, {"bus": BUS, "address": address})
        assert result["errors"] == {"base": error}
    assert eeprom.messages == []

    board.firmware.kill()
    until(lambda: client.state(OUT1) == "unavailable")
    board.firmware.start(wraps_in=16)
    until(lambda: client.state(OUT1) == "off")
    client.call("light.turn_on", OUT1, brightness=130)
    until(lambda: client.state("binary_sensor.wide_led_fault") == "off")
    start, seconds = time.monotonic(), max(14, board.firmware.wraps_at + 2 - time.monotonic())
    client.call("light.turn_on", OUT1, brightness=230, transition=seconds)
    until(lambda: len(levels(board, start)) > 60)
    rows, stall = recorded_rows(home), time.monotonic()
    with network_down():
        until(lambda: len(levels(board, stall)) >= 120, limit=10)
    until(lambda: len(levels(board, stall)) >= 360)
    home.instance.process.send_signal(signal.SIGSTOP)
    try:
        stall = time.monotonic()
        until(lambda: len(levels(board, stall)) >= 120, limit=10)
    finally:
        home.instance.process.send_signal(signal.SIGCONT)
    until(lambda: time.monotonic() > start + seconds)
    assert (faded := levels(board, start)) == sorted(faded)
    assert start < board.firmware.wraps_at < board.frames(WIDE)[-1][0]
    assert recorded_rows(home) == rows

    client.call("light.turn_on", OUT1, brightness=255, transition=3)
    client.call("light.turn_off", OUT1)
    off = time.monotonic()
    chip.set_fault(3, Fault.OPEN)
    client.call("button.press", "button.wide_test_leds")
    assert client.attributes("binary_sensor.wide_led_fault")["open_outputs"] == [3]
    tested = time.monotonic()
    client.call("light.turn_on", OUT2, brightness=255, effect="blink")
    client.call("light.turn_on", OUT3, brightness=255, transition=50)
    until(lambda: time.monotonic() > off + 3)
    assert set(levels(board, tested)) == {0}
    home.instance.process.kill()
    until(lambda: chip.pwm()[:3] == [0, FULL, FULL])


def test_every_chip_lights_and_gets_over_a_brown_out(home, board):
    client = home.client
    home.delete("Wide")
    for model, facts in I2C_CHIPS.items():
        chip = board.targets[facts.address] = simulate(model)
        light, lit = f"light.{model}_output_1", [facts.full_scale] + [0] * (facts.outputs - 1)
        client.add_chip({"chip": model, "name": model}, {"bus": BUS})
        until(lambda light=light: client.state(light) == "off")
        client.call("light.turn_on", light, brightness=255)
        assert chip.pwm() == lit, model
        drive = chip.drive()
        chip.power_cycle()
        until(lambda chip=chip, drive=drive: chip.drive() == drive)
        assert drive[0] > 0, model
        home.delete(model)
        assert not any(chip.drive()), model
        assert not chip.violations, model


def test_a_chip_keeps_blinking_while_its_color_order_is_asked_for(home, board):
    form = home.client.add_chip({"chip": "sn3218"}, {"bus": BUS, "layout": "unknown"})
    assert form["step_id"] == "color"
    assert_blinks_after(time.monotonic() + 8, lambda since: board.frames(SMALL, since))

    home.client.request("DELETE", f"{ENTRIES}/flow/{form['flow_id']}")  # close the dialog
    until(lambda: not any(board.chips[SMALL].drive()))


def test_reboots_updates_and_the_esphome_entry(home, board, run, tmp_path):
    client, chip = home.client, board.chips[WIDE]
    broker = run(Mosquitto(tmp_path))
    node = run(Node(tmp_path, "--broker", f"mqtt://127.0.0.1:{broker.port}"))
    client.add_mqtt(broker.port)
    until(lambda: "garage:simulated" in str(client.add_chip({"chip": "sn3218"})))
    client.add_chip({"chip": "sn3218", "name": "Near"}, {"bus": "simulated"})
    client.add_chip({"chip": "sn3218", "name": "Small"}, {"bus": "garage:simulated"})
    client.add_row(
        "Near", name="Spread", lights=["light.near_output_1", "light.small_output_1", OUT1]
    )
    until(lambda: client.state("light.spread") == "off")
    client.call("light.turn_on", "light.spread", brightness=255)
    assert (chip.pwm()[0], node.frames()[-1][1][0]) == (FULL, 255)
    assert client.state("light.near_output_1") == "on"

    flow = client.post(
        f"{ENTRIES}/flow", handler="is31_led", entry_id=client.entries()["Small"]["entry_id"]
    )
    assert client.post(f"{ENTRIES}/flow/{flow['flow_id']}", bus=BUS)["type"] == "abort"
    until(lambda: board.chips[SMALL].pwm()[0] == 255)
    assert node.frames()[-1][1][0] == 0

    board.firmware.kill()
    home.wait_for(OUT1, "unavailable")
    board.firmware.start(with_bridge=False)
    home.wait_for(OUT1, "unavailable", "bridge_missing")
    board.firmware.process.terminate()  # it takes its leave, as before an update
    board.firmware.process.wait()
    chip.power_cycle()
    board.firmware.start()
    home.wait_for(OUT1, "on")
    assert chip.pwm()[0] == FULL

    del board.targets[WIDE]
    home.wait_for(OUT1, "unavailable")
    chip.power_cycle()
    board.targets[WIDE] = chip
    home.wait_for(OUT1, "on")
    assert chip.pwm()[0] == FULL

    entry_id = client.get(f"{ENTRIES}/entry?domain=esphome")[0]["entry_id"]
    client.ask("config_entries/update", entry_id=entry_id, title="Landing")
    client.call("light.turn_on", OUT1, brightness=255)
    client.ask("config_entries/disable", entry_id=entry_id, disabled_by="user")
    home.wait_for(OUT1, "unavailable", "bridge_unknown")
    client.ask("config_entries/disable", entry_id=entry_id, disabled_by=None)
    home.wait_for(OUT1, "on")
    entry = f"{ENTRIES}/entry/{entry_id}"
    client.post(f"{entry}/reload")
    home.wait_for(OUT1, "on")
    client.call("light.turn_on", OUT1, brightness=1)
    assert chip.pwm()[0] < FULL
    client.request("DELETE", entry)
    home.wait_for(OUT1, "unavailable", "bridge_unknown")
    home.add_device()
    home.wait_for(OUT1, "on")

    client.call("is31_led.alert", OUT2, effect="solid", brightness=255, duration=1)
    assert chip.pwm()[1] == FULL
    until(lambda: chip.pwm()[1] == 0)
    client.call("light.turn_off", "light.spread")
    client.call("is31_led.cascade", "light.spread", state="on", brightness=255, hold=2)
    until(lambda: chip.pwm()[0] == FULL)
    until(lambda: (chip.pwm()[0], client.state(OUT1)) == (0, "off"))

    client.call("light.turn_on", [OUT1, OUT2], brightness=255, transition=50)
    home.instance.stop()
    assert chip.pwm()[1] == FULL
    start = time.monotonic()
    home.start()
    client = home.client
    home.wait_for(OUT1, "on")
    until(lambda: {entry["state"] for entry in client.entries().values()} == {"loaded"})
    assert client.state("light.small_output_1") == "off"
    assert set(levels(board, start, 2)) == {FULL}


def test_bad_messages_are_refused_whole(board):
    async def talk():
        client = APIClient("127.0.0.1", PORT, None)
        await client.connect(login=True)
        _, actions = await client.list_entities_services()
        (action,) = (action for action in actions if action.name == "is31_bridge")

        async def send(text):
            response = await client.execute_service(
                action, {"message": text}, return_response=False
            )
            return int(response.error_message[2:4], 16), int(response.error_message[4:12], 16)

        _, now = await send("01005400000000")
        later, lit = f"{now + 9000:08x}", "020001"
        due, ahead, append = f"{now:08x}03{lit}", f"{later}03{lit}", f"010354{later}0000000000"
        for text, outcome in (
            ("", 6),
            ("Grüße", 6),
            (f"02{append[2:]}{due}", 5),
            (f"{append}{due}0", 6),
            (append + due * 500, 6),
            (f"010150{later}000001", 7),
            (f"010154{now - 1:08x}000001", 8),
            (append + ahead * 400, 0),
            (append + due + ahead * 400, 9),
            (f"010254{later}0000000000", 0),
        ):
            assert (await send(text))[0] == outcome, text
        assert board.transfers == 0
        assert (await send(append + due))[0] == 0
        await client.disconnect()

    asyncio.run(talk())
    assert board.chips[SMALL].registers[0] == 1
