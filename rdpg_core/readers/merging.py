"""From links as a file lists them to an adjacency matrix, counting every link that is lost."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy import sparse

from rdpg_core.arrays import Bools, Floats
from rdpg_core.errors import InputError
from rdpg_core.readers.common.listing import Listing
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.tables.cells import some
from rdpg_core.wording import count

_ROUNDING = 1e-6  # of the largest weight: the halves of a float32 correlation matrix differ by less


class Merged(NamedTuple):
    """The adjacency matrix, the fields of the `ImportReport` that count links, and any notes."""

    adjacency: sparse.csr_array
    counts: Counter[str]
    notes: tuple[str, ...]


def merge(
    listing: Listing, options: ReadOptions, directed: bool, weighted: bool, keep_loops: bool = False
) -> Merged:
    """Merge repeated and reciprocal links into the edges of a graph of this kind."""
    notes: tuple[str, ...] = ()
    weights, counts = link_weights(listing, options)
    if weighted:
        check_finite(listing, weights)
    # Weights that add up meet the threshold afterwards.
    heavy = weights != 0 if weighted else weights > options.threshold
    proper = listing.links.sources != listing.links.targets
    kept, light = proper & heavy, weights[proper & ~heavy]
    counts.update(
        loops=int((~proper).sum()),
        zero_weights=int((light == 0).sum()),
        negative_weights=int((light < 0).sum()),
        below_threshold=int((light > 0).sum()),
        weights_made_binary=0 if weighted else int((kept & (weights != 1)).sum()),
    )
    mutual = kept & listing.links.mutual
    linked = _linked(listing, kept, mutual, directed, options.direction, counts)
    if weighted:
        one_way = kept & ~mutual if directed else np.zeros_like(kept)
        undirected, notes = _both_ways(listing.arcs(kept & ~one_way, weights))
        sums = undirected + listing.arcs(one_way, weights)
        adjacency = _above(sums.multiply(linked), options.threshold, linked.nnz, directed, counts)
    else:
        adjacency = linked
    if keep_loops:
        adjacency = adjacency + listing.arcs(heavy & ~proper, weights if weighted else None)
        counts["loops"] = 0
    adjacency = sparse.csr_array(adjacency, dtype=np.float64)
    adjacency.sort_indices()
    return Merged(adjacency, counts, notes)


def link_weights(listing: Listing, options: ReadOptions) -> tuple[Floats, Counter[str]]:
    """Each link's weight. A link that is listed without one is still a link, of weight 1."""
    if listing.links.weights is None or options.weight == "none":
        ones = np.broadcast_to(1.0, listing.links.sources.shape)
        return ones, Counter(missing_cells=listing.account.missing_cells)
    missing = np.isnan(listing.links.weights)
    counts = Counter(missing_cells=listing.account.missing_cells + int(missing.sum()))
    return np.where(missing, 1.0, listing.links.weights), counts


def check_finite(listing: Listing, weights: Floats) -> None:
    if len(infinite := np.flatnonzero(np.isinf(weights))):
        k = infinite[0]
        ends = some(
            [
                listing.vertices.ids[listing.links.sources[k]],
                listing.vertices.ids[listing.links.targets[k]],
            ]
        )
        where = "There is" if listing.links.lines is None else f"Line {listing.links.lines[k]} has"
        raise InputError(
            f"{where} an infinite weight, between {ends}. Give that link a finite weight, or "
            "read the network as unweighted."
        )


def n_unequal(sums: sparse.csr_array) -> int:
    """The number of pairs whose two directions differ by more than rounding."""
    tolerance = _ROUNDING * np.abs(sums.data).max(initial=0)
    present = sums != 0
    return ((abs(sums - sums.T) > tolerance) + (present != present.T)).nnz // 2


def _both_ways(sums: sparse.csr_array) -> tuple[sparse.csr_array, tuple[str, ...]]:
    """Undirected weights, and any note. Links that are all given both ways alike are not added."""
    if not n_unequal(sums):
        return sums / 2 + sums.T / 2, ()
    n_both = (sums != 0).multiply(sums.T != 0).nnz // 2
    note = f"Added up the two directions' weights in {count(n_both, 'pair')}."
    return sums + sums.T, (note,) if n_both else ()


def _linked(
    listing: Listing,
    kept: Bools,
    mutual: Bools,
    directed: bool,
    direction: str,
    counts: Counter[str],
) -> sparse.csr_array:
    """True where there is an edge."""
    listed = linked = listing.arcs(kept)
    counts["duplicates"] = int(kept.sum()) - listed.nnz
    if directed or direction == "both":
        linked = listed + listing.arcs(mutual).T
    either = linked if directed else listed + listed.T
    if directed:
        counts["mirrored"] = either.nnz - listed.nnz
    else:
        counts["reciprocal"] = listed.nnz - either.nnz // 2
    if direction == "either" or listing.sides is not None:
        return either
    both = linked.multiply(linked.T)
    counts["one_way"] = (either.nnz - both.nnz) // (1 if directed else 2)
    return both


def _above(
    sums: sparse.csr_array, threshold: float, n_linked: int, directed: bool, counts: Counter[str]
) -> sparse.csr_array:
    """Without the weights that cancelled out, and those not above a threshold if one is set."""
    if not np.isfinite(sums.data).all():
        raise InputError("The weights are too large to add up. Divide them all by a constant.")
    sums.eliminate_zeros()
    copies, n_nonzero = 1 if directed else 2, sums.nnz
    if threshold:
        sums.data[sums.data <= threshold] = 0
        sums.eliminate_zeros()
    counts["zero_weights"] += (n_linked - n_nonzero) // copies
    counts["below_threshold"] += (n_nonzero - sums.nnz) // copies
    return sums
