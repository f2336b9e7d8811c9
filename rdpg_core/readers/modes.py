"""Finding the two sides of a two-mode network."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from rdpg_core.arrays import Ints
from rdpg_core.errors import InputError
from rdpg_core.readers.common.listing import Listing, Vertices, two_mode_ids
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.common.sides import has_many_cycles, sides_by_end, two_colouring

_SIDE_ATTRIBUTES = ("bipartite", "mode", "type")  # as NetworkX, this package and igraph name it


def settle_sides(listing: Listing, options: ReadOptions) -> Listing:
    """The listing with its sides, if two modes were asked for or it is to be read as it is."""
    asked = options.two_mode
    if listing.sides is not None or not (asked or (asked is None and options.as_it_is)):
        return listing
    if asked and listing.links.is_matrix:
        return _rows_against_columns(listing)
    if found := _side_attribute(listing, any_name=bool(asked)):
        return listing.with_sides(found[1], f"every link joins the two values of {found[0]!r}")
    if (sides := sides_by_end(listing)) is not None and (asked or has_many_cycles(listing)):
        return listing.with_sides(sides, "no vertex is both a source and a target")
    if not asked:
        return listing
    if (sides := two_colouring(listing)) is None:
        raise InputError(
            "This network cannot have two modes: however its vertices are split, some link "
            "joins two on one side. Turn the two-mode option off, or remove such links."
        )
    return listing.with_sides(sides)


def _side_attribute(listing: Listing, any_name: bool) -> tuple[str, Ints] | None:
    if listing.vertices.attributes is None or not len(listing.links.sources):
        return None
    names = sorted(
        listing.vertices.attributes, key=lambda name: str(name).lower() not in _SIDE_ATTRIBUTES
    )
    for name in names:
        if any_name or str(name).lower() in _SIDE_ATTRIBUTES:
            sides, values = pd.factorize(listing.vertices.attributes[name].map(str), sort=True)
            if (
                len(values) == 2
                and (sides[listing.links.sources] != sides[listing.links.targets]).all()
            ):
                return str(name), sides
    return None


def _rows_against_columns(listing: Listing) -> Listing:
    """Take a square matrix's rows and its columns as different vertices."""
    n, links, vertices = listing.n_vertices, listing.links, listing.vertices
    sources, targets = links.sources, links.targets
    unlisted = np.flatnonzero(links.mutual & (sources != targets))  # the other triangle
    names, attributes = vertices.names, vertices.attributes
    if attributes is not None:
        attributes = pd.concat([attributes] * 2, ignore_index=True)
    listing = listing.take_links(np.concatenate([np.arange(len(links)), unlisted])).with_links(
        sources=np.concatenate([sources, targets[unlisted]]),
        targets=np.concatenate([targets, sources[unlisted]]) + n,
        mutual=False,
    )
    both = Vertices(two_mode_ids(names, names), attributes=attributes)
    return replace(listing, vertices=both).with_first_side(n)
