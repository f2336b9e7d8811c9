"""A matrix's entries as links, for every format that holds a matrix."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from rdpg_core.arrays import Floats
from rdpg_core.errors import InputError
from rdpg_core.readers.common.limits import check_limit
from rdpg_core.readers.common.listing import (
    Account,
    ListedLinks,
    Listing,
    Vertices,
    numbered,
    two_mode_ids,
)
from rdpg_core.readers.tables.cells import MISSING, numbers

NOT_SQUARE = "the matrix is not square"


def from_dense(values: np.ndarray, ids: list[str], first_column: int = 0) -> Listing:
    """The non-zero entries. Column k is the vertex at `first_column + k`."""
    missing = np.isnan(values)
    present = (values != 0) & ~missing
    check_limit("edges", int(np.count_nonzero(present)))
    rows, columns = np.nonzero(present)
    weights = values[present].astype(np.float64)
    links = ListedLinks(rows, columns + first_column, weights, is_matrix=True)
    return Listing(Vertices(ids), links, Account(unit="entry", missing_cells=int(missing.sum())))


def from_sparse(entries: sparse.coo_array, first: int) -> Listing:
    """The non-zero entries, with the rows numbered from `first`. A rectangle has two modes."""
    height, width = entries.shape
    missing = np.isnan(entries.data)
    kept = (entries.data != 0) & ~missing
    links = ListedLinks(entries.row[kept], entries.col[kept], entries.data[kept], is_matrix=True)
    account = Account(unit="entry", missing_cells=int(missing.sum()))
    if height == width:
        return Listing(Vertices(numbered(height, first), nameless=True), links, account)
    vertices = Vertices(two_mode_ids(numbered(height, first), numbered(width, first)))
    listing = Listing(vertices, links, account, convincing=False)
    return listing.with_links(targets=links.targets + height).with_first_side(height, NOT_SQUARE)


def lists_ends(values: np.ndarray) -> bool:
    """Whether two or three columns of numbers list ids, which are seldom 0 or 1."""
    ends = np.nan_to_num(values[:, :2].astype(np.float64), posinf=0.5, neginf=0.5)
    return values.shape[1] in (2, 3) and bool((ends % 1 == 0).all() and (ends > 1).mean() > 0.5)


def whole_matrix(entries: Floats, n: int, half: str | None, diagonal: bool) -> Floats:
    """Lay out the entries, row by row, of a square matrix or of its "lower" or "upper" half."""
    expected = n_entries(n, half, diagonal)
    check_count(len(entries), expected)
    if half is None:
        places = ~np.eye(n, dtype=bool) | diagonal
    else:
        places = np.tri(n, k=diagonal - 1, dtype=bool)
    matrix = np.zeros((n, n))
    matrix[places.T if half == "upper" else places] = entries
    return matrix


def n_entries(n: int, half: str | None, diagonal: bool) -> int:
    return n * (n - 1) // (2 if half else 1) + n * diagonal


def check_count(found: int, expected: int) -> None:
    if found != expected:
        raise InputError(
            f"The matrix should have {expected:,} values, but has {found:,}. Check the size that "
            "the file declares, and that it is not cut short."
        )


def parse_entries(words: Sequence[str]) -> Floats:
    """The numbers in a matrix, NaN where one is marked as missing."""
    values = numbers(np.array(words, dtype=object))
    for k in np.flatnonzero(np.isnan(values)).tolist():
        if words[k].lower() not in MISSING:
            raise InputError(
                f"The matrix has {words[k][:40]!r} where a number belongs. Correct it."
            )
    return values
