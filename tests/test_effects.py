"""Effects, flashes, and the blinks that identify an LED."""

from itertools import pairwise

from homeassistant.exceptions import ServiceValidationError
import pytest

from .rig import OUT1, OUT2, levels_of


@pytest.mark.parametrize(("effect", "period"), [("breathe", 2), ("breathe_fast", 1), ("blink", 1)])
async def test_periodic_effects_are_scaled_by_brightness(rig, effect, period):
    shelf = await rig.add()
    trace = rig.record(shelf.chip)
    await rig.on(OUT1, brightness=128, effect=effect)
    await rig.wait(4.8 * period)

    peaks = [time for time, levels in trace if levels[0] == 77][1:]
    assert [later - earlier for earlier, later in pairwise(peaks)] == pytest.approx(
        [period] * 3, abs=0.02
    )
    assert max(levels_of(trace, 1)) == 77
    assert min(levels_of(trace[1:], 1)) == (0 if effect == "blink" else 1)
    assert rig.attributes(OUT1)["effect"] == effect


async def test_candle_flickers_below_its_brightness(rig):
    shelf = await rig.add()
    await rig.on(OUT1, brightness=128, effect="candle")
    trace = rig.record(shelf.chip)
    await rig.wait(20)
    levels = levels_of(trace, 1)
    assert len(levels) > 300
    assert 15 < min(levels) < 50
    assert max(levels) == 77


@pytest.mark.parametrize("effect", ["breathe", "blink", "candle"])
async def test_effects_started_together_stay_in_step_across_buses(rig, effect):
    shelf, other = await rig.add(), await rig.add(name="Other", bus=2)
    await rig.on(OUT1, effect=effect)
    await rig.wait(0.37)
    await rig.on([OUT1, OUT2, "light.other_output_1"], effect=effect)
    await rig.wait(0.4)
    seen = set()
    for _ in range(40):
        await rig.wait(0.13)
        assert shelf.pwm(1) == shelf.pwm(2) == other.pwm(1)
        seen.add(shelf.pwm(1))
    assert len(seen) > 1


async def test_off_ends_an_effect_and_turning_off_keeps_it(rig):
    shelf = await rig.add()
    await rig.on(OUT1, brightness=128, effect="breathe")
    await rig.off(OUT1)
    await rig.wait(1)
    assert shelf.pwm(1) == 0
    await rig.on(OUT1)
    await rig.wait(1)
    assert (rig.attributes(OUT1)["effect"], shelf.pwm(1)) == ("breathe", 1)

    await rig.on(OUT1, effect="off")
    trace = rig.record(shelf.chip)
    await rig.wait(3)
    assert (rig.attributes(OUT1)["effect"], levels_of(trace, 1)) == ("off", [77])


@pytest.mark.parametrize("typed", ["Breathe Fast", " breathe-fast ", "BREATHE_FAST"])
async def test_effect_names_may_vary_in_case_and_spacing(rig, typed):
    await rig.add()
    await rig.on(OUT1, effect=typed)
    assert rig.attributes(OUT1)["effect"] == "breathe_fast"


@pytest.mark.parametrize("effect", ["disco", "colorloop", ""])
async def test_an_unknown_effect_is_refused_and_changes_nothing(rig, effect):
    shelf = await rig.add()
    with pytest.raises(ServiceValidationError, match="Use one of: off, breathe, breathe_fast"):
        await rig.on(OUT1, effect=effect)
    assert (rig.state(OUT1), shelf.pwm(1)) == ("off", 0)


@pytest.mark.parametrize(("flash", "blinks"), [("short", 2), ("long", 10)])
async def test_a_flash_returns_to_what_was_there(rig, flash, blinks):
    shelf = await rig.add()
    await rig.on(OUT1, brightness=128)
    trace = rig.record(shelf.chip)
    await rig.on([OUT1, OUT2], flash=flash)
    await rig.wait(6)
    assert levels_of(trace, 1) == [77, 0] * blinks + [77]
    assert levels_of(trace, 2) == [0, 255] * blinks + [0]
    assert (rig.state(OUT1), rig.state(OUT2)) == ("on", "off")


async def test_a_flash_keeps_its_brightness_to_itself_and_a_fade_goes_on(rig):
    shelf = await rig.add()
    await rig.on(OUT1, brightness=128, transition=4)
    trace = rig.record(shelf.chip)
    await rig.on(OUT1, flash="short", brightness=255)
    await rig.wait(2)
    assert max(levels_of(trace, 1)) == 255
    assert 22 <= shelf.pwm(1) <= 24
    await rig.wait(2.1)
    assert (shelf.pwm(1), rig.attributes(OUT1)["brightness"]) == (77, 128)


async def test_turning_off_with_a_flash_ends_dark(rig):
    shelf = await rig.add()
    await rig.on(OUT1)
    trace = rig.record(shelf.chip)
    await rig.off(OUT1, flash="short")
    await rig.wait(2)
    assert (levels_of(trace, 1), rig.state(OUT1)) == ([255, 0] * 3, "off")


async def test_identify_blinks_a_named_light(rig):
    shelf = await rig.add()
    await rig.add_light(shelf.entry, "single", outputs=[4, 5])
    trace = rig.record(shelf.chip)
    await rig.call("button.press", "button.pantry_identify")
    await rig.wait(4)
    assert levels_of(trace, 4) == levels_of(trace, 5) == [0, 255] * 6 + [0]
    assert (levels_of(trace, 1), rig.state("light.pantry")) == ([0], "off")


async def test_identify_output_blinks_one_output_within_its_lights_limit(rig):
    shelf, select = await rig.add(), "select.shelf_identify_output"
    await rig.add_light(shelf.entry, "rgb", red=[1], green=[2], blue=[3], tuning={"highest": 20})
    await rig.on("light.pantry", rgb_color=(255, 0, 0))
    trace = rig.record(shelf.chip)
    await rig.call("select.select_option", select, option="2")
    assert rig.state(select) == "2"
    await rig.wait(4)
    await rig.run_timers(4)
    assert levels_of(trace, 2) == [0, 51] * 6 + [0]
    assert (levels_of(trace, 1), rig.state(select)) == ([51], "none")

    await rig.call("select.select_option", select, option="9")
    assert shelf.pwm(9) == 255
    await rig.call("select.select_option", select, option="none")
    assert shelf.pwm(9) == 0
