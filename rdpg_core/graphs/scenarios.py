"""The table of models that can be simulated, the paper's five among them."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rdpg_core.arrays import Floats, Ints
from rdpg_core.errors import InputError, check_choice, check_integer, check_number, check_seed
from rdpg_core.graphs import models
from rdpg_core.graphs.graph import Graph, Truth, numbered_graph
from rdpg_core.graphs.sampling import sample_adjacency
from rdpg_core.parallel import serial_blas

MAX_VERTICES = 5_000_000
BLOCK_COLUMN = "block"


@dataclass(frozen=True)
class Scenario:
    """A model, with the number of vertices that the paper or a first look uses."""

    label: str
    description: str
    layout: Callable[..., models.Layout]
    n: int

    @property
    def parameters(self) -> list[str]:
        """The model's own arguments, after n and the random generator."""
        return list(inspect.signature(self.layout).parameters)[2:]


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
}


def simulate(
    scenario: str, n: int | None = None, rho: float = 1.0, seed: int = 0, **parameters: Any
) -> Graph:
    """Draw a graph, self-loops included as in the paper. `graph.truth` has the true positions.

    Args:
        scenario: "five_blocks", "latent_curve", "rank_two", "likelihood_example", "two_blocks"
            (with `p`, `q`), "block_model" (with `matrix`), "degree_corrected" (with `matrix`,
            `spread`) or "mixed_membership" (with `matrix`, `mixing`).
        n: the number of vertices; by default the paper's.
        rho: the sparsity factor, which multiplies every probability.

    >>> simulate("block_model", n=50, matrix=[[0.1, 0.6], [0.6, 0.1]]).truth.signs
    array([ 1., -1.])
    """
    rng = np.random.default_rng(check_seed(seed))
    return sample_graph(*draw_truth(scenario, n, rho, rng, **parameters), rng)


def sample_graph(truth: Truth, blocks: Ints | None, rng: np.random.Generator) -> Graph:
    attributes = None if blocks is None else pd.DataFrame({BLOCK_COLUMN: blocks + 1})
    with serial_blas:
        return numbered_graph(sample_adjacency(truth, rng), attributes, truth=truth)


def draw_truth(
    scenario: str, n: int | None, rho: float, rng: np.random.Generator, **parameters: Any
) -> tuple[Truth, Ints | None]:
    """A scenario's true positions, and its blocks if it has any."""
    chosen = SCENARIOS[check_choice("scenario", scenario, SCENARIOS)]
    n = check_integer("n", chosen.n if n is None else n, 2, MAX_VERTICES)
    rho = check_number("The sparsity factor ρ", rho, 0)
    for name in parameters.keys() - chosen.parameters:
        takes = ", ".join(["n", "rho", "seed", *chosen.parameters])
        raise InputError(f"{scenario} has no parameter {name!r}. It takes {takes}.")
    layout = chosen.layout(n, rng, **parameters)
    largest = (layout.corners * layout.signs @ layout.corners.T).max()
    if rho * largest > 1 + 1e-12:
        raise InputError(
            f"With ρ = {rho:g} an edge would have probability {rho * largest:.4g}. "
            f"Lower ρ to at most {np.floor(1000 / largest) / 1000:g}."
        )
    return balanced_truth(np.sqrt(rho) * layout.positions, layout.signs), layout.blocks


def balanced_truth(positions: Floats, signs: Floats) -> Truth:
    """The same probabilities, in a frame that a rotation can match to the ASE's.

    With mixed signs P also survives hyperbolic rotations, which stretch the cloud. The ASE
    estimates the version with orthogonal columns, U |Λ|^½.
    """
    if (signs > 0).all():
        return Truth(positions, signs)
    basis, triangle = np.linalg.qr(positions)
    values, vectors = np.linalg.eigh(triangle * signs @ triangle.T)
    order = np.argsort(-np.abs(values).round(9) - 1e-10 * np.sign(values))
    return Truth(basis @ vectors[:, order] * np.sqrt(np.abs(values[order])), np.sign(values[order]))
