"""The authors' conventions: their formulas, and with them the paper's two tables of real data."""

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose

import rdpg_core as rd
from rdpg_core.estimators.methods import PAPER_METHODS, refit
from rdpg_core.estimators.placement import place
from rdpg_core.studies.networks import NETWORK_STUDIES
from tests import plain
from tests.graph_cases import AWKWARD, case
from tests.simulated_kinds import of_kind


def unsigned(name):
    graph, d, model = case(name)
    model = plain.Model(model.A, model.X, np.ones(d))
    model.C = np.abs(model.P)
    return graph, d, model


@pytest.mark.parametrize("name", ["boundary", "negative"])
def test_the_estimates_drop_the_signs_and_divide_by_absolute_values(name):
    graph, d, model = unsigned(name)
    ase, ose, msle, bayes = (rd.estimate(graph, d, m, as_published=True) for m in PAPER_METHODS)
    assert all(fit.signs.tolist() == [1, 1] for fit in (ase, ose, msle, bayes))
    assert_allclose(ase.positions, model.X)
    assert_allclose(ose.positions, model.one_step(guard=False), atol=1e-6)
    assert np.abs(model.gradient(..., msle.positions)).max() < 1e-4  # so no ball holds any back
    assert (msle.details["radius"], bayes.details["radius"]) == (np.inf, 1)
    for row in range(0, graph.n_vertices, 30):
        axes = bayes.positions[row] + np.linspace(-6, 6, 81)[:, None] * bayes.standard_errors[row]
        mean, spread = model.moments(row, np.stack(np.meshgrid(*axes.T), axis=-1).reshape(-1, d))
        assert np.abs((bayes.positions[row] - mean) / spread).max() < 0.15


def test_they_leave_our_own_estimates_of_the_same_graph_alone():
    graph, d, model = case("negative")
    rd.estimate(graph, d, "ose", as_published=True)
    assert_allclose(rd.estimate(graph, d, "ose").positions, model.one_step(), atol=1e-9)


def test_they_carry_over_to_refits_newcomers_and_the_papers_solvers():
    graph, d, _ = case("negative")
    fit = rd.estimate(graph, d, as_published=True, exact=False)
    assert fit.options["as_published"] and "Used exact sums" in fit.notes[-1]
    assert_allclose(refit(fit, graph).positions, fit.positions)
    graph, d, _ = case("curve")
    fit = rd.estimate(graph, d, as_published=True)
    assert_allclose(place(fit, graph.adjacency), fit.positions, atol=1e-8)
    for method, option in (("msle", {"solver": "sgd"}), ("bayes", {"sampler": "mh"})):
        other = rd.estimate(graph, d, method, as_published=True, **option)
        assert np.mean(np.abs(other.positions - fit.positions) / fit.standard_errors) < 0.2


def test_a_newcomer_is_placed_as_a_member_is_despite_negative_eigenvalues():
    graph, d, _ = case("negative")
    for method in ("ase", "msle"):
        fit = rd.estimate(graph, d, method, as_published=True)
        assert_allclose(place(fit, graph.adjacency), fit.positions, atol=1e-6)


@pytest.mark.parametrize("name", [name for name in AWKWARD if AWKWARD[name].number_of_edges()])
def test_awkward_graphs_get_finite_answers(name):
    graph = rd.as_graph(nx.Graph(AWKWARD[name]), weighted=False)
    for method in PAPER_METHODS:
        fit = rd.estimate(graph, min(2, graph.n_vertices - 1), method, as_published=True)
        assert np.abs(fit.positions).max() < 1e3
        assert np.linalg.eigvalsh(fit.covariances).min() > 0


@pytest.mark.parametrize(
    ("kind", "arguments", "message"),
    [
        ("directed", {}, "this one is directed. Flatten"),
        ("counts", {}, "this one is undirected, weighted. Flatten"),
        (None, {"start": "regularised"}, "start from the ASE"),
        (None, {"method": "eb"}, "must be one of 'ase', 'ose', 'msle', 'bayes'"),
        (None, {"as_published": "yes"}, "True or False"),
    ],
)
def test_what_the_paper_does_not_have_is_refused(kind, arguments, message):
    graph = of_kind(kind, 40) if kind else case("curve")[0]
    with pytest.raises(rd.InputError, match=message):
        rd.estimate(graph, **{"as_published": True} | arguments)


@pytest.fixture
def table(shared, monkeypatch):
    monkeypatch.setenv("RDPG_DATA_DIR", str(shared / "data"))

    def computed(name):
        study = NETWORK_STUDIES[f"{name}-as-published"]
        rows = study.table(list(study.run(0)))
        return rows.assign(gap=(rows["ours"] - rows["published"]).abs()).set_index("estimate")

    return computed


def test_the_wikipedia_table_reproduces(table):
    rows = table("wikipedia")
    printed = (rows["ours"].round(3) - rows["published"]).abs().round(3)  # to the paper's digits
    assert (printed["ASE"] == 0).all()
    assert printed["OSE"].max() <= 0.002
    assert printed["MSLE"].iloc[1:].max() <= 0.006
    later = rows.query("d >= 3").groupby("estimate")
    rand, adjusted = later["ours"].mean(), later["ARI"].mean()
    assert rand["MSLE"] > rand["ASE"] and adjusted["MSLE"] < adjusted["ASE"]


def test_the_blogs_mixture_reproduces_for_the_ase_and_the_ose(table):
    rows = table("blogs").query('clusterer == "mclust\'s mixture"')
    assert rows.loc[["ASE", "OSE"], "published"].tolist() == [0.1321, 0.0416]
    assert rows.loc[["ASE", "OSE"], "gap"].max() < 0.00005
