"""A visitor's settings, which outlive their widgets and travel in the page's address.

Each is kept as the text that the address shows, and checked when a control reads it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import streamlit as st

from pages.ui.widgets.text import escape
from rdpg_core.recipe.address import as_text

Value = TypeVar("Value")
_QUOTED = 40  # characters of a bad value that its message repeats


@dataclass
class Settings:
    """One session's settings, and what is needed to keep them in step with the address.

    Attributes:
        chosen: Every setting that is not at its default.
        unchecked: The settings that came from an address and that no control has read yet.
        used: The settings that this run has read.
        complaints: Warnings about the address, to show at the top of the page.
        address: The address that we last wrote.
        private: Whether this run shows an upload, so that no setting may go into the address.
        touched: Whether a control has changed since the address was written.
    """

    chosen: dict[str, str] = field(default_factory=dict)
    unchecked: set[str] = field(default_factory=set)
    used: list[str] = field(default_factory=list)
    complaints: list[str] = field(default_factory=list)
    address: dict[str, str] = field(default_factory=dict)
    private: bool = False
    touched: bool = False


def current() -> Settings:
    """Return this session's settings."""
    return st.session_state.setdefault("settings", Settings())


def choose(**values: object) -> None:
    """Change settings. None puts one back to its default."""
    settings = current()
    settings.complaints.clear()
    settings.touched = True
    for name, value in values.items():
        settings.unchecked.discard(name)
        settings.chosen.pop(name, None)
        if value is not None:
            settings.chosen[name] = as_text(value)


def replace(values: Mapping[str, str]) -> None:
    """Put these settings in place of all others."""
    choose(**dict.fromkeys(current().chosen) | dict(values))


def read(name: str, default: Value, parse: Callable[[str], Value], wanted: str) -> Value:
    """Return the parsed setting, or the default if it is unset or `parse` raises ValueError.

    `wanted` describes the valid values, for the warning about a bad value in an address.
    """
    settings = current()
    settings.used.append(name)
    from_address = name in settings.unchecked
    settings.unchecked.discard(name)
    if name not in settings.chosen:
        return default
    try:
        return parse(settings.chosen[name])
    except ValueError:
        # Only a value from an address gets a warning. Any other was valid for an earlier graph, and
        # its control visibly returns to the default.
        given = settings.chosen.pop(name)
        if from_address:
            settings.complaints.append(
                escape(f"The address gives {name} as “{given[:_QUOTED]}”, but it must be {wanted}.")
                + " The default is used."
            )
        return default


def from_address() -> dict[str, str]:
    """The settings that a link has just given, and that no control has read yet."""
    settings = current()
    return {name: settings.chosen[name] for name in sorted(settings.unchecked)}


def in_use() -> dict[str, str]:
    """The settings that this run has read, where they are not at their defaults."""
    settings = current()
    return {name: settings.chosen[name] for name in settings.used if name in settings.chosen}


def read_address(given: dict[str, str]) -> None:
    """Take settings from the address, at the beginning of a run.

    An address that differs from the one we wrote comes from a link or from the Back button. An
    empty one is ignored, because the menu clears the address on every change of page.
    """
    settings = current()
    settings.used, settings.private = [], False
    if settings.touched or not given:  # after a click, the browser's address may lag behind ours
        return
    for name in settings.address.keys() - given.keys():
        settings.chosen.pop(name, None)
        settings.unchecked.discard(name)
    for name, text in given.items():
        if settings.address.get(name) != text:
            settings.chosen[name] = text
            settings.unchecked.add(name)


def write_address(complete: bool) -> None:
    """Write the settings to the address, at the end of a run.

    If the run drew the `complete` page, warn of any parameter in the address that nothing read.
    """
    settings = current()
    if complete and settings.unchecked:
        names = ", ".join(sorted(name[:_QUOTED] for name in settings.unchecked))
        settings.complaints.append(escape(f"This view has no use for {names} in the address."))
        settings.unchecked.clear()
    settings.touched = False
    if not settings.private:
        _show_address(in_use() | from_address())


def make_private(address: dict[str, str]) -> None:
    """Set a fixed address for this run. It is written at once, in case a reload comes first."""
    current().private = True
    _show_address(address)


def _show_address(address: dict[str, str]) -> None:
    current().address = address
    if st.query_params.to_dict() != address:
        st.query_params.from_dict(address)
