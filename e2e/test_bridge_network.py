"""Tests real firmware on a slow network, with several buses, and with an IS31FL3731 board."""

from itertools import pairwise
from random import Random
import time

import pytest

from devtools.firmware import BUS, LEFT, PORT, RIGHT, network_down
from devtools.host.i2c import Barometer, Multiplexer
from devtools.relay import Relay

from .bridge_home import FULL, BridgeHome, running_board
from .test_boards import DARK, RED
from .waiting import until

WIDE_CHIPS = {"First": 0x34, "Second": 0x35}
SMALL_CHIPS = {
    "Main": (BUS, 0x54),
    "Left": (f"{BUS}/left", LEFT | 0x54),
    "Right": (f"{BUS}/right", RIGHT | 0x54),
}
SHIM = 0x74
FADE_SECONDS = 60
STEP = FULL / FADE_SECONDS / 60  # by which a linear fade rises from one frame to the next


@pytest.fixture
def board(tmp_path_factory):
    models = dict.fromkeys(WIDE_CHIPS.values(), "is31fl3018") | {SHIM: "is31fl3731"}
    models |= {address: "is31fl3218" for _, address in SMALL_CHIPS.values()}
    with running_board(tmp_path_factory.mktemp("board"), models) as board:
        yield board


@pytest.fixture
def relay():
    return Relay(PORT)


@pytest.fixture
def home(new_instance, board, relay):
    """Home Assistant, which reaches the ESPHome device through the relay."""
    instance = new_instance()
    (instance.folder / "configuration.yaml").write_text(
        "history:\nrecorder: {commit_interval: 0}\n"
    )
    home = BridgeHome(instance)
    home.add_device(relay.port)
    yield home
    relay.set_delays(0, 0)
    instance.stop()  # while the firmware still answers


def assert_no_frames_missing(board, address, since):
    """Watch the fade of output 1 for 6 seconds. A busy machine may lose a tenth of the frames."""
    until(lambda: len(board.frames(address, since)) >= 360)
    levels = [levels[0] for _, levels in board.frames(address, since)]
    assert levels == sorted(levels)
    assert len(set(levels)) > 0.9 * (levels[-1] - levels[0]) / STEP


def test_two_chips_fade_and_obey_on_slow_networks(home, board, relay):
    client, random = home.client, Random(1)
    for name, address in WIDE_CHIPS.items():
        home.add("is31fl3018", name, address=hex(address))
        client.set_options(name, gamma="linear")
    fading = ["light.first_output_1", "light.second_output_1"]
    switched = ["light.first_output_2", "light.second_output_2"]
    for light in fading:
        until(lambda light=light: home.can_turn_on(light, brightness=1))
    history = f"/api/history/period/{time.strftime('%FT%T%z', time.localtime(time.time() + 1))}"

    for relay.delay_there, relay.delay_back in (
        (lambda: 0.25, lambda: 0.25),
        (lambda: 0.5, lambda: 0),
        (lambda: 0.5, lambda: 0.5),
        (lambda: random.uniform(0.005, 0.4),) * 2,
    ):
        client.call("light.turn_off", fading + switched)
        client.call("light.turn_on", fading, brightness=255, transition=FADE_SECONDS)
        under_way = time.monotonic() + 1
        client.call("light.turn_on", switched, brightness=255)
        for address in WIDE_CHIPS.values():
            assert board.chips[address].pwm()[1] == FULL
            assert_no_frames_missing(board, address, under_way)

    changes = client.get(f"{history}?filter_entity_id={','.join(fading)}")
    assert [{change["state"] for change in light} for light in changes] == [{"on", "off"}] * 2
    assert client.issues() == []


def test_chips_with_the_same_address_on_three_buses(home, board):
    client = home.client
    form = str(client.add_chip({"chip": "is31fl3218"}))
    for name, (bus, _) in SMALL_CHIPS.items():
        assert f"{bus} (Stairs bridge)" in form
        home.add("is31fl3218", name, bus=bus)
    assert home.try_to_add("is31fl3218", "Lower", bus=f"{BUS}/lower") == "bridge_no_such_bus"
    chips = [board.chips[address] for _, address in SMALL_CHIPS.values()]
    lights = ["light.main_output_1", "light.left_output_2", "light.right_output_3"]

    def each_chip_shows_its_own_light():
        return [chip.pwm()[:3] for chip in chips] == [[255, 0, 0], [0, 255, 0], [0, 0, 255]]

    start = time.monotonic()
    client.call("light.turn_on", lights, brightness=255, transition=2)
    until(each_chip_shows_its_own_light)
    for output, (_, address) in enumerate(SMALL_CHIPS.values()):
        frames = [levels for _, levels in board.frames(address, start)]
        assert len({levels[output] for levels in frames}) > 60
        assert all(sum(levels) == levels[output] for levels in frames)

    board.firmware.kill()
    home.wait_for(lights[1], "unavailable")
    for chip in chips:
        chip.power_cycle()
    board.firmware.start()
    until(each_chip_shows_its_own_light)


def test_a_shim_is_checked_first_and_plays_through_a_stall(home, board):
    client, chip = home.client, board.chips[SHIM]
    barometer = board.targets[SHIM] = Barometer({0xD0: 0x60})
    assert home.try_to_add("led_shim", "Shelf", address=hex(SHIM)) == "other_device"
    multiplexer = board.targets[SHIM] = Multiplexer(0b101)
    assert home.try_to_add("led_shim", "Shelf", address=hex(SHIM)) == "other_device"
    assert (barometer.registers_written, multiplexer.read()) == ([], 0b101)

    board.targets[SHIM] = chip
    home.add("led_shim", "Shelf", address=hex(SHIM))
    assert chip.pwm() == DARK
    client.call("light.turn_on", "light.shelf", rgb_color=[255, 0, 0], brightness=255)
    assert chip.pwm() == RED
    chip.power_cycle()
    until(lambda: chip.pwm() == RED)

    start = time.monotonic()
    client.call("light.turn_on", "light.shelf", effect="rainbow")
    until(lambda: len(board.frames(SHIM, start)) > 120)
    stall = time.monotonic()
    with network_down():
        until(lambda: len(board.frames(SHIM, stall)) >= 120, limit=10)
    until(lambda: len(board.frames(SHIM, stall)) >= 360)
    frames = [levels for _, levels in board.frames(SHIM, stall)[:-1]]  # the last may be unfinished
    assert sum(earlier != later for earlier, later in pairwise(frames)) > 350
    assert (client.state("light.shelf"), client.issues()) == ("on", [])
