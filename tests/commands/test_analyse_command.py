import networkx as nx
import numpy as np
import pandas as pd
import pytest

from rdpg_core.cli import main


@pytest.fixture
def club(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nx.to_pandas_edgelist(nx.karate_club_graph()).to_csv("club.csv", index=False)


def test_no_option_gives_the_opening_and_the_table_of_groups(club, capsys):
    assert main(["analyse", "club.csv"]) == 0
    table, said = capsys.readouterr()
    assert table.splitlines()[0] == "vertex,cluster,certainty,p0,p1"
    assert len(table.splitlines()) == 35
    assert all(text in said for text in ("Left out the file's weights", "has 2 ", "main members"))
    assert len(said.splitlines()) <= 13


def test_verbose_adds_the_reasons_and_repeats_nothing(club, capsys):
    assert main(["analyse", "club.csv"]) == 0
    table, brief = capsys.readouterr()
    assert main(["analyse", "club.csv", "--verbose"]) == 0
    same_table, full = capsys.readouterr()
    assert same_table == table
    for detail in ("k = 2.", "Initial embedding", "missing links:", "weights binary", "Used exact"):
        assert (brief.count(detail), full.count(detail)) == (0, 1)
    lines = list(filter(None, full.splitlines()))
    assert len(set(lines)) == len(lines)


def test_warnings_and_dropped_rows_need_no_flag(club, capsys):
    pd.DataFrame([*nx.path_graph(30).edges, (3, 3)]).to_csv("path.csv", index=False, header=False)
    assert main(["analyse", "path.csv"]) == 0
    said = capsys.readouterr().err
    assert [said.count(text) for text in ("does not suit", "Dropped 1 loop")] == [1, 1]


def test_attributes_keep_their_headings_and_cannot_control_the_terminal(club, capsys):
    sides = [f"\x1b[2J{side}" for _, side in nx.karate_club_graph().nodes("club")]
    people = pd.DataFrame({"id": range(34), "side": sides, "x1": 1, "x99": 2, "cluster": 3})
    people.to_csv("people.csv", index=False)
    assert main(["analyse", "club.csv", "--vertices", "people.csv", "--verbose"]) == 0
    table, said = capsys.readouterr()
    assert table.splitlines()[0].endswith("side,x1 (from the file),x99,cluster (from the file)")
    assert "\x1b" not in said


def test_the_options_are_obeyed(club, capsys):
    options = "-k 3 -d 4 --weights log -o groups.csv --links links.csv --verbose"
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
