"""Follows a page of the manual in Chromium, for test_browser_walkthroughs.py.

Each label that the reader uses, and each text that the reader types, must be in the section of the
manual that is being followed. So a test fails if the frontend changes, and if the manual changes.
"""

import re

from playwright.sync_api import expect

from devtools.instance import ROOT

from .browser import PICTURES
from .dashboard import card, opacities
from .waiting import until


def _starting_with(text):
    return re.compile(f"^{re.escape(text)}")


class Reader:
    """Someone who does what the manual says, and nothing else."""

    def __init__(self, page, client):
        self.page, self.client = page, client
        self._section = ""

    def read(self, page_name, *headings):
        """Turn to some sections of a page. A section that links to another one needs both."""
        text = (ROOT / f"docs/{page_name}.md").read_text()
        sections = dict(re.findall(r"^#+ ([^\n]+)\n(.*?)(?=^#|\Z)", text, re.MULTILINE | re.DOTALL))
        self._section = " ".join("".join(sections[heading] for heading in headings).split())

    def label(self, text):
        """Return a label, after checking that the section has it in bold."""
        assert f"**{text}**" in self._section
        return text

    def typed(self, text):
        """Return a text to type, after checking that the section has it as code."""
        assert re.search(rf"`(jinja )?{re.escape(text)} ?`", self._section), text
        return text

    def go_to_settings(self, name, tab=None):
        self.label(f"Settings > {name}")
        self.page.get_by_role("link", name="Settings", exact=True).first.click()
        self.page.get_by_role("link", name=_starting_with(name)).first.click()
        if tab:
            self.page.get_by_role("link", name=self.label(tab), exact=True).first.click()

    def go_to_dashboard(self):
        self.page.get_by_role("link", name=self.label("LEDs"), exact=True).click()

    def press(self, button):
        self.page.get_by_role("button", name=_starting_with(self.label(button))).last.click()

    def choose(self, label, role="menuitem"):
        self.page.get_by_role(role, name=_starting_with(self.label(label))).click()

    def enter(self, label, text, role="textbox"):
        field = self.page.get_by_role(role, name=_starting_with(self.label(label)))
        field.fill(self.typed(text))

    def close_dialog(self):
        dialog = self.page.locator("ha-more-info-dialog")
        dialog.get_by_role("button", name="Close").click()
        expect(dialog.get_by_role("dialog")).to_have_count(0)

    def start_adding_chip(self, chip, name, bus):
        """Fill in the first form, and check which bus the second form suggests."""
        self.go_to_settings("Devices & services")
        self.press("Add integration")
        self.page.get_by_placeholder("Search all brands").fill(self.typed("IS31"))
        self.press("IS31 LED Drivers")
        self.select("Board or chip", chip)
        self.enter("Name", name)
        self.press("Next")
        buses = self.page.get_by_role("button", name=self.label("I2C bus"))
        expect(buses).to_have_accessible_name(re.compile(f" {self.typed(bus)}$"))

    def select(self, label, option):
        self.press(label)
        self.choose(option)

    def finish_adding_chip(self, name):
        self.press("Submit")
        self.press("Skip and finish")
        controls = self.page.get_by_role("list", name=self.label("Controls"))
        expect(controls.get_by_role("switch").first).to_have_accessible_name(f"Toggle {name}")

    def start_wiring_test(self):
        """Press the button, and return the picture of the simulated chip, which is then open."""
        diagnostic = self.page.get_by_role("list", name=self.label("Diagnostic"))
        row = diagnostic.get_by_role("listitem").filter(has_text=self.label("Wiring test"))
        row.get_by_role("button", name=self.label("Press")).click()
        sensors = self.page.get_by_role("list", name=self.label("Sensors"))
        sensors.get_by_text(self.label("LEDs")).click()
        return self.page.locator("more-info-image img")

    def add_card(self, entity, suggestion):
        self.go_to_dashboard()
        self.press("Edit dashboard")
        self.press("Add card")
        picker = self.page.locator("hui-dialog-create-card")
        picker.get_by_placeholder("Search entities").fill(self.typed(entity))
        picker.get_by_text(entity, exact=True).first.click()
        picker.get_by_role("button", name=self.label(suggestion), exact=True).click()
        expect(picker.get_by_role("dialog")).to_have_count(0)
        self.press("Done")

    def show_card(self, title):
        """Open the dashboard, and return one of our cards once it has its LEDs."""
        self.go_to_dashboard()
        shown = card(self.page, title)
        until(lambda: opacities(shown))
        return shown

    def tile(self, name):
        return self.page.locator("hui-tile-card", has_text=name)

    def start_helper(self, kind):
        self.go_to_settings("Devices & services", "Helpers")
        self.press("Create helper")
        self.choose(kind, "option")

    def create_simple_helper(self, kind, name):
        self.start_helper(kind)
        self.enter("Name", name)
        self.press("Create")
        self.close_dialog()

    def finish_helper(self):
        self.press("Submit")
        self.press("Finish")
        self.close_dialog()

    def open_blueprint(self, name):
        self.go_to_settings("Automations & scenes", "Blueprints")
        self.page.get_by_text(self.label(name), exact=True).click()

    def input(self, label):
        """Return the line of a blueprint's form that has a label."""
        heading = self.page.get_by_text(self.label(label), exact=True)
        return self.page.locator("ha-settings-row", has=heading)

    def pick(self, label, entity):
        """Pick an entity in a blueprint's form."""
        self.input(label).get_by_role("button").first.click()
        self.pick_from_open_list(entity)

    def pick_from_open_list(self, entity):
        search = self.page.locator("ha-picker-combo-box")
        search.get_by_role("textbox").fill(self.label(entity))
        expect(search.get_by_role("status")).to_contain_text(entity)  # the list is filtered
        search.get_by_role("option", name=_starting_with(entity)).first.click()
        expect(search).to_have_count(0)

    def save(self):
        self.press("Save")
        expect(self.page.get_by_text("Traces").first).to_be_visible()
        expect(self.page.get_by_role("button", name="Save")).not_to_be_in_viewport()

    def picture_of_blueprint(self, name, first_label, last_label):
        self.page.mouse.click(600, 115)  # takes the focus off the last field
        self.page.wait_for_timeout(500)  # for animations
        top, bottom = (self.input(label).bounding_box() for label in (first_label, last_label))
        clip = top | {"height": bottom["y"] + bottom["height"] - top["y"]}
        self.page.screenshot(path=PICTURES / f"{name}.png", clip=clip)

    def picture_of_card(self, name, shown, when=lambda: True):
        """Take a picture of a card, as soon as a condition holds."""
        self.page.mouse.move(0, 0)
        shown.scroll_into_view_if_needed()
        clip = shown.bounding_box()
        until(when)
        self.page.screenshot(path=PICTURES / f"{name}.png", clip=clip)
