"""What is in this network?"""

import numpy as np
import pandas as pd
import streamlit as st

from pages.ui.frame import graph_page
from pages.ui.panels import drawing
from pages.ui.panels.findings import covariates, selected
from pages.ui.panels.findings.found import Found, most_groups
from pages.ui.panels.upload import reading
from pages.ui.setup import Setup
from pages.ui.state import computing, selection, settings, visitor_work
from pages.ui.widgets import controls, show
from pages.ui.widgets.text import escape
from rdpg_core.analysis.drawing.map import Map
from rdpg_core.analysis.report import findings_tables, summary
from rdpg_core.analysis.report.clarity import BLURRED, CLEAR, UNCERTAIN
from rdpg_core.arrays import Ints
from rdpg_core.figures import theme
from rdpg_core.figures.levels import nesting
from rdpg_core.figures.map import key_to_map, named_groups, vertex_map
from rdpg_core.graphs.labels import labels_of
from rdpg_core.wording import count

_HEIGHT, _UNDER_A_WARNING = 420, 370
_BY_GROUP = "(group)"
_MISSING_LINKS = 50


def draw(setup: Setup) -> None:
    """The sentence, the picture and the table of groups come first, since they need no fit."""
    found = Found.of(setup)
    setup = found.setup
    findings, rows = found.findings, selection.rows(setup.graph)
    match = summary.about_attributes(findings)
    with st.container(gap="xxsmall"):
        warning = st.empty()
        if early := findings.early_warnings:
            warning.warning(escape(" ".join(early)))
        about = " ".join([*summary.about_groups(findings), *match[:1]])
        show.headline(f"**{summary.headline(findings)}** {escape(about)}")
        reading.line(setup)
        covariates.switch(found)
    picture, beside = st.columns([7, 3])
    with picture, st.container(gap="xsmall"):
        row = st.container(horizontal=True, vertical_alignment="bottom")
        draw_picture(found, rows, row, _UNDER_A_WARNING if early else _HEIGHT)
    with beside, (selected_part := st.container(gap="xsmall")):
        selected.search(setup.graph, rows)
    with st.container(), computing.section():
        tables(found, rows)
    with row, computing.section():  # after the table, since a large graph's levels take a while
        choose_k(found)
    with selected_part, computing.section():
        selected.in_brief(found, rows)
    with controls.folded("Why these groups, and how far to trust them") as is_open:
        if is_open:
            covariates.choose_columns(found)
            with computing.section():
                setup.findings_fit()
                show.bullets([*findings.notes[len(findings.warnings) :], *match[1:]])
                show.bullets([found.halves().sentence])
    with computing.section():  # a slow fit is not worth a button here, as the groups stand alone
        if setup.run.seconds_left(setup.recipe.findings_fit) <= computing.PATIENCE:
            setup.findings_fit()
            if findings.warnings:
                warning.warning(escape(" ".join(findings.warnings)))


def draw_picture(
    found: Found, rows: Ints, row: st.delta_generator.DeltaGenerator, height: int
) -> None:
    setup, findings = found.setup, found.findings
    with row:
        view = controls.segments("picture", "Show", {"map": "Map", "links": "Links"})
        colours = choose_colours(found)
    if view == "map":
        layout, links, known = found.map(), None, findings.placed
        caption = key_to_map(findings, layout)
    else:
        drawn = drawing.layout(setup)
        layout = Map.of_part(setup.graph.n_vertices, drawn.rows, drawn.points)
        links, known = drawn.part, drawn.rows
        caption = f"Links pull their two ends together. {drawing.key_to(links, setup.graph)}"
    figure = vertex_map(findings, layout, colours, np.intersect1d(rows, known), height, links)
    show.chart(figure, view, on_select=lambda chosen: selection.select(setup.graph, chosen))
    st.caption(caption)


def choose_colours(found: Found) -> pd.Series:
    attributes = found.setup.graph.attributes
    options = {_BY_GROUP: "Group found"} | {name: name for name in attributes}
    column = controls.choice("colour", "Colour by", options, width=170)
    if column == _BY_GROUP:
        return named_groups(found.findings, found.setup.labels)
    return labels_of(found.setup.graph, column)


def choose_k(found: Found) -> None:
    own = found.own.k  # Streamlit keeps the functions below, so they must not hold the graph

    def chosen() -> None:
        k = st.session_state["level of groups"]
        settings.choose(k=None if k == own else k)

    st.session_state["level of groups"] = found.findings.k
    st.segmented_control(
        "Groups",
        sorted({*found.levels(), found.findings.k}),
        format_func=lambda k: f"**{k}**" if k == own else str(k),
        key="level of groups",
        required=True,
        on_change=chosen,
        help=f"The numbers worth a look, from coarse to fine. {own} is the best supported.",
    )
    with st.popover("Other", type="tertiary"):
        controls.number("k", "Number of groups", 1, most_groups(found.own), own)


def tables(found: Found, rows: Ints) -> None:
    views = {
        "groups": groups,
        "alone": covariates.beside_the_links,
        "levels": levels,
        "members": members,
        "doubt": uncertain_vertices,
        "links": missing_links,
        "surprising": surprising_links,
    }
    titles = {
        "groups": "Groups",
        "alone": "Beside the links alone",
        "levels": "Coarse to fine",
        "members": "Who is in a group",
        "doubt": "Uncertain vertices",
        "links": "Missing links",
        "surprising": "Surprising links",
        "vertex": "One vertex in full",
    }
    if not found.findings.uses_covariates:
        del titles["alone"]
    view, tab = controls.tabs("findings", titles)
    with tab:
        if view in views:
            views[view](found)
        elif len(rows) == 1:
            selected.in_full(found, int(rows[0]))
        else:
            st.markdown("Find a vertex above, or click one, to list all that is known of it.")


def groups(found: Found) -> None:
    table = found.setup.run(found.step.then(findings_tables.group_table, found.setup.label_column))
    show.table(table, "groups", findings_tables.SHARES)
    if found.findings.k > 1:
        st.caption(
            "*Stability* is how well a group is found again without a fifth of the "
            f"{found.findings.subsampled}: its overlap with its match. From {CLEAR:.0%} it is "
            f"clear, from {BLURRED:.0%} blurred, and below that faint."
        )


def levels(found: Found) -> None:
    ks = sorted({*found.levels(), found.findings.k})
    if len(ks) == 1:
        st.markdown(
            "The links do not support a grouping that is much coarser or finer than this one."
        )
        return
    each = [level.clusters for level in found.at_levels(ks)]
    colours = theme.cluster_colours(found.findings.clusters, found.setup.labels)
    st.markdown("Each band carries a coarser group's vertices to the finer group that holds them.")
    show.chart(nesting(each, ks.index(found.findings.k), colours), "levels")


def members(found: Found) -> None:
    graph, clusters = found.setup.graph, found.findings.clusters
    numbers, sizes = np.unique(clusters, return_counts=True)
    names = [*found.findings.group_names, "No group"]
    options = {
        str(number + 1): f"{names[number]} ({size:,})"
        for number, size in sorted(zip(numbers, sizes, strict=True), key=lambda pair: pair[0] < 0)
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        group = int(controls.choice("group", "Group", options, width=300)) - 1
        rows = findings_tables.busiest_first(graph, np.flatnonzero(clusters == group))
        choose = visitor_work.while_kept("members", lambda: selection.select(graph, rows))
        st.button("Select them on the map", on_click=choose)
    selected.table(findings_tables.vertex_list(found.findings, rows), "members")


def uncertain_vertices(found: Found) -> None:
    rows = findings_tables.uncertain_rows(found.findings)
    st.markdown(
        f"A vertex is uncertain, and drawn hollow, if it is less than {UNCERTAIN:.0%} likely to be "
        "found in its group again. It may have few links, or lie between groups. This network has "
        f"{len(rows):,}."
    )
    if len(rows):
        selected.table(findings_tables.vertex_list(found.findings, rows), "uncertain")


def missing_links(found: Found) -> None:
    if not found.findings.verdict.suits:
        st.markdown(summary.NO_LINKS_LISTED)
        return
    step = found.setup.recipe.analysis.method("missing_links", _MISSING_LINKS)
    pairs = found.after_the_fit(step.taking("Ranking the missing links"))
    if pairs.empty:
        st.markdown("Every pair that could be linked already is.")
        return
    way = ", from the first vertex to the second" * found.own.graph.directed
    st.markdown(
        f"The {count(len(pairs), 'pair')} with no link that most look as if they should have "
        f"one{way}. The chances suppose that a tenth of the links went unrecorded, and come from "
        "hiding links and counting how many turn up. If your record is complete, none is missing."
    )
    show.table(
        findings_tables.ranked_pairs(found.findings, pairs), "missing-links", findings_tables.SHARES
    )


def surprising_links(found: Found) -> None:
    if not found.findings.verdict.suits:
        st.markdown(summary.NO_LINKS_LISTED)
        return
    st.markdown(
        "The links that the two vertices' positions make least likely. Each may be a mistake in "
        "the record, or a bridge between groups."
    )
    pairs = found.after_the_fit(found.step.then(findings_tables.surprising_pairs, _MISSING_LINKS))
    show.table(pairs, "surprising-links")


graph_page("Findings", draw)
