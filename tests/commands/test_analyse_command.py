import networkx as nx
import numpy as np
import pandas as pd
import pytest

from rdpg_core.cli import main


@pytest.fixture
def club(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nx.to_pandas_edgelist(nx.karate_club_graph()).to_csv("club.csv", index=False)


def test_no_option_gives_groups_probabilities_links_and_notes(club, capsys):
    assert main(["analyse", "club.csv"]) == 0
    table, notes = capsys.readouterr()
    assert table.splitlines()[0] == "vertex,cluster,certainty,p0,p1"
    assert len(table.splitlines()) == 35
    assert all(text in notes for text in ("2 groups.", "Started from", "likeliest missing links"))


def test_the_options_are_obeyed(club, capsys):
    options = "-k 3 -d 4 --weights log -o groups.csv --links links.csv"
    assert main(["analyse", "club.csv", *options.split()]) == 0
    assert np.allclose(pd.read_csv("groups.csv")[["p0", "p1", "p2"]].sum(axis=1), 1)
    assert pd.read_csv("links.csv")["score"].is_monotonic_decreasing
    notes = capsys.readouterr().err
    assert all(text in notes for text in ("Weights: log", "d = 4"))


@pytest.mark.parametrize("options", ["--links club.csv", "-o same.csv --links same.csv"])
def test_nothing_is_overwritten(club, capsys, options):
    assert main(["analyse", "club.csv", *options.split()]) == 1
    assert "overwritten" in capsys.readouterr().err


def test_fit_takes_a_start(club):
    for start in ("ase", "regularised"):
        assert main(["fit", "club.csv", "--start", start, "-o", f"{start}.csv"]) == 0
    assert not pd.read_csv("ase.csv").equals(pd.read_csv("regularised.csv"))
