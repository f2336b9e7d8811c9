"""From links as a file lists them to an adjacency matrix, counting every link that is lost."""

from __future__ import annotations

from collections import Counter

import numpy as np
from scipy import sparse

from rdpg_core.arrays import Bools, Floats
from rdpg_core.errors import InputError
from rdpg_core.readers.listing import Listing
from rdpg_core.readers.options import ReadOptions
from rdpg_core.readers.tables.cells import some
from rdpg_core.wording import count

_ROUNDING = 1e-6  # of the largest weight: the halves of a float32 correlation matrix differ by less


def merge(
    listing: Listing, options: ReadOptions, directed: bool, weighted: bool
) -> tuple[sparse.csr_array, Counter[str]]:
    """The adjacency matrix, and the fields of the `ImportReport` that count links."""
    weights, counts = link_weights(listing, options)
    if weighted:
        check_finite(listing, weights)
    # Weights that add up meet the threshold afterwards.
    heavy = weights != 0 if weighted else weights > options.threshold
    proper = listing.sources != listing.targets
    kept, light = proper & heavy, weights[proper & ~heavy]
    counts.update(
        loops=int((~proper).sum()),
        zero_weights=int((light == 0).sum()),
        negative_weights=int((light < 0).sum()),
        below_threshold=int((light > 0).sum()),
        weights_made_binary=0 if weighted else int((kept & (weights != 1)).sum()),
    )
    mutual = kept & listing.mutual
    linked = _linked(listing, kept, mutual, directed, options.direction, counts)
    if weighted:
        one_way = kept & ~mutual if directed else np.zeros_like(kept)
        sums = _both_ways(listing, kept & ~one_way, weights) + arcs(listing, one_way, weights)
        adjacency = _above(sums.multiply(linked), options.threshold, linked.nnz, directed, counts)
    else:
        adjacency = linked
    if listing.keeps_loops:
        adjacency = adjacency + arcs(listing, heavy & ~proper, weights if weighted else None)
        counts["loops"] = 0
    adjacency = sparse.csr_array(adjacency, dtype=np.float64)
    adjacency.sort_indices()
    return adjacency, counts


def link_weights(listing: Listing, options: ReadOptions) -> tuple[Floats, Counter[str]]:
    """Each link's weight. A link that is listed without one is still a link, of weight 1."""
    if listing.weights is None or options.weight == "none":
        ones = np.broadcast_to(1.0, listing.sources.shape)
        return ones, Counter(missing_cells=listing.missing_cells)
    missing = np.isnan(listing.weights)
    counts = Counter(missing_cells=listing.missing_cells + int(missing.sum()))
    return np.where(missing, 1.0, listing.weights), counts


def check_finite(listing: Listing, weights: Floats) -> None:
    if len(infinite := np.flatnonzero(np.isinf(weights))):
        k = infinite[0]
        ends = some([listing.ids[listing.sources[k]], listing.ids[listing.targets[k]]])
        where = "There is" if listing.lines is None else f"Line {listing.lines[k]} has"
        raise InputError(
            f"{where} an infinite weight, between {ends}. Give that link a finite weight, or "
            "read the network as unweighted."
        )


def arcs(listing: Listing, chosen: Bools, weights: Floats | None = None) -> sparse.csr_array:
    """The chosen links from row to column: their summed weights, or else True."""
    ends = (x[chosen].astype(np.int32, copy=False) for x in (listing.sources, listing.targets))
    values = np.ones(np.count_nonzero(chosen), dtype=bool) if weights is None else weights[chosen]
    return sparse.csr_array((values, tuple(ends)), shape=(len(listing.ids),) * 2)


def n_unequal(sums: sparse.csr_array) -> int:
    """The number of pairs whose two directions differ by more than rounding."""
    tolerance = _ROUNDING * np.abs(sums.data).max(initial=0)
    present = sums != 0
    return ((abs(sums - sums.T) > tolerance) + (present != present.T)).nnz // 2


def _both_ways(listing: Listing, chosen: Bools, weights: Floats) -> sparse.csr_array:
    """Undirected weights. Links that are all given both ways alike are one edge said twice."""
    sums = arcs(listing, chosen, weights)
    if not n_unequal(sums):
        return sums / 2 + sums.T / 2
    if n_both := (sums != 0).multiply(sums.T != 0).nnz // 2:
        listing.notes.append(f"Added up the two directions' weights in {count(n_both, 'pair')}.")
    return sums + sums.T


def _linked(
    listing: Listing,
    kept: Bools,
    mutual: Bools,
    directed: bool,
    direction: str,
    counts: Counter[str],
) -> sparse.csr_array:
    """True where there is an edge."""
    listed = linked = arcs(listing, kept)
    counts["duplicates"] = int(kept.sum()) - listed.nnz
    if directed or direction == "both":
        linked = listed + arcs(listing, mutual).T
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
