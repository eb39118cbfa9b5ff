"""The push button blueprint, with the events that real buttons send."""

from itertools import count
import shutil
from typing import NamedTuple

from homeassistant.components.automation import automations_with_entity
from homeassistant.const import EVENT_CALL_SERVICE
from homeassistant.helpers import issue_registry as ir
import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from tests.rig import OUT1, OUT2, largest_step, levels_of
from tests.rows.test_row_light import STAIRS, build_stairs
from tests.test_packaging import ROOT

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
    "z-wave": Model(
        "KeyHeldDown KeyPressed KeyPressed2x KeyPressed3x KeyReleased",
        "KeyPressed",
        "KeyHeldDown",
        "KeyHeldDown",
        "KeyReleased",
    ),
    "fibaro": Model("Pressed Pressed2 HeldDown Released", "Pressed", "HeldDown", ends="Released"),
    "homematic ip": Model(
        "short_release long_press long_release", "short_release", "long_press", ends="long_release"
    ),
    "bang & olufsen": Model(
        "short_press_release long_press_timeout long_press_release very_long_press_timeout",
        "short_press_release",
        "long_press_timeout",
        ends="long_press_release",
    ),
    "bang & olufsen remote": Model(
        "key_press key_release", "key_press key_release", "key_press", ends="key_release"
    ),
    "opendisplay": Model(
        "button_down button_up", "button_down button_up", "button_down", ends="button_up"
    ),
    "lutron raise and lower": Model("press release", "press release", "press", ends="release"),
    "zigbee2mqtt enocean": Model(
        "press_1 release_1 press_2 release_2", "press_1 release_1", "press_1", ends="release_1"
    ),
}
STEPPING = {
    "shelly 1": Model("single double triple long single_long long_single", "single", "long"),
    "shelly blu": Model(BLU, "press", "long_press"),
    "zigbee2mqtt tuya": Model("single double hold", "single", "hold"),
    "standard": Model("single_press long_press_end", "single_press", "long_press_end"),
    "smartthings": Model("pushed held double pushed_3x", "pushed", "held"),
    "tuya": Model("click double_click press", "click", "press"),
    "sonoff snzb-01m": Model(
        "single_button_1 double_button_1 long_button_1", "single_button_1", "long_button_1"
    ),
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
        is_timed = not any(word in model.types.lower() for word in ("long", "hold", "held", "move"))
        await self.send(model.begins, then=0.5 if is_timed else 0)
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
@pytest.mark.parametrize(
    "event", ["initial_press", "press_start", "toggle", "on", "ring", "scene_1"]
)
async def test_a_button_that_only_reports_presses_toggles(rig, shelf, pair, event):
    remote, trace = await pair(event), rig.record(shelf.chip)
    for _ in range(3):
        await remote.send(event, then=0.3)
    assert levels_of(trace, 1) == [0, 255, 0, 255]


@on_host
async def test_a_press_that_is_reported_twice_toggles_once(rig, shelf, pair):
    remote, trace = await pair("single hold"), rig.record(shelf.chip)
    await remote.send("single", then=0.24)
    await remote.send("single", then=1)
    assert levels_of(trace, 1) == [0, 255]


@on_host
async def test_a_hue_smart_button_acts_once_on_its_three_events(rig, shelf, pair):
    remote, trace = await pair("on off press hold release"), rig.record(shelf.chip)
    for command in ("off", "on", "off"):  # the button keeps a state of its own
        await remote.send("press release", then=0.5)
        await remote.send(command, then=1)
    assert levels_of(trace, 1) == [0, 255, 0, 255]
    await remote.send("press hold", then=1)
    await remote.send("hold release", then=1)
    assert shelf.pwm(1) == pytest.approx(204, abs=1)


DOUBLE_PRESSES = {
    "shelly": (SHELLY.types, "btn_down btn_up btn_down btn_up double_push", {}, "triple_push"),
    "matter": (MATTER.types, "multi_press_2", {}, "multi_press_3"),
    "z-wave": (DIMMING["z-wave"].types, "KeyPressed2x", {}, "KeyPressed3x"),
    "bthome": (BLU, "double_press", {}, "long_double_press"),
    "reported twice": ("1_single 1_double 1_triple", "1_double 1_double", {}, "1_triple"),
    "standard": (
        "press_end multi_press_end",
        "multi_press_end",
        {"multi_press_count": 2},
        "multi_press_end",
    ),
}


@on_host
@pytest.mark.parametrize(
    ("types", "events", "attributes", "other_event"), DOUBLE_PRESSES.values(), ids=DOUBLE_PRESSES
)
async def test_a_double_press_runs_the_users_actions_and_nothing_else(
    rig, shelf, pair, types, events, attributes, other_event
):
    own_actions = [{"action": "light.toggle", "target": {"entity_id": OUT2}}]
    remote, trace = await pair(types, double_press=own_actions), rig.record(shelf.chip)
    await remote.send(events, then=1, **attributes)
    await remote.send(other_event, then=1, multi_press_count=3)
    assert (levels_of(trace, 1), levels_of(trace, 2)) == ([0], [0, 255])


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
WALL_REMOTE = " ".join(f"{name}_{zone}" for zone in (1, 2) for name in RODRET.split())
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
    "hue wall module": (
        "press press_release hold hold_release toggle",
        {"key": "left"},
        [
            ("press", {"button": "left"}, 0),
            ("toggle", {}, 0),
            ("press_release", {"button": "left"}, 255),
            ("press press_release", {"button": "right"}, 255),
        ],
    ),
    "one zone of a wall remote": (
        WALL_REMOTE,
        {"key": 2},
        [
            ("on_1", {}, 0),
            ("on_2", {}, 255),
            ("brightness_move_down_2", {}, 204),
            ("brightness_stop_2", {}, 204),
            ("off_1", {}, 204),
            ("off_2", {}, 0),
        ],
    ),
    "a whole wall remote": (WALL_REMOTE, {}, [("on_1", {}, 255), ("off_2", {}, 0)]),
    "a key with a letter": (
        "toggle_l1 toggle_l2",
        {"key": 1},
        [("toggle_l2", {}, 0), ("toggle_l1", {}, 255)],
    ),
    "two keys together are a key of their own": (
        "single_left single_right single_left_right",
        {"key": "right"},
        [("single_left_right", {}, 0), ("single_right", {}, 255)],
    ),
    "one scene key": (
        "on off scene",
        {"key": 2},
        [("scene", {"scene": "1"}, 0), ("on", {}, 0), ("scene", {"scene": "2"}, 255)],
    ),
    "scene keys beside a main key": ("on off scene", {}, [("scene", {"scene": "1"}, 0)]),
    "one release for all keys": (
        "press_on press_off hold_on hold_off release",
        {},
        [("press_on", {}, 255), ("hold_off", {}, 204), ("release", {}, 204), ("press_off", {}, 0)],
    ),
    "a rocker": ("single_up single_down", {}, [("single_up", {}, 255), ("single_down", {}, 0)]),
    "a numbered rocker": (
        "single_up_button_1 single_down_button_1 single_up_button_2",
        {"key": 1},
        [
            ("single_up_button_2", {}, 0),
            ("single_up_button_1", {}, 255),
            ("single_down_button_1", {}, 0),
        ],
    ),
    "an insteon paddle": (
        "press_end multi_press_end long_press_start long_press_end",
        {},
        [
            ("press_end", {"direction": "up"}, 255),
            ("long_press_start", {"direction": "down"}, 204),
            ("long_press_end", {"direction": "down"}, 204),
            ("press_end", {"direction": "down"}, 0),
        ],
    ),
    # A Hue dial counts 1000 steps in a full turn, which covers the whole range.
    "hue dial": (
        "clock_wise counter_clock_wise",
        {},
        [
            ("counter_clock_wise", {"steps": 100}, 0),
            ("clock_wise clock_wise", {"steps": 200}, 102),
            ("counter_clock_wise", {"steps": 20}, 97),
            ("clock_wise", {"steps": 900}, 255),
            ("counter_clock_wise", {"steps": 2000}, 1),
        ],
    ),
    # A click of any other dial is 5%.
    "bthome dial": (
        "rotate_left rotate_right",
        {},
        [("rotate_right", {"steps": 4}, 51), ("rotate_left", {}, 38)],
    ),
    "hue dial on zigbee2mqtt": (
        "press press_release dial_rotate brightness_step",
        {},
        [
            ("dial_rotate", {"direction": "right", "speed": "fast"}, 51),
            ("brightness_step", {"direction": "up"}, 51),
            ("dial_rotate", {"direction": "left", "speed": "step"}, 38),
        ],
    ),
    "a knob with two modes": (
        "toggle brightness_step single rotate_left rotate_right stop_rotation",
        {},
        [
            ("toggle", {}, 255),
            ("brightness_step", {"direction": "down"}, 242),
            ("rotate_left stop_rotation", {}, 229),
            ("single", {}, 0),
        ],
    ),
    "named events": (
        "Tap Grip Drop single",
        {"press_event": "tap", "hold_event": " Grip ", "release_event": "Drop"},
        [("single", {}, 0), ("Tap", {}, 255), ("Grip", {}, 204), ("Drop", {}, 204)],
    ),
    "named events for down and up": (
        "closed opened",
        {"press_event": "closed", "release_event": "opened"},
        [("closed opened", {}, 255), ("closed", {}, 255), ("", {}, 204), ("opened", {}, 204)],
    ),
    "a named hold without a release": (
        "single grip hold",
        {"hold_event": "grip"},
        [("single", {}, 255), ("hold", {}, 255), ("grip", {}, 191)],
    ),
    "a named release": (
        "single hold drop",
        {"release_event": "drop"},
        [("single", {}, 255), ("hold", {}, 204), ("drop", {}, 204)],
    ),
    "a named event and a key": (
        "1_tap 2_tap",
        {"press_event": "2_tap", "key": 2},
        [("1_tap", {}, 0), ("2_tap", {}, 255)],
    ),
    "one rocker": (
        "single_left single_right",
        {"key": " Left "},
        [("single_right", {}, 0), ("single_left", {}, 255)],
    ),
}


@on_host
@pytest.mark.parametrize(("types", "inputs", "steps"), REMOTES.values(), ids=REMOTES)
async def test_remotes_dials_and_named_events(rig, shelf, pair, types, inputs, steps):
    remote = await pair(types, **inputs)
    for events, attributes, level in steps:
        await remote.send(events, then=1, **attributes)
        assert shelf.pwm(1) == pytest.approx(level, abs=1), events


@on_host
async def test_a_dial_fades_without_jumps(rig, home, shelf, pair):
    remote, trace = await pair("clock_wise counter_clock_wise"), rig.record(shelf.chip)
    for _ in range(5):
        await remote.send("clock_wise", then=0.3, steps=100)
    await home.wait(1)
    assert levels_of(trace, 1) == sorted(levels_of(trace, 1))
    assert (shelf.pwm(1), largest_step(trace, 1) <= 3, rig.issues()) == (130, True, [])


@on_host
async def test_an_unknown_button_raises_a_repair_until_its_press_is_named(rig, home, shelf, pair):
    remote = await pair("Square `circle`")
    await remote.send("Square", then=1)
    (issue,) = ir.async_get(rig.hass).issues.values()
    assert (issue.translation_key, shelf.pwm(1)) == ("unknown_button", 0)
    assert issue.translation_placeholders["event_types"] == "`Square`, `circle`"
    for name, issues, level in (("sqare", ["unknown_button"], 0), ("square", [], 255)):
        await home.use("push_button", button=BUTTON, light=OUT1, press_event=name)
        await remote.send("Square", then=1)
        assert (rig.issues(), shelf.pwm(1)) == (issues, level)


@pytest.mark.parametrize("dark_members", [0, 2])
async def test_other_integrations_hear_the_level_of_a_hold(rig, home, dark_members):
    stairs = await build_stairs(rig)
    await rig.on(lit := stairs.lights[dark_members:])
    await (remote := Remote(home, MATTER.types)).show("unknown")
    await home.use("push_button", button=BUTTON, light=STAIRS)
    calls = async_capture_events(rig.hass, EVENT_CALL_SERVICE)
    await remote.hold(MATTER, 2)

    level = stairs.pwm()[-1]
    assert level == pytest.approx(153, abs=1)
    assert stairs.pwm() == [0] * dark_members + [level] * len(lit)
    heard = [call.data["service_data"] for call in calls if call.data["domain"] == "light"]
    targets = lit if dark_members else [*lit, STAIRS]
    assert [(data["entity_id"], data["brightness"]) for data in heard] == [
        (targets, 255),
        (targets, level),
    ]


@on_host
async def test_a_hold_keeps_a_level_bar(rig, home):
    stairs = await build_stairs(rig)
    await rig.call("is31_led.show_level", STAIRS, level=50)
    await (remote := Remote(home, MATTER.types)).show("unknown")
    await home.use("push_button", button=BUTTON, light=STAIRS)
    await remote.hold(MATTER, 2)
    assert stairs.pwm() == pytest.approx([153] * 3 + [0] * 3, abs=1)
    assert rig.attributes(STAIRS)["level"] == 50


@on_host
@pytest.mark.parametrize("effect", ["flow", "wave", "breathe"])
async def test_a_hold_keeps_an_effect_and_a_palette(rig, home, effect):
    await rig.add(wired={"layout": "rgb", "count": 3, "one_device": True})
    await rig.call("is31_led.play", "light.shelf", effect=effect, palette="ocean")
    await (remote := Remote(home, MATTER.types)).show("unknown")
    await home.use("push_button", button=BUTTON, light="light.shelf")
    await remote.hold(MATTER, 2)
    assert rig.attributes("light.shelf")["brightness"] == pytest.approx(153, abs=3)
    assert [rig.attributes(f"light.shelf_{n}")["effect"] for n in (1, 2, 3)] == [effect] * 3
    assert rig.state("select.shelf_palette") == "ocean"


@on_host
async def test_the_automation_is_related_to_its_light(rig, pair):
    await pair(HUE.types)
    assert automations_with_entity(rig.hass, OUT1) == ["automation.it"]


@on_host
async def test_a_copy_of_the_blueprint_of_0_3_0_keeps_working(rig, home, shelf):
    folder = rig.hass.config.path("blueprints/automation/copy")
    shutil.copytree(ROOT / "tests/fixtures/blueprints-0.3.0", folder)
    await (remote := Remote(home, HUE.types)).show("unknown")
    await home.use("push_button", "copy", button=BUTTON, light=OUT1)
    await remote.send(HUE.press, then=1)
    await remote.hold(HUE, 2)
    assert shelf.pwm(1) == pytest.approx(153, abs=1)
