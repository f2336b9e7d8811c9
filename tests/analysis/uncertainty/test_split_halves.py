from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import rdpg_core as rd
from rdpg_core.analysis.uncertainty import split_halves as module
from rdpg_core.analysis.uncertainty.split_halves import deal, split_halves
from rdpg_core.estimators import costs
from tests.simulated_kinds import KINDS, of_kind


@pytest.fixture(autouse=True)
def two_deals(monkeypatch):
    monkeypatch.setattr(costs, "_MOST_SPLITS", 2)


def test_the_halves_of_a_dense_graph_are_independent():
    fit = rd.estimate(rd.simulate("two_blocks", 300, p=0.9, q=0.9), 1)
    one, other = (half.adjacency.toarray() for half in deal(fit, np.random.default_rng(0)))
    shares = one.mean(), other.mean(), (one * other).mean()
    assert shares == pytest.approx((0.405, 0.405, 0.405**2), abs=0.008)


@pytest.mark.parametrize("start", ["ase", "regularised"])
@pytest.mark.parametrize("name", KINDS)
def test_honest_regions_pass(name, start):
    check = split_halves(rd.estimate(of_kind(name, 450), start=start))
    assert check.trusted
    assert 0.91 < check.agreement < 0.98


def test_regions_of_half_the_width_fail(monkeypatch):
    def overconfident(fit, graph):
        honest = rd.estimate(graph)
        return replace(honest, covariances=honest.covariances / 4)

    monkeypatch.setattr(module, "refit", overconfident)
    check = split_halves(rd.estimate(rd.simulate("block_model", 400)))
    assert not check.trusted
    assert check.stretch == pytest.approx(2, rel=0.1)
    assert "too small" in check.sentence


def test_axes_of_noise_are_named_and_left_out():
    check = split_halves(rd.estimate(rd.simulate("block_model", 400), 6))
    assert (check.axes, check.trusted) == (2, False)
    assert 0.91 < check.agreement < 0.98
    assert "other 4 may be noise" in check.sentence


def test_it_says_when_too_few_vertices_have_enough_edges():
    check = split_halves(rd.estimate(nx.karate_club_graph()))
    assert (check.agreement, check.tested, check.trusted) == (None, 4, False)
    assert "could not be checked" in check.sentence


@pytest.mark.parametrize(
    "graph", [nx.complete_graph(30), nx.complete_bipartite_graph(15, 15), nx.star_graph(40)]
)
def test_awkward_graphs_get_a_sentence(graph):
    sentence = split_halves(rd.estimate(graph, 1)).sentence
    assert sentence.endswith(".")
    assert "nan" not in sentence
