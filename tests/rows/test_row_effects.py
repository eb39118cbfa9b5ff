"""The effects that move along a row."""

from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.exceptions import ServiceValidationError
import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from tests.rig import OUT1, OUT2, largest_step, levels_of, outputs

from .test_row_light import STAIRS, build_stairs

MOVING = ["chase", "scanner", "wave", "twinkle"]


def brightest(trace):
    """Return the steps in the order in which each was the brightest."""
    return levels_of([(0, [levels.index(max(levels))]) for _, levels in trace], 1)


@pytest.mark.parametrize("effect", MOVING)
async def test_it_is_smooth_scaled_by_brightness_and_publishes_no_states(rig, effect):
    stairs = await build_stairs(rig)
    await rig.on(STAIRS, effect=effect, brightness=200)
    events, trace = async_capture_events(rig.hass, EVENT_STATE_CHANGED), stairs.record()
    await rig.wait(20)
    for step in range(1, 7):
        levels = levels_of(trace, step)
        assert min(levels) < 30 < 150 < max(levels) <= 200
        assert largest_step(trace, step) < 30
    assert len({round(time * 60) for time, _ in trace}) > 0.95 * 60 * 20
    assert (events, rig.attributes(STAIRS)["effect"]) == ([], effect)


@pytest.mark.parametrize(
    ("effect", "order"), [("chase", "012345012"), ("wave", "012345012"), ("scanner", "01234543210")]
)
async def test_it_moves_along_the_row_across_chips(rig, effect, order):
    stairs = await build_stairs(rig)
    await rig.on(STAIRS, effect=effect)
    trace = stairs.record()
    await rig.wait(9)
    both_latched = list({round(time * 60): (time, levels) for time, levels in trace}.values())
    assert order in "".join(map(str, brightest(both_latched)))


@pytest.mark.parametrize("effect", MOVING)
async def test_it_survives_a_restart_and_a_late_chip_is_in_step(rig, effect):
    shelf, other = await rig.add(), await rig.add(name="Other", bus=2)
    for bench, name in ((shelf, "shelf"), (other, "other")):
        await rig.add_row(bench.entry, outputs(name, *range(1, 7)), name)
    await rig.on(["light.shelf", "light.other"], effect=effect)
    await rig.stop()
    other.disconnect()
    await rig.start()
    await rig.wait(0.77)
    other.connect()
    await rig.run_timers(30)
    seen = set()
    for _ in range(10):
        await rig.wait(0.37)
        assert shelf.chip.pwm() == other.chip.pwm()
        seen.add(tuple(shelf.chip.pwm()))
    assert (len(seen), rig.attributes("light.other")["effect"]) == (10, effect)


async def test_commanding_one_member_takes_only_that_one_out_and_off_only_pauses(rig):
    stairs = await build_stairs(rig)
    await rig.on(STAIRS, effect="wave")
    await rig.off(STAIRS)
    await rig.on(STAIRS, brightness=200)
    await rig.on(OUT2, brightness=50)
    trace = stairs.record()
    await rig.wait(3)
    assert [len(levels_of(trace, step)) > 100 for step in range(1, 7)] == [1, 0, 1, 1, 1, 1]
    effects = [rig.attributes(entity_id)["effect"] for entity_id in (STAIRS, OUT1, OUT2)]
    assert (effects, stairs.pwm()[1]) == (["wave", "wave", "off"], 50)


async def test_a_snapshot_brings_the_effect_back(rig):
    stairs = await build_stairs(rig)
    await rig.set_up("scene")
    with pytest.raises(ServiceValidationError):
        await rig.on(OUT1, effect="chase")
    await rig.on(STAIRS, effect="chase")
    await rig.call("scene.create", scene_id="before", snapshot_entities=[STAIRS, *stairs.lights])
    await rig.on(STAIRS, effect="breathe")
    assert rig.attributes(STAIRS)["effect"] == "breathe"
    await rig.call("scene.turn_on", "scene.before")
    await rig.wait(1)
    trace = stairs.record()
    await rig.wait(4)
    assert (set(brightest(trace)), rig.attributes(STAIRS)["effect"]) == (set(range(6)), "chase")


async def test_effects_take_the_rows_colour_and_rainbow_spreads_the_hues(rig):
    board = await rig.add("sn3218", board="gfx_hat")
    await rig.on("light.shelf", effect="wave", color_name="blue")
    await rig.wait(1)
    assert [n for n, level in enumerate(board.chip.pwm(), 1) if level] == [1, 4, 7, 10, 13, 16]

    await rig.on("light.shelf", effect="rainbow", brightness=128)
    await rig.wait(1)
    zones = [tuple(board.pwm(n, n + 1, n + 2)) for n in range(1, 19, 3)]
    assert (len(set(zones)), {max(zone) for zone in zones}) == (6, {77})
    await rig.on("light.shelf", color_name="red")
    assert rig.attributes("light.shelf")["effect"] == "off"


async def test_rainbow_needs_a_colour_member(rig):
    await build_stairs(rig)
    with pytest.raises(ServiceValidationError, match="candle, chase, scanner, wave, twinkle"):
        await rig.on(STAIRS, effect="rainbow")
