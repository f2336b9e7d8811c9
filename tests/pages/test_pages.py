"""Every view of every page shows a figure and a computed sentence."""

import json
import re

import numpy as np
import pytest

import rdpg_core as rd
from pages.ui.lessons import LESSONS
from pages.ui.navigation import TITLES
from rdpg_core.analysis.alignment import squared_error
from rdpg_core.analysis.links.estimate_scores import BASELINES
from rdpg_core.analysis.uncertainty.calibration import estimate_coverage
from rdpg_core.analysis.uncertainty.split_halves import split_halves
from rdpg_core.errors import InputError
from rdpg_core.estimators import precompile
from rdpg_core.estimators.costs import Costs
from rdpg_core.figures import positions
from tests.pages.reading import button, table, text

# These addresses are released: each must keep opening its view.
VIEWS = [
    ("home", {}, "200 vertices"),
    ("network", {}, "mean degree"),
    ("network", {"network": "spectrum"}, "We suggest d = 2"),
    ("findings", {}, "drawn to show the groups"),
    ("attributes", {}, "times as often"),
    ("estimates", {}, "closest to the truth"),
    ("estimates", {"estimates": "panels", "regions": 12, "calibrated": 1}, "Calibrated for 95"),
    ("estimates", {"estimates": "prior"}, "Empirical Bayes"),
    ("likelihood", {}, "oracle likelihood"),
    ("likelihood", {"likelihood": "solvers", "batch": 20, "a0": 0.5}, "Newton 0"),
    ("posterior", {"tune": 0, "sigma": 2, "chains": 3, "prior": "normal"}, "normal limit"),
    ("posterior", {"posterior": "all", "draws": 100}, "worst R-hat"),
    ("clustering", {"k": "bic", "clusterer": "gmm", "methods": "msle"}, "adjusted Rand index of"),
    ("clustering", {"clustering": "dimension", "methods": "ase"}, "where chance gives"),
    ("model_check", {}, "best AUC"),
    ("model_check", {"model_check": "replicas"}, "triangles"),
    ("what_if", {}, "No edits yet"),
    (
        "clustering",
        {"clustering": "robustness", "methods": "ase,msle"},
        "With up to 60% of the edges",
    ),
    ("compare", {}, "In truth 10 moved"),
    ("compare", {"snapshots": 3, "share": 10}, "between snapshots 2 and 3"),
    ("coverage", {"replicates": 10}, "Over 10 graphs"),
    ("coverage", {"replicates": 10, "coverage": "errors"}, "least mean sum of squared"),
    ("coverage", {"replicates": 10, "coverage": "shape"}, "above the diagonal"),
    ("coverage", {"replicates": 10, "coverage": "sweep", "sweep": "rho", "methods": "msle"}, ""),
    ("bias", {"p": 0.5, "q": 0.5}, "1.00 times"),
    ("paper", {"table": "rank-two"}, "agree with the published"),
    ("paper", {"table": "coverage"}, "and ours agrees"),
    *(("lessons", {"lesson": lesson}, "") for lesson in LESSONS),
]
ABOUT_THE_GRAPH = [view[:2] for view in VIEWS if view[0] not in ("bias", "paper", "lessons")]
ABOUT_THE_GRAPH += [("findings", {"findings": "surprising"}), ("export", {})]


def test_every_page_is_listed():
    assert {view[0] for view in VIEWS + ABOUT_THE_GRAPH} == set(TITLES)


@pytest.mark.parametrize(("page", "address", "sentence"), VIEWS)
def test_a_view(visit, page, address, sentence):
    app = visit(page, **address)
    assert sentence in text(app)
    assert "address" not in text(app)
    assert app.get("plotly_chart")


@pytest.mark.parametrize(
    "graph",
    [
        {"graph": "two_blocks", "n": 30, "methods": "mle,ose"},
        {"graph": "davis", "d": 3, "methods": "ase,eb"},
        {"graph": "les_miserables", "methods": "bayes"},
        {"graph": "block_model", "n": 20, "rho": 0.1, "methods": "msle,eb"},
        {"graph": "block_model", "n": 10, "rho": 0.0001},
    ],
    ids=["one dimension", "bipartite", "no labels", "in pieces", "no edges"],
)
def test_no_view_breaks_on_another_kind_of_graph(visit, graph):
    for page, address in ABOUT_THE_GRAPH:
        app = visit(page, **address | graph)
        assert not app.exception
        assert not any("failed here" in error.value for error in app.error), (page, address)
        assert not re.search(r"\b(nan|inf)\b", " ".join(line.value for line in app.markdown))


KINDS = {
    "directed": {"graph": "directed_blocks", "role": "receiver"},
    "two-mode": {"graph": "two_mode_blocks", "start": "regularised", "vertex": 59, "mode": 2},
    "directed counts": {"graph": "count_blocks", "shape": "directed", "start": "regularised"},
    "two-mode real values": {"graph": "real_blocks", "shape": "two-mode", "d": 3},
}
PICTURED = [
    ("estimates", {"paint": "groups"}),
    ("estimates", {"estimates": "prior", "flat": 0}),
    ("likelihood", {}),
    ("posterior", {"posterior": "all", "draws": 20, "burn_in": 50}),
    ("clustering", {}),
    ("model_check", {"model_check": "replicas"}),
    ("what_if", {}),
    ("coverage", {"replicates": 10}),
]


@pytest.mark.parametrize(("page", "address"), PICTURED)
@pytest.mark.parametrize("kind", KINDS)
def test_each_page_draws_each_kind(visit, kind, page, address):
    app = visit(page, n=60, methods="msle", **KINDS[kind], **address)
    assert not re.search(r"\b(nan|inf)\b", text(app))
    assert app.get("plotly_chart")


def traces(app, number=0):
    return json.loads(app.get("plotly_chart")[number].proto.spec)["data"]


def test_what_belongs_to_the_papers_model_declines_with_a_way_out(visit):
    app = visit("likelihood", graph="count_blocks", n=60, likelihood="solvers", methods="ose")
    assert "are for 0/1 links" in text(app)
    assert traces(button(app, "Flatten the network").click().run())


def test_an_estimate_that_declines_leaves_the_others(visit, monkeypatch):
    estimate = rd.estimate

    def declining(graph, d, method, *arguments, **options):
        if method == "ose":
            raise InputError("Not this graph")
        return estimate(graph, d, method, *arguments, **options)

    monkeypatch.setattr(rd, "estimate", declining)
    app = visit("estimates", n=61, methods="ase,ose,msle")
    assert "OSE is left out" in text(app)
    assert table(app, "SSE")["estimate"].tolist() == ["ASE", "MSLE"]


def test_a_slow_estimate_waits_for_a_button_while_the_others_show(visit, monkeypatch):
    monkeypatch.setattr(Costs, "fit", lambda self, method, options: 60 * (method == "ose"))
    app = visit("model_check", n=62, methods="ose,msle")
    assert table(app, "AUC")["estimate"].tolist() == ["MSLE", *BASELINES]
    app = button(app, "Start").click().run()
    assert table(app, "AUC")["estimate"].tolist() == ["OSE", "MSLE", *BASELINES]


def test_estimates_that_coincide_are_said_to_and_drawn_once(visit):
    app = visit("estimates", graph="count_blocks", n=60, methods="ose,msle")
    assert "OSE and MSLE coincide" in text(app)
    assert [trace["name"] for trace in traces(app) if trace["name"]] == ["OSE ≈ MSLE", "Truth"]


def test_the_selected_vertex_is_named_and_listed(visit):
    app = visit("clustering", graph="les_miserables", vertex="Napoleon", methods="msle")
    assert next(trace["text"] for trace in traces(app) if "text" in trace)[0] == "Napoleon"
    assert table(app, "degree")["vertex"].tolist() == ["Napoleon"]


def test_a_link_with_coordinates_keeps_them(visit):
    def across(**address):
        app = visit("estimates", d=3, methods="msle", **address)
        return json.loads(app.get("plotly_chart")[0].proto.spec)["layout"]["xaxis"]["title"]["text"]

    assert (across(x=2), across(y=3)) == ("Coordinate 2", "Coordinate 1")
    assert across().startswith("Best plane")


def test_a_real_networks_coverage_opens_on_its_split_halves(visit):
    app = visit("coverage", graph="les_miserables", flat=1, d=2, start="ase", methods="msle")
    check = split_halves(rd.estimate(rd.load_example("les_miserables")))
    assert check.sentence in text(app)


def test_the_scores_are_the_cores(visit):
    graph = rd.simulate("five_blocks", 300, 0.5, 7)
    app = visit("estimates", graph="five_blocks", n=300, rho=0.5, seed=7, methods="ase,bayes")
    fits = [rd.estimate(graph, 2, method, 7) for method in ("ase", "bayes")]
    expected = [squared_error(fit.positions, graph.truth.positions) for fit in fits]
    assert table(app, "SSE")["SSE"].tolist() == pytest.approx(expected)


def test_a_real_network_names_the_plug_in_likelihood_and_estimates_its_coverage(visit):
    assert "plug-in Bernoulli likelihood" in text(visit("likelihood", graph="karate", flat=1))
    app = (
        button(visit("coverage", graph="karate", flat=1, methods="msle"), "Estimate the real")
        .click()
        .run()
    )
    assert "assumes the model" in text(app)
    expected = estimate_coverage(rd.estimate(rd.load_example("karate"), start="regularised")).share
    assert table(app, "claimed")["coverage"].item() == 100 * expected


def test_a_noise_dimension_is_called_out(visit):
    assert "Dimension 2 is noise" in text(visit("estimates", graph="rank_two"))


def test_the_worst_vertex_is_a_click_away(visit):
    app = visit("posterior", posterior="all", draws=100)
    worst = next(found for found in app.button if found.key and found.key.startswith("worst"))
    assert f"draws for vertex {worst.label.split()[0]} " in text(worst.click().run())


def test_edits_stack_and_can_be_undone_and_reset(visit):
    app = button(visit("what_if", graph="karate"), "Apply").click().run()
    first = text(app)
    app.selectbox(key="edit kind").select("Add a new vertex").run()
    assert "no neighbours" in button(app, "Apply").click().run().error[0].value
    app.multiselect[0].set_value(["0", "1"])
    button(app, "Apply").click().run()
    assert table(app, "degree")["vertex"].tolist() == ["newcomer"]
    assert text(button(app, "Undo").click().run()) == first
    assert "merge" in first or "split" in first
    assert "No edits yet" in text(button(app, "Reset").click().run())


@pytest.mark.parametrize(
    ("view", "sentence"),
    [
        ("links", "went unrecorded"),
        ("doubt", "drawn hollow"),
        ("robustness", "of the edges changed"),
    ],
)
def test_an_old_address_of_what_if_leads_to_its_new_place(visit, view, sentence):
    app = visit(
        "what_if", graph="karate", what_if=view, clusterer="gmm", estimate="ase", methods="ase"
    )
    assert sentence in text(app)
    assert "address" not in text(app)


def test_a_page_shows_the_estimates_only_if_it_uses_them(visit):
    app = visit("findings", graph="karate", methods="ose")
    assert not app.sidebar.pills
    assert app.switch_page("pages/clustering.py").run().sidebar.pills[0].value == ["ose"]
    assert app.selectbox(key="clusterer").value == "blocks"
    assert "Findings page scores" in text(app)


def test_estimates_are_drawn_as_their_kernels_arrive(visit, monkeypatch):
    drawn, overlaid = [], positions.overlaid
    monkeypatch.setattr(positions, "overlaid", lambda *a: drawn.append(len(a[1])) or overlaid(*a))
    monkeypatch.setattr(precompile, "wait_for", lambda method, seconds=0: bool(seconds))
    assert "closest to the truth" in text(visit("estimates", methods="ase,ose,msle"))
    assert drawn == [1, 2, 3]


def test_the_bias_formula_is_checked_on_request(visit):
    app = visit("bias", replicates=50, size=100)
    assert "simulated biases" not in text(app)
    assert "Over 50 graphs" in text(button(app, "Run").click().run())


def test_the_code_that_is_shown_reproduces_the_fit(visit):
    setup = {
        "graph": "block_model",
        "matrix": "0.1,0.7_0.7,0.3",
        "seed": 3,
        "rho": 0.05,
        "largest": 1,
    }
    app = visit("export", **setup, radius=2, methods="msle")
    names = {}
    exec(app.code[0].value, names)
    graph = rd.simulate("block_model", 300, 0.05, 3, matrix=[[0.1, 0.7], [0.7, 0.3]])
    expected = rd.estimate(graph.largest_component(), 2, "msle", 3, radius=2)
    assert np.array_equal(names["fit"].positions, expected.positions)
    assert "matrix=0.1,0.7_0.7,0.3" in app.code[1].value


@pytest.mark.parametrize(
    ("lesson", "control", "value", "before", "after"),
    [
        ("rotation", "angle", 90, "Turned by 30°", "Turned by 90°"),
        ("weights", "other", 0.95, "weighing them pays", "equally noisy"),
        ("one_step", "top", 0.6, "far off", "weights are moderate"),
        ("regions", "sparsity", 0.03, "That is as promised", "does not yet apply"),
        ("normality", "vertices", 2000, "would mislead", "fair summary"),
        ("camps", "groups", 2, "**0.72**", "**0.50**"),
    ],
)
def test_a_lessons_conclusion_follows_its_one_control(visit, lesson, control, value, before, after):
    app = visit("lessons", lesson=lesson)
    (slider,) = [*app.slider, *app.select_slider]
    assert slider.key == control
    assert before in app.success[0].value
    assert after in slider.set_value(value).run().success[0].value
    explored = button(app, "Explore this graph").click().run()
    assert explored.subheader[0].value != "Lessons"
    assert "address" not in text(explored)


def test_an_example_that_is_absent_is_fetched_only_on_request(visit, tmp_path, monkeypatch):
    monkeypatch.setenv("RDPG_DATA_DIR", str(tmp_path))
    for app in (visit("estimates", graph="dolphins"), visit("paper", table="blogs")):
        assert "has to be downloaded" in text(app)
        assert button(app, "Fetch")
    assert "karate club" in text(visit("lessons", lesson="camps"))


def test_the_papers_blogs_table(visit, shared, monkeypatch):
    monkeypatch.setenv("RDPG_DATA_DIR", str(shared / "data"))
    assert len(table(visit("paper", table="blogs"), "verdict")) == 12
