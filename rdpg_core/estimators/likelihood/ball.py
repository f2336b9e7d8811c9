"""The ball ‖x‖ ≤ radius that the MSLE and the Bayes estimate stay in."""

from __future__ import annotations

import math

import numpy as np

from rdpg_core.arrays import Floats
from rdpg_core.errors import check_number
from rdpg_core.estimators.starts.noise_level import noise_level, row_variances
from rdpg_core.estimators.starts.spectral import Embedding, LinkMatrix
from rdpg_core.graphs.graph import Graph

_ROOM = 1.25  # beyond the longest position of the start, so that its posterior is not cut
_MAX_RADIUS = 10.0  # of those that users give: beyond it a product of 128 factors could overflow


def check_radius(radius: object) -> None:
    if radius is not None:
        check_number("radius", radius, 0, _MAX_RADIUS)


def default_radius(graph: Graph, embedding: Embedding, positions: Floats) -> float:
    """The paper's 1 for its own start and kind of graph, where x·x is itself a probability.

    True positions can be longer with direction, two modes or a negative eigenvalue; but not with
    one that is lost in the noise, whose sign is chance. The regularised start gives a real
    network's hubs longer ones too, and cutting those loses up to a tenth of the edges. Weights have
    no bound at all.
    """
    if graph.weighted:
        return math.inf
    if graph.is_simple and embedding.start == "ase" and not _clearly_negative(graph, embedding):
        return 1.0
    return max(1.0, _ROOM * float(np.linalg.norm(positions, axis=1).max()))


def _clearly_negative(graph: Graph, embedding: Embedding) -> bool:
    values = embedding.eigenvalues
    if values.min() > 0:
        return False
    rows = row_variances(LinkMatrix.of(graph), embedding.start, values, embedding.vectors)
    return bool(-values.min() > noise_level(rows))
