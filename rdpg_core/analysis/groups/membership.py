"""Step 5: each vertex's probability of being in each group.

Two estimates are averaged. The subsamples' votes say how often a vertex is found in each group
again, and so notice when the network has several good partitions. Belief propagation (Decelle,
Krzakala, Moore and Zdeborová 2011) gives the posterior of the block model around one partition, and
uses every link. Alone, the votes are too modest on simulated blocks, and belief propagation is up
to 0.25 too sure on real networks. Groups that are found in text have no block model, and so only
the votes.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from rdpg_core.analysis.agreement import contingency, matched
from rdpg_core.analysis.groups import constants
from rdpg_core.analysis.groups.block_model import BlockModel, Layer, softmax
from rdpg_core.analysis.groups.candidates import Candidate, Candidates, votes
from rdpg_core.analysis.groups.selection import keeping_groups
from rdpg_core.arrays import Floats, Ints
from rdpg_core.errors import check_integer
from rdpg_core.estimators.starts.subspace import multiply
from rdpg_core.graphs.graph import Graph
from rdpg_core.parallel import serial_blas

MAX_CLUSTERS = 1000  # that can be asked for
_MOST_STEPS, _TOLERANCE = 20, 1e-3  # of belief propagation; the tolerance is a vertex's mean change
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Membership:
    """k groups, largest first, and how well they are found again in the subsamples.

    Attributes:
        probabilities: Of each vertex being in each group; (n, k).
        staying: The mean share of the vertices that a subsample leaves in their group.
        overlaps: For each group, its mean Jaccard index with its match in the subsamples.
    """

    probabilities: Floats
    staying: float
    overlaps: Floats


def estimate_membership(candidates: Candidates, k: int) -> Membership:
    """The membership of k groups. It leaves a group empty only if the consensus does."""
    k = check_k(k, candidates.graph)
    candidate = candidates.of_size(k)
    beliefs = shares = _vote_shares(candidate)
    if candidates.model:
        with serial_blas:
            beliefs = propagate_beliefs(candidates.model, candidate.consensus, k)
    probabilities = (beliefs + shares) / 2
    # A faint group can lose every member to belief propagation. Its members then believe in it.
    likeliest = probabilities.argmax(axis=1)
    groups = keeping_groups(likeliest, candidate.consensus)
    restored = groups != likeliest
    probabilities[restored] = (np.eye(k)[groups[restored]] + shares[restored]) / 2
    sizes = np.bincount(probabilities.argmax(axis=1), minlength=k)
    probabilities = probabilities[:, np.argsort(-sizes, kind="stable")]
    return Membership(probabilities, *_recurrence(candidate, probabilities.argmax(axis=1)))


def check_k(k: int, graph: Graph) -> int:
    n = graph.n_vertices
    return check_integer(f"With {n:,} vertices to place, k", k, 1, min(n, MAX_CLUSTERS))


def _vote_shares(candidate: Candidate) -> Floats:
    """The subsamples' votes as probabilities; (n, k).

    A few unanimous votes are no proof, so each vertex gets one more: the mean vote of its group.
    """
    k, groups = candidate.k, candidate.consensus
    tally = votes(list(candidate.partitions[1:]), groups, k)
    by_group = np.array([np.bincount(groups, column, k) for column in tally.T]).T + _TINY * np.eye(
        k
    )
    tally += (by_group / by_group.sum(axis=1, keepdims=True))[groups]
    return tally / tally.sum(axis=1, keepdims=True)


def _recurrence(candidate: Candidate, groups: Ints) -> tuple[float, Floats]:
    """`Membership.staying` and `Membership.overlaps`, for these groups."""
    k, others = candidate.k, candidate.partitions[1:]
    tables = np.array([contingency(matched(other, groups, k), groups, k) for other in others])
    in_both = tables.diagonal(axis1=1, axis2=2)
    in_either = tables.sum(axis=1) + tables.sum(axis=2) - in_both
    jaccard = in_both / np.maximum(in_either, 1)
    overlaps = jaccard.sum(axis=0) / np.maximum(np.count_nonzero(in_either, axis=0), 1)
    return float(in_both.sum() / max(tables.sum(), 1)), overlaps


def propagate_beliefs(model: BlockModel, groups: Ints, k: int) -> Floats:
    """The posterior probabilities of k groups, (n, k), starting from a partition.

    Variational EM lets a vertex hear its own opinion back from its neighbours, and so is too sure.
    Here each neighbour sends a message: what it would believe if that vertex were not there. The
    rates are learnt along the way. A graph too large for one step keeps the result of EM.
    """
    filled = np.unique(groups)
    beliefs = np.zeros((len(groups), k))
    beliefs[:, filled] = _propagate(
        model, model.fit(np.searchsorted(filled, groups), len(filled), 1)
    )
    return beliefs / beliefs.sum(axis=1, keepdims=True)


def _propagate(model: BlockModel, membership: Floats) -> Floats:
    (n, k), layers = membership.shape, model.layers
    pairs = sum((layer.links for layer in layers[1:]), layers[0].links)
    steps = min(constants.BELIEF_WORK // (pairs.nnz * k * len(layers)), _MOST_STEPS)
    if k == 1 or not steps:
        return membership

    # Stored entry e of `pairs`, in row i and column j, carries the message from j to i.
    entries, listeners = np.arange(pairs.nnz), np.repeat(np.arange(n), np.diff(pairs.indptr))
    reverse = sparse.csr_array((entries, pairs.indices, pairs.indptr), shape=(n, n)).T.tocsr().data
    sum_by_listener = sparse.csr_array((np.ones_like(pairs.data), entries, pairs.indptr))
    weights = (
        [pairs.data] if len(layers) == 1 else [x.links[listeners, pairs.indices] for x in layers]
    )
    messages = membership[pairs.indices]
    observed = [membership.T @ multiply(layer.links, membership) for layer in layers]

    for _ in range(steps):
        scores, heard = model.log_prior(membership), np.zeros_like(messages)
        replies = messages.take(reverse, axis=0)
        for number, (layer, weight) in enumerate(zip(layers, weights, strict=True)):
            links = _with_margins(observed[number], layer, membership)
            rates = model.rates(links, layer.expected(membership))
            scores -= layer.expected_degrees(membership, rates)
            likelihoods = messages @ rates.T
            # Each link counts towards two groups by the joint posterior of its two ends.
            totals = np.einsum("ea,ea->e", likelihoods, replies)
            observed[number] = rates * ((replies * (weight / totals)[:, None]).T @ messages)
            heard += weight[:, None] * np.log(likelihoods, out=likelihoods)
        scores += sum_by_listener @ heard
        # In a dense graph the unlinked pairs echo too, which cancels part of the links' echo.
        without_echo = softmax(scores.take(listeners, axis=0) - (1 - model.density) * heard)
        beliefs = softmax(scores)
        if np.abs(beliefs - membership).sum() < _TOLERANCE * n:
            break
        # As in EM, moving only half of the way prevents oscillation.
        membership = (membership + beliefs) / 2
        messages = (messages + without_echo.take(reverse, axis=0)) / 2
    return beliefs


def _with_margins(observed: Floats, layer: Layer, membership: Floats) -> Floats:
    """The links between groups, rescaled to the total that each group's members now have.

    The messages lag a step behind the membership, and in a dense graph that gap would grow.
    """
    sent, received = (degrees @ membership for degrees in layer.degrees)
    for _ in range(3):
        observed = observed * (sent / (observed.sum(axis=1) + _TINY))[:, None]
        observed = observed * (received / (observed.sum(axis=0) + _TINY))
    return observed
