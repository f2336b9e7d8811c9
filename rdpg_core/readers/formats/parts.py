"""Choosing among the sheets, matrices, members or networks of one file."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from difflib import SequenceMatcher

from rdpg_core.errors import InputError
from rdpg_core.readers.common.limits import TooLargeError, check_limit
from rdpg_core.readers.common.listing import Listing, Table
from rdpg_core.readers.tables.cells import some
from rdpg_core.readers.tables.headings import names_vertex_table
from rdpg_core.wording import count


def choose_part(
    parts: Mapping[str, Callable[[], Listing]], wanted: str | None, noun: str
) -> Listing:
    """Read the wanted part, or else the first that is a network."""
    names = list(parts)
    check_limit("parts", len(names))
    if not names:
        raise InputError(f"The file holds no {noun}. Check that it is the right file.")
    if wanted is not None and wanted not in names:
        raise InputError(
            f"The file has no {noun} named {wanted!r}. Set the part option to one of "
            f"{some(names, 20)}."
        )
    if wanted is None and len(names) > 1:
        name, listing = _first_network(parts, noun)
    else:
        name = names[0] if wanted is None else wanted
        listing = parts[name]()
    listing = listing.choosing(part=name, parts=tuple(names))
    if others := [other for other in names if other != name]:
        return listing.noting_first(
            f"Read the {noun} {name!r}. The part option picks another: {some(others)}."
        )
    return listing


def offer_vertex_table(listing: Listing, tables: Mapping[str, Callable[[], Table]]) -> Listing:
    """Pair the chosen part with the vertex table whose name is most like its own."""
    chosen = listing.account.choices["part"]
    if names := [name for name in tables if name != chosen and names_vertex_table(name)]:
        name = max(names, key=lambda name: SequenceMatcher(None, name, chosen).ratio())
        return replace(listing, vertex_table=(name, tables[name]))
    return listing


def _first_network(parts: Mapping[str, Callable[[], Listing]], noun: str) -> tuple[str, Listing]:
    fallback: tuple[str, Listing] | None = None
    faults: list[tuple[str, InputError]] = []
    for name, read in parts.items():
        try:
            listing = read()
        except TooLargeError:
            raise
        except InputError as error:
            faults.append((name, error))
            continue
        if listing.convincing:
            break
        fallback = fallback or (name, listing)
    else:
        if fallback is None:
            raise InputError(
                f"Found no network in the file's {count(len(parts), noun)}. "
                f"In {faults[0][0]!r}: {faults[0][1]}"
            )
        name, listing = fallback
    notes = [f"Passed over the {noun} {bad!r}. {error}" for bad, error in faults[:3]]
    return name, listing.noting(*notes)
