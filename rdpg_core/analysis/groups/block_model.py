"""Stochastic block models for every kind of network: their fit, and their description length.

In each model the weight of the link from vertex i, in group r, to vertex j, in group s, is Poisson
with a mean proportional to

    θ_i φ_j ω_rs.

θ and φ are the vertices' propensities to send and to receive links, and ω_rs is the rate of links
between the two groups, relative to chance. The models in the table below differ in which
propensities and rates are free.

A network enters as a few *layers*, each a sparse matrix of non-negative weights with its own rates.
An undirected graph is one layer. A directed or two-mode graph is two: its matrix and the transpose.
Negative weights get layers of their own. Every link thus appears in two rows, which is why sums
over the layers are halved.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import scipy
from scipy import sparse

from rdpg_core.arrays import Ints, Singles
from rdpg_core.estimators.kernels.grouping import softmax_rows
from rdpg_core.estimators.starts.subspace import multiply
from rdpg_core.graphs.graph import Graph
from rdpg_core.lazy import lazy

_TINY = 1e-12


@dataclass(frozen=True)
class ModelKind:
    """One of the textbook block models.

    Attributes:
        name: What the literature calls it.
        propensities: "each" if every vertex has its own θ and φ, "shared" if its θ equals its φ,
            and "equal" if all vertices have the same.
        one_rate_between: Whether all pairs of different groups share one rate.
    """

    name: str
    propensities: str
    one_rate_between: bool = False

    def view_of(self, graph: Graph) -> Graph:
        """The graph as this model sees it. To a community, a link is the same in either direction.

        Signed weights keep their direction, since they could cancel.
        """
        if not (self.one_rate_between and graph.directed and graph.adjacency.data.min() > 0):
            return graph
        links = graph.adjacency + graph.adjacency.T if graph.weighted else graph.neighbours
        return replace(graph, adjacency=links.tocsr(), directed=False)


# Communities: a rate within each group, and one between groups (Zhang and Peixoto 2020).
PLANTED_PARTITION = ModelKind("degree-corrected planted partition", "each", one_rate_between=True)
# Any pattern of links between groups (Karrer and Newman 2011).
DEGREE_CORRECTED = ModelKind("degree-corrected block model", "each")
# The balance of links sent and received also tells groups apart (Zhu, Yan and Moore 2014).
ORIENTED = ModelKind("oriented degree-corrected block model", "shared")
# Degree also tells groups apart, as in the paper's simulations (Holland, Laskey, Leinhardt 1983).
PLAIN = ModelKind("plain block model", "equal")


@dataclass(frozen=True, eq=False)
class Layer:
    """A matrix of links, with the propensities θ (`sending`) and φ (`receiving`).

    The methods take `membership`, an (n, k) matrix of each vertex's probability for each group.
    """

    links: sparse.csr_array
    sending: Singles
    receiving: Singles

    @lazy
    def degrees(self) -> tuple[Singles, Singles]:
        """The total weight that each vertex sends, and that it receives."""
        return self.links.sum(axis=1), self.links.sum(axis=0)

    def expected(self, membership: Singles) -> Singles:
        """The links between each two groups that the propensities alone would give; (k, k)."""
        pairs = np.outer(self.sending @ membership, self.receiving @ membership)
        # No vertex links to itself. In a dense graph, that gap alone would look like groups.
        pairs -= (membership.T * (self.sending * self.receiving)) @ membership
        return np.maximum(pairs, 0) * self._scale

    def expected_degrees(self, membership: Singles, rates: Singles) -> Singles:
        """The links that each vertex would be expected to send, were it in each group; (n, k)."""
        others = (self.receiving @ membership - self.receiving[:, None] * membership) @ rates.T
        others *= (self._scale * self.sending)[:, None]
        return others

    @lazy
    def _scale(self) -> float:
        """Makes the expected links add up to the observed ones."""
        total = float(self.sending.sum(dtype=float))
        return total / (total**2 - float((self.sending * self.receiving).sum(dtype=float)))


@dataclass(frozen=True, eq=False)
class BlockModel:
    """One kind of block model, applied to one network.

    Attributes:
        sides: Each vertex's side in a two-mode network, and otherwise all 0. Each side has its own
            shares of the groups.
        symmetric: Whether ω_rs must equal ω_sr.
        density: The share of the pairs that have a link.
    """

    kind: ModelKind
    layers: tuple[Layer, ...]
    sides: Ints
    symmetric: bool
    density: float

    @classmethod
    def of(cls, graph: Graph, kind: ModelKind) -> BlockModel:
        graph = kind.view_of(graph)
        sides = np.zeros(graph.n_vertices, np.int64) if graph.sides is None else graph.sides
        layers = []
        for links in _matrices(graph):
            sending, receiving = links.sum(axis=1), links.sum(axis=0)
            if kind.propensities == "shared":
                sending = receiving = (sending + receiving) / 2
            elif kind.propensities == "equal":
                sending = receiving = np.full_like(sending, sending.mean())
            layers.append(Layer(links, sending, receiving))
        symmetric = not (graph.directed or graph.two_mode)
        return cls(kind, tuple(layers), sides, symmetric, graph.n_edges / graph.n_pairs)

    def fit(self, groups: Ints, k: int, steps: int) -> Singles:
        """The membership, (n, k), after some steps of variational EM from a guess at the groups.

        Each step estimates the rates from the membership, and then each vertex's probabilities
        from the rates and its neighbours' probabilities (Daudin, Picard and Robin 2008).
        """
        # The guess is softened, so that no rate starts at zero.
        membership = (0.9 * np.eye(k, dtype=np.float32) + np.float32(0.1 / k))[groups]
        for _ in range(steps):
            scores = self.log_prior(membership)
            for layer in self.layers:
                links_to_groups = multiply(layer.links, membership)
                rates = self.rates(membership.T @ links_to_groups, layer.expected(membership))
                scores += links_to_groups @ np.log(rates).T
                scores -= layer.expected_degrees(membership, rates)
            latest = softmax(scores)
            # All vertices move at once, and would oscillate if they moved the whole way.
            membership = (membership + latest) / 2
        return latest

    def log_prior(self, membership: Singles) -> Singles:
        """The logarithm of each group's share of the vertices on each vertex's side; (n, k)."""
        sizes = self._side_indicators @ membership + _TINY
        return np.log(sizes / sizes.sum(axis=1, keepdims=True)).take(self.sides, axis=0)

    def rates(self, observed: Singles, expected: Singles) -> Singles:
        """The estimate of ω, from the links between each two groups in one layer.

        Jeffreys' prior adds half a link, which keeps the rate of an empty block above zero.
        """
        if self.kind.one_rate_between:
            within = np.eye(len(observed), dtype=bool)
            observed, expected = (
                np.where(within, links, links[~within].sum()) for links in (observed, expected)
            )
        return ((observed + 0.5) / (expected + 0.5)).astype(np.float32)

    def reduction(self, membership: Singles) -> float:
        """The nats by which these groups shorten the network's description length.

        The baseline is the degree-corrected model with one group, so this number can be compared
        between models and between values of k. It is the gain in expected log-likelihood, less the
        cost of each vertex's group (its divergence from the prior), less Schwarz's cost for each
        rate, plus what the model saves by describing the degrees more cheaply.
        """
        k, gain, links = membership.shape[1], 0.0, 0.0
        for layer in self.layers:
            observed = (membership.T @ multiply(layer.links, membership)).astype(float)
            expected = layer.expected(membership).astype(float)
            rates = self.rates(observed, expected)
            gain += (observed * np.log(rates) - expected * (rates - 1)).sum() / 2
            links += observed.sum() / 2
        log_ratios = np.log(membership) - self.log_prior(membership)
        cost_of_groups = (membership * log_ratios).sum(dtype=float)
        n_rates = (
            k if self.kind.one_rate_between else len(self.layers) * k * (k + self.symmetric) / 2
        )
        cost_of_rates = n_rates / 2 * np.log(2 + links / n_rates)
        return float(gain - cost_of_groups - cost_of_rates + self._saving_on_degrees)

    @lazy
    def _side_indicators(self) -> Singles:
        return np.eye(self.sides.max() + 1, dtype=np.float32)[:, self.sides]

    @lazy
    def _saving_on_degrees(self) -> float:
        """The nats that this model saves on describing the degrees, compared with the baseline.

        It is zero for a fully degree-corrected model. A model with fewer propensities describes
        the degrees worse, so its saving is negative, and its groups have to make up for that.
        """
        if self.kind.propensities == "each":
            return 0.0
        degrees = [layer.degrees[0] for layer in self.layers]
        own = 0.0
        if self.kind.propensities == "shared":  # a layer and its transpose share the propensities
            own = sum(_gain_of_propensities(2 * layer.sending) for layer in self.layers) / 2
        return own - sum(map(_gain_of_propensities, degrees))


def softmax(scores: Singles) -> Singles:
    """Rows of log-probabilities, known up to a constant, as probabilities. It reuses `scores`."""
    scores = np.ascontiguousarray(scores, np.float32)
    softmax_rows(scores)
    return scores


def _matrices(graph: Graph) -> list[sparse.csr_array]:
    """The layers' matrices, in units that make the weights about as variable as Poisson counts."""
    sources, targets, weights = graph.weighted_edges()
    if graph.sides is not None:  # every link then runs from the first side to the second
        sources, targets = np.where(graph.sides[sources], [targets, sources], [sources, targets])
    ends, shape = np.array([sources, targets], np.int32), graph.adjacency.shape
    matrices = []
    for signed in (weights, -weights):
        if (kept := signed > 0).any():
            entries = (signed[kept] / signed.max()).astype(np.float32)
            links = sparse.csr_array((entries, tuple(ends[:, kept])), shape=shape)
            links.data /= _dispersion(links, graph)
            both_ways = graph.directed or graph.two_mode
            matrices += [links, links.T.tocsr()] if both_ways else [links + links.T]
    return matrices


def _dispersion(links: sparse.csr_array, graph: Graph) -> float:
    """The variance of a pair's weight over its mean, as in a quasi-Poisson likelihood.

    Dividing by it removes the weights' unit. It also gives each link of a dense graph the weight
    that it deserves, and counts a link that is always returned as one piece of evidence.
    """
    total = float(links.data.sum(dtype=float))
    squares = float((links.data**2).sum(dtype=float)) / total
    mean = total / graph.n_pairs
    # Beyond a density of a half, the Poisson likelihood would find groups among the missing links.
    dispersion = squares - (mean if graph.weighted else min(mean, 0.5))
    if graph.directed:
        dispersion += max(float(links.multiply(links.T).sum()) / total - mean, 0)
    return max(dispersion, 1e-3 * squares)  # equal weights on every pair have no variance


def _gain_of_propensities(degrees: Singles) -> float:
    """The nats gained by giving each vertex its own propensity, drawn from a gamma distribution.

    It is the log-likelihood ratio of negative binomial degrees, fitted by moments, to Poisson ones.
    """
    degrees, log_gamma = degrees.astype(float), scipy.special.gammaln
    mean = degrees.mean()
    shape = mean**2 / max(degrees.var() - mean, 1 / len(degrees))
    mixed = log_gamma(degrees + shape) - log_gamma(shape) + shape * np.log(shape)
    return float((mixed - (degrees + shape) * np.log(mean + shape) + mean).sum())
