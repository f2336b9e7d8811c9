import pytest
from streamlit.components.v2 import manifest_scanner
from streamlit.testing.v1 import AppTest

from pages.ui.state import startup, visitor_work
from tests.conftest import ROOT


@pytest.fixture
def visit(monkeypatch):
    """Open a page at an address, through the app's own menu."""
    monkeypatch.setattr(startup, "begin", lambda: None)
    # Each visit would otherwise search every installed package for components, and we use none.
    monkeypatch.setattr(manifest_scanner, "scan_component_manifests", list)

    def open_page(page, browser=None, **address):
        """`browser` is one or more earlier visits whose cookies this has, as after a reload."""
        visits = browser if isinstance(browser, list) else [browser] if browser else []
        cookies = sorted(visit.session_state["browser"] for visit in visits)
        monkeypatch.setattr(visitor_work, "_cookies", lambda: cookies)
        app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
        app.query_params.update({name: str(value) for name, value in address.items()})
        return app.switch_page(f"pages/{page}.py").run()

    return open_page
