import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import Server, Tab, find_chromium, launch_chromium


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        reason = "browser tests need Chromium on the PATH, or its path in CHROMIUM"
        (pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip)(reason)
    with sync_playwright() as playwright:
        yield launch_chromium(playwright)


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running
    assert "Traceback" not in running.log.read_text(encoding="utf-8")


@pytest.fixture
def visit(browser):
    """Opens an address in a fresh browser profile."""
    contexts = []

    def visit(url, **options):
        contexts.append(browser.new_context(viewport={"width": 1280, "height": 720}, **options))
        return Tab(contexts[-1], url)

    yield visit
    for context in contexts:
        context.close()


@pytest.fixture
def tab(server, visit):
    return visit(server.url)
