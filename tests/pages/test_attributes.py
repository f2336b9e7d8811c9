import io

import networkx as nx
import pandas as pd
import pytest

from rdpg_core.cli import main
from rdpg_core.export.findings import attribute_sections
from rdpg_core.export.report import Report
from rdpg_core.export.tables import group_columns
from tests.pages.reading import button, table, text
from tests.pages.test_uploads import upload

TEAM = "<b>*team*"


@pytest.fixture
def teams(tmp_path, monkeypatch):
    """Three teams, with two blanks and one vertex in the wrong one."""
    source = nx.from_edgelist(nx.planted_partition_graph(3, 20, 0.6, 0.03, seed=1).edges)
    nx.set_node_attributes(source, {v: f"<i>{'abc'[v // 20] * 3}" for v in range(58)}, TEAM)
    nx.set_node_attributes(source, {v: v * 7 % 5 for v in source}, "floor")
    source.nodes[0][TEAM] = "<i>bbb"
    monkeypatch.chdir(tmp_path)
    nx.write_graphml(source, "teams.graphml")
    return tmp_path / "teams.graphml"


def test_the_page_its_choices_and_what_is_exported(visit, teams):
    app = upload(visit("network", methods="msle"), teams.name, teams.read_bytes())
    assert "times as often" in text(app.switch_page("pages/attributes.py").run())
    assert "associations\\, not causes" in text(app)
    assert TEAM not in text(app)
    app.session_state["expander Why, and how to change that"] = True
    app.run().selectbox(key="column").select("floor")
    app.session_state["expander Why, and how to change that"] = True
    app.run().segmented_control(key="kind of column").set_value("number")
    assert "**Number:** floor" in text(app.run())

    app.session_state["settings"].chosen["attributes"] = "blanks"
    assert "Always guessing" in text(app.run())
    blanks, suspects = (frame.value for frame in app.dataframe[:2])
    assert blanks["predicted"].tolist() == ["<i>ccc"] * 2
    assert suspects["vertex"].tolist() == ["0"]
    names = table(app.switch_page("pages/findings.py").run(), "group name")["group name"]
    assert sorted(names) == ["<i>aaa", "<i>bbb", "<i>ccc"]

    script, made = app.switch_page("pages/export.py").run().code[0].value, {}
    assert f"found.predict({TEAM!r})" in script
    exec(script, made)
    found = made["found"]
    assert found.link_rates().ratios["compared"].str.startswith("equal").sum() == 1
    assert group_columns(found)["group_name"][found.graph.find("30")] == "<i>bbb"
    html = (
        Report("", found.graph, {}, [], [], attribute_sections(found, TEAM), "").to_html().decode()
    )
    body = html.partition("<body>")[2]
    assert "Look mislabelled: 1." in body
    assert TEAM not in body
    assert "<i>" not in body


def test_thin_dirty_and_computed_columns_are_explained(visit):
    source = nx.from_edgelist(nx.karate_club_graph().edges)
    nx.set_node_attributes(source, {9: "knee", 11: "Knee", 14: "wrist", 15: "wrist"}, "injury")
    nx.set_node_attributes(source, nx.pagerank(source), "pageranks")
    file = "\n".join(nx.generate_graphml(source)).encode()
    app = upload(visit("network", methods="msle"), "club.graphml", file)
    shown = text(app.switch_page("pages/attributes.py").run())
    assert "too little to tell about “injury”" in shown
    assert "made from the links:** pageranks" in shown
    assert "Merged spellings" in shown


def test_without_attributes_it_says_what_to_bring_and_offers_an_example(visit):
    app = visit("attributes", graph="florentine")
    assert "table of its vertices" in text(app)
    assert "the same “club”" in text(button(app, "See an example").click().run())


@pytest.mark.parametrize(
    "kinds", ["[", "5", '{"club": "number"}', '{"club": []}', '{"x": "aside"}']
)
def test_bad_kinds_in_an_address_fall_back_to_the_guesses(visit, kinds):
    shown = text(visit("attributes", graph="karate", kinds=kinds))
    assert "The default is used" in shown
    assert "**Category:** club" in shown


@pytest.mark.parametrize("graph", ["directed_blocks", "two_mode_blocks", "real_blocks"])
def test_each_kind(visit, graph):
    assert "times as" in text(visit("attributes", graph=graph, n=60))
    assert "Always guessing" in text(visit("attributes", graph=graph, n=60, attributes="blanks"))


def test_the_command_prints_the_sentence_and_ratios_and_adds_predictions(teams, capsys):
    assert main(["analyse", teams.name, "--predict", TEAM, "--verbose"]) == 0
    written, notes = capsys.readouterr()
    rows = pd.read_csv(io.StringIO(written))
    assert (rows["predicted"] == rows["group_name"]).all()
    assert all(x in notes for x in ("closely match", "p_value", "not causes", "(1 in all)"))
    assert main(["analyse", teams.name, "--predict", "tema"]) == 1
    assert "no attribute 'tema'" in capsys.readouterr().err
