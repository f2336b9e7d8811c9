"""Ids that may be one vertex spelt two ways, or no vertex at all."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable

import numpy as np
import pandas as pd

from rdpg_core.readers.common.listing import Listing
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.common.questions import Answer, Question
from rdpg_core.readers.tables.cells import MISSING, as_seen, some, spelt
from rdpg_core.readers.tables.spelling import CASE_ANSWERS, respellings, without_case
from rdpg_core.wording import count

_MARKERS = MISSING | {"n.a", "unknown", "undefined", "missing", "blank", "anonymous", "deleted"}
_AROUND_MARKERS = "()[]<>-.?"
_ALSO_FIRST_NAMES = ("Na", "Nan")
_DECIMAL = re.compile(r"[0-9]{1,15}(?:\.[0-9]+|(?:\.[0-9]+)?e\+[0-9]{2})")


def settle_names(listing: Listing, options: ReadOptions) -> Listing:
    """Apply the `missing` and `ignore_case` options, or ask whether they are needed.

    Spellings are compared only if the file declares no vertices, since any slip then makes one.
    """
    # A table of links was respelt cell by cell, before its two modes were looked for.
    if listing.cells is None and (options.missing or options.ignore_case):
        listing = _respelt(listing, options)
    joined, declared = "\n".join(listing.vertices.names), listing.vertices.declared
    if not re.search(r"[^0-9\n]", joined):
        return listing
    if not (declared or joined.isascii()):
        listing = _merge_invisible_differences(listing)
    if options.missing is None:
        listing = _ask_about_markers(listing)
    plain = joined.isascii() and "." not in joined and "+" not in joined
    if declared or (plain and (joined.islower() or joined.isupper())):
        return listing
    if options.ignore_case is None and (
        found := _lookalikes(listing, without_case, "differ only in case")
    ):
        return listing.asking(
            Question(found, "Is each set one vertex?", CASE_ANSWERS, about_links=False)
        )
    if found := _lookalikes(listing, _loosely, "look alike"):
        return listing.noting(f"{found} If they are one vertex, spell them alike.")
    return listing


def _respelt(listing: Listing, options: ReadOptions) -> Listing:
    vertices, links, n = listing.vertices, listing.links, listing.n_vertices
    names = vertices.names
    mentions = np.bincount(np.concatenate([links.sources, links.targets]), minlength=n)
    changes, notes = respellings(dict(zip(names, mentions.tolist(), strict=True)), options)
    # Each vertex goes to the one that has its new spelling, and a missing one to -1.
    goes_to = pd.Index(names).get_indexer(pd.Index([changes.get(name, name) for name in names]))
    if (sides := listing.sides) is not None:
        goes_to = np.where((goes_to < 0) | (sides[goes_to] == sides), goes_to, np.arange(n))
    kept = np.flatnonzero(goes_to == np.arange(n))
    whole = np.flatnonzero((goes_to[links.sources] >= 0) & (goes_to[links.targets] >= 0))
    return listing.take_links(whole).renumbered(kept, kept.searchsorted(goes_to)).noting(*notes)


def _ask_about_markers(listing: Listing) -> Listing:
    ids, links = listing.vertices.names, listing.links
    markers = [x for x in ids if x.strip(_AROUND_MARKERS).lower() in _MARKERS]
    markers = [x for x in markers if x not in _ALSO_FIRST_NAMES]
    others = [name for name in ids if not name.isdecimal()]
    if len(others) == 1 < len(ids) and re.fullmatch(r"-\d+", others[0]):
        markers = others  # One negative number among the ids, such as -999.
    elif len(others) == len(ids) - 1 > 1 and "0" in ids:
        markers.append("0")  # The only number among names.
    if not markers:
        return listing
    places = [ids.index(marker) for marker in markers]
    n_links = int((np.isin(links.sources, places) | np.isin(links.targets, places)).sum())
    finding = f"Took {some(markers)} as a vertex's name, in {count(n_links, 'link')}."
    if markers == ["NA"] and all(len(name) == 2 and name.isupper() for name in ids):
        return listing.noting(finding)  # Among two-letter codes it is Namibia, or North America.
    answers = (
        Answer(f"Keep {some(markers, 2)}", {"missing": ()}),
        Answer(f"Drop {some(markers, 2)}", {"missing": tuple(sorted(markers))}),
    )
    return listing.asking(
        Question(finding, "Does it mark a missing name?", answers, about_links=False)
    )


def _lookalikes(listing: Listing, simplified: Callable[[str], str], how: str) -> str:
    """A sentence about the ids that become equal when they are simplified; "" if none do."""
    ids = listing.vertices.ids
    codes = pd.factorize(np.array([*map(simplified, ids)], dtype=object))[0]
    if listing.sides is not None:
        codes = 2 * codes + listing.sides
    if not len(twins := np.flatnonzero(np.bincount(codes) > 1)):
        return ""
    example = [ids[k] for k in np.flatnonzero(codes == twins[0])]
    return f"Kept apart {count(len(twins), 'set')} of ids that {how}, such as {some(example)}."


def _merge_invisible_differences(listing: Listing) -> Listing:
    codes, seen = pd.factorize(
        np.array([as_seen(name) for name in listing.vertices.ids], dtype=object)
    )
    if len(seen) == len(codes) or listing.vertices.attributes is not None:
        return listing
    first = np.unique(codes, return_index=True)[1]
    merged = [listing.vertices.ids[k] for k in first[np.bincount(codes) > 1]]
    return listing.renumbered(first, codes).noting(
        f"Merged ids that differ only in how an accent or a space is encoded: {some(merged)}."
    )


def _loosely(name: str) -> str:
    name = unicodedata.normalize("NFKC", name).casefold().strip(". ")
    return spelt(float(name)) if _DECIMAL.fullmatch(name) else name
