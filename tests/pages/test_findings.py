import numpy as np
import pytest

import rdpg_core as rd
from tests.pages.reading import address, button, table, text
from tests.pages.test_uploads import upload


def test_k_splits_the_groups_and_goes_into_the_script(visit):
    app = visit("findings", graph="block_model", n=120, methods="msle")
    own = len(table(app, "main members"))
    assert f"This network has {own} " in text(app)
    shown = table(app.number_input(key="k").set_value(own + 1).run(), "main members")
    names = {}
    exec(app.switch_page("pages/export.py").run().code[0].value, names)
    assert names["found"].k == own + 1
    sizes = np.bincount(names["found"].clusters)
    assert shown["vertices"].tolist() == sizes[sizes > 0].tolist()
    levels = app.switch_page("pages/findings.py").run().segmented_control(key="level of groups")
    assert levels.value == own + 1
    levels.set_value(own).run()
    assert "k" not in address(app)


def test_a_click_shows_another_level_and_what_lies_in_it(visit):
    app = visit("findings", graph="les_miserables", findings="levels")
    levels = app.segmented_control(key="level of groups")
    other = int(next(option for option in levels.options if "*" not in option))
    assert f"cut into {other} " in text(levels.set_value(other).run())
    assert "Each band carries" in text(app)


def test_another_start_gets_results_of_its_own(visit):
    tables = [
        table(visit("findings", graph="karate", findings="links", d=3, start=start), "rank")
        for start in ("ase", "regularised")
    ]
    assert not tables[0].equals(tables[1])


def test_export_keeps_more_groups_than_the_clusterers_offer(visit):
    app = visit("findings", graph="karate", methods="msle", k=32)
    app.switch_page("pages/export.py").run().run()
    assert "k=32" in app.code[0].value


def test_a_vertex_is_found_compared_and_carried_to_another_page(visit):
    app = visit("findings", graph="karate", flat=1, findings="vertex")
    graph = rd.load_example("karate")
    first, last = graph.names[0], graph.names[-1]
    app.selectbox(key="vertex").select(first).run()
    assert "and has 16 neighbours" in text(app)
    assert len(table(app, "degree")) == 16
    assert "keep different company" in text(app.selectbox(key="other vertex").select(last).run())
    assert app.switch_page("pages/likelihood.py").run().selectbox(key="vertex").value == first


def test_a_groups_members_become_the_selection(visit):
    app = visit("findings", graph="karate", findings="members", group=2, picture="links")
    members = table(app, "degree")
    button(app, "Select them").click().run()
    assert f"**{len(members)} vertices** are selected" in text(app)
    assert table(app, "degree").equals(members)


@pytest.mark.parametrize(
    ("graph", "tab", "sentence"),
    [
        ("directed_blocks", "links", "from the first vertex to the second"),
        ("two_mode_blocks", "doubt", "drawn hollow"),
        ("count_blocks", "groups", "drawn to show the groups"),
        ("real_blocks", "links", "already is"),
    ],
)
def test_each_kind(visit, graph, tab, sentence):
    app = visit("findings", graph=graph, n=60, findings=tab, vertex="3", methods="msle")
    assert sentence in text(app)
    assert "Most similar" in text(app)


def test_a_tree_is_warned_of_first(visit):
    tree = "".join(f"{child // 2},{child}\n" for child in range(2, 40)).encode()
    app = upload(visit("network"), "tree.csv", tree).switch_page("pages/findings.py").run()
    assert "does not suit" in app.warning[0].value
    assert "clear groups" not in text(app)


@pytest.mark.parametrize("choices", [{}, {"weights": "raw", "d": 3}, {"flat": 1}])
def test_the_script_finds_the_pages_groups_whatever_the_weights(visit, choices):
    app = visit("findings", graph="les_miserables", methods="msle", findings="members", **choices)
    members, names = table(app, "degree"), {}
    exec(app.switch_page("pages/export.py").run().code[0].value, names)
    found = names["found"]
    rows = found.graph.index_of(members["vertex"])
    assert sorted(rows) == np.flatnonzero(found.clusters == 0).tolist()
    assert np.allclose(members["probability"], 100 * found.certainty[rows])
