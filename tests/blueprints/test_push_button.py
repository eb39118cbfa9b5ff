"""The push button blueprint, with the events that real buttons send."""

from itertools import count
from typing import NamedTuple

import pytest

from tests.rig import OUT1, levels_of

on_host = pytest.mark.on("host")

BUTTON, SECOND = "event.button", "event.second"


class Model(NamedTuple):
    """What a button declares, and sends: for a press, and as a hold begins, goes on and ends."""

    types: str
    press: str
    begins: str = ""
    goes_on: str = ""
    ends: str = ""


HUE = Model(
    "initial_press repeat short_release long_press long_release",
    "initial_press short_release",
    "initial_press long_press",
    "repeat",
    "long_release",
)
MATTER = Model(
    "multi_press_1 multi_press_2 long_press long_release",
    "multi_press_1",
    "long_press",
    ends="long_release",
)
SHELLY = Model(
    "btn_down btn_up single_push double_push triple_push long_push",
    "btn_down btn_up single_push",
    "btn_down long_push",
    ends="btn_up",
)
BLU = "press double_press triple_press long_press long_double_press hold_press hold_release"
EDGES = "press_start press_end"
DIMMING = {
    "standard": Model(
        f"{EDGES} single_press multi_press long_press_start long_press_end",
        f"{EDGES} single_press",
        "press_start long_press_start",
        ends="press_end long_press_end",
    ),
    "standard without single_press": Model(
        f"{EDGES} long_press_start long_press_end",
        EDGES,
        "press_start long_press_start",
        ends="long_press_end press_end",
    ),
    "standard without press_start": Model(
        "press_end long_press_start long_press_end",
        "press_end",
        "long_press_start",
        ends="long_press_end press_end",
    ),
    "standard edges": Model(EDGES, EDGES, "press_start", ends="press_end"),
    "hue": HUE,
    "hue without long_press": HUE._replace(begins="initial_press repeat"),
    "matter": MATTER,
    "matter without multi-press": HUE._replace(types=HUE.types.replace("repeat", ""), goes_on=""),
    "matter edges": Model(
        "initial_press short_release", HUE.press, "initial_press", ends="short_release"
    ),
    "shelly": SHELLY,
    "shelly blu": Model(BLU, "press", "hold_press", "hold_press", "long_press"),
    "zigbee2mqtt aqara": Model("single double hold release", "single", "hold", ends="release"),
    "zigbee2mqtt somrig": Model(
        "1_initial_press 1_long_press 1_short_release 1_long_release 1_double_press",
        "1_initial_press 1_short_release",
        "1_initial_press 1_long_press",
        ends="1_long_release",
    ),
    "zigbee2mqtt shortcut": Model(
        "on off brightness_move_up brightness_stop",
        "on",
        "brightness_move_up",
        ends="brightness_stop",
    ),
}
STEPPING = {
    "shelly 1": Model("single double triple long single_long long_single", "single", "long"),
    "shelly blu": Model(BLU, "press", "long_press"),
    "zigbee2mqtt tuya": Model("single double hold", "single", "hold"),
    "standard": Model("single_press long_press_end", "single_press", "long_press_end"),
}


class Remote:
    def __init__(self, home, types, entity_id=BUTTON):
        self._home, self._types, self._entity_id = home, types.split(), entity_id
        self._times = count()

    async def show(self, state, **attributes):
        await self._home.set(self._entity_id, state, event_types=self._types, **attributes)

    async def send(self, events, then=0, **attributes):
        for event in events.split():
            self.last = f"2027-01-04T12:00:00.{next(self._times):03}+00:00"
            await self.show(self.last, event_type=event, **attributes)
        await self._home.wait(then)

    async def hold(self, model, seconds):
        await self.send(model.begins, then=0.5 if model.begins in HUE.press + EDGES else 0)
        for _ in range(seconds):
            await self._home.wait(1)
            await self.send(model.goes_on)
        await self.send(model.ends, then=1)


@pytest.fixture
async def shelf(rig, home):
    return await rig.add(gamma="linear")


@pytest.fixture
def pair(home, shelf):
    async def pair(types, **inputs):
        await (remote := Remote(home, types)).show("unknown", event_type=None)
        await home.use("push_button", button=BUTTON, light=OUT1, **inputs)
        return remote

    return pair


async def test_a_press_of_a_contact_toggles_and_a_hold_dims(rig, home, shelf):
    await home.set(button := "binary_sensor.button", "off")
    await home.use("push_button", button=button, light=OUT1)

    async def hold(seconds):
        await home.set(button, "on", then=0.5 if seconds else 0)
        await home.wait(seconds)
        await home.set(button, "off", then=2)
        assert rig.attributes(OUT1)["brightness"] == (shelf.pwm(1) or None)
        return shelf.pwm(1)

    assert [await hold(0), await hold(0)] == [255, 0]
    assert [await hold(2), await hold(1), await hold(3)] == pytest.approx([103, 52, 204], abs=1)
    await home.wait(6)
    assert [await hold(20), await hold(0), await hold(0)] == [1, 0, 1]


@on_host
async def test_a_contact_that_drops_out_or_returns_is_no_press(home, shelf):
    await home.use("push_button", button=(button := "binary_sensor.button"), light=OUT1)
    for state in ("on", "off", "unavailable", "on", "off", "unknown", "on", "off"):
        await home.set(button, state, then=1)
    await home.set(button, "on")
    await home.set(button, "unavailable", then=1)
    assert shelf.pwm(1) == 0


@on_host
@pytest.mark.parametrize("model", DIMMING.values(), ids=DIMMING)
async def test_a_press_toggles_once_a_hold_dims_and_a_release_stops(rig, shelf, pair, model):
    remote, trace = await pair(model.types), rig.record(shelf.chip)
    for _ in range(3):
        await remote.send(model.press, then=1)
    assert levels_of(trace, 1) == [0, 255, 0, 255]
    await remote.hold(model, 4)  # 254 levels in 5 s
    assert shelf.pwm(1) == pytest.approx(52, abs=1)
    await remote.hold(model, 1)
    assert shelf.pwm(1) == pytest.approx(103, abs=1)
    await remote.send(model.press, then=1)
    assert shelf.pwm(1) == 0


@on_host
@pytest.mark.parametrize("model", STEPPING.values(), ids=STEPPING)
async def test_without_a_release_each_hold_goes_to_the_next_level(shelf, pair, model):
    remote, levels = await pair(model.types), []
    for events in (*[model.begins] * 6, model.press):
        await remote.send(events, then=1)
        levels.append(shelf.pwm(1))
    assert levels == [25, 255, 191, 128, 64, 25, 0]


@on_host
@pytest.mark.parametrize("event", ["initial_press", "press_start", "toggle", "on"])
async def test_a_button_that_only_reports_presses_toggles(rig, shelf, pair, event):
    remote, trace = await pair(event), rig.record(shelf.chip)
    await remote.send(f"{event} {event} {event}", then=1)
    assert levels_of(trace, 1) == [0, 255, 0, 255]


@on_host
@pytest.mark.parametrize(
    ("model", "events"),
    [(SHELLY, "btn_down btn_up btn_down btn_up double_push"), (MATTER, "multi_press_2")],
)
async def test_a_double_press_is_left_to_other_automations(rig, shelf, pair, model, events):
    remote, trace = await pair(model.types), rig.record(shelf.chip)
    await remote.send(events, then=1)
    assert levels_of(trace, 1) == [0]


@on_host
async def test_the_last_event_is_not_taken_again_after_an_outage_or_a_restart(home, shelf, pair):
    remote = await pair(HUE.types)
    await remote.send(HUE.press, then=1)
    await remote.show("unavailable")
    await remote.show(remote.last, event_type="short_release")
    assert shelf.pwm(1) == 255
    for states in ({}, {BUTTON: "unavailable"}):
        await home.restart(states)
        await remote.show(remote.last, event_type="short_release")
        await remote.show(remote.last, event_type="short_release", friendly_name="Renamed")
        await remote.send("long_release", then=1)
        assert shelf.pwm(1) == 255
    await remote.send(HUE.press, then=1)
    assert shelf.pwm(1) == 0


@on_host
async def test_a_hold_outlasts_an_edit_and_ends_when_the_button_drops_out(home, shelf, pair):
    remote = await pair(HUE.types)
    await remote.send(HUE.begins, then=1)
    await home.use("push_button", button=BUTTON, light=OUT1, duration=9)
    await remote.send("repeat", then=1)
    await remote.show("unavailable")
    await home.wait(5)
    assert shelf.pwm(1) == pytest.approx(103, abs=1)


@on_host
async def test_a_lost_release_costs_no_later_press_or_hold(shelf, pair):
    remote, levels = await pair(MATTER.types), []
    for event in ("long_press", "long_press", "multi_press_1"):
        await remote.send(event, then=6)
        levels.append(shelf.pwm(1))
    assert levels == [255, 1, 0]


@on_host
async def test_a_second_button_makes_an_up_and_down_pair(home, shelf, pair):
    await (down := Remote(home, HUE.types, SECOND)).show("unknown")
    up, levels = await pair(HUE.types, down_button=SECOND), []
    for remote, seconds in [(up, 0), (up, 0), (down, 1), (down, 2), (up, 1), (down, 0), (down, 0)]:
        await (remote.hold(HUE, seconds) if seconds else remote.send(HUE.press, then=1))
        levels.append(shelf.pwm(1))
    assert levels == pytest.approx([255, 255, 204, 103, 153, 0, 0], abs=1)


RODRET = "on off brightness_move_up brightness_move_down brightness_stop"
TRADFRI = "toggle brightness_down_click brightness_up_hold brightness_up_release arrow_left_click"
REMOTES = {
    "rodret": (
        RODRET,
        {},
        [
            ("on on", {}, 255),
            ("brightness_move_down", {}, 204),
            ("brightness_stop", {}, 204),
            ("off off", {}, 0),
        ],
    ),
    "hue dimmer": (
        "press press_release hold hold_release",
        {},
        [
            ("press press_release", {"button": "on"}, 255),
            ("press press_release", {"button": "down"}, 191),
            ("press hold hold", {"button": "down"}, 140),
            ("hold_release", {"button": "down"}, 140),
            ("press press_release", {"button": "up"}, 191),
            ("press press_release", {"button": "off"}, 0),
        ],
    ),
    "tradfri": (
        TRADFRI,
        {},
        [
            ("toggle", {}, 255),
            ("arrow_left_click", {}, 255),
            ("brightness_down_click brightness_down_click", {}, 128),
            ("brightness_up_hold", {}, 179),
            ("brightness_up_release", {}, 179),
        ],
    ),
    "no stop": ("brightness_move_up brightness_move_down", {}, [("brightness_move_up", {}, 25)]),
    "knob": (
        "toggle brightness_step",
        {},
        [
            ("brightness_step", {"direction": "down"}, 0),
            ("brightness_step brightness_step", {"direction": "up"}, 64),
        ],
    ),
    "two of four keys": (
        "1_single 1_hold 2_single 2_hold 3_single 3_hold",
        {"key": "1", "down_button": BUTTON, "down_key": 2},
        [("3_single", {}, 0), ("1_single", {}, 255), ("2_hold", {}, 191), ("2_single", {}, 0)],
    ),
    "one rocker": (
        "single_left single_right",
        {"key": " Left "},
        [("single_right", {}, 0), ("single_left", {}, 255)],
    ),
}


@on_host
@pytest.mark.parametrize(("types", "inputs", "steps"), REMOTES.values(), ids=REMOTES)
async def test_a_zigbee2mqtt_remote_is_one_entity(shelf, pair, types, inputs, steps):
    remote = await pair(types, **inputs)
    for events, attributes, level in steps:
        await remote.send(events, then=1, **attributes)
        assert shelf.pwm(1) == pytest.approx(level, abs=1), events
