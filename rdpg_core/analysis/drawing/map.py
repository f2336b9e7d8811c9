"""The map: a two-dimensional layout that puts each vertex near the vertices most like it.

It is van der Maaten and Hinton's (2008) t-SNE, with two changes for speed. Neighbours are weighted
by their rank, and the repulsion comes from a fresh sample of points at each step. It needs only
matrix products, so there is nothing to compile. It does not use labels.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy
from scipy import sparse

from rdpg_core.analysis.findings import Findings
from rdpg_core.arrays import Floats, Ints, unit_rows
from rdpg_core.estimators.fit import Fit
from rdpg_core.graphs.graph import Graph
from rdpg_core.parallel import serial_blas

MOST_MAPPED = 3000  # vertices; a browser is slow to draw more
_BUSIEST = 300  # when vertices are sampled, this many with the highest degrees are always included
# The number of neighbours is a thirtieth of the vertices, within these bounds. With only 20, the
# topics of the Cora network break up.
_NEIGHBOURS = 20, 60
_REPELLERS = 200  # the points that are sampled for the repulsion at each step
# Each stage's number of steps and its exaggeration of attraction. The first stage finds the overall
# arrangement.
_STAGES = ((70, 8.0), (150, 1.0))
# The weight of log length against direction. Doubling a position's length counts as much as turning
# it by 4°, so whom a vertex links to matters far more than how often.
_LENGTH = 0.1
_PARTS = 0.6, 0.6, 0.4  # the weights of the three parts of `likeness`
ASPECT = 1.7  # the map's width divided by its height
_MOST_STRETCH = 2.5  # the most that a narrow layout is stretched to fill that shape
# Points are pushed apart to the first number's share of an even grid's spacing, but no further than
# the second number. More would mix up neighbours in the college football network.
_SPACING_SHARE, _MOST_SPACING, _NUDGES = 0.3, 0.1, 25
_BLOCK = 2000  # rows of distances at a time


@dataclass(frozen=True, eq=False)
class Map:
    """A position in the plane for each vertex.

    Attributes:
        points: (n, 2), centred on 0, about 2 high and `ASPECT` times as wide. A vertex that has no
            estimate stays at 0.
        rows: The vertices that were laid out. In a large graph, each of the others is put beside
            the most similar of these.
    """

    points: Floats
    rows: Ints

    @classmethod
    def of_part(cls, n: int, rows: Ints, points: Floats) -> Map:
        """Make a map of n vertices from any layout of some of their rows."""
        every = np.zeros((n, 2))
        every[rows] = points
        return cls(every, rows)


def map_of(found: Findings, most: int = MOST_MAPPED) -> Map:
    """Return the map of some findings. Their fit is computed only if they have a single group."""
    if found.k == 1:
        return draw_map(found.fit, found.placed, most)
    return _lay_out(found.graph, likeness(found), found.placed, most, found.seed)


def likeness(found: Findings) -> Floats:
    """A row for each vertex, close for vertices that link to the same others.

    It joins the spectral embedding in many dimensions, the few dimensions in which the groups were
    found, and the membership, which puts an uncertain vertex between its groups.
    """
    if found.k == 1:
        return direction_features(found.fit)
    parts = [found.fine_features(), found.features, found.membership]
    spreads = (np.sqrt(part[found.placed].var(axis=0).sum()) + 1e-9 for part in parts)
    return np.hstack([w * x / s for w, x, s in zip(_PARTS, parts, spreads, strict=True)])


def draw_map(fit: Fit, placed: Ints | None = None, most: int = MOST_MAPPED) -> Map:
    """Lay out a fit's `placed` rows, by default all of them.

    Nearby vertices are similar. As in any t-SNE, the sizes of clusters and of gaps mean little.

    >>> import rdpg_core as rd
    >>> draw_map(rd.estimate(rd.simulate("five_blocks", 100))).points.shape
    (100, 2)
    """
    placed = np.arange(fit.graph.n_vertices) if placed is None else placed
    return _lay_out(
        fit.graph, direction_features(fit), placed, most, fit.seed, fit if fit.d == 1 else None
    )


def _lay_out(
    graph: Graph, features: Floats, placed: Ints, most: int, seed: int, line: Fit | None = None
) -> Map:
    """Lay out by t-SNE of the features or, if `line` is given, along that one-dimensional fit."""
    rng, n, features = np.random.default_rng(seed), graph.n_vertices, features[placed]
    # Vertices with the same links would otherwise all choose the same few as neighbours.
    features = (features + 1e-3 * rng.standard_normal(features.shape)).astype(np.float32)
    order = rng.random(len(placed))
    order[np.argsort(-graph.degrees[placed], kind="stable")[: min(_BUSIEST, most // 2)]] = -1
    sample, rest = (np.sort(part) for part in np.split(np.argsort(order, kind="stable"), [most]))
    points = np.zeros((n, 2))
    with serial_blas:
        rows = placed[sample]
        laid = _strip(line, rows, rng) if line else _t_sne(features[sample], rng)
        points[rows] = laid = _spread(_framed(laid))
        if len(rest):
            beside = laid[_nearest(features[rest], features[sample], 1)[:, 0]]
            points[placed[rest]] = beside + rng.uniform(-0.01, 0.01, beside.shape)
    return Map(points, rows)


def direction_features(fit: Fit) -> Floats:
    """Return features that are close for vertices that link to the same others.

    They are each position's direction and, with a small weight, its log length. In a directed
    graph, the positions as sender and as receiver are joined first.
    """
    roles = [fit.positions, fit.in_positions] if fit.graph.directed else [fit.positions]
    positions = np.hstack(roles)
    lengths = np.linalg.norm(positions, axis=1, keepdims=True)
    sizes = np.log(lengths + 1e-3 * lengths.mean() + 1e-300)
    # otherwise a difference in length would separate the sides
    if (sides := fit.graph.sides) is not None:
        for side in (sides == 0, sides == 1):
            sizes[side] -= np.median(sizes[side])
    return np.hstack([unit_rows(positions), _LENGTH * (sizes - sizes.mean())])


def _nearest(points: Floats, among: Floats, how_many: int) -> Ints:
    """Return, for each point, the rows of its nearest neighbours in `among`, nearest first."""
    halves, found = np.einsum("ia,ia->i", among, among) / 2, []
    for first in range(0, len(points), _BLOCK):
        distances = halves - points[first : first + _BLOCK] @ among.T
        if how_many == 1:
            found.append(distances.argmin(axis=1)[:, None])
            continue
        near = np.argpartition(distances, how_many - 1)[:, :how_many]
        order = np.argsort(np.take_along_axis(distances, near, 1), kind="stable")
        found.append(np.take_along_axis(near, order, 1))
    return np.vstack(found)


def _affinities(features: Floats) -> sparse.csr_array:
    """Return t-SNE's symmetric matrix of affinities between near neighbours, which sums to n."""
    n = len(features)
    k = min(int(np.clip(n // 30, *_NEIGHBOURS)), max(n // 3, 1))
    near, weights = _nearest(features, features, k + 1)[:, 1:], 1 / np.arange(2, k + 2)
    values = np.tile(weights / (2 * weights.sum()), n).astype(np.float32)
    chosen = sparse.csr_array((values, near.ravel(), np.arange(n + 1) * k), shape=(n, n))
    return (chosen + chosen.T).tocsr()


def _t_sne(features: Floats, rng: np.random.Generator) -> Floats:
    n, affinities = len(features), _affinities(features)
    start = _principal(features)
    points = start / (start.std() or 1) + 0.01 * rng.standard_normal((n, 2), np.float32)
    velocity = np.zeros_like(points)
    for steps, exaggeration in _STAGES:
        for left in range(steps, 0, -1):
            repellers = rng.permutation(n)[:_REPELLERS]
            force = _attraction(points, affinities) + _repulsion(points, repellers) / exaggeration
            velocity = 0.85 * velocity + min(left / 40, 1) * force  # it comes to rest at the end
            points += velocity
    return _principal(points.astype(np.float64))


def _strip(fit: Fit, rows: Ints, rng: np.random.Generator) -> Floats:
    """Lay out a one-dimensional fit from left to right, with random heights.

    Each position is jittered by half of its standard error. In one dimension t-SNE would make a
    cluster of each degree, even in a graph with no groups.
    """
    blur, heights = rng.standard_normal((2, len(rows)))
    values = fit.positions[rows, 0] + fit.standard_errors[rows, 0] * blur / 2
    across = np.sign(values) * np.sqrt(np.abs(values))
    return np.column_stack([ASPECT * across / across.std(), heights])


def _attraction(points: Floats, affinities: sparse.csr_array) -> Floats:
    """Σⱼ pᵢⱼ wᵢⱼ (yⱼ − yᵢ), where wᵢⱼ = 1 / (1 + ‖yᵢ − yⱼ‖²)."""
    plane = np.ascontiguousarray(points).view(np.complex64).ravel()
    gaps = plane.take(affinities.indices) - np.repeat(plane, np.diff(affinities.indptr))
    gaps *= affinities.data / (1 + gaps.real**2 + gaps.imag**2)
    return np.add.reduceat(gaps, affinities.indptr[:-1]).view(points.dtype).reshape(-1, 2)


def _repulsion(points: Floats, repellers: Ints) -> Floats:
    """n Σⱼ wᵢⱼ² (yᵢ − yⱼ) / Σᵢⱼ wᵢⱼ, with j among the repellers."""
    ones = np.ones((len(points), 1), np.float32)
    squares = np.einsum("ia,ia->i", points, points)[:, None]
    others = np.hstack([points, ones, squares])[repellers]
    kernel = np.hstack([-2 * points, squares + 1, ones]) @ others.T
    np.reciprocal(kernel, out=kernel)
    kernel[repellers, np.arange(len(repellers))] = 0
    total = (ones.T @ kernel).sum()
    sums = np.square(kernel, out=kernel) @ others[:, :3]
    return (points * sums[:, 2:] - sums[:, :2]) * (len(points) / total)


def _principal(points: Floats) -> Floats:
    centred = points - points.mean(axis=0)
    return centred @ np.linalg.eigh(centred.T @ centred)[1][:, :-3:-1]


def _framed(points: Floats) -> Floats:
    """Centre the points, and stretch them to the map's shape."""
    centred = points - (points.max(axis=0) + points.min(axis=0)) / 2
    reach = centred.max(axis=0) / [ASPECT, 1]
    return centred / np.maximum(reach, reach.max() / _MOST_STRETCH)


def _spread(points: Floats) -> Floats:
    """Nudge apart the points that hide one another, so that each can be seen and clicked."""
    room = min(_SPACING_SHARE * np.sqrt(4 * ASPECT / len(points)), _MOST_SPACING)
    for _ in range(_NUDGES):
        i, j = scipy.spatial.KDTree(points).query_pairs(room, output_type="ndarray").T
        gaps = points[i] - points[j]
        lengths = np.linalg.norm(gaps, axis=1, keepdims=True) + 1e-12
        pushes = (gaps * (room / lengths - 1) / 2).T
        n = len(points)
        moves = [np.bincount(i, push, n) - np.bincount(j, push, n) for push in pushes]
        points = points + np.column_stack(moves).clip(-room / 2, room / 2)
    return points
