"""Whether a network is directed and whether it is weighted: as asked, or as the file shows."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rdpg_core.errors import InputError
from rdpg_core.readers.common.listing import Listing
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.merging import check_finite, link_weights, n_unequal
from rdpg_core.readers.modes import settle_sides
from rdpg_core.wording import count

# Shares of the linked pairs, and of the links, below which a pattern may be a few slips. Citation
# networks have about 3% of their pairs both ways; the political blogs repeat 0.3% of their links.
_FEWEST_PAIRS = 0.01
_FEWEST_REPEATS = 0.1


class Kind(NamedTuple):
    directed: bool
    weighted: bool
    two_mode: bool
    reasons: tuple[str, ...]


def settle_kind(listing: Listing, options: ReadOptions) -> tuple[Listing, Kind]:
    """The kind of graph to make, and the listing with its links in their final directions.

    The kind has a reason for each part of it that nobody asked for.
    """
    directed, weighted, two_mode = options.directed, options.weighted, options.two_mode
    directed = True if directed is None and options.reverse else directed
    reasons = []
    if options.as_it_is and two_mode is None and (modes := listing.vertices.modes):
        two_mode = True
        reasons.append(f"Two-mode, because {modes.reason}.")
    if two_mode:
        if directed:
            listing = listing.noting("A two-mode network has no directions, so none was kept.")
        directed = False
    if options.as_it_is and weighted is None:
        weighted, why = _shows_weights(listing, options)
        reasons += [f"Weighted, because {why}."] * weighted
    if options.as_it_is and directed is None:
        directed, why = _shows_direction(listing, options, bool(weighted))
        reasons.append(f"{'Directed' if directed else 'Undirected'}, because {why}.")
    if directed and np.all(listing.links.mutual) and _is_mixed(*_pairs(listing, options, False)):
        listing = listing.with_links(mutual=False).noting(
            "The file calls its links undirected, but gives some both ways and some not. "
            "Kept their directions as listed."
        )
    if directed and options.reverse:
        listing = listing.with_links(sources=listing.links.targets, targets=listing.links.sources)
        listing = listing.noting("Reversed the direction of every link.")
    return listing, Kind(bool(directed), bool(weighted), bool(two_mode), tuple(reasons))


def left_out(listing: Listing, options: ReadOptions) -> list[str]:
    """What reading it as it is would have kept, though no option says either way."""
    if options.as_it_is:
        return []
    asked = replace(options, as_it_is=True)
    try:
        kind = settle_kind(settle_sides(listing, asked), asked)[1]
    except InputError:  # Weights that could not be kept are not worth recommending.
        return []
    found = {"weighted": "weights", "directed": "directions", "two_mode": "two modes"}
    return [
        x for name, x in found.items() if getattr(kind, name) and getattr(options, name) is None
    ]


def _shows_weights(listing: Listing, options: ReadOptions) -> tuple[bool, str]:
    if options.weight == "none":
        return False, ""
    proper = listing.links.sources != listing.links.targets
    weights = link_weights(listing, options)[0]
    present = proper & (weights != 0)
    if len(values := weights[present]) and (values != abs(values[0])).any():
        plan = listing.plan
        if plan is None or (column := plan.column("weight")) is None:
            return True, "its links have weights"
        return True, f"the column {plan.names[column]!r} holds weights"
    repeats = len(values) - listing.arcs(present).nnz
    why = f"{repeats:,} of {count(len(values), 'link')} repeat another, and are counted"
    return repeats > _FEWEST_REPEATS * len(values), why


def _shows_direction(listing: Listing, options: ReadOptions, weighted: bool) -> tuple[bool, str]:
    if options.direction == "both":
        return False, "an edge needs both directions"
    n_pairs, n_both, n_differing = _pairs(listing, options, weighted)
    if not n_pairs:
        return False, "it has no links"
    if np.all(listing.links.mutual):
        n_differing = n_pairs - n_both
    if _is_mixed(n_pairs, n_both, n_differing):
        if n_both == n_pairs:
            return True, f"{count(n_differing, 'pair')} differ in weight between the two directions"
        return True, f"{n_both:,} of {n_pairs:,} linked pairs go both ways, and the others do not"
    if np.all(listing.links.mutual):
        return False, "the file says so"
    if not n_differing:
        return False, "every link is given both ways"
    if listing.links.why_directed:
        return True, listing.links.why_directed
    below = listing.links.sources > listing.links.targets
    if (
        listing.links.is_matrix
        and below.any()
        and (listing.links.sources < listing.links.targets).any()
    ):
        return True, "the matrix is not symmetric"
    if 2 * n_both > n_pairs:
        return False, "nearly every link is given both ways"
    return False, f"{'hardly any' if n_both else 'no'} link is given both ways"


def _pairs(listing: Listing, options: ReadOptions, weighted: bool) -> tuple[int, int, int]:
    """How many pairs are linked, are linked both ways, and differ between their directions."""
    weights = link_weights(listing, options)[0]
    present = (listing.links.sources != listing.links.targets) & (weights != 0)
    listed = listing.arcs(present)
    n_pairs = (listed + listed.T).nnz // 2
    n_both = listed.nnz - n_pairs
    if not weighted:
        return n_pairs, n_both, n_pairs - n_both
    check_finite(listing, weights)
    return n_pairs, n_both, n_unequal(listing.arcs(present, weights))


def _is_mixed(n_pairs: int, n_both: int, n_differing: int) -> bool:
    return min(n_both, n_differing) > _FEWEST_PAIRS * n_pairs
