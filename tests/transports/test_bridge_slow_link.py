"""A bridge on weak Wi-Fi. e2e/test_bridge_network.py has the same for two chips at once."""

import errno
from itertools import pairwise
from random import Random

import pytest

from devtools.host.device_file import os_error
from tests.rig import OUT1, OUT2

from .test_bridge import FULL, WIDE

pytestmark = pytest.mark.on("bridge")


def uneven_latency():
    """Return a network whose round trip is anything from 10 to 800 ms."""
    random = Random(1)
    return lambda: (random.uniform(0.005, 0.4), random.uniform(0.005, 0.4))


LATENCIES = {
    "half a second": lambda: lambda: (0.25, 0.25),
    "one second on the way there": lambda: lambda: (1, 0),
    "one second on the way back": lambda: lambda: (0, 1),
    "uneven": uneven_latency,
}


@pytest.mark.parametrize("slow_from_the_start", [True, False])
@pytest.mark.parametrize("network", LATENCIES)
async def test_a_fade_runs_at_the_full_rate(rig, network, slow_from_the_start):
    latency = LATENCIES[network]()
    if slow_from_the_start:
        rig.device.latency = latency
    shelf = await rig.add(**WIDE)
    rig.device.latency = latency
    await rig.on(OUT1, brightness=255, transition=40)
    await rig.wait(1)  # the first batch may have been planned for a fast network
    trace = rig.record(shelf.chip)
    await rig.wait(15)
    await rig.on(OUT2, brightness=255)
    assert shelf.pwm(2) == FULL
    await rig.wait(5)

    times, levels = zip(*((time, levels[0]) for time, levels in trace[1:]), strict=True)
    assert list(levels) == sorted(levels)
    assert len(times) / (times[-1] - times[0]) == pytest.approx(60, abs=1)
    assert max(later - earlier for earlier, later in pairwise(times)) < 0.1
    assert (rig.state(OUT1), rig.issues()) == ("on", [])


async def test_one_failed_write_on_a_slow_link_is_no_outage(rig):
    shelf = await rig.add(**WIDE)
    await rig.on(OUT1, brightness=255)
    rig.device.latency = lambda: (0.5, 0.5)
    await rig.wait(14)  # well into a refresh, which takes 13 round trips
    errors = [os_error(errno.EREMOTEIO)] * 3

    def interfere(address, written):
        if errors:
            raise errors.pop()

    rig.bus().interfere = interfere
    for _ in range(10):
        await rig.wait(0.2)
        assert rig.state(OUT1) == "on"
    assert (errors, shelf.pwm(1)) == ([], FULL)


async def test_nothing_steps_back_when_a_slow_link_recovers_and_then_breaks(rig):
    rig.device.latency = lambda: (0.5, 0.5)
    shelf = await rig.add(**WIDE)
    await rig.on(OUT1, brightness=255, transition=200)
    trace = rig.record(shelf.chip)
    await rig.wait(5)
    rig.device.latency = lambda: (0, 0)
    await rig.wait(1.5)
    rig.clock.now += 20
    rig.device.catch_up()
    levels = [levels[0] for _, levels in trace]
    assert levels == sorted(levels)
