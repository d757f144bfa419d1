import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import find_chromium, launch_chromium
from tests.browser.profiles import Profiles


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        reason = "browser tests need Chromium on the PATH, or its path in CHROMIUM"
        (pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip)(reason)
    with sync_playwright() as playwright:
        # A test leaves its page before optimised scripts would repay their compiling.
        yield launch_chromium(playwright, "--js-flags=--no-opt --no-maglev")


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


@pytest.fixture
def empty_server(server):
    """The server without a database. The test may kill it, or block its data directory."""
    server.forget_all_studies()
    yield server
    server.forget_all_studies()
    if server.process.poll() is not None:
        server.start()
