"""Matrix Market, including the copies whose banner or size line has been tampered with."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from rdpg_core.arrays import Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.readers.common.limits import declared_count
from rdpg_core.readers.common.listing import (
    Account,
    ListedLinks,
    Listing,
    Table,
    Vertices,
    numbered,
    two_mode_ids,
)
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.containers.source import Source
from rdpg_core.readers.tables.cells import numbers
from rdpg_core.readers.tables.delimited import read_table
from rdpg_core.readers.tables.links import read_weights
from rdpg_core.readers.tables.matrix_entries import (
    NOT_SQUARE,
    check_count,
    from_dense,
    parse_entries,
    whole_matrix,
)
from rdpg_core.readers.tables.reading import read_cells
from rdpg_core.readers.tables.table import top_rows

_BANNER = re.compile(r"\s*%+ ?MatrixMarket(.*)", re.IGNORECASE)


def recognises(source: Source) -> bool:
    if _BANNER.match(source.text):
        return True
    size = re.match(r"(\d{1,12})[ \t]+\1[ \t]+(\d{1,12})[ \t]*\n", source.opening)
    return bool(size) and source.suffix == ".mtx"


def read(source: Source, options: ReadOptions) -> Listing:
    banner = _BANNER.match(source.text)
    kind = banner[1].lower().split() if banner else []
    if "complex" in kind and ("array" in kind or options.weight != "none"):
        raise InputError(
            "The matrix is of complex numbers. Save its real part, or for a coordinate file set "
            "the weight option to none."
        )
    table = read_table(source.text, options.delimiter)
    size, cells = _take_size(table, "array" in kind)
    if size is None:
        return read_cells(table, options, "edgelist")
    height, width = (declared_count("vertices", text) for text in size[:2])
    symmetric = any(word.endswith(("symmetric", "hermitian")) for word in kind)
    skew = "skew-symmetric" in kind
    ids = numbered(height) if height == width else two_mode_ids(numbered(height), numbered(width))
    if "array" in kind:
        entries = parse_entries([cell for cell in cells.to_numpy(dtype=object).flat if cell])
        if not symmetric or height != width:
            check_count(len(entries), height * width)
            listing = from_dense(entries.reshape(width, height).T, ids)
        else:  # The lower half by columns is the upper half by rows.
            upper = whole_matrix(entries, height, "upper", diagonal=not skew)
            listing = from_dense(upper.T, ids)
    else:
        declared = declared_count("edges", size[2])
        cells = cells.reindex(columns=range(3), fill_value="")
        ends, weights = (_places(cells[0], height), _places(cells[1], width)), None
        if "pattern" not in kind and options.weight != "none" and (cells[2] != "").any():
            weights = read_weights(cells[2], "the third column")
        links = ListedLinks(*ends, weights, lines=cells.index.to_numpy(), is_matrix=True)
        listing = Listing(Vertices(ids), links, Account(unit="row"))
        if declared != len(cells):
            listing = listing.noting(
                f"The file declares {declared:,} entries but holds {len(cells):,}. "
                "Check that it is complete."
            )
    listing = listing.with_links(mutual=symmetric and not skew)
    if skew and listing.links.weights is not None:
        listing = _add_negatives(listing, listing.links.weights)
    if height == width:
        return listing
    listing = listing.with_links(targets=listing.links.targets + height)
    return listing.with_first_side(height, NOT_SQUARE)


def _add_negatives(listing: Listing, weights: Floats) -> Listing:
    """In a skew-symmetric matrix each entry stands for its negative across the diagonal too."""
    sources, targets = listing.links.sources, listing.links.targets
    return listing.take_links(np.tile(np.arange(len(weights)), 2)).with_links(
        sources=np.r_[sources, targets],
        targets=np.r_[targets, sources],
        weights=np.r_[weights, -weights],
    )


def _take_size(table: Table, dense: bool) -> tuple[list[str] | None, pd.DataFrame]:
    """The numbers of rows, columns and entries, and the rows below them."""
    cells, first = table.cells, top_rows(table.cells, 1)[0]
    if dense:
        return [*first, ""], cells.iloc[1:]
    is_size = len(first) == 3 and all(map(str.isdecimal, first))
    if is_size and int(first[2][:18]) == len(cells) - 1 and _fits(first, cells.iloc[1:]):
        return first, cells.iloc[1:]
    for comment in table.comments.values():
        words = comment.lstrip("% ").split()
        sized = len(words) == 3 and all(map(str.isdecimal, words))
        if sized and (words[2] == str(len(cells)) or len(first) == 2) and _fits(words, cells):
            return words, cells
    return (first, cells.iloc[1:]) if is_size else (None, cells)


def _fits(size: list[str], entries: pd.DataFrame) -> bool:
    return not any((numbers(entries[k]) > float(size[k])).any() for k in entries.columns[:2])


def _places(cells: pd.Series, n: int) -> Ints:
    values = numbers(cells)
    valid = (values >= 1) & (values <= n) & (values == np.floor(values))
    if not valid.all():
        raise InputError(
            f"Line {cells.index[~valid][0]} has {cells[~valid].iloc[0][:40]!r} where an index from "
            f"1 to {n:,} belongs. Correct it, or set the format option to edgelist."
        )
    return values.astype(np.int32) - 1
