"""What is in this network?"""

import numpy as np
import pandas as pd
import streamlit as st

from pages.ui.frame import graph_page
from pages.ui.panels import drawing, selected
from pages.ui.panels.found import Found, most_groups
from pages.ui.state import belongings, computing, selection, settings
from pages.ui.state.workspace import Workspace
from pages.ui.widgets import controls, show
from pages.ui.widgets.text import escape
from rdpg_core.analysis import summary
from rdpg_core.analysis.drawing.map import Map
from rdpg_core.analysis.findings import DOUBTFUL
from rdpg_core.analysis.groups import profiles
from rdpg_core.arrays import Ints
from rdpg_core.figures import theme
from rdpg_core.figures.map import key_to_map, vertex_map
from rdpg_core.wording import count

_HEIGHT, _UNDER_A_WARNING = 420, 370
_BY_GROUP = "(group)"
_MISSING_LINKS = 50


def draw(space: Workspace) -> None:
    found = Found.of(space)
    findings, rows = found.findings, selection.rows(space.graph)
    with st.container(gap="xxsmall"):
        if not findings.verdict.suits:
            st.warning(findings.verdict.text)
        about = " ".join(summary.about_groups(findings, space.labels))
        show.headline(f"**{summary.headline(findings)}** {escape(about)}")
        trust = st.container()  # unlike st.empty(), it keeps its room while the page reruns
    picture, beside = st.columns([7, 3])
    height = _HEIGHT if findings.verdict.suits else _UNDER_A_WARNING
    with picture, st.container(gap="xsmall"):
        draw_picture(found, rows, height)
    with beside, st.container(gap="xsmall"), computing.section():
        selected.search(space.graph, rows)
        selected.in_brief(found, rows)
    with st.container(), computing.section():
        tables(found, rows)
    reasons = st.expander("Why these groups, and how far to trust them")
    with reasons:
        show.bullets(findings.notes)
    shape = findings.verdict.text * findings.verdict.suits
    line = trust.empty()
    with line.container(horizontal=True, vertical_alignment="center"):
        st.markdown(shape, width="content")
        halves = found.halves()  # last, since it fits the model twice more
    line.markdown(f"{shape} {summary.about_regions(halves, findings)}")
    with reasons:
        show.bullets([halves.sentence])


def draw_picture(found: Found, rows: Ints, height: int) -> None:
    space, findings = found.space, found.findings
    with st.container(horizontal=True, vertical_alignment="bottom"):
        view = controls.segments("picture", "Show", {"map": "Map", "links": "Links"})
        colours = choose_colours(found)
        choose_k(found)
    if view == "map":
        layout, links, known = found.map(), None, findings.placed
        caption = key_to_map(findings, layout)
    else:
        drawn = drawing.layout(space)
        layout = Map.of_part(space.graph.n_vertices, drawn.rows, drawn.points)
        links, known = drawn.part, drawn.rows
        caption = f"Links pull their two ends together. {drawing.key_to(links, space.graph)}"
    figure = vertex_map(findings, layout, colours, np.intersect1d(rows, known), height, links)
    show.chart(figure, view, on_select=lambda chosen: selection.select(space.graph, chosen))
    st.caption(caption)


def choose_colours(found: Found) -> pd.Series:
    attributes = found.space.graph.attributes
    options = {_BY_GROUP: "Group found"} | {name: name for name in attributes}
    column = controls.choice("colour", "Colour by", options, width=220)
    if column == _BY_GROUP:
        return theme.cluster_names(found.findings.clusters, found.space.labels, "Group")
    return attributes[column]


def choose_k(found: Found) -> None:
    hint = "Raise it to split groups, and lower it to merge them. The map stays as it is."
    controls.number("k", "Groups, k", 1, most_groups(found.own), found.own.k, help=hint, width=140)
    if found.k:
        label = f"Back to the {found.own.k} it chose"
        st.button(label, type="tertiary", on_click=settings.choose, kwargs={"k": None})


def tables(found: Found, rows: Ints) -> None:
    views = {"groups": groups, "members": members, "doubt": doubtful, "links": missing_links}
    titles = {
        "groups": "Groups",
        "members": "Who is in a group",
        "doubt": "In doubt",
        "links": "Missing links",
        "vertex": "One vertex in full",
    }
    view, tab = controls.tabs("findings", titles)
    with tab:
        if view in views:
            views[view](found)
        elif len(rows) == 1:
            selected.in_full(found, int(rows[0]))
        else:
            st.markdown("Find a vertex above, or click one, to list all that is known of it.")


def groups(found: Found) -> None:
    column = found.space.label_column
    table = computing.remembered(
        found.key("groups", found.k, column), lambda: profiles.group_table(found.findings, column)
    )
    show.table(table, "groups", percentages=["links within"])


def members(found: Found) -> None:
    graph, clusters = found.space.graph, found.findings.clusters
    numbers, sizes = np.unique(clusters, return_counts=True)
    options = {
        str(number + 1): f"{f'Group {number + 1}' if number >= 0 else 'No group'} ({size:,})"
        for number, size in sorted(zip(numbers, sizes, strict=True), key=lambda pair: pair[0] < 0)
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        group = int(controls.choice("group", "Group", options, width=220)) - 1
        rows = profiles.busiest_first(graph, np.flatnonzero(clusters == group))
        choose = belongings.while_kept("members", lambda: selection.select(graph, rows))
        st.button("Select them on the map", on_click=choose)
    selected.table(profiles.vertex_list(found.findings, rows), "members")


def doubtful(found: Found) -> None:
    rows = profiles.doubtful_rows(found.findings)
    st.markdown(
        f"A vertex is in doubt, and drawn hollow, if its group is less than {DOUBTFUL:.0%} likely. "
        f"It may have few links, or lie between groups. This network has {len(rows):,}."
    )
    if len(rows):
        selected.table(profiles.vertex_list(found.findings, rows), "in-doubt")


def missing_links(found: Found) -> None:
    pairs = computing.remembered(
        found.key("missing links"),
        lambda: found.own.missing_links(_MISSING_LINKS),
        "Ranking the missing links",
    )
    if pairs.empty:
        st.markdown("Every pair that could be linked already is.")
        return
    way = ", from the first vertex to the second" * found.own.graph.directed
    st.markdown(
        f"The {count(len(pairs), 'pair')} with no link that most look as if they should have "
        f"one{way}. The ranking weighs their positions and the paths between them."
    )
    show.table(profiles.ranked_pairs(found.findings, pairs), "missing-links")


graph_page("Findings", draw)
