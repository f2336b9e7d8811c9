"""The result of an estimate."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rdpg_core.arrays import Floats
from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Graph
from rdpg_core.wording import count


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """Estimated latent positions, with their uncertainty. All methods share the ASE's frame.

    Attributes:
        positions: one row per vertex, (n, d).
        covariances: one matrix per vertex, (n, d, d).
        signs: +1 or −1 per dimension; an edge's probability is `x_i · (signs * x_j)`.
        notes: what a reader of these numbers should know, in sentences.
        graph, method, seed, options: what `estimate` was given.
        details: what the method adds, such as `on_boundary` and `converged` for the MSLE.
        seconds: the time that the fit took, the ASE's included.
    """

    positions: Floats
    covariances: Floats
    signs: Floats
    notes: tuple[str, ...]
    graph: Graph
    method: str
    seed: int
    options: Mapping[str, Any]
    details: Mapping[str, Any]
    seconds: float

    @property
    def names(self) -> tuple[str, ...]:
        return self.graph.names

    @property
    def d(self) -> int:
        return int(self.positions.shape[1])

    @property
    def standard_errors(self) -> Floats:
        """Of each coordinate, (n, d)."""
        return np.sqrt(np.einsum("iaa->ia", self.covariances))

    def edge_probability(self, i: ArrayLike, j: ArrayLike) -> Floats:
        """The fitted probability of an edge between rows i and j, which broadcast together.

        An estimated dot product can fall outside [0, 1]; the nearest probability is returned.
        """
        rows = np.asarray(i), np.asarray(j)
        n = len(self.positions)
        for index in rows:
            if index.size and (index.dtype.kind not in "iu" or index.min() < 0 or index.max() >= n):
                raise InputError(f"i and j must be row numbers from 0 to {n - 1:,}.")
        try:
            left, right = (
                self.positions[index.astype(int)] for index in np.broadcast_arrays(*rows)
            )
        except ValueError:
            raise InputError("i and j must have the same length, or one be a single row.") from None
        return np.clip((left * right) @ self.signs, 0, 1)

    def to_frame(self) -> pd.DataFrame:
        """One row per vertex: its name, coordinates x1, x2, … and standard errors se1, se2, …"""
        columns: dict[str, Any] = {"vertex": list(self.names)}
        for prefix, values in (("x", self.positions), ("se", self.standard_errors)):
            columns |= {f"{prefix}{axis + 1}": values[:, axis] for axis in range(self.d)}
        return pd.DataFrame(columns)

    def __repr__(self) -> str:
        signs = "".join("+" if sign > 0 else "-" for sign in self.signs)
        parts = [f"method={self.method!r}", count(len(self.positions), "vertex"), f"d={self.d}"]
        parts += [f"signs={signs}", f"{self.seconds:.2g} s", count(len(self.notes), "note")]
        return f"Fit({', '.join(parts)})"


def require_fit(fit: object) -> Fit:
    if not isinstance(fit, Fit):
        raise InputError(f"Expected the result of estimate(), not a {type(fit).__name__}.")
    return fit
