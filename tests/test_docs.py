"""The manual's examples run, and its links lead somewhere."""

import re
import shlex

import networkx as nx
import pandas as pd
import pytest

from rdpg_core import cli
from rdpg_core.commands import launcher, study
from rdpg_core.studies.networks import NETWORK_STUDIES
from rdpg_core.studies.paper import EXPERIMENTS
from tests.conftest import ROOT

PAGES = ["*.md", "docs/*.md", "docs/guide/*.md", "docs/methods/*.md", "docs/reference/*.md"]
DOCS = {
    path.relative_to(ROOT).as_posix(): path for pages in PAGES for path in sorted(ROOT.glob(pages))
}


# The pages whose commands are quick enough to run.
RUN = ["README.md", "docs/guide/command.md", "docs/guide/teaching.md"]


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", DOCS[name].read_text("utf-8"), re.M | re.S)


def commands(name):
    lines = "".join(blocks(name, "sh")).splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("rdpg")]


@pytest.fixture
def folder_with_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    club = nx.karate_club_graph()
    edges = nx.to_pandas_edgelist(club)
    edges.to_csv("edges.csv", index=False)
    edges[5:].to_csv("later.csv", index=False)
    pd.Series(dict(club.nodes("club")), name="club").rename_axis("id").to_csv("labels.csv")
    nx.to_pandas_adjacency(club).to_excel("survey.xlsx", sheet_name="Advice")


@pytest.mark.parametrize("name", [name for name in DOCS if blocks(name, "python")])
def test_the_python_examples_run(name, folder_with_files):
    names = {}
    exec("\n".join(blocks(name, "python")), names)
    assert names["graph"].n_edges > 0 if "graph" in names else names["study"].replicates > 0


@pytest.mark.parametrize("arguments", [x for name in RUN for x in commands(name)], ids=" ".join)
def test_the_quick_commands_run(arguments, folder_with_files):
    assert cli.main(arguments) == 0


@pytest.mark.parametrize(
    "arguments",
    commands("docs/methods/reproduction.md") + commands("docs/guide/hosting.md"),
    ids=" ".join,
)
def test_the_long_commands_are_understood(arguments, monkeypatch):
    given = []
    monkeypatch.setattr(study, "study", given.append)
    monkeypatch.setattr(launcher, "launch", given.append)
    assert cli.main(arguments) == 0
    assert given[0].run == "launcher:launch" or given[0].name in EXPERIMENTS | NETWORK_STUDIES


@pytest.mark.parametrize("name", DOCS)
def test_links_lead_to_a_file_and_a_heading(name):
    for file, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", DOCS[name].read_text("utf-8")
    ):
        target = DOCS[name].parent / file if file else DOCS[name]
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", x.lower()).replace(" ", "-") for x in headings]
