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
        # A second tab in the same process finds the scripts compiled.
        yield launch_chromium(playwright, "--js-flags=--no-opt --no-maglev", "--process-per-site")


@pytest.fixture(scope="session")
def kept_profiles(browser, server):
    return Profiles(browser, server)


@pytest.fixture
def profiles(kept_profiles):
    """They outlive the test, so add init scripts and listeners only in a `with` block."""
    yield kept_profiles
    kept_profiles.release()


@pytest.fixture
def visit(profiles):
    """Opens an address in an empty browser profile."""
    return profiles.visit


@pytest.fixture
def start_at(server, visit):
    """Opens a page or an example by its address, for tests that are not about the way there."""
    return lambda path: visit(server.url + path)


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
