"""Finding the two sides of a two-mode network."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from rdpg_core.arrays import Ints
from rdpg_core.errors import InputError
from rdpg_core.readers.listing import Listing, mark_sides, mark_two_mode, two_mode_ids
from rdpg_core.readers.merging import arcs
from rdpg_core.readers.options import ReadOptions
from rdpg_core.readers.tables.cells import some
from rdpg_core.wording import count

_SIDE_ATTRIBUTES = ("bipartite", "mode", "type")  # as NetworkX, this package and igraph name it
# Each independent cycle of a one-mode network is even with a chance of about a half.
_TELLING_CYCLES = 5


def settle_sides(listing: Listing, options: ReadOptions) -> None:
    """Give a listing its sides, if two modes were asked for or it is to be read as it is."""
    asked, ends = options.two_mode, "no vertex is both a source and a target"
    if listing.sides is not None or not (asked or (asked is None and options.as_it_is)):
        return
    if asked and listing.is_matrix:
        _rows_against_columns(listing)
    elif found := _side_attribute(listing, any_name=bool(asked)):
        mark_sides(listing, found[1], f"every link joins the two values of {found[0]!r}")
    elif (sides := sides_by_end(listing)) is not None and (asked or has_many_cycles(listing)):
        mark_sides(listing, sides, ends)
    elif asked:
        if (sides := two_colouring(listing)) is None:
            raise InputError(
                "This network cannot have two modes: however its vertices are split, some link "
                "joins two on one side. Turn the two-mode option off, or remove such links."
            )
        mark_sides(listing, sides)


def sides_by_end(listing: Listing) -> Ints | None:
    """Sources against targets, if no vertex is both."""
    sides = np.zeros(len(listing.ids), dtype=np.int64)
    sides[listing.targets] = 1
    return None if sides[listing.sources].any() or not sides.any() else sides


def two_colouring(listing: Listing) -> Ints | None:
    """Sides that every link joins, with each component's first vertex on side 0; or None."""
    n, links = len(listing.ids), arcs(listing, np.ones(len(listing.sources), dtype=bool))
    # Take two copies of each vertex, with every link crossing between the copies. Just if there is
    # an odd cycle can a vertex reach its own copy.
    cover = sparse.block_array([[None, links], [links, None]])
    own, copy = connected_components(cover, directed=False)[1].reshape(2, n)
    return None if (own == copy).any() or not links.nnz else (own > copy).astype(np.int64)


def has_many_cycles(listing: Listing) -> bool:
    """Whether there are too many links for two sides to be chance."""
    links = arcs(listing, listing.sources != listing.targets)
    n_components = connected_components(links, directed=False)[0]
    return (links + links.T).nnz // 2 - len(listing.ids) + n_components >= _TELLING_CYCLES


def extend_sides(listing: Listing, sides: Ints, likeliest: int) -> None:
    """Give sides to the vertices that a vertex table added, which no link places.

    Each goes with the others that share an attribute, or the letters of its id.
    """
    n, added = len(sides), listing.ids[len(sides) :]
    clues = [pd.Series([re.sub(r"\d+", "", name) for name in listing.ids])]
    if listing.attributes is not None:
        clues += [column for _, column in listing.attributes.items()]
    found = pd.Series(np.nan, index=range(n, n + len(added)))
    for clue in clues:
        means = pd.Series(sides).groupby(clue[:n]).mean()
        if set(means) == {0, 1}:
            found = found.fillna(clue[n:].map(means).astype(float))
    if len(unsure := np.flatnonzero(found.isna())):
        listing.notes.append(
            f"Nothing shows the mode of {count(len(unsure), 'isolated vertex')}, so mode "
            f"{likeliest + 1} was taken: {some([added[k] for k in unsure])}."
        )
    listing.sides = np.concatenate([sides, found.fillna(likeliest).to_numpy(dtype=np.int64)])


def _side_attribute(listing: Listing, any_name: bool) -> tuple[str, Ints] | None:
    if listing.attributes is None or not len(listing.sources):
        return None
    names = sorted(listing.attributes, key=lambda name: str(name).lower() not in _SIDE_ATTRIBUTES)
    for name in names:
        if any_name or str(name).lower() in _SIDE_ATTRIBUTES:
            sides, values = pd.factorize(listing.attributes[name].map(str), sort=True)
            if len(values) == 2 and (sides[listing.sources] != sides[listing.targets]).all():
                return str(name), sides
    return None


def _rows_against_columns(listing: Listing) -> None:
    """Take a square matrix's rows and its columns as different vertices."""
    n, sources, targets = len(listing.ids), listing.sources, listing.targets
    unlisted = np.flatnonzero(listing.mutual & (sources != targets))  # the other triangle
    listing.take_links(np.concatenate([np.arange(len(sources)), unlisted]))
    listing.sources = np.concatenate([sources, targets[unlisted]])
    listing.targets = np.concatenate([targets, sources[unlisted]]) + n
    names = listing.ids
    if listing.labels and all(listing.labels) and len(set(listing.labels)) == n:
        names = list(map(str, listing.labels))
    listing.ids, listing.labels = two_mode_ids(names, names), None
    if listing.attributes is not None:
        listing.attributes = pd.concat([listing.attributes] * 2, ignore_index=True)
    listing.mutual = listing.nameless = False
    mark_two_mode(listing, n)
