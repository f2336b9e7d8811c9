"""Membership probabilities by belief propagation (Decelle, Krzakala, Moore and Zdeborová 2011).

Variational EM lets a vertex hear its own opinion back from its neighbours, and so is too sure. Here
each neighbour says what it would believe without that vertex.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from rdpg_core.analysis.groups.block_model import SETTLED, BlockModel, Layer, normalise
from rdpg_core.arrays import Floats, Ints

_MOST_STEPS = 20
_MOST_WORK = 1.5e8  # numbers in the messages, over all steps
_LEAST_STEPS = 3  # a network too large for these keeps the membership that it came with
_DAMPING = 0.3


@dataclass(frozen=True, eq=False)
class Beliefs:
    """Each vertex's probabilities, and the Bethe log-likelihood over that of one group."""

    membership: Floats
    evidence: float


def propagate(model: BlockModel, groups: Ints, k: int) -> Beliefs:
    """Probabilities for k groups, from these, of which some may be empty. The rates are learnt."""
    used = np.unique(groups)
    beliefs = _iterate(model, model.refine(np.searchsorted(used, groups), 3))
    membership = np.zeros((len(groups), k))
    membership[:, used] = beliefs.membership
    return Beliefs(membership / membership.sum(axis=1, keepdims=True), beliefs.evidence)


def _iterate(model: BlockModel, membership: Floats) -> Beliefs:
    n, k = membership.shape
    pairs = sum(layer.links for layer in model.layers[1:]) + model.layers[0].links
    steps = min(int(_MOST_WORK / (pairs.nnz * k * len(model.layers))), _MOST_STEPS)
    if k == 1 or steps < _LEAST_STEPS:
        return Beliefs(membership, 0.0)

    # Entry e, in row i and column j, holds the message from j to i. `back` is the one from i to j.
    hearers, entries = np.repeat(np.arange(n), np.diff(pairs.indptr)), np.arange(pairs.nnz)
    back = sparse.csr_array((entries, pairs.indices, pairs.indptr), shape=(n, n)).T.tocsr().data
    alone = len(model.layers) == 1
    weights = [pairs.data if alone else x.links[hearers, pairs.indices] for x in model.layers]
    by_row = sparse.csr_array((np.ones_like(pairs.data), entries, pairs.indptr))
    messages = membership[pairs.indices]
    counts = [layer.observed(membership) for layer in model.layers]
    # In a dense graph the pairs without a link echo too, and cancel this share of the links' echo.
    echo = 1 - model.density

    for _ in range(steps):
        scores, evidence = model.log_prior(membership), 0.0
        replies, heard = messages.take(back, axis=0), np.zeros_like(messages)
        for number, (layer, weight) in enumerate(zip(model.layers, weights, strict=True)):
            expected = layer.expected(membership)
            rates = model.rates(_with_margins(counts[number], layer, membership), expected)
            exposure = layer.exposure(rates, membership)
            scores -= exposure
            likelihoods = messages @ rates.T
            agreement = np.einsum("ea,ea->e", likelihoods, replies)
            counts[number] = rates * ((replies * (weight / agreement)[:, None]).T @ messages)
            heard += weight[:, None] * np.log(likelihoods, out=likelihoods)
            evidence += (rates * expected).sum(dtype=float) / 2 + weight.sum(dtype=float) / 2
            evidence -= (weight * np.log(agreement)).sum(dtype=float) / 2
        scores += by_row @ heard
        beliefs, total = normalise(scores)
        change = np.abs(beliefs - membership).sum() / n
        membership = _DAMPING * membership + (1 - _DAMPING) * beliefs
        if change < SETTLED:
            break
        spoken = normalise(scores.take(hearers, axis=0) - echo * heard)[0]
        messages = _DAMPING * messages + (1 - _DAMPING) * spoken.take(back, axis=0)
    return Beliefs(beliefs, float(evidence + total))


def _with_margins(counts: Floats, layer: Layer, membership: Floats) -> Floats:
    """Rescaled to the links that each group's members have, which the messages lag behind."""
    sent, received = (totals @ membership for totals in layer.degrees)
    for _ in range(3):
        counts = counts * (sent / (counts.sum(axis=1) + 1e-12))[:, None]
        counts = counts * (received / (counts.sum(axis=0) + 1e-12))
    return counts
