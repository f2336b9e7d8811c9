"""How positions reach a figure: the plane, the markers, the regions and the names."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdpg_core.analysis.clustering.cluster_tables import main_vertices
from rdpg_core.analysis.drawing.plane import best_plane
from rdpg_core.analysis.side_by_side import Cloud
from rdpg_core.analysis.uncertainty.regions import chi_square_quantile, outlines
from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators.starts.spectral import embed
from rdpg_core.figures import theme
from rdpg_core.figures.naming import place_names
from rdpg_core.figures.network import MODE_SYMBOLS
from rdpg_core.figures.theme import ALERT, NEUTRAL, dots, figure, line
from rdpg_core.graphs.graph import Graph
from rdpg_core.lazy import lazy

Trace = dict[str, Any]
_NAMED = 30  # of the selected vertices, at the most
_RESCALED_FROM = 3  # how many times as long one mode's positions must be, to be drawn smaller
_LETTERS = 22  # of a name, at the most
_FRAME = (400, 320)  # pixels: about the smallest plot that has names on a laptop


@dataclass(frozen=True, eq=False)
class View:
    """How positions are drawn: projected on a plane or, for d = 1, as position against rank.

    Attributes:
        names: What each vertex is called.
        reference: The positions that set the scale and, for d = 1, the order of the vertices.
        axes: The two coordinates that are drawn, from 0.
        level: The level of the regions.
        estimates: How many estimates share the picture. With more, each shows fewer vertices.
        plane: Two orthonormal axes, (d, 2), to project on instead of the coordinates in `axes`.
        sides: Each vertex's side in a two-mode graph. The second side is drawn as squares.
        selected: The rows that are ringed and named.
        main: The rows that are named if there is room, the most important first.
        side_names: What the two sides are called.
    """

    names: tuple[str, ...]
    reference: Floats
    axes: tuple[int, int] = (0, 1)
    level: float = 0.95
    estimates: int = 1
    plane: Floats | None = None
    sides: Ints | None = None
    selected: Sequence[int] = ()
    main: Sequence[int] = ()
    side_names: tuple[str, str] = ("First mode", "Second mode")

    @classmethod
    def of(cls, graph: Graph, reference: Floats, labels: pd.Series | None, **fields: Any) -> View:
        """A view of a graph's vertices. In a real network, each label's best linked are named."""
        named = main_vertices(graph.degrees, labels) if graph.truth is None else []
        fields |= {"sides": graph.sides, "side_names": graph.side_names}
        return cls(graph.display_names, reference, main=named, **fields)

    @property
    def flat(self) -> bool:
        """Whether the positions have one dimension."""
        return self.reference.shape[1] == 1

    @lazy
    def rows(self) -> Ints:
        """The rows that are drawn: all, or a sample that includes the selected and named ones."""
        most = theme.most_vertices(self.estimates)
        wanted = np.array([*self.selected[:most], *self.main], dtype=np.int64)
        if self.sides is not None:  # a sample of the whole could miss a small side
            smaller = np.flatnonzero(self.sides == np.bincount(self.sides).argmin())
            wanted = np.union1d(wanted, smaller[theme.drawn_rows(len(smaller), most // 10)])
        return np.union1d(theme.drawn_rows(len(self.names), most), wanted)

    @lazy
    def shrinkage(self) -> Floats:
        """What each of two modes is divided by, so that the longer does not dwarf the other.

        Only products across the modes are identified, so their relative scale means nothing.
        """
        if self.sides is None:
            return np.ones(2)
        squares = np.bincount(self.sides, (self.reference**2).sum(axis=1), minlength=2)
        lengths = np.sqrt(squares / np.maximum(np.bincount(self.sides, minlength=2), 1)) + 1e-12
        ratios = lengths / lengths.min()
        return np.where(ratios < _RESCALED_FROM, 1, ratios.round())

    def _divisors(self, rows: Ints) -> Floats:
        return (
            np.ones((len(rows), 1))
            if self.sides is None
            else self.shrinkage[self.sides[rows], None]
        )

    @lazy
    def basis(self) -> Floats:
        """The two axes that positions are projected on, (d, 2)."""
        return np.eye(self.reference.shape[1])[:, self.axes] if self.plane is None else self.plane

    @lazy
    def ranks(self) -> Ints:
        return np.argsort(np.argsort(self.reference[:, 0], kind="stable"))

    @property
    def titles(self) -> tuple[str, str]:
        if self.flat:
            return "Vertices, in order of position", "Position"
        if self.plane is not None:
            return "Best plane, first axis", "Best plane, second axis"
        return f"Coordinate {self.axes[0] + 1}", f"Coordinate {self.axes[1] + 1}"

    def points(self, positions: Floats, rows: Ints) -> Floats:
        """Where these rows of the positions lie in the picture, (m, 2)."""
        shown = positions[rows] / self._divisors(rows)
        return np.column_stack([self.ranks[rows], shown[:, 0]]) if self.flat else shown @ self.basis

    def scatter(
        self, positions: Floats, rows: Ints, name: str | None, colour: str, **style: Any
    ) -> Trace:
        """Markers for these rows of the positions, which show their names on hover."""
        size = float(_marker_size(len(self.rows)))
        style = {"size": size, "opacity": 0.8} | theme.hover(self.names, rows) | style
        trace = dots(*theme.xy(self.points(positions, rows)), name, colour, **style)
        if self.sides is not None and "symbol" not in style:
            if style["size"] == size:
                sizes = _marker_size(np.bincount(self.sides[self.rows], minlength=2))
                # With a size for each point, Plotly would fade them unless told otherwise.
                trace["marker"] |= {"size": sizes[self.sides[rows]].round(1), "opacity": 1}
            trace["marker"]["symbol"] = np.take(MODE_SYMBOLS, self.sides[rows]).tolist()
        return trace

    def marks(self, positions: Floats) -> list[Trace]:
        """Rings around the selected vertices, and as many names as fit."""
        ringed = np.intersect1d(np.array(self.selected, dtype=np.int64), self.rows)
        named = np.array(list(dict.fromkeys([*self.selected[:_NAMED], *self.main])), dtype=np.int64)
        traces = []
        if len(ringed):
            ring = {"size": 13, "symbol": "circle-open", "opacity": 1}
            traces.append(self.scatter(positions, ringed, None, ALERT, **ring))
        return traces + ([self._names(positions, named)] if len(named) else [])

    def _names(self, positions: Floats, rows: Ints) -> Trace:
        # A bare number gets a #, or it would look like a cluster's.
        names = ["#" * self.names[row].isdigit() + self.names[row] for row in rows]
        texts = [name if len(name) <= _LETTERS else name[: _LETTERS - 1] + "…" for name in names]
        points, cloud = self.points(positions, rows), self.points(positions, self.rows)
        scales = 0.85 * np.array(_FRAME) / (np.ptp(cloud, axis=0) + 1e-12)
        middle = (cloud.min(axis=0) + cloud.max(axis=0)) / 2
        scale = scales if self.flat else scales.min()
        pixels, others = ((at - middle) * scale + np.divide(_FRAME, 2) for at in (points, cloud))
        sides = place_names(pixels, np.full(len(rows), 9), list(map(len, texts)), _FRAME, others)
        return dots(*theme.xy(points[list(sides)]), None, theme.translucent(NEUTRAL, 0), 9) | {
            "mode": "markers+text",
            "text": [theme.plain(texts[place]) for place in sides],
            "textposition": list(sides.values()),
            "textfont": {"size": 12, "shadow": "auto"},
            "cliponaxis": False,
            "hoverinfo": "skip",
        }

    def regions(self, cloud: Cloud, rows: Ints, width: float = 1, name: str | None = None) -> Trace:
        """Intervals or ellipses. For d > 2 they are regions for the two coordinates in view.

        The projection of the whole ellipsoid is larger, and in ten dimensions would fill the
        picture.
        """
        centres = self.points(cloud.positions, rows)
        covariances = cloud.covariances[rows] / self._divisors(rows)[..., None] ** 2
        quantile = chi_square_quantile(self.level, 1 if self.flat else 2)
        if self.flat:
            half = np.sqrt(quantile * covariances[:, 0]) * [0, 1]
            paths = np.stack([centres - half, centres + half], axis=1)
        else:
            paths = outlines(centres, self.basis.T @ covariances @ self.basis, quantile)
        opacity = 1 if len(rows) == 1 else 0.55
        return line(
            *theme.pieces(paths), name, cloud.colour, width=width, opacity=opacity, hoverinfo="skip"
        )

    def truth(self, positions: Floats | None) -> list[Trace]:
        """Markers for the true positions: crosses if there are few, and otherwise small dots."""
        if positions is None:
            return []
        points = np.unique(self.points(positions, self.rows).round(4), axis=0)
        size, symbol = (14, "x") if len(points) <= 20 else (3, "circle")
        return [dots(*theme.xy(points), "Truth", NEUTRAL, size, symbol, hoverinfo="skip")]

    def figure(self, traces: Sequence[Trace], height: int = 420) -> go.Figure:
        plot = figure(traces, *self.titles, height)
        return plot if self.flat else theme.equal_scales(plot)


def plane_of(graph: Graph, d: int, start: str, receiving: bool, truth: Floats | None) -> Floats:
    """The plane that shows the most of a graph's positions, as two orthonormal axes.

    It is found from the initial embedding, so that every estimate is seen from the same side.
    Estimates that have been rotated onto the `truth` need the plane that is found from that.
    """
    if truth is not None:
        return best_plane(truth)
    embedding = embed(graph, d, start)
    return best_plane(embedding.in_positions if receiving else embedding.positions)


def _marker_size(points: Any) -> Any:
    return np.clip(90 / np.sqrt(np.maximum(points, 1)), 3.5, 10)
