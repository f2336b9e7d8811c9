"""Which attributes go with the links, and what belongs in the blanks?"""

import streamlit as st

from pages.ui.frame import graph_page
from pages.ui.panels.findings.found import Found
from pages.ui.panels.sidebar import sidebar
from pages.ui.setup import Setup
from pages.ui.state import computing, settings
from pages.ui.widgets import controls, show
from pages.ui.widgets.text import escape
from rdpg_core.analysis.attributes import columns
from rdpg_core.analysis.attributes.prediction import SUSPECT
from rdpg_core.figures.attributes import KEY_TO_MIXING, mixing_grid, ratio_plot

_KINDS = {columns.CATEGORY: "Category", columns.NUMBER: "Number", columns.ASIDE: "Set aside"}
_FROM_LINKS = "Set aside, as made from the links"
_LISTED = 12  # columns of one kind, in a caption


def draw(setup: Setup) -> None:
    if setup.graph.attributes.columns.empty:
        ask_for_attributes("**This network has no attributes to work with.**")
        return
    found = Found.of(setup)
    titles = {"links": "Who links to whom", "blanks": "Fill in the blanks"}
    if columns.in_use(found.findings.attributes):
        view, tab = controls.tabs("attributes", titles)
        with tab, computing.section():
            (who_links if view == "links" else fill_in)(found)
    else:
        ask_for_attributes("**None of this network's columns can be used as an attribute.**")
    say_how_columns_are_taken(found)


def ask_for_attributes(headline: str) -> None:
    show.headline(headline)
    st.markdown(
        "On the Network page, drop in a table of its vertices together with its links: a CSV or "
        "Excel file with a row for each vertex, the name that the links use, and a column for each "
        "thing that you know. Blanks are fine. This page then says which columns go with the "
        "links, and fills in the blanks."
    )
    st.code("name,office,age\nAda,Boston,41\nBo,Hartford,\nCy,,35", None, width=320)
    with st.container(horizontal=True):
        show.go_button("Add a table of vertices", "network", {}, type="primary")
        show.go_button("See an example: the karate club", "attributes", sidebar.for_graph("karate"))


def who_links(found: Found) -> None:
    rates = found.link_rates()
    names = rates.ratios["attribute"].tolist()
    show.headline(escape(rates.sentence))
    if not names:
        st.caption(escape(" ".join([*rates.notes, "Fill in more values, or add other columns."])))
        return
    left, right = st.columns([6, 5], gap="medium")
    with right, st.container(gap="xsmall"):
        hint = "Or click an attribute's point in the plot."
        name = controls.choice(
            "mixing", "Mixing of", {x: x for x in names}, rates.clearest, help=hint
        )
        show.chart(mixing_grid(rates, name), "mixing")
        st.caption(KEY_TO_MIXING)
    with left, st.container(gap="xsmall"):
        plot = ratio_plot(rates, name)
        show.chart(plot, "ratios", on_click=lambda row: settings.choose(mixing=names[row]))
        st.caption(escape(" ".join(rates.notes)))
    with controls.folded("The ratios as a table") as is_open:
        if is_open:
            show.table(rates.side_by_side().rename(columns={"p_value": "p-value"}), "ratios")


def fill_in(found: Found) -> None:
    lead = st.container()
    name = found.column_to_fill()
    assert name is not None
    prediction = found.prediction(name)
    with lead:
        show.headline(escape(prediction.sentence))
    table = prediction.table.assign(vertex=found.findings.graph.display_names)
    blanks, suspects = table.iloc[prediction.blanks], table.iloc[prediction.suspects]
    left, right = st.columns(2, gap="medium")
    with left:
        st.markdown(f"**Blanks: {len(blanks):,}**")
        if len(blanks):
            st.caption(
                "The probabilities hold if the blanks are like the vertices that are known."
                if prediction.is_checked
                else "Too few values are known to check these probabilities."
            )
            show.table(blanks.drop(columns="known"), "blanks", ["probability"])
        else:
            st.caption("Every vertex that could have a value has one.")
    with right:
        st.markdown(f"**Look mislabelled: {len(suspects):,}**")
        st.caption(
            f"Without its own value, a vertex gets another with probability {SUSPECT:.0%} or more. "
            "It may be wrong, or only keep unusual company."
            if prediction.is_informative
            else "The network cannot tell."
        )
        if len(suspects):
            show.table(suspects, "look-mislabelled", ["probability"])
    with controls.folded("Every vertex") as is_open:
        if is_open:
            show.table(table, "predictions", ["probability"])


def say_how_columns_are_taken(found: Found) -> None:
    attributes = {each.name: each for each in found.findings.attributes}
    by_title: dict[str, list[str]] = {title: [] for title in [*_KINDS.values(), _FROM_LINKS]}
    for each in attributes.values():
        is_computed = each.from_links and each.kind == columns.ASIDE
        by_title[_FROM_LINKS if is_computed else _KINDS[each.kind]].append(str(each.name))
    parts = [
        f"**{title}:** {escape(', '.join(names[:_LISTED]))}{', …' * (len(names) > _LISTED)}."
        for title, names in by_title.items()
        if names
    ]
    st.caption(f"How the columns are taken. {' '.join(parts)}")
    if notes := columns.cleaning_notes(found.findings.attributes):
        st.caption("  \n".join(map(escape, notes)))
    with controls.folded("Why, and how to change that") as is_open:
        if not is_open:
            return
        with st.container(horizontal=True, vertical_alignment="bottom"):
            each = attributes[st.selectbox("Take", list(attributes), key="column", width=240)]
            st.session_state["kind of column"] = each.kind
            name, kinds = each.name, found.kinds  # the callback must not keep the graph
            st.segmented_control(
                "As",
                [kind for kind in _KINDS if each.is_numeric or kind != columns.NUMBER],
                format_func=_KINDS.__getitem__,
                key="kind of column",
                required=True,
                on_change=lambda: Found.choose_kinds(
                    kinds | {name: st.session_state["kind of column"]}
                ),
                help="Categories are alike if they are the same, and numbers if they are near.",
            )
            if kinds:
                st.button("Back to the guesses", on_click=lambda: Found.choose_kinds({}))
        show.table(columns.kinds_table(found.findings.attributes), "columns")


graph_page("Attributes", draw)
