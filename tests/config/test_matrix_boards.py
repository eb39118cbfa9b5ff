"""The boards with an IS31FL3731: adding them, their lights, and Pimoroni's own libraries."""

from importlib import import_module
import sys

from homeassistant.data_entry_flow import InvalidData
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.service import async_call_from_config
import pytest
import smbus2

from tests.datasheets import SHIM_PIXELS
from tests.rig import created, field, suggested
from tests.test_manual import examples

CHIP = "is31fl3731"
SHELF = "light.shelf"
ADDRESSES = {"led_shim": 0x75, "rgb_5x5": 0x74, "encoder_wheel": 0x77}
# For each light of a board, the pixel of the LED SHIM that has the same wiring.
# fmt: off
PIXELS = {
    "led_shim": range(28),
    "rgb_5x5": [
        0, 9, 10, 19, 20,
        1, 8, 11, 18, 21,
        2, 7, 12, 17, 22,
        3, 6, 13, 16, 23,
        4, 5, 14, 15, 24,
    ],
    "encoder_wheel": [
        13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23,
    ],
}
# fmt: on


async def add_board(rig, board, **options):
    return await rig.add(CHIP, address=ADDRESSES[board], board=board, **options)


def colors(bench, board="led_shim"):
    """Return the red, green and blue level of each light."""
    levels = bench.chip.pwm()
    return [tuple(levels[led] for led in SHIM_PIXELS[pixel]) for pixel in PIXELS[board]]


async def show_telltale_colors(rig, count):
    """Give each colour of each light a level that no other has, and return those colours."""
    wanted = [(index + 1, index + 101, index + 201) for index in range(count)]
    for number, color in enumerate(wanted, 1):
        await rig.on(f"{SHELF}_{number}", rgb_color=color, brightness=255)
    return wanted


@pytest.mark.parametrize("board", PIXELS)
async def test_a_board_is_one_device_with_one_visible_light(rig, board):
    bench = await add_board(rig, board, gamma="linear")
    entities = er.async_entries_for_config_entry(er.async_get(rig.hass), bench.entry.entry_id)
    hidden = {entity.entity_id: entity.hidden for entity in entities if entity.domain == "light"}
    count = len(PIXELS[board])
    assert hidden == {SHELF: False} | {f"{SHELF}_{number + 1}": True for number in range(count)}
    assert len(dr.async_entries_for_config_entry(dr.async_get(rig.hass), bench.entry.entry_id)) == 1

    assert await show_telltale_colors(rig, count) == colors(bench, board)
    assert sum(bench.chip.enabled()) == 3 * count


@pytest.fixture
def vendor(rig, monkeypatch):
    """Provide a second simulated chip, and an open bus on which a vendor's library reaches it."""
    monkeypatch.setitem(sys.modules, "smbus", smbus2)  # rgbmatrix5x5 imports smbus2's predecessor
    chip = rig.wire_up(CHIP, bus=2, address=0x74)
    with smbus2.SMBus(str(rig.bus(2).path)) as bus:
        yield chip, bus


@pytest.mark.on("host")
async def test_the_shim_shows_what_pimoronis_library_shows(rig, vendor):
    vendors_chip, bus = vendor
    ours = await add_board(rig, "led_shim", gamma="linear")
    display = import_module("ledshim.is31fl3731").LEDSHIM(bus, address=0x74)
    display.set_clear_on_exit(False)
    for pixel, color in enumerate(await show_telltale_colors(rig, 28)):
        display.set_pixel(pixel, *color)
    display.show()
    assert len(set(vendors_chip.pwm())) == 84 + 1
    assert (ours.chip.pwm(), ours.chip.enabled()) == (vendors_chip.pwm(), vendors_chip.enabled())


@pytest.mark.on("host")
async def test_the_5x5_shows_what_pimoronis_library_shows(rig, vendor):
    vendors_chip, bus = vendor
    ours = await add_board(rig, "rgb_5x5", gamma="linear")
    display = import_module("rgbmatrix5x5").RGBMatrix5x5(0x74, bus, gamma_table=None)
    display.set_clear_on_exit(False)
    for index, color in enumerate(await show_telltale_colors(rig, 25)):
        display.set_pixel(index % 5, index // 5, *color)
    display.show()
    assert len(set(vendors_chip.pwm())) == 75 + 1
    assert ours.chip.pwm() == vendors_chip.pwm()


@pytest.mark.parametrize(
    ("board", "entity_id"),
    [
        ("led_shim", "light.led_shim"),
        ("rgb_5x5", "light.5x5_rgb_matrix"),
        ("encoder_wheel", "light.rgb_encoder_wheel"),
    ],
)
async def test_a_board_is_found_by_its_name_and_its_address_is_suggested(rig, board, entity_id):
    chip = rig.wire_up(CHIP, address=ADDRESSES[board])
    assert board in field(await rig.flow(), "chip")[1].config["options"]
    form = await rig.flow({"chip": board})
    assert suggested(form, "address") == hex(ADDRESSES[board])
    assert field(form, "board")[0].default() == board
    assert (field(form, "layout"), field(form, "count")) == (None, None)
    assert created(await rig.submit(form, {"bus": "1"})).data["chip"] == CHIP
    await rig.on(entity_id)
    assert any(chip.pwm())


async def test_an_older_board_is_found_by_its_name_too(rig):
    rig.wire_up("sn3218")
    entry = created(await rig.flow({"chip": "piglow"}, {"bus": "1"}))
    assert (entry.data["chip"], rig.state("light.piglow_arm_1_red")) == ("sn3218", "off")


@pytest.mark.on("host")
async def test_a_second_5x5_is_offered_the_boards_other_address(rig):
    await add_board(rig, "rgb_5x5")
    form = await rig.flow({"chip": "rgb_5x5"})
    assert (suggested(form, "bus"), suggested(form, "address")) == (str(rig.bus().path), "0x77")


async def test_the_chip_needs_a_board_which_then_decides_the_address(rig):
    rig.wire_up(CHIP, address=0x77)
    form = await rig.flow({"chip": CHIP})
    assert suggested(form, "address") is None
    assert [option["label"] for option in field(form, "address")[1].config["options"]] == [
        "0x74 (5x5 RGB Matrix)",
        "0x75 (LED SHIM)",
        "0x76",
        "0x77 (RGB Encoder Wheel)",
    ]
    for wrong in ({}, {"board": "none"}, {"board": "piglow"}):
        with pytest.raises(InvalidData):
            await rig.submit(form, {"bus": "1"} | wrong)
    entry = created(await rig.submit(form, {"bus": "1", "board": "encoder_wheel"}))
    assert entry.data["address"] == "0x77"


async def test_a_board_that_moves_keeps_its_lights_and_nothing_can_unmask_its_leds(rig):
    old = await add_board(rig, "rgb_5x5")
    await rig.on(SHELF, rgb_color=(255, 0, 0), brightness=255)
    before = old.chip.pwm()
    new_chip = rig.wire_up(CHIP, address=0x77)
    form = await rig.reconfigure(old.entry)
    assert (field(form, "layout"), field(form, "address")[0].default()) == (None, "0x74")
    await rig.submit(form, {"bus": "1", "address": "0x77"})
    assert (new_chip.pwm(), sum(new_chip.enabled()), any(old.chip.pwm())) == (before, 75, False)
    assert field(await rig.options_flow(old.entry), "unused_outputs") is None
    assert set(old.entry.supported_subentry_types) == {"row"}


async def test_what_a_row_does_works_on_a_board(rig):
    shim = await add_board(rig, "led_shim")
    await rig.on(SHELF, rgb_color=(255, 0, 0), brightness=128, transition=1)
    await rig.wait(0.5)
    assert 0 < colors(shim)[0][0] < 77
    await rig.wait(1)
    assert colors(shim) == [(77, 0, 0)] * 28  # step 32 of the datasheet's 64

    await rig.call("is31_led.alert", SHELF, id="door", color_name="blue", effect="off", duration=2)
    await rig.wait(1)
    assert {(red, blue > 0) for red, _, blue in colors(shim)} == {(0, True)}
    await rig.wait(3)
    assert colors(shim) == [(77, 0, 0)] * 28

    await rig.call("is31_led.play", SHELF, effect="flow", palette="ocean")
    await rig.wait(2)
    assert len(set(colors(shim))) > 10
    await rig.off(SHELF)

    await rig.call("is31_led.cascade", SHELF, state="on", step=0, hold=3)
    await rig.wait(2)
    assert all(map(any, colors(shim)))
    await rig.wait(3)
    assert not any(shim.chip.pwm())


async def test_the_wiring_test_lights_every_led_of_a_board(rig):
    shim = await add_board(rig, "led_shim")
    trace = rig.record(shim.chip)
    await rig.call("button.press", "button.shelf_wiring_test")
    for _ in range(90):
        await rig.live(1)
    lit = {led for _, levels in trace for led, level in enumerate(levels) if level}
    assert lit == {led for pixel in SHIM_PIXELS for led in pixel}
    assert not any(shim.chip.pwm())


async def test_the_manuals_examples(rig):
    shim = await add_board(rig, "led_shim")
    for action in examples("boards"):
        await async_call_from_config(rig.hass, action, blocking=True)
    await rig.wait(2)
    lit = colors(shim)
    assert (lit[:11], lit[12:]) == ([(0, 255, 0)] * 11, [*[(0, 0, 0)] * 15, (255, 0, 0)])
