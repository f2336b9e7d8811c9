"""`LatentPositions` with labels, with each kind of graph, and under scikit-learn's own checks."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.utils.estimator_checks import check_estimator

import rdpg_core as rd

CLUB = nx.relabel_nodes(nx.karate_club_graph(), "v{}".format)
FRAME = nx.to_pandas_adjacency(CLUB)
SHUFFLE = np.random.default_rng(0).permutation(34)
COUNTS = np.random.default_rng(1).poisson(np.kron([[3, 1], [1, 2]], np.ones((15, 15))))


def same(left, right):
    assert_allclose(left, right, atol=1e-5)


def test_columns_are_matched_by_name_and_rows_keep_their_order():
    model = rd.LatentPositions().set_output(transform="pandas")
    plain = model.fit_transform(FRAME)
    same(model.transform(FRAME.iloc[:5, SHUFFLE]), plain[:5])
    for frame in (FRAME.iloc[SHUFFLE], FRAME.iloc[:, SHUFFLE]):
        found = model.fit_transform(frame)
        assert found.index.equals(frame.index)
        assert model.feature_names_in_.tolist() == frame.columns.tolist()
        same(abs(found.loc[FRAME.index]), abs(plain))
        same(model.transform(frame), found)
        same(model.transform(frame.to_numpy()), found)


def test_other_names_are_refused():
    model = rd.LatentPositions().fit(FRAME)
    with pytest.raises(rd.InputError, match="missing 'v3'; new 'w'"):
        model.transform(FRAME.rename(columns={"v3": "w"}))
    assert not hasattr(model.fit(FRAME.to_numpy()), "feature_names_in_")


@pytest.mark.parametrize("network", [CLUB, nx.to_pandas_edgelist(CLUB)], ids=["graph", "edge list"])
def test_a_network_gives_a_named_row_for_each_vertex(network):
    model = rd.LatentPositions().set_output(transform="pandas")
    found = model.fit_transform(network)
    assert tuple(found.index) == model.fit_.names
    reordered = model.transform(nx.from_pandas_adjacency(FRAME.iloc[SHUFFLE, SHUFFLE]))
    assert reordered.index.equals(FRAME.index[SHUFFLE])
    same(reordered.loc[found.index], found)
    same(model.transform(FRAME).loc[found.index], found)


def test_a_crosstab_gives_a_position_for_each_of_its_rows():
    edges = nx.to_pandas_edgelist(CLUB)
    table = pd.crosstab(edges.source, edges.target)
    model = rd.LatentPositions(directed=True)
    found = model.fit_transform(table)
    same(found, model.fit_.positions[model.fit_.graph.index_of(table.index)])
    same(model.transform(table), found)


@pytest.mark.parametrize("method", ["ase", "msle", "bayes"])
@pytest.mark.parametrize("start", ["ase", "regularised"])
@pytest.mark.parametrize(
    ("matrix", "kind"),
    [
        (COUNTS + COUNTS.T, {"weighted": True}),
        (COUNTS > 1, {"directed": True}),
        (COUNTS - 1.5, {"directed": True, "weighted": True}),
        (COUNTS[:, :22], {"two_mode": True, "weighted": True}),
    ],
    ids=["counts", "directed", "real values", "two-mode"],
)
def test_the_training_rows_give_their_fit_for_every_kind(matrix, kind, start, method):
    model = rd.LatentPositions(method=method, start=start, **kind)
    graph = rd.as_graph(matrix, **kind)
    expected = rd.estimate(graph, 2, method, start=start).positions
    same(model.fit_transform(matrix), expected[:30])
    same(model.transform(matrix), expected[:30])
    same(model.transform(graph), expected)


# These ask for scikit-learn's own words, or a TypeError, where the input gets an InputError.
INAPPLICABLE = {
    "check_complex_data",
    "check_dtype_object",
    "check_estimators_empty_data_messages",
    "check_fit2d_1sample",
    "check_fit2d_predict1d",
}


@pytest.mark.filterwarnings("ignore:Skipping check check_array_api_input")
def test_scikit_learns_checks_pass_but_for_how_bad_input_is_refused():
    results = check_estimator(rd.LatentPositions(d=1), on_fail=None)
    failed = {x["check_name"]: x["exception"] for x in results if x["status"] == "failed"}
    assert failed.keys() == INAPPLICABLE
    assert all(isinstance(error.__cause__ or error, rd.InputError) for error in failed.values())
