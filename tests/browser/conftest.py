"""A real server and a real browser for the tests in this folder."""

import os
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import Dashboard, Server, find_chromium

ONLY_LOOPBACK = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"


def give_up(reason):
    (pytest.fail if os.environ.get("KDECOP_REQUIRE_BROWSER") else pytest.skip)(reason)


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def browser():
    chromium = find_chromium()
    if chromium is None:
        give_up("Browser tests need Chromium on PATH: install it, e.g. apt install chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=[ONLY_LOOPBACK])


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """One dashboard for all tests that do not need a cold one."""
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def visit(browser, server):
    """`visit("tails")` opens a page as a new visitor, and waits until it is drawn.

    Surfaces get their data, but are painted only on request.
    """
    visitors = []

    def open_page(path="", *, server=server, surfaces=False, **looks):
        visitors.append(Dashboard(browser, server.url, surfaces=surfaces, **looks))
        return visitors[-1].open(path)

    yield open_page
    faults = [fault for visitor in visitors for fault in visitor.faults]
    for visitor in visitors:
        visitor.close()
    assert not faults
