import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import Server, find_chromium, launch_chromium
from tests.browser.profiles import Profiles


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


@pytest.fixture(scope="session")
def profiles(browser, server):
    return Profiles(browser, server)


@pytest.fixture
def visit(profiles):
    """Opens an address in an empty browser profile. Options are those of `new_context`.

    Pass `fresh=True` if the test adds init scripts or listeners, which would outlive it.
    """
    yield profiles.visit
    profiles.release()


@pytest.fixture
def tab(server, visit):
    return visit(server.url)
