import numpy as np
import pytest

import rdpg_core as rd
from rdpg_core.analysis.model.checks import noise_warning
from rdpg_core.analysis.model.dimension import select_start
from rdpg_core.analysis.model.spectrum import scree
from tests.graph_cases import AWKWARD
from tests.planted import planted, within


def at_twice_the_noise(d, sign, seed, n=500, density=0.3):
    """Equal blocks whose smallest eigenvalue, of this sign, is twice 2√(n p (1 − p))."""
    gap = sign * 4 * np.sqrt(n * density * (1 - density)) * d / n
    return rd.simulate("block_model", n, seed=seed, matrix=density + gap * (np.eye(d) - 1 / d))


def test_the_true_dimension_is_found():
    cases = [(d, sign, seed) for d in (1, 2, 3, 4) for sign in (1, -1) for seed in range(5)]
    found = [rd.select_dimension(at_twice_the_noise(*case)).d == case[0] for case in cases]
    assert np.mean(found) >= 0.95


def test_the_noise_level_is_the_edge_of_the_bulk():
    spectrum = scree(rd.simulate("two_blocks", 1000, p=0.5, q=0.5), 4)
    assert spectrum.above_noise == 1
    assert spectrum.noise_level == pytest.approx(abs(spectrum.eigenvalues[1]), rel=0.05)


def test_the_second_dimension_of_rank_two_is_called_noise():
    assert noise_warning(rd.simulate("rank_two"), 2).startswith("Dimension 2 is noise")
    assert noise_warning(rd.simulate("five_blocks"), 2) is None


@pytest.mark.parametrize("name", sorted(AWKWARD.keys() - {"empty", "one vertex"}))
def test_the_suggestion_for_an_awkward_graph_can_be_fitted(name):
    choice = rd.select_dimension(AWKWARD[name])
    assert np.isfinite(choice.gains).all()
    assert rd.estimate(AWKWARD[name], choice.d).d == choice.d


@pytest.mark.parametrize("start", ["ase", "regularised"])
@pytest.mark.parametrize("kind", [{}, {"directed": True}, {"two_mode": True}])
def test_each_kind_and_start_finds_the_rank(kind, start):
    graph = planted(300, within(3, 10), 30, **kind)
    assert rd.select_dimension(graph, start=start).d == 3
    assert noise_warning(graph, 3, start) is None
    assert noise_warning(graph, 8, start).endswith("Try d = 3.")


def test_a_sparse_graph_with_hubs_starts_from_the_regularised_embedding():
    graph = planted(600, within(4, 20), 5)
    choice = select_start(graph)
    assert choice.start == "regularised"
    assert choice.d == rd.select_dimension(graph, max_d=32, start="regularised").d
