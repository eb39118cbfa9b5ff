"""The recorded messages of each revision of the bridge's protocol keep their meaning."""

import json
from pathlib import Path

import pytest

from tests.bridge_rig import Player

pytestmark = pytest.mark.on("bridge")

FIXTURES = Path(__file__).parent.parent / "fixtures"
CLAIM = "04"
CLAIM_END = 30  # characters, with the version


def load(name):
    return [json.loads(line) for line in (FIXTURES / name).read_text().splitlines()]


def assert_replays(rig, player, records, read_levels):
    """Check that each message gets its recorded answer, and leaves its recorded PWM values."""
    previous_time = 0
    for record in records:
        rig.clock.now += (record["time"] - previous_time) / 1000
        previous_time = record["time"]
        answer = player.handle(record["time"], record["message"], record.get("bus", 0))
        assert (answer, read_levels()) == (record["answer"], record["levels"])


async def test_revision_1(rig):
    records = load("bridge_protocol_1.jsonl")
    assert {record["message"][2:4] for record in records} == {"00", "01", "02", "03"}
    chips = rig.wire_up("sn3218"), rig.wire_up("is31fl3018")
    assert_replays(rig, Player(rig.bus()), records, lambda: [chip.pwm()[:2] for chip in chips])


async def test_revision_2_with_claims_sequences_long_frames_and_two_buses(rig):
    records = load("bridge_protocol_1_revision_2.jsonl")
    claimed = [record["message"] for record in records if record["message"][2:4] == CLAIM]
    assert {message[4:6] for message in claimed} == {"00", "01", "02", "03"}  # every mode
    assert {message[CLAIM_END:][:2] for message in claimed} >= {"", "00", "01", "02", "05"}
    shim, left = rig.wire_up("is31fl3731", address=0x75), rig.wire_up("is31fl3218", bus=2)
    player = Player(rig.bus(1), rig.bus(2))
    assert_replays(rig, player, records, lambda: [shim.pwm()[8:10], left.pwm()[:2]])
