"""Finding the colour order by looking at the LEDs."""

import pytest

from tests.rig import created, suggested
from tests.test_packaging import TEXTS, assert_translated

pytestmark = pytest.mark.on("host")

COLORS = {"r": "red", "g": "green", "b": "blue", "w": "white"}
UNKNOWN = {"bus": "1", "layout": "unknown"}


async def blinking(rig, chip):
    trace = rig.record(chip)
    await rig.wait(1)
    return {n + 1 for n in range(18) if len({levels[n] for _, levels in trace}) > 1}


async def answer(rig, form, chip, order):
    """Say what someone would see whose LEDs are in an order, until no question is left."""
    while form["step_id"] == "color":
        (output,) = await blinking(rig, chip)
        seen = COLORS[order[(output - 1) % len(order)]]
        assert form["description_placeholders"] == {"output": str(output), "notice": ""}
        form = await rig.submit(form, {"seen": seen})
    return form


@pytest.mark.parametrize("order", ["rgb", "rbg", "grb", "gbr", "brg", "bgr", "rgbw", "grbw"])
async def test_on_a_new_chip(rig, order):
    chip = rig.wire_up("is31fl3218")
    form = await answer(rig, await rig.flow({}, UNKNOWN | {"count": 2}), chip, order)
    assert (suggested(form, "layout"), suggested(form, "count")) == (order, 2)
    assert f"was found: **{order.upper()}: " in form["description_placeholders"]["notice"]
    assert (any(chip.pwm()), rig.host.open_files()) == (False, [])
    created(await rig.submit(form, {"bus": "1", "layout": order}))


async def test_a_single_rgb_light_has_nothing_on_output_4(rig):
    rig.wire_up("is31fl3218")
    form = await rig.flow({}, UNKNOWN, {"seen": "green"}, {"seen": "red"}, {"seen": "other"})
    assert suggested(form, "layout") == "grb"


@pytest.mark.parametrize(
    ("answers", "output"),
    [(["white"], "1"), (["red", "red"], "2"), (["red", "green", "blue"], "4")],
)
async def test_colours_that_fit_no_order(rig, answers, output):
    rig.wire_up("is31fl3218")
    form = await rig.flow({}, UNKNOWN, *({"seen": seen} for seen in answers))
    assert form["errors"] == {"base": "order_unknown"}
    assert form["description_placeholders"]["output"] == output


@pytest.mark.parametrize(
    ("existing", "order"), [(None, "rgb"), ("grbw", "grbw"), ("tunable_white", "rgb")]
)
async def test_a_simulated_chip_shows_each_colour_in_the_form(rig, existing, order):
    unknown = UNKNOWN | {"bus": "simulated"}
    if existing:
        form = await rig.reconfigure(await rig.add_simulated(layout=existing), unknown)
    else:
        form = await rig.flow({}, unknown)
    while form["step_id"] == "color":
        color = suggested(form, "seen")
        assert form["description_placeholders"]["notice"].endswith(f"**{color}**.")
        form = await rig.submit(form, {"seen": color})
    assert suggested(form, "layout") == order


@pytest.mark.on("host", "node", "bridge")
@pytest.mark.parametrize("ending", ["closed", "left open"])
async def test_a_new_chip_is_let_go_whatever_becomes_of_the_dialog(rig, ending):
    chip = rig.wire_up("is31fl3218")
    form = await rig.flow({}, UNKNOWN, {"seen": "again"})
    assert await blinking(rig, chip) == {1}
    if ending == "closed":
        rig.hass.config_entries.flow.async_abort(form["flow_id"])
    await rig.run_timers(0 if ending == "closed" else 21)
    await rig.wait(1)
    assert (any(chip.pwm()), rig.host.open_files()) == (False, [])


@pytest.mark.parametrize(
    ("wired", "order"),
    [
        ({"layout": "rgb"}, "grbw"),
        ({"layout": "rgb", "count": 1}, "grb"),
        ({"layout": "tunable_white"}, "brg"),
        ({"layout": "outputs"}, "rgbw"),
    ],
)
async def test_on_a_chip_in_use(rig, wired, order):
    shelf = await rig.add(wired=wired)
    form = await answer(rig, await rig.reconfigure(shelf.entry, UNKNOWN), shelf.chip, order)
    assert suggested(form, "layout") == order
    assert not await blinking(rig, shelf.chip)


async def test_a_lit_light_shows_the_one_colour_alone_and_comes_back(rig):
    shelf = await rig.add(wired={"layout": "rgb"})
    await rig.on("light.shelf_1")
    form = await rig.reconfigure(shelf.entry, UNKNOWN)
    assert_translated(form, TEXTS["config"])
    assert (await blinking(rig, shelf.chip), shelf.pwm(2, 3)) == ({1}, [0, 0])
    form = await rig.submit(form, {"seen": "other"})
    assert (form["errors"], shelf.pwm(1, 2, 3)) == ({"base": "order_unknown"}, [255] * 3)


async def test_a_palette_does_not_change_the_colour_that_blinks(rig):
    shelf = await rig.add(wired={"layout": "rgb"})
    await rig.call("is31_led.play", "light.shelf", palette="ocean")
    with_palette = shelf.chip.pwm()
    form = await rig.reconfigure(shelf.entry, UNKNOWN)
    assert (await blinking(rig, shelf.chip), shelf.pwm(2, 3)) == ({1}, [0, 0])
    await rig.submit(form, {"seen": "other"})
    assert shelf.chip.pwm() == with_palette


async def test_a_new_chip_that_stops_answering(rig):
    rig.wire_up("is31fl3218")
    form = await rig.flow({}, UNKNOWN)
    del rig.bus().targets[0x54]
    assert (await rig.submit(form, {"seen": "red"}))["errors"] == {"base": "no_answer"}
    rig.hass.config_entries.flow.async_abort(form["flow_id"])


async def test_an_output_that_cannot_blink(rig):
    shelf, failed = await rig.add(wired={"count": 1}), {"base": "blink_failed"}
    assert (await rig.reconfigure(shelf.entry, UNKNOWN, {"seen": "red"}))["errors"] == failed
    form = await rig.reconfigure(shelf.entry, UNKNOWN)
    shelf.disconnect()
    assert (await rig.submit(form, {"seen": "again"}))["errors"] == failed
    await rig.hass.config_entries.async_unload(shelf.entry.entry_id)
    shelf.connect()
    assert (await rig.reconfigure(shelf.entry, UNKNOWN))["errors"] == failed
