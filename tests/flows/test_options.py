"""The options flow."""

from homeassistant.config_entries import ConfigEntryState
import pytest

from tests.rig import created, field, open_sections

ALL = {"power_on", "default_transition"}
I2C = ALL | {"gamma", "unused_outputs", "idle_shutdown"}
WIDE = {"pwm_mode", "phase_delay", "dc_outputs", "sleep_mode", "output_power_saving"}
SPREAD = {"spread_spectrum", "spread_range", "spread_cycle", "spread_sync"}
EVERY = I2C | WIDE | SPREAD | {"resistor", "pwm_frequency", "sdb_chip", "sdb_line"}


@pytest.mark.parametrize(
    ("model", "shown"),
    [
        ("is31bl3228a", ALL),
        ("is31fl3218", I2C | {"resistor"}),
        ("is31fl3206", I2C | {"resistor", "pwm_frequency"}),
        ("is31fl3209", I2C | {"pwm_frequency"}),
        ("is31fl3018", I2C | WIDE | SPREAD | {"resistor"}),
    ],
)
async def test_a_chip_is_offered_only_what_it_has(rig, model, shown):
    result = await rig.options_flow(await rig.add_simulated(model))
    assert {name for name in EVERY if field(result, name)} == shown


async def test_what_is_not_touched_is_kept(rig):
    shelf = await rig.add(
        "is31fl3018", gamma="linear", pwm={"phase_delay": True, "dc_outputs": ["1"]}
    )
    await rig.set_options(shelf.entry, power_on="on", spread={})
    await rig.on("light.shelf_output_2", brightness=51)
    assert (shelf.pwm(2), shelf.chip.registers[0x00]) == (3277, 0b0100_0001)
    result = await rig.options_flow(shelf.entry)
    assert field(result, "dc_outputs")[0].default() == ["1"]


@pytest.mark.parametrize(
    ("options", "errors", "holder"),
    [
        ({"unused_outputs": ["9", "2"]}, {"unused_outputs": "output_taken"}, "Pantry"),
        ({"pwm": {"dc_outputs": ["1", "2", "3"]}}, {"base": "output_dimmed"}, "Pantry"),
        ({"pwm": {"dc_outputs": ["4"]}}, {"base": "output_dimmed"}, "Hall"),
        ({"sdb": {"sdb_line": 4}}, {"base": "sdb_incomplete"}, None),
        ({"sdb": {"sdb_chip": "3", "sdb_line": 4}}, {"base": "gpio_chip_missing"}, None),
    ],
)
async def test_errors_keep_the_input(rig, options, errors, holder):
    shelf = await rig.add("is31fl3018")
    await rig.add_light(shelf.entry, "rgb", red=[1], green=[2], blue=[3])
    await rig.add_light(shelf.entry, "single", "Hall", outputs=[4, 5])
    result = await rig.options_flow(shelf.entry, options | {"gamma": "smooth"})
    assert (result["errors"], result["description_placeholders"].get("holder")) == (errors, holder)
    assert (field(result, "gamma")[0].default(), shelf.entry.options) == ("smooth", {})
    assert open_sections(result) == options.keys() & {"pwm", "sdb"}

    fixed = {"unused_outputs": [], "pwm": {"dc_outputs": ["4", "5"]}}
    created(await rig.submit(result, fixed, manager=rig.hass.config_entries.options))
    await rig.on("light.hall")
    assert shelf.chip.registers[0x2A] == 0b01_1000


async def test_correcting_an_option_revives_a_failed_setup(rig):
    gpio = rig.host.add_gpio_chip()
    await rig.add(sdb={"sdb_chip": "0", "sdb_line": 4})
    gpio.kernel_owned.add(4)
    (entry,) = await rig.restart()
    assert "is in use" in entry.reason
    await rig.set_options(entry, sdb={})
    assert entry.state is ConfigEntryState.LOADED


@pytest.mark.parametrize(
    "typed",
    [
        ["15-36"],
        "15 - 36",
        [" 15\N{EN DASH}36 "],
        ["36\N{EM DASH}15"],
        ["15\N{NO-BREAK SPACE}\N{MINUS SIGN} 35", "36"],
        ["OUT15 to out 20, 21; 22..30 31--36", "16"],
    ],
)
async def test_unused_outputs_can_be_typed_as_ranges(rig, typed):
    shelf = await rig.add("is31fl3236", unused_outputs=typed)
    await rig.on("all")
    assert shelf.chip.pwm() == [255] * 14 + [0] * 22
    assert shelf.entry.options["unused_outputs"] == [str(n) for n in range(15, 37)]


@pytest.mark.parametrize(
    ("typed", "error"),
    [
        ("15-", "outputs_unreadable"),
        ("all", "outputs_unreadable"),
        ("0-3", "no_such_output"),
        ("9-19", "no_such_output"),
    ],
)
async def test_a_bad_range_is_refused_and_kept(rig, typed, error):
    result = await rig.options_flow((await rig.add()).entry, {"unused_outputs": [typed]})
    assert result["errors"] == {"unused_outputs": error}
    assert field(result, "unused_outputs")[0].default() == [typed]


@pytest.mark.on("bridge")
async def test_a_bridge_has_no_shutdown_pin_even_if_one_is_stored(rig):
    entry = (await rig.add()).entry
    pin = {"sdb_chip": "garage:/dev/gpiochip0", "sdb_line": 4}
    rig.hass.config_entries.async_update_entry(entry, options=pin)
    assert field(await rig.options_flow(entry), "sdb_chip") is None
    await rig.set_options(entry, gamma="linear")
