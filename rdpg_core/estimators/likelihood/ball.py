"""The ball ‖x‖ ≤ radius that the MSLE and the Bayes estimate stay in."""

from __future__ import annotations

import math

import numpy as np

from rdpg_core.arrays import Floats
from rdpg_core.errors import check_number
from rdpg_core.estimators.starts.noise_level import noise_level, row_variances
from rdpg_core.estimators.starts.spectral import Embedding, LinkMatrix
from rdpg_core.graphs.graph import Graph

# The default radius is this many times the longest initial position, so that the ball does not cut
# off that vertex's posterior.
_ROOM = 1.25
# The largest radius that a user may give. Beyond it, the kernels' products of 128 factors could
# overflow.
_MAX_RADIUS = 10.0


def check_radius(radius: object) -> None:
    """Raise an `InputError` unless the radius is None or a usable positive number."""
    if radius is not None:
        check_number("radius", radius, 0, _MAX_RADIUS)


def default_radius(graph: Graph, embedding: Embedding, positions: Floats) -> float:
    """Return the radius of the ball when the user gives none.

    It is 1, as in the paper, for the ASE of an undirected 0/1 graph. There x·x is itself a
    probability, so no true position is longer.

    True positions can be longer in a directed or two-mode graph, or with a negative eigenvalue that
    is clear of the noise. The regularised embedding also gives longer positions to the hubs of real
    networks, and cutting those to 1 loses up to a tenth of the fitted edges. In these cases the
    radius is a little more than the longest initial position. For weighted graphs it is infinite.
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
