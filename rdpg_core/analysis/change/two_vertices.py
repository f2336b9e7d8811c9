"""Could two vertices have the same position, or the same direction?"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from scipy.linalg import eigh
from scipy.special import chdtrc

from rdpg_core.analysis.uncertainty.regions import squared_distances
from rdpg_core.arrays import Floats
from rdpg_core.display import summary_html
from rdpg_core.errors import InputError, check_integer
from rdpg_core.estimators.fit import Fit, require_fit
from rdpg_core.wording import p_value_text

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_LEVEL = 0.05
_PURE_NOISE = 0.25  # F on an axis at the edge of the noise's spectrum
_GRID, _ZOOMS = 65, 3


@dataclass(frozen=True)
class Likeness:
    """The p-values of two hypotheses about two vertices. A small one rules its hypothesis out.

    Attributes:
        same_position: they link to everyone at the same rates.
        same_direction: they keep the same company, though one may be more active.
        names, rows: of the two vertices.
        fit: the fit in which they were compared.

    >>> import rdpg_core as rd
    >>> fit = rd.estimate(rd.simulate("block_model", n=200))
    >>> rd.compare_vertices(fit, "0", "199").same_position < 0.05  # they are in different blocks
    True
    """

    names: tuple[str, str]
    same_position: float
    same_direction: float
    fit: Fit = field(repr=False, compare=False)
    rows: tuple[int, int] = field(repr=False, compare=False)

    def plot(self) -> Figure:
        """Draw the two vertices among the rest, with their 95% regions, as a Plotly figure."""
        from rdpg_core.figures import results

        return results.two_vertices(self)

    def _repr_html_(self) -> str:
        return summary_html("Two vertices compared", self.sentence)

    @property
    def sentence(self) -> str:
        """What the two tests show, in words."""
        both = " and ".join(self.names)
        position, direction = map(p_value_text, (self.same_position, self.same_direction))
        if self.same_direction <= _LEVEL:
            return (
                f"{both} keep different company: they differ in direction ({direction}), and so "
                f"in position ({position})."
            )
        if self.same_position <= _LEVEL:
            return (
                f"{both} differ in position ({position}) but could have the same direction "
                f"({direction}): the same company, with one of them more active."
            )
        return (
            f"{both} could have the same position ({position}) and the same direction "
            f"({direction}): their links do not tell them apart."
        )


def compare_vertices(fit: Fit, first: str | int, second: str | int) -> Likeness:
    """Test whether two vertices share a position, and whether they share a direction.

    The hypotheses are Du and Tang's (arXiv 2105.10838), tested here with the fit's own covariances.
    In a directed graph the evidence as senders and as receivers is added. The p-values hold for a
    pair that was chosen beforehand, not for the most striking pair of many.

    Args:
        fit: a result of `estimate`.
        first, second: the vertices' names, or their row numbers.

    Returns:
        The p-values `same_position` and `same_direction`, and a `sentence`.

    Raises:
        InputError: if a vertex is unknown, or the two are on different sides of a two-mode network.

    >>> import rdpg_core as rd
    >>> fit = rd.estimate(rd.simulate("block_model", n=100), d=2)
    >>> compare_vertices(fit, "0", "99").same_direction < 0.001
    True
    """
    graph = require_fit(fit).graph
    pair = [
        graph.index_of([vertex])[0]
        if isinstance(vertex, str)
        else check_integer("A vertex's row", vertex, 0, graph.n_vertices - 1)
        for vertex in (first, second)
    ]
    names = graph.display_names[pair[0]], graph.display_names[pair[1]]
    if graph.sides is not None and graph.sides[pair[0]] != graph.sides[pair[1]]:
        raise InputError(
            f"{names[0]!r} and {names[1]!r} are on different sides of a two-mode network, so they "
            "have no company in common. Choose two of one side."
        )
    roles = [(fit.positions, fit.covariances), (fit.in_positions, fit.in_covariances)]
    others = slice(None) if graph.sides is None else graph.sides != graph.sides[pair[0]]
    ends = []
    for role, (X, covariances) in enumerate(roles[: 1 + graph.directed]):
        stretch = _error_inflation(*(values[others] for values in roles[1 - role]))
        ends.append((X[pair], stretch @ covariances[pair] @ stretch.T))
    apart = sum(_wald_statistics(*end, np.array([np.pi / 4]))[0] for end in ends)
    askew = sum(_least_wald_statistic(*end) for end in ends)
    # On a line, only opposite signs can tell two directions apart.
    freedom = len(ends) * max(fit.d - 1, 1)
    position, direction = float(chdtrc(len(ends) * fit.d, apart)), float(chdtrc(freedom, askew))
    return Likeness(names, position, direction, fit, (int(pair[0]), int(pair[1])))


def _error_inflation(positions: Floats, covariances: Floats) -> Floats:
    """Return the matrix that inflates the error of a vertex fitted against these positions.

    Those positions were estimated partly from the vertex's own links, so its error feeds back on
    itself. The factor is (I − F)⁻¹, where F is the share of their second moments that is noise. A
    fit's covariances do not include it.
    """
    weights = 1 / np.einsum("iaa->i", covariances)
    moments = positions.T * weights @ positions
    moments += 1e-12 * np.trace(moments) * np.eye(len(moments))
    shares, axes = eigh(np.tensordot(weights, covariances, 1), moments)
    return np.linalg.solve(axes.T, axes.T / (1 - np.minimum(shares, _PURE_NOISE))[:, None])


def _wald_statistics(positions: Floats, covariances: Floats, angles: Floats) -> Floats:
    """Wald's statistic for x₁ cos θ = x₂ sin θ, at each angle θ."""
    multiples = np.column_stack([np.cos(angles), -np.sin(angles)])
    return squared_distances(multiples @ positions, np.tensordot(multiples**2, covariances, 1))


def _least_wald_statistic(positions: Floats, covariances: Floats) -> float:
    """Minimise Wald's statistic over all ratios of the two vertices' lengths.

    Unlike the delta method, this remains valid near the origin.
    """
    low, high = 0.0, np.pi / 2
    for _ in range(_ZOOMS):
        angles = np.linspace(low, high, _GRID)
        best = int(np.argmin(gaps := _wald_statistics(positions, covariances, angles)))
        low, high = angles[max(best - 1, 0)], angles[min(best + 1, _GRID - 1)]
    return float(gaps[best])
