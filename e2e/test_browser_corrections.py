"""Counts the clicks that a user needs in Chromium to correct a mistake after the first setup."""

from playwright.sync_api import expect

from devtools.instance import link_checkout

from . import wired_hass
from .browser import SCREENSHOTS, Visit, logged_in
from .waiting import until

SHELF, STAIRS = "is31fl3018", "is31fl3236a"


def steps(count):
    return [f"light.stairs_output_{n}" for n in range(1, count + 1)]


def lit(visit, chip):
    return [output for output, level in enumerate(visit.bench.chip(chip, "pwm"), 1) if level]


def members(visit):
    """Return the row's lights, or None while it is being reloaded."""
    return visit.client.attributes("light.stairs").get("group_entities")


def saved(visit, message="was successful"):
    visit.submit(message)
    visit.close()
    entries = visit.client.entries
    until(lambda: all(entry["state"] == "loaded" for entry in entries().values()))
    return visit.take_clicks()


def the_lights_were_grb(visit):
    visit.client.call("light.turn_on", "light.shelf", color_name="red")
    visit.reconfigure("Shelf")
    visit.choose("What is wired", "GRB: ")
    clicks = saved(visit)
    until(lambda: lit(visit, SHELF) == [2, 5, 8, 11, 14, 17])
    assert visit.client.attributes("light.shelf_6")["rgb_color"] == [255, 0, 0]
    return clicks


def two_more_steps(visit):
    visit.reconfigure("Stairs")
    visit.fill("How many lights", "14", "spinbutton")
    clicks = saved(visit)
    until(lambda: members(visit) == steps(14))
    return clicks


def the_row_runs_the_wrong_way(visit):
    visit.entry("Stairs").get_by_role("button", name="Edit row").click()
    visit.tick("Flip the direction", "switch")
    clicks = saved(visit)
    until(lambda: members(visit) == steps(14)[::-1])
    visit.client.call("is31_led.show_level", "light.stairs", level=100 / 7)
    assert lit(visit, STAIRS) == [13, 14]
    return clicks


def a_name_for_one_step(visit):
    visit.open("Add light")
    visit.choose_entry("Stairs")
    visit.fill("Name", "Landing")
    visit.submit("Outputs of Landing")
    visit.press("Remove Output 1")
    visit.add("Outputs", "Output 14")
    clicks = saved(visit, "Created configuration")
    until(lambda: visit.client.attributes(steps(14)[-1]).get("friendly_name") == "Landing")
    assert (members(visit), lit(visit, STAIRS)) == (steps(14)[::-1], [13, 14])
    visit.client.say("turn off Landing")
    assert lit(visit, STAIRS) == [13]
    return clicks


def the_chip_into_an_area(visit):
    visit.client.call("light.turn_off", "light.shelf")
    visit.ask(type="config/area_registry/create", name="Larder")
    visit.entry("Shelf").get_by_role("button", name="Edit device").first.click()
    dialog = visit.page.locator("dialog-device-registry-detail")
    dialog.get_by_role("button", name="Area").click()
    visit.take("Larder")
    dialog.get_by_role("button", name="Update").click()
    expect(dialog.get_by_role("dialog")).to_have_count(0)
    visit.client.say("turn on the lights in the larder")
    assert len(lit(visit, SHELF)) == 6
    return visit.take_clicks()


def only_the_row_on_the_dashboard(visit):
    visit.entry("Stairs").get_by_role("button", name="Edit row").click()
    visit.tick("Show only the row", "switch")
    return saved(visit)


def test_each_correction_takes_a_few_clicks(new_instance):
    instance = new_instance(wired_hass.LAUNCHER)
    link_checkout(instance.folder)
    client = instance.start()
    client.add_chip({"chip": SHELF, "name": "Shelf"}, {"bus": "1", "layout": "rgb"})
    client.add_chip({"chip": STAIRS, "name": "Stairs"}, {"bus": "4", "count": 12})
    url = f"{instance.url}/config/integrations/integration/is31_led"
    with logged_in(url, instance.password) as page:
        visit = Visit(page, client, wired_hass.connect(instance))
        for job, most in [
            (the_lights_were_grb, 6),
            (two_more_steps, 6),
            (the_row_runs_the_wrong_way, 6),
            (a_name_for_one_step, 9),
            (the_chip_into_an_area, 6),
            (only_the_row_on_the_dashboard, 6),
        ]:
            clicks = job(visit)
            print(f"\n{job.__name__.replace('_', ' ')}: {clicks} clicks")  # noqa: T201
            assert 0 < clicks <= most

        visit.reconfigure("Stairs")
        visit.fill("How many lights", "12", "spinbutton")
        visit.submit("Landing, Stairs Output 13", "losses")
        visit.close()
        assert len(members(visit)) == 14

        tiles = page.locator("hui-tile-card")
        for dashboard, count in [("light", 7 + 1), ("maintenance", 1)]:
            page.goto(f"{instance.url}/{dashboard}")
            expect(tiles).to_have_count(count)
            page.screenshot(path=SCREENSHOTS / f"dashboard-{dashboard}.png")
        assert client.state("binary_sensor.shelf_output_2_open_circuit") in ("off", "unknown")
        assert visit.bench.harm() == []
