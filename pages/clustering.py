"""Which estimate and clusterer find the known groups?"""

import pandas as pd
import streamlit as st

from pages.ui.frame import graph_page
from pages.ui.panels.estimates import advice, clusters, estimators, views
from pages.ui.panels.findings import editor
from pages.ui.panels.sidebar.sidebar import CLUSTERINGS_DIFFER
from pages.ui.setup import Setup
from pages.ui.state import computing, selection, stepwise
from pages.ui.widgets import controls, pickers, show
from rdpg_core.analysis.agreement import agreement, confusion
from rdpg_core.analysis.clustering import cluster_tables, pairings
from rdpg_core.analysis.clustering.clusterers import CLUSTERERS
from rdpg_core.arrays import Ints
from rdpg_core.export.tables import to_csv
from rdpg_core.figures import tables
from rdpg_core.figures.positions import coloured
from rdpg_core.figures.theme import cluster_names
from rdpg_core.recipe.recipe import Clustering
from rdpg_core.wording import count

_SHARES = (0, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6)  # of the edges that are changed
_MOST_IN_A_MATRIX = 25  # labels, and clusters, in a confusion matrix


def draw(setup: Setup) -> None:
    lead = st.container()
    with (bar := views.bar()):
        method, how = pickers.method(setup), clusters.pick(setup)
        plane = views.pick_plane(setup)
    fit, found, labels = setup.fit(method), clusters.of(setup, method, how), setup.labels
    k = how.k or int(found.max()) + 1
    with lead:
        name = f"{CLUSTERERS[how.clusterer].label} on {estimators.the(setup, method)}"
        show.headline(_verdict(name, labels, found, k) + _beside_findings(setup))
        if labels is None:
            advice.nothing_to_compare(
                "Without labels, the clusterings cannot be ranked.", CLUSTERINGS_DIFFER
            )
    with bar:
        advice.warnings(setup)

    titles = {
        "clusters": "Clusters",
        "dimension": "Scores by dimension",
        "robustness": "Robustness",
    }
    if labels is None:
        del titles["dimension"]
    shown, tab = controls.tabs("clustering", titles)
    with tab:
        if shown == "robustness":
            _robustness(estimators.fitted(setup), how)
            return
        if labels is not None and shown == "dimension":
            _against_dimension(setup.beside_the_ase(), how, labels)
            return
        names, positions = cluster_names(found, labels), plane.positions(fit)
        members = cluster_tables.member_table(setup.graph, found, labels)
        left, right = st.columns([3, 2])
        with left:
            view = plane.view(setup, positions, names)
            show.chart(
                coloured(view, positions, names), "clusters", pickers.selects_vertex(setup.graph)
            )
            views.key_to(view)
            if k > 2 * setup.d + 1:
                st.caption(
                    f"{k} clusters often need more than {count(setup.d, 'dimension')}. Try "
                    "raising d."
                )
        with right:
            has_matrix = labels is not None and max(labels.nunique(), k) <= _MOST_IN_A_MATRIX
            if labels is not None and has_matrix:
                _confusion(labels, found)
        compared = st.container()
        st.markdown("**Who is in each cluster**")
        with st.container() if has_matrix else right:
            show.table(cluster_tables.overview(members), "cluster-sizes", ["its share"])
        _members(setup, members)
        if labels is not None:
            with compared, computing.section():
                _every_pairing(setup.beside_the_ase(), how, labels)


def _verdict(name: str, labels: pd.Series | None, found: Ints, k: int) -> str:
    if labels is None:
        return (
            f"{name} gives {count(k, 'cluster')}. To score them against known groups, choose "
            "Labels in the sidebar, or add a table of vertices on the Network page."
        )
    score = agreement(labels, found)
    skipped = f" It leaves out {count(score.unlabelled, 'vertex')} with no label."
    return (
        f"{name} matches the labels with an **adjusted Rand index of {score.adjusted:.2f}** (0 is "
        f"chance, 1 is perfect). The Rand index is {score.rand:.2f}, where chance gives "
        f"{score.chance:.2f}.{skipped * bool(score.unlabelled)}"
    )


def _beside_findings(setup: Setup) -> str:
    if setup.labels is None or not clusters.follows_findings(setup):
        return ""
    found = setup.findings()
    score = agreement(setup.labels, found.clusters + 1).adjusted
    groups = count(found.k, "group")
    return f" The Findings page scores **{score:.2f}** by the links alone, with its own {groups}."


def _confusion(labels: pd.Series, found: Ints) -> None:
    matrix = confusion(labels, found)
    show.chart(tables.grid(matrix, "Cluster", "Label", ",d"), "confusion-matrix")
    show.download(
        "Download CSV",
        lambda: to_csv(matrix.reset_index(names="label")),
        "confusion.csv",
        type="tertiary",
    )


def _members(setup: Setup, members: pd.DataFrame) -> None:
    """List one cluster's members or, by default, any vertices that are selected."""
    selected = selection.rows(setup.graph)
    offered = {"selected": "The selection"} if len(selected) else {}
    offered |= {str(number): f"Cluster {number}" for number in members["cluster"].dropna().unique()}
    with views.bar():
        chosen = controls.choice("members", "List the members of", offered, width=260)
        everyone = members.sort_index()[["vertex", "cluster"]]
        show.download("Download each vertex's cluster", lambda: to_csv(everyone), "clusters.csv")
    listed = (
        members.index.isin(selected)
        if chosen == "selected"
        else members["cluster"].isin([int(chosen)])
    )
    show.table(members[listed], "members")


def _every_pairing(setup: Setup, how: Clustering, labels: pd.Series) -> None:
    st.markdown("**Adjusted Rand index of every estimate and clusterer**")
    seconds = sum(setup.costs.clustering(how.k, clusterer) for clusterer in CLUSTERERS)
    found = estimators.remembered(
        setup,
        "Comparing clusterers on",
        ("pairings", how.k, setup.label_column),
        lambda method: pairings.score_clusterers(setup.fit(method), labels, how.k, setup.seed),
        lambda method: seconds + setup.seconds_to_fit(method),
    ).values()
    compared = pairings.ClusteringComparison.joined(found)
    if why := compared.why_alike:
        advice.nothing_to_compare(why, CLUSTERINGS_DIFFER)
    show.chart(compared.plot(), "adjusted-rand-indices")
    show.bullets(compared.notes)
    with controls.folded("Rand indices and their chance levels") as opened:
        if opened:
            show.table(compared.to_frame(), "rand-indices")


def _against_dimension(setup: Setup, how: Clustering, labels: pd.Series) -> None:
    dimensions = pairings.dimensions_to_try(setup.graph, how.clusterer, setup.d)
    chosen = [method for method in estimators.fitted(setup).methods if method != "mle"] or ["msle"]
    methods = [setup.recipe.arguments(method) for method in chosen]
    # The stream outlives this visit in the cache, so it must not hold the uploaded files.
    arguments = setup.graph, labels, dimensions, methods, how.k, how.clusterer, setup.seed
    typical = setup.using(d=dimensions[2 * len(dimensions) // 3])
    done = stepwise.stream(
        typical.key("against d", dimensions[-1], how, setup.label_column, methods=chosen),
        lambda: pairings.against_dimension(*arguments),
        len(dimensions) * len(methods),
        typical.refit_seconds() / len(methods) + typical.costs.clustering(how.k, how.clusterer),
        "fits",
    )
    if done:
        table = pd.DataFrame(done)
        show.charts(
            adjusted_rand_index=tables.lines(
                table, "d", "ARI", "Dimension d", "Adjusted Rand index"
            ),
            rand_index=tables.rand_indices(table, "Rand index"),
        )
        show.table(table, "index-against-d")


def _robustness(setup: Setup, how: Clustering) -> None:
    room = setup.graph.n_pairs - setup.graph.n_edges
    usual = "rewire" if room > _SHARES[-1] * setup.graph.n_edges else "drop"
    kind = controls.segments("perturb", "Change edges at random", editor.PERTURBATIONS, usual)
    fits, labels, seed = setup.fits(), setup.labels, setup.seed
    done = stepwise.stream(
        setup.key("robustness", kind, how, setup.label_column, methods=setup.methods),
        lambda: pairings.robustness(fits, kind, _SHARES, labels, how.k, how.clusterer, seed),
        len(_SHARES),
        setup.refit_seconds() + len(fits) * setup.costs.clustering(how.k, how.clusterer),
        "amounts of change",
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
    error = (
        "Squared error" if setup.graph.truth else "Squared distance from the unchanged graph's fit"
    )
    index = f"Adjusted Rand index with the {'original clusters' if labels is None else 'labels'}"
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


graph_page("Clustering", draw)
