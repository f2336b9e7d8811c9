"""Ids that may be one vertex spelt two ways, or no vertex at all."""

from __future__ import annotations

import re
import unicodedata

import numpy as np
import pandas as pd

from rdpg_core.readers.common.listing import Listing
from rdpg_core.readers.tables.cells import as_seen, some, spelt
from rdpg_core.wording import count

_GAPS = ("NA", "NaN", "nan", "N/A", "n/a", "#N/A", "NULL", "null", "None", "#REF!", "#VALUE!")
_DECIMAL = re.compile(r"[0-9]{1,15}(?:\.[0-9]+|(?:\.[0-9]+)?e\+[0-9]{2})")


def review_ids(listing: Listing) -> Listing:
    """Merge ids that no eye could tell apart, and point out those that merely look alike.

    This is for files that declare no vertices, where any slip in an id makes a new one.
    """
    joined = "\n".join(listing.vertices.ids)
    if not re.search(r"[^0-9\n]", joined):
        return listing
    if not joined.isascii():
        listing = _merge_invisible_differences(listing)
    if gaps := [name for name in _GAPS if name in joined and name in listing.vertices.ids]:
        listing = listing.noting(
            f"Took {some(gaps)} as a vertex's name. If it marks a missing value, remove those rows."
        )
    plain = joined.isascii() and "." not in joined and "+" not in joined
    if plain and (joined.islower() or joined.isupper()):
        return listing
    codes = pd.factorize(np.array([_loosely(name) for name in listing.vertices.ids], dtype=object))[
        0
    ]
    if len(twins := np.flatnonzero(np.bincount(codes) > 1)):
        example = [listing.vertices.ids[k] for k in np.flatnonzero(codes == twins[0])]
        listing = listing.noting(
            f"Kept apart {count(len(twins), 'set')} of ids that look alike, such as "
            f"{some(example)}. If they are one vertex, spell them alike."
        )
    return listing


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
