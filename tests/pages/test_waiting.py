"""Slow work waits for a button, each click gets further, and the groups wait for no fit."""

import pandas as pd
import pytest

from pages.ui.panels.sidebar import graph_controls
from pages.ui.state import cache, computing
from rdpg_core.estimators.costs import Costs
from tests.pages.reading import button, table, text
from tests.pages.test_uploads import upload


@pytest.fixture
def slow(monkeypatch):
    """Make these kinds of work cost a minute, as on a large graph."""

    def make_slow(*names):
        for name in names:
            monkeypatch.setattr(Costs, name, lambda *_: 60.0)

    return make_slow


def clicks_to_finish(app):
    for clicks in range(6):
        if "takes about" not in text(app):
            return clicks
        button(app, "Start").click().run()
    pytest.fail("The page still asks to start.")


def test_export_finishes_a_long_comparison_in_one_click_and_asks_no_more(visit, slow):
    slow("comparison")
    app = visit("export", graph="block_model", n=41, methods="msle", snapshots=3)
    assert "networks =" not in app.code[0].value
    assert clicks_to_finish(app) == 1
    assert "rd.compare_series(networks" in app.code[0].value
    assert clicks_to_finish(app.run()) == 0


def test_slow_steps_finish_even_if_the_cache_can_keep_none_of_them(visit, slow, monkeypatch):
    slow("findings_fit", "comparison")
    monkeypatch.setattr(cache, "put", lambda key, value: None)
    app = visit("export", graph="block_model", n=42, methods="msle", snapshots=2, share=10)
    assert clicks_to_finish(app) == 2
    assert "rd.compare(" in app.code[0].value


def test_two_parts_of_a_page_wait_for_the_levels_and_one_click_serves_both(visit, slow):
    slow("groups")
    app = visit("findings", graph="karate", seed=77, flat=1, findings="levels", k=5)
    button(app, "Start").click().run()
    assert text(app).count("Looking for coarser and finer groups takes about") == 2
    assert clicks_to_finish(app) == 1
    assert "Each band carries" in text(app)


def clubs(visit):
    """Two cliques with one tie between. `floor` matches them, and `class` only looks apt."""
    pairs = [(a, b) for a in range(24) for b in range(a) if a // 12 == b // 12 or a - b == 23]
    edges = pd.DataFrame(pairs, columns=["source", "target"]).map("v{}".format)
    rows = [(f"v{a}", "xy"[a % 2], ["ground", "top"][a // 12]) for a in range(24)]
    people = pd.DataFrame(rows, columns=["id", "class", "floor"])
    app = visit("network")
    upload(app, "people.csv", people.to_csv(index=False).encode(), "vertex file")
    return upload(app, "ties.csv", edges.to_csv(index=False).encode())


def test_labels_open_on_what_the_groups_match_unless_one_is_chosen(visit):
    app = clubs(visit).switch_page("pages/clustering.py").run()
    assert app.selectbox(key="labels").value == "floor"
    assert "adjusted Rand index of 1.00" in text(app)
    app.selectbox(key="labels").select("class").run().switch_page("pages/findings.py").run()
    assert app.selectbox(key="labels").value == "class"


def test_a_large_graphs_labels_follow_the_groups_but_do_not_wait_for_them(visit, slow, monkeypatch):
    monkeypatch.setattr(graph_controls, "_QUICK_TO_GROUP", 0)
    slow("groups")
    app = clubs(visit)
    assert "takes about" not in text(app)
    assert app.selectbox(key="labels").value == "class"
    button(app.switch_page("pages/findings.py").run(), "Start").click().run()
    assert app.selectbox(key="labels").value == "floor"
    app.number_input(key="seed").set_value(5).run()
    assert app.selectbox(key="labels").value == "floor"


def test_findings_draws_its_groups_before_it_asks_for_d_or_the_fit(visit, monkeypatch):
    app, done, remembered = clubs(visit), [], computing.remembered

    def watched(key, compute, doing="Working", seconds=0):
        done.append(doing)
        return remembered(key, compute, doing, seconds)

    monkeypatch.setattr(computing, "remembered", watched)
    app.session_state["settings"].chosen["seed"] = "6"
    app.switch_page("pages/findings.py").run()
    assert done[:2] == ["Finding the groups", "Drawing the map"]
    assert done[-1].startswith("Choosing d")
    assert app.slider(key="d")


def test_a_slow_fit_keeps_no_group_waiting(visit, slow):
    slow("findings_fit")
    app = clubs(visit).switch_page("pages/findings.py").run()
    assert "takes about" not in text(app)
    assert table(app, "main members")["vertices"].tolist() == [12, 12]
    app.selectbox(key="vertex").select("v3").run()
    assert "fitting the positions takes about" in text(app)
    assert "Most similar" in text(button(app, "Start").click().run())
