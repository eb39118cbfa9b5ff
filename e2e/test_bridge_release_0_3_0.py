"""Tests the firmware of release 0.3.0 with the working copy's integration, and the reverse."""

import time

from devtools.firmware import BUS, PORT, Firmware, network_down
from devtools.instance import link_checkout
from devtools.network import released_integration
from devtools.relay import Relay

from .bridge_home import FULL, BridgeHome, running_board
from .test_boards import RED
from .waiting import until

WIDE, SMALL, SHIM = 0x34, 0x54, 0x74
MODELS = {WIDE: "is31fl3018", SMALL: "sn3218", SHIM: "is31fl3731"}
OUT1, OUT2 = "light.wide_output_1", "light.wide_output_2"
OLD_INTEGRATION = released_integration("0.3.0")


def assert_chips_work(home, board):
    """Add two chips, and go through all that release 0.3.0 could do on a bridge."""
    client, chip = home.client, board.chips[WIDE]
    home.add("is31fl3018", "Wide")
    home.add("sn3218", "Small")
    assert home.try_to_add("is31fl3206", "Other", address="0x6d") == "bridge_forbidden"
    client.call("light.turn_on", [OUT2, "light.small_output_1"], brightness=255)
    assert (chip.pwm()[1], board.chips[SMALL].pwm()[0]) == (FULL, 255)
    client.call("button.press", "button.wide_test_leds")
    assert client.state("binary_sensor.wide_led_fault") == "off"

    start = time.monotonic()
    client.call("light.turn_on", OUT1, brightness=255, transition=7)
    until(lambda: len(board.frames(WIDE, start)) > 60)
    stall = time.monotonic()
    with network_down():
        until(lambda: len(board.frames(WIDE, stall)) >= 120, limit=10)
    until(lambda: chip.pwm()[0] == FULL)
    faded = [levels[0] for _, levels in board.frames(WIDE, start)]
    assert faded == sorted(faded)

    drive = chip.drive()
    chip.power_cycle()
    until(lambda: chip.drive() == drive)
    assert client.issues() == []


def test_old_firmware_works_and_the_form_says_when_to_update(new_instance, tmp_path):
    with running_board(tmp_path, MODELS, release="0.3.0") as board:
        relay, home = Relay(PORT), BridgeHome(new_instance())
        home.add_device(relay.port)
        assert_chips_work(home, board)

        relay.set_delays(0.5, 0.5)
        home.client.call("light.turn_off", OUT2)
        assert board.chips[WIDE].pwm()[:2] == [FULL, 0]
        relay.set_delays(0, 0)

        assert home.try_to_add("led_shim", "Shelf", address=hex(SHIM)) == "bridge_outdated"
        assert home.try_to_add("sn3218", "Left", bus=f"{BUS}/left") == "bridge_no_such_bus"

        # The user updates the firmware, while Home Assistant keeps running.
        board.firmware.kill()
        home.wait_for(OUT1, "unavailable")
        board.firmware = Firmware(tmp_path)
        home.wait_for(OUT1, "on")
        home.add("led_shim", "Shelf", address=hex(SHIM))
        home.client.call("light.turn_on", "light.shelf", rgb_color=[255, 0, 0], brightness=255)
        assert (board.chips[SHIM].pwm(), board.chips[WIDE].pwm()[0]) == (RED, FULL)
        home.instance.stop()


def test_new_firmware_obeys_the_old_integration_and_then_its_update(new_instance, tmp_path):
    with running_board(tmp_path, MODELS) as board:
        home = BridgeHome(new_instance(), OLD_INTEGRATION)
        home.add_device()
        assert_chips_work(home, board)

        updated = time.monotonic()
        home.instance.stop()
        link_checkout(home.instance.folder)
        home.start()
        home.wait_for(OUT1, "on")
        assert {levels[0] for _, levels in board.frames(WIDE, updated)} == {FULL}
        home.client.call("light.turn_off", OUT2)
        assert board.chips[WIDE].pwm()[:2] == [FULL, 0]
        home.instance.stop()
