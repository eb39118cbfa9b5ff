"""Estimating the difference between two clocks, from pings over an uneven network."""

from random import Random

import pytest

from custom_components.is31_led.engine.protocol.messages import Pong
from custom_components.is31_led.transports.mqtt.node_clock import NodeClock


@pytest.mark.parametrize("drift", [0, 1e-4, -1e-4])
def test_it_stays_within_a_frame_for_an_hour_and_follows_a_jump(drift):
    random, clock, errors = Random(1), NodeClock(), []
    for now in range(0, 3600, 5):
        clock_offset = (5000 if now < 1800 else -77) + drift * now
        out, back = (0.002 + random.expovariate(100) for _ in range(2))
        clock.measure(now, Pong(now + out - clock_offset, clock.clock_offset, ()), now + out + back)
        errors.append(abs(clock.clock_offset - clock_offset))
    assert max(errors[3:360] + errors[363:]) < 1 / 60
