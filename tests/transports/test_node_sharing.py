"""A node on a broker that it shares with other Home Assistants, and with strangers."""

from itertools import count
import json
from unittest.mock import patch

from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import HomeAssistantError
import pytest

from tests.rig import OUT1, OUT2, created, largest_step

from .test_node import PRESENCE, REPORT, REQUEST, beat, discovered, sent

pytestmark = pytest.mark.on("node")

IDS = map(str, count())
CLAIM = "is31_led/garage/claim"
FIXTURES = {"output_1": {"outputs": [[1]], "curve": "linear"}}


def reports(rig):
    return [json.loads(payload) for topic, payload in rig.broker.log if topic == REPORT]


class Other:
    """Another Home Assistant, whose clock is a day ahead. Without a session it is of 0.2.0."""

    def __init__(self, rig, session=None, chip_id="theirs"):
        self.rig, self.session, self.chip_id = rig, session, chip_id

    async def ask(self, kind, claim_mode="uses", **fields):
        rig, claim = self.rig, {"session": self.session, "chip_ids": [self.chip_id]}
        envelope = {
            "protocol": 1,
            "id": (request_id := next(IDS)),
            "request": {"type": kind, "chip_id": self.chip_id, **fields},
            "run": json.loads(rig.node.will)["run"],
            "expires": rig.clock.now + 4,
            "lead": 86400,
            "claim": claim | {"stance": claim_mode} if self.session else None,
        }
        rig.broker.publish(REQUEST, json.dumps(envelope))
        while not (
            answers := [report for report in reports(rig) if report.get("id") == request_id]
        ):
            await rig.wait(0)
        await rig.drain()
        return answers[0]

    async def set_up(self, claim_mode="uses"):
        connection = {"chip": "sn3218", "wire": "i2c", "path": "simulated", "position": 0x54}
        return await self.ask(
            "set_up", claim_mode, connection=connection, settings={}, fixtures=FIXTURES
        )


async def linger(rig, seconds, *others, claim_mode="uses"):
    """Let time pass, with pings from here and from others."""
    for _ in range(seconds // 5):
        rig.clock.advance(5)
        for other in others:
            await other.ask("ping", claim_mode)
        await beat(rig)


async def take_over(rig):
    await rig.set_up("repairs")
    manager = repairs_flow_manager(rig.hass)
    form = await manager.async_init("is31_led", data={"issue_id": "node_taken_garage"})
    assert form["description_placeholders"] == {"name": "garage"}
    result = await manager.async_configure(form["flow_id"], {})
    await rig.drain()
    return result


@pytest.mark.parametrize("session", [None, "other"])
async def test_anothers_pings_and_forms_change_nothing_whatever_its_clock(rig, session):
    shelf, other = await rig.add(gamma="linear"), Other(rig, session)
    await rig.on(OUT1, transition=25.5)
    trace = rig.record(shelf.chip)
    rig.broker.log.clear()
    for _ in range(5):
        await other.ask("ping", "watches")
        assert "answer" in await other.ask("survey")
        await rig.wait(1)
    assert (shelf.pwm(1), largest_step(trace, 1), sent(rig, "set_up")) == (50, 1, [])
    assert [report for report in reports(rig) if "statuses" in report] == []


async def test_two_integrations_without_names_are_told_apart_by_their_clocks(rig):
    owner = Other(rig)
    await owner.set_up()
    await beat(rig)
    ping = {"protocol": 1, "id": "x", "request": {"type": "ping"}, "expires": rig.clock.now + 4}
    rig.broker.publish(REQUEST, json.dumps(ping | {"run": json.loads(rig.node.will)["run"]}))
    await rig.drain()
    assert reports(rig)[-1]["answer"]["lead"] == 86400


@pytest.mark.parametrize("session", [None, "other"])
async def test_the_node_keeps_its_owner_against_a_copy_and_a_stranger(rig, session):
    shelf = await rig.add()
    await rig.on(OUT1)
    copy, stranger = Other(rig, session, shelf.entry.entry_id), Other(rig, session)
    for _ in range(2):
        for other in (copy, stranger):
            answer = await other.set_up()
            assert (answer["taken"], answer["error"]["cause"]) == (True, "node_refused")
        await linger(rig, 20, copy, stranger)
    rig.clock.advance(3600)  # the owner is away
    assert (await stranger.set_up())["taken"]
    assert (shelf.pwm(1), rig.state(OUT1), rig.issues()) == (255, "on", [])


@pytest.mark.parametrize(("session", "claim_mode"), [(None, "uses"), ("copy", "defers")])
async def test_a_copy_stands_in_only_until_the_owner_is_back(rig, session, claim_mode):
    shelf = await rig.add()
    copy = Other(rig, session, shelf.entry.entry_id)
    await rig.stop(node=False)
    rig.clock.advance(13)
    with patch.object(rig, "drain"):
        assert "taken" not in await copy.ask("inspect", claim_mode)
        assert "taken" not in await copy.ask("inspect", claim_mode)
    await rig.start()
    await rig.on(OUT1)
    assert (shelf.pwm(1), (await copy.ask("inspect", claim_mode))["taken"]) == (255, True)


async def test_an_owner_that_crashed_waits_for_its_old_self_and_raises_no_repair(rig, hass_storage):
    shelf = await rig.add()
    await rig.stop(node=False)
    del hass_storage["is31_led.nodes"]
    (entry,) = await rig.start()
    await linger(rig, 10)
    assert (entry.state, rig.issues()) == (ConfigEntryState.SETUP_RETRY, [])
    await linger(rig, 5)
    await rig.on(OUT1)
    assert (shelf.pwm(1), rig.issues()) == (255, [])


@pytest.mark.parametrize("stored", [{"data": {"defers": 1}, "version": 1}, {"version": 9}, {}])
async def test_damaged_notes_on_nodes_are_passed_over(rig, hass_storage, stored):
    await rig.add()
    await rig.stop()
    hass_storage["is31_led.nodes"] = {"data": {}, "version": 1} | stored
    (entry,) = await rig.start()
    assert entry.state is ConfigEntryState.LOADED


async def test_a_form_names_the_other_owner_and_a_repair_takes_over(rig):
    other, chip = Other(rig, "other"), rig.wire_up("is31fl3218")
    await other.set_up()
    assert rig.issues() == []
    form = await rig.flow({"name": "Shelf"}, {"bus": "1"})
    assert (form["errors"], rig.issues(), rig.bus().log) == (
        {"base": "node_taken"},
        ["node_taken"],
        [],
    )
    rig.broker.intercept = lambda topic, payload: True
    with patch("custom_components.is31_led.transports.mqtt.transport.REQUEST_TIMEOUT", 0.05):
        assert (await take_over(rig))["errors"] == {"base": "node_unreachable"}
    rig.broker.intercept = None

    assert (await take_over(rig))["type"] == "create_entry"
    await linger(rig, 60, other)  # the user takes a while
    created(await rig.submit(form, {"bus": "1"}))
    await rig.on(OUT1)
    assert (chip.pwm()[0], rig.issues(), (await other.set_up())["taken"]) == (255, [], True)
    assert [envelope["request"]["chip_id"] for envelope in sent(rig, "switch_off")] == ["theirs"]


async def test_one_that_was_ousted_defers_through_restarts_and_stands_in(rig):
    shelf = await rig.add()
    copy = Other(rig, "copy", shelf.entry.entry_id)
    await copy.ask("ping", "takes")
    with pytest.raises(HomeAssistantError, match="Another Home Assistant uses the node garage"):
        await rig.on(OUT1)
    await linger(rig, 20, copy)
    assert (rig.state(OUT1), rig.issues()) == ("unavailable", ["node_taken"])

    (entry,) = await rig.restart()  # the node too, and this one is the first to ask
    assert entry.state is ConfigEntryState.SETUP_RETRY
    assert "taken" not in await copy.ask("ping")
    await Other(rig, "copy").set_up()  # a chip that is unknown here
    await copy.set_up()
    await linger(rig, 15)
    assert (rig.state(OUT1), rig.issues(), sent(rig, "switch_off")) == ("off", [], [])

    await linger(rig, 5, copy)
    assert rig.state(OUT1) == "unavailable"
    await linger(rig, 15)
    rig.clock.advance(86400)
    await beat(rig, 2)
    assert (await copy.ask("ping"))["taken"]


async def test_a_repeated_take_over_does_not_take_again(rig):
    await rig.add()
    await Other(rig, "other").ask("ping", "takes")
    (again,) = (
        ping for ping in sent(rig, "ping") if ping.get("claim", {}).get("stance") == "takes"
    )
    await linger(rig, 20, Other(rig, "other"))
    await take_over(rig)
    rig.broker.publish(REQUEST, json.dumps(again))
    await beat(rig)
    assert rig.state(OUT1) == "off"


async def test_the_last_chip_deleted_while_the_node_was_away_is_ended_and_frees_it(rig):
    shelf = await rig.add()
    await rig.on(OUT1)
    rig.broker.intercept = lambda topic, payload: True
    await beat(rig, 3)
    await rig.hass.config_entries.async_remove(shelf.entry.entry_id)
    rig.broker.intercept = None
    await linger(rig, 20)
    assert shelf.pwm(1) == 0
    assert "taken" not in await Other(rig, "other").set_up()
    await linger(rig, 30)
    assert len(sent(rig, "switch_off")) == 1


async def test_those_who_want_a_node_that_knows_no_owner_settle_it_among_themselves(rig):
    async def rival(seconds, **claim):
        for _ in range(seconds // 5):
            rig.clock.advance(5)
            rig.broker.publish(CLAIM, json.dumps({"session": "rival"} | claim))
            await beat(rig)

    await rig.stop_node()
    with patch("custom_components.is31_led.engine.node.server.NEWEST_REVISION", 1):
        await rig.start_node()
        await rig.add()
        await linger(rig, 10)
        await rival(20)
        await rival(10, tenure=9999, stance="defers")
        assert (rig.state(OUT1), rig.issues()) == ("off", [])
        await rival(20, tenure=9999)
        assert (rig.state(OUT1), rig.issues()) == ("unavailable", ["node_taken"])
        assert "run" not in sent(rig, "ping")[-1]
        await take_over(rig)
        await rival(10, tenure=10009)
        assert (rig.state(OUT1), rig.issues()) == ("off", [])


async def test_chips_of_unknown_origin_on_a_node_that_knows_no_owner_are_left_alone(rig):
    await rig.stop_node()
    with patch("custom_components.is31_led.engine.node.server.NEWEST_REVISION", 1):
        await rig.start_node()
        await Other(rig).set_up()
        await linger(rig, 20)
        assert (await rig.flow({}, {"bus": "1"}))["errors"] == {"base": "node_taken"}
        assert sent(rig, "switch_off") == []


@pytest.mark.parametrize(
    "change",
    [
        {"afresh": True, "motions": {"output_2": {"look": {"on": True}}}},
        {"fixtures": {"x": {"outputs": [[2]], "curve": "linear"}}},
        {"fixtures": {f"output_{n}": {"outputs": [[2]], "curve": "linear"} for n in range(1, 19)}},
        {"chip_id": "theirs"},
    ],
)
async def test_a_set_up_under_the_owners_claim_is_undone(rig, change):
    shelf = await rig.add()
    await rig.on(OUT1)
    (envelope,) = sent(rig, "set_up")
    envelope["request"] |= change
    rig.broker.publish(REQUEST, json.dumps(envelope | {"id": "x"}))
    while "x" not in [report.get("id") for report in reports(rig)]:
        await rig.wait(0)
    await beat(rig)
    assert (shelf.pwm(1, 2), rig.state(OUT1), rig.state(OUT2)) == ([255, 0], "on", "off")


LIGHT = "light"
BAD_STATUSES = [
    {"outage": {"cause": "no_answer", "place": "\ud800"}},
    {"verdicts": {"19": {"open": True, "short": False}}},
    {"marker": {"output": 0, "start": 0}},
    {LIGHT: {"look": {"color": [1, 2]}}},
    {LIGHT: {"look": {"color": [1, 2, 3], "effect": "<b>"}}},
    {LIGHT: {"look": {"color": [1, 2, 3]}, "colors": [[0, [1]], [1e9, None]]}},
    {
        LIGHT: {
            "look": {"color": [1, 2, 3]},
            "easing": {"gain": 1, "mix": [1], "start": 0, "end": 9},
        }
    },
    {"output_4": {"alerts": [{"track": {"look": {"color": 3000}}, "until": 1e9, "id": "a"}]}},
    {"output_4": {"flashing": {"phases": [[1, [1, 1]], [0, [1]]], "start": 0, "end": 1e9}}},
    {"output_4": {"playing": {"effect": "colorloop"}}},
    {"output_4": {"look": {"color": 3000}}},
]


def forged(rig, entry, change):
    """Return the node's last report of a chip as its next, with a light or another part changed."""
    report = [report for report in reports(rig) if "statuses" in report][-1]
    status = report["statuses"][entry.entry_id]
    for name, value in change.items():
        key = next(iter(entry.subentries)) if name == LIGHT else name
        (status["motions"] if key in status["motions"] else status)[key] = value
    return json.dumps(report | {"id": "", "serial": reports(rig)[-1]["serial"] + 1})


@pytest.mark.parametrize("change", BAD_STATUSES)
async def test_a_status_that_does_not_fit_its_chip_is_refused(rig, change, caplog):
    shelf = await rig.add()
    await rig.add_light(shelf.entry, "rgb", red=[1], green=[2], blue=[3])
    await rig.on("light.pantry")
    before = rig.hass.states.async_all()
    rig.broker.publish(REPORT, forged(rig, shelf.entry, change))
    await rig.drain()
    assert (rig.hass.states.async_all(), caplog.text.count("Refused a message")) == (before, 1)


async def test_a_status_that_fits_but_is_not_the_nodes_is_put_right(rig):
    shelf = await rig.add()
    rig.broker.publish(REPORT, forged(rig, shelf.entry, {"output_1": {"look": {"on": True}}}))
    await Other(rig).ask("ping")  # its answer has the same serial number
    assert rig.state(OUT1) == "on"
    await beat(rig)
    assert rig.state(OUT1) == "off"


async def test_a_nodes_words_stay_one_line_of_text(rig, caplog):
    shelf = await rig.add()
    outage = {"cause": "not_shared", "place": "`\n<img>![a](b)", "detail": "\x1b[2J\nERROR"}
    rig.broker.publish(REPORT, forged(rig, shelf.entry, {"outage": outage}))
    await rig.drain()
    assert "not_shared at garage:' (img)![a] (b): [2J ERROR" in caplog.text


@pytest.mark.parametrize("change", [{"position": 0x50}, {"overruled": ["eeprom"]}, {"path": "\n"}])
async def test_an_answer_that_does_not_fit_its_request_is_not_stored(rig, change):
    def intercept(topic, payload):
        if topic == REPORT and "wire" in (report := json.loads(payload)).get("answer", ()):
            rig.broker.intercept = None
            report["answer"] |= change
            return not rig.broker.publish(topic, json.dumps(report))
        return False

    rig.wire_up("is31fl3218")
    rig.broker.intercept = intercept
    assert (await rig.flow({}, {"bus": "1"}))["errors"] == {"base": "node_refused"}


def offered(rig):
    return {flow["context"]["unique_id"] for flow in discovered(rig)}


async def test_made_up_nodes_are_limited_and_make_room_for_real_ones(rig, caplog):
    with patch("custom_components.is31_led.transports.mqtt.transport.REQUEST_TIMEOUT", 0.2):
        for number in range(100):
            presence = {"protocols": [1], "version": "0", "run": "a", "online": True}
            rig.broker.publish(f"is31_led/fake{number}/presence", json.dumps(presence), True)
        await rig.drain()
        assert (len(offered(rig)), caplog.text.count("Over 20 nodes")) == (20, 1)
        rig.broker.start_node([], name="attic")
        await rig.drain()
        rig.fire_timers(6)
        await rig.drain()
    assert (len(offered(rig)), offered(rig) > {"garage", "attic"}) == (20, True)
    await rig.add()
    assert "cannot be listed" not in caplog.text


async def test_an_offer_is_withdrawn_while_its_node_is_away(rig):
    await rig.stop_node()
    assert offered(rig) == set()
    await rig.start_node()
    assert offered(rig) == {"garage"}

    rig.broker.intercept = lambda topic, payload: True  # no will arrives
    await beat(rig, 4)
    assert offered(rig) == set()
    rig.broker.intercept = None
    await beat(rig, 2)
    assert offered(rig) == {"garage"}

    rig.broker.publish(PRESENCE, "", True)  # the node says again that it is there
    await rig.drain()
    assert offered(rig) == {"garage"}


async def test_a_returned_node_that_is_no_longer_ignored_is_offered_again(rig):
    rig.broker.intercept = lambda topic, payload: True  # no will arrives
    await beat(rig, 4)
    rig.broker.intercept = None
    await beat(rig, 2)
    entries = rig.hass.config_entries
    (offer,) = entries.flow.async_progress_by_handler("is31_led")
    # As the button "Ignore" does.
    context = {"source": "ignore", "discovery_key": offer["context"].get("discovery_key")}
    ignored = await entries.flow.async_init(
        "is31_led", context=context, data={"unique_id": "garage", "title": "garage"}
    )
    assert offered(rig) == set()

    await entries.async_remove(ignored["result"].entry_id)
    await rig.drain()
    assert offered(rig) == {"garage"}


async def test_a_lost_broker_is_named_once_each_way(rig, caplog):
    await rig.add(), await rig.add(name="Other", bus=2)
    with rig.broker.down():
        with pytest.raises(HomeAssistantError, match="MQTT broker at memory:1883 cannot be reach"):
            await rig.on(OUT1)
        for _ in range(5):  # MQTT's own retries would keep a drain waiting
            rig.fire_timers(6)
            await rig.hass.async_block_till_done()
        assert rig.state(OUT1) == "unavailable"
    await rig.drain()
    await beat(rig)
    ours = [record.getMessage() for record in caplog.records if record.name.endswith("is31_led")]
    assert (rig.state(OUT1), ["memory:1883" in message for message in ours]) == (
        "off",
        [True, True],
    )
