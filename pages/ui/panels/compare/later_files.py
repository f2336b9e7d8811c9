"""The files that are dropped on the Compare page: how they are read, and which are kept."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import PurePath

import streamlit as st

from pages.ui.panels.compare import subjects
from pages.ui.panels.sidebar import sidebar
from pages.ui.setup import Setup
from pages.ui.state import computing, settings, visitor_work
from pages.ui.state.uploaded import Upload, take
from pages.ui.widgets.text import escape
from rdpg_core.errors import InputError
from rdpg_core.export.workspace import MAIN, File, Files
from rdpg_core.readers import ReadOptions
from rdpg_core.readers.population_files import (
    are_in_time_order,
    may_be_network,
    subject_columns,
    table_of_subjects,
)
from rdpg_core.readers.series import MOST_SNAPSHOTS
from rdpg_core.readers.subjects import names_a_subject
from rdpg_core.recipe.against import LaterFiles
from rdpg_core.recipe.sources import UPLOAD
from rdpg_core.wording import natural_order


def holds_many(upload: Upload) -> bool:
    """Whether an upload has more than two sheets, files or matrices that may be networks."""
    return sum(map(may_be_network, upload.imported.report.parts)) > 2


def kept() -> dict[str, Upload]:
    """The visitor's uploads other than the sidebar's network."""
    return {name: upload for name, upload in visitor_work.uploads().items() if name != MAIN}


def ask(setup: Setup, place: st.delta_generator.DeltaGenerator) -> None:
    """Draw the uploaders in this place, and keep whatever is dropped on them."""
    # A new key empties the uploaders once their files are taken.
    turn, problem = st.session_state.get("files taken", 0), st.session_state.pop("refusal", None)
    with place:
        left, right = (st.container(), st.container()) if kept() else st.columns(2)
        label = f"Before: now **{escape(setup.source.title)}**"
        first = left.file_uploader(label, key=f"before {turn}")
        label = "After: one file. Or many, or a zip of them, with any table of their subjects"
        later = right.file_uploader(label, accept_multiple_files=True, key=f"after {turn}")
        if kept():
            st.button("Remove the later files", on_click=_drop_later_files)
    if problem:
        st.error(f"{escape(problem)} The networks are unchanged.")
    for fault in st.session_state.pop("left out", ()):
        st.warning(f"{escape(fault)} It is left out, and the others are kept.")
    if first or later:
        st.session_state["files taken"] = turn + 1
        try:
            keep(setup.upload, take(first) if first else None, list(map(take, later)))
        except InputError as error:
            st.session_state["refusal"] = str(error)
        st.rerun()


def keep(current: Upload | None, first: File | None, later: list[File]) -> None:
    """Keep dropped files as the networks to compare, and any table of their subjects.

    Args:
        current: the upload in the sidebar, which these may follow or replace.
        first: a file to take its place.
        later: the other files, in any order.

    Raises:
        InputError: if they cannot be used. Nothing has then changed.
    """
    later = sorted(later, key=lambda file: natural_order(file.name))
    if current and not first and len(later) == 1 and describes(later[0], current):
        subjects.keep_table(later[0])
        settings.choose(graph=UPLOAD, ordered=None, **_view_of(current, kept()))
        return
    table = table_of_subjects(later) if len(later) > 1 else None
    later = [file for file in later if file is not table]
    if len(later) > MOST_SNAPSHOTS or (len(later) == MOST_SNAPSHOTS and (first or current)):
        raise InputError(f"Up to {MOST_SNAPSHOTS} files can be dropped. Put more into one zip.")
    with st.spinner("Reading…", show_time=True):
        main, read, faults = _read_all(current, first, later)
    if table and read and len(read) < 2:
        raise InputError(
            f"{table.name} seems to be a table of subjects, but there are fewer than three "
            "networks for it to describe. Drop all their files with it, or leave it out."
        )
    is_new = main is not current
    if main and later:  # An earlier table described the earlier files.
        main = replace(main, files=replace(main.files, subjects=table))
    others = {f"after {k}": upload for k, upload in enumerate(read, 1)}
    visitor_work.keep_only(({MAIN: main} if main else {}) | (others if later else kept()))
    st.session_state["left out"] = faults
    if is_new:
        settings.choose(**sidebar.for_graph(UPLOAD))
    if later:
        afresh = dict.fromkeys(subjects.SETTINGS) | {subjects.UNASKED: True}
        settings.choose(**_view_of(main, others), **afresh)


def describes(file: File, main: Upload) -> bool:
    """Whether a file is a table of the subjects of the networks that are already here."""
    earlier = [upload.files.network for upload in (main, *kept().values())]
    are_many = len(earlier) > 2 or _is_a_study(main, None)
    return are_many and table_of_subjects([file, *earlier]) is file


def _read_all(
    main: Upload | None, first: File | None, later: list[File]
) -> tuple[Upload | None, list[Upload], list[str]]:
    """The sidebar's network, the later ones, and why any of many files could not be read.

    With no upload yet, the first of several becomes the sidebar's network. So does one file that
    holds many networks.
    """
    if first:
        main = _read(first, None)
    elif main and len(later) > 2 and not names_a_subject(main.title):
        are_subjects = are_in_time_order([file.name for file in later]) is False
        main = None if are_subjects else main  # The earlier upload is not one of them.
    read, faults = [], []
    for file in later:
        if len(later) > 1 and main and file == main.files.network:
            continue
        try:
            upload = _read(file, main)
        except InputError as error:
            if len(later) < 3:
                raise
            faults.append(str(error))
            continue
        if len(later) == 1 and not first and _is_a_study(upload, main):
            main = _read(file, None) if main else upload
        elif main is None and len(later) > 1:
            main = upload
        else:
            read.append(upload)
    if faults and not read:
        raise InputError(faults[0])
    return main, read, faults


def _is_a_study(upload: Upload, main: Upload | None) -> bool:
    """Whether one file holds all the networks, and is not a later copy of the sidebar's file."""
    if not holds_many(upload):
        is_later_copy = main and subject_columns(main.imported.report)
        return bool(subject_columns(upload.imported.report)) and not is_later_copy
    return not (upload.imported.report.format == "spreadsheet" and main and holds_many(main))


def _view_of(main: Upload | None, others: dict[str, Upload]) -> dict[str, str]:
    """The settings with which the page shows these networks."""
    if others or main is None or not _is_a_study(main, None):
        return {"against": "files"}
    if holds_many(main):
        return {"against": "all"}
    return {"against": "column", "column": subject_columns(main.imported.report)[0]}


def to_compare(setup: Setup) -> LaterFiles:
    """The later files, which are read again if the first file's options have since changed."""
    main, notes = setup.upload, []
    for name, other in kept().items():
        file = other.files.network
        if main and other.files.options != (wanted := _options_like(main, file)):
            key = main.token, other.token, "read alike"
            again = computing.remembered(key, partial(_read, file, main), "Reading")
            if again.files.options != other.files.options:
                visitor_work.keep(name, again)
            if again.files.options != wanted:
                notes.append(f"{file.name} could not be read as {main.title} is, and was guessed.")
    titles, sources = [setup.source.title], []
    for other in kept().values():
        titles.append(title := _unused(other.title, titles))
        if title != other.title:
            notes.append(f"{title} is a further {other.title}. The script needs it so named.")
        file = replace(other.files.network, name=title)
        setup.hold(renamed := replace(other, files=replace(other.files, network=file)))
        sources.append(renamed.source)
    return LaterFiles(tuple(sources), tuple(titles), tuple(notes))


def _unused(name: str, taken: list[str]) -> str:
    """A name that is not taken, numbered as a browser numbers a download: edges (2).csv."""
    stem, dot, rest = name.partition(".")
    return next(
        x for k in count(1) if (x := f"{stem} ({k}){dot}{rest}" if k > 1 else name) not in taken
    )


def _options_like(main: Upload, file: File) -> ReadOptions:
    """Options that give the first file's kind of network; in the same format, all its options."""
    graph, theirs = main.imported.graph, main.files.options
    if PurePath(file.name).suffix != PurePath(main.files.network.name).suffix:
        meaning = {name: getattr(theirs, name) for name in ("weighted", "threshold", "direction")}
        theirs = ReadOptions(as_it_is=True, two_mode=theirs.two_mode, **meaning)
    two_mode = graph.two_mode or theirs.two_mode
    return replace(theirs, vertex_id=None, directed=graph.directed, two_mode=two_mode)


def _read(file: File, like: Upload | None) -> Upload:
    """Read a file as the first was read or, if that fails, with guesses of its own."""
    if like:
        with suppress(InputError):
            return Upload.read(Files(file, None, _options_like(like, file)))
    try:
        return Upload.read(Files(file))
    except InputError as error:
        raise InputError(f"Could not read {file.name}. {error}") from None


def _drop_later_files() -> None:
    visitor_work.keep_only({k: each for k, each in visitor_work.uploads().items() if k == MAIN})
