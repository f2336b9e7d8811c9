"""Which eigenvalues are signal: the noise level, and the elbows of the scree plot."""

from __future__ import annotations

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from rdpg_core.arrays import Floats
from rdpg_core.attachments import attachments
from rdpg_core.estimators.starts import subspace
from rdpg_core.estimators.starts.noise_level import noise_level, row_variances
from rdpg_core.estimators.starts.spectral import Embedding, LinkMatrix, damping, require_edges
from rdpg_core.graphs.graph import Graph

MOST_AXES = 40  # a few more than the largest d that `analyse` chooses
SMALL_GRAPH = 30_000  # up to this many edges, it is cheap to try axes below the noise level
_SPARE_VECTORS = 8  # the last vectors of a block converge slowly, so these are dropped


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The approximate leading eigenpairs of an initial embedding, with a row for every vertex.

    The expected link from i to j is `senders[i] · receivers[j]`. The first d columns of each give
    the rank-d approximation. `stretch` holds the factors D^½ that undo the regularisation, for
    senders and for receivers.
    """

    eigenvalues: Floats
    vectors: Floats
    in_vectors: Floats
    stretch: tuple[Floats, Floats]
    start: str

    @classmethod
    def of(cls, graph: Graph, k: int, start: str) -> Spectrum:
        """Compute k axes, or as many as the matrix's rank allows."""
        require_edges(graph)
        table = LinkMatrix.of(graph)
        matrix, unit = subspace.scaled_matrix(table, start)
        block = subspace.random_block(matrix, k + _SPARE_VECTORS)
        values, U, V = subspace.leading_singular_vectors(
            matrix, block, subspace.PRODUCTS_FROM_SCRATCH, table.symmetric
        )
        if table.symmetric:
            values, V = subspace.eigenpairs_within(matrix, V)
            U = V
        values, U, V = unit * values[:k], U[:, :k].astype(float), V[:, :k].astype(float)
        stretch = (damping(table.strengths(axis), start) ** -0.5 for axis in (1, 0))
        return cls(values, *table.by_vertex(U, V), table.by_vertex(*stretch), start)

    @property
    def senders(self) -> Floats:
        return self.vectors * self.stretch[0][:, None] * np.sqrt(np.abs(self.eigenvalues))

    @property
    def receivers(self) -> Floats:
        roots = np.sign(self.eigenvalues) * np.sqrt(np.abs(self.eigenvalues))
        return self.in_vectors * self.stretch[1][:, None] * roots


@dataclass(frozen=True, eq=False)
class Scree:
    """The data of a scree plot.

    Attributes:
        eigenvalues: With their signs, in order of decreasing magnitude.
        noise_level: The largest magnitude that noise alone is likely to give.
        above_noise: How many of the eigenvalues exceed that level.
        elbows: The dimensions at Zhu and Ghodsi's elbows.
    """

    eigenvalues: Floats
    noise_level: float
    above_noise: int
    elbows: tuple[int, ...]


def scree(graph: Graph, k: int, start: str = "ase") -> Scree:
    """Return the scree plot's data for up to k eigenvalues."""
    known = start == "regularised" and k <= MOST_AXES
    spectrum = regularised_spectrum(graph) if known else Spectrum.of(graph, k, start)
    values, levels = spectrum.eigenvalues[:k], noise_levels(graph, spectrum, k)
    # Beyond half of the dimensions, too little residual is left to estimate the noise from.
    half = max(min(LinkMatrix.of(graph).links.shape) // 2, 1)
    above = int(np.flatnonzero((np.abs(values) > levels)[:half]).max(initial=-1)) + 1
    return Scree(values, float(levels[max(above - 1, 0)]), above, elbows(np.abs(values)))


_regularised: WeakKeyDictionary[Graph, Spectrum] = attachments()


def regularised_spectrum(graph: Graph) -> Spectrum:
    """The first `MOST_AXES` regularised eigenpairs, which are kept as long as the graph is."""
    if graph not in _regularised:
        _regularised[graph] = Spectrum.of(graph, MOST_AXES, "regularised")
    return _regularised[graph]


def clear_axes(graph: Graph, spectrum: Spectrum) -> int:
    """How many regularised eigenvalues a graph with these degrees and no groups could not have."""
    return int((np.abs(spectrum.eigenvalues) > level_without_groups(graph)).sum())


def level_without_groups(graph: Graph) -> float:
    """Return the regularised embedding's noise level if links depended only on the degrees."""
    table = LinkMatrix.of(graph)
    weights, strengths = table.links.data, [table.strengths(axis) for axis in (1, 0)]
    pairs = np.prod(table.links.shape, dtype=float)
    scale = max((weights**2).sum() - weights.sum() ** 2 / pairs, 0) / strengths[0].sum() ** 2
    rows, columns = (total * damping(total, "regularised") for total in strengths)
    return _level([scale * rows * columns.sum(), scale * columns * rows.sum()])


def noise_levels(graph: Graph, axes: Spectrum | Embedding, up_to: int) -> Floats:
    """For each d, the largest eigenvalue that noise alone gives if the first d are signal."""
    table, values = LinkMatrix.of(graph), axes.eigenvalues[:up_to]
    sides = [(table, axes.vectors[table.rows, :up_to])]
    if not table.symmetric:
        sides.append((table.transposed(), axes.in_vectors[table.columns, :up_to]))
    left = [
        row_variances(side, axes.start, values[:0], vectors[:, :0])
        - np.cumsum((vectors * values).T ** 2, axis=0)
        for side, vectors in sides
    ]
    return np.array([_level([np.maximum(x[d], 0) for x in left]) for d in range(len(values))])


def _level(variances: list[Floats]) -> float:
    """Return the noise level of a matrix: the mean of the levels of its rows and of its columns."""
    return float(np.mean([noise_level(of_side) for of_side in variances]))


def elbows(sizes: Floats, how_many: int = 2) -> tuple[int, ...]:
    """Zhu and Ghodsi's (2006) elbows: the split into two groups with the least pooled variance.

    >>> elbows(np.array([90.0, 80, 30, 28, 5, 4, 4, 3]))
    (2, 4)
    """
    found = [0]
    while len(found) <= how_many and len(rest := sizes[found[-1] :]) >= 2:
        costs = [q * rest[:q].var() + (len(rest) - q) * rest[q:].var() for q in range(1, len(rest))]
        found.append(found[-1] + 1 + int(np.argmin(costs)))
    return tuple(found[1:])
