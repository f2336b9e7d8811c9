import pytest
from streamlit.testing.v1 import AppTest

from pages.ui.state import belongings, startup
from tests.conftest import ROOT


@pytest.fixture
def visit(monkeypatch):
    """Open a page at an address, through the app's own menu."""
    monkeypatch.setattr(startup, "begin", lambda: None)

    def open_page(page, browser=None, **address):
        """`browser` is an earlier visit whose cookie this one has, as after a reload."""
        cookie = browser.session_state["browser"] if browser else None
        monkeypatch.setattr(belongings, "_cookie", lambda: cookie)
        app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
        app.query_params.update({name: str(value) for name, value in address.items()})
        return app.switch_page(f"pages/{page}.py").run()

    return open_page
