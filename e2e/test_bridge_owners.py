"""Tests several real Home Assistants that reach the same real firmware."""

import time

import pytest

from .bridge_home import FULL, BridgeHome, running_board
from .waiting import until

WIDE = 0x34
OUT1, OUT2 = "light.wide_output_1", "light.wide_output_2"


@pytest.fixture
def board(tmp_path_factory):
    with running_board(tmp_path_factory.mktemp("board"), {WIDE: "is31fl3018"}) as board:
        yield board


@pytest.fixture
def owner(board, new_instance):
    """Home Assistant with the chip Wide on the bridge. Output 1 is on."""
    home = BridgeHome(new_instance())
    home.add_device()
    home.add("is31fl3018", "Wide")
    assert home.can_turn_on(OUT1)
    return home


def shown(board, since):
    """Return each state that outputs 1 and 2 have had."""
    return {tuple(levels[:2]) for _, levels in board.frames(WIDE, since)}


def test_a_test_instance_is_refused_until_it_takes_the_bridge_over(owner, board, new_instance):
    start = time.monotonic()
    second = BridgeHome(new_instance())
    second.add_device()
    assert second.try_to_add("is31fl3018", "Wide") == "bridge_taken"
    assert (second.client.issues(), owner.client.issues()) == (["bridge_taken"], [])
    assert owner.can_turn_on(OUT1)
    assert shown(board, start) == {(FULL, 0)}

    second.take_over()
    second.add("is31fl3018", "Wide")
    assert second.can_turn_on(OUT2)
    taken = time.monotonic()
    owner.wait_for(OUT1, "unavailable", "bridge_taken")
    second.wait_for(OUT2, "on")
    assert shown(board, taken) == {(0, FULL)}

    owner.take_over()
    owner.wait_for(OUT1, "on")
    assert board.chips[WIDE].pwm()[:2] == [FULL, 0]
    until(lambda: second.client.state(OUT2) == "unavailable")


def test_a_restored_backup_stands_in_only_while_the_owner_is_away(owner, board, new_instance):
    other_machine = new_instance()
    owner.back_up_into(other_machine)
    backup = BridgeHome(other_machine)
    owner.client.call("light.turn_off", OUT1)
    turned_off = time.monotonic()
    backup.wait_for(OUT1, "unavailable", "bridge_taken")
    assert shown(board, turned_off) == {(0, 0)}

    # The owner keeps the bridge through a reboot of the device.
    board.firmware.kill()
    owner.wait_for(OUT1, "unavailable")
    board.firmware.start()
    owner.wait_for(OUT1, "off")
    assert shown(board, turned_off) == {(0, 0)}

    owner.instance.stop()
    until(lambda: backup.can_turn_on(OUT2))
    owner.start()
    owner.wait_for(OUT2, "off")
    until(lambda: backup.client.state(OUT2) == "unavailable")
    assert board.chips[WIDE].pwm()[:2] == [0, 0]


def test_an_owner_that_restarts_or_moves_has_its_bridge_back(owner, board, new_instance):
    start = time.monotonic()
    owner.instance.stop()
    owner.start()
    owner.wait_for(OUT1, "on")

    # The new machine starts from a backup, and the old machine ends without a word.
    new_machine = new_instance()
    owner.back_up_into(new_machine)
    owner.instance.process.kill()
    moved = BridgeHome(new_machine)
    moved.wait_for(OUT1, "on")
    assert shown(board, start) == {(FULL, 0)}
    assert moved.can_turn_on(OUT2)
    assert board.chips[WIDE].pwm()[:2] == [FULL, FULL]
