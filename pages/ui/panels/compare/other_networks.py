"""Choosing what to compare: more files, the layers or sheets of one file, or a simulation."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import PurePath
from typing import Any

import streamlit as st

from pages.ui.panels.compare import time_order
from pages.ui.panels.sidebar import sidebar
from pages.ui.panels.upload import uploads
from pages.ui.setup import Setup
from pages.ui.state import computing, settings, visitor_work
from pages.ui.state.uploaded import Upload
from pages.ui.widgets import controls
from pages.ui.widgets.text import escape
from rdpg_core.errors import InputError
from rdpg_core.export.workspace import MAIN, File, Files
from rdpg_core.figures.theme import natural_order
from rdpg_core.readers import ReadOptions
from rdpg_core.readers.series import MOST_SNAPSHOTS, PERIODS
from rdpg_core.recipe.against import Against, ByColumn, LaterFiles, Movers, Sheets
from rdpg_core.recipe.networks import Networks
from rdpg_core.recipe.sources import UPLOAD

SETTINGS = (
    *("against", "share", "snapshots", "column", "bins", "spans", "parts", "density"),
    *("span", "compare", "break", "from", "to", "compared", "order", "reorder"),
)
_SHARES = (0, 1, 2, 5, 10, 20, 50)
_MOST_SIMULATED = 24
_WIDTH = 190


def choose(setup: Setup) -> Networks | None:
    """A row of controls. With them hidden, it gives what the Compare page last showed.

    It gives None while it waits for files.
    """
    upload = setup.upload
    (ways, default), others = _ways(setup), _others()
    row = st.container(horizontal=True, vertical_alignment="bottom", gap="medium")
    with row:
        hint = (
            "**Simulation** moves some vertices of the sidebar's network. **Files** are your own. "
            "An upload with several sheets, or a column of times or layers, offers those too."
        )
        way = controls.segments("against", "Compare by", ways, default, help=hint)
        own, last = (
            st.container(horizontal=True, vertical_alignment="bottom", width="content"),
            st.container(width="content"),
        )
    with last, controls.hidden((way == "files" and not others) or not controls.shown()):
        hint = (
            "Ask what else changed, if one network has more edges or weight all round, or its "
            "weights are in another unit. Breaks always allow for it."
        )
        same_density = controls.toggle("density", "Allow for density", help=hint)
    if way == "files" and controls.shown():
        _ask_for_files(setup, own.popover("Change the files") if others else st.container())
    against: Against
    if way == "files":
        if not others:
            return None
        visitor_work.hide_address()
        against = _later_files(setup)
    elif upload and way == "column":
        with own:
            against = _by_column(setup, upload)
    elif upload and way == "parts":
        with own:
            against = Sheets(tuple(_parts(upload)))
    else:
        with own:
            against = Movers(*_movers(), from_fit=setup.graph.truth is None)
    return Networks(replace(setup.recipe, against=against, density=same_density), setup.run)


def two_of(networks: Networks) -> tuple[int, int] | None:
    """The two networks to look at, or None for the whole series."""
    if len(networks.graphs) == 2:
        return 0, 1
    with st.container(horizontal=True, vertical_alignment="center"):
        ordered = not networks.split or networks.split.ordered
        titles = ("The whole series", "Two snapshots") if ordered else ("All layers", "Two layers")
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
    """What the Compare page shows, if it is wanted: unasked, not its opening simulation."""
    is_own = bool(_others() if _ways(setup)[1] == "files" else _ways(setup)[1] == "column")
    is_own |= bool(settings.current().chosen.keys() & SETTINGS)
    hint = "Add what the Compare page shows to the report and the script."
    if not controls.toggle("compared", "Include the comparison", is_own, help=hint):
        return None
    with controls.hidden(True):
        if (networks := choose(setup)) is None:
            raise InputError("There is no second network yet. Add one on the Compare page.")
        return Networks(replace(networks.recipe, ends=two_of(networks)), setup.run)


def _ways(setup: Setup) -> tuple[dict[str, str], str]:
    """The sources of other networks that this graph offers, and the likeliest."""
    ways = {"simulation": "Simulation", "files": "Files"}
    if setup.upload is None:
        return ways, "simulation"
    report = setup.upload.imported.report
    ways |= {"column": "Times or layers"} if report.series_columns else {}
    ways |= {"parts": "Sheets"} if len(report.parts) > 1 else {}
    return ways, "column" if "column" in ways and not _others() else "files"


def _others() -> dict[str, Upload]:
    return {name: upload for name, upload in visitor_work.uploads().items() if name != MAIN}


def _movers() -> tuple[float, int]:
    hint = "Each goes to the position of a vertex that is unlike it."
    share = controls.ladder("share", "Vertices that move, %", _SHARES, 5, help=hint, width=_WIDTH)
    hint = "More than two make a series, in which the vertices move halfway through."
    number = controls.slider("snapshots", "Snapshots", 2, _MOST_SIMULATED, 2, help=hint, width=140)
    return share / 100, number


def _by_column(setup: Setup, upload: Upload) -> ByColumn:
    columns = {name: name for name in upload.imported.report.series_columns}
    resets = ["bins", "break", "order", "reorder"]
    column = controls.choice("column", "Split by", columns, resets=resets, width=140)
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


def _ask_for_files(setup: Setup, place: st.delta_generator.DeltaGenerator) -> None:
    # A new key empties the uploaders once their files are taken.
    turn, problem = st.session_state.get("files taken", 0), st.session_state.pop("refusal", None)
    with place:
        left, right = (st.container(), st.container()) if _others() else st.columns(2)
        label = f"Before: now **{escape(setup.source.title)}**"
        first = left.file_uploader(label, key=f"before {turn}")
        label = "After: one file, or several for a series, in the order of their names"
        later = right.file_uploader(label, accept_multiple_files=True, key=f"after {turn}")
        if _others():
            st.button("Remove the later files", on_click=_drop_later_files)
    if problem:
        st.error(f"{escape(problem)} The networks are unchanged.")
    if first or later:
        st.session_state["files taken"] = turn + 1
        try:
            with st.spinner("Reading…", show_time=True):
                _keep(
                    setup,
                    uploads.take(first) if first else None,
                    [uploads.take(file) for file in later],
                )
        except InputError as error:
            st.session_state["refusal"] = str(error)
        st.rerun()


def _keep(setup: Setup, first: File | None, later: list[File]) -> None:
    """All are read before any is kept. With no upload yet, the first of several is the before."""
    later = sorted(later, key=lambda file: natural_order(file.name))
    main = setup.upload
    if not (first or main) and len(later) > 1:
        first = later.pop(0)
    if len(later) >= MOST_SNAPSHOTS:
        raise InputError(f"A series has at most {MOST_SNAPSHOTS} snapshots. Choose fewer files.")
    main = _read(first, None) if first else main
    later = [file for file in later if len(later) == 1 or not main or file != main.files.network]
    read = {f"after {k}": _read(file, main) for k, file in enumerate(later, 1)}
    visitor_work.keep_only(({MAIN: main} if main else {}) | (read or _others()))
    if first:
        settings.choose(**sidebar.for_graph(UPLOAD))


def _later_files(setup: Setup) -> LaterFiles:
    """Read again if need be, since the first file's options may have changed after they came."""
    main, notes = setup.upload, []
    for name, other in _others().items():
        file = other.files.network
        if main and other.files.options != (wanted := _options_like(main, file)):
            key = main.token, other.token, "read alike"
            again = computing.remembered(key, partial(_read, file, main), "Reading")
            if again.files.options != other.files.options:
                visitor_work.keep(name, again)
            if again.files.options != wanted:
                notes.append(f"{file.name} could not be read as {main.title} is, and was guessed.")
    titles, sources = [setup.source.title], []
    for other in _others().values():
        titles.append(title := _unused(other.title, titles))
        if title != other.title:
            notes.append(f"{title} is a further {other.title}. The script needs it so named.")
        file = replace(other.files.network, name=title)
        setup.hold(renamed := replace(other, files=replace(other.files, network=file)))
        sources.append(renamed.source)
    return LaterFiles(tuple(sources), tuple(titles), tuple(notes))


def _unused(name: str, taken: list[str]) -> str:
    """As a browser names a second download: edges (2).csv."""
    stem, dot, rest = name.partition(".")
    return next(
        x for k in count(1) if (x := f"{stem} ({k}){dot}{rest}" if k > 1 else name) not in taken
    )


def _options_like(main: Upload, file: File) -> ReadOptions:
    """The direction and the sides of the first file, and in the same format its other options."""
    graph, theirs = main.imported.graph, main.files.options
    if PurePath(file.name).suffix != PurePath(main.files.network.name).suffix:
        meaning = {name: getattr(theirs, name) for name in ("weighted", "threshold", "direction")}
        theirs = ReadOptions(as_it_is=True, two_mode=theirs.two_mode, **meaning)
    two_mode = graph.two_mode or theirs.two_mode
    return replace(theirs, vertex_id=None, directed=graph.directed, two_mode=two_mode)


def _read(file: File, like: Upload | None) -> Upload:
    """As the first file is read or, if that does not suit it, by guesses of its own."""
    if like:
        with suppress(InputError):
            return Upload.read(Files(file, None, _options_like(like, file)))
    try:
        return Upload.read(Files(file))
    except InputError as error:
        raise InputError(f"Could not read {file.name}. {error}") from None


def _drop_later_files() -> None:
    visitor_work.keep_only({k: kept for k, kept in visitor_work.uploads().items() if k == MAIN})
