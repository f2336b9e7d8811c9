"""The public names, and the package in the Python ecosystem."""

import subprocess
import sys

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.cluster import KMeans
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import adjusted_rand_score
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

import rdpg_core as rd

RELEASED = {
    *("Fit", "Graph", "InputError", "LatentPositions"),
    *("as_graph", "load_example", "read_graph", "simulate"),
    *("calibrate", "cluster", "estimate", "second_order_bias", "select_dimension"),
}
BLOCKS = rd.simulate("block_model", 200)


def test_every_released_name_is_still_there():
    assert set(rd.__all__) >= RELEASED
    assert all(callable(getattr(rd, name)) for name in rd.__all__)
    assert issubclass(rd.InputError, ValueError)


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import rdpg_core", "streamlit plotly numba pandas sklearn"),
        ("from rdpg_core import *; cluster(estimate(simulate('rank_two')))", "streamlit plotly"),
    ],
)
def test_importing_loads_no_more_than_it_needs(code, unwanted):
    script = f"{code}; import sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not set(loaded) & set(unwanted.split())


def test_the_transformer_clones_and_works_in_a_pipeline():
    pipeline = clone(
        make_pipeline(rd.LatentPositions(d=2, method="bayes"), KMeans(2, random_state=0))
    )
    assert adjusted_rand_score(BLOCKS.attributes["block"], pipeline.fit_predict(BLOCKS)) == 1
    assert pipeline[0].get_feature_names_out().tolist() == ["latentpositions0", "latentpositions1"]


def test_cross_validation_places_held_out_vertices():
    pipeline = make_pipeline(rd.LatentPositions(), LogisticRegression())
    assert cross_val_score(pipeline, BLOCKS.adjacency, BLOCKS.attributes["block"], cv=3).min() == 1


@pytest.mark.parametrize("method", ["ase", "ose", "msle", "bayes", "eb"])
def test_transforming_the_training_rows_gives_their_fit(method):
    model = rd.LatentPositions(method=method)
    positions = model.fit_transform(BLOCKS.adjacency)
    assert np.array_equal(positions, rd.estimate(BLOCKS, 2, method).positions)
    assert np.allclose(model.transform(BLOCKS.adjacency[:7]), positions[:7], atol=1e-6)


def test_the_transformer_refuses_misuse():
    with pytest.raises(NotFittedError):
        rd.LatentPositions().transform(np.ones((1, 200)))
    with pytest.raises(rd.InputError, match="200 columns"):
        rd.LatentPositions().fit(BLOCKS).transform(np.ones((1, 5)))
