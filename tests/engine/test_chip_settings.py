"""Each chip setting, against the datasheet's bits."""

from homeassistant.exceptions import HomeAssistantError
import pytest

from tests.datasheets import I2C_CHIPS
from tests.rig import OUT1, OUT2, OUT3, levels_of


@pytest.mark.parametrize(
    ("model", "registers"),
    [
        ("is31fl3218", {0x00: 1, 0x13: 0x3F, 0x14: 0x3F, 0x15: 0x3F}),
        ("is31fl3206", {0x00: 1, 0x17: 0x10, 0x22: 0x10, 0x26: 0, 0x27: 0}),
        ("is31fl3018", {0x00: 1, 0x26: 0xFF, 0x27: 0xFF, 0x28: 0xFF, 0x29: 0, 0x2A: 0, 0x2D: 0}),
        ("is31fl3208a", {0x14: 0x10, 0x25: 0x10, 0x27: 0}),
        ("is31fl3209", {0x14: 0x30, 0x25: 0x30, 0x27: 0}),
        ("is31fl3235a", {0x2A: 1, 0x45: 1, 0x4B: 1}),
        ("is31fl3236a", {0x26: 1, 0x49: 1, 0x4B: 1}),
    ],
)
async def test_the_defaults_are_full_current_and_an_inaudible_frequency(rig, model, registers):
    shelf = await rig.add(model)
    assert {register: shelf.chip.registers[register] for register in registers} == registers


@pytest.mark.parametrize(
    ("model", "options", "register", "value"),
    [
        ("is31fl3218", {"unused_outputs": ["7", "12"]}, 0x14, 0b01_1110),
        ("is31fl3206", {"unused_outputs": ["12"]}, 0x22, 0),
        ("is31fl3206", {"pwm": {"pwm_frequency": "3_6khz"}}, 0x27, 1),
        ("is31fl3208a", {"pwm": {"pwm_frequency": "low"}}, 0x27, 1),
        ("is31fl3209", {"pwm": {"pwm_frequency": "3_45khz"}}, 0x27, 1),
        ("is31fl3235a", {"pwm": {"pwm_frequency": "3khz"}}, 0x4B, 0),
        ("is31fl3236a", {"pwm": {"pwm_frequency": "3khz"}}, 0x4B, 0),
        ("is31fl3018", {"pwm": {"phase_delay": True}}, 0x00, 0b0100_0001),
        ("is31fl3018", {"power": {"sleep_mode": True}}, 0x00, 0b0010_0001),
        ("is31fl3018", {"power": {"output_power_saving": True}}, 0x00, 0b0001_0001),
        *(
            ("is31fl3018", {"spread": {"spread_spectrum": True, **more}}, 0x2D, value)
            for more, value in [
                ({}, 0b11_00_00),
                ({"spread_sync": False}, 0b01_00_00),
                ({"spread_range": "15", "spread_cycle": "0_35ms"}, 0b11_01_11),
                ({"spread_range": "24", "spread_cycle": "125ms"}, 0b11_10_01),
                ({"spread_range": "34", "spread_cycle": "1_4ms"}, 0b11_11_10),
            ]
        ),
    ],
)
async def test_an_option_sets_its_bits(rig, model, options, register, value):
    shelf = await rig.add(model, **options)
    assert shelf.chip.registers[register] == value


async def test_every_resolution_and_frequency(rig):
    shelf = await rig.add("is31fl3018")
    await rig.on(OUT1, brightness=128)
    pms = {14: 0b00, 8: 0b01, 12: 0b10, 16: 0b11}
    levels = {14: 4947, 8: 77, 12: 1237, 16: 19789}
    for pfs, row in enumerate(
        [
            (128000, 32000, 8000, 500),
            (64000, 16000, 4000, 250),
            (32000, 8000, 2000, 125),
            (16000, 4000, 1000, 60),
            (8000, 2000, 500, 30),
        ]
    ):
        for bits, hertz in zip((8, 14, 12, 16), row, strict=True):
            trace = rig.record(shelf.chip, shelf.chip.drive)
            await rig.set_options(shelf.entry, pwm={"pwm_mode": f"{bits}bit_{hertz}hz"})
            registers = shelf.chip.registers
            assert (registers[0x00], registers[0x29]) == (pms[bits] << 1 | 1, pfs << 4)
            assert shelf.pwm(1) == levels[bits]
            assert all(0.29 < share < 0.31 for share in levels_of(trace, 1))


async def test_dc_outputs_are_on_off_lights(rig):
    shelf = await rig.add("is31fl3018", pwm={"dc_outputs": ["2", "18"]}, default_transition=5)
    assert rig.attributes(OUT2)["supported_color_modes"] == ["onoff"]
    assert shelf.chip.registers[0x2A:0x2D] == bytes(3)
    await rig.on([OUT2, "light.shelf_output_18"], brightness=3)
    assert shelf.chip.registers[0x2A:0x2D] == bytes([0b00_0010, 0, 0b10_0000])
    await rig.off(OUT2)
    assert shelf.chip.emitted() == [0] * 17 + [1]


@pytest.mark.parametrize(("group", "register"), [("green", 0x26), ("red", 0x27), ("blue", 0x28)])
async def test_group_currents_apply_without_a_reload_and_are_kept(rig, group, register):
    shelf, number = await rig.add("is31fl3018"), f"number.shelf_{group}_group_current"
    light = rig.hass.states.get(OUT1)
    await rig.call("number.set_value", number, value=25)
    await rig.hass.async_block_till_done()
    assert (shelf.chip.registers[register], rig.state(number)) == (0x40, "25")
    assert rig.hass.states.get(OUT1) is light

    await rig.set_options(shelf.entry, gamma="linear")
    shelf.chip.power_cycle()
    await rig.restart()
    assert (shelf.chip.registers[register], rig.state(number)) == (0x40, "25")


@pytest.mark.parametrize(
    ("model", "register", "codes"),
    [
        ("is31fl3206", 0x19, {"100": 0x10, "92": 0x11, "75": 0x12, "58": 0x13}),
        ("is31fl3208a", 0x16, {"100": 0x10, "92": 0x11, "75": 0x12, "58": 0x13}),
        ("is31fl3209", 0x16, {"100": 0x30, "75": 0x3A, "50": 0x10}),
        ("is31fl3235", 0x2C, {"100": 1, "50": 3, "33": 5, "25": 7}),
        ("is31fl3236", 0x28, {"100": 1, "50": 3, "33": 5, "25": 7}),
    ],
)
async def test_each_outputs_current(rig, model, register, codes):
    shelf, select = await rig.add(model), "select.shelf_output_3_current"
    await rig.on(OUT3)
    assert rig.attributes(select)["options"] == list(codes)
    for option, code in codes.items():
        await rig.call("select.select_option", select, option=option)
        assert (shelf.chip.registers[register], rig.state(select)) == (code, option)
        assert shelf.chip.emitted()[2] == pytest.approx(int(option) / 100, abs=0.01)


async def test_a_current_that_did_not_arrive_is_not_kept(rig):
    shelf, select = await rig.add("is31fl3206"), "select.shelf_output_1_current"
    shelf.disconnect()
    with pytest.raises(HomeAssistantError):
        await rig.call("select.select_option", select, option="58")
    shelf.connect()
    await rig.wait(6)
    assert (shelf.chip.registers[0x17], rig.state(select)) == (0x10, "100")


@pytest.mark.parametrize(
    ("model", "sensor", "milliamps", "minimum"),
    [
        ("is31fl3218", "peak_current_per_output", 23, 2000),
        ("sn3218", "peak_current_per_output", 23, 3300),
        ("is31fl3206", "output_12_peak_current", 23, 2000),
        ("is31fl3018", "red_group_peak_current", 25, 3000),
    ],
)
async def test_the_resistor_gives_milliamps_and_a_warning(rig, model, sensor, milliamps, minimum):
    shelf = await rig.add(model, power={"resistor": 3300})
    assert float(rig.state(f"sensor.shelf_{sensor}")) == pytest.approx(milliamps, abs=0.11)
    for ohms, issues in ((minimum - 1, ["resistor_too_small"]), (minimum, [])):
        await rig.set_options(shelf.entry, power={"resistor": ohms})
        assert rig.issues() == issues
    await rig.set_options(shelf.entry, power={})
    assert not [
        entity_id
        for entity_id in rig.hass.states.async_entity_ids("sensor")
        if "current" in entity_id
    ]


async def test_milliamps_follow_the_current_controls(rig):
    await rig.add("is31fl3018", power={"resistor": 3000}, pwm={"dc_outputs": ["1"]})
    await rig.call("number.set_value", "number.shelf_green_group_current", value=50)
    assert rig.state("sensor.shelf_green_group_peak_current") == "13.75"
    assert rig.state("sensor.shelf_peak_current_per_output") == "27.5"


@pytest.mark.parametrize("model", I2C_CHIPS)
async def test_a_dark_chip_shuts_down_and_wakes_with_the_command(rig, model):
    shelf = await rig.add(model, power={"idle_shutdown": True})
    await rig.on(OUT1)
    await rig.wait(60)
    await rig.off(OUT1)
    await rig.wait(29)
    assert shelf.chip.registers[0x00] & 1
    await rig.wait(7)
    assert not shelf.chip.registers[0x00] & 1

    trace, start = rig.record(shelf.chip), rig.clock.now
    await rig.on(OUT2)
    assert (levels_of(trace, 1), shelf.chip.emitted()[1] > 0.99) == ([0], True)
    assert trace[-1][0] - start < 0.001


async def test_a_dark_chip_stays_awake_by_default(rig):
    shelf = await rig.add()
    await rig.wait(120)
    assert shelf.chip.registers[0x00] == 1


async def test_the_sdb_line_is_held_high_until_the_chip_is_deleted(rig):
    shelf, gpio = await rig.add(), rig.host.add_gpio_chip()
    shelf.chip.sdb_high = False
    gpio.wired[4] = lambda high: setattr(shelf.chip, "sdb_high", high)
    for line in (5, 4):
        await rig.set_options(shelf.entry, sdb={"sdb_chip": " GPIOCHIP 0", "sdb_line": line})
    await rig.set_options(shelf.entry, sdb={"sdb_chip": "0", "sdb_line": 4}, gamma="linear")
    await rig.on(OUT1)
    assert shelf.pwm(1) == 255
    assert len(rig.host.open_files()) == 3  # the bus, the GPIO chip and one line
    await rig.hass.config_entries.async_remove(shelf.entry.entry_id)
    assert not shelf.chip.sdb_high


async def test_an_sdb_line_on_a_replugged_adapter_is_requested_again(rig):
    shelf, gpio = await rig.add(), rig.host.add_gpio_chip()
    gpio.wired[4] = lambda high: setattr(shelf.chip, "sdb_high", high)
    await rig.set_options(shelf.entry, sdb={"sdb_chip": "0", "sdb_line": 4})
    await rig.on(OUT1)
    shelf.disconnect()
    gpio.replug()
    await rig.wait(10)
    shelf.connect()
    await rig.wait(10)
    assert shelf.pwm(1) == 255


async def test_one_control_sets_the_current_of_all_used_outputs(rig):
    shelf, select = (
        await rig.add("is31fl3206", unused_outputs=["12"]),
        "select.shelf_all_outputs_current",
    )
    await rig.call("select.select_option", select, option="75")
    assert shelf.chip.registers[0x17:0x23] == bytes([0x12] * 11 + [0])
    assert rig.state(select) == rig.state("select.shelf_output_5_current") == "75"
    await rig.call("select.select_option", "select.shelf_output_5_current", option="58")
    assert rig.state(select) == "unknown"
