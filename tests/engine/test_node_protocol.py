"""What released versions sent must be understood. Add a fixture for a new protocol; edit none."""

import asyncio
import json
from unittest.mock import patch

import pytest

from custom_components.is31_led.engine.hub.access import AllowList
from custom_components.is31_led.engine.node.server import Server
from custom_components.is31_led.engine.protocol import messages as protocol
from tests.test_stored_formats import FIXTURES


def recorded(name):
    return [json.loads(line) for line in (FIXTURES / f"{name}.jsonl").read_text().splitlines()]


MESSAGES = recorded("node_protocol_1")
REVISION_2 = recorded("node_protocol_1_revision_2")
REVISION_3 = recorded("node_protocol_1_revision_3")
KINDS = {
    "presence": protocol.Presence,
    "request": protocol.Envelope,
    "report": protocol.Report,
    "claim": protocol.Claim,
}


def test_every_message_is_read_whole_and_every_request_is_among_them():
    for kind, message in MESSAGES:
        assert json.loads(protocol.dump(protocol.load(KINDS[kind], json.dumps(message)))) == message
    types = {message["request"]["type"] for kind, message in MESSAGES if kind == "request"}
    assert len(types) == len(protocol.AnyRequest.__value__.__args__)


def test_revision_2_is_read_whole_and_has_every_command_and_claim_mode():
    for kind, message in REVISION_2:
        assert json.loads(protocol.dump(protocol.load(KINDS[kind], json.dumps(message)))) == message
    envelopes = [message for kind, message in REVISION_2 if kind == "request"]
    batches = [envelope["request"].get("commands", {}) for envelope in envelopes]
    commands = {
        command["type"]
        for batch in batches
        for light_commands in batch.values()
        for command in light_commands
    }
    assert commands == {"change", "dim", "stop", "hold", "alert", "clear_alert"}
    assert {envelope["claim"].get("stance", "uses") for envelope in envelopes} == set(
        protocol.ClaimMode
    )


def test_revision_3_is_read_whole():
    for kind, message in REVISION_3:
        assert json.loads(protocol.dump(protocol.load(KINDS[kind], json.dumps(message)))) == message
    text = json.dumps(REVISION_3)
    assert all(f'"{addition}"' in text for addition in ("is31fl3731", "ring", "row", "keep_level"))


@pytest.mark.parametrize(
    "messages", [MESSAGES, REVISION_2, REVISION_3], ids=["revision 1", "revision 2", "revision 3"]
)
async def test_a_node_answers_the_requests_as_it_did(clock, messages):
    reports, (_, presence) = asyncio.Queue(), messages[0]
    with patch("secrets.token_hex", return_value=presence["run"]):
        node = Server(
            "garage",
            "0",
            AllowList([]),
            lambda topic, payload, retain: reports.put_nowait(payload),
            may_override=False,
        )
    answers = {message.get("id"): message for kind, message in messages if kind == "report"}
    for request in (message for kind, message in messages if kind == "request"):
        node.receive("is31_led/garage/request", json.dumps(request).encode(), False)
        report, expected = json.loads(await reports.get()), answers[request["id"]]
        assert (report["id"], report.get("error")) == (request["id"], expected.get("error"))
        assert (light_states(report), report.get("taken")) == (
            light_states(expected),
            expected.get("taken"),
        )
        assert layers(report) == layers(expected)
    await node.stop()


def layers(report):
    statuses = report.get("statuses", {}).values()
    return [
        ("hold" in timeline, [alert["id"] for alert in timeline.get("alerts", ())])
        for status in statuses
        for timeline in status["motions"].values()
    ]


def light_states(report):
    statuses = report.get("statuses", {}).values()
    return [
        {key: timeline.get("look") for key, timeline in status["motions"].items()}
        for status in statuses
    ]


@pytest.mark.parametrize(("step", "gained"), [(0.5, 0.5), (-900, 0), (86400, 0)])
async def test_a_fade_follows_a_drift_of_the_clock_and_not_a_new_clock(clock, step, gained):
    reports = asyncio.Queue()
    node = Server(
        "garage",
        "0",
        AllowList([]),
        lambda topic, payload, retain: reports.put_nowait(json.loads(payload)),
        may_override=False,
    )

    async def ask(clock_offset, kind, **fields):
        request = {"type": kind, "chip_id": "a", **fields}
        envelope = {
            "protocol": 1,
            "id": kind,
            "run": json.loads(node.will)["run"],
            "lead": clock_offset,
        }
        node.receive(
            "",
            json.dumps(envelope | {"request": request, "expires": clock.now + 4}).encode(),
            False,
        )
        while (report := await reports.get()).get("id") != kind:
            pass
        return report.get("answer")

    connection = {"chip": "sn3218", "wire": "i2c", "path": "simulated", "position": 0x54}
    await ask(
        77,
        "set_up",
        connection=connection,
        settings={},
        fixtures={"x": {"outputs": [[1]], "curve": "linear"}},
    )
    fade = {"type": "change", "changes": {"on": True}, "transition": 25.5}
    await ask(77, "steer", commands={"x": [fade]}, start=clock.now + 77)
    clock.advance(5)
    await ask(77 + step, "ping")
    clock.advance(5)
    assert (await ask(77 + step, "inspect"))["diagnostics"]["levels"][0] == 100 + 10 * gained
    await node.stop()
