"""Runs the stair lights and push button blueprints, and opens them in the automation editor."""

from datetime import UTC, datetime

from playwright.sync_api import expect

from . import wired_hass
from .browser import logged_in
from .test_automations import FIRST, SECOND, Household
from .waiting import until

Z_WAVE = ["KeyHeldDown", "KeyPressed", "KeyPressed2x", "KeyReleased"]


def test_motion_events_late_darkness_and_a_z_wave_button(new_instance):
    home = Household(new_instance(wired_hass.LAUNCHER))
    home.start(leak=False, tank="80")
    client = home.client
    client.add_chip({"chip": "is31fl3236a", "name": "Stairs"}, {"bus": "4", "count": 4})
    client.add_chip({"chip": "sn3218", "name": "Shelf"}, {"bus": "1"})

    def send(entity_id, event_type, event_types):
        attributes = {"event_type": event_type, "event_types": event_types}
        state = datetime.now(UTC).isoformat()
        client.post(f"/api/states/{entity_id}", state=state, attributes=attributes)

    def steps():
        return home.levels("is31fl3236a", 4)

    for entity_id in ("event.camera", "event.button", "event.cube"):
        client.post(f"/api/states/{entity_id}", state="unknown")
    client.post("/api/states/sensor.lux", state="80")
    home.save(
        "stairs",
        "stairs",
        row="light.stairs",
        start_sensor="input_boolean.foot",
        end_sensor="input_boolean.top",
        more_end_sensors=["event.camera"],
        hold=2,
        night_entity="input_boolean.awake",
        only_when_dark=True,
        light_sensor="sensor.lux",
    )
    client.call("input_boolean.turn_on", "input_boolean.foot")
    send("event.camera", "motion", ["motion"])
    assert steps() == [0] * 4
    client.post("/api/states/sensor.lux", state="3")
    until(lambda: steps() == [255] * 4)
    client.call("light.turn_off", "light.stairs_output_2")
    until(lambda: steps() == [255, 0, 255, 255])
    home.bench.take_trace("is31fl3236a")
    client.call("input_boolean.turn_off", "input_boolean.foot")
    until(lambda: steps() == [0] * 4)
    assert not any(frame[1] for frame in home.bench.take_trace("is31fl3236a"))

    own_actions = [{"action": "light.turn_on", "target": {"entity_id": SECOND}}]
    home.save("button", "push_button", button="event.button", light=FIRST, double_press=own_actions)
    send("event.button", "KeyPressed", Z_WAVE)
    until(lambda: home.levels("sn3218", 2) == [255, 0])
    send("event.button", "KeyHeldDown", Z_WAVE)
    until(lambda: home.levels("sn3218", 1)[0] < 230)
    send("event.button", "KeyReleased", Z_WAVE)
    until(lambda: 1 < client.attributes(FIRST)["brightness"] < 255)
    send("event.button", "KeyPressed2x", Z_WAVE)
    until(lambda: home.levels("sn3218", 2)[1] == 255)

    home.save("cube", "push_button", button="event.cube", light=FIRST)
    send("event.cube", "shake", ["shake", "flip"])

    url = home.instance.url
    with logged_in(url, home.instance.password) as page:
        page.goto(f"{url}/config/repairs")
        page.get_by_text("has no known press").click(force=True)
        expect(page.get_by_text("can send these events: shake, flip")).to_be_visible()

        page.goto(f"{url}/config/automation/edit/button")
        expect(page.get_by_text("If your button does nothing")).to_be_visible()

        # A picker for several entities would not show a sensor that is saved without a list.
        page.goto(f"{url}/config/automation/edit/stairs")
        row = page.locator("ha-settings-row", has_text="Motion sensor at the row's start")
        expect(row.get_by_text("foot").first).to_be_visible()
        page.get_by_text("Colour and speed").click()
        expect(page.locator("ha-selector-color_rgb").first).to_be_visible()
