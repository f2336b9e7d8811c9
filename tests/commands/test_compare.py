import re
from io import StringIO
from shlex import split

import pandas as pd
import pytest

import rdpg_core as rd
from rdpg_core.cli import main
from tests import streams


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    graphs = rd.simulate_change(rd.simulate("directed_blocks", 60), 0.2, snapshots=4).graphs
    tables = [pd.DataFrame(dict(zip(("from", "to"), g.edges(), strict=True))) for g in graphs]
    tables[0].to_csv("a.csv", index=False)
    tables[3].replace({0: "new"}).to_csv("b.csv", index=False)
    years = pd.concat(table.assign(year=2020 + k) for k, table in enumerate(tables))
    years.to_csv("years.csv", index=False)


def test_two_files_give_the_cores_table_and_sentence(capsys):
    assert main(split("compare a.csv b.csv --directed --same-density --seed 3")) == 0
    graphs = (rd.read_graph(name, directed=True) for name in ("a.csv", "b.csv"))
    change, printed = rd.compare(*graphs, seed=3, same_density=True), capsys.readouterr()
    assert pd.read_csv(StringIO(printed.out))["q_value"].tolist() == pytest.approx(
        change.ranked()["q_value"].tolist()
    )
    assert printed.err.splitlines()[0] == change.sentence
    assert "'new'" in printed.err


def test_a_column_gives_a_row_for_each_step(capsys):
    assert main(split("compare years.csv --by year --directed -o steps.csv")) == 0
    assert pd.read_csv("steps.csv")["to"].tolist() == [2021, 2022, 2023]
    assert "between 2021 and 2022" in capsys.readouterr().err


def test_one_file_with_times_leads_with_its_breaks(capsys):
    links, month = streams.stream(streams.BREAK, 0, n=60, months=12, links_per_vertex=20)
    links.to_csv("mail.csv", index=False)
    assert main(split("compare mail.csv")) == 0
    printed = capsys.readouterr()
    assert printed.err.startswith(f"One break parts these 12 snapshots, at {month}")
    assert "volume a snapshot" in printed.err
    assert pd.read_csv(StringIO(printed.out)).dropna()["to"].tolist() == [month]
    assert main(split("compare mail.csv --verbose")) == 0
    in_full = capsys.readouterr().err
    for detail in ("moved most", "Each boundary compares", "The test assumes"):
        assert (printed.err.count(detail), in_full.count(detail)) == (0, 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("a.csv", "Give a second file"),
        ("a.csv b.csv -o b.csv", "would be overwritten"),
        ("a.csv b.csv --bins 3", "--by"),
    ],
)
def test_a_slip_is_one_line(arguments, message, capsys):
    assert main(["compare", *split(arguments)]) == 1
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("arguments", ["years.csv", "years.csv --by year --bins 2", "a.csv b.csv"])
def test_directions_that_are_left_out_are_the_first_thing_said(arguments, capsys):
    assert main(["compare", *split(arguments)]) == 0
    said = capsys.readouterr().err
    assert re.match("Left out the file's (weights and )?directions. --as-it-is keeps them", said)
    assert said.count("Left out the file's") == 1
    assert main(["compare", *split(arguments), "--directed"]) == 0
    assert "directions" not in capsys.readouterr().err
