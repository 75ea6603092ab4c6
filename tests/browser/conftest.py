import pytest
from playwright.sync_api import sync_playwright

from tests.browser.harness import SAMPLE_APP, Server, Tab, launch_chromium


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield launch_chromium(playwright)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One server for all tests. Each test's browser is a different user of it."""
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture(scope="session")
def sample_server(tmp_path_factory):
    """The framework with the pages of sample_app.py."""
    with Server(tmp_path_factory.mktemp("sample"), SAMPLE_APP) as running:
        yield running


@pytest.fixture
def new_tab(browser):
    """Open a tab on a server, in a new browser or ``beside`` another tab.

    The test fails on a console error, a request to another host or a traceback on the server.
    """
    tabs = []

    def open_tab(server, beside=None, **options):
        options = {"viewport": {"width": 1366, "height": 768}} | options
        tab = Tab(beside.page.context if beside else browser.new_context(**options), server)
        tabs.append((tab, server, len(server.log())))
        return tab

    yield open_tab
    problems = [problem for tab, _, _ in tabs for problem in tab.problems]
    logs = [server.log()[start:] for _, server, start in tabs]
    for context in {tab.page.context for tab, _, _ in tabs}:
        context.close()
    assert not problems
    for log in logs:
        assert "Traceback" not in log, log


@pytest.fixture
def tab(new_tab, server):
    """A new visitor's tab. Begin with ``tab.open(path)``."""
    return new_tab(server)
