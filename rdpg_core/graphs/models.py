"""The latent positions of each model that can be simulated. `scenarios.py` lists the models."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from rdpg_core.arrays import Floats, Ints
from rdpg_core.errors import InputError, check_choice, check_number
from rdpg_core.graphs.graph import Counts, RealValues

DEFAULT_BLOCKS = ((0.8, 0.2), (0.2, 0.6))
DIRECTED_BLOCKS = ((0.7, 0.35), (0.1, 0.6))
MEAN_COUNTS = ((3.0, 0.5), (0.5, 2.0))
MEAN_VALUES = ((0.8, -0.2), (-0.2, 0.6))
SHAPES = ("undirected", "directed", "two-mode")
_FIVE_BLOCKS = np.array([[0.3, 0.3], [0.5, 0.5], [0.7, 0.7], [0.3, 0.7], [0.7, 0.3]])

_LARGEST_MEAN = 1e9
# For each kind of entry in a block matrix: its lowest and highest value, and the advice to give.
_CELLS = {
    "probability": (0, 1, "It is a probability: put it between 0 and 1."),
    "count": (0, _LARGEST_MEAN, "It is a mean count: put it between 0 and a billion."),
    "value": (-_LARGEST_MEAN, _LARGEST_MEAN, "Keep it within a billion of 0."),
}


@dataclass(frozen=True, eq=False)
class LatentModel:
    """A model's latent positions, before they are scaled by the sparsity factor ρ.

    Attributes:
        positions, signs, in_positions, sides, weights: As in `Truth`.
        corners: A few extreme positions. The probabilities between them include the model's
            smallest and largest, so checking them is enough to check every pair.
        in_corners: The same for the receivers or the second side, if there are any.
        blocks: Each vertex's block, if the model has blocks.
    """

    positions: Floats
    corners: Floats
    signs: Floats
    blocks: Ints | None = None
    in_positions: Floats | None = None
    sides: Ints | None = None
    weights: Counts | RealValues | None = None
    in_corners: Floats | None = None

    @property
    def largest_mean(self) -> float:
        others = self.corners if self.in_corners is None else self.in_corners
        return float((self.corners * self.signs @ others.T).max())


def likelihood_example(n: int, rng: np.random.Generator) -> LatentModel:
    """The paper's example of likelihood curves: one dimension, a sine arch from 0.2 to 0.8."""
    return _curve(0.2 + 0.6 * np.sin(np.linspace(0, np.pi, n))[:, None])


def latent_curve(n: int, rng: np.random.Generator) -> LatentModel:
    """The paper's latent curve: one dimension, a sine arch from 0.1 to 0.9."""
    return _curve(0.1 + 0.8 * np.sin(np.linspace(0, np.pi, n))[:, None])


def rank_two(n: int, rng: np.random.Generator) -> LatentModel:
    """The paper's rank-two example: a half circle of radius 0.15 around (0.6, 0.6)."""
    angles = np.linspace(0, np.pi, n)
    return _curve(0.6 + 0.15 * np.column_stack([np.sin(angles), np.cos(angles)]))


def five_blocks(n: int, rng: np.random.Generator) -> LatentModel:
    """The paper's five blocks in two dimensions. Each vertex's block is drawn uniformly."""
    blocks = np.sort(rng.integers(5, size=n))
    return LatentModel(_FIVE_BLOCKS[blocks], _FIVE_BLOCKS, np.ones(2), blocks)


def two_blocks(n: int, rng: np.random.Generator, p: float = 0.3, q: float = 0.7) -> LatentModel:
    """The paper's example of bias: one dimension, with half of the vertices at p and half at q."""
    centres = np.array([[check_number("p", p, 0, 1)], [check_number("q", q, 0, 1)]])
    blocks = _equal_blocks(n, 2)
    return LatentModel(centres[blocks], centres, np.ones(1), blocks)


def block_model(
    n: int, rng: np.random.Generator, matrix: ArrayLike = DEFAULT_BLOCKS
) -> LatentModel:
    """A stochastic block model with equal blocks, and `matrix` as its link probabilities."""
    centres, signs = _factorise(_block_matrix(matrix))
    blocks = _equal_blocks(n, len(centres))
    return LatentModel(centres[blocks], centres, signs, blocks)


def degree_corrected(
    n: int, rng: np.random.Generator, matrix: ArrayLike = DEFAULT_BLOCKS, spread: float = 3.0
) -> LatentModel:
    """A block model with each position scaled by a factor, log-uniform from 1/spread to 1."""
    return _blocks(n, rng, matrix, spread, "undirected")


def mixed_membership(
    n: int, rng: np.random.Generator, matrix: ArrayLike = DEFAULT_BLOCKS, mixing: float = 0.5
) -> LatentModel:
    """Memberships are Dirichlet(mixing, …, mixing). A vertex's block is its largest share."""
    centres, signs = _factorise(_block_matrix(matrix))
    shares = rng.dirichlet(np.full(len(centres), check_number("mixing", mixing, 0, 1e6)), n)
    shares = shares[np.argsort(shares.argmax(axis=1), kind="stable")]
    return LatentModel(shares @ centres, centres, signs, shares.argmax(axis=1))


def directed_blocks(
    n: int, rng: np.random.Generator, matrix: ArrayLike = DIRECTED_BLOCKS, spread: float = 3.0
) -> LatentModel:
    """A directed block model, in which `matrix[a][b]` is for links from block a to block b.

    Each vertex has independent degree factors as a sender and as a receiver.
    """
    return _blocks(n, rng, matrix, spread, "directed")


def two_mode_blocks(
    n: int,
    rng: np.random.Generator,
    matrix: ArrayLike = DEFAULT_BLOCKS,
    spread: float = 3.0,
    ratio: float = 1.0,
) -> LatentModel:
    """A two-mode block model, with a row of `matrix` for each block of the first side.

    The first side has `ratio` times as many vertices as the second.
    """
    return _blocks(n, rng, matrix, spread, "two-mode", ratio)


def count_blocks(
    n: int,
    rng: np.random.Generator,
    matrix: ArrayLike = MEAN_COUNTS,
    spread: float = 3.0,
    dispersion: float = 0.0,
    shape: str = "undirected",
    ratio: float = 1.0,
) -> LatentModel:
    """A block model of counts with variance μ + dispersion × μ². They are Poisson if that is 0."""
    if dispersion != 0:
        check_number("dispersion, unless it is 0,", dispersion, 0, 1e6)
    layout = _blocks(n, rng, matrix, spread, shape, ratio, "count")
    return replace(layout, weights=Counts(square=float(dispersion)))


def real_blocks(
    n: int,
    rng: np.random.Generator,
    matrix: ArrayLike = MEAN_VALUES,
    spread: float = 3.0,
    noise: float = 0.5,
    noise_spread: float = 1.0,
    shape: str = "undirected",
    ratio: float = 1.0,
) -> LatentModel:
    """Normal weights, whose standard deviation is `noise` times a factor for each end.

    The factors are log-uniform between 1/noise_spread and 1.
    """
    layout = _blocks(n, rng, matrix, spread, shape, ratio, "value")
    noise = check_number("noise", noise, 0, _LARGEST_MEAN)
    rates = noise * _factors(n, rng, noise_spread, "noise_spread")[:, 0] ** 2
    return replace(layout, weights=RealValues(rates, rates))


def _blocks(
    n: int,
    rng: np.random.Generator,
    matrix: ArrayLike,
    spread: float,
    shape: str,
    ratio: float = 1.0,
    cell: str = "probability",
) -> LatentModel:
    """A degree-corrected block model that is undirected, directed or two-mode."""
    B = _block_matrix(matrix, check_choice("shape", shape, SHAPES), cell)
    if check_number("ratio", ratio, 0) != 1 and shape != "two-mode":
        raise InputError('ratio compares two sides. Leave it at 1, or set shape to "two-mode".')
    factors, blocks = _factors(n, rng, spread), _equal_blocks(n, len(B))
    if shape == "undirected":
        centres, signs = _factorise(B)
        return LatentModel(factors * centres[blocks], centres, signs, blocks)
    U, values, Vt = np.linalg.svd(B, full_matrices=False)
    roots = np.sqrt(values[values > 1e-10 * values[0]])
    rows, columns = U[:, : len(roots)] * roots, Vt[: len(roots)].T * roots
    layout = LatentModel(
        factors * rows[blocks], rows, np.ones(len(roots)), blocks, in_corners=columns
    )
    if shape == "directed":
        return replace(layout, in_positions=_factors(n, rng, spread) * columns[blocks])
    second = min(max(round(n / (1 + ratio)), 1), n - 1)
    blocks, others = _equal_blocks(n - second, len(rows)), _equal_blocks(second, len(columns))
    return replace(
        layout,
        positions=factors * np.vstack([rows[blocks], columns[others]]),
        blocks=np.concatenate([blocks, others]),
        sides=np.repeat([0, 1], [n - second, second]),
    )


def _factors(n: int, rng: np.random.Generator, spread: float, name: str = "spread") -> Floats:
    if check_number(name, spread, 0, 1e6) < 1:
        raise InputError(f"{name} is the largest factor over the smallest, so not {spread!r}.")
    return float(spread) ** -rng.random((n, 1))


def _curve(positions: Floats) -> LatentModel:
    lengths = np.linalg.norm(positions, axis=1)
    corners = positions[[lengths.argmin(), lengths.argmax()]]
    return LatentModel(positions, corners, np.ones(positions.shape[1]))


def _equal_blocks(n: int, k: int) -> Ints:
    return np.arange(n) * k // n


def _block_matrix(
    matrix: ArrayLike, shape: str = "undirected", cell: str = "probability"
) -> Floats:
    """Check a user's block matrix, and return it as an array."""
    try:
        B = np.array(matrix, dtype=np.float64)
    except (TypeError, ValueError):
        B = np.empty(0)
    form = "rectangular" if shape == "two-mode" else "square"
    if B.ndim != 2 or (form == "square" and len(B) != len(B.T)) or not np.isfinite(B).all():
        raise InputError(f"The block matrix must be {form}, with a number in every cell.")
    low, high, cure = _CELLS[cell]
    if len(out_of_range := np.argwhere((low > B) | (high < B))):
        row, column = out_of_range[0]
        raise InputError(
            f"Row {row + 1}, column {column + 1} of the block matrix is {B[row, column]:g}. {cure}"
        )
    if shape == "undirected" and len(asymmetric := np.argwhere(~np.isclose(B, B.T))):
        row, column = asymmetric[0]
        raise InputError(
            f"Row {row + 1}, column {column + 1} of the block matrix is {B[row, column]:g}, but "
            f"its mirror image is {B[column, row]:g}. Edges have no direction: make them equal."
        )
    if not B.any():
        raise InputError("The block matrix is all zeros, which gives no edges. Raise an entry.")
    return B


def _factorise(B: Floats) -> tuple[Floats, Floats]:
    """Block centres V and signs with V diag(signs) Vᵀ = B."""
    values, vectors = np.linalg.eigh(B)
    order = np.argsort(-np.abs(values), kind="stable")
    order = order[np.abs(values[order]) > 1e-10 * np.abs(values).max()]
    vectors *= np.where((vectors**3).sum(axis=0) < -1e-12, -1, 1)  # the ASE's rule for signs
    return vectors[:, order] * np.sqrt(np.abs(values[order])), np.sign(values[order])
