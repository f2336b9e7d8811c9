"""The first answer imports only what it needs, and the warm-up keeps out of its way."""

import gc
import subprocess
import sys
import threading

import networkx as nx
import pytest

from pages.ui.state import startup
from rdpg_core.loading import lasting_imports
from tests.conftest import ROOT

SLOW = {"arviz_stats", "joblib", "networkx", "pooch", "scipy.stats", "sklearn"}
VISIT = """
from streamlit.testing.v1 import AppTest
from pages.ui.state import startup
startup.begin = lambda: None
for page in ("home", "estimates"):
    app = AppTest.from_file("app.py", default_timeout=120).switch_page(f"pages/{page}.py").run()
    assert app.get("plotly_chart") and not app.exception and not app.error
    print(*sys.modules)
"""


def printed_by(code):
    """The words of each line."""
    output = subprocess.check_output([sys.executable, "-c", f"import sys\n{code}"], cwd=ROOT)
    return [set(line.split()) for line in output.decode().splitlines()]


def test_the_command_imports_no_library_that_its_answer_does_without(tmp_path):
    club = nx.karate_club_graph()
    nx.to_pandas_edgelist(club).to_csv(edges := tmp_path / "edges.csv", index=False)
    rows = [f"{vertex},{side}" for vertex, side in club.nodes("club")]
    (people := tmp_path / "people.csv").write_text("\n".join(["id,club", *rows]))
    flags = ["analyse", str(edges), "--vertices", str(people), "-o", str(tmp_path / "groups.csv")]
    code = f"from rdpg_core.cli import main; assert not main({flags}); print(*sys.modules)"
    (loaded,) = printed_by(code)
    assert not loaded & {*SLOW, "plotly", "streamlit"}


def test_nor_do_home_and_estimates():
    home, estimates = printed_by(VISIT)
    assert not home & SLOW
    assert not estimates & SLOW


def test_the_launcher_starts_on_little_and_loads_ahead_only_what_home_needs():
    at_first, ahead = printed_by(
        "from rdpg_core.commands.launcher import _FOR_EVERY_PAGE as names; print(*sys.modules)\n"
        "list(map(__import__, names)); print(*sys.modules)"
    )
    assert not at_first & {"numba", "numpy", "pandas"}
    assert not ahead & SLOW


def test_the_warm_up_waits_while_a_page_runs(monkeypatch):
    monkeypatch.setattr(startup, "_IDLE_SECONDS", 0.01)
    warm_up = threading.Thread(target=startup._wait_until_idle)
    with startup.running_a_page():
        warm_up.start()
        warm_up.join(0.1)
        assert warm_up.is_alive()
    warm_up.join(10)
    assert not warm_up.is_alive()


def test_a_failed_import_leaves_the_collector_running():
    with pytest.raises(ImportError), lasting_imports():
        __import__("rdpg_core.nothing")
    gc.unfreeze()
    assert gc.isenabled()
