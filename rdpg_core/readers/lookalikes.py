"""Ids that may be one vertex spelt two ways, or no vertex at all."""

from __future__ import annotations

import re
import unicodedata

import numpy as np
import pandas as pd

from rdpg_core.readers.listing import Listing
from rdpg_core.readers.tables.cells import as_seen, some, spelt
from rdpg_core.wording import count

_GAPS = ("NA", "NaN", "nan", "N/A", "n/a", "#N/A", "NULL", "null", "None", "#REF!", "#VALUE!")
_DECIMAL = re.compile(r"[0-9]{1,15}(?:\.[0-9]+|(?:\.[0-9]+)?e\+[0-9]{2})")


def review_ids(listing: Listing) -> None:
    """Merge ids that no eye could tell apart, and point out those that merely look alike.

    This is for files that declare no vertices, where any slip in an id makes a new one.
    """
    joined = "\n".join(listing.ids)
    if not re.search(r"[^0-9\n]", joined):
        return
    if not joined.isascii():
        _merge_invisible_differences(listing)
    if gaps := [name for name in _GAPS if name in joined and name in listing.ids]:
        listing.notes.append(
            f"Took {some(gaps)} as a vertex's name. If it marks a missing value, remove those rows."
        )
    plain = joined.isascii() and "." not in joined and "+" not in joined
    if plain and (joined.islower() or joined.isupper()):
        return
    codes = pd.factorize(np.array([_loosely(name) for name in listing.ids], dtype=object))[0]
    if len(twins := np.flatnonzero(np.bincount(codes) > 1)):
        example = [listing.ids[k] for k in np.flatnonzero(codes == twins[0])]
        listing.notes.append(
            f"Kept apart {count(len(twins), 'set')} of ids that look alike, such as "
            f"{some(example)}. If they are one vertex, spell them alike."
        )


def _merge_invisible_differences(listing: Listing) -> None:
    codes, seen = pd.factorize(np.array([as_seen(name) for name in listing.ids], dtype=object))
    if len(seen) == len(codes) or listing.attributes is not None:
        return
    first = np.unique(codes, return_index=True)[1]
    merged = [listing.ids[k] for k in first[np.bincount(codes) > 1]]
    listing.ids = [listing.ids[k] for k in first]
    listing.sides = None if listing.sides is None else listing.sides[first]
    listing.sources, listing.targets = codes[listing.sources], codes[listing.targets]
    listing.notes.append(
        f"Merged ids that differ only in how an accent or a space is encoded: {some(merged)}."
    )


def _loosely(name: str) -> str:
    name = unicodedata.normalize("NFKC", name).casefold().strip(". ")
    return spelt(float(name)) if _DECIMAL.fullmatch(name) else name
