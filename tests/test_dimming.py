"""Brightness, colour and effect move independently, and fades can be dimmed and stopped."""

from itertools import pairwise

import pytest

from .datasheets import table_value
from .rig import OUT1, OUT2, largest_step, levels_of
from .test_colors import PANTRY, WIRING, pantry

WIDE = {"model": "is31fl3018"}


def wide(brightness):
    return table_value(brightness, full_scale=16383)


def kelvin_of(shelf):
    """Two whites of 2700 and 6500 K add up in reciprocal kelvin."""
    cold, warm = shelf.pwm(4, 5)
    return (cold + warm) / (cold / 6500 + warm / 2700)


async def test_a_colour_change_leaves_a_sunrise_on_its_way(rig):
    shelf = await pantry(rig, "tunable_white", **WIDE)
    await rig.on([PANTRY, OUT1], brightness=255, transition=900)
    await rig.wait(2)
    await rig.on(PANTRY, color_temp_kelvin=3000, transition=1)
    for seconds in (1.1, 60, 400):
        await rig.wait(seconds)
        assert sum(shelf.pwm(4, 5)) == shelf.pwm(1) < 5100
    assert kelvin_of(shelf) == pytest.approx(3000, abs=2)


@pytest.mark.parametrize("kind", ["tunable_white", "rgbww"])
async def test_colour_moves_evenly_with_time_and_the_total_is_kept(rig, kind):
    shelf = await pantry(rig, kind, **WIDE)
    await rig.on([PANTRY, "light.shelf_output_9"], brightness=1, color_temp_kelvin=2700)
    await rig.on(
        [PANTRY, "light.shelf_output_9"], brightness=255, color_temp_kelvin=5000, transition=300
    )
    for step in range(1, 31):
        await rig.wait(10)
        mireds = 1e6 / 2700 + (1e6 / 5000 - 1e6 / 2700) * step / 30
        assert kelvin_of(shelf) == pytest.approx(1e6 / mireds, rel=0.005)
        assert sum(shelf.pwm(4, 5)) == shelf.pwm(9)


async def test_a_brightness_change_leaves_a_colour_on_its_way(rig):
    shelf = await pantry(rig, "rgb", **WIDE)
    await rig.on(PANTRY, color_name="red")
    await rig.on(PANTRY, color_name="blue", transition=100)
    await rig.wait(10)
    await rig.on(PANTRY, brightness=128)
    await rig.wait(40)
    assert shelf.pwm(1, 3) == pytest.approx([4947 / 2] * 2, abs=3)


async def test_a_bare_turn_on_means_now(rig):
    shelf = await pantry(rig, "rgb")
    await rig.on(PANTRY, color_name="red", brightness=1)
    await rig.on(PANTRY, color_name="blue", brightness=128, transition=900)
    await rig.wait(5)
    await rig.on(PANTRY)
    assert shelf.pwm(1, 2, 3) == [0, 0, 77]


async def test_a_transition_moves_the_level_that_an_effect_plays_around(rig):
    shelf = await rig.add(gamma="linear")
    await rig.on([OUT1, OUT2], effect="blink", brightness=55)
    await rig.wait(1.25)
    await rig.on(OUT1, brightness=255, transition=20)
    for second in range(1, 21):
        await rig.wait(0.5)
        assert shelf.pwm(1, 2) == [0, 0]
        await rig.wait(0.5)
        assert shelf.pwm(1, 2) == pytest.approx([55 + 10 * second, 55], abs=1)


async def test_an_effect_starts_and_ends_beside_a_fade_and_plays_as_the_light_fades_out(rig):
    shelf = await rig.add(gamma="linear")
    await rig.on(OUT1, transition=255)
    await rig.wait(100)
    await rig.on(OUT1, effect="breathe")
    await rig.wait(1)
    assert shelf.pwm(1) == 1
    await rig.wait(1)
    await rig.on(OUT1, effect="off")
    assert shelf.pwm(1) == 102

    await rig.on(OUT1, effect="breathe", brightness=200)
    await rig.off(OUT1, transition=8)
    seen = []
    for _ in range(8):
        await rig.wait(1.001)
        seen.append(shelf.pwm(1))
    assert seen == pytest.approx([1, 150, 1, 100, 1, 50, 1, 0], abs=1)


@pytest.mark.parametrize("effect", ["breathe", "colorloop"])
async def test_an_effect_ends_over_the_transition_without_a_jump(rig, effect):
    shelf = await pantry(rig, "rgb")
    await rig.on(PANTRY, color_name="red", effect=effect)
    await rig.wait(7)
    trace = rig.record(shelf.chip)
    await rig.on(PANTRY, effect="off", transition=2)
    await rig.wait(2.1)
    assert (largest_step(trace, 1) < 6, shelf.pwm(1, 2, 3)) == (True, [255, 0, 0])


@pytest.mark.parametrize("way", ["off", "scene", "restart"])
async def test_blink_does_not_come_back_after_an_off(rig, way):
    shelf = await rig.add()
    await rig.set_up("scene")
    await rig.call("scene.create", scene_id="before", snapshot_entities=[OUT1])
    await rig.on(OUT1, effect="blink")
    await (rig.call("scene.turn_on", "scene.before") if way == "scene" else rig.off(OUT1))
    if way == "restart":
        await rig.restart()
    await rig.on(OUT1)
    trace = rig.record(shelf.chip)
    await rig.wait(3)
    assert (levels_of(trace, 1), rig.attributes(OUT1)["effect"]) == ([255], "off")


@pytest.mark.parametrize("typed", ["none", "None", " Solid "])
async def test_other_lights_words_for_no_effect(rig, typed):
    await rig.add()
    await rig.on(OUT1, effect="candle")
    await rig.on(OUT1, effect=typed)
    assert rig.attributes(OUT1)["effect"] == "off"


async def test_dimming_keeps_its_pace_and_never_turns_off(rig):
    shelf = await rig.add(gamma="linear")
    await rig.call("is31_led.dim", OUT1, direction="down")
    assert (rig.state(OUT1), shelf.pwm(1)) == ("off", 0)
    await rig.call("is31_led.dim", OUT1, direction=" Up ")
    assert shelf.pwm(1) == 1
    await rig.wait(2.501)
    assert shelf.pwm(1) == pytest.approx(128, abs=1)
    await rig.call("is31_led.dim", OUT1, direction="down", duration=10)
    await rig.wait(2.5)
    assert shelf.pwm(1) == pytest.approx(64, abs=1)
    await rig.wait(60)
    assert (shelf.pwm(1), rig.state(OUT1), rig.attributes(OUT1)["brightness"]) == (1, "on", 1)


@pytest.mark.parametrize("to_off", [False, True])
async def test_stop_holds_the_level_on_show_as_the_state(rig, to_off):
    shelf = await rig.add(**WIDE)
    await rig.on(OUT1, brightness=255 if to_off else 1)
    await rig.on(OUT1, brightness=0 if to_off else 255, transition=10)
    await rig.wait(4.9)
    shown = shelf.pwm(1)
    await rig.call("is31_led.stop", OUT1)
    trace = rig.record(shelf.chip)
    await rig.wait(10)
    assert levels_of(trace, 1) == [wide(rig.attributes(OUT1)["brightness"])]
    assert shelf.pwm(1) == pytest.approx(shown, abs=2 * 16383 / 255)  # half a step of the table


@pytest.mark.parametrize("kind", WIRING)
@pytest.mark.parametrize("first", [{"color_temp_kelvin": 2700}, {"color_name": "orange"}])
async def test_stop_holds_the_colour_on_show(rig, kind, first):
    shelf = await pantry(rig, kind)
    await rig.on(PANTRY, **first)
    await rig.on(PANTRY, color_temp_kelvin=6500, transition=10)
    await rig.wait(5)
    shown = shelf.chip.pwm()
    await rig.call("is31_led.stop", PANTRY)
    await rig.restart()
    await rig.wait(10)
    assert shelf.chip.pwm() == pytest.approx(shown, abs=2)


async def test_stop_holds_the_way_out_of_an_effect_and_leaves_what_is_at_rest(rig):
    shelf = await pantry(rig, "rgb")
    await rig.on(PANTRY, color_name="red", effect="colorloop")
    await rig.on("light.shelf_output_4", brightness=129)
    await rig.wait(20 / 3)
    await rig.on(PANTRY, effect="off", transition=10)
    await rig.wait(5)
    await rig.call("is31_led.stop", "all")
    await rig.wait(10)
    assert shelf.pwm(1, 2, 3, 4, 5) == pytest.approx([128, 128, 0, 77, 0], abs=2)
    assert rig.attributes("light.shelf_output_4")["brightness"] == 129


async def test_an_is31fl3018s_frame_is_one_transfer_where_the_adapter_can(rig):
    transfers = {}
    for number, adapter in enumerate(("bcm2835", "cp2112", "short_messages"), 1):
        bus = rig.bus(number, adapter)
        shelf = await rig.add("is31fl3018", adapter, bus=number)
        bus.log.clear()
        await rig.on([f"light.{adapter}_output_{n}" for n in range(1, 19)])
        assert shelf.chip.pwm() == [16383] * 18
        transfers[adapter] = [transfer.bus_bytes for transfer in bus.log]
    assert transfers == {"bcm2835": [39], "cp2112": [39], "short_messages": [34, 7]}


@pytest.mark.parametrize(("model", "update"), [("is31fl3018", 0x25), ("is31fl3218", 0x16)])
async def test_a_fade_of_scattered_outputs_takes_two_transfers_a_frame_at_most(rig, model, update):
    """Each one can wait 5 ms for the interpreter lock. A command still takes the fewest bytes."""
    shelf, reds = await rig.add(model), [f"light.shelf_output_{n}" for n in range(1, 19, 4)]
    shelf.interface.log.clear()
    await rig.on(reds, brightness=128)
    assert len(shelf.interface.log) >= 5
    await rig.on(reds, brightness=255, transition=2)
    shelf.interface.log.clear()
    await rig.wait(2.1)
    latches = [
        transfer.written[0] + len(transfer.written) - 2 == update
        for transfer in shelf.interface.log
    ]
    assert (sum(latches) > 100, (False, False) in pairwise(latches)) == (True, False)
    assert [bool(level) for level in shelf.chip.pwm()] == [n % 4 == 0 for n in range(18)]
