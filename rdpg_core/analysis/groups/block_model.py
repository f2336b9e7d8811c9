"""The degree-corrected block model (Karrer and Newman 2011), for every kind of network.

Links from group r to group s are ω_rs times as common as the degrees alone would make them. A
network enters as a few *layers*, each a sparse matrix of non-negative weights: an undirected graph
is one, a directed or two-mode graph is a matrix and its transpose, and negative weights double
them. Every link is in two rows, so each layer counts for half of the log-likelihood.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.special import xlogy

from rdpg_core.arrays import Floats, Ints
from rdpg_core.graphs.graph import Graph
from rdpg_core.lazy import lazy
from rdpg_core.parallel import run_tiles

_PSEUDO_LINKS = 0.5  # Jeffreys' prior, which keeps the rate of an empty block above zero
_DAMPING = 0.5  # all vertices move at once, and would oscillate if they moved all the way
SETTLED = 1e-3  # the mean change in a vertex's probabilities at which iteration stops
_MOST_WORK, _LEAST_STEPS = 2e8, 3  # links × groups × steps, in one refinement
_DENSE = 0.15  # the density from which a dense product is the faster
_BAND = 8192  # rows that one thread multiplies at a time
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Layer:
    """Links, and each vertex's share of the sending and the receiving if there were no groups."""

    links: sparse.csr_array
    sending: Floats
    receiving: Floats

    @lazy
    def degrees(self) -> tuple[Floats, Floats]:
        return self.links.sum(axis=1), self.links.sum(axis=0)

    @lazy
    def _bands(self) -> list[Floats | sparse.csr_array]:
        """The links in bands of rows, in the form that multiplies fastest."""
        n = self.links.shape[0]
        bands = (self.links[top : top + _BAND] for top in range(0, n, _BAND))
        return [band.toarray() if self.links.nnz > _DENSE * n**2 else band for band in bands]

    def times(self, values: Floats) -> Floats:
        """The links times a matrix with a row for every vertex."""
        out, bands = np.empty(values.shape, np.result_type(values, self.links.dtype)), self._bands
        values = np.ascontiguousarray(values)

        def band(rows: slice) -> None:
            out[rows] = bands[rows.start // _BAND] @ values

        run_tiles(band, len(out), _BAND, work=self.links.nnz)
        return out

    def observed(self, membership: Floats) -> Floats:
        """The links between each two groups."""
        return membership.T @ self.times(membership)

    def expected(self, membership: Floats) -> Floats:
        """The links between each two groups that the vertices' shares alone would give."""
        pairs = np.outer(self.sending @ membership, self.receiving @ membership)
        pairs -= (membership.T * self._with_itself) @ membership
        return np.maximum(pairs, 0) * self._unit

    def exposure(self, rates: Floats, membership: Floats) -> Floats:
        """The links that each vertex would expect to send from each group; (n, k)."""
        others = (self.receiving @ membership - self.receiving[:, None] * membership) @ rates.T
        others *= (self._unit * self.sending)[:, None]
        return others

    @lazy
    def _with_itself(self) -> Floats:
        """No vertex links to itself. In a dense graph that alone would look like groups."""
        return self.sending * self.receiving

    @lazy
    def _unit(self) -> float:
        total = float(self.sending.sum(dtype=float))
        return total / (total**2 - float(self._with_itself.sum(dtype=float)))


@dataclass(frozen=True, eq=False)
class BlockModel:
    """A network's layers, and each vertex's side (all 0 in a network of one mode)."""

    layers: tuple[Layer, ...]
    sides: Ints
    symmetric: bool
    density: float
    communities: bool = False

    @classmethod
    def of(cls, graph: Graph) -> BlockModel:
        """Weights are divided by their variance over their mean, as in a quasi-likelihood.

        Their unit then drops out, and an edge of a dense graph counts for as much as it should.
        """
        sources, targets, weights = graph.weighted_edges()
        n, symmetric = graph.n_vertices, not (graph.directed or graph.two_mode)
        sides = np.zeros(n, dtype=np.int64) if graph.sides is None else graph.sides
        swap = sides[sources] > sides[targets]
        ends = np.where(swap, [targets, sources], [sources, targets]).astype(np.int32)
        layers = []
        for signed in (weights, -weights):
            if not (kept := signed > 0).any():
                continue
            entries = (signed[kept] / signed.max()).astype(np.float32)
            links = sparse.csr_array((entries, tuple(ends[:, kept])), shape=(n, n))
            links.data /= _dispersion(links, graph)
            for matrix in [links + links.T] if symmetric else [links, links.T.tocsr()]:
                layers.append(Layer(matrix, matrix.sum(axis=1), matrix.sum(axis=0)))
        return cls(tuple(layers), sides, symmetric, graph.n_edges / graph.n_pairs)

    def uncorrected(self) -> BlockModel:
        """The plain block model, in which vertices of one group expect the same degree."""

        def level(degrees: Floats) -> Floats:
            means = np.bincount(self.sides, degrees) / np.bincount(self.sides)
            return means[self.sides].astype(np.float32)

        layers = (Layer(x.links, level(x.sending), level(x.receiving)) for x in self.layers)
        return replace(self, layers=tuple(layers))

    def oriented(self) -> BlockModel:
        """With one degree for both directions, so that their balance tells groups apart too.

        It is the oriented model of Zhu, Yan and Moore (2014).
        """
        both = [(x.sending + x.receiving) / 2 for x in self.layers]
        layers = (Layer(x.links, mean, mean) for x, mean in zip(self.layers, both, strict=True))
        return replace(self, layers=tuple(layers))

    @lazy
    def _by_side(self) -> Floats:
        return one_hot(self.sides).T

    def sizes(self, membership: Floats) -> Floats:
        """Of each group, on each side."""
        return self._by_side @ membership

    def log_prior(self, membership: Floats) -> Floats:
        """The logarithm of each group's share of each vertex's side; (n, k)."""
        sizes = self.sizes(membership) + _TINY
        return np.log(sizes / sizes.sum(axis=1, keepdims=True)).take(self.sides, axis=0)

    def rates(self, observed: Floats, expected: Floats) -> Floats:
        """The estimate of ω, from one layer's links between each two groups."""
        if self.communities:
            inside = np.eye(len(observed), dtype=bool)
            observed, expected = (
                np.where(inside, x, x[~inside].sum()) for x in (observed, expected)
            )
        return ((observed + _PSEUDO_LINKS) / (expected + _PSEUDO_LINKS)).astype(np.float32)

    def refine(self, groups: Ints, steps: int) -> Floats:
        """Membership after some steps of variational EM from these groups; (n, k)."""
        membership = one_hot(groups)
        membership = 0.9 * membership + np.float32(0.1 / membership.shape[1])
        work = sum(layer.links.nnz for layer in self.layers) * membership.shape[1]
        for _ in range(min(steps, max(int(_MOST_WORK / work), _LEAST_STEPS))):
            scores = self.log_prior(membership)
            for layer in self.layers:
                rates = self.rates(layer.observed(membership), layer.expected(membership))
                scores += layer.times(np.log(membership @ rates.T))
                scores -= layer.exposure(rates, membership)
            latest = normalise(scores)[0]
            change = latest - membership
            membership += (1 - _DAMPING) * change
            if np.abs(change).sum() < SETTLED * len(latest):
                break
        return latest

    def regroup(self, groups: Ints, steps: int = 4) -> Ints:
        """The groups after refinement, which may empty some."""
        groups = self.refine(groups, steps).argmax(axis=1)
        if self.sides.any():  # pair each group of one side with the one that it favours
            blocks = self.blocks(groups)
            excess = blocks.observed[0] - blocks.expected[0]
            partners = linear_sum_assignment(excess.T, maximize=True)[1]
            groups = np.where(self.sides, partners[blocks.groups], blocks.groups)
        return groups

    def score(self, blocks: Blocks) -> float:
        return blocks.as_communities if self.communities else blocks.as_blocks

    def blocks(self, groups: Ints) -> Blocks:
        groups = (np.cumsum(np.bincount(groups) > 0) - 1)[groups]
        members = one_hot(groups)
        return Blocks(
            groups,
            self.sizes(members).astype(float),
            np.array([x.observed(members) for x in self.layers], dtype=float),
            np.array([x.expected(members) for x in self.layers], dtype=float),
            self.symmetric,
        )


@dataclass(frozen=True, eq=False)
class Blocks:
    """Groups, their sizes by side, and the links between them by layer; (layers, k, k).

    Its two scores are the nats by which the groups shorten a description of the network, after
    paying for each vertex's label and each rate (Peixoto 2017; Zhang and Peixoto 2020).
    """

    groups: Ints
    sizes: Floats
    observed: Floats
    expected: Floats
    symmetric: bool

    @property
    def k(self) -> int:
        return int(self.sizes.shape[1])

    @property
    def avoiding(self) -> float:
        """The share of the vertices whose groups link within themselves less than by chance."""
        observed, expected = (np.einsum("aa->a", x[0]) for x in (self.observed, self.expected))
        return float(self.sizes[:, observed < expected].sum() / self.sizes.sum())

    @lazy
    def as_blocks(self) -> float:
        """With a rate for every two groups, so that any pattern of links counts."""
        rates = len(self.observed) * self.k * (self.k + self.symmetric) / 2
        cost = rates / 2 * np.log(2 + self.observed.sum() / 2 / self.k**2)
        return self._net(_gain(self.observed, self.expected).sum() / 2 - cost)

    @lazy
    def as_communities(self) -> float:
        """With a rate inside each group, and one rate between all of them."""
        inside = [np.einsum("laa->la", links) for links in (self.observed, self.expected)]
        between = (
            np.maximum(links.sum(axis=(1, 2)) - within.sum(axis=1), 0)
            for links, within in zip((self.observed, self.expected), inside, strict=True)
        )
        gain = (_gain(*inside).sum() + _gain(*between).sum()) / 2
        return self._net(gain - self.k / 2 * np.log(len(self.groups)))

    def _net(self, gain: float) -> float:
        labels = -xlogy(self.sizes, self.sizes / self.sizes.sum(axis=1, keepdims=True)).sum()
        return float(gain - labels) if self.k > 1 else 0.0

    def merged(self) -> Blocks:
        """With the two groups joined whose joining lengthens the description least."""
        observed, expected, k = self.observed, self.expected, self.k
        own = _gain(observed, expected)
        # [r, s, t]: what pooling rows r and s changes in column t. Columns mirror rows, across
        # the layers, so this counts once where the square of r and s counts a half.
        rows = (_gain(_pooled(observed), _pooled(expected)) - _pooled(own)).sum(axis=0)
        square = _gain(_square(observed), _square(expected)) - _square(own)
        change = rows.sum(axis=2) - np.einsum("rsr->rs", rows) - np.einsum("rss->rs", rows)
        change += square.sum(axis=0) / 2
        sizes = self.sizes[..., None]
        change += (xlogy(_pooled(sizes), _pooled(sizes)) - _pooled(xlogy(sizes, sizes))).sum((0, 3))
        change[np.tril_indices(k)] = -np.inf
        kept, gone = np.unravel_index(change.argmax(), change.shape)
        numbers = np.arange(k) - (np.arange(k) > gone)
        numbers[gone] = kept
        join = np.eye(k - 1)[numbers]
        observed, expected = (join.T @ links @ join for links in (observed, expected))
        return Blocks(numbers[self.groups], self.sizes @ join, observed, expected, self.symmetric)


def _dispersion(links: sparse.csr_array, graph: Graph) -> float:
    """A link that is always returned is one piece of evidence, and not two."""
    total = float(links.data.sum(dtype=float))
    squares = float((links.data**2).sum(dtype=float)) / total
    dispersion = squares - total / graph.n_pairs
    if graph.directed:
        dispersion += max(float(links.multiply(links.T).sum()) / total - total / graph.n_pairs, 0)
    return max(dispersion, 1e-3 * squares)


def one_hot(groups: Ints) -> np.ndarray:
    return np.eye(groups.max() + 1, dtype=np.float32)[groups]


def normalise(scores: Floats) -> tuple[Floats, float]:
    """Rows of log-probabilities as probabilities, and the sum of the logarithms of their totals."""
    largest = np.ascontiguousarray(scores.T).max(axis=0)[:, None]  # short rows are slow to reduce
    shares = np.exp(np.maximum(scores - largest, np.log(_TINY, dtype=np.float32)))
    totals = np.einsum("ia->i", shares)[:, None]
    return shares / totals, float((largest + np.log(totals)).sum(dtype=float))


def _gain(observed: Floats, expected: Floats) -> Floats:
    return observed * np.log((observed + _TINY) / (np.maximum(expected, 0) + _TINY))


def _pooled(blocks: Floats) -> Floats:
    """[layer, r, s, t] is row r plus row s, in column t."""
    return blocks[:, :, None] + blocks[:, None]


def _square(blocks: Floats) -> Floats:
    """[layer, r, s] is the sum of the four blocks among r and s."""
    return _pooled(np.einsum("laa->la", blocks)) + blocks + blocks.transpose(0, 2, 1)
