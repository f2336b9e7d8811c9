import io
import json
import socket
from shlex import split

import numpy as np
import pandas as pd
import pytest
from distributed import LocalCluster
from streamlit.web import cli as streamlit_cli

import rdpg_core as rd
from rdpg_core.cli import main
from rdpg_core.estimators.warmup import warm_up


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "edges.csv").write_text("from,to\n007,NA\nNA,=1+1\n=1+1,007\nNA,007\n007,Di\nx,y\n")
    (tmp_path / "people.csv").write_text("side,who\na,007\nb,NA\na,alone\n")
    return tmp_path


def test_inspect_reconciles_the_counts(files, capsys):
    assert main(split("inspect edges.csv --json --vertices people.csv --vertex-id who")) == 0
    report = json.loads(capsys.readouterr().out)
    expected = {"rows_read": 6, "reciprocal": 1, "n_edges": 5, "n_vertices": 7}
    assert {key: report[key] for key in expected} == expected
    assert main(["inspect", "edges.csv"]) == 0
    assert "Reciprocal pairs merged" in capsys.readouterr().out


def test_inspect_prints_names_that_the_console_cannot_spell(files, monkeypatch):
    (files / "edges.csv").write_text("from,to\nZoë,Bo\nzoë,Bo\n", "utf-8")
    monkeypatch.setattr("sys.stdout", console := io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert main(["inspect", "edges.csv"]) == 0
    console.seek(0)
    assert r"Zo\xeb" in console.read()


def test_fit_writes_one_row_per_vertex(files, capsys):
    assert main(split("fit edges.csv -d 1 --method ose --largest-component -o out.csv")) == 0
    table = pd.read_csv("out.csv", dtype={"vertex": str}, keep_default_na=False)
    expected = rd.estimate(rd.read_graph("edges.csv").largest_component(), 1, "ose")
    assert table["vertex"].tolist() == ["007", "NA", "'=1+1", "Di"]
    assert np.allclose(table["x1"], expected.positions[:, 0])
    assert "leaving out 2 vertices" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fit missing.csv", "missing.csv"),
        ("fit edges.csv --missing NA -d 50", "from 1 to 4"),
        ("fit edges.csv --method pca", "msle"),
        ("fit edges.csv -o edges.csv", "overwritten"),
        ("fit edges.csv -o nowhere/out.csv", "no folder"),
        ("fit edges.csv -d two", "invalid int"),
        ("study nothing", "latent-curve"),
        ("study rank-two --replicates 0", "at least 2"),
        ("study blogs --n 5", "for simulations"),
        ("--port 70000", "65,535"),
    ],
)
def test_an_error_is_one_line_and_a_non_zero_exit(files, capsys, arguments, message):
    warm_up()  # or the note on compiling would be a line too
    capsys.readouterr()
    try:
        status = main(arguments.split())
    except SystemExit as stop:
        status = stop.code
    (line,) = capsys.readouterr().err.splitlines()
    assert status
    assert message in line


def test_a_study_writes_the_same_tables_here_and_on_a_cluster(files, capsys):
    command = ["study", "rank-two", "--replicates", "4", "--methods", "ase", "msle"]
    assert main([*command, "--jobs", "1", "-o", "here"]) == 0
    assert "4/4" in capsys.readouterr().err
    with LocalCluster(
        n_workers=2, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert main([*command, "--scheduler", cluster.scheduler_address, "-o", "there"]) == 0
    assert pd.read_csv("here/paper.csv")["published"].tolist() == [14.94, 13.34]
    for name in ("paper.csv", "t-tests.csv", "coverage.csv"):
        assert (files / "here" / name).read_bytes() == (files / "there" / name).read_bytes()


def test_the_dashboard_is_private_and_quiet_unless_told_otherwise(monkeypatch):
    launches = []
    monkeypatch.setattr(streamlit_cli, "main", lambda arguments, **_: launches.append(arguments))
    main([])
    main(["--host", "localhost"])
    quiet = {"--browser.gatherUsageStats=false", "--server.showEmailPrompt=false"}
    assert quiet | {"--server.address=127.0.0.1"} <= set(launches[0])
    assert "--server.address=localhost" in launches[1]


def test_a_port_in_use_is_explained(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["--port", str(taken.getsockname()[1])]) == 1
    assert "another --port" in capsys.readouterr().err
