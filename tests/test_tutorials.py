"""The tutorials run offline, and their results are what their text says.

Here their cells run in this process, which is quick. `make docs` runs them in Jupyter's kernel.
"""

import json
import socket
import tempfile

import networkx as nx
import numpy as np
import pytest

from tests.conftest import ROOT

NOTEBOOKS = {path.stem: path for path in sorted(ROOT.glob("docs/tutorials/*.ipynb"))}


def code_cells(name):
    cells = json.loads(NOTEBOOKS[name].read_text("utf-8"))["cells"]
    return [cell for cell in cells if cell["cell_type"] == "code"]


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a notebook with no network, and gives its variables."""
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("It went online."))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))

    def run(name):
        variables = {}
        for cell in code_cells(name):
            exec("".join(cell["source"]), variables)
        return variables

    return run


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_tutorial_is_stored_without_outputs_that_could_go_stale(name):
    assert not any(cell["outputs"] for cell in code_cells(name))


def test_the_four_estimates_behave_as_the_tutorial_says(run):
    shown = run("four-estimates")

    fits = shown["compared"].fits
    longest = {key: np.linalg.norm(fit.positions, axis=1).max() for key, fit in fits.items()}
    assert max(longest["msle"], longest["bayes"]) <= 1 + 1e-9 < min(longest["ase"], longest["ose"])

    curves = shown["curves"]
    marked = {fit.method: fit.positions[curves.row, 0] for fit in curves.fits}
    assert marked["bayes"] < marked["msle"]
    assert "OSE, MSLE and Bayes coincide" in shown["on_large"].sentence

    errors = shown["study"].to_frame().set_index("estimate")["mean SSE"]
    assert (errors.idxmin(), errors.idxmax()) == ("Bayes", "ASE")
    assert shown["easy"].to_frame()["coverage"].between(0.93, 0.97).all()
    assert (shown["hard"].to_frame()["coverage"] < 0.85).all()
    assert shown["calibrated"].covered("msle").mean() > 0.9


def test_the_csv_files_lead_to_the_report_that_the_tutorial_promises(run):
    shown = run("csv-to-report")

    assert shown["graph"].n_edges == len(shown["recorded"])
    assert shown["found"].k == 4
    ratios = shown["found"].homophily().set_index("attribute")
    assert ratios.loc["team", "low"] > 5
    assert ratios.loc["shift", "low"] < 1 < ratios.loc["shift", "high"]
    assert shown["right"].mean() > 0.9
    assert 3 * shown["by_chance"] < shown["real"] < len(shown["candidates"]) / 2

    assert "Who works with whom" in (shown["folder"] / "report.html").read_text("utf-8")
    exported = nx.read_graphml(shown["folder"] / "network.graphml")
    assert set(dict(exported.nodes("group")).values()) == {1, 2, 3, 4}
