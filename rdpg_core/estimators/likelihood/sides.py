"""Computing the numbers for each vertex on which the pairs' weights depend. See `Side`."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from rdpg_core.arrays import Floats
from rdpg_core.estimators.kernels.weights import Side
from rdpg_core.estimators.likelihood.noise import REAL, Noise
from rdpg_core.estimators.starts.spectral import LinkMatrix, damping

# Near 1, p̃ has variance (1 − p)(h_i + h_j), where h is the leverage. So it is within three
# standard errors of 1 if 1 − p < 9 (h_i + h_j). Keeping 1 − p̃ above that margin stops one missing
# edge between two hubs from dominating both of their estimates.
_MARGIN = 9.0


@dataclass(frozen=True, eq=False)
class SideTotals:
    """The totals of one side of a graph, which put its vertices and any new ones on one scale.

    Attributes:
        start: The name of the initial embedding.
        noise: The noise model.
        others: The positions of the opposite side.
        mean_strength: The mean of the rows' sums of absolute weights.
        inverse_moments: The inverse of the positions' weighted second moments, for leverages.
        half_link: Half of the mean contribution of one link to `sizes`.
        total: The sum of `sizes`, with half a link added for each vertex.
    """

    start: str
    noise: Noise
    others: Floats
    mean_strength: float
    inverse_moments: Floats
    half_link: float = 0.0
    total: float = 1.0

    @classmethod
    def of(
        cls, table: LinkMatrix, positions: Floats, others: Floats, start: str, noise: Noise
    ) -> SideTotals:
        strengths = row_sums(table.links, noise)
        moments = (positions.T * damping(strengths, start)) @ positions
        plain = cls(
            start, noise, others, float(strengths.mean()), np.linalg.inv(moments).astype(float)
        )
        total = float(plain.sizes(table.links, positions).sum())
        half_link = total / table.links.nnz / 2
        return replace(plain, half_link=half_link, total=total + half_link * len(positions))

    def measure(self, links: sparse.csr_array, positions: Floats) -> Side:
        """Return the `Side` of the vertices that have these links and positions.

        Half a link is added to every vertex, so that even an isolated one has a positive floor.
        """
        strengths = row_sums(links, self.noise)
        # Kish's effective number of links, which is small if a few heavy links dominate.
        effective = strengths**2 / np.maximum(row_sums(links, self.noise, 2), 1e-300)
        rates = (self.sizes(links, positions) + self.half_link) / np.sqrt(self.total)
        leverages = np.zeros(len(positions))
        # with the ASE, leverages stay 0 so that the estimates are the paper's
        if self.start != "ase":
            squares = np.einsum("ia,ia->i", positions @ self.inverse_moments, positions)
            leverages = np.maximum(squares, 0) * self.damping(strengths)
        return Side(
            np.array(positions, order="C"),
            rates,
            variance_terms=positions.shape[1] / (effective + 0.5),
            leverages=leverages,
            margins=np.minimum(_MARGIN * leverages, 0.5) * self.noise.binary,
        )

    def damping(self, strengths: Floats) -> Floats:
        return damping(strengths, self.start, self.mean_strength)

    def sizes(self, links: sparse.csr_array, positions: Floats) -> Floats:
        """Return each row's strength or, for real values, its residual sum of squares."""
        if self.noise.name != REAL.name:
            return row_sums(links, self.noise)
        squares, Y = row_sums(links, self.noise, 2), self.others
        explained = np.einsum("ia,ia->i", 2 * (links @ Y) - positions @ (Y.T @ Y), positions)
        return np.maximum(squares - explained, 1e-12 * squares)


def row_sums(links: sparse.csr_array, noise: Noise, power: int = 1) -> Floats:
    """Return each row's sum of |link| ** power. For 0/1 links that is just their number."""
    if noise.binary:
        return np.diff(links.indptr).astype(np.float64)
    return abs(links).power(power).sum(axis=1)
