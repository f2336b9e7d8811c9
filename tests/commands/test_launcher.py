import os

import pytest
from streamlit.web import cli as streamlit_cli

from rdpg_core import cli
from rdpg_core.commands.launcher import OPENED_FILE
from tests.conftest import ROOT

SAVED = ROOT / "tests/export/version_1.rdpg"


@pytest.fixture
def launches(monkeypatch, tmp_path):
    launched = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(OPENED_FILE, "")
    monkeypatch.setattr(streamlit_cli, "main", lambda arguments, **_: launched.append(arguments))
    return launched


def test_a_network_or_a_workspace_goes_to_the_dashboard(launches, tmp_path):
    (tmp_path / "ties").write_text("a,b\nb,c\n")
    assert cli.main(["ties", "--no-browser"]) == 0
    assert os.environ[OPENED_FILE] == str(tmp_path.resolve() / "ties")
    assert cli.main(["--host", "localhost", str(SAVED)]) == 0
    assert os.environ[OPENED_FILE] == str(SAVED)
    assert "--server.address=localhost" in launches[1]


@pytest.mark.parametrize(("name", "cause"), [("cut.rdpg", "damaged"), ("no.csv", "Cannot open")])
def test_a_file_that_cannot_be_opened_starts_no_server(launches, tmp_path, capsys, name, cause):
    (tmp_path / "cut.rdpg").write_bytes(SAVED.read_bytes()[:200])
    assert cli.main([name]) == 1
    assert cause in capsys.readouterr().err
    assert launches == []
