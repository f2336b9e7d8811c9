"""The times or layers of an edge list's links, by which a series is split."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from rdpg_core.errors import InputError, check_choice, check_integer
from rdpg_core.readers.listing import Listing
from rdpg_core.readers.options import ReadOptions
from rdpg_core.readers.tables.cells import some
from rdpg_core.readers.tables.headings import split_heading, words

_ENDING = words("end stop until finish terminus")


class Split(NamedTuple):
    """Text cells, one for each link and in their order, indexed by line and named by heading.

    Attributes:
        cells: each link's time or layer.
        ends: when each link ends, if the plan has an end time to go with these times.
    """

    cells: pd.Series
    ends: pd.Series | None


def take_column(listing: Listing, column: str | int | None, options: ReadOptions) -> Split:
    """The cells of a column, by default the first of the report's `series_columns`.

    This may change the listing's links and weights, so call it before `assemble`.
    """
    if listing.link_table is None:
        raise InputError(
            "Only an edge list can be split into snapshots. Save the network with a row for each "
            "link, and a column for its time or layer."
        )
    names, offered = listing.guesses["column_names"], listing.guesses["series_columns"]
    if column is None and not offered:
        raise InputError(f"None of {some(names, 20)} looks like times or layers. Name the column.")
    if isinstance(column, int | np.integer):
        column = names[check_integer("column", column, 0, len(names) - 1)]
    place = names.index(check_choice("column", offered[0] if column is None else column, names))
    if place in listing.guesses["columns"] or place == options.weight:
        raise InputError(
            f"{names[place]!r} is an end or the weight of each link. Choose another column, or set "
            "the columns and weight options."
        )
    if place == listing.guesses["weight"]:
        listing.weights = listing.guesses["weight"] = None
    table, after = listing.link_table, place + 1
    ends = None
    if after < len(names) and not _ENDING.isdisjoint(split_heading(names[after])):
        ends = table[after].rename(names[after])
    return Split(table[place].rename(names[place]), ends)
