"""Helpers that operate Home Assistant's frontend in Chromium by the texts that a user sees."""

from contextlib import contextmanager
import os
import re
import shutil

from playwright.sync_api import expect, sync_playwright
import pytest

from devtools.instance import ROOT, USERNAME

SCREENSHOTS = ROOT / ".tools/screenshots"
PICTURES = SCREENSHOTS / "manual"  # `scripts/test-browser --pictures` copies these to docs/images
_RAW_KEY = re.compile(r"(?<![/\w])[a-z]+_[a-z_]+\b|\{\w+\}|Translation")


@contextmanager
def logged_in(url, password, width=1100):
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.fail("Chromium is missing. Install it, or name it in CHROMIUM.")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        page = browser.new_page(viewport={"width": width, "height": 1000}, locale="en-GB")
        page.set_default_timeout(20_000)
        page.goto(url)
        page.locator("input[name=username]").fill(USERNAME)
        page.locator("input[name=password]").fill(password)
        page.get_by_role("button", name="Log in").click()
        page.locator("home-assistant-main").wait_for(state="attached")
        try:
            yield page
        finally:
            page.screenshot(path=SCREENSHOTS / "last.png")


class Form:
    """The dialog of whichever flow is open."""

    def __init__(self, page):
        self._page = page
        self._dialog = page.locator("dialog-data-entry-flow")
        self._typed_into = 0
        page.evaluate(
            "addEventListener('pointerdown', () => window.clicks = (window.clicks ?? 0) + 1, true)"
        )

    def take_clicks(self):
        """Return the clicks since the last call, with one for each field that was typed into."""
        typed_into, self._typed_into = self._typed_into, 0
        return typed_into + self._page.evaluate("[window.clicks ?? 0, window.clicks = 0][0]")

    def press(self, button):
        self._dialog.get_by_role("button", name=button).first.click()

    def fill(self, label, text, role="textbox"):
        self._dialog.get_by_role(role, name=label).fill(text)
        self._typed_into += 1

    def tick(self, label, role="radio"):
        self._dialog.get_by_role(role, name=label).click(force=True)

    def choose(self, label, option):
        self.press(label)
        self._page.get_by_role("menuitem", name=option).click()

    def pick(self, label, typed):
        """Type into a searchable list, and take the first match."""
        self.press(label)
        self.take(typed)

    def enter(self, typed):
        """Type into the searchable list that is open, and press Enter."""
        search = self._page.locator("ha-picker-combo-box")
        search.get_by_role("textbox").fill(typed)
        self._page.wait_for_timeout(500)  # for the list to be filtered
        search.get_by_role("textbox").press("Enter")
        expect(search).to_have_count(0)

    def open_list(self, label):
        self._dialog.get_by_role("toolbar", name=label).get_by_role("button", name="Add").click()

    def add(self, label, output):
        self.open_list(label)
        self.take(output)

    def take(self, typed):
        """Take the first match in the searchable list that is open."""
        search = self._page.locator("ha-picker-combo-box")
        search.get_by_role("textbox").fill(typed)
        search.get_by_role("option", name=typed).first.click()
        expect(search).to_have_count(0)

    def shows(self, text, screenshot=None):
        """Wait for a text, and check that the dialog shows no untranslated key."""
        expect(self._dialog.get_by_text(text).filter(visible=True).first).to_be_visible()
        assert not _RAW_KEY.findall(self._dialog.aria_snapshot())
        if screenshot:
            self._page.wait_for_timeout(700)  # for animations
            self._dialog.get_by_role("dialog").first.screenshot(
                path=SCREENSHOTS / f"{screenshot}.png"
            )

    def picture(self, name):
        """Take a picture of the whole dialog for the manual."""
        size = self._page.viewport_size
        self._page.set_viewport_size(size | {"height": 1600})  # so that nothing needs scrolling
        self._page.mouse.move(0, 0)
        self._page.wait_for_timeout(700)  # for animations
        box = self._dialog.get_by_role("dialog").first.bounding_box()
        # The outermost pixels may belong to the page behind the dialog.
        clip = box | {"y": box["y"] + 1, "height": box["height"] - 2}
        self._page.screenshot(path=PICTURES / f"{name}.png", clip=clip)
        self._page.set_viewport_size(size)

    def holds(self, label, text, role="textbox"):
        expect(self._dialog.get_by_role(role, name=label)).to_have_value(text)

    def is_ticked(self, label, role="radio"):
        expect(self._dialog.get_by_role(role, name=label)).to_be_checked()

    def lacks(self, text):
        expect(self._dialog.get_by_text(text)).to_have_count(0)

    def submit(self, expected, screenshot=None):
        self.press(re.compile("Submit|Next"))
        self.shows(expected, screenshot)

    def close(self):
        self.press("Close")
        expect(self._dialog.get_by_role("dialog")).to_have_count(0)


class Visit(Form):
    """The integration's page."""

    def __init__(self, page, client, bench):
        super().__init__(page)
        self.page, self.client, self.bench = page, client, bench

    def open(self, button):
        self.page.get_by_role("button", name=button).first.click()

    def start_chip(self, chip, expected):
        self.open("Add device")
        self.choose("Chip", f"{chip} (")
        self.submit(expected)

    def entry(self, title):
        return self.page.locator("ha-config-entry-row", has_text=title)

    def reconfigure(self, title):
        self.entry(title).get_by_role("button", name="Menu").first.click()
        self.page.get_by_role("menuitem", name="Reconfigure").click()

    def choose_entry(self, title):
        choices = self.page.locator("dialog-pick-config-entry")
        choices.get_by_text(title, exact=True).click(force=True)

    def ask(self, **message):
        script = "message => document.querySelector('home-assistant').hass.callWS(message)"
        return self.page.evaluate(script, message)
