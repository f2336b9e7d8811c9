"""Downloads against Streamlit's own file manager, and the dashboard without its private names."""

import re
from types import SimpleNamespace

import pytest
from streamlit import runtime
from streamlit.runtime import memory_uploaded_file_manager, scriptrunner
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.media_file_storage import MediaFileStorageError
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

from pages.ui.state import downloads, streamlit_internals
from tests.conftest import ROOT


class Files:
    """A server's downloads, with timers that ring when the test says."""

    def __init__(self):
        self.manager = MediaFileManager(MemoryMediaFileStorage("/media"))
        self.timers = []

    def button(self, make):
        return self.manager.add_deferred(make, "text/csv", "0.0", "table.csv")

    def click(self, browser, make=lambda: "a,b"):
        return self.manager.execute_deferred(self.button(downloads.tracked(make, browser)))

    def serves(self, address):
        return self.manager.read_file(address.rpartition("/")[2]) is not None


@pytest.fixture(autouse=True)
def warns_afresh():
    streamlit_internals._warn_once.cache_clear()


@pytest.fixture
def files(monkeypatch):
    files = Files()
    server = SimpleNamespace(media_file_mgr=files.manager)
    monkeypatch.setattr(runtime, "exists", lambda: True)
    monkeypatch.setattr(runtime, "get_instance", lambda: server)
    monkeypatch.setattr(downloads, "_claims", set())
    monkeypatch.setattr(
        downloads, "_end_later", lambda _, ended: files.timers.append(lambda: downloads._end(ended))
    )
    return files


def test_forget_withdraws_what_is_made_and_allows_new_downloads(files, caplog):
    assert files.serves(address := files.click("ann"))
    downloads.withdraw({"ann"})
    assert not files.serves(address)
    assert files.serves(files.click("ann"))
    files.timers[1]()  # Forget's second look
    assert files.serves(address)
    assert "has changed" not in caplog.text


def test_forget_stops_a_download_that_is_being_made_or_only_offered(files):
    def forgotten_meanwhile():
        downloads.withdraw({"ann"})
        return "a,b"

    in_another_tab = files.button(downloads.tracked(lambda: "c,d", "ann"))
    with pytest.raises(MediaFileStorageError, match="withdrawn"):
        files.click("ann", forgotten_meanwhile)
    with pytest.raises(MediaFileStorageError, match="withdrawn"):
        files.manager.execute_deferred(in_another_tab)


def test_forget_reaches_a_file_that_streamlit_stores_just_afterwards(files):
    content = downloads.tracked(lambda: "a,b", "ann")()
    downloads.withdraw({"ann"})
    address = files.manager.execute_deferred(files.button(lambda: content))
    files.timers[-1]()
    assert not files.serves(address)


def test_an_identical_file_stays_until_its_last_owner_forgets(files):
    assert (address := files.click("ann")) == files.click("bo")
    downloads.withdraw({"ann"})
    assert files.serves(address)
    downloads.withdraw({"bo"})
    assert not files.serves(address)


def test_each_click_has_its_own_minute(files):
    address, _ = files.click("ann"), files.click("ann")
    files.timers[0]()
    assert files.serves(address)
    files.timers[1]()
    assert not files.serves(address)


@pytest.mark.parametrize("name", ["_file_metadata", "_lock"])
def test_forget_warns_once_if_streamlit_cannot_delete_a_file(files, caplog, name):
    files.click("ann"), files.click("bo", lambda: "c,d")
    delattr(files.manager, name)
    downloads.withdraw({"ann"})
    downloads.withdraw({"bo"})
    assert caplog.text.count(f"no attribute '{name}'") == 1


@pytest.mark.parametrize(
    ("module", "name"),
    [
        (memory_uploaded_file_manager, "MemoryUploadedFileManager"),
        (scriptrunner, "get_script_run_ctx"),
    ],
)
def test_an_upload_works_without_a_private_name(visit, monkeypatch, caplog, module, name):
    monkeypatch.delattr(module, name)
    app = visit("network")
    app.file_uploader[0].set_value([("ties.csv", b"from,to\na,b\nb,c\nc,a\n", "text/csv")]).run()
    assert not app.exception
    assert app.query_params["graph"] in ("upload", ["upload"])
    assert name in caplog.text


def test_plotly_is_loaded_early_if_streamlit_has_it_in_the_usual_place(monkeypatch, caplog):
    script = streamlit_internals.plotly_script.__wrapped__
    assert "PlotlyChart" in script()
    monkeypatch.setattr("streamlit.__file__", __file__)
    assert script() == ""
    assert "first figure is slower" in caplog.text


def test_no_other_module_reaches_into_streamlit():
    sources = [*ROOT.glob("pages/**/*.py"), *ROOT.glob("rdpg_core/**/*.py")]
    private = re.compile(r"(from|import) streamlit(\.(?!typing)| import runtime)|\bst\.runtime")
    reaching = [path.name for path in sources if private.search(path.read_text("utf-8"))]
    assert reaching == ["streamlit_internals.py"]
