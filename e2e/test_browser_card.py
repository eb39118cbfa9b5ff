"""Tests the dashboard card and the demo in Chromium."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import combinations, product
from math import dist
import re
from types import SimpleNamespace

from playwright.sync_api import expect
import pytest
from requests import RequestException

from devtools.client import Client
from devtools.instance import Instance, link_checkout
from devtools.network import Mosquitto, Node

from . import late_start, wired_hass
from .browser import SCREENSHOTS, logged_in
from .dashboard import CARD, ask, card, colors, count_frames, demo, led, opacities, tap
from .waiting import until

DESKTOP, PHONE, WALL = (1500, 1000), (360, 800), (2560, 1440)
LEDS = {"light.four": 4, "light.long": 72, "light.piglow": 18}
SPOKEN = {
    "de": ("Shelf ist nicht verfügbar", "Nicht verfügbar", "ist keine Entität"),
    "fr": ("Shelf est indisponible", "Indisponible", "n\N{RIGHT SINGLE QUOTATION MARK}est pas"),
    "nl": ("Shelf is niet beschikbaar", "Niet beschikbaar", "is geen entiteit"),
    "en": ("Shelf is unavailable", "Unavailable", "is not an entity"),
}

# Where the parts of each card are, and the space that the section gives it.
MEASURE = """cards => cards.map(card => {
    const box = element => element.getBoundingClientRect().toJSON();
    const all = parts => [...card.shadowRoot.querySelectorAll(parts)].map(box);
    const [board] = all('.board'), space = box(card.closest('.card'));
    return {space, board, parts: all('ha-card, ha-card > *'), leds: all('i'),
            labels: all('span').filter(label => label.width)};
})"""
OFFERS = """entity => customCards.find(card => card.name == 'IS31 LEDs')
    .getEntitySuggestion(document.querySelector('home-assistant').hass, entity)"""


def add_chips(client):
    client.add_chip({"chip": "is31fl3018", "name": "Shelf"}, {"bus": "1", "layout": "rgb"})
    client.add_chip({"chip": "is31fl3206", "name": "Four"}, {"bus": "1", "count": 4})
    for bus, (chip, name, wired) in enumerate(
        [
            ("is31fl3236a", "North", {}),
            ("is31fl3236a", "South", {}),
            ("sn3218", "PiGlow", {"board": "piglow"}),
        ],
        2,
    ):
        client.add_chip({"chip": chip, "name": name}, {"bus": f"simulated-{bus}", **wired})
    lights = [f"light.{chip}_output_{n}" for chip in ("north", "south") for n in range(1, 37)]
    client.add_row("North", name="Long", lights=lights, step=0)
    until(lambda: client.state("light.long") == "off")
    client.call("is31_led.show_level", ["light.long", "light.four"], level=65)
    client.call("light.turn_on", "light.piglow")
    client.call("light.turn_on", "light.shelf", color_name="orange")


def ours(entity, columns=None, rows=None, **options):
    size = {key: value for key, value in (("columns", columns), ("rows", rows)) if value}
    grid = {"grid_options": size} if size else {}
    return {"type": f"custom:{CARD}", "entity": entity, **grid, **options}


def open_view(home, view, size=DESKTOP):
    home.page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    ask(home.page, "lovelace/config/save", url_path="my-leds", config={"views": [view]})
    home.page.goto(f"{home.instance.url}/my-leds/0")


def show(home, *sections, size=DESKTOP, span=1):
    """Open a sections view with a list of cards in each section."""
    grids = [{"type": "grid", "cards": cards, "column_span": span} for cards in sections]
    open_view(home, {"type": "sections", "max_columns": 4, "sections": grids}, size)


def screenshot(page, name):
    page.wait_for_timeout(400)  # for animations
    page.screenshot(path=SCREENSHOTS / f"card-{name}.png")


def within(inner, outer):
    return all(
        outer[low] - 1 <= inner[low] and inner[high] <= outer[high] + 1
        for low, high in (("left", "right"), ("top", "bottom"))
    )


def misfits(page, counts):
    """Return the index of each card that does not fit, with the reason."""
    found, measured = [], page.locator(CARD).evaluate_all(MEASURE)
    for index, (measures, count) in enumerate(zip(measured, counts, strict=True)):
        leds = measures["leds"]
        centres = [(box["x"], box["y"]) for box in leds]
        size = min((box["width"] for box in leds), default=3)
        checks = {
            "count": len(leds) == count,
            "overflows": all(within(part, measures["space"]) for part in measures["parts"]),
            "cut off": all(within(box, measures["board"]) for box in leds + measures["labels"]),
            "overlap": all(dist(*pair) >= size for pair in combinations(centres, 2)),
            "too small": size >= 3,
        }
        found += [(index, reason) for reason, passed in checks.items() if not passed]
    return found


def assert_all_fit(page, counts):
    expect(page.locator(CARD)).to_have_count(len(counts))
    try:
        until(lambda: not misfits(page, counts), limit=30)
    finally:
        assert misfits(page, counts) == []


def sizes(entities, columns, rows, **options):
    """Return a section for each entity, with a card of each size."""
    return [
        [ours(entity, wide, high, **options) for high, wide in product(rows, columns)]
        for entity in entities
    ]


def assert_dialog_of(page, name):
    dialog = page.locator("ha-more-info-dialog")
    expect(dialog.get_by_text(name).first).to_be_visible()
    dialog.get_by_role("button", name="Close").click()
    expect(dialog.get_by_role("dialog")).to_have_count(0)


def serves_pages(instance):
    with suppress(RequestException):
        return Client(instance.url).request("GET", "/my-leds/0")


def our_errors(instance):
    """Return the errors in the log that name the integration, if only in their traceback."""
    records = re.split(r"\n(?=\d{4}-)", instance.log.read_text())
    return [record for record in records if " ERROR " in record and "is31_led" in record]


def start(instance):
    link_checkout(instance.folder)
    add_chips(client := instance.start())
    return client


@contextmanager
def at_home(instance, client):
    """Yield a browser with a dashboard to fill. The card may raise no error in it."""
    with logged_in(instance.url, instance.password) as page:
        errors = []
        page.on("pageerror", lambda error: errors.append(error.stack or error.message))
        ask(page, "lovelace/dashboards/create", url_path="my-leds", title="LEDs")
        yield SimpleNamespace(instance=instance, client=client, page=page)
        assert not [error for error in errors if re.search("is31|ResizeObserver", error)]


class TestTheCard:
    @pytest.fixture(scope="class")
    def home(self, tmp_path_factory):
        instance = Instance(tmp_path_factory.mktemp("config"), launcher=late_start.LAUNCHER)
        try:
            with at_home(instance, start(instance)) as home:
                yield home
        finally:
            instance.stop()
        assert not our_errors(instance)

    @pytest.mark.parametrize("vertical", [False, True])
    def test_it_fits_each_size_that_it_offers(self, home, vertical):
        rows = (4, 5, 8, "auto") if vertical else (2, 3, 4, 5, "auto")
        sections = sizes(LEDS, (6, 12), rows, vertical=vertical)
        sections += sizes(LEDS, (3,), rows[::2], vertical=vertical, controls=False)
        counts = [LEDS[card["entity"]] for section in sections for card in section]
        show(home, *sections, size=PHONE)
        for name, (width, height) in {"phone": PHONE, "wall": WALL}.items():
            home.page.set_viewport_size({"width": width, "height": height})
            assert_all_fit(home.page, counts)
            screenshot(home.page, f"{name}-{'vertical' if vertical else 'flat'}")

    def test_a_wall_has_room_for_one_line_and_a_panel_for_all(self, home):
        show(home, [ours("light.long", "full"), ours("light.four", "full", 8)], size=WALL, span=4)
        assert_all_fit(home.page, [72, 4])
        long, _ = home.page.locator(CARD).evaluate_all(MEASURE)
        assert len({box["y"] for box in long["leds"]}) == 1

        open_view(home, {"type": "panel", "cards": [ours("light.piglow")]})
        piglow = card(home.page, "PiGlow")
        expect(piglow.get_by_text("Arm 2 Green", exact=True)).to_be_visible()
        expect(piglow.get_by_role("slider")).to_be_in_viewport(ratio=1)
        screenshot(home.page, "panel")

    def test_the_controls(self, home):
        page, client = home.page, home.client
        show(home, [ours("light.four")])
        four = card(page, "Four")
        four.get_by_role("switch").click()
        until(lambda: opacities(four) == [0] * 4)
        four.get_by_role("switch").click()
        until(lambda: opacities(four) == [1] * 4)
        four.get_by_role("slider").click()
        until(lambda: client.attributes("light.four")["brightness"] == pytest.approx(128, abs=8))
        four.get_by_role("button", name="Effect").click()
        page.get_by_role("menuitem", name="Chase").click()
        until(lambda: client.attributes("light.four")["effect"] == "chase")
        client.call("light.turn_on", "light.four", effect="off", brightness=255)

        led(four, "Output 2").click()
        until(lambda: opacities(four) == [1, 0, 1, 1])
        led(four, "Output 3").hover()
        page.mouse.down()
        expect(page.locator("ha-more-info-dialog").get_by_role("dialog").first).to_be_visible()
        page.mouse.up()
        assert_dialog_of(page, "Output 3")
        four.get_by_role("button", name=re.compile("^Four")).click(
            delay=800, position={"x": 120, "y": 28}
        )
        assert_dialog_of(page, "Four")
        assert opacities(four) == [1, 0, 1, 1]

    def test_a_finger(self, home):
        page = home.page
        home.client.call("light.turn_on", "light.four", brightness=255)
        show(home, [ours("light.four")], size=PHONE)
        four, touch = card(page, "Four"), page.context.new_cdp_session(page)
        until(lambda: opacities(four) == [1] * 4)
        touch.send("Emulation.setTouchEmulationEnabled", {"enabled": True})

        @contextmanager
        def finger_on(name):
            led(four, name).click(trial=True)  # waits until it has come to rest
            box = led(four, name).bounding_box()
            point = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
            touch.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [point]})
            yield
            touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

        with finger_on("Output 3"):
            expect(page.locator("ha-more-info-dialog").get_by_role("dialog").first).to_be_visible()
        assert_dialog_of(page, "Output 3")
        with finger_on("Output 1"):
            pass
        until(lambda: opacities(four) == [0, 1, 1, 1])
        touch.detach()

    def test_a_keyboard_and_a_screen_reader(self, home):
        page = home.page
        home.client.call("light.turn_on", "light.four", brightness_pct=40)
        show(home, [ours("light.four", vertical=True)])
        four = card(page, "Four")
        second = led(four, "Output 2")
        expect(second).to_have_accessible_description("On, 40%")
        expect(second).to_have_attribute("aria-pressed", "true")
        led(four, "Output 1").focus()
        for key in ("End", "ArrowDown", "ArrowLeft", "Space"):
            page.keyboard.press(key)
        expect(second).to_have_accessible_description("Off")
        expect(second).to_have_attribute("aria-pressed", "false")
        screenshot(page, "keyboard")
        page.keyboard.press("Tab")
        expect(four.get_by_role("toolbar").locator(":focus")).to_have_count(0)
        page.keyboard.press("Shift+Tab")
        expect(second).to_be_focused()
        page.keyboard.press("Shift+Enter")
        assert_dialog_of(page, "Output 2")
        assert home.client.state("light.four_output_2") == "off"

    def test_it_offers_itself_and_has_an_editor(self, home):
        page = home.page
        show(home, [])
        page.goto(f"{page.url}?edit=1")
        page.get_by_role("button", name="Add card").click()
        picker = page.locator("hui-dialog-create-card")
        picker.get_by_role("textbox").first.fill("light.four")
        picker.get_by_text("Four", exact=True).first.click()
        offers = picker.locator(CARD)
        expect(offers).to_have_count(2)
        offers.last.scroll_into_view_if_needed()
        until(lambda: len(opacities(offers.last)) == 4)
        screenshot(page, "offered")
        offers.first.click(force=True)
        expect(picker.get_by_role("dialog")).to_have_count(0)

        page.locator("hui-card-edit-mode").first.click()
        editor = page.locator("hui-dialog-edit-card")
        preview = editor.locator(CARD)
        expect(editor.get_by_role("switch", name="Labels")).to_be_checked()
        expect(preview.get_by_text("Output 4")).to_be_visible()
        editor.get_by_role("textbox", name="Title").fill("<b>Tank</b>")
        expect(preview.get_by_role("button", name="<b>Tank</b>").first).to_be_visible()
        screenshot(page, "editor")
        for option in ("Labels", "Vertical", "Controls"):
            editor.get_by_role("switch", name=option).click(force=True)
        editor.get_by_role("button", name="Save").click()
        expect(preview).to_have_count(0)

        tank = card(page, "<b>Tank</b>")
        expect(tank.get_by_role("slider")).to_have_count(0)
        expect(tank.get_by_text("Output 4")).to_be_hidden()
        first, last = (tank.locator("i").nth(index).bounding_box() for index in (0, 3))
        assert (first["x"], first["y"] > last["y"]) == (last["x"], True)
        (saved,) = ask(page, "lovelace/config", url_path="my-leds")["views"][0]["sections"]
        options = {"title": "<b>Tank</b>", "labels": False, "vertical": True, "controls": False}
        assert saved["cards"] == [ours("light.four", **options)]
        assert page.evaluate(OFFERS, "person.demo") is None

    def test_an_unavailable_chip_and_mistakes_in_four_languages(self, home):
        page, bench = home.page, wired_hass.connect(home.instance)
        page.emulate_media(color_scheme="dark")
        mistakes = [ours("person.demo"), ours("light.shelf", 6, 2)]
        show(home, [ours("light.shelf"), ours("light.four")], mistakes)
        shelf = card(page, "Shelf").first
        until(lambda: opacities(shelf) == [1] * 6)
        bench.disconnect("is31fl3018")
        try:
            for language, (note, state, mistake) in SPOKEN.items():
                ask(page, "frontend/set_user_data", key="language", value={"language": language})
                expect(shelf.get_by_role("status")).to_have_text(note)
                expect(led(shelf, "Shelf 1")).to_have_accessible_description(state)
                expect(page.get_by_text(f"person.demo {mistake}")).to_be_visible()
                screenshot(page, f"unavailable-{language}")
            expect(led(shelf, "Shelf 1")).to_be_disabled()
            assert opacities(shelf) == [0] * 6
            assert_all_fit(page, [6, 4, 0, 6])
        finally:
            bench.connect("is31fl3018")
            page.emulate_media(color_scheme="light")
        until(lambda: opacities(shelf) == [1] * 6)
        expect(shelf.get_by_role("status")).to_have_text("")
        expect(led(shelf, "Shelf 1")).to_be_enabled()

    def test_a_chip_on_a_node_in_the_yaml_of_0_2_0(self, home, run, tmp_path):
        broker = run(Mosquitto(tmp_path))
        node = run(Node(tmp_path / "node", "--broker", f"mqtt://127.0.0.1:{broker.port}"))
        home.client.add_mqtt(broker.port)
        far = {"name": "<b>Far</b>"}, {"bus": "garage:simulated"}
        until(lambda: home.client.add_chip(*far)["type"] == "create_entry")
        view = {"cards": [{"type": "custom:is31-led-card", "entity": "light.b_far_b_output_1"}]}
        open_view(home, view)
        led(card(home.page, "<b>Far</b>"), "Output 2").click()
        until(lambda: opacities(card(home.page, "<b>Far</b>"))[:3] == [0, 1, 0])
        assert node.frames()[-1][1][:3] == [0, 255, 0]

    def test_pages_that_are_open_or_opened_while_home_assistant_starts(self, home):
        page, instance = home.page, home.instance
        home.client.call("light.turn_on", "light.four", brightness=255)
        show(home, [ours("light.four")])
        until(lambda: opacities(card(page, "Four")) == [1] * 4)
        with page.expect_popup() as opened:
            page.evaluate("void open('about:blank')")
        instance.stop()
        (gate := instance.folder / late_start.GATE).touch()
        with ThreadPoolExecutor() as pool:
            starting = pool.submit(instance.start)
            try:
                until(lambda: serves_pages(instance))
                (early := opened.value).goto(page.url)
                expect(early.locator("hui-error-card")).to_be_attached()
                expect(page.locator(CARD).get_by_text("is starting")).to_be_visible(timeout=60_000)
            finally:
                gate.unlink()
        starting.result().call("is31_led.show_level", "light.four", level=50)
        until(lambda: opacities(card(early, "Four")) == [1, 1, 0, 0])
        until(lambda: opacities(card(page, "Four")) == [1, 1, 0, 0])
        assert len(ask(early, "lovelace/resources")) == 1


def test_the_demo(tmp_path):
    printed = []
    with demo(tmp_path, printed) as login, logged_in(*login, width=1500) as page:
        assert re.search(
            "Starting Home Assistant.*Adding Stairs.*Open", "".join(printed), re.DOTALL
        )
        frames, stairs, lounge = count_frames(page), card(page, "Stairs"), card(page, "Lounge")
        until(lambda: opacities(card(page, "Tank"))[5:8] == [1, pytest.approx(0.6, abs=0.1), 0])
        shim = card(page, "SHIM")
        until(lambda: opacities(shim) == [1] * 28)
        rainbow = colors(shim)
        assert len(set(rainbow)) > 20
        until(lambda: colors(shim) != rainbow)
        first = opacities(card(page, "PiGlow"))
        until(lambda: opacities(card(page, "PiGlow")) != first)

        assert opacities(stairs) == [0] * 14
        for sensor, (near, far) in (("Bottom sensor", (0, -1)), ("Top sensor", (-1, 0))):
            tap(page, sensor)
            until(lambda near=near, far=far: (lit := opacities(stairs))[near] > lit[far])
            until(lambda: opacities(stairs) == [1] * 14)
            until(lambda: opacities(stairs) == [0] * 14)
        expect(page.locator("hui-logbook-card").get_by_text("Stairs").first).to_be_visible()
        led(stairs, "Output 3").click()
        until(lambda: opacities(stairs)[1:4] == [0, 1, 0])

        def is_green():
            shown = colors(lounge)
            return all(opacity and green >= max(red, blue) for red, green, blue, opacity in shown)

        lounge.get_by_role("button", name="Forest").click()
        until(is_green)
        tap(page, "Ring the doorbell")
        until(lambda: set(colors(lounge)) == {(0, 0, 255, 1)})
        until(is_green)

        page.get_by_role("button", name="Break an LED").click()
        expect(card(page, "Shelf").get_by_text("Shelf 2 red: open")).to_be_visible()
        page.screenshot(path=SCREENSHOTS / "demo.png")
        page.set_viewport_size({"width": 360, "height": 2100})
        page.emulate_media(color_scheme="dark")
        assert_all_fit(page, [14, 12, 10, 28, 18, 6])
        until(lambda: all(card.bounding_box()["width"] <= 360 for card in page.locator(CARD).all()))
        screenshot(page, "demo-phone-dark")
        page.get_by_role("button", name="Mend it").click()
        expect(card(page, "Shelf").get_by_text(": open")).to_have_count(0)

        page.set_viewport_size({"width": 360, "height": 200})
        stairs.scroll_into_view_if_needed()  # which are steady, and all that is on screen
        until(lambda: (frames.clear(), page.wait_for_timeout(500)) and not frames)
        assert_clean(page, tmp_path)

    with demo(tmp_path) as again, logged_in(*again) as page:
        assert again == login
        until(lambda: opacities(card(page, "Stairs"))[1:4] == [0, 1, 0])
        assert_clean(page, tmp_path)


def assert_clean(page, folder):
    assert ask(page, "repairs/list_issues")["issues"] == []
    assert ask(page, "persistent_notification/get") == []
    expect(page.locator("hui-error-card, hui-warning")).to_have_count(0)
    assert not re.findall("ERROR.*(?:is31_led|automation).*", (folder / "output.log").read_text())
