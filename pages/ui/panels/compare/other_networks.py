"""Choosing what to compare: more files, the parts or a column of one file, or a simulation."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import streamlit as st

from pages.ui.panels.compare import later_files, subjects, time_order
from pages.ui.setup import Setup
from pages.ui.state import computing, settings, visitor_work
from pages.ui.state.uploaded import Upload
from pages.ui.widgets import controls
from pages.ui.widgets.text import escape
from rdpg_core.errors import InputError
from rdpg_core.readers.population_files import are_in_time_order, may_be_network, subject_columns
from rdpg_core.readers.series import MOST_SNAPSHOTS, PERIODS
from rdpg_core.recipe.against import Against, ByColumn, EveryPart, Movers, Sheets
from rdpg_core.recipe.networks import Networks

SETTINGS = (
    *("against", "share", "snapshots", "column", "bins", "spans", "parts", "density"),
    *("span", "compare", "break", "from", "to", "compared", "order", "reorder"),
    *subjects.SETTINGS,
)
_SHARES = (0, 1, 2, 5, 10, 20, 50)
_MOST_SIMULATED = 24
_WIDTH = 190


def choose(setup: Setup) -> Networks | None:
    """Draw the row of controls, and return the networks that they choose.

    With the controls hidden, this returns what the Compare page last showed. It returns None while
    the visitor has still to upload a second network.
    """
    upload = setup.upload
    (ways, default), others = _ways(setup), later_files.kept()
    row = st.container(horizontal=True, vertical_alignment="bottom", gap="medium")
    with row:
        hint = (
            "**Simulation** moves some vertices of the sidebar's network. **Files** are your own. "
            "An upload with several sheets or files, or a column of times, layers or subjects, "
            "offers those too."
        )
        way = controls.segments("against", "Compare by", ways, default, help=hint)
        own, last = (
            st.container(horizontal=True, vertical_alignment="bottom", width="content"),
            st.container(horizontal=True, vertical_alignment="bottom", width="content"),
        )
    if way == "files" and controls.shown():
        later_files.ask(setup, own.popover("Change the files") if others else st.container())
    against: Against
    if way == "files":
        if not others:
            return None
        visitor_work.hide_address()
        against = later_files.to_compare(setup)
    elif upload and way == "column":
        with own:
            against = _by_column(setup, upload)
    elif upload and way == "all":
        against = EveryPart()
    elif upload and way == "parts":
        with own:
            against = Sheets(tuple(_parts(upload)))
    else:
        with own:
            against = Movers(*_movers(), from_fit=setup.graph.truth is None)
    networks = Networks(replace(setup.recipe, against=against), setup.run)
    if controls.shown() and subjects.ask_about_order(networks):
        raise computing.AwaitingConsent
    with last:
        networks = subjects.describe(networks, upload)
        hint = (
            "Ask what else changed, if one network has more edges or weight all round, or its "
            "weights are in another unit. Breaks always allow for it."
        )
        shows_pair = settings.current().chosen.get("compare") == "pair"
        with controls.hidden((networks.is_population and not shows_pair) or not controls.shown()):
            return networks.using(
                density=controls.toggle("density", "Allow for density", help=hint)
            )


def two_of(networks: Networks) -> tuple[int, int] | None:
    """The two networks to look at, or None for all of them."""
    if len(networks.graphs) == 2:
        return 0, 1
    with st.container(horizontal=True, vertical_alignment="center"):
        ordered = networks.are_ordered
        titles = ("The whole series", "Two snapshots") if ordered else ("All", "Two of them")
        views = dict(zip(("series", "pair"), titles, strict=True))
        if controls.segments("compare", "Show", views, label_visibility="collapsed") == "series":
            return None
        style: dict[str, Any] = {"label_visibility": "collapsed", "width": 280}
        labels = {str(k): label for k, label in enumerate(networks.labels, 1)}
        options = {key: f"Before: {label}" for key, label in labels.items()}
        usual = [str(end + 1) for end in networks.clearest_pair()]
        first = controls.choice("from", "Before", options, usual[0], **style)
        options = {key: f"After: {label}" for key, label in labels.items() if key != first}
        following = usual[1] if first == usual[0] else str(int(first) % len(labels) + 1)
        second = controls.choice("to", "After", options, following, **style)
    return int(first) - 1, int(second) - 1


def for_export(setup: Setup) -> Networks | None:
    """The networks to export, if any. By default the page's opening simulation is left out."""
    default = _ways(setup)[1]
    is_own = bool(later_files.kept()) if default == "files" else default == "column"
    if default == "all" and setup.upload:  # Any workbook has sheets, which may be unrelated.
        parts = list(filter(may_be_network, setup.upload.imported.report.parts))
        is_own = bool(setup.upload.files.subjects) or are_in_time_order(parts) is not None
    is_own |= bool(settings.current().chosen.keys() & SETTINGS)
    hint = "Add what the Compare page shows to the report and the script."
    if not controls.toggle("compared", "Include the comparison", is_own, help=hint):
        return None
    with controls.hidden(True):
        if (networks := choose(setup)) is None:
            raise InputError("There is no second network yet. Add one on the Compare page.")
        return networks.using(ends=two_of(networks))


def _ways(setup: Setup) -> tuple[dict[str, str], str]:
    """The sources of other networks that this graph offers, and the likeliest."""
    ways = {"simulation": "Simulation", "files": "Files"}
    if setup.upload is None:
        return ways, "simulation"
    report = setup.upload.imported.report
    by_subject, is_split = subject_columns(report), bool({"time", "layer"} & {*report.roles})
    if by_subject or report.series_columns:
        ways["column"] = "Subjects" if by_subject and not is_split else "Times or layers"
    ways |= {"parts": "Sheets"} if len(report.parts) > 1 else {}
    ways |= {"all": "All its networks"} if later_files.holds_many(setup.upload) else {}
    likeliest = (
        ("column", "all")
        if is_split or "column" in settings.current().chosen
        else ("all", "column")
    )
    return ways, next((way for way in likeliest if way in ways and not later_files.kept()), "files")


def _movers() -> tuple[float, int]:
    hint = "Each goes to the position of a vertex that is unlike it."
    share = controls.ladder("share", "Vertices that move, %", _SHARES, 5, help=hint, width=_WIDTH)
    hint = "More than two make a series, in which the vertices move halfway through."
    number = controls.slider("snapshots", "Snapshots", 2, _MOST_SIMULATED, 2, help=hint, width=140)
    return share / 100, number


def _by_column(setup: Setup, upload: Upload) -> ByColumn:
    by_subject = subject_columns(report := upload.imported.report)
    times = report.series_columns[:1] if "time" in report.roles else ()
    columns = {name: name for name in (*times, *by_subject, *report.series_columns)}
    resets = ["ordered", "bins", "break", "order", "reorder"]
    column = controls.choice("column", "Split by", columns, resets=resets, width=140)
    if column in by_subject:
        return ByColumn(column, "each")
    if (scale := setup.run(upload.source.snapshots(column)).scale) == "names":
        return ByColumn(column, order=time_order.choose(setup, upload, column))
    ways = {"usual": "Automatic", "each": "Each value", "spans": "Equal spans"}
    ways |= {"width": "Spans of a width"} if scale == "numbers" else {"30 min": "Each half hour"}
    ways |= {period: f"Each {period}" for period in PERIODS if scale == "dates"}
    ways |= {"minute": "Each minute", "hour": "Each hour"} if scale == "clock times" else {}
    bins = controls.choice("bins", "Snapshots", ways, resets=["break"], width=160)
    if bins == "spans":
        return ByColumn(column, controls.number("spans", "Spans", 2, MOST_SNAPSHOTS, 6, width=80))
    if bins == "width":
        width = controls.optional_number("span", "Width", 1e-9, 1e18, format="%g", width=110)
        return ByColumn(column, width)
    return ByColumn(column, None if bins == "usual" else bins)


def _parts(upload: Upload) -> list[str]:
    parts = upload.imported.report.parts[:MOST_SNAPSHOTS]
    names = {str(number): escape(part) for number, part in enumerate(parts)}
    chosen = controls.several("parts", "Sheets, in order", names, ["0", "1"])
    if len(chosen) < 2:
        raise InputError("One sheet has nothing to be compared with. Choose two or more.")
    return [parts[int(number)] for number in chosen]
