"""Whether several networks are in time order and, if they are not, who their subjects are."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from pages.ui.state import settings, visitor_work
from pages.ui.state.uploaded import Upload, take
from pages.ui.widgets import controls
from pages.ui.widgets.text import escape
from rdpg_core.errors import InputError
from rdpg_core.export.workspace import MAIN, File
from rdpg_core.readers.tables.cells import some
from rdpg_core.recipe.against import EveryPart
from rdpg_core.recipe.networks import Networks

# Set when files are dropped. Saved work from before the question was asked lacks it, and so opens
# on its series as it did.
UNASKED = "unasked"
SETTINGS = ("ordered", "repeats", "colour")
_ORDERS = {"1": "In time order", "0": "In no order"}
_NO_REPEATS = "(automatic)"


def ask_about_order(networks: Networks) -> bool:
    """Ask whether they are in time order, if nothing tells. Returns whether it is asking."""
    chosen = settings.current().chosen
    is_new = UNASKED in chosen or isinstance(networks.recipe.against, EveryPart)
    if len(networks.graphs) == 2 or "ordered" in chosen or not is_new:
        return False
    if networks.order_by_names is not None:
        return False
    st.info(
        f"**Are these {len(networks.graphs):,} networks in time order?** Their names do not tell: "
        f"{escape(some(networks.labels, 4))}."
    )
    answers = {"1": "Yes: find when it changed", "0": "No: show how they differ"}
    with st.container(horizontal=True):
        for answer, label in answers.items():
            st.button(label, on_click=settings.choose, kwargs={"ordered": answer})
    return True


def describe(networks: Networks, upload: Upload | None) -> Networks:
    """The controls for their order and their subjects, and the networks as those leave them."""
    if len(networks.graphs) == 2 or networks.moved is not None:
        return networks
    if not networks.split or networks.split.ordered:
        hint = "A series is searched for breaks. Networks in no order are mapped and tested."
        default = str(int(networks.are_ordered))
        style = {"help": hint, "label_visibility": "collapsed", "resets": ["from", "to"]}
        if (answer := controls.segments("ordered", "Order", _ORDERS, default, **style)) != default:
            networks = networks.using(ordered=answer == "1")
    if networks.are_ordered or upload is None:
        return networks
    table = upload.files.subjects
    title = "Subjects" if networks.subject_columns or table else "Add a table of subjects"
    with st.popover(title) if controls.shown() else st.container():
        if controls.shown():
            _ask_for_table(networks, upload)
        options = {name: name for name in [_NO_REPEATS, *networks.subject_columns]}
        hint = (
            "Networks with the same value here are of one subject, so they are shuffled and held "
            "out together. Networks with the same id in the table are by default."
        )
        with controls.hidden(len(options) == 1 or not controls.shown()):
            repeats = controls.choice("repeats", "Repeated measurements, by", options, help=hint)
    if controls.shown() and (problem := st.session_state.pop("refused table", None)):
        st.error(escape(problem))
    return networks if repeats == _NO_REPEATS else networks.using(repeats=repeats)


def _ask_for_table(networks: Networks, upload: Upload) -> None:
    turn = st.session_state.get("tables taken", 0)  # A new key empties the uploader.
    label = "A row for each subject, with an id that is in the names of its networks"
    if chosen := st.file_uploader(label, key=f"subjects {turn}"):
        st.session_state["tables taken"] = turn + 1
        try:
            networks.check_subjects(table := take(chosen))
            keep_table(table)
        except InputError as error:
            st.session_state["refused table"] = f"Could not use {chosen.name}. {error}"
        st.rerun()
    if upload.files.subjects:
        st.button(f"Remove {escape(upload.files.subjects.name)}", on_click=_remove_table)


def keep_table(table: File | None) -> None:
    """Make this the table of subjects of the sidebar's upload."""
    upload = visitor_work.uploads()[MAIN]
    visitor_work.keep(MAIN, replace(upload, files=replace(upload.files, subjects=table)))
    settings.choose(repeats=None, colour=None)


def _remove_table() -> None:
    keep_table(None)
    settings.choose(ordered=False)
