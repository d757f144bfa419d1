import functools
import html
import re
import sys

import pytest
from streamlit.components.v2 import manifest_scanner
from streamlit.testing.v1 import AppTest

from dashboard.paths import APP_SCRIPT, DATA_DIR_VARIABLE, page_script


def as_text(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())


class App:
    """The real app without a browser."""

    def __init__(self):
        self.test = AppTest.from_file(str(APP_SCRIPT), default_timeout=120).run()
        self.space = self.test.session_state["workspace"]

    def show(self, page, draft=None, **state):
        if draft:
            self.space.replace(draft)
        for key, value in state.items():
            self.test.session_state[key.replace("_", " ")] = value
        self.test.switch_page(str(page_script(page)))
        return self.text()

    def text(self):
        self.test.run()
        assert not self.test.exception, self.test.exception
        bodies = (element.proto.body for element in self.test.get("html"))
        shown = " ".join(body for body in bodies if not body.startswith(("<style", "<script")))
        return as_text(shown)

    def banners(self, *statuses):
        """The texts of the last run's banners of these kinds."""
        starts = tuple(f'<div class="banner {status}' for status in statuses)
        bodies = (element.proto.body for element in self.test.get("html"))
        return [as_text(body) for body in bodies if body.startswith(starts)]

    def widget(self, kind, label):
        return next(item for item in getattr(self.test, kind) if item.label == label)

    def set(self, kind, label, value):
        self.widget(kind, label).set_value(value)
        return self.text()

    def click(self, label):
        self.widget("button", label).click()
        return self.text()


# Each AppTest would read the metadata of every installed package again.
_scan_once = functools.cache(manifest_scanner.scan_component_manifests)


@pytest.fixture
def app(tmp_path, monkeypatch):
    monkeypatch.setattr(manifest_scanner, "scan_component_manifests", _scan_once)
    # Streamlit makes the app the main module, which each later child process would then run.
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
    monkeypatch.setenv(DATA_DIR_VARIABLE, str(tmp_path))
    return App()
