"""A real Chromium, used as a colleague on the intranet would."""

import json
import os
import re
import shutil
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect

from tests.server import HOST

expect.set_options(timeout=20_000)


def find_chromium():
    # The headless shell comes first: the full browser spends seconds on a window for each page.
    names = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
    names.insert(0, os.environ.get("CHROMIUM", ""))
    return next(filter(None, map(shutil.which, names)), None)


def launch_chromium(playwright, *options):
    rules = f"--host-resolver-rules=MAP {HOST} 127.0.0.1, MAP * ~NOTFOUND"
    return playwright.chromium.launch(
        executable_path=find_chromium(), args=[rules, "--no-proxy-server", *options]
    )


@contextmanager
def requests_of(page):
    """A list that fills with the addresses that the page asks for."""
    addresses = []

    def note(request):
        addresses.append(request.url)

    page.on("request", note)
    try:
        yield addresses
    finally:
        page.remove_listener("request", note)


class Tab:
    def __init__(self, context, url, ready=".banner", page=None):
        self.page = page or context.new_page()
        self.page.goto(url)
        self.page.locator(ready).first.wait_for(timeout=60_000)
        self.settle()

    @property
    def banner(self):
        return self.page.locator(".banner").first

    @property
    def figures(self):
        """Those outside the card."""
        return self.page.locator(".figures:not(.card .figures)").first

    @property
    def body(self):
        return self.page.get_by_test_id("stMain")

    def settle(self):
        """Wait until no edit or run is under way, and none has been for a moment."""
        self.page.wait_for_function(
            """() => {
                const idle = document.querySelector('[data-test-script-state=notRunning]')
                    && !document.querySelector('[data-testid=stSkeleton]')
                    && !window.toleranceOutbox?.waiting.length;
                window.idleSince = idle ? window.idleSince || Date.now() : 0;
                if (!idle || Date.now() - window.idleSince < 400) return false;
                window.idleSince = 0;
                return true;
            }""",
            timeout=120_000,
            polling=25,  # on every frame, the browser would have to draw each one
        )

    def go(self, title):
        self.page.locator("header").get_by_role("link", name=title).click()
        expect(self.page).to_have_title(title)
        self.settle()

    def click(self, name):
        buttons = self.page.get_by_role("button").filter(has_text=name)
        buttons.locator("visible=true").first.click()
        self.settle()

    def menu(self, name, item):
        self.page.get_by_test_id("stMenuButton").get_by_role("button", name=name).click()
        self.page.get_by_role("menuitem", name=item, exact=True).click()
        self.settle()

    def click_text(self, text):
        self.page.get_by_text(text, exact=True).locator("visible=true").first.click()
        self.settle()

    def fill(self, label, text):
        box = self.page.get_by_role("textbox", name=label, exact=True)
        box.fill(text)
        box.blur()
        self.settle()

    def choose(self, label, option):
        box = self.page.get_by_test_id("stSelectbox").filter(
            has=self.page.get_by_text(label, exact=True)
        )
        box.get_by_role("combobox").first.click()
        self.page.keyboard.press("Control+a")
        self.page.keyboard.type(option)
        self.page.get_by_role("option", name=option).first.click()
        self.settle()

    def pick(self, label, option):
        box = self.page.get_by_test_id("stMultiSelect").filter(has_text=label)
        box.get_by_role("combobox").first.click()
        self.page.get_by_role("option", name=option).first.click()
        self.page.keyboard.press("Escape")
        self.settle()

    def upload(self, name, content):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        self.page.locator("input[type=file]").first.set_input_files(file)
        self.page.wait_for_timeout(500)
        self.settle()

    def download(self, name):
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name=name).click()
        return Path(download.value.path()).read_bytes()

    def open_example(self, name):
        self.click("Open")
        self.click(name)

    def cell(self, row, column):
        return self.page.locator(f"[role=grid] [aria-rowindex='{row + 2}'] [data-column={column}]")

    def column(self, name):
        """The texts of the drawn cells, without the next row's."""
        texts = self.page.locator(f"[role=grid] [data-column={name}] span").all_text_contents()
        return texts[:-1] if self.page.locator(".sheet-owns-rows").count() else texts

    def select_cell(self, row, column):
        self.cell(row, column).click(position={"x": 12, "y": 12})

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def type(self, text):
        """With no pause. Tabs and line ends are pressed as keys."""
        for part in re.split(r"([\t\n])", text):
            if part in ("\t", "\n"):
                self.keys("Tab" if part == "\t" else "Enter")
            else:
                self.page.keyboard.type(part)

    def type_cell(self, row, column, text, *, confirm=True):
        self.select_cell(row, column)
        self.type(f"{text}\n" if confirm else text)

    def paste(self, row, text, column="name"):
        """Through the real clipboard, as from a spreadsheet."""
        self.page.evaluate(
            """text => {
                const area = document.body.appendChild(document.createElement('textarea'));
                area.value = text; area.select(); document.execCommand('copy'); area.remove();
            }""",
            text,
        )
        self.select_cell(row, column)
        self.keys("Control+v")
        self.settle()

    def saved_study(self):
        return json.loads(self.download("Download study"))

    def table_row(self, first_cell):
        cell = self.page.get_by_role("cell", name=first_cell, exact=True)
        return self.page.locator(".results tr").filter(has=cell).first
