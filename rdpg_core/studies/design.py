"""The design of a Monte Carlo study, as plain values that can be hashed and sent to workers."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rdpg_core.arrays import Ints
from rdpg_core.errors import InputError, check_choice, check_integer, check_level, check_seed
from rdpg_core.estimators.costs import Costs
from rdpg_core.estimators.methods import METHODS
from rdpg_core.estimators.starts.spectral import STARTS
from rdpg_core.graphs.graph import Truth
from rdpg_core.graphs.sampling import expected_edges
from rdpg_core.graphs.scenarios import draw_truth

Pairs = tuple[tuple[str, Any], ...]


@dataclass(frozen=True)
class Variant:
    """An estimator with its options, under the name that tables give it."""

    label: str
    method: str
    options: Pairs = ()


def variants(methods: Iterable[str]) -> tuple[Variant, ...]:
    """These estimators, with their default options."""
    return tuple(Variant(METHODS[check_choice("method", m, METHODS)].label, m) for m in methods)


@dataclass(frozen=True)
class Study:
    """A study that simulates a scenario many times, and fits each graph with every variant.

    Attributes:
        scenario, n, rho, parameters: What to simulate, as for `simulate`.
        d: The dimension of every fit.
        variants: The estimators to compare.
        level: The nominal level of the regions.
        seed: Seeds all the replicates.
        calibrated: Whether each fit's regions are calibrated.
        fixed_positions: Whether a random model's positions are drawn once, instead of for each
            replicate.
        measure_bias: Whether each block's mean error is recorded too.
        start: The initial embedding of every variant that does not name its own.
    """

    scenario: str
    n: int
    d: int
    variants: tuple[Variant, ...]
    rho: float = 1.0
    parameters: Pairs = ()
    level: float = 0.95
    seed: int = 0
    calibrated: bool = False
    fixed_positions: bool = False
    measure_bias: bool = False
    start: str = "ase"

    def __post_init__(self) -> None:
        # Refuse now whatever would make every replicate fail.
        check_level(self.level)
        check_seed(self.seed)
        check_integer("d", self.d, 1, check_integer("n", self.n, 2) - 1)
        if not self.variants:
            raise InputError("A study needs at least one estimator. Choose one.")
        check_choice("start", self.start, STARTS)
        if not self.truth(0)[0].is_simple and self.measure_bias:
            raise InputError(
                "The bias formula is for undirected 0/1 graphs. Simulate one of those."
            )

    def options(self, variant: Variant) -> dict[str, Any]:
        """Return the keyword arguments of `estimate` for a variant."""
        return {"start": self.start, **dict(variant.options)}

    def seconds_each(self) -> float:
        """Roughly how long one replicate takes."""
        costs = Costs(self.n, expected_edges(self.truth(0)[0]), self.d)
        cost = costs.calibration if self.calibrated else costs.fit
        fitting = sum(cost(variant.method, dict(variant.options)) for variant in self.variants)
        return costs.simulation() + costs.embedding() + fitting

    def generator(self, replicate: int, stream: int) -> np.random.Generator:
        return np.random.default_rng(
            np.random.SeedSequence(self.seed, spawn_key=(replicate, stream))
        )

    def truth(self, replicate: int) -> tuple[Truth, Ints | None]:
        """One replicate's true positions and blocks."""
        rng = self.generator(0 if self.fixed_positions else replicate, 0)
        return draw_truth(self.scenario, self.n, self.rho, rng, **dict(self.parameters))
