"""What `make lowest` runs on the oldest libraries that requirements.txt allows.

It calls into each of them once. The ordinary tests, on the newest, judge the results closely.
"""

import io

import numpy as np
import pandas as pd
import plotly.graph_objects as go

import rdpg_core as rd
from rdpg_core.analysis.uncertainty.diagnostics import diagnose
from rdpg_core.estimators.methods import METHODS


def fit_each_method():
    graph = rd.simulate("block_model", n=300)  # too large for the dense eigensolver
    blocks = graph.attributes["block"]
    for method in METHODS:
        fit = rd.estimate(graph, 2, method)
        assert pd.crosstab(rd.cluster(fit, 2), blocks).max().sum() > 290, method
    assert rd.select_dimension(graph).d in (1, 2)
    assert pd.crosstab(rd.analyse(graph, k=2).clusters, blocks).max().sum() > 290
    assert rd.LatentPositions().fit(graph).transform(graph.adjacency[:3]).shape == (3, 2)


def fit_each_kind():
    counts = np.random.default_rng(0).poisson(np.kron([[2, 1], [1, 2]], np.ones((150, 150))))
    for kind in ("directed", "two_mode"):
        graph = rd.as_graph(counts, weighted=True, **{kind: True})
        fit = rd.estimate(graph, 2, start="regularised", exact=False)
        assert abs(fit.expected_weight(0, graph.n_vertices - 1) - 1) < 0.5, kind


def read_through_each_library():
    edges = pd.DataFrame({"from": ["Анна", "Борис"], "to": ["Борис", "Вера"]})
    edges.to_excel(workbook := io.BytesIO())
    for content in (edges.to_csv().encode("cp1251"), edges.to_parquet(), workbook.getvalue()):
        assert rd.read_graph(io.BytesIO(content)).n_edges == 2
    graphml = b'<graphml><graph><edge source="a" target="b"/></graph></graphml>'
    assert rd.read_graph(io.BytesIO(graphml)).n_edges == 1
    assert rd.load_example("karate").n_edges == 78


def diagnose_and_draw():
    draws = np.random.default_rng(0).normal(size=(3, 2, 200, 1))
    assert diagnose(draws, np.ones((3, 2))).notna().all(axis=None)
    figure = go.Figure(go.Scatter(x=draws.ravel()), layout_template="plotly_white")
    assert "Plotly.newPlot" in figure.to_html(include_plotlyjs=False)


if __name__ == "__main__":
    fit_each_method()
    fit_each_kind()
    read_through_each_library()
    diagnose_and_draw()
    print("The lowest versions work.")
