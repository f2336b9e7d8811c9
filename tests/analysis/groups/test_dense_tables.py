"""Tables of flows and correlations, in which nearly every pair has a weight."""

from dataclasses import replace

import numpy as np
import pytest

import rdpg_core as rd
from rdpg_core.analysis.agreement import agreement
from rdpg_core.analysis.groups.dense_tables import is_dense_table
from rdpg_core.analysis.report import findings_tables
from tests.planted import planted, within
from tests.simulated_kinds import of_kind

GROUPS = np.arange(60) % 3


def flows(ratio, noise=1.0, unit=200, kind="directed"):
    rng = np.random.default_rng(0)
    sizes = np.exp(1.5 * rng.standard_normal(60))
    table = np.outer(sizes, sizes) * np.where(GROUPS[:, None] == GROUPS, ratio, 1)
    table = np.round(unit * table * np.exp(noise * rng.standard_normal((60, 60))))
    np.fill_diagonal(table, 0)
    if kind == "two-mode":
        return rd.as_graph(table[:36, 36:], weighted=True, two_mode=True)
    table = table if kind == "directed" else np.triu(table) + np.triu(table).T
    return rd.as_graph(table, weighted=True, directed=kind == "directed")


@pytest.mark.parametrize(
    ("ratio", "kind"), [(5, "directed"), (0.15, "directed"), (5, "undirected"), (8, "two-mode")]
)
def test_groups_show_through_sizes_that_vary_a_hundredfold(ratio, kind):
    found = rd.analyse(flows(ratio, kind=kind))
    assert (found.k, found.weights) == (3, "log")
    assert agreement(GROUPS, found.clusters).adjusted > 0.9


@pytest.mark.parametrize("kind", ["directed", "undirected", "two-mode"])
@pytest.mark.parametrize(("noise", "unit"), [(1, 200), (1, 0.5), (0.1, 200), (0, 1e6)])
def test_margins_rounding_and_empty_cells_make_no_groups(noise, unit, kind):
    assert rd.analyse(flows(1, noise, unit, kind)).k == 1


@pytest.mark.parametrize(("own", "k"), [(0.6, 3), (0, 1)])
def test_correlations_with_a_common_factor(own, k):
    rng = np.random.default_rng(0)
    series = rng.standard_normal((250, 1)) * rng.uniform(0.5, 1.5, 60)
    series += own * rng.standard_normal((250, 3))[:, GROUPS] + rng.standard_normal((250, 60))
    found = rd.analyse(rd.as_graph(np.corrcoef(series.T), weighted=True))
    assert found.k == k
    assert k == 1 or agreement(GROUPS, found.clusters).adjusted == 1


def test_shares_count_the_weights_as_they_came():
    found = rd.analyse(graph := flows(5))
    table, members = graph.adjacency.toarray(), found.clusters[:, None] == np.arange(3)
    between = members.T @ (table + table.T) @ members
    assert found.clarity.inside == pytest.approx(np.trace(between) / between.sum())
    shown = findings_tables.group_table(found)["weight within"]
    assert np.allclose(shown, np.diag(between) / between.sum(axis=1))


def test_a_sparse_network_with_counts_is_no_table():
    assert not is_dense_table(of_kind("directed", 60))
    assert not is_dense_table(rd.load_example("les_miserables", weighted=True))


def test_moves_between_states_follow_the_regions(shared):
    files = (shared / f"attributed/us_migration.{part}.csv" for part in ("edges", "vertices"))
    graph = rd.read_graph(*files, as_it_is=True)
    assert agreement(graph.attributes["region"], rd.analyse(graph, 4).clusters).adjusted > 0.5


@pytest.mark.parametrize(
    ("sizes", "between"), [([40, 40], -1), ([30, 30, 30], 0.2), ([20, 20], 0.2), ([30, 20], 0.2)]
)
def test_blocks_without_noise_are_found_as_they_are(sizes, between):
    blocks = np.repeat(np.arange(len(sizes)), sizes)
    table = np.where(blocks[:, None] == blocks, 1.0, between) - np.eye(len(blocks))
    assert agreement(blocks, rd.analyse(rd.as_graph(table, weighted=True)).clusters).adjusted == 1


def test_one_huge_weight_makes_no_table():
    graph = replace(planted(80, within(2, 8), 14), weighted=True)
    weights = np.append(1e6, 1 + np.arange(graph.n_edges - 1) % 4)
    assert not is_dense_table(graph.with_edges(*graph.edges(), weights))
