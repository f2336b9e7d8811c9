"""What changed from one network to another: the sentence, the arrows, the flow and the table."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
import streamlit as st

from pages.ui.panels.findings.found import Found
from pages.ui.setup import Setup
from pages.ui.state import computing
from pages.ui.widgets import controls, pickers, show
from pages.ui.widgets.text import escape
from rdpg_core.analysis.change.comparison import Comparison
from rdpg_core.arrays import Ints
from rdpg_core.export.comparison import left_out, vertex_changes
from rdpg_core.figures import comparison
from rdpg_core.recipe.networks import Networks
from rdpg_core.wording import count


def draw(setup: Setup, networks: Networks, say: Callable[[str], object], *ends: int) -> None:
    """`say` shows the leading sentence, and `ends` are two of the networks' numbers."""
    change = setup.run(networks.pair(*ends))
    say(change.sentence)
    (picture, beside), (key, about_flow) = st.columns([3, 2]), st.columns([3, 2])
    with key:
        st.caption(f"{_key(change)} {_origin(networks, change, *ends)}")
        axes = pick_axes(change.coordinates, change.clearest_axes)
        show.sampling_note(len(change.vertices), 2)
    with picture:
        figure = comparison.moves(change, axes)
        show.chart(figure, "who-moved", on_click=pickers.selects_vertex(change.before))
    st.markdown(
        "**Every vertex**, the clearest move first. Its *activity* is how much it links, and its "
        "*company* is to whom. Click a heading to sort."
    )
    show.table(vertex_changes(change), "changes")
    if len(alone := left_out(change)):
        with st.expander(f"Left out: {count(len(alone), 'vertex')} that only one network has"):
            show.table(alone, "left-out")
    below = st.container()
    with beside, computing.section():
        flow = networks.flow(ends, lambda: Found.of(setup).findings)
        links = comparison.links_between(flow)
        if not flow.n_crossed:
            show.chart(links, "links-between-groups")
            about_flow.caption("**No vertex changed group.** Green pairs of groups link more now.")
            return
        show.chart(comparison.crossings(flow), "flow-between-groups")
        about_flow.caption(
            f"**{count(flow.n_crossed, 'vertex')} changed group**: each clearly changed company, "
            "and now links most like another group."
        )
        with below, controls.folded("Links between groups") as is_open:
            if is_open:
                show.chart(links, "links-between-groups")


def pick_axes(coordinates: Sequence[str], clearest: tuple[int, int]) -> tuple[int, int]:
    """At first, the two coordinates that show the moves best."""
    if len(coordinates) <= 2:
        return 0, 1
    names = {str(k + 1): name for k, name in enumerate(coordinates)}
    first, second = (str(axis + 1) for axis in clearest)
    with st.container(horizontal=True):
        across = controls.choice("across", "Across", names, first, width=210)
        others = {key: name for key, name in names.items() if key != across}
        up = controls.choice("up", "Up", others, first if across == second else second, width=210)
    return int(across) - 1, int(up) - 1


def score(change: Comparison, moved: Ints) -> str:
    """How the test did, where the truth is known."""
    right = int(np.isin(change.movers.index, moved).sum())
    wrong = count(len(change.movers) - right, "false alarm")
    if not len(moved):
        return f"In truth nobody moved, and the test raised **{wrong}**."
    return f"In truth {len(moved):,} moved: the test found **{right:,}**, with {wrong}."


def _origin(networks: Networks, change: Comparison, first: int, second: int) -> str:
    if networks.moved is None:
        before, after = escape(networks.labels[first]), escape(networks.labels[second])
        cut = networks.split is not None and networks.split.coverage is not None
        return f"Before is {before}, and after is {after}{', over equal stretches of time' * cut}."
    halves = {2 * end < len(networks.graphs) for end in (first, second)}
    moved = networks.moved if len(halves) == 2 else networks.moved[:0]
    return f"{networks.notes[0]} {score(change, moved)}"


def _key(change: Comparison) -> str:
    sides = " Squares are the second side." * change.before.two_mode
    if change.movers.empty:
        return f"Every position wobbles by chance. Arrows show the least likely wobbles.{sides}"
    some = f"the {comparison.MOST_ARROWS} clearest of " * (
        len(change.movers) > comparison.MOST_ARROWS
    )
    return f"Arrows show {some}those that moved (false discovery rate 5%).{sides}"
