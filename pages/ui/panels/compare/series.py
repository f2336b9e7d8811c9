"""A series of networks: its breaks and periods, and under them the film and the exact tests."""

from __future__ import annotations

from collections.abc import Callable

import pandas as pd
import streamlit as st

from pages.ui.panels.compare.two_networks import pick_axes
from pages.ui.panels.findings.found import Found
from pages.ui.setup import Setup
from pages.ui.state import computing, settings
from pages.ui.widgets import controls, pickers, show
from pages.ui.widgets.text import escape
from rdpg_core.analysis.change.at_a_break import Break
from rdpg_core.analysis.change.sentences import ABOUT_STEPS
from rdpg_core.analysis.change.series import Series
from rdpg_core.export.comparison import groups_of, periods, step_changes
from rdpg_core.figures import series as figures
from rdpg_core.recipe.networks import Networks


def draw(setup: Setup, networks: Networks, say: Callable[[str], object]) -> None:
    series = setup.run(networks.series)
    if series.timeline is None or networks.moved is not None:
        networks.run(networks.step_tests)
    exact = series.timeline and networks.moved is not None and not series.breaks
    say(f"{series.sentence} {series.steps_sentence}" if exact else series.sentence)
    (left, right), (words, key) = st.columns([6, 5]), st.columns([6, 5])
    with words:
        found = _pick_break(series)
    with left:
        figure = figures.timeline(series, found.snapshot if found else None)
        show.chart(figure, "timeline", on_click=lambda t: _go_to(series, t))
    with words:
        if found:
            st.markdown(escape(found.sentence))
        about_groups = st.container()
        st.caption(_key(series))
    if found:
        st.markdown("**The periods**, each with the break that began it.")
        show.table(periods(series), "periods", percentages=["change"])
    with right, computing.section() as placed:
        setup.run(networks.positions)
        groups = groups_of(series.names, Found.of(setup).findings, setup.label_column)
        with key:
            st.caption(_about_positions(series, found))
            coordinates = [f"Coordinate {k + 1}" for k in range(series.unfolding.d)]
            axes = pick_axes(coordinates, series.axes_at(found) if found else series.clearest_axes)
        if found:
            select = pickers.selects_vertex(series.graphs[0])
            show.chart(figures.at_a_break(series, found, axes, groups), "break", on_click=select)
            show.sampling_note(len(series.names))
        else:
            _film(series, axes, groups)
    if found:
        with about_groups, computing.section():
            setup.run(networks.groups_at(found))
            show.bullets(found.about_groups(groups if placed else None))
    with controls.folded("Follow a vertex" + ", or play the snapshots" * bool(found)) as shown:
        if shown and placed:
            left, right = st.columns([6, 5]) if found else (st.container(), st.container())
            with left:
                _path(series, axes)
            if found:
                with right:
                    _film(series, axes, groups)
    with controls.folded("The exact test of each step") as shown, computing.section():
        if shown:
            _steps(networks, series)


def _pick_break(series: Series) -> Break | None:
    breaks = {str(found.snapshot + 1): found for found in series.break_details}
    if len(breaks) < 2:
        return next(iter(breaks.values()), None)
    names = {key: f"The break at {series.starts[each.snapshot]}" for key, each in breaks.items()}
    return breaks[controls.choice("break", "Break", names, label_visibility="collapsed", width=320)]


def _go_to(series: Series, snapshot: int) -> None:
    if series.timeline and snapshot in series.timeline.breaks:
        settings.choose(**{"break": snapshot + 1})


def _key(series: Series) -> str:
    pale = " Volume is for a whole span: a pale bar is scaled up from part of one."
    pale *= series.snapshots.coverage is not None and not series.snapshots.lasting
    pale += " Spans with no links are left out." * bool(series.snapshots.after_gaps)
    if series.timeline is None:
        return f"Each dot tests one snapshot against the next.{pale}"
    return (
        f"The curve compares the {series.timeline.width} snapshots on either side, by which pairs "
        f"link and how much: 100% is nothing in common.{pale}"
    )


def _about_positions(series: Series, found: Break | None) -> str:
    if found:
        return (
            f"Positions just after the break at {escape(series.starts[found.snapshot])}, with "
            "volume set aside. Arrows come from just before it. Colours are the groups of Findings."
        )
    return "Positions in each snapshot, in one frame. Colours are the groups of Findings."


def _film(series: Series, axes: tuple[int, int], groups: pd.Series) -> None:
    select = pickers.selects_vertex(series.graphs[0])
    show.chart(figures.film(series, axes, groups), "snapshots", on_click=select)
    if (drawn := figures.drawn_vertices(series)) < len(series.names):
        st.caption(f"The film shows a random {drawn:,} of the {len(series.names):,} vertices.")
    if len(series.labels) > figures.MOST_FRAMES:
        st.caption(f"Neighbouring snapshots are averaged, to make {figures.MOST_FRAMES} frames.")


def _path(series: Series, axes: tuple[int, int]) -> None:
    row = pickers.vertex(series.graphs[0], series.most_restless)
    show.chart(figures.path(series, row, axes), "path")
    st.caption("Where it is at each time when it has links. Regions that part show a real move.")


def _steps(networks: Networks, series: Series) -> None:
    st.caption(ABOUT_STEPS)
    networks.run(networks.step_tests)
    st.markdown(escape(series.steps_sentence))
    if series.timeline:
        show.chart(figures.steps(series), "change-at-each-step")
    show.table(step_changes(series), "steps")
