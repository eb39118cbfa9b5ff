"""Fades."""

from itertools import pairwise

from homeassistant.const import EVENT_STATE_CHANGED
import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from .datasheets import GAMMA_64, table_value
from .rig import OUT1, OUT2, levels_of


async def test_a_fade_runs_at_60_frames_along_the_curve(rig):
    shelf = await rig.add("is31fl3018")
    trace, start = rig.record(shelf.chip), rig.clock.now
    await rig.on(OUT1, transition=2)
    await rig.wait(3)

    times = [time - start for time, _ in trace[1:]]
    assert 120 <= len(times) <= 122
    assert max(later - earlier for earlier, later in pairwise(times)) < 0.0168
    assert times[-1] == pytest.approx(2, abs=1e-6)
    for time, levels in trace[1:-1]:
        step, part = divmod((time - start) / 2 * 63, 1)
        below, above = GAMMA_64[int(step)], GAMMA_64[int(step) + 1]
        assert levels[0] == pytest.approx((below + (above - below) * part) * 16383 / 255, abs=1.01)


@pytest.mark.parametrize("gamma", ["steps_64", "steps_32", "smooth", "linear"])
@pytest.mark.parametrize("model", ["is31fl3218", "is31fl3018"])
async def test_fades_are_monotonic_and_end_like_an_instant_change(rig, model, gamma):
    shelf = await rig.add(model, gamma=gamma)
    for brightness in (200, 3, 255, 130, 0, 1, 0):
        trace = rig.record(shelf.chip)
        await rig.on(OUT1, brightness=brightness, transition=0.73)
        await rig.on(OUT2, brightness=brightness)
        await rig.wait(0.731)
        levels = levels_of(trace, 1)
        assert levels == sorted(levels, reverse=levels[0] > levels[-1])
        assert shelf.pwm(1) == shelf.pwm(2)


async def test_the_state_shows_the_target_at_once_and_no_frames(rig):
    shelf = await rig.add()
    events = async_capture_events(rig.hass, EVENT_STATE_CHANGED)
    await rig.on(OUT1, brightness=200, transition=5)
    assert (rig.attributes(OUT1)["brightness"], shelf.pwm(1)) == (200, 1)
    await rig.wait(6)
    assert len(events) == 1


async def test_a_new_command_takes_over_without_a_jump(rig):
    shelf = await rig.add("is31fl3018")
    trace = rig.record(shelf.chip)
    await rig.on(OUT1, brightness=250, transition=4)
    await rig.wait(2)
    turning_point = shelf.pwm(1)
    await rig.off(OUT1, transition=2)
    await rig.wait(5)

    levels = levels_of(trace, 1)
    assert max(levels) == pytest.approx(turning_point, abs=80)
    assert max(abs(later - earlier) for earlier, later in pairwise(levels)) < 80
    assert levels[-1] == 0
    await rig.on(OUT1)
    assert shelf.pwm(1) == table_value(250, full_scale=16383)


async def test_turning_off_ends_a_fade(rig):
    shelf = await rig.add()
    await rig.on(OUT1, transition=10)
    await rig.wait(3)
    await rig.off(OUT1)
    trace = rig.record(shelf.chip)
    await rig.wait(10)
    assert levels_of(trace, 1) == [0]


async def test_default_transition(rig):
    shelf = await rig.add(default_transition=2)
    await rig.on(OUT1)
    await rig.on(OUT2, transition=0)
    await rig.wait(1.01)
    assert 73 <= shelf.pwm(1) <= 77
    await rig.off(OUT2)
    assert shelf.pwm(2) == 255
    await rig.wait(2.01)
    assert shelf.pwm(1, 2) == [255, 0]


async def test_a_sunrise_sleeps_between_changes(rig):
    shelf = await rig.add()
    trace, latches = rig.record(shelf.chip), shelf.chip.latches
    await rig.on(OUT1, transition=3600)
    await rig.wait(3600.1)

    refreshes = 3600 // 5
    assert levels_of(trace, 1) == list(range(256))
    assert shelf.chip.latches - latches <= 255 + refreshes
    assert rig.clock.wakeups <= 255 + refreshes + 10


@pytest.mark.on("host")
async def test_a_slow_bus_drops_frames_fairly_and_stays_on_time(rig):
    chips = [await rig.add("is31fl3018", f"Chip {n}", address=0x34 + n) for n in range(4)]
    bus = rig.bus()
    bus.hertz = 50_000
    traces, start = [rig.record(bench.chip) for bench in chips], rig.clock.now
    bus.log.clear()
    await rig.on("all", transition=3)
    await rig.wait(3.1)

    frames = [len(trace) for trace in traces]
    assert 50 < min(frames) < 120
    assert max(frames) - min(frames) <= 2
    for trace in traces:
        assert trace[-1][1] == [16383] * 18
        assert 2.95 < trace[-1][0] - start < 3.06
    assert sum(transfer.bus_bytes for transfer in bus.log) * 9 / 50_000 < 0.8 * 3


async def test_a_command_goes_before_overdue_frames(rig):
    chips = [await rig.add("is31fl3018", f"Chip {n}", address=0x34 + n) for n in range(4)]
    shelf = await rig.add()
    rig.bus().hertz = 20_000
    await rig.on("all", transition=30)
    await rig.wait(1)
    rig.bus().log.clear()
    await rig.on(OUT1, brightness=128)
    assert rig.bus().log[0].address == 0x54
    assert shelf.pwm(1) == 77
    assert all(bench.pwm(1) for bench in chips)
