"""What a visitor has survives a reload, stays theirs, and is freed."""

import gc
import weakref

import numpy as np
import pytest

from pages.ui.state import cache, server_storage
from rdpg_core.commands.launcher import OPENED_FILE
from rdpg_core.export.workspace import MAIN, File, Files, SavedWork
from tests.conftest import ROOT
from tests.pages.reading import address, button, text
from tests.pages.test_uploads import EDGES, upload

SAVED = ROOT / "tests/export/version_1.rdpg"
MISSING = "needs an upload"


@pytest.fixture
def app(visit):
    return upload(visit("network"), "friends.csv", EDGES)


def locker_of(app):
    return server_storage.get(app.session_state["browser"], app.session_state["ticket"])


def test_options_settings_and_edits_survive_a_reload(visit):
    app = upload(visit("network"), SAVED.name, SAVED.read_bytes())
    app.number_input(key="seed").set_value(4).run().switch_page("pages/what_if.py").run()
    button(app, "Undo").click().run()
    again = visit("what_if", app, **address(app))
    assert text(again) == text(app)
    assert "Add Ivy" in text(again)
    assert "at random" not in text(again)
    assert again.number_input(key="seed").value == 4
    assert list(locker_of(again).uploads) == [MAIN, "after"]


def test_a_copied_address_asks_for_the_upload_and_shows_no_other_graph(visit, app):
    stranger = upload(visit("network"), "own.csv", b"a,b\nb,c\n")
    for browser in (None, stranger):
        copied = visit("clustering", browser, **address(app))
        assert MISSING in text(copied)
        assert not copied.get("plotly_chart")
        assert address(copied) == address(app)
    assert MISSING in text(copied.switch_page("pages/estimates.py").run())


def test_two_tabs_keep_their_own_networks(visit, app):
    other = upload(visit("network", app), "other.csv", b"a,b\nb,c\n")
    assert "7 vertices" in text(visit("network", app, **address(app)))
    assert "3 vertices" in text(visit("network", app, **address(other)))


def test_tabs_that_opened_together_both_keep_their_uploads_and_forget_frees_both(visit, app):
    other = upload(visit("network"), "other.csv", b"a,b\nb,c\n")
    links = address(app), address(other)
    assert "7 vertices" in text(visit("network", [app, other], **links[0]))
    again = visit("network", [app, other], **links[1])
    assert "3 vertices" in text(again)
    button(again, "Forget my").click().run()
    assert all(MISSING in text(visit("estimates", [app, other], **link)) for link in links)


def test_an_edit_in_a_second_tab_leaves_the_first_tabs_settings(visit, app):
    app.number_input(key="seed").set_value(4).run()
    button(visit("what_if", app, graph="karate"), "Apply").click().run()
    again = visit("network", app, **address(app))
    assert "7 vertices" in text(again)
    assert again.number_input(key="seed").value == 4


def test_a_link_opens_as_written_in_a_browser_that_has_an_upload(visit, app):
    assert "50 vertices" in text(visit("network", app, n=50))


def test_a_reload_on_a_page_without_the_sidebar_keeps_the_upload(visit, app):
    app.switch_page("pages/bias.py").run().slider(key="p").set_value(0.5).run()
    again = visit("bias", app, **address(app))
    assert "7 vertices" in text(again.switch_page("pages/network.py").run())


@pytest.mark.parametrize("cause", ["forget", "time", "memory"])
def test_an_upload_is_freed_with_its_results(visit, app, monkeypatch, cause):
    link = address(app.switch_page("pages/estimates.py").run())
    graph = weakref.ref(locker_of(app).uploads[MAIN].imported.graph)
    if cause == "forget":
        assert "forgotten" in text(button(app, "Forget my").click().run())
    else:
        monkeypatch.setattr(server_storage, {"time": "SECONDS", "memory": "BYTES"}[cause], 0)
        server_storage.sweep()
    gc.collect()
    assert graph() is None
    assert MISSING in text(visit("estimates", app, **link))


def test_uploads_take_their_memory_from_the_results():
    cache.put("most of it", np.empty(cache.BYTES * 3 // 4, np.uint8))  # never touched
    cache.make_room(np.empty(cache.BYTES // 2, np.uint8), [])
    assert cache.get("most of it") is cache.MISSING
    server_storage.sweep()


def test_an_upload_with_no_room_is_refused_and_the_last_one_stays(app, monkeypatch):
    monkeypatch.setattr(server_storage, "BYTES", 200_000)
    upload(app, "long.csv", "".join(f"v{k},v{k + 1}\n" for k in range(2000)).encode())
    assert "raise RDPG" in app.error[0].value
    assert any("7 vertices" in line.value for line in app.markdown)


@pytest.mark.parametrize(
    "content",
    [SAVED.read_bytes()[:-40], SavedWork({MAIN: Files(File("x.png", b"\x89PNG\0"))}).to_bytes()],
    ids=["cut short", "no network inside"],
)
def test_a_bad_workspace_leaves_the_work_in_place(app, content):
    upload(app, "work.rdpg", content)
    assert "current graph is unchanged" in app.error[0].value
    assert any("7 vertices" in line.value for line in app.markdown)


def test_an_edit_that_no_longer_applies_is_named_and_kept(app):
    app.switch_page("pages/what_if.py").run()
    app.selectbox(key="edit kind").select("Remove chosen vertices").run()
    app.multiselect[0].select("Gus")
    button(app, "Apply").click().run()
    assert "“Remove Gus” is left out" in text(app.toggle(key="largest").set_value(True).run())
    assert "1. Remove Gus" in text(app.toggle(key="largest").set_value(False).run())


def test_the_servers_file_opens_unless_a_link_names_another_graph(visit, monkeypatch):
    monkeypatch.setenv(OPENED_FILE, str(SAVED))
    assert "Add Ivy" in text(visit("home"))
    assert "34 vertices" in text(visit("network", graph="karate"))
