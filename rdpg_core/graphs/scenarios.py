"""The table of models that can be simulated, the paper's five among them."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rdpg_core.arrays import Floats, Ints
from rdpg_core.errors import InputError, check_choice, check_integer, check_number, check_seed
from rdpg_core.graphs import models
from rdpg_core.graphs.graph import Graph, Truth, numbered_graph
from rdpg_core.graphs.sampling import sample_adjacency

MAX_VERTICES = 5_000_000
BLOCK_COLUMN = "block"
_LARGEST_RHO = 1e6  # beyond it, counts could overflow


@dataclass(frozen=True)
class Scenario:
    """A model that can be simulated.

    Attributes:
        label, description: What the dashboard shows for it.
        layout: The function in `models.py` that draws its latent positions.
        n: The default number of vertices, which for the paper's models is the paper's.
    """

    label: str
    description: str
    layout: Callable[..., models.LatentModel]
    n: int

    @property
    def parameters(self) -> list[str]:
        """The model's own arguments, after n and the random generator."""
        return list(self.defaults)

    @property
    def defaults(self) -> dict[str, Any]:
        own = list(inspect.signature(self.layout).parameters.values())[2:]
        return {parameter.name: parameter.default for parameter in own}


SCENARIOS = {
    "five_blocks": Scenario(
        "Five blocks",
        "The paper's block model: five points in the plane, one close to the boundary.",
        models.five_blocks,
        2000,
    ),
    "latent_curve": Scenario(
        "Latent curve",
        "The paper's one-dimensional positions, along a sine arch from 0.1 to 0.9.",
        models.latent_curve,
        1000,
    ),
    "rank_two": Scenario(
        "Rank two",
        "The paper's small half circle. Its second dimension is far weaker than the noise.",
        models.rank_two,
        300,
    ),
    "likelihood_example": Scenario(
        "Likelihood-curve example",
        "The paper's first example: a sine arch from 0.2 to 0.8.",
        models.likelihood_example,
        300,
    ),
    "two_blocks": Scenario(
        "Rank-one two blocks",
        "The paper's bias example: half of the vertices at p and half at q.",
        models.two_blocks,
        300,
    ),
    "block_model": Scenario(
        "Block model",
        "Equal blocks, with an edge probability for each pair of blocks.",
        models.block_model,
        300,
    ),
    "degree_corrected": Scenario(
        "Degree-corrected blocks",
        "Blocks whose vertices differ in how many edges they attract.",
        models.degree_corrected,
        200,
    ),
    "mixed_membership": Scenario(
        "Mixed membership",
        "Each vertex belongs partly to every block.",
        models.mixed_membership,
        500,
    ),
    "directed_blocks": Scenario(
        "Directed blocks",
        "Links have a direction, and each vertex a position as a sender and one as a receiver.",
        models.directed_blocks,
        300,
    ),
    "two_mode_blocks": Scenario(
        "Two-mode blocks",
        "Two kinds of vertex, such as users and items. Only pairs across the two can link.",
        models.two_mode_blocks,
        500,
    ),
    "count_blocks": Scenario(
        "Blocks with counts",
        "Each pair has a count, such as of messages: Poisson, or more scattered than that.",
        models.count_blocks,
        300,
    ),
    "real_blocks": Scenario(
        "Blocks with real weights",
        "Each pair has a normal weight, which may be negative, such as a correlation.",
        models.real_blocks,
        200,
    ),
}


def simulate(
    scenario: str, n: int | None = None, rho: float = 1.0, seed: int = 0, **parameters: Any
) -> Graph:
    """Draw a graph from a model whose true positions are known.

    As in Wu and Xie (arXiv 2207.01702), a vertex may link to itself. The paper's scenarios are:

    - "latent_curve" and "likelihood_example": one-dimensional positions along a sine arch.
    - "rank_two": a small half circle, whose second dimension is weaker than the noise.
    - "five_blocks": five points in the plane.
    - "two_blocks": half of the vertices at the position `p`, and half at `q`.

    The others take a `matrix` of the probabilities or mean weights between blocks:

    - "block_model": blocks of equal size.
    - "degree_corrected": the same, with `spread` as the ratio of the largest degree to the least.
    - "mixed_membership": each vertex is partly in every block, the more so the larger `mixing`.
    - "directed_blocks" and "two_mode_blocks", with `spread`. In the second, the first side is
      `ratio` times as large as the other.
    - "count_blocks", with `spread`: a count with mean μ has the variance μ + `dispersion` μ².
    - "real_blocks", with `spread`: normal weights with the standard deviation `noise`, which
      varies between vertices by up to the factor `noise_spread`.

    The last two also take a `shape`: "undirected", "directed", or "two-mode" with a `ratio`.

    Args:
        scenario: One of the models above.
        n: The number of vertices, on both sides of a two-mode graph together. By default it is
            the scenario's own, which for the paper's scenarios is the paper's.
        rho: The sparsity factor, which multiplies every probability or mean weight.
        seed: The same seed gives the same graph.
        **parameters: The scenario's own parameters, as above.

    Returns:
        A `Graph`. Its `truth.positions` are the true positions, and any blocks are in its
        attribute "block".

    Raises:
        InputError: If the scenario or a parameter is unknown, or a probability would exceed 1.

    >>> simulate("block_model", n=50, matrix=[[0.1, 0.6], [0.6, 0.1]]).truth.signs
    array([ 1., -1.])
    >>> simulate("count_blocks", n=60, shape="two-mode", ratio=2).kind
    'two-mode, weighted'
    """
    rng = np.random.default_rng(check_seed(seed))
    return sample_graph(*draw_truth(scenario, n, rho, rng, **parameters), rng)


def sample_graph(truth: Truth, blocks: Ints | None, rng: np.random.Generator) -> Graph:
    """Draw a graph from `truth`, with numbered vertices and any blocks as an attribute."""
    attributes = None if blocks is None else pd.DataFrame({BLOCK_COLUMN: blocks + 1})
    return replace(
        numbered_graph(sample_adjacency(truth, rng), attributes, truth=truth),
        directed=truth.in_positions is not None,
        weighted=truth.weights is not None,
        sides=truth.sides,
    )


def draw_truth(
    scenario: str, n: int | None, rho: float, rng: np.random.Generator, **parameters: Any
) -> tuple[Truth, Ints | None]:
    """A scenario's true positions, and its blocks if it has any."""
    chosen = SCENARIOS[check_choice("scenario", scenario, SCENARIOS)]
    n = check_integer("n", chosen.n if n is None else n, 2, MAX_VERTICES)
    rho = check_number("The sparsity factor ρ", rho, 0)
    if unknown := parameters.keys() - chosen.parameters:
        takes = ", ".join(["n", "rho", "seed", *chosen.parameters])
        raise InputError(f"{scenario} has no parameter {min(unknown)!r}. It takes {takes}.")
    layout = chosen.layout(n, rng, **parameters)
    largest = layout.largest_mean
    if layout.weights is None and rho * largest > 1 + 1e-12:
        raise InputError(
            f"With ρ = {rho:g} an edge would have probability {rho * largest:.4g}. "
            f"Lower ρ to at most {np.floor(1000 / largest) / 1000:g}."
        )
    check_number("The sparsity factor ρ", rho, 0, _LARGEST_RHO)
    X, Y = np.sqrt(rho) * layout.positions, layout.in_positions
    truth = Truth(
        X, layout.signs, Y if Y is None else np.sqrt(rho) * Y, layout.sides, layout.weights
    )
    return balanced(truth), layout.blocks


def balanced(truth: Truth) -> Truth:
    """Return an equivalent truth that differs from what the ASE estimates only by a rotation.

    Positions are not unique. With mixed signs, a hyperbolic rotation leaves the expected adjacency
    matrix unchanged. With direction or two modes, so does stretching one side and shrinking the
    other. The ASE estimates the version U |Λ|^½, which this returns.
    """
    X, signs = truth.positions, truth.signs
    if truth.in_positions is not None:
        X, Y = _singular_frame(X, truth.in_positions)
        return replace(truth, positions=X, in_positions=Y)
    if truth.sides is not None:
        X, first = X.copy(), truth.sides == 0
        X[first], X[~first] = _singular_frame(X[first], X[~first])
        return replace(truth, positions=X)
    if (signs > 0).all():
        return truth
    basis, triangle = np.linalg.qr(X)
    values, vectors = np.linalg.eigh(triangle * signs @ triangle.T)
    order = np.argsort(-np.abs(values).round(9) - 1e-10 * np.sign(values))
    X = basis @ vectors[:, order] * np.sqrt(np.abs(values[order]))
    return replace(truth, positions=X, signs=np.sign(values[order]))


def _singular_frame(X: Floats, Y: Floats) -> tuple[Floats, Floats]:
    """U S^½ and V S^½, where X Yᵀ = U S Vᵀ."""
    (left, upper), (right, other) = np.linalg.qr(X), np.linalg.qr(Y)
    U, values, Vt = np.linalg.svd(upper @ other.T, full_matrices=False)
    # A side with fewer vertices than dimensions leaves the last axes empty.
    scales = np.sqrt(values)[:, None] * np.eye(len(values), X.shape[1])
    # the ASE's rule for signs
    scales *= np.where(((left @ U) ** 3).sum(axis=0) < 0, -1, 1)[:, None]
    return left @ U @ scales, right @ Vt.T @ scales
