"""Asking for the order of named times, where their names do not give it or give it wrongly."""

from __future__ import annotations

import json

import streamlit as st

from pages.ui.setup import Setup
from pages.ui.state import settings
from pages.ui.state.uploaded import Upload
from pages.ui.widgets import controls
from rdpg_core.readers.time_order import AS_IN_FILE

_PICKER = "order picker"


def choose(setup: Setup, upload: Upload, column: str) -> tuple[str, ...] | str | None:
    """Return the order that the user has given for a column of names, or None until it is whole."""
    unaided = setup.run(upload.source.snapshots(column))
    is_needed = bool(unaided.question) or "order" in settings.current().chosen
    hint = "Say which value comes first, second and so on. Breaks are sought only in a known order."
    if not controls.toggle("reorder", "Set the order", is_needed, help=hint):
        return None
    names = setup.run(upload.source.snapshots(column, order=AS_IN_FILE)).labels

    def parse(text: str) -> list[str] | str:
        order = json.loads(text)
        if order == AS_IN_FILE or (isinstance(order, list) and all(x in names for x in order)):
            return order
        raise ValueError(text)

    unset: list[str] | str = []
    order = settings.read("order", unset, parse, "a list of the column's values")
    picked = list(names if order == AS_IN_FILE else dict.fromkeys(order))
    if controls.shown():
        st.session_state[_PICKER] = picked
        left = len(names) - len(picked)
        st.multiselect(
            "Order, from first to last" + f" ({left} still to pick)" * (left > 0),
            names,
            key=_PICKER,
            placeholder="Pick the earliest first",
            on_change=lambda: _keep(st.session_state[_PICKER]),
            width=520,
        )
        if order != AS_IN_FILE:
            st.button("Use the order of the rows", on_click=_keep, args=[AS_IN_FILE])
    if order == AS_IN_FILE:
        return AS_IN_FILE
    return tuple(picked) if len(picked) == len(names) else None


def _keep(order: list[str] | str) -> None:
    settings.choose(order=json.dumps(order), **dict.fromkeys(["break", "from", "to"]))
