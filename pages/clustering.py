"""Does it find the groups?"""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd
import streamlit as st

import rdpg_core as rd
from pages.ui.frame import graph_page
from pages.ui.panels import advice, clusters
from pages.ui.panels.clusters import Clustering
from pages.ui.state import computing, stepwise
from pages.ui.state.workspace import Workspace
from pages.ui.widgets import controls, pickers, show
from rdpg_core.analysis.groups.agreement import agreement, confusion
from rdpg_core.analysis.groups.clustering import CLUSTERERS
from rdpg_core.arrays import Ints
from rdpg_core.errors import InputError
from rdpg_core.estimators.methods import METHODS
from rdpg_core.export.tables import to_csv
from rdpg_core.figures import tables
from rdpg_core.figures.positions import View, cluster_names, coloured
from rdpg_core.wording import count

_MAX_D = 10
_MAX_CONFUSED = 30  # labels in a confusion matrix


def draw(space: Workspace) -> None:
    lead = st.container()
    with st.container(horizontal=True):
        method, how, axes = pickers.method(space), clusters.pick(space), pickers.axes(space.d)
    fit, found, labels = space.fit(method), how.of(space, method), space.labels
    name = f"Clustering the {METHODS[method].label} positions by {CLUSTERERS[how.clusterer].label}"
    with lead:
        if labels is None:
            show.headline(f"{name} gives {count(found.k, 'cluster')}.")
            st.info(
                "Rand indices need known groups. Choose Labels in the sidebar, add a table of "
                "vertices on the Network page, or simulate a model with blocks."
            )
        else:
            score = agreement(labels, found.labels)
            skipped = f" It leaves out {count(score.unlabelled, 'vertex')} with no label." * bool(
                score.unlabelled
            )
            show.headline(
                f"{name} matches the labels with an **adjusted Rand index of "
                f"{score.adjusted:.2f}** (0 is chance, 1 is perfect). The Rand index is "
                f"{score.rand:.2f}, where chance gives {score.chance:.2f}.{skipped}"
            )
        if found.k > 2 * space.d + 1:
            st.caption(
                f"{found.k} clusters often need more than {count(space.d, 'dimension')}. Try "
                "raising d."
            )
        advice.about_components(space)

    titles = {"clusters": "Clusters", "dimension": "Index against d"}
    shown, tab = controls.tabs("clustering", titles) if labels is not None else ("", st.container())
    with tab:
        if labels is not None and shown == "dimension":
            _against_dimension(space, how, labels)
            return
        left, right = st.columns([3, 2])
        with left:
            names = cluster_names(found.labels)
            show.chart(
                coloured(View(fit.names, fit.positions, axes), fit.positions, names), "clusters"
            )
            show.sampling_note(len(names))
        with right:
            _counts(labels, found.labels)
        members = {"vertex": fit.names, "cluster": found.labels + 1}
        show.download(
            "Download each vertex's cluster", lambda: to_csv(pd.DataFrame(members)), "clusters.csv"
        )
        if labels is not None:
            _every_pairing(space, how, labels)


def _counts(labels: pd.Series | None, found: Ints) -> None:
    if labels is None or labels.nunique() > _MAX_CONFUSED:
        sizes = pd.Series(found + 1, name="cluster").value_counts().sort_index()
        show.table(sizes.reset_index(name="vertices"), "cluster-sizes")
        return
    matrix = confusion(labels, found)
    show.chart(tables.grid(matrix, "Cluster", "Label", ",d"), "confusion-matrix")
    show.download(
        "Download CSV",
        lambda: to_csv(matrix.reset_index(names="label")),
        "confusion.csv",
        type="tertiary",
    )


def _every_pairing(space: Workspace, how: Clustering, labels: pd.Series) -> None:
    def compute() -> tuple[pd.DataFrame, set[str]]:
        rows, refusals = [], set()
        for method in (fit.method for fit in space.fits()):
            for clusterer, label in clusters.usable(space.d).items():
                try:
                    found = replace(how, clusterer=clusterer).of(space, method)
                except InputError as error:
                    refusals.add(str(error))
                    continue
                row = {"estimate": METHODS[method].label, "clusterer": label, "k": found.k}
                rows.append(row | agreement(labels, found.labels).row())
        return pd.DataFrame(rows), refusals

    st.markdown("**Adjusted Rand index of every estimate and clusterer**")
    seconds = len(space.methods) * len(CLUSTERERS) * space.costs.clustering(how.k)
    key = space.key("pairings", how.k, space.label_column, methods=space.methods)
    table, refusals = computing.remembered(
        key, compute, "Clustering every estimate", seconds + space.seconds_to_fit()
    )
    grid = table.pivot_table("ARI", "estimate", "clusterer", sort=False)
    grid = grid.rename(columns=lambda name: name.replace(" ", "\n"))
    show.chart(tables.grid(grid, "Clusterer", "Estimate", ".2f", top=1), "adjusted-rand-indices")
    show.bullets(sorted(refusals))
    with controls.folded("Rand indices and their chance levels") as opened:
        if opened:
            show.table(table, "rand-indices")


def _against_dimension(space: Workspace, how: Clustering, labels: pd.Series) -> None:
    least = CLUSTERERS[how.clusterer].least_d
    dimensions = range(least, min(_MAX_D, space.graph.n_vertices - 1) + 1)
    methods = [method for method in space.methods if method != "mle"] or ["msle"]
    # The stream outlives this visit in the cache, so it must not hold the uploaded files.
    graph, seed, options = space.graph, space.seed, space.options

    def rows() -> Iterator[dict[str, object]]:
        for d in dimensions:
            for method in methods:
                fit = rd.estimate(graph, d, method, seed, **options[method])
                score = agreement(labels, rd.cluster(fit, how.k, how.clusterer, seed))
                yield {"d": d, "estimate": METHODS[method].label} | score.row()

    typical = replace(space, d=_MAX_D * 2 // 3)
    seconds = typical.refit_seconds() / len(methods) + typical.costs.clustering(how.k)
    key = typical.key("against d", how, space.label_column, methods=methods)
    if done := stepwise.stream(key, rows, len(dimensions) * len(methods), seconds, "fits"):
        table = pd.DataFrame(done)
        show.charts(
            adjusted_rand_index=tables.lines(
                table, "d", "ARI", "Dimension d", "Adjusted Rand index"
            ),
            rand_index=tables.rand_indices(table, "Rand index"),
        )
        show.table(table, "index-against-d")


graph_page("Clustering", draw)
