"""What would change?"""

from dataclasses import replace

import pandas as pd
import streamlit as st

from pages.ui.frame import graph_page
from pages.ui.panels import clusters, editor, estimators, views
from pages.ui.panels.clusters import Clustering
from pages.ui.state import computing, selection, stepwise
from pages.ui.state.workspace import Workspace
from pages.ui.widgets import controls, pickers, show
from pages.ui.widgets.text import escape
from rdpg_core.analysis.change import what_if
from rdpg_core.analysis.groups.agreement import agreement
from rdpg_core.analysis.groups.clustering import ambiguity
from rdpg_core.analysis.links import prediction
from rdpg_core.arrays import Floats
from rdpg_core.figures import tables
from rdpg_core.figures.changes import MAX_ARROWS, moves
from rdpg_core.figures.positions import coloured
from rdpg_core.wording import count

_SHARES = (0, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6)
_DOUBTFUL = 0.9


def draw(space: Workspace) -> None:
    with views.bar():
        method, how = pickers.method(space), clusters.pick(space)
        plane = views.pick_plane(space)
    titles = {
        "edit": "Edit the network",
        "robustness": "Robustness",
        "links": "Missing and surprising links",
        "doubt": "Doubtful clusters",
    }
    shown, tab = controls.tabs("what_if", titles)
    with tab:
        if shown == "edit":
            left, right = st.columns([2, 5])
            with left:
                edited = editor.draw(space)
            with right:
                _comparison(space, edited, method, how, plane)
            return
        if edits := editor.stack(space):
            st.caption(f"For the graph after your {count(len(edits), 'edit')}.")
        space = space.edited(edits)
        if shown == "robustness":
            _robustness(estimators.fitted(space), how)
        elif shown == "links":
            _links(space, method)
        else:
            _doubt(space, method, how, plane)


def _comparison(
    space: Workspace, edited: Workspace, method: str, how: Clustering, plane: views.Plane
) -> None:
    before = space.fit(method)
    if edited is space:
        show.headline(
            "No edits yet. Apply one to see who moves; the original graph is never changed."
        )
        _picture(space, plane, plane.positions(before), space.labels, "before")
        return
    change = what_if.compare(before, edited.fit(method))
    old, new = how.of(space, method).labels, how.of(edited, method).labels
    table = change.table((old, new))
    sentence = (
        f"**{count(int(change.moved.sum()), 'vertex')}** moved outside their 95% region, and "
        f"**{table['changed cluster'].sum():,}** changed cluster."
    )
    if space.labels is not None and edited.labels is not None:
        was, now = agreement(space.labels, old), agreement(edited.labels, new)
        sentence += (
            f" The Rand index went from {was.rand:.2f} to {now.rand:.2f}, and the adjusted index "
            f"from {was.adjusted:.2f} to {now.adjusted:.2f}."
        )
    show.headline(sentence)
    view = replace(
        plane.view(space, change.positions),
        names=edited.graph.names,
        selected=selection.rows(edited.graph).tolist(),
        main=(),
    )
    show.chart(moves(change, view, plane.receiving), "before-and-after")
    views.key_to(
        view,
        f"After is aligned with before. Arrows show up to {MAX_ARROWS} of the largest moves. They "
        "are distances and not tests: the two graphs share most of their edges.",
    )
    if len(change.added):
        show.table(change.newcomers(), "new-vertices")
    show.table(table, "moves")


def _picture(
    space: Workspace, plane: views.Plane, positions: Floats, labels: pd.Series | None, name: str
) -> None:
    view = plane.view(space, positions, labels)
    show.chart(coloured(view, positions, labels), name, pickers.selects_vertex(space.graph))
    views.key_to(view)


def _robustness(space: Workspace, how: Clustering) -> None:
    room = space.graph.n_pairs - space.graph.n_edges
    usual = "rewire" if room > _SHARES[-1] * space.graph.n_edges else "drop"
    kind = controls.segments("perturb", "Edges at random", editor.PERTURBATIONS, usual)
    fits, labels, seed = space.fits(), space.labels, space.seed
    done = stepwise.stream(
        space.key("robustness", kind, how, space.label_column, methods=space.methods),
        lambda: what_if.robustness(fits, kind, _SHARES, labels, how.k, how.clusterer, seed),
        len(_SHARES),
        space.refit_seconds() + len(fits) * space.costs.clustering(how.k, how.clusterer),
        "shares of the edges",
    )
    if not done:
        return
    table = pd.DataFrame([row for rows in done for row in rows]).round(10)
    means = table.groupby("estimate", sort=False)["ARI"].mean()
    show.headline(
        f"With up to {table['share'].max():.0%} of the edges changed, the mean adjusted Rand "
        f"index is highest for **{means.idxmax()}**, at {means.max():.2f}; the lowest is "
        f"{means.min():.2f}."
    )
    error = "Squared error" if space.graph.truth else "Squared distance from the first fit"
    index = f"Adjusted Rand index with the {'first clusters' if labels is None else 'labels'}"
    share = "Share of the edges changed"
    show.charts(
        robustness_of_positions=tables.lines(
            table, "share", "SSE", share, error, xaxis_tickformat=".0%"
        ),
        robustness_of_clusters=tables.lines(
            table, "share", "ARI", share, index, xaxis_tickformat=".0%"
        ),
    )
    show.table(table, "robustness", percentages=["share"])


def _links(space: Workspace, method: str) -> None:
    fit, found = space.fit(method), space.findings()
    name = None if (row := selection.focus(space.graph)) is None else space.graph.names[row]
    missing, surprising = computing.remembered(
        space.key("links", name, methods=[method]),
        lambda: (found.missing_links(vertex=name), prediction.surprising_links(fit)),
        "Ranking the pairs",
    )
    left, right = st.columns(2)
    with left:
        whose = "" if name is None else f" of {escape(name)}"
        st.markdown(f"**Likeliest missing links{whose}**: no edge, yet one is expected")
        show.table(missing, "missing-links")
        st.caption("Ranked as on Findings: by its own fit, together with shared neighbours.")
        if name is not None:
            st.button("Rank all pairs", type="tertiary", on_click=selection.clear)
    with right:
        st.markdown("**Most surprising links**: an edge that this estimate does not expect")
        show.table(surprising, "surprising-links")


def _doubt(space: Workspace, method: str, how: Clustering, plane: views.Plane) -> None:
    fit, found = space.fit(method), how.of(space, method)
    table = computing.remembered(
        space.key("doubt", how, methods=[method]), lambda: ambiguity(fit, found, space.seed)
    )
    doubtful = table["certainty"].sort_index() < _DOUBTFUL
    show.headline(
        f"**{count(int(doubtful.sum()), 'vertex')}** of {len(table):,} have no cluster with a "
        f"probability of {_DOUBTFUL:.0%}, given the uncertainty in their positions."
    )
    left, right = st.columns(2)
    with left:
        groups = doubtful.map({True: "Doubtful", False: "Clear"}).rename(None)
        _picture(space, plane, plane.positions(fit), groups, "doubtful-vertices")
    with right:
        show.table(table, "cluster-probabilities", percentages=list(table.columns[2:]))


graph_page("What if", draw)
