"""Tests of whether a listing's links all join two sides."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from rdpg_core.arrays import Ints
from rdpg_core.readers.common.listing import Listing

# Each independent cycle of a one-mode network is even with a chance of about a half.
_TELLING_CYCLES = 5


def sides_by_end(listing: Listing) -> Ints | None:
    """Sources against targets, if no vertex is both."""
    sides = np.zeros(listing.n_vertices, dtype=np.int64)
    sides[listing.links.targets] = 1
    return None if sides[listing.links.sources].any() or not sides.any() else sides


def two_colouring(listing: Listing) -> Ints | None:
    """Sides that every link joins, with each component's first vertex on side 0; or None."""
    n, links = listing.n_vertices, listing.arcs(np.ones(len(listing.links.sources), dtype=bool))
    # Take two copies of each vertex, with every link crossing between the copies. Just if there is
    # an odd cycle can a vertex reach its own copy.
    cover = sparse.block_array([[None, links], [links, None]])
    own, copy = connected_components(cover, directed=False)[1].reshape(2, n)
    return None if (own == copy).any() or not links.nnz else (own > copy).astype(np.int64)


def has_many_cycles(listing: Listing) -> bool:
    """Whether there are too many links for two sides to be chance."""
    links = listing.arcs(listing.links.sources != listing.links.targets)
    n_components = connected_components(links, directed=False)[0]
    return (links + links.T).nnz // 2 - listing.n_vertices + n_components >= _TELLING_CYCLES
