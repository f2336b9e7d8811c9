import re

import pytest

from tests.browser import driver


@pytest.fixture(scope="module")
def browser():
    if not driver.find_chromium():
        pytest.skip("needs Chromium on the PATH, or its path in CHROMIUM")
    with driver.chromium() as running:
        yield running


@pytest.fixture(scope="session")
def server():
    with driver.serve() as running:
        yield running


@pytest.fixture
def cold_server():
    with driver.serve() as running:
        yield running


@pytest.fixture
def visitors(browser):
    """Make visitors, and check afterwards that neither they nor their servers met a fault."""
    made = []

    def make(server):
        made.append((driver.Visitor(browser, server.url), server))
        return made[-1][0]

    yield make
    for visitor, server in made:
        visitor.page.context.close()
        assert visitor.faults == []
        assert not re.search("traceback|deprecat|warning", server.log(), re.IGNORECASE)
