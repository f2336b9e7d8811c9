"""A map of a fit: all d dimensions in a plane, with each vertex near those most like it.

It is van der Maaten and Hinton's (2008) t-SNE, with neighbours weighted by their rank and the
repulsion taken from a fresh sample of points at each step. It needs only matrix products, so there
is nothing to compile. It sees no labels.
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
_BUSIEST = 300  # of a sample are the vertices with most links, so that the main ones are there
# A thirtieth of the vertices, within these bounds. With only 20, Cora's topics break up.
_NEIGHBOURS = 20, 60
_REPELLERS = 200
# Steps, and how far attraction is exaggerated in them. The first stage untangles the whole.
_STAGES = ((70, 8.0), (150, 1.0))
_LENGTH = 0.1  # a doubled length counts as a turn of 4°: company matters, and activity little
_PARTS = 0.6, 0.6, 0.4  # the weights of the three parts of `likeness`
ASPECT = 1.7  # of the map's width to its height
_MOST_STRETCH = 2.5  # of a narrow layout, to fill that shape
# Points keep this share of an even grid's spacing apart. More would mix up football's neighbours.
_ELBOW_ROOM, _MOST_ROOM, _NUDGES = 0.3, 0.1, 25
_BLOCK = 2000  # rows of distances at a time


@dataclass(frozen=True, eq=False)
class Map:
    """
    Attributes:
        points: (n, 2), about 2 high and `ASPECT` times as wide, around 0, where any vertex that
            nothing places stays.
        rows: the vertices that were laid out. Any other is beside the one of them most like it.
    """

    points: Floats
    rows: Ints

    @classmethod
    def of_part(cls, n: int, rows: Ints, points: Floats) -> Map:
        """From any layout of these rows of n."""
        every = np.zeros((n, 2))
        every[rows] = points
        return cls(every, rows)


def map_of(found: Findings, most: int = MOST_MAPPED) -> Map:
    """The map of some findings. It needs their fit only if there are no groups to show."""
    if found.k == 1:
        return draw_map(found.fit, found.placed, most)
    return _lay_out(found.graph, likeness(found), found.placed, most, found.seed)


def likeness(found: Findings) -> Floats:
    """A row for each vertex, close for vertices that link to the same others.

    It joins the spectral embedding in many dimensions, the few dimensions in which the groups were
    found, and the membership, which puts an uncertain vertex between its groups.
    """
    if found.k == 1:
        return company(found.fit)
    parts = [found.fine_features(), found.features, found.membership]
    spreads = (np.sqrt(part[found.placed].var(axis=0).sum()) + 1e-9 for part in parts)
    return np.hstack([w * x / s for w, x, s in zip(_PARTS, parts, spreads, strict=True)])


def draw_map(fit: Fit, placed: Ints | None = None, most: int = MOST_MAPPED) -> Map:
    """Lay out a fit's `placed` rows, by default all of them.

    Who is near whom means something. The sizes of clumps and of gaps mean little.

    >>> import rdpg_core as rd
    >>> draw_map(rd.estimate(rd.simulate("five_blocks", 100))).points.shape
    (100, 2)
    """
    placed = np.arange(fit.graph.n_vertices) if placed is None else placed
    return _lay_out(fit.graph, company(fit), placed, most, fit.seed, fit if fit.d == 1 else None)


def _lay_out(
    graph: Graph, features: Floats, placed: Ints, most: int, seed: int, line: Fit | None = None
) -> Map:
    """By t-SNE of the features, or along the one dimension of the fit `line` if that is given."""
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


def company(fit: Fit) -> Floats:
    """Each vertex's direction, and a little of its length: close rows link to the same others.

    A directed graph has the positions as sender and as receiver side by side.
    """
    positions = np.hstack([fit.positions, fit.in_positions][: 1 + fit.graph.directed])
    lengths = np.linalg.norm(positions, axis=1, keepdims=True)
    sizes = np.log(lengths + 1e-3 * lengths.mean() + 1e-300)
    if (sides := fit.graph.sides) is not None:  # or each side would keep to itself
        for side in (sides == 0, sides == 1):
            sizes[side] -= np.median(sizes[side])
    return np.hstack([unit_rows(positions), _LENGTH * (sizes - sizes.mean())])


def _nearest(points: Floats, among: Floats, how_many: int) -> Ints:
    """For each point, the rows of its nearest, in order."""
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
    """Symmetric, and summing to n."""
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
    """One dimension runs from left to right, blurred by half of its standard error.

    There t-SNE would make a clump of each degree, even in a graph with no groups.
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
    """Centred, and stretched to the map's shape."""
    centred = points - (points.max(axis=0) + points.min(axis=0)) / 2
    reach = centred.max(axis=0) / [ASPECT, 1]
    return centred / np.maximum(reach, reach.max() / _MOST_STRETCH)


def _spread(points: Floats) -> Floats:
    """Nudge apart the points that hide one another, so that each can be seen and clicked."""
    room = min(_ELBOW_ROOM * np.sqrt(4 * ASPECT / len(points)), _MOST_ROOM)
    for _ in range(_NUDGES):
        i, j = scipy.spatial.KDTree(points).query_pairs(room, output_type="ndarray").T
        gaps = points[i] - points[j]
        lengths = np.linalg.norm(gaps, axis=1, keepdims=True) + 1e-12
        pushes = (gaps * (room / lengths - 1) / 2).T
        n = len(points)
        moves = [np.bincount(i, push, n) - np.bincount(j, push, n) for push in pushes]
        points = points + np.column_stack(moves).clip(-room / 2, room / 2)
    return points
